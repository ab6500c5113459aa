"""Choosing an arc's degrees in s: of x̄, of A and of the cut of DF."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from snakeproof.accel.curves.arcs import Arc
from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.inverses import defect_at_ends
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import Nu

_HIGHEST_DEGREE, _HIGHEST_INVERSE_DEGREE = 30, 16
"""Beyond these, the arc's two halves are cheaper."""
_INVERSE_ACCURACY = 2e-4
"""A(s) usually needs the degree that would give x̄(s) this accuracy."""
ROOT, _REST = 0.85, 1.3
"""The largest wanted Perron root of Z, and by about what factor the cut of DF raises an estimate of Z0."""
_PREVIEWS, _HOPELESS = 3, 0.5
"""How often the degree of A is raised on an estimate alone, and the estimate of Z0 that asks for it."""
_SKEWED, _THIN = 3, 15
"""A small Z0 can still skew the weights μ. The degree of A is raised if Z0 costs this factor of the margin,
and would leave even a single point with so thin a one.
"""


class TooLong(Exception):
    """The arc needs too high a degree in s."""


def _degree_for(decay: Array, accuracy: float) -> int:
    """The degree whose next coefficient is below `accuracy`, extrapolating if there is none."""
    if decay[-1] < accuracy:
        return max(int(np.flatnonzero(decay >= accuracy).max(initial=0)), 3)
    half = len(decay) // 2
    rate = np.log(decay[-1 - half] / decay[-1]) / half
    return len(decay) - 1 + int(np.log(decay[-1] / accuracy) / max(rate, 1e-3))


def _accuracy(tolerances: Tolerances) -> float:
    """That of x̄(s) in s, to match a truncation."""
    return 10 * min(tolerances.residual.values())


def _more_degrees(root: float, degree: int) -> int:
    """How many more bring this Perron root of Z0 to 0.15, if it falls geometrically from 1000 at degree 0."""
    if not root > 0.2:
        return 0
    return int(np.clip(np.ceil(np.log(root / 0.15) * degree / np.log(max(1000 / root, 20))), 1, 8))


def _wanted(arc: Arc, nu: Nu, settings: Settings, accuracy: float, slack: Array | float) -> tuple[int, int]:
    degree = settings.degree or _degree_for(arc.decay(nu, slack), max(accuracy, 1e-12))
    return degree, _degree_for(arc.decay(nu), _INVERSE_ACCURACY)


def _require_low(settings: Settings, degree: int, inverse_degree: int) -> None:
    chosen = settings.degree or settings.segments
    if not chosen and (degree > _HIGHEST_DEGREE or inverse_degree > _HIGHEST_INVERSE_DEGREE):
        raise TooLong


def require_short(arc: Arc, nu: Nu, settings: Settings, tolerances: Tolerances) -> None:
    """Needs no point's bounds, and so allows no slack: in doubt, an arc is too long."""
    _require_low(settings, *_wanted(arc, nu, settings, _accuracy(tolerances), 1.0))


class Degrees:
    """`point` is the diagnosis of one front of the arc under `tolerances`, and `near` gives the units."""

    def __init__(
        self, nu: Nu, settings: Settings, tolerances: Tolerances, point: Diagnosis, near: Front
    ) -> None:
        self._nu, self._settings, self._point = nu, settings, point
        self._accuracy, self._more_inverse, self._more_cut = _accuracy(tolerances), 0, 1
        self._slack: Array | float = 1.0
        """By what factor each block of x̄(s) may miss the accuracy."""
        if (choice := point.choice) is not None:
            # An error in s below a single point's Y0 hardly shows.
            units = np.array([near.units[block] for block in near.layout.unknowns.spaces])
            self._slack = np.maximum(choice.y0 * choice.units / units / self._accuracy, 1.0)

    def of(self, arc: Arc) -> tuple[int, int]:
        """Those of x̄(s) and of A(s)."""
        degree, inverse_degree = _wanted(arc, self._nu, self._settings, self._accuracy, self._slack)
        inverse_degree += self._more_inverse
        _require_low(self._settings, degree, inverse_degree)
        return min(degree, 64), inverse_degree

    def given(self, segment: Segment[Connection], inverse_degree: int) -> Segment[Connection]:
        """The segment with this degree of A, and a cut of DF to match."""
        inverse_degree = self._settings.inverse_degree or min(inverse_degree, 60)
        cut_degree = self._settings.cut_degree or min(inverse_degree + self._more_cut, 64)
        return replace(segment, inverse_degree=inverse_degree, cut_degree=cut_degree)

    def _lacking(self, z0: Array, inverse_degree: int) -> int:
        """How many more degrees of A an estimate of Z0 is sure to ask for."""
        root, point = spectral_radius(z0), self._point
        if _HOPELESS < root < np.inf:
            return _more_degrees(root, inverse_degree)
        if root < 1 and point.cost_of(z0) > max(_SKEWED, point.margin / _THIN):
            return 2
        return int(root < 1 and point.root < ROOT < point.with_z0(_REST * z0).root)

    def previewed(
        self, segment: Segment[Connection], invert: Callable[[Segment[Connection]], Array], backend: Backend
    ) -> tuple[Segment[Connection], Array]:
        """The segment and its A(s), whose degree is raised on estimates of Z0. The bounds cost far more."""
        inverse = invert(segment)
        for _ in range(0 if self._settings.inverse_degree else _PREVIEWS):
            if not (more := self._lacking(defect_at_ends(segment, inverse, backend), segment.inverse_degree)):
                break
            self._more_inverse += more
            _require_low(self._settings, segment.degree, segment.inverse_degree + more)
            segment = self.given(segment, segment.inverse_degree + more)
            del inverse  # Two of them would decide the peak of memory.
            inverse = invert(segment)
        return segment, inverse

    def raise_for(self, diagnosis: Diagnosis) -> Diagnosis:
        """Raise the degrees that these bounds ask for. Returns what is left for the truncation to mend."""
        bounds = diagnosis.bounds
        if not diagnosis.z_fails and diagnosis.cost_of(bounds.z0.value) > _SKEWED:
            self._more_inverse, diagnosis = self._more_inverse + 2, diagnosis.without_z0
        more = _more_degrees(spectral_radius(bounds.z0_product.value), bounds.segment.inverse_degree)
        self._more_inverse += more or (diagnosis.z_fails and not diagnosis.z1_fails)
        self._more_cut += spectral_radius(bounds.z0_rest.value) > 0.1 * 2**more
        if not diagnosis.z_fails and diagnosis.interpolation_fails:
            self._accuracy /= float(np.clip(4 * diagnosis.excess(bounds.y0_finite.value), 10, 1e3))
        return diagnosis
