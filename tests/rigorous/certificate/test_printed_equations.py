"""A certificate whose `problem` is reworded to mislead still verifies, and prints the proved equations."""

from dataclasses import replace

import pytest

from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge
from tests.rigorous.certificate.forgery import Forgery
from tests.rigorous.equations.test_printing import assert_read_as_proved

CYRILLIC_A = "\u0430"
FORGERIES = {
    "a variable that looks like a derivative": (
        {
            "variables": ["u", "u_t"],
            "parameter": "r",
            "equations": ["u_t = u_xx", "(u_t)_xx + 2*u_t = -(1 + r)*u + 2*u^2 - u^3"],
        },
        [
            "v1 = u_xx",
            "(v1)_xx + 2*v1 = -(1 + r)*u + 2*u^2 - u^3",
            "for the real functions u and v1 of x, with the parameter r",
            'v1 replaces the name "u_t", which could be misread',
        ],
    ),
    "a derivative of an exponent": (
        {
            "variables": ["u"],
            "parameter": "r",
            "equations": ["u_t = -u_xxxx - 2*u_xx - (r + u^(2)_xx)*u + 2*u^2 - u^3"],
        },
        [
            "u_t = -u_xxxx - 2*u_xx - (r + u^((2)_xx))*u + 2*u^2 - u^3",
            "for the real function u of x, with the parameter r",
            "at a steady state, where each time derivative is 0",
        ],
    ),
    "two letters that look alike": (
        {
            "variables": ["a", CYRILLIC_A],
            "f1": CYRILLIC_A,
            "f2": f"-a - 2*{CYRILLIC_A} - alpha*a + 2*a^2 - a^3",
        },
        [
            "a'' = v1",
            "v1'' = -a - 2*v1 - alpha*a + 2*a^2 - a^3",
            "for the real functions a and v1 of x, with the parameter alpha",
            'v1 replaces the name "[U+0430]", which could be misread',
        ],
    ),
}


def resealed(bounds, segment):
    """Return the stored certificate's bounds for a segment that differs from theirs only in its names."""
    assert segment.problem == bounds.segment.problem
    return replace(bounds, seal=bounds.digest(segment))


@pytest.mark.parametrize("name", FORGERIES)
def test_a_misleading_problem_verifies_and_is_printed_as_proved(name, stored_format_2, bounded, tmp_path):
    problem, lines = FORGERIES[name]
    forgery = Forgery(stored_format_2, tmp_path / "forged.zip").set("problem", problem)
    certificate = read_certificate(forgery.save())
    _, stored_bounds = bounded(stored_format_2)
    bounds = list(map(resealed, stored_bounds, certificate.segments))
    theorem = judge(certificate, lambda _: bounds)
    model = theorem.certificate.model
    assert theorem.claims.verdict == "snaking"
    assert str(model).split("\n") == [f"    {line}" for line in lines]
    assert problem.items() <= theorem.as_dict()["problem"].items()
    assert_read_as_proved(model)
