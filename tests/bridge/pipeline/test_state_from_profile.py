"""Real states of each kind, proved from profiles that Fourier collocation gives, and held against those."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from snakeproof.accel.curves import from_profile
from snakeproof.accel.floats.numpy_backend import NumpyBackend
from snakeproof.accel.points.profile import Profile
from snakeproof.accel.points.whole_line import approx_rows
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.single_state import prove_guess, table_of
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import FunctionNotEnclosed

BOX, POINTS = 140, 640
X = (np.arange(POINTS) - POINTS // 2) * BOX / POINTS
WAVENUMBERS = 2 * np.pi * np.fft.fftfreq(POINTS, BOX / POINTS)


def swift_hohenberg(nonlinearity, left="u_t"):
    return Model.read(
        {"variables": ["u"], "equations": [f"{left} = -(1 + d_xx)^2*u - alpha*u + {nonlinearity}"]}
    )


QUADRATIC = swift_hohenberg("2*u^2 - u^3")
QUINTIC = swift_hohenberg("2*u^3 - u^5")
WITH_SLOPE = swift_hohenberg("2*u^2 - u^3 + u_x^2/2")
CASES = {
    "even": (QUADRATIC, "0.4", [0, 0, 2, -1], 0, (1.4, 3, 0)),
    "odd": (QUINTIC, "0.67", [0, 0, 0, 2, 0, -1], 0, (1.4, 7, np.pi / 2)),
    "standing": (QUADRATIC, "0.4", [0, 0, 2, -1], 0, (1.1, 5.5, 1.0)),
    "drifting": (WITH_SLOPE, "0.45", [0, 0, 2, -1], 0.5, (1.22, 4.6, 0.73)),
}
"""A model, its alpha, its polynomial in u, its factor of u_x², and the height, width and phase of a guess."""


def derivative(values, order):
    return np.fft.ifft((1j * WAVENUMBERS) ** order * np.fft.fft(values)).real


@cache
def collocated(kind):
    """Return the profile of U(x − w t), by Newton's method with w and a condition on the translation."""
    _, alpha, coefficients, slope_factor, (height, width, phase) = CASES[kind]
    polynomial = np.polynomial.Polynomial(coefficients)
    identity = np.eye(POINTS)
    d1, d2, d4 = (derivative(identity, order).T for order in (1, 2, 4))
    linear = -d4 - 2 * d2 - (1 + float(alpha)) * identity
    u = height * np.exp(-((X / width) ** 2)) * (np.cos(X + phase) + coefficients[2] / 8)
    speed = 0.0
    for _ in range(30):
        slope = d1 @ u
        residual = linear @ u + polynomial(u) + slope_factor * slope**2 + speed * slope
        jacobian = linear + np.diag(polynomial.deriv()(u)) + (2 * slope_factor * slope + speed)[:, None] * d1
        step = np.linalg.solve(np.block([[jacobian, slope[:, None]], [slope, 0]]), np.append(residual, 0))
        step /= max(1, np.abs(step).max() / 0.2)
        u, speed = u - step[:-1], speed - step[-1]
        if np.abs(step).max() < 1e-9:
            symmetry = kind if kind in ("even", "odd") else "asymmetric"
            return Profile(symmetry, X, np.array([u, d2 @ u]), np.zeros(2), speed)
    raise AssertionError("the collocation does not converge")


def attempt(kind, profile=None, model=None, alpha=None):
    job = model or CASES[kind][0], Fraction(alpha or CASES[kind][1]), profile or collocated(kind)
    return prove_guess(job, Engine(NumpyBackend(), False))


proved = cache(attempt)


def shifted(profile, shift, x):
    """Return the trigonometric interpolant of the profile's u at x + shift, with its slope."""
    waves = np.exp(1j * np.outer(x + shift - X[0], WAVENUMBERS)) * np.fft.fft(profile.values[0]) / POINTS
    return waves.sum(axis=1).real, (waves @ (1j * WAVENUMBERS)).real


@pytest.mark.parametrize("kind", CASES)
def test_the_table_is_a_translate_of_the_collocated_state(kind):
    state, profile = proved(kind), collocated(kind)
    assert state.symmetry == profile.symmetry
    table = table_of(state)
    shift = 0.0
    if state.symmetry == "asymmetric":
        shift = X[profile.values[0].argmax()] - table.x[table.u.argmax()]
        for _ in range(5):
            u, slope = shifted(profile, shift, table.x)
            shift -= (u - table.u) @ slope / (slope @ slope)
    u, _ = shifted(profile, shift, table.x)
    assert np.abs(u - table.u).max() < table.error + 1e-9 < 1e-7
    assert approx_rows(state.model, state.tube.segment, table.x)[0] == pytest.approx(table.u, abs=1e-9)


def test_a_first_integral_proves_a_state_steady_and_without_one_its_speed_is_enclosed():
    assert proved("standing").speed is None
    low, high = proved("drifting").speed
    assert abs(collocated("drifting").speed) > 1e-3
    assert low - 1e-11 < collocated("drifting").speed < high + 1e-11 < low + 1e-8


def test_the_speed_follows_the_typed_time_derivative():
    profile = collocated("drifting")
    slowly_backward = swift_hohenberg("2*u^2 - u^3 + u_x^2/2", left="-4*u_t")
    state = attempt("drifting", replace(profile, speed=0.0), slowly_backward)
    assert state.speed == pytest.approx([-profile.speed / 4] * 2, abs=1e-9)


@pytest.mark.parametrize("kind", ["even", "odd"])
def test_a_shifted_symmetric_state_is_not_proved_asymmetric(kind):
    profile = replace(collocated(kind), symmetry="asymmetric", x=X + 1.3)
    assert "even or odd about some point" in attempt(kind, profile)


def test_a_false_first_integral_closes_the_bounds_of_no_drifting_state(monkeypatch):
    """With this friction the rows have a regular zero, which solves other equations."""
    false_integral = Expression.term(1, "du", "dv") + Expression.term(1, "du", "du")
    monkeypatch.setattr(from_profile, "find_first_integral", lambda *_: false_integral)
    assert "do not conserve" in attempt("drifting")


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        ("drifting", {"model": swift_hohenberg("2*u^2 - u^3 + u_x^2/2", left="0")}, "no time derivatives"),
        ("even", {"alpha": "-0.1"}, "no saddle-focus"),
        ("even", {"alpha": "0.9"}, "Newton's method"),
    ],
)
def test_why_a_profile_gives_no_state(kind, changes, cause):
    assert cause in attempt(kind, **changes)


def test_a_function_that_is_not_enclosed_gets_a_lower_nu(monkeypatch):
    bounds, tried = Engine.bounds, []

    def failing_once(self, segment, reach):
        tried.append(segment.nu["orbit"].fourier)
        if len(tried) == 1:
            raise FunctionNotEnclosed("functions", "tanh(u) may have a pole")
        return bounds(self, segment, reach)

    monkeypatch.setattr(Engine, "bounds", failing_once)
    assert attempt("even").symmetry == "even"
    assert 1 < tried[1] < tried[0]
