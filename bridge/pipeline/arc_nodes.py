"""Solving one arc at its nodes, and cutting from the solution the segment that a trial asks for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Generic

from snakeproof.accel.curves.arcs import Arc, Joint, Track, blend
from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.points.half_turn import is_symmetric
from snakeproof.accel.points.spectrum import intersection, union
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.degrees import Degrees, degrees_for, matching_accuracy
from snakeproof.accel.tuning.tolerances import ROUGH
from snakeproof.accel.tuning.trial import Trial
from snakeproof.bridge.execution.progress import Stopwatch
from snakeproof.rigorous.contraction.segment import Problem, Segment
from snakeproof.rigorous.problems.layout import ROLL, Layout, Nu
from snakeproof.rigorous.theorems.odd_states import even_modes

_ROUGH_DEGREE = 14
"""A rehearsal solves the arc at the nodes of this degree."""
_NEARLY_ALL = 0.99
"""If a solution holds this share of the wanted unknowns, the others are not worth solving again."""


class ArcNodes(Generic[Problem]):
    """The solution along one arc. It is kept, and solved again only for more modes or a higher degree.

    Whatever solves raises `Diverged` if Newton's method fails.
    """

    def __init__(
        self,
        track: Track[Problem],
        joints: Sequence[Joint[Problem]],
        stopwatch: Stopwatch,
    ) -> None:
        """Prepare the arc from the first of the `joints` to the last. All of them show its modes."""
        self._track = track
        self._start = joints[0]
        self._end = joints[-1]
        self._stopwatch = stopwatch
        self._spectrum = reduce(or_, (joint.spectrum for joint in joints))
        """The largest modes of all the points of the arc that have been solved accurately."""
        self._arc: Arc | None = None

    def layout(self, choices: Choices) -> Layout:
        """Return the truncation that these choices ask of the arc, as far as its modes are known."""
        return choices.layout(self._spectrum, self._start.point)

    def solve_roughly(self, choices: Choices) -> tuple[Arc, Degrees]:
        """Return the arc in a truncation too small for a proof, and the degrees that its decay suggests.

        It is the guess for the next solution. Raises `TooLong` if those degrees are too high. They allow no
        slack: in doubt, an arc is too long.
        """
        layout = ROUGH.layout(self._spectrum, self._start.point, choices.nu)
        with self._stopwatch.stage("nodes"):
            arc = self._track.arc(self._start, self._end, _ROUGH_DEGREE, layout, None)
        self._arc = arc
        return arc, degrees_for(arc, choices, matching_accuracy(choices, layout))

    def segment(self, trial: Trial[Problem]) -> Segment[Problem]:
        """Return the segment with the truncation and the degrees that the trial asks for.

        Raises `TooLong` if those degrees are too high.
        """
        choices = trial.choices
        measured = self._solved(choices, choices.settings.degree or trial.solving_degree)
        degrees = trial.degrees_on(measured)
        arc = self._solved(choices, degrees.curve)
        layout = self._held(arc, choices) or self.layout(choices)
        return trial.with_inverse_degree(self.cut(arc, layout, choices.nu, degrees.curve), degrees.inverse)

    def cut(self, arc: Arc, layout: Layout, nu: Nu, degree: int) -> Segment[Problem]:
        """Return the solved arc as a segment in this truncation and of this degree. A(s) has none yet."""
        start = self._start.point
        nodes = resampled(layout.unknowns.convert(arc.nodes, arc.layout.unknowns), degree)
        # Two segments join only if they have exactly the same scalars and η at their joint.
        nodes[0, : len(start.scalars)] = start.scalars
        nodes[-1, : len(start.scalars)] = self._end.point.scalars
        if is_symmetric(start):
            nodes[:, even_modes(layout, ROLL)] = 0.0
        eta = blend(self._start.eta, self._end.eta, degree)
        return Segment(start.in_layout(layout).problem, nu, nodes, eta, 0, 0)

    def _held(self, arc: Arc, choices: Choices) -> Layout | None:
        """Return the part of the wanted truncation that the arc holds, if that is all or nearly all of it."""
        wanted = self.layout(choices)
        held = intersection(wanted, arc.layout)
        return held if held.unknowns.size >= _NEARLY_ALL * wanted.unknowns.size else None

    def _solved(self, choices: Choices, degree: int) -> Arc:
        """Return the arc with at least this degree, and with the modes that the choices keep."""
        layout = self.layout(choices)
        last = self._arc
        if last is not None and last.degree >= degree and self._held(last, choices):
            return last
        # Some spare modes save solving again when the tolerances are tightened a little.
        roomy = union([layout, self.layout(choices.with_tolerances(choices.tolerances.halved()))])
        solving_degree = degree if last is None else max(degree, last.degree)
        with self._stopwatch.stage("nodes"):
            arc = self._track.arc(self._start, self._end, solving_degree, roomy, last)
        self._arc = arc
        self._spectrum |= arc.spectrum
        return arc
