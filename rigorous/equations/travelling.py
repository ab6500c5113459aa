"""The equations of a travelling wave U(x − w t) of the stated PDE (Lemma A4)."""

from __future__ import annotations

from functools import lru_cache

from snakeproof.rigorous.equations.evolution import evolution_of
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.reduction import solved_about_equilibrium
from snakeproof.rigorous.equations.system import SPEED, RightHandSides
from snakeproof.rigorous.failure import InputError, NotProved


@lru_cache(maxsize=4)
def travelling_equations(model: Model) -> RightHandSides:
    """Return u'' and v'' of a wave that moves to the right at the speed w, in the variables of `system.f1`.

    They hold w under the name SPEED. Raise NotProved, with the reason, if the model has no such equations.

    >>> model = Model.read({"variables": ["w"], "equations": ["2*w_t = alpha*w - w_xxxx"]})
    >>> print(*travelling_equations(model), sep=", ")
    v, alpha*u + 2*du*speed
    """
    evolution = evolution_of(model)
    # Each component has the time derivative −w times its slope.
    slopes = evolution.derivatives[1]
    rows = [
        rate + Expression.term(1, SPEED, slope) for rate, slope in zip(evolution.rates, slopes, strict=True)
    ]
    try:
        return solved_about_equilibrium(rows, model.equilibrium, model.names)
    except (InputError, Undefined) as error:
        raise NotProved("equations", f"those of a travelling wave cannot be formed: {error}") from None
