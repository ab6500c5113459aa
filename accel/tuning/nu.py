"""Choosing the weights ν of a whole curve or of a single state, and lowering them where they do harm."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median_high

from snakeproof.accel.points.point import AnyPoint
from snakeproof.accel.points.spectrum import Spectrum, is_too_large
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.diagnosis import AnyDiagnosis
from snakeproof.accel.tuning.tolerances import Tolerances, combined
from snakeproof.rigorous.problems.layout import FamilyKey, Manifold

_WORTH_CHANGING = 0.9
"""Calibrations say little about another ν, so it must need at most this share of the unknowns."""
_WORTH_LOWERING = 0.98
"""A lower ν risks less, since it asks less of the functions, and makes Y0 and Z2 smaller."""


@dataclass(frozen=True)
class _Retreat:
    """A way to lower ν: it is raised to a power below 1, a limited number of times."""

    power: float
    most: int
    decimals: int | None = None
    """If given, the new ν is rounded to so many decimals."""

    def lowered(self, nu: float) -> float:
        """Return one Fourier or Taylor weight after one retreat."""
        if self.decimals is None:
            return float(nu**self.power)
        return float(round(nu**self.power, self.decimals))

    def applied(self, choices: Choices, families: Iterable[FamilyKey]) -> Choices | None:
        """Return choices with a lower ν for these families, or None if ν was lowered often enough.

        The tolerances start afresh, and a ν that the user has set stays.
        """
        if choices.retreats >= self.most:
            return None
        nu = dict(choices.nu)
        for family in families:
            weights = nu[family.name]
            nu[family.name] = replace(
                weights, fourier=self.lowered(weights.fourier), taylor=self.lowered(weights.taylor)
            )
            nu.update(choices.settings.nu(nu, [family]))
        return replace(choices, nu=nu, tolerances=Tolerances(), retreats=choices.retreats + 1)


_FROM_FUNCTIONS = _Retreat(power=0.6, most=3, decimals=3)
_FROM_ROUNDING = _Retreat(power=0.65, most=2)


def first_choices(
    tolerances: Tolerances,
    spectrum: Spectrum,
    near: AnyPoint,
    settings: Settings,
    error: float,
    watched: str = "alpha",
) -> Choices:
    """Return choices with the ν that suits these tolerances on the points of `spectrum`."""
    nu = settings.nu(tolerances.nu(spectrum, near), near.layout.families)
    return Choices(nu, tolerances, settings, error, watched)


def after_unenclosed_function(choices: Choices, spectrum: Spectrum, near: AnyPoint) -> Choices | None:
    """Return the choices to try when a function could not be enclosed, or None to give up.

    A lower ν asks less of the function's domain of analyticity, but it needs more modes. If those would
    be too many, the function is what the user should hear about.
    """
    lowered = _FROM_FUNCTIONS.applied(choices, near.layout.families)
    if lowered is None or is_too_large(lowered.wanted_layout(spectrum, near)):
        return None
    return lowered


def after_single_point(choices: Choices, diagnosis: AnyDiagnosis, point: AnyPoint) -> Choices | None:
    """Return the choices to try next for a point that is proved for its own sake, or None to stop.

    If Z is small and the proof still fails, the weights of a long Chebyshev series may magnify its
    rounding errors. So the ν of those series is lowered.
    """
    if diagnosis.closes or diagnosis.z_fails:
        return None
    chebyshev = [family for family in point.layout.families if not isinstance(family, Manifold)]
    return _FROM_ROUNDING.applied(choices, chebyshev)


def shared_choices(calibrated: Sequence[Choices], spectrum: Spectrum, near: AnyPoint) -> Choices:
    """Return the choices from which all arcs of a curve start, given those calibrated at some of its points.

    Each tolerance is the median. ν is chosen again for the tightest tolerances, and changed if that saves
    enough unknowns, but never after it had to be lowered.
    """
    tolerances = [choices.tolerances for choices in calibrated]
    shared = calibrated[0].with_tolerances(combined(tolerances, median_high))
    if shared.retreats:
        return shared
    tightest = combined(tolerances, min)
    other_nu = shared.settings.nu(tightest.nu(spectrum, near), near.layout.families)
    unknowns = tightest.layout(spectrum, near, shared.nu).unknowns.size
    other_unknowns = tightest.layout(spectrum, near, other_nu).unknowns.size
    only_lowers = all(
        weights.fourier <= shared.nu[name].fourier and weights.taylor <= shared.nu[name].taylor
        for name, weights in other_nu.items()
    )
    if other_unknowns < (_WORTH_LOWERING if only_lowers else _WORTH_CHANGING) * unknowns:
        return replace(shared, nu=other_nu)
    return shared
