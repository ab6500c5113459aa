"""A localized state as values on a grid, such as a point of the bifurcation diagram."""

from __future__ import annotations

from dataclasses import dataclass, field

from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.stability.state import Symmetry


@dataclass(frozen=True, eq=False)
class Profile:
    """A numerical state on the whole line, in the model's own variables, out to where its tails are small."""

    symmetry: Symmetry
    """An even or an odd state has its centre at x = 0. An asymmetric one may lie anywhere."""
    x: Array = field(repr=False)
    """Rising positions."""
    values: Array = field(repr=False)
    """The two rows u and v."""
    flat: Array
    """u and v of the flat state to which it tends."""
    speed: float = 0.0
    """It travels as U(x − speed·t)."""
