"""Solving for approximate zeros, and enlarging their truncation until it resolves them.

Each zero is sought on a plane, which picks one point of a curve of zeros. A `part` restricts Newton's
method to some of the unknowns. Every function here raises `Diverged` if that method fails.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from snakeproof.accel.floats.elimination import Part
from snakeproof.accel.floats.newton import Newton, Plane
from snakeproof.accel.points.point import AnyPoint
from snakeproof.accel.points.spectrum import Spectrum, require_size, union
from snakeproof.rigorous.arithmetic.rounding import Array

_Point = TypeVar("_Point", bound=AnyPoint)

_HEADROOM = 10
"""A truncation that must grow is made large enough for a tolerance that is so many times smaller."""


def newton(guess: _Point, plane: Plane, tolerance: float, part: Part | None = None) -> _Point:
    """Return the zero near the guess, in the guess's truncation, to a relative `tolerance`."""
    solver = Newton(guess.problem, [plane], guess.coordinate_units, part=part)
    return replace(guess, x=solver.solve(guess.x[None], tolerance)[0])


def solve_all(
    like: _Point, guesses: Array, planes: Sequence[Plane], tolerance: float
) -> tuple[_Point, Array, Spectrum]:
    """Solve from each row of `guesses`, which has the layout of `like`, on its own plane.

    Return the first solution as a point, all the solutions as rows, and their spectrum.
    """
    solutions, spectrum, _ = _solve_and_measure(like, guesses, planes, tolerance, None)
    return replace(like, x=solutions[0]), solutions, spectrum


def resolve(
    guess: _Point, plane: Plane, tolerance: float, part: Part | None = None
) -> tuple[_Point, Spectrum]:
    """Return the zero near the guess and its spectrum, in a truncation that holds all above `tolerance`."""
    point, spectrum, _ = _solve_and_enlarge(guess, plane, tolerance, part)
    return point, spectrum


def resolve_with_tangent(guess: _Point, plane: Plane, tolerance: float) -> tuple[_Point, Spectrum, Array]:
    """Return what `resolve` does, and the tangent of the curve of zeros there.

    The tangent's scalars pair with the plane's normal to 1. It is good to about two digits.
    """
    point, spectrum, solver = _solve_and_enlarge(guess, plane, tolerance, None)
    return point, spectrum, solver.tangents(point.x[None])[0]


def _solve_and_measure(
    like: AnyPoint,
    guesses: Array,
    planes: Sequence[Plane],
    tolerance: float,
    part: Part | None,
) -> tuple[Array, Spectrum, Newton]:
    """Return the solutions in one truncation, their spectrum, and the solver with its last factors."""
    solver = Newton(like.problem, planes, like.coordinate_units, part=part)
    solutions = solver.solve(guesses, tolerance)
    return solutions, Spectrum.measured(like, solutions), solver


def _solve_and_enlarge(
    point: _Point, plane: Plane, tolerance: float, part: Part | None
) -> tuple[_Point, Spectrum, Newton]:
    """Solve again and again, until no family that is solved for needs more modes."""
    solved = [family for family in point.layout.families if part is None or family.blocks[0] in part.unknowns]
    while True:
        (x,), spectrum, solver = _solve_and_measure(point, point.x[None], [plane], tolerance, part)
        point = replace(point, x=x)
        layout = point.layout
        needed = union([layout, spectrum.layout(layout, tolerance, solved)])
        if needed == layout:
            return point, spectrum, solver
        ample = union([layout, spectrum.layout(layout, tolerance / _HEADROOM, solved)])
        require_size(ample, "truncation", point)
        point = point.in_layout(ample)
