"""The choices of an attempt at a count, from its survey, and their refinement after a failure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import ceil, log

import numpy as np

from snakeproof.accel.stability.flat_spectrum import SampledResolvent, slowest_decay
from snakeproof.accel.stability.survey import MORE_MODES, Survey, even_steps
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.stability.choices import MOST_ROWS, MOST_TAIL_ROWS, Choices
from snakeproof.rigorous.stability.count import FLAT_SLACK, TOO_MANY_MODES
from snakeproof.rigorous.stability.inequalities import Lack, Shortfall
from snakeproof.rigorous.stability.operator import STENCIL

_GROWTH_OF_RESOLVENT = 2.0
"""R0 on the whole circle is expected to be at most this times R0 on the short one."""
_STRIP_SHARE = 0.85
"""κ is this share of the slowest decay. Nearer to that, M grows, and its bound needs more boxes."""
_FIT_SHARE = 0.05
"""Each part of the fit's error that a choice can lower is made this share of 1/R0."""
_AIM = 0.4
"""The lengths are chosen to give this value to the left sides of Lemma S12, which must be below 1."""
_MOST_DECAY_LENGTHS = 200
_FINER_GRID = 0.6


@dataclass(frozen=True)
class Plan:
    """The margins of an attempt. They fix its choices."""

    survey: Survey
    resolvent: float
    """The R0 for which the lengths and the fit are chosen."""
    low_wavenumber: float
    strip_share: float = _STRIP_SHARE
    fineness: float = 1.0
    """The grid's spacing, over the one that should be enough."""

    @staticmethod
    def first(survey: Survey) -> Plan:
        return Plan(survey, _GROWTH_OF_RESOLVENT * survey.resolvent, survey.low_wavenumber)

    def after(self, shortfall: Shortfall) -> Plan:
        """Return the plan that should make up for this shortfall."""
        if shortfall.lack == Lack.STRIP:
            return replace(self, strip_share=self.strip_share * 0.7)
        if shortfall.lack == Lack.LOW_MODES:
            return replace(self, low_wavenumber=self.low_wavenumber * MORE_MODES)
        excess = min(np.nan_to_num(shortfall.ratio, nan=1.0), 1e3)
        return replace(self, resolvent=self.resolvent * excess / _AIM)

    def with_finer_grid(self) -> Plan:
        return replace(self, fineness=self.fineness * _FINER_GRID)

    def _cut_for(self, allowed: float) -> float:
        """Return about the least X1 beyond which the potential's size is at most `allowed`."""
        scales = self.survey.scales
        potential = self.survey.potential
        too_short = scales.core
        long_enough = scales.core + _MOST_DECAY_LENGTHS / scales.decay
        while long_enough - too_short > 0.25 / scales.decay:
            cut = (too_short + long_enough) / 2
            if potential.weight.size_of(potential.operator.potential.beyond(cut)).value <= allowed:
                long_enough = cut
            else:
                too_short = cut
        return long_enough

    def _lengths(self) -> tuple[float, float, float]:
        """Return κ, X1 and X2."""
        potential = self.survey.potential
        flat = potential.flat_resolvent(self.survey.gap)
        strip = self.strip_share * slowest_decay(potential.operator, flat.rectangle)
        on_line = FLAT_SLACK * SampledResolvent.of(flat, 0.0).largest
        on_strip = FLAT_SLACK * max(SampledResolvent.of(flat, sign * strip).largest for sign in (1, -1))
        if not (np.isfinite(on_strip) and strip > 0):
            raise Shortfall(Lack.STRIP, np.inf)

        size = potential.size
        gain = 1 + size * self.resolvent
        on_whole_line = on_line * (1 + size * on_line * gain / (1 - _AIM))
        cut = self._cut_for(min(_AIM / on_whole_line, _FIT_SHARE / self.resolvent))
        clearance = max(log(2 * size * gain * on_strip / _AIM), 1.0) / (2 * strip)
        return strip, cut, cut + clearance

    def choices(self) -> Choices:
        """Return the choices of this attempt, or raise NotProved if they are beyond the limits of work."""
        strip, cut, half_length = self._lengths()
        potential = self.survey.potential
        allowed = _FIT_SHARE / self.resolvent
        short_degree = potential.degree_for(allowed)
        degree = ceil(short_degree * half_length / potential.circle.half_length)
        low_modes = ceil(self.low_wavenumber * half_length / np.pi)
        require(low_modes <= MOST_ROWS and degree <= MOST_TAIL_ROWS, STAGE, TOO_MANY_MODES)

        shrinkage = min((allowed / potential.error_between_nodes(short_degree)) ** (1 / STENCIL), 1.0)
        spacing = self.fineness * shrinkage * potential.circle.spacing.mid.item()
        basis_shear, basis_scale = self.survey.basis
        return Choices(
            gap=self.survey.gap,
            strip=strip,
            cut=cut,
            half_length=half_length,
            low_modes=low_modes,
            degree=degree,
            steps=even_steps(half_length, min(spacing, half_length / (degree + 1))),
            wavenumber=potential.weight.wavenumber,
            basis_shear=basis_shear,
            basis_scale=basis_scale,
        )
