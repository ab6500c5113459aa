"""A point on a curve of fronts or states, and one pseudo-arclength step from it.

Arclength is measured in the scalar unknowns alone, each divided by its natural size. So no step depends on
the model's units or on the truncation of the series.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import moved_ends, reframed, rescaling, shared_gauge, with_room
from snakeproof.accel.points.solver import resolve_with_tangent
from snakeproof.accel.points.spectrum import Spectrum, union
from snakeproof.accel.search.first_front import TRACING
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import MANIFOLDS, ROLL

# All the thresholds in this module are empirical.
_NEEDED_ACCURACY = TRACING / 3
"""A truncation is too small if it leaves out modes above this size."""
_AMPLE_ACCURACY = TRACING / 30
"""A new truncation is chosen for this accuracy, so that it lasts for several steps."""
_WORTH_SHRINKING = 0.9
"""A truncation is too large if an ample one has less than this share of its unknowns."""
_LEAST_RESCALING = 0.6
_MOST_RESCALING = 1.6
"""The gauge is kept while the best one would resize each manifold by a factor between these two."""
_DIFFERENCE_STEP = 1e-6
"""The step of the finite difference that carries the tangent into a new gauge."""
_STEP_OVERLAP = 1.3
"""The start of a loop is sought so many steps ahead, so that it cannot slip between two steps."""
_MOST_DISTANCE_PER_ADVANCE = 2
"""The start must also lie within 60° of the tangent: at most twice as far away as it is ahead."""
_SAME_FRONT = 1e-3
"""Two fronts count as one if all their coordinates agree to this, in their natural units."""


def scalar_units(front: Front) -> Array:
    """Return the natural size of each scalar unknown of the front."""
    return front.coordinate_units[: len(front.scalars)]


def plane_across(front: Front, direction: Array) -> Plane:
    """Return the plane through the front's scalars that is orthogonal, in their units, to `direction`."""
    return Plane(front.scalars, direction / scalar_units(front) ** 2)


def turning_points(values: Array) -> NDArray[np.intp]:
    """Return the indices at which a sequence stops rising or stops falling.

    Applied to the parameter along a curve, these are the samples next to its folds.

    >>> turning_points(np.array([0.0, 1.0, 3.0, 2.0, 1.0, 4.0])).tolist()
    [2, 4]
    """
    directions = np.sign(np.diff(values))
    return np.flatnonzero(np.diff(directions)) + 1


@dataclass(frozen=True)
class Position:
    """A solved front or state on a curve, with the direction in which the curve is being followed."""

    front: Front
    spectrum: Spectrum
    """The sizes of the front's modes, from which the next truncation is chosen."""
    tangent: Array
    """The tangent in all the unknowns. Its scalars have the length 1, in their natural units."""
    bend: Array | None = None
    """The change of the tangent over the last step, divided by that step's length."""

    @staticmethod
    def solved(guess: Front, plane: Plane) -> Position:
        """Return the position where the curve crosses `plane`, heading to the side of the plane's normal.

        Raises `Diverged` if Newton's method fails from `guess`.
        """
        front, spectrum, tangent = resolve_with_tangent(guess, plane, TRACING)
        length = np.linalg.norm(tangent[: len(front.scalars)] / scalar_units(front))
        return Position(front, spectrum, tangent / length)

    @property
    def normal(self) -> Array:
        """The row that turns a change of the scalars into the arclength gained along the tangent."""
        return self.tangent[: len(self.front.scalars)] / scalar_units(self.front) ** 2

    def ahead(self, step: float) -> Front:
        """Return the point that lies `step` further along the tangent. It is not solved."""
        return replace(self.front, x=self.front.x + step * self.tangent)

    def advanced(self, step: float) -> Position:
        """Return the position one pseudo-arclength step further on, or raise `Diverged`.

        The prediction is quadratic if the bend is known. Newton's method then corrects it within the plane
        that is orthogonal to the present tangent.
        """
        guess = self.ahead(step)
        if self.bend is not None:
            guess = replace(guess, x=guess.x + step**2 / 2 * self.bend)
        guess = self._in_fitting_truncation(guess)
        there = Position.solved(guess, Plane(guess.scalars, self.normal))
        old_tangent = there.front.layout.unknowns.convert(self.tangent, self.front.layout.unknowns)
        return replace(there, bend=(there.tangent - old_tangent) / step)

    def _in_fitting_truncation(self, guess: Front) -> Front:
        """Return the guess in its own truncation, unless that has become too small or far too large.

        A truncation is kept as long as possible because a new one has to be indexed anew.
        """
        needed = self.spectrum.layout(guess.layout, _NEEDED_ACCURACY)
        ample = self.spectrum.layout(guess.layout, _AMPLE_ACCURACY)
        too_small = union([guess.layout, needed]) != guess.layout
        if too_small or ample.unknowns.size < _WORTH_SHRINKING * guess.layout.unknowns.size:
            return guess.in_layout(ample)
        return guess

    def well_scaled(self) -> Position:
        """Return the same point and direction, in a new gauge if the present one no longer suits it.

        The gauge fixes the sizes of the two local manifolds, and their best sizes drift along a curve.
        """
        gauge = with_room([self.front], shared_gauge([self.front], [self.spectrum]))
        factors = (rescaling(self.front, gauge, manifold) for manifold in MANIFOLDS)
        if all(_LEAST_RESCALING < factor < _MOST_RESCALING for factor in factors):
            return self
        front = reframed(self.front, gauge)
        just_ahead = moved_ends(self.ahead(_DIFFERENCE_STEP), gauge)
        direction = (just_ahead.scalars - front.scalars) / _DIFFERENCE_STEP
        return Position.solved(front, plane_across(front, direction))

    def passes(self, start: Front, step: float) -> bool:
        """Return whether the next step, of length `step`, runs through the front `start`.

        The scalars are compared first, which is cheap. If they fit, the curve is solved level with `start`
        and all the unknowns are compared. That solve may raise `Diverged`.
        """
        same_sign_of_bundle = rescaling(start, self.front.gauge, ROLL) > 0
        if not same_sign_of_bundle:
            return False
        offset = moved_ends(start, self.front.gauge).scalars - self.front.scalars
        advance = float(offset @ self.normal)
        if not 0 < advance <= _STEP_OVERLAP * step:
            return False
        distance = np.linalg.norm(offset / scalar_units(self.front))
        if not distance < _MOST_DISTANCE_PER_ADVANCE * advance:
            return False
        there = self.advanced(advance).front
        gap = reframed(start, there.gauge).in_layout(there.layout).x - there.x
        return bool(np.abs(gap / there.coordinate_units).max() < _SAME_FRONT)
