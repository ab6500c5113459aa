"""Signs that a curve of fronts will never close, so that following it further only costs time.

Along a loop the parameter stays in a bounded range, and the roll is a smooth function of it. So a curve is
no loop if the parameter *runs away*, or if the curve *collapses* onto one value of the parameter while the
front goes on changing. The thresholds are empirical.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snakeproof.accel.field.vector_field import alpha_unit
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.search.causes import flat_state_cause, measured_cause
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved

_STAGE = "continuation"
_WATCHED_STEPS = 12
"""A trend must last for so many fronts."""
_RUNAWAY = 1000
"""The parameter runs away once it has moved by so many times its first size and its first natural unit."""
_STANDSTILL = 1e-3
"""It stands still while it moves by less than this share of its range."""
_PERIOD_GROWTH = 1.5
"""A roll tends to a pulse once its period is so many times the least that it has had."""
_MULTIPLIER_FALL = 2
"""A roll is losing its hyperbolicity if its multiplier falls by this factor during a standstill."""
_STALLED_STEPS = 40
_STALL = 1e-5
"""With no other sign, the parameter must move by less than this share of its range, for so many fronts."""
_NO_LOOP = "The fronts may not form a closed loop: try other constants, or another front."


class _Measures(NamedTuple):
    """What is remembered of each front."""

    alpha: float
    period: float
    multiplier: float
    """The modulus of the roll's Floquet multiplier."""
    length: float
    """The length of the orbit between the two manifolds."""


def _keeps_rising(values: Array) -> bool:
    """Return whether the last _WATCHED_STEPS values rise."""
    return len(values) >= _WATCHED_STEPS and bool((np.diff(values[-_WATCHED_STEPS:]) > 0).all())


def _stands_still(alphas: Array, steps: int, share: float) -> bool:
    """Return whether the parameter has moved by less than this share of its range, in the last steps."""
    return bool(np.ptp(alphas[-steps:]) < share * np.ptp(alphas))


def _meanwhile(front: Front) -> str:
    return f"while {front.system.names[2]} stands still"


def _growing_period(front: Front, periods: Array) -> str:
    """Return sentences that say so if the roll tends to a pulse, or else ""."""
    if not (_keeps_rising(periods) and periods[-1] > _PERIOD_GROWTH * periods.min()):
        return ""
    return (
        f"There the roll's period has grown from {periods.min():.4g} to {periods[-1]:.4g}, and goes on "
        f"growing {_meanwhile(front)}. {flat_state_cause(front)}"
    ).rstrip()


def _falling_multiplier(front: Front, sizes: Array) -> str:
    """Return a sentence that says so if the roll is losing its hyperbolicity, or else ""."""
    if not (_keeps_rising(-sizes) and sizes[-_WATCHED_STEPS] > _MULTIPLIER_FALL * sizes[-1]):
        return ""
    return (
        f"There the size of the roll's Floquet multiplier has fallen from {sizes.max():.3g} to "
        f"{sizes[-1]:.3g}, and goes on falling {_meanwhile(front)}, as before a fold or another bifurcation "
        "of the rolls."
    )


def _growing_length(front: Front, lengths: Array) -> str:
    """Return a sentence that says so if the orbit has grown by more than a period of the roll, or else ""."""
    if not lengths[-1] > lengths[0] + front.period:
        return ""
    return (
        f"There the front's length has grown from {lengths[0]:.4g} to {lengths[-1]:.4g} {_meanwhile(front)}, "
        "as when a front splits in two."
    )


class CurveWatch:
    """Hears the fronts of a curve in order, and raises NotProved where the curve should be given up.

    `bounds` are the user's bounds on the parameter. On a side that has one, no runaway is suspected.
    """

    def __init__(self, first: Front, bounds: Sequence[float]) -> None:
        self._bounds = bounds
        self._parameter = first.system.names[2]
        self._first_size = abs(first["alpha"]) + alpha_unit(first.system, first["alpha"])
        self._history = [self._measures(first)]

    @staticmethod
    def _measures(front: Front) -> _Measures:
        multiplier = abs(roll_multiplier(front["floquet"], front.layout.orientable))
        return _Measures(front["alpha"], front.period, multiplier, front["length"])

    def hear(self, front: Front) -> None:
        """Add the next front."""
        self._history.append(self._measures(front))
        self._require_bounds(front)
        self._require_no_runaway(front)
        collapse = self._collapse(front)
        if collapse:
            cause = f"the curve of fronts ends near {front.where}, where it collapses onto one value"
            raise NotProved(_STAGE, cause, f"{collapse} {_NO_LOOP}")

    def _require_bounds(self, front: Front) -> None:
        low, high = self._bounds
        if not low <= front["alpha"] <= high:
            bound = low if front["alpha"] < low else high
            cause = f"the curve of fronts crosses the bound {self._parameter} = {bound:.15g}"
            raise NotProved(_STAGE, cause, "Widen bounds in [start] to follow it further.")

    def _require_no_runaway(self, front: Front) -> None:
        alphas = np.array([measures.alpha for measures in self._history])
        distances = np.abs(alphas - alphas[0])
        is_rising = alphas[-1] > alphas[0]
        is_unbounded = math.isinf(self._bounds[1] if is_rising else self._bounds[0])
        if is_unbounded and distances[-1] > _RUNAWAY * self._first_size and _keeps_rising(distances):
            limit = "infinity" if is_rising else "minus infinity"
            raise NotProved(
                _STAGE,
                f"the curve of fronts runs away: {self._parameter} seems to grow without bound, towards "
                f"{limit}, and was followed to {front.where}",
                "Such a curve cannot close. To choose how far it is followed, give bounds = [low, high] in "
                "[start].",
            )

    def _collapse(self, front: Front) -> str:
        """Return sentences on what goes on changing while the parameter stands still, or "" if it moves."""
        alphas, periods, multipliers, lengths = np.transpose(self._history)
        if _stands_still(alphas, _WATCHED_STEPS, _STANDSTILL):
            sign = _growing_period(front, periods) or _falling_multiplier(front, multipliers)
            if sign:
                return sign
        if _stands_still(alphas, _STALLED_STEPS, _STALL):
            return _growing_length(front, lengths[-_STALLED_STEPS:]) or measured_cause(front)
        return ""
