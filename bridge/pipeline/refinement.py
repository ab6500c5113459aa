"""Proving one arc of a curve: choose, bound, and refine what fails."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import or_

import numpy as np

from snakeproof.accel.backends import Backend
from snakeproof.accel.curves.arcs import Arc, Joint, blend
from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.floats.inverses import approximate_inverse, defect_at_ends
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.search.field import value_of
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.spectrum import spectral_radius, union
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.accel.tuning.weights import Weighing
from snakeproof.bridge.pipeline.engine import Engine, device_memory_needed
from snakeproof.bridge.pipeline.planning import ADVICE, ATTEMPTS, LARGE, Plan, reach_near
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.fronts.connection import Connection
from snakeproof.rigorous.fronts.layout import Layout

_ROUGH_DEGREE, _FIRST_DEGREE, _HIGHEST_DEGREE = 14, 18, 30
_INVERSE_ACCURACY = 2e-4
"""A(s) usually needs the degree that would give x̄(s) this accuracy."""
_MARGINS = {False: 5, True: 2.2}
"""The margin that ends the attempts. A large problem gets less."""
_ROOT, _REST = 0.85, 1.3
"""The largest wanted Perron root of Z, and by about what factor the cut of DF raises an estimate of Z0."""
_REHEARSED = 1300
"""With more unknowns, the degrees are chosen in a small truncation first."""
_SPLITS, _SPLITS_FOR_BOUNDS = 7, 3
_PREVIEWS, _HOPELESS = 3, 0.5
"""How often the degree of A is raised on an estimate alone, and the estimate of Z0 that asks for it."""
_SKEWED, _THIN = 3, 15
"""A small Z0 can still skew the weights μ. The degree of A is raised if Z0 costs this factor of the margin,
and would leave even a single point with so thin a one.
"""


@dataclass(frozen=True)
class Proved:
    bounds: SegmentBounds[Connection]
    radii: Radii


def _degree_for(decay: Array, accuracy: float) -> int:
    """The degree whose next coefficient is below `accuracy`, extrapolating if there is none."""
    if decay[-1] < accuracy:
        return max(int(np.flatnonzero(decay >= accuracy).max(initial=0)), 3)
    half = len(decay) // 2
    rate = np.log(decay[-1 - half] / decay[-1]) / half
    return len(decay) - 1 + int(np.log(decay[-1] / accuracy) / max(rate, 1e-3))


class _TooLong(Exception):
    """The arc needs too high a degree in s."""


class _Unmet(Exception):
    """No attempt has closed. The argument is the failure to report if shorter arcs do no better."""


def _accuracy(tolerances: Tolerances) -> float:
    """That of x̄(s) in s, to match a truncation."""
    return 10 * min(tolerances.residual.values())


def _more_degrees(root: float, degree: int) -> int:
    """How many more bring this Perron root of Z0 to 0.15, if it falls geometrically from 1000 at degree 0."""
    if not root > 0.2:
        return 0
    return int(np.clip(np.ceil(np.log(root / 0.15) * degree / np.log(max(1000 / root, 20))), 1, 8))


def _choices(segment: Segment[Connection]) -> tuple[Layout, int, int, int]:
    return segment.problem.layout, segment.degree, segment.inverse_degree, segment.cut_degree


class _Attempts:
    """Successive candidates for one arc, each refined by what failed in the last."""

    def __init__(self, plan: Plan, engine: Engine, joints: tuple[Joint, Joint, Joint]) -> None:
        self._plan, self._engine, self._settings = plan, engine, plan.choices.settings
        self._start, self._middle, self._end = joints
        self._spectrum = reduce(or_, (joint.spectrum for joint in joints))
        self._more_inverse, self._more_cut, self._previews = 0, 1, 0
        self._slack: Array | float = 1.0
        """By what factor each block of x̄(s) may miss the accuracy."""
        self._arc, self._first_degree = self._rough_arc(), _FIRST_DEGREE
        self._tolerances, self._point = plan.choices.calibrated(engine, self._middle)
        self._accuracy = _accuracy(self._tolerances)
        if (choice := self._point.choice) is not None:
            # An error in s below a single point's Y0 hardly shows.
            near = self._start.front
            units = np.array([near.units[block] for block in near.layout.unknowns.spaces])
            self._slack = np.maximum(choice.y0 * choice.units / units / self._accuracy, 1.0)
        if self._arc is not None:
            engine.on_backend("inverses", partial(self._rehearse, self._arc))

    def _rough_arc(self) -> Arc | None:
        """A large problem's arc in a small truncation, which tells for little whether it is too long."""
        choices, near = self._plan.choices, self._start.front
        if choices.layout(choices.tolerances, self._spectrum, near).unknowns.size <= _REHEARSED:
            return None
        layout = Tolerances.rough().layout(self._spectrum, near, choices.nu)
        solve = partial(self._plan.track.arc, self._start, self._end, _ROUGH_DEGREE, layout, None)
        arc = self._engine.on_backend("nodes", solve)
        self._degrees(arc, _accuracy(choices.tolerances))
        return arc

    def _rehearse(self, rough: Arc, backend: Backend) -> None:
        """Choose the degrees on the rough arc, so that the true one is solved and inverted only once."""
        degree, inverse_degree = self._degrees(rough, self._accuracy)
        segment = self._cut(rough, rough.layout, rough.degree, inverse_degree)
        while better := self._previewed(segment, approximate_inverse(segment, backend), backend):
            segment = better
        self._first_degree, self._previews = degree + 2, _PREVIEWS

    def _solve(self, degree: int) -> Arc:
        """The arc, with at least this degree, and with every mode that the tolerances keep."""
        choices, arc, near = self._plan.choices, self._arc, self._start.front
        layout = choices.layout(self._tolerances, self._spectrum, near)
        if arc is None or arc.degree < degree or union([layout, arc.layout]) != arc.layout:
            roomy = union([layout, choices.layout(self._tolerances.halved(), self._spectrum, near)])
            solve = partial(
                self._plan.track.arc,
                self._start,
                self._end,
                max(degree, arc.degree if arc else 0),
                roomy,
                arc,
            )
            arc = self._engine.on_backend("nodes", solve, device_memory_needed(roomy.unknowns.size, degree))
            self._arc, self._spectrum = arc, self._spectrum | arc.spectrum
        return arc

    def _with_degrees(self, segment: Segment[Connection], inverse_degree: int) -> Segment[Connection]:
        inverse_degree = self._settings.inverse_degree or min(inverse_degree, 60)
        cut_degree = self._settings.cut_degree or min(inverse_degree + self._more_cut, 64)
        return replace(segment, inverse_degree=inverse_degree, cut_degree=cut_degree)

    def _degrees(self, arc: Arc, accuracy: float) -> tuple[int, int]:
        """Of x̄(s) and of A(s)."""
        nu = self._plan.choices.nu
        degree = self._settings.degree or _degree_for(arc.decay(nu, self._slack), max(accuracy, 1e-12))
        inverse_degree = _degree_for(arc.decay(nu), _INVERSE_ACCURACY) + self._more_inverse
        self._require_short(degree, inverse_degree)
        return min(degree, 64), inverse_degree

    def _require_short(self, degree: int, inverse_degree: int) -> None:
        chosen = self._settings.degree or self._settings.segments
        if not chosen and (degree > _HIGHEST_DEGREE or inverse_degree > 16):
            raise _TooLong

    def _segment(self) -> Segment[Connection]:
        first = self._solve(self._settings.degree or self._first_degree)
        degree, inverse_degree = self._degrees(first, self._accuracy)
        arc = self._solve(degree)
        layout = self._plan.choices.layout(self._tolerances, self._spectrum, self._start.front)
        return self._cut(arc, layout, degree, inverse_degree)

    def _cut(self, arc: Arc, layout: Layout, degree: int, inverse_degree: int) -> Segment[Connection]:
        choices, near = self._plan.choices, self._start.front
        nodes = resampled(layout.unknowns.convert(arc.nodes, arc.layout.unknowns), degree)
        nodes[[0, -1], : len(near.scalars)] = near.scalars, self._end.front.scalars
        eta, problem = blend(self._start.eta, self._end.eta, degree), near.in_layout(layout).problem
        return self._with_degrees(Segment(problem, choices.nu.weights, nodes, eta, 0, 0), inverse_degree)

    def _refine(self, diagnosis: Diagnosis) -> None:
        bounds = diagnosis.bounds
        if not diagnosis.z_fails and diagnosis.cost_of(bounds.z0.value) > _SKEWED:
            self._more_inverse, diagnosis = self._more_inverse + 2, diagnosis.with_z0(0 * bounds.z0.value)
        self._tolerances = diagnosis.tightened(self._tolerances)
        more = _more_degrees(spectral_radius(bounds.z0_product.value), bounds.segment.inverse_degree)
        self._more_inverse += more or (diagnosis.z_fails and not diagnosis.z1_fails)
        self._more_cut += spectral_radius(bounds.z0_rest.value) > 0.1 * 2**more
        if not diagnosis.z_fails and diagnosis.interpolation_fails:
            self._accuracy /= float(np.clip(4 * diagnosis.excess(bounds.y0_finite.value), 10, 1e3))

    def _previewed(
        self, segment: Segment[Connection], inverse: Array, backend: Backend
    ) -> Segment[Connection] | None:
        """The segment with a higher degree of A, if that is sure to be needed. The bounds cost far more."""
        self._previews += 1
        if self._settings.inverse_degree or self._previews > _PREVIEWS:
            return None
        root = spectral_radius(z0 := defect_at_ends(segment, inverse, backend))
        if _HOPELESS < root < np.inf:
            more = _more_degrees(root, segment.inverse_degree)
        elif root < 1 and self._point.cost_of(z0) > max(_SKEWED, self._point.margin / _THIN):
            more = 2
        elif root < 1 and self._point.root < _ROOT < self._point.with_z0(_REST * z0).root:
            more = 1
        else:
            return None
        self._more_inverse += more
        self._require_short(segment.degree, segment.inverse_degree + more)
        return self._with_degrees(segment, segment.inverse_degree + more)

    def _bounds(self, segment: Segment[Connection], reach: Bound) -> SegmentBounds[Connection]:
        try:
            return self._engine.bounds(segment, reach, improved=self._previewed)
        except NotProved as failure:
            if failure.stage != "functions":
                raise
            # The middle front had its functions enclosed, so a shorter arc may have too.
            raise _Unmet(failure) from None

    def proved(self) -> Proved:
        """The first candidate that closes with room to spare, or else the last that closes at all."""
        near, mu = self._start.front, self._settings.mu
        closing, tried, reach = None, None, reach_near(near, self._point.choice)
        for _ in range(ATTEMPTS):
            segment = self._segment()
            if _choices(segment) != tried:
                bounds = self._bounds(segment, reach)
                diagnosis = Diagnosis(
                    bounds, _MARGINS[segment.problem.unknowns.size > LARGE], _ROOT, self._plan.choices.error
                )
            closing, tried = diagnosis if diagnosis.closes else closing, _choices(diagnosis.bounds.segment)
            if diagnosis.passes or not diagnosis.finite:
                break
            self._refine(diagnosis)
            self._previews = 0
        if closing is None or closing.choice is None:
            cause = f"near {value_of(near.system, near['alpha'])}, {diagnosis}"
            raise _Unmet(NotProved("bounds", cause, ADVICE))
        return Proved(closing.bounds, (Weighing(closing.bounds).given(mu) if mu else closing.choice).radii)


@np.errstate(all="ignore")
def prove_arc(job: tuple[Plan, int], engine: Engine) -> list[Proved]:
    """The segments that cover one arc of a plan: one, or more if it had to be split."""
    plan, number = job
    chosen = plan.choices.settings.segments

    def between(start: Joint, end: Joint, splits: int) -> list[Proved]:
        middle = engine.on_backend("nodes", partial(plan.track.joint, (start.at + end.at) / 2))
        try:
            return [_Attempts(plan, engine, (start, middle, end)).proved()]
        except (_TooLong, Diverged):
            if splits == _SPLITS or chosen:
                raise
        except _Unmet as failure:
            # Shorter arcs have tighter bounds, but not beyond those of a single front.
            if splits >= (_SPLITS_FOR_BOUNDS if plan.closed else 1) or chosen:
                raise failure.args[0] from None
        return between(start, middle, splits + 1) + between(middle, end, splits + 1)

    try:
        return between(plan.joints[number], plan.joints[number + 1], 0)
    except (_TooLong, Diverged):
        near = plan.joints[number].front
        cause = (
            f"near {value_of(near.system, near['alpha'])} the curve bends too sharply for a polynomial in s"
        )
        raise NotProved("segments", cause, "More segments in [proof] may help.") from None
