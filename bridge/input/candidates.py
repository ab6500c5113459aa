"""A numerical loop of fronts from a folder of the JLD2 segments that were published with the paper."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import reframed, rescaling
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.search.first_front import TRACING
from snakeproof.bridge.input.jld2 import read_segment
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError, NotProved, require
from snakeproof.rigorous.problems.layout import MANIFOLDS, SCALARS

_STAGE = "candidate"
_WIDEST_GAP = 1e-3
"""Two nodes count as the same if no coordinate differs by this share of its natural size. It is a choice."""


def candidate_files(folder: Path) -> list[Path]:
    """Return the folder's JLD2 files in numeric order, so that 10 follows 9. Refuse a folder with none."""
    # macOS leaves a hidden ._name beside each file that it copies to another disk.
    paths = [path for path in folder.glob("*.[jJ][lL][dD]2") if not path.name.startswith(".")]
    if not paths:
        raise InputError(f"{folder} is not a folder that holds .jld2 files")
    return sorted(paths, key=_numeric_order)


def _numeric_order(path: Path) -> tuple[list[int], Path]:
    """Return the key that sorts files by the numbers in their names, and then by the names."""
    numbers = [int(digits) for digits in re.findall("[0-9]+", path.name)]
    return numbers, path


@np.errstate(all="ignore")
def candidate_loop(folder: Path, system: System) -> list[Front]:
    """Return the nodes of the folder's segments, solved again for `system`. They must form a closed loop.

    The last node of each segment is left out, since the next segment starts with it.
    """
    paths = candidate_files(folder)
    segments = [read_segment(path, system) for path in paths]
    _require_a_closed_loop(paths, segments)
    return [
        _solved(front, next_front, path)
        for path, nodes in zip(paths, segments, strict=True)
        for front, next_front in pairwise(nodes)
    ]


def _require_a_closed_loop(paths: Sequence[Path], segments: Sequence[Sequence[Front]]) -> None:
    """Raise `NotProved` unless each segment ends where the next starts, and the last where the first does."""
    for index, path in enumerate(paths):
        following = (index + 1) % len(paths)
        end = segments[index][-1]
        start = segments[following][0]
        if not _are_the_same_front(end, start):
            raise NotProved(
                _STAGE,
                f"the segments do not close: there is a gap from the end of {path.name} "
                f"(alpha = {end['alpha']:.6g}) to the start of {paths[following].name} "
                f"(alpha = {start['alpha']:.6g})",
                "Supply every segment of the loop, or leave --candidate out.",
            )


def _can_share_a_gauge(front: Front, other: Front) -> bool:
    """Return whether `other` can be moved to the gauge of `front`.

    For that, both bundles must be orientable or both not, and each manifold must need a positive factor.
    """
    try:
        factors = [rescaling(other, front.gauge, manifold) for manifold in MANIFOLDS]
    except ZeroDivisionError:
        return False
    same_orientability = front.layout.orientable == other.layout.orientable
    return same_orientability and all(0 < factor < np.inf for factor in factors)


def _are_the_same_front(end: Front, start: Front) -> bool:
    """Return whether two nodes nearly agree, once `start` has the gauge and the truncation of `end`."""
    if not _can_share_a_gauge(end, start):
        return False
    moved = reframed(start, end.gauge).in_layout(end.layout)
    gap = (moved.x - end.x) / end.coordinate_units
    return bool(np.abs(gap).max() < _WIDEST_GAP)


def _solved(front: Front, next_front: Front, path: Path) -> Front:
    """Return the node solved by Newton's method, on the plane across the direction to the next node.

    Holding α fixed instead would fail at a fold. The node first gets the truncation that its own
    coefficients call for. A failure names the file `path`.
    """
    cause = f"the node of {path.name} at alpha = {front['alpha']:.6g} is not near"
    advice = "Check that the file is whole."
    require(_can_share_a_gauge(front, next_front), _STAGE, f"{cause} the next node", advice)
    units = front.coordinate_units[: len(SCALARS)]
    step = reframed(next_front, front.gauge).scalars - front.scalars
    normal = step / units**2

    front = front.in_layout(Spectrum.of(front).layout(front.layout, TRACING / 10))
    try:
        return resolve(front, Plane(front.scalars, normal), TRACING)[0]
    except Diverged:
        advice = "Check that the files belong to this problem."
        raise NotProved(_STAGE, f"{cause} a front of these equations", advice) from None
