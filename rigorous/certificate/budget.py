"""The limits on the work that one certificate may ask for. No theorem depends on their values.

The readers apply them to estimates, so that too much work is refused before any of it is done. The limits
on the formulas are those of `equations`.
"""

from __future__ import annotations

from functools import lru_cache

from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.sizes import terms_of_substitution
from snakeproof.rigorous.equations.system import STATE, System
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.unproved.work import work

MOST_WORK = 3e14
"""The limit on the floating-point operations for one segment or state.

It lies above the work for the most unknowns and the highest degrees that `prove` takes.
"""
_MOST_WORK_IN_ALL = 3e16
_MOST_TERMS = 50_000
"""The limit on `_terms_in_frame`. Every polynomial of degree 12 in u, v and alpha stays below half of it."""
_MOST_TERMS_OF_PAIRS = 5_000
"""The limit on `_terms_of_pairs`. The length and the powers of 1 − b make some more of each term."""
_MOST_TERMS_IN_ALL = 1_000_000
"""The limit on the sum of those terms over the segments or states, each of which handles them all."""


@lru_cache(maxsize=16)
def _terms_in_frame(system: System) -> int:
    """Count the terms that are formed in writing the equations in the proof's variables, on a manifold.

    There a first derivative is a sum of two series.
    """
    u_origin, v_origin = system.origin
    summands = {"u": 2 if u_origin else 1, "v": 2 if v_origin else 1, "du": 2, "dv": 2}
    if system.shear:
        summands["v"] += 1
        summands["dv"] += summands["du"]
    return terms_of_substitution((system.f1, system.f2), summands)


def require_few_terms(system: System) -> None:
    """Raise an InputError if `system.f` would be too large to form."""
    if _terms_in_frame(system) > _MOST_TERMS:
        raise InputError(f"the equations would have more terms than the limit of {_MOST_TERMS}")


@lru_cache(maxsize=16)
def _terms_of_pairs(system: System, first_integral: Expression) -> int:
    """Count the terms that are formed in writing the equations with friction for the two halves of a rung.

    There each variable is a sum of two series. Raise an InputError if the terms are too many to form.
    """
    if not system.is_polynomial:
        raise InputError("it holds rungs, and those need polynomial equations")
    count = terms_of_substitution((*system.f, first_integral), dict.fromkeys(STATE, 2))
    if count > _MOST_TERMS_OF_PAIRS:
        raise InputError(
            f"the equations of a rung would have more terms than the limit of {_MOST_TERMS_OF_PAIRS}"
        )
    return count


class Budget:
    """Adds up the work of the segments or states of one certificate, as they are read."""

    def __init__(self) -> None:
        self._operations = 0.0
        self._terms = 0

    def charge(self, segment: Segment[Connection], place: str) -> None:
        """Add the segment at this place of the manifest. Raise an InputError if a limit is then passed."""
        problem = segment.problem
        self._terms += _terms_in_frame(problem.system)
        if isinstance(problem, PairProblem):
            self._terms += _terms_of_pairs(problem.system, problem.first_integral)
        if self._terms > _MOST_TERMS_IN_ALL:
            raise InputError(
                f"up to {place}, the equations have more terms in all than the limit of {_MOST_TERMS_IN_ALL}"
            )
        try:
            operations = work(segment)
        except Undefined as error:
            raise InputError(f"in differentiating its equations: {error}") from None
        except NotProved as failure:
            raise InputError(f"{place} has no equations: {failure.cause}") from None
        if operations > MOST_WORK:
            raise InputError(f"{place} takes more work than the limit of {MOST_WORK:.0e} operations")
        self._operations += operations
        if self._operations > _MOST_WORK_IN_ALL:
            raise InputError(
                f"up to {place}, the work in all is over the limit of {_MOST_WORK_IN_ALL:.0e} operations"
            )
