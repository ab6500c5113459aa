"""Whether a PDE's linearisation is self-adjoint about every function, as Theorem S16 needs."""

from __future__ import annotations

from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.stability.linearisation import covered_evolution

_DERIVATIVE_OF = {"u": "du", "du": "v", "v": "dv"}
"""The names of u, u_x and u_xx in an equation of fourth order, each with that of its derivative."""


def self_adjoint_coefficient(model: Model) -> Expression:
    """Return the coefficient B_4 of u_xxxx, or raise NotProved unless the linearisation is self-adjoint.

    The operator B_4 ∂⁴ + b_2(x) ∂² + b_1(x) ∂ + b_0(x) is self-adjoint if b_1 is the derivative of b_2.

    >>> model = Model.read({"variables": ["u"], "equations": ["u_t = -u_xxxx - u^3"]})
    >>> print(self_adjoint_coefficient(model))
    -1
    """
    evolution = covered_evolution(model)
    require(len(evolution.rates) == 1, STAGE, "the model is not one equation of fourth order")
    (rate,) = evolution.rates
    second_order = rate.derivative("v")
    along_x = Expression()
    for name, derivative in _DERIVATIVE_OF.items():
        along_x += second_order.derivative(name) * Expression.term(1, derivative)
    require(rate.derivative("du") == along_x, STAGE, "the linearisation is not known to be self-adjoint")
    return rate.derivative("ddv")
