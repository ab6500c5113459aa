"""Proving one arc of a curve: choose, bound, and refine what fails."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial, reduce
from operator import or_

import numpy as np

from snakeproof.accel.curves.arcs import Arc, Joint, blend
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.spectrum import union
from snakeproof.accel.tuning.degrees import ROOT, Degrees, TooLong, require_short
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.accel.tuning.weights import Weighing
from snakeproof.bridge.execution.engine import Engine, device_memory_needed
from snakeproof.bridge.pipeline.plan import ADVICE, ATTEMPTS, LARGE, Plan, reach_near
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.failure import FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import Layout

_ROUGH_DEGREE, _FIRST_DEGREE = 14, 18
_MARGINS = {False: 5, True: 2.2}
"""The margin that ends the attempts. A large problem gets less."""
_REHEARSED = 1300
"""With more unknowns, the degrees are chosen in a small truncation first."""
_SPLITS, _SPLITS_FOR_BOUNDS = 7, 3


@dataclass(frozen=True)
class Proved:
    bounds: SegmentBounds[Connection]
    radii: Radii


class _Unmet(Exception):
    """No attempt has closed. The argument is the failure to report if shorter arcs do no better."""


def _choices(segment: Segment[Connection]) -> tuple[Layout, int, int, int]:
    return segment.problem.layout, segment.degree, segment.inverse_degree, segment.cut_degree


class _Attempts:
    """Successive candidates for one arc, each refined by what failed in the last."""

    def __init__(self, plan: Plan, engine: Engine, joints: tuple[Joint, Joint, Joint]) -> None:
        self._plan, self._engine, self._settings = plan, engine, plan.choices.settings
        self._start, self._middle, self._end = joints
        self._spectrum = reduce(or_, (joint.spectrum for joint in joints))
        self._arc, self._first_degree = self._rough_arc(), _FIRST_DEGREE
        self._tolerances, point = plan.choices.calibrated(engine, self._middle)
        self._degrees = Degrees(plan.choices.nu, self._settings, self._tolerances, point, self._start.front)
        self._reach = reach_near(self._start.front, point.choice)
        self._rehearsed = self._arc is not None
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
        require_short(arc, choices.nu, self._settings, choices.tolerances)
        return arc

    def _rehearse(self, rough: Arc, backend: Backend) -> None:
        """Choose the degrees on the rough arc, so that the true one is solved and inverted only once."""
        degree, inverse_degree = self._degrees.of(rough)
        segment = self._cut(rough, rough.layout, rough.degree, inverse_degree)
        self._degrees.previewed(segment, partial(approximate_inverse, backend=backend), backend)
        self._first_degree = degree + 2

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

    def _segment(self) -> Segment[Connection]:
        first = self._solve(self._settings.degree or self._first_degree)
        degree, inverse_degree = self._degrees.of(first)
        arc = self._solve(degree)
        layout = self._plan.choices.layout(self._tolerances, self._spectrum, self._start.front)
        return self._cut(arc, layout, degree, inverse_degree)

    def _cut(self, arc: Arc, layout: Layout, degree: int, inverse_degree: int) -> Segment[Connection]:
        choices, near = self._plan.choices, self._start.front
        nodes = resampled(layout.unknowns.convert(arc.nodes, arc.layout.unknowns), degree)
        nodes[[0, -1], : len(near.scalars)] = near.scalars, self._end.front.scalars
        eta, problem = blend(self._start.eta, self._end.eta, degree), near.in_layout(layout).problem
        return self._degrees.given(Segment(problem, choices.nu, nodes, eta, 0, 0), inverse_degree)

    def _bounds(self, segment: Segment[Connection], preview: bool) -> SegmentBounds[Connection]:
        try:
            return self._engine.bounds(
                segment, self._reach, preview=self._degrees.previewed if preview else None
            )
        except NotProved as failure:
            if not isinstance(failure, FunctionNotEnclosed):
                raise
            # The middle front had its functions enclosed, so a shorter arc may have too.
            raise _Unmet(failure) from None

    def proved(self) -> Proved:
        """The first candidate that closes with room to spare, or else the last that closes at all."""
        near, mu = self._start.front, self._settings.mu
        closing, tried = None, None
        for attempt in range(ATTEMPTS):
            segment = self._segment()
            if _choices(segment) != tried:
                bounds = self._bounds(segment, preview=attempt > 0 or not self._rehearsed)
                diagnosis = Diagnosis(
                    bounds, _MARGINS[segment.problem.unknowns.size > LARGE], ROOT, self._plan.choices.error
                )
            closing, tried = diagnosis if diagnosis.closes else closing, _choices(diagnosis.bounds.segment)
            if diagnosis.passes or not diagnosis.finite:
                break
            self._tolerances = self._degrees.raise_for(diagnosis).tightened(self._tolerances)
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
        except (TooLong, Diverged):
            if splits == _SPLITS or chosen:
                raise
        except _Unmet as failure:
            # Shorter arcs have tighter bounds, but not beyond those of a single front.
            if splits >= (_SPLITS_FOR_BOUNDS if plan.closed else 1) or chosen:
                raise failure.args[0] from None
        return between(start, middle, splits + 1) + between(middle, end, splits + 1)

    try:
        return between(plan.joints[number], plan.joints[number + 1], 0)
    except (TooLong, Diverged):
        near = plan.joints[number].front
        cause = (
            f"near {value_of(near.system, near['alpha'])} the curve bends too sharply for a polynomial in s"
        )
        raise NotProved("segments", cause, "More segments in [proof] may help.") from None
