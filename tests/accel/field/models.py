"""Fixtures that make problems, for the tests of the vector field and of the search."""

import pytest

from snakeproof.accel.settings import Settings
from snakeproof.bridge.input.problem import Problem
from snakeproof.rigorous.equations.model import Model

# Variables, parameter, starting value, equations.
PUBLISHED = {
    "swift-hohenberg": ("u", "r", -0.35, ["r*u - u - 2*u_xx - u_xxxx + 2*u^2 - u^3"]),
    "burke-dawes": ("u", "r", -0.28, ["r*u - u - 2*u_xx - u_xxxx + 2*u^2 - u^3 + u_x^2/4 + u*u_xx/2"]),
    "lugiato-lefever": (
        "u v",
        "rho",
        1.1135,
        ["rho - u + 3/2*v - (u^2 + v^2)*v - v_xx", "-v - 3/2*u + (u^2 + v^2)*u + u_xx"],
    ),
    "klausmeier": ("n w", "a", 0.9157, ["w*n^2 - 9/20*n + n_xx", "a - w - w*n^2 + 11*w_xx"]),
    "lengyel-epstein": (
        "u v",
        "b",
        2.55,
        ["25 - u - 4*u*v/(1 + u^2) + u_xx", "b*(u - u*v/(1 + u^2)) + 3/2*v_xx"],
    ),
    "von-hardenberg": (
        "n w",
        "p",
        0.432,
        ["8*w*n/(5 + 8*w) - n^2 - n/5 + n_xx", "p - (1 - 3/2*n)*w - w^2*n + 100*(w_xx - 3*n_xx)"],
    ),
    "functions": ("u", "r", -0.42, ["r*u - u - 2*u_xx - u_xxxx + 21/10*u*sin(u) - u^2*tanh(u)"]),
    "nonlinear-diffusion": (
        "n w",
        "a",
        0.912,
        ["w*n^2 - 9/20*n + n_xx", "a - w - w*n^2 + 26*(w*w_xx + w_x^2)"],
    ),
    "neural-field": (
        "u",
        "mu",
        4.2,
        ["-u_xxxx - 42/25*u_xx - 841/625*u + 232/125*(1/(1 + exp(7/2 - mu*u)) - 1/(1 + exp(7/2)))"],
    ),
}


def _problem(variables, parameter, start, equations, **choices):
    model = Model.read({"variables": variables.split(), "parameter": parameter, "equations": equations})
    return Problem(
        model, start if isinstance(start, tuple) else (start, start), None, None, Settings(), **choices
    )


@pytest.fixture(scope="session")
def published():
    """`published(name, start=None, **choices)` is a problem, with the fields `choices`."""

    def get(name, start=None, **choices):
        variables, parameter, usual_start, equations = PUBLISHED[name]
        return _problem(variables, parameter, usual_start if start is None else start, equations, **choices)

    return get


@pytest.fixture(scope="session")
def scalar():
    """`scalar(terms, start)` is the problem 0 = terms − (1 + ∂²)² u, in the parameter r."""
    return lambda terms, start, **choices: _problem(
        "u", "r", start, [f"{terms} - u - 2*u_xx - u_xxxx"], **choices
    )
