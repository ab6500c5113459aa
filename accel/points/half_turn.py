"""Recognising the rolls of odd equations that half a turn takes to their negatives.

The roll's manifold then has only odd Fourier modes. The proof of the odd states needs the others to be
exactly 0 (Lemma O1). A loop is found to be of this kind once, and its gauge then carries the finding.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.points.front import Front
from snakeproof.accel.points.point import AnyPoint
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import ROLL

_NOISE = 1e-5
"""A traced front's even modes are taken for noise if they are below this share of their order's greatest."""


def _has_only_odd_modes(front: Front) -> bool:
    """Return whether the front's roll and its bundle have no even Fourier mode, but for noise."""
    sizes = np.abs(front.series(ROLL)[:, :2])
    n = np.arange(sizes.shape[2]) - sizes.shape[2] // 2
    return bool((sizes[..., n % 2 == 0].max(axis=2) <= _NOISE * sizes.max(axis=2)).all())


def has_half_turn(fronts: Sequence[Front]) -> bool:
    """Return whether these fronts are of odd equations, and half a turn negates the manifold of each roll."""
    first = fronts[0]
    may_have = first.layout.orientable and not first.layout.free_flat and first.system.is_odd
    return may_have and all(map(_has_only_odd_modes, fronts))


def without_even_modes(gauge: Gauge) -> Gauge:
    """Return the gauge whose scale of the bundle reads only the odd modes, as Lemma O4 needs."""
    scale = tuple(
        tuple(parts if n % 2 else (0.0, 0.0) for n, parts in enumerate(modes)) for modes in gauge.bundle_scale
    )
    return replace(gauge, bundle_scale=scale)


def is_symmetric(item: AnyPoint | Connection) -> bool:
    """Return whether a point or a problem belongs to a loop for which `has_half_turn` held."""
    if not (item.layout.has_roll and item.layout.orientable):
        return False
    return item.gauge == without_even_modes(item.gauge) and item.system.is_odd
