"""Proving one arc of the loop: choose, bound, and refine what fails."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_

import numpy as np

from accel.arcs import Arc, Joint, Track, blend
from accel.diagnosis import Diagnosis
from accel.front import Front, resampled
from accel.newton import Diverged
from accel.settings import Settings
from accel.spectrum import Spectrum, require_size, spectral_radius
from accel.tuning import Tolerances
from accel.weights import Weighing
from bridge.claims import leading_digit
from bridge.engine import Engine
from rigorous.bounds import SegmentBounds
from rigorous.failure import NotProved
from rigorous.layout import BLOCKS, Layout
from rigorous.norms import Nu
from rigorous.rounding import Array, Bound
from rigorous.segment import Radii, Segment

_FIRST_DEGREE, _HIGHEST_DEGREE = 18, 30
_ATTEMPTS, _SPLITS = 7, 6
_MOST_DIGITS = 11
"""Beyond these, rounding errors decide the enclosures, and larger truncations do not help."""
_REACH = 1e-3
"""Z2 is bounded within this distance of x̄, in the blocks' units."""
_ADVICE = "A smaller roll_scale or stable_scale, or other weights, in [proof] may help."


@dataclass(frozen=True)
class Proved:
    bounds: SegmentBounds
    radii: Radii


@dataclass(frozen=True)
class Plan:
    """What the proofs of all arcs share. Arc k runs from joints[k] to joints[k + 1]."""

    fronts: tuple[Front, ...]
    joints: tuple[Joint, ...]
    nu: Nu
    tolerances: Tolerances
    settings: Settings

    @cached_property
    def track(self) -> Track:
        return Track(self.fronts)

    @cached_property
    def alpha_error(self) -> float:
        """How near the true alpha must be known to lie to the computed one."""
        size = max(abs(front["alpha"]) for front in self.fronts)
        if self.settings.digits is None:
            return 1e-6 * size
        return 10.0 ** (leading_digit(size) - min(self.settings.digits, _MOST_DIGITS)) / 4

    def layout(self, tolerances: Tolerances, spectrum: Spectrum, near: Front) -> Layout:
        automatic = tolerances.layout(spectrum, near.gauge, self.nu, near.layout.orientable)
        layout = self.settings.layout(automatic)
        require_size(layout, "bounds", near["alpha"])
        return layout


def _bounds(engine: Engine, near: Front, segment: Segment) -> SegmentBounds:
    reach = Bound.of([_REACH * near.units[block] for block in BLOCKS])
    return engine.bounds(near.system, near.gauge, segment, reach)


def _calibrated(plan: Plan, engine: Engine, joint: Joint) -> Tolerances:
    """Tolerances under which the proof of this one front closes easily. That is cheap to try."""
    tolerances, front, tried = plan.tolerances, joint.front, None
    for _ in range(_ATTEMPTS):
        layout = plan.layout(tolerances, joint.spectrum, front)
        if layout != tried:
            point = Segment(layout, plan.nu, front.in_layout(layout).x[None], joint.eta[None], 0, 0)
            diagnosis = Diagnosis(_bounds(engine, front, point), 100, 0.6, plan.alpha_error / 5)
        if diagnosis.passes or not diagnosis.finite:
            break
        tolerances, tried = diagnosis.tightened(tolerances), layout
    return tolerances


def make_plan(fronts: tuple[Front, ...], settings: Settings, engine: Engine) -> Plan:
    """Cut the loop, and choose one ν for all of it from trials at a few joints."""
    try:
        with engine.stopwatch.stage("nodes"):
            joints = Track(fronts).joints(settings.segments)
    except Diverged:
        raise NotProved("segments", "Newton's method fails at full accuracy", _ADVICE) from None
    spectrum, gauge = reduce(or_, (joint.spectrum for joint in joints)), fronts[0].gauge
    plan = Plan(fronts, tuple(joints), settings.nu(Tolerances().nu(spectrum, gauge)), Tolerances(), settings)
    trials = [_calibrated(plan, engine, joint) for joint in joints[: -1 : max(1, len(joints) // 4)]]
    nu = settings.nu(Tolerances.pick(min, trials).nu(spectrum, gauge))
    return replace(plan, nu=nu, tolerances=Tolerances.pick(max, trials))


def _degree_for(decay: Array, accuracy: float) -> int:
    """The degree whose next coefficient is below `accuracy`, extrapolating if there is none."""
    if decay[-1] < accuracy:
        return max(int(np.flatnonzero(decay >= accuracy).max(initial=0)), 3)
    half = len(decay) // 2
    rate = np.log(decay[-1 - half] / decay[-1]) / half
    return len(decay) - 1 + int(np.log(decay[-1] / accuracy) / max(rate, 1e-3))


class _TooLong(Exception):
    """The arc needs too high a degree in s."""


def _prove_whole(plan: Plan, engine: Engine, start: Joint, end: Joint, tolerances: Tolerances) -> Proved:
    settings, arc, near = plan.settings, None, start.front
    accuracy, more_inverse, more_cut = 10 * min(tolerances.residual.values()), 0, 1
    fallback, tried = None, None

    def solved(previous: Arc | None) -> tuple[Arc, int]:
        """An arc of at least the degree that `accuracy` asks for, and that degree."""
        with engine.stopwatch.stage("nodes"):
            arc = previous or plan.track.arc(start, end, settings.degree or _FIRST_DEGREE)
            degree = settings.degree or _degree_for(arc.decay(plan.nu), max(accuracy, 1e-12))
            if degree > _HIGHEST_DEGREE and not settings.degree:
                raise _TooLong
            return (arc if degree <= arc.degree else plan.track.arc(start, end, degree)), degree

    for _ in range(_ATTEMPTS):
        arc, degree = solved(arc)
        layout = plan.layout(tolerances, arc.spectrum, near)
        inverse_degree = settings.inverse_degree or _degree_for(arc.decay(plan.nu), 3e-4) - 1 + more_inverse
        cut_degree = settings.cut_degree or inverse_degree + more_cut
        if inverse_degree > 20 and not settings.inverse_degree:
            raise _TooLong
        if tried != (tried := (layout, degree, inverse_degree, cut_degree)):
            nodes = resampled(layout.unknowns.convert(arc.nodes, arc.layout.unknowns), degree)
            eta = blend(start.eta, end.eta, degree)
            bounds = _bounds(engine, near, Segment(layout, plan.nu, nodes, eta, inverse_degree, cut_degree))
            diagnosis = Diagnosis(bounds, 10, 0.85, plan.alpha_error)
        if diagnosis.closes:
            fallback = diagnosis
        if diagnosis.passes or not diagnosis.finite:
            break
        tolerances = diagnosis.tightened(tolerances)
        if diagnosis.z_fails:
            more_inverse += 2 * (spectral_radius(bounds.z0_product.value) > 0.1)
            more_cut += 2 * (spectral_radius(bounds.z0_rest.value) > 0.1)
            more_inverse += not diagnosis.z1_fails and spectral_radius(bounds.z0.value) < 0.2
        elif diagnosis.interpolation_fails:
            accuracy /= float(np.clip(4 * diagnosis.excess(bounds.y0_finite.value), 10, 1e3))
    if fallback is None or fallback.choice is None:
        raise NotProved("bounds", f"near alpha = {near['alpha']:.6g}, {diagnosis}", _ADVICE)
    choice = Weighing(fallback.bounds).given(settings.mu) if settings.mu else fallback.choice
    return Proved(fallback.bounds, choice.radii)


@np.errstate(all="ignore")
def prove_arc(job: tuple[Plan, int], engine: Engine) -> list[Proved]:
    """The segments that cover one arc of a plan: one, or more if it had to be split."""
    plan, number = job

    def between(start: Joint, end: Joint, splits: int) -> list[Proved]:
        with engine.stopwatch.stage("nodes"):
            middle = plan.track.joint((start.at + end.at) / 2)
        try:
            return [_prove_whole(plan, engine, start, end, _calibrated(plan, engine, middle))]
        except (_TooLong, Diverged):
            if splits == _SPLITS or plan.settings.segments:
                raise
        return between(start, middle, splits + 1) + between(middle, end, splits + 1)

    try:
        return between(plan.joints[number], plan.joints[number + 1], 0)
    except (_TooLong, Diverged):
        alpha = plan.joints[number].front["alpha"]
        cause = f"near alpha = {alpha:.6g} the loop bends too sharply for a polynomial in s"
        raise NotProved("segments", cause, "More segments in [proof] may help.") from None
