"""The tolerances that decide which modes a proof keeps, and the weights ν that make those few."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from snakeproof.accel.points.facts import FAMILY_FACTS
from snakeproof.accel.points.point import AnyPoint
from snakeproof.accel.points.spectrum import Spectrum, diagonal_sizes, layout_of, widths_of
from snakeproof.rigorous.arithmetic.rounding import Mask
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FamilyKey, Layout, Manifold, Nu
from snakeproof.rigorous.sequences.space import cropped, grid
from snakeproof.rigorous.sequences.weights import Weights

# The values of ν among which the choice is made, for each kind of index.
_FOURIER_NU = (1.02, 1.04, 1.06, 1.09, 1.12, 1.16, 1.2, 1.25, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0, 2.3)
_CHEBYSHEV_NU = (1.004, 1.006, 1.008, 1.01, 1.012, 1.015, 1.025, 1.03, *_FOURIER_NU)
_TAYLOR_NU = (1.05, 1.1, 1.2, 1.35, 1.5, 1.7, 2.0, 2.4, 3.0)
_COST_OF_WEIGHTS = 0.02
"""In the choice of ν, a factor e in the largest weight counts like this share more of unknowns."""
_SLOPE = 0.5
"""With first derivatives, the weights grow by this much for each multiple of the first exponent."""


@dataclass(frozen=True)
class FamilyTolerances:
    """A mode of a family is left out only if it meets all three of these. Each is a pure number."""

    residual: float = 1e-9
    """For the mode's weighted size, which makes up Y0."""
    coupling: float = 1e-3
    """For its weighted entry in the boundary rows, which makes up the tail columns of Z1."""
    stiffness: float = 0.35
    """For the nonlinearity's derivative over its diagonal entry, which makes up the tail rows of Z1."""

    def halved(self) -> FamilyTolerances:
        """Return these with half the residual and half the coupling."""
        return replace(self, residual=self.residual / 2, coupling=self.coupling / 2)


@dataclass(frozen=True)
class Tolerances:
    """The tolerances of every family, whichever families a problem has.

    >>> tolerances = Tolerances().with_family("orbit", FamilyTolerances(residual=1e-12))
    >>> tolerances.of("orbit").residual, tolerances.of("roll").residual
    (1e-12, 1e-09)
    """

    common: FamilyTolerances = FamilyTolerances()
    """These hold for each family that `by_family` does not name."""
    by_family: Mapping[str, FamilyTolerances] = field(default_factory=dict)

    def of(self, family_name: str) -> FamilyTolerances:
        """Return the tolerances of the family with this name."""
        return self.by_family.get(family_name, self.common)

    def with_family(self, family_name: str, tolerances: FamilyTolerances) -> Tolerances:
        """Return these tolerances, with others for one family."""
        return replace(self, by_family={**self.by_family, family_name: tolerances})

    def halved(self) -> Tolerances:
        """Return these with half the residual and half the coupling for every family."""
        by_family = {name: tolerances.halved() for name, tolerances in self.by_family.items()}
        return Tolerances(self.common.halved(), by_family)

    def layout(self, spectrum: Spectrum, near: AnyPoint, nu: Nu) -> Layout:
        """Return the truncation that these tolerances ask of the points of `spectrum`, in the weights ν.

        The point `near` gives the kind of problem and the gauge.
        """
        kept = {}
        for family in near.layout.families:
            weights = nu[family.name]
            kept[family] = self._kept(family, spectrum, near.gauge, weights.fourier, weights.taylor)
        return layout_of(near.layout, kept)

    def nu(self, spectrum: Spectrum, near: AnyPoint) -> Nu:
        """Return, for each family, the smallest weights that come near to needing the fewest unknowns."""
        nu = {}
        for family in near.layout.families:
            fourier, taylor = self._cheapest_weights(family, spectrum, near.gauge)
            if near.has_velocities and isinstance(family, Manifold):
                rate, frequency = spectrum.least[family]
                first_exponent = math.hypot(rate, frequency)
                per_n = _SLOPE * frequency / first_exponent
                per_m = _SLOPE * rate / first_exponent
                nu[family.name] = Weights(fourier, taylor, per_n, per_m)
            else:
                nu[family.name] = Weights(fourier, taylor)
        return nu

    def _cheapest_weights(self, family: FamilyKey, spectrum: Spectrum, gauge: Gauge) -> tuple[float, float]:
        """Return the Fourier and the Taylor weight under which the family costs least.

        The cost is the logarithm of the number of unknowns, and a little of that of the largest weight.
        """

        def cost(weights: tuple[float, float]) -> float:
            widths = widths_of(self._kept(family, spectrum, gauge, *weights))
            unknowns = 2 * sum(widths) + len(widths)
            log_of_largest_weight = np.dot(np.log(weights), [max(widths), len(widths)])
            return float(np.log(unknowns) + _COST_OF_WEIGHTS * log_of_largest_weight)

        if isinstance(family, Manifold):
            return min(product(_FOURIER_NU, _TAYLOR_NU), key=cost)
        return min(product(_CHEBYSHEV_NU, [1.0]), key=cost)

    def _kept(
        self, family: FamilyKey, spectrum: Spectrum, gauge: Gauge, fourier: float, taylor: float
    ) -> Mask:
        """Return which modes of the family miss a tolerance, if (n, m) has the weight fourier^n taylor^m."""
        facts = FAMILY_FACTS[family]
        tolerances = self.of(family.name)
        n, m = grid(facts.largest_box)
        reciprocal_weights = fourier ** -n[:1] * taylor ** -m[:, :1]
        diagonal = diagonal_sizes(family, n, m, spectrum.least)
        if isinstance(family, Manifold):
            # The boundary rows read a manifold's value and its velocity, at the gauge's level.
            _, frequency = spectrum.least[family]
            boundary_entries = (1 + np.sqrt(diagonal) / frequency) * abs(gauge.level(family)) ** m[:, :1]
        else:
            boundary_entries = np.ones(facts.largest_box)

        sizes = cropped(spectrum.modes[family], facts.largest_box)
        large = sizes > tolerances.residual * reciprocal_weights
        coupled = boundary_entries * reciprocal_weights > tolerances.coupling
        stiff = diagonal * tolerances.stiffness < spectrum.stiffness(family, fourier, taylor)
        kept: Mask = large | coupled | stiff
        if facts.lattice is not None:
            kept &= facts.lattice.holds(n, m)
        return kept


ROUGH = Tolerances(FamilyTolerances(residual=1e-6, coupling=0.05, stiffness=1e9))
"""These are too loose for a proof, but enough to see how an arc depends on s."""


def combined(several: Sequence[Tolerances], choose: Callable[[Iterable[float]], float]) -> Tolerances:
    """Return the tolerances that `choose` picks one by one from several, such as the tightest with `min`."""

    def picked(candidates: Sequence[FamilyTolerances]) -> FamilyTolerances:
        return FamilyTolerances(
            residual=choose(candidate.residual for candidate in candidates),
            coupling=choose(candidate.coupling for candidate in candidates),
            stiffness=choose(candidate.stiffness for candidate in candidates),
        )

    names = sorted({name for tolerances in several for name in tolerances.by_family})
    by_family = {name: picked([tolerances.of(name) for tolerances in several]) for name in names}
    return Tolerances(picked([tolerances.common for tolerances in several]), by_family)
