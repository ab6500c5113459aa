"""Solving for fronts, and enlarging their truncation until it resolves them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from snakeproof.accel.floats.backends import Backend, NumpyBackend
from snakeproof.accel.floats.elimination import Part
from snakeproof.accel.floats.newton import Newton, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import Spectrum, require_size, union
from snakeproof.rigorous.arithmetic.rounding import Array


def newton(front: Front, plane: Plane, tolerance: float, part: Part | None = None) -> Front:
    solver = Newton(front.problem, [plane], front.coordinate_units, NumpyBackend(), part)
    return replace(front, x=solver.solve(front.x[None], tolerance)[0])


def _solved(
    like: Front, points: Array, planes: Sequence[Plane], tolerance: float, backend: Backend, part: Part | None
) -> tuple[Array, Spectrum, Newton]:
    with backend.working():
        solver = Newton(like.problem, planes, like.coordinate_units, backend, part)
        spectrum, points = Spectrum.measured(like, backend, solver.solve(backend.upload(points), tolerance))
    return points, spectrum, solver


def solve_all(
    like: Front, points: Array, planes: Sequence[Plane], tolerance: float, backend: Backend
) -> tuple[Front, Array, Spectrum]:
    """Solve from guesses in the layout of `like`. The first solution is returned as a front too."""
    points, spectrum, _ = _solved(like, points, planes, tolerance, backend, None)
    return replace(like, x=points[0]), points, spectrum


def _resolved(
    front: Front, plane: Plane, tolerance: float, part: Part | None, backend: Backend
) -> tuple[Front, Spectrum, Newton]:
    solved = [group for group in front.layout.families if part is None or group.blocks[0] in part.unknowns]
    while True:
        (x,), spectrum, solver = _solved(front, front.x[None], [plane], tolerance, backend, part)
        front, layout = replace(front, x=x), front.layout
        needed, ample = (
            union([layout, spectrum.layout(layout, t, solved)]) for t in (tolerance, tolerance / 10)
        )
        if needed == layout:
            return front, spectrum, solver
        require_size(ample, "truncation", front)
        front = front.in_layout(ample)


def resolve(
    front: Front, plane: Plane, tolerance: float, part: Part | None = None, backend: Backend | None = None
) -> tuple[Front, Spectrum]:
    """Solve, and enlarge the truncation until the modes left out are below `tolerance`.

    One small front gains nothing from a GPU, so the default is NumPy.
    """
    return _resolved(front, plane, tolerance, part, backend or NumpyBackend())[:2]


def resolve_with_tangent(front: Front, plane: Plane, tolerance: float) -> tuple[Front, Spectrum, Array]:
    """The tangent's scalars pair with the plane's normal to 1. It is good to about two digits."""
    front, spectrum, solver = _resolved(front, plane, tolerance, None, NumpyBackend())
    return front, spectrum, solver.tangents(front.x[None])[0]
