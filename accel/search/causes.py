"""Why a curve of fronts ends: what can be measured to be nearly degenerate at its last front.

Only what was measured is named, in the user's variables. The thresholds are empirical.
"""

from __future__ import annotations

import math

import numpy as np

from snakeproof.accel.field.linearisation import Linearisation
from snakeproof.accel.field.singularities import singularities
from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.rigorous.problems.layout import ROLL

_SMALL = 0.1
"""A ratio below this counts as nearly degenerate."""
_NEARLY_REAL = 3 * _SMALL
"""Eigenvalues ±a ± ib with a smaller b/a are nearly real."""
_NEARLY_IMAGINARY = 0.03
"""With a smaller a/b they are nearly imaginary. Weakly nonlinear snakes are sound at a few hundredths."""
_SHRUNK_ROLL = _SMALL**2
"""A roll below this share of the nonlinear amplitude is about to merge with the flat state."""
_WEAK_MULTIPLIER = 2
"""A Floquet multiplier of a smaller modulus nears ±1."""
_HUGE_MULTIPLIER = 1e8
"""With such a multiplier, one period of the roll costs half the digits of a float."""
_LONG_ROLL = 5
"""A roll of so many linear periods 2π/|λ| is close to a pulse."""
_ROLL_SAMPLES = 257
_FRONT_SAMPLES = 2048


def _period_in_radians(front: Front) -> float:
    """Return the roll's period times |λ|, for the flat state's eigenvalues λ. It is 2π for a linear roll."""
    return front.period * math.hypot(front["decay"], front["spin"])


def _flat_state_causes(front: Front) -> list[str]:
    """Return a clause for each way in which the flat state is about to stop being a saddle-focus."""
    system = front.system
    decay = abs(front["decay"])
    spin = abs(front["spin"])
    eigenvalues = f"the flat state's eigenvalues, ±{decay:.3g} ± {spin:.3g}i,"
    causes = []
    if spin < _NEARLY_REAL * decay:
        causes.append(f"{eigenvalues} are nearly real")
    if decay < _NEARLY_IMAGINARY * spin:
        causes.append(f"{eigenvalues} are nearly imaginary")
    # The gradient's determinant is |λ|⁴, and vanishes at a fold. The roll gives a rate to compare |λ| with.
    if not system.origin_is_flat and _period_in_radians(front) < 2 * np.pi * _SMALL:
        point = Field(system, front["alpha"]).flat_point
        rate = np.abs(Linearisation.at(system, point).state_rate).max()
        parameter = system.names[2]
        causes.append(f"the flat state is near a fold: it moves {rate:.3g} times as fast as {parameter}")
    return causes


def _roll_causes(front: Front) -> list[str]:
    """Return a clause for each way in which the roll's multiplier, amplitude or period is extreme."""
    causes = []
    multiplier = roll_multiplier(front["floquet"], front.layout.orientable)
    if abs(multiplier) < _WEAK_MULTIPLIER:
        causes.append(f"the roll's Floquet multiplier, {multiplier:.3g}, nears ±1")
    if abs(multiplier) > _HUGE_MULTIPLIER:
        causes.append(f"the roll's Floquet multiplier has grown to {multiplier:.3g}")
    angles = np.linspace(0, 2 * np.pi, _ROLL_SAMPLES)
    roll_states = front.on_manifold(ROLL, angles, np.zeros_like(angles))
    amplitudes = np.ptp(roll_states, axis=1) / 2
    field = Field(front.system, front["alpha"])
    if (amplitudes < _SHRUNK_ROLL * field.spiral_sizes * field.nonlinear_amplitude).all():
        causes.append(f"the roll's amplitude has shrunk to {amplitudes[0]:.3g}")
    if _period_in_radians(front) > 2 * np.pi * _LONG_ROLL:
        causes.append(f"the roll's period has grown to {front.period:.4g}")
    return causes


def _singularity_causes(front: Front) -> list[str]:
    """Return a clause for each denominator, or argument of a root or a logarithm, that nears 0 on the front.

    The front is sampled from three periods before its orbit to one period after.
    """
    places = np.linspace(-3 * front.period, abs(front["length"]) + front.period, _FRONT_SAMPLES)
    causes = []
    for singularity in singularities(Field(front.system, front["alpha"])):
        least_margin = singularity.margins(front.states(places)).min()
        if least_margin < _SMALL:
            share = max(least_margin, 0)
            causes.append(f"{singularity.name} falls to {share:.2g} of its value at the flat state")
    return causes


@np.errstate(all="ignore")
def flat_state_cause(front: Front) -> str:
    """Return a sentence on how the flat state is about to stop being a saddle-focus, or "" if it is not."""
    causes = _flat_state_causes(front)
    return f"Also, {', and '.join(causes)}." if causes else ""


@np.errstate(all="ignore")
def measured_cause(front: Front) -> str:
    """Return a sentence on what is degenerate at the front where a curve ends, or that this is unknown."""
    causes = _roll_causes(front) + _flat_state_causes(front) + _singularity_causes(front)
    if causes:
        return f"There {', and '.join(causes)}."
    multiplier = roll_multiplier(front["floquet"], front.layout.orientable)
    return (
        f"The cause is unknown: there the roll has the period {front.period:.4g} and the multiplier "
        f"{multiplier:.3g}, and the flat state has the eigenvalues "
        f"±{abs(front['decay']):.3g} ± {abs(front['spin']):.3g}i."
    )
