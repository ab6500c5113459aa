"""The search for a first integral finds one just where the equations have one."""

from dataclasses import replace
from fractions import Fraction

import pytest

from snakeproof.accel.field.first_integral import find_first_integral
from snakeproof.rigorous.equations.first_integral import is_first_integral, read_terms, stored_terms
from snakeproof.rigorous.equations.model import Model

SWIFT_HOHENBERG = "u_t = -(1 + d_xx)^2*u - alpha*u"


@pytest.mark.parametrize("alpha", [None, Fraction(2, 5)])
@pytest.mark.parametrize(
    ("equations", "exists"),
    [
        ([f"{SWIFT_HOHENBERG} + 2*u^3 - u^5"], True),
        ([f"{SWIFT_HOHENBERG} + u*sin(u) - u^2*tanh(u)"], True),
        ([f"{SWIFT_HOHENBERG} - u^3 + u_x^2/4 + u*u_xx/2"], True),
        ([f"{SWIFT_HOHENBERG} - u^3 + u_x^2/4 + 0.4*u*u_xx"], False),
        (["u_t = -u_xxxx - alpha*u_xx - u + u^2"], True),
        (["u_t = -(pi^2 + d_xx)^2*u - alpha*u + sqrt(2)*u^2"], True),
        (["u_t = u_xx + u - u^3 - v", "v_t = 3*v_xx + alpha*(u - v)"], True),
        ([f"{SWIFT_HOHENBERG} - u^3 + u_x^2*u_xx"], True),
        (["u_t = u_xx - u + u^4*v^4", "v_t = v_xx - alpha*v + 0.8*u^5*v^3"], True),
        (["u_t = u_xx + u^2*v - u", "v_t = 11*v_xx + alpha - v - u^2*v"], False),
    ],
)
def test_a_first_integral_in_any_frame(equations, exists, alpha):
    model = Model.read({"variables": ["u", "v"][: len(equations)], "equations": equations})
    system = replace(model.system, origin=(0.25, -0.5), shear=0.75)
    integral = find_first_integral(system, alpha)
    assert (integral is not None) is exists
    if exists:
        assert is_first_integral(read_terms(stored_terms(integral), system), system, alpha)
