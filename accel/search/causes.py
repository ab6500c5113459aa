"""What can be measured about a failure, in the user's names."""

from __future__ import annotations

import math

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import Linearisation
from snakeproof.accel.field.singularities import singularities
from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.rigorous.problems.layout import ROLL

__all__ = ["measured_cause", "shown"]

_SMALL = 0.1
"""A ratio below this counts as nearly degenerate."""
_NEARLY_IMAGINARY = 0.03
"""Weakly nonlinear snakes have a decay of a few hundredths of the spin, and are still sound."""
_HUGE = 1e8
"""With such a multiplier, one lap of the roll costs half the digits of a float."""
_LONG = 5
"""A roll of this many linear periods is close to a pulse."""


def _of_flat_state(front: Front) -> list[str]:
    system, alpha, causes = front.system, front["alpha"], []
    decay, spin = abs(front["decay"]), abs(front["spin"])
    eigenvalues = f"the flat state's eigenvalues, ±{decay:.3g} ± {spin:.3g}i, are nearly"
    if spin < 3 * _SMALL * decay:
        causes.append(f"{eigenvalues} real")
    if decay < _NEARLY_IMAGINARY * spin:
        causes.append(f"{eigenvalues} imaginary")
    # The determinant is |λ|⁴, and vanishes at a fold. The roll gives the rate to compare it with.
    if not system.origin_is_flat and math.hypot(decay, spin) * front.period < 2 * np.pi * _SMALL:
        point = np.append(Field(system, alpha).flat[::2], alpha)
        rate = np.abs(Linearisation.at(system, point).state_rate).max()
        causes.append(
            f"the flat state is near a fold: it moves {rate:.3g} times as fast as {system.names[2]}"
        )
    return causes


def _of_roll(front: Front) -> list[str]:
    causes = []
    multiplier = roll_multiplier(front["floquet"], front.layout.orientable)
    if abs(multiplier) < 2:
        causes.append(f"the roll's Floquet multiplier, {multiplier:.3g}, nears ±1")
    if abs(multiplier) > _HUGE:
        causes.append(f"the roll's Floquet multiplier has grown to {multiplier:.3g}")
    angles = np.linspace(0, 2 * np.pi, 257)
    field = Field(front.system, front["alpha"])
    amplitudes = np.ptp(front.on_manifold(ROLL, angles, 0 * angles), axis=1) / 2
    if (amplitudes < _SMALL**2 * field.sizes * field.nonlinear_amplitude).all():
        causes.append(f"the roll's amplitude has shrunk to {amplitudes[0]:.3g}")
    if front.period * math.hypot(front["decay"], front["spin"]) > 2 * np.pi * _LONG:
        causes.append(f"the roll's period has grown to {front.period:.4g}")
    return causes


def _of_singularities(front: Front) -> list[str]:
    times = np.linspace(-3 * front.period, abs(front["length"]) + front.period, 2048)
    field, causes = Field(front.system, front["alpha"]), []
    for one in singularities(field):
        if (least := one.margins(front.states(times)).min()) < _SMALL:
            causes.append(f"{one.name} falls to {max(least, 0):.2g} of its value at the flat state")
    return causes


@np.errstate(all="ignore")
def measured_cause(front: Front) -> str:
    """A sentence on what is degenerate at this front, where a curve ends, or that the cause is unknown."""
    if causes := _of_roll(front) + _of_flat_state(front) + _of_singularities(front):
        return f"There {', and '.join(causes)}."
    multiplier = roll_multiplier(front["floquet"], front.layout.orientable)
    return (
        f"The cause is unknown: there the roll has the period {front.period:.4g} and the multiplier "
        f"{multiplier:.3g}, and the flat state has the eigenvalues "
        f"±{abs(front['decay']):.3g} ± {abs(front['spin']):.3g}i."
    )
