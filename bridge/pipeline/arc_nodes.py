"""Solving one arc at its nodes, and cutting from the solution the segment that a trial asks for."""

from __future__ import annotations

from functools import partial
from typing import Generic

from snakeproof.accel.curves.arcs import Arc, Joint, Track, blend
from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.points.spectrum import union
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.degrees import Degrees
from snakeproof.accel.tuning.tolerances import ROUGH
from snakeproof.accel.tuning.trial import Trial
from snakeproof.bridge.execution.engine import Engine, device_memory_needed
from snakeproof.rigorous.contraction.segment import Problem, Segment
from snakeproof.rigorous.problems.layout import Layout

_ROUGH_DEGREE = 14
"""A rehearsal solves the arc at the nodes of this degree."""


class ArcNodes(Generic[Problem]):
    """The solution along one arc. It is kept, and solved again only for more modes or a higher degree.

    Whatever solves raises `Diverged` if Newton's method fails.
    """

    def __init__(
        self,
        track: Track[Problem],
        start: Joint[Problem],
        middle: Joint[Problem],
        end: Joint[Problem],
        engine: Engine,
    ) -> None:
        self._track = track
        self._start = start
        self._end = end
        self._engine = engine
        self._spectrum = start.spectrum | middle.spectrum | end.spectrum
        """The largest modes of all the points of the arc that have been solved accurately."""
        self._arc: Arc | None = None

    def layout(self, choices: Choices) -> Layout:
        """Return the truncation that these choices ask of the arc, as far as its modes are known."""
        return choices.layout(self._spectrum, self._start.point)

    def solve_roughly(self, choices: Choices) -> Arc:
        """Return the arc in a truncation too small for a proof. It is the guess for the next solution."""
        layout = ROUGH.layout(self._spectrum, self._start.point, choices.nu)
        solve = partial(self._track.arc, self._start, self._end, _ROUGH_DEGREE, layout, None)
        arc = self._engine.on_backend("nodes", solve)
        self._arc = arc
        return arc

    def segment(self, trial: Trial[Problem]) -> Segment[Problem]:
        """Return the segment with the truncation and the degrees that the trial asks for.

        Raises `TooLong` if those degrees are too high.
        """
        choices = trial.choices
        measured = self._solved(choices, choices.settings.degree or trial.solving_degree)
        degrees = trial.degrees_on(measured)
        arc = self._solved(choices, degrees.curve)
        return self.cut(trial, arc, self.layout(choices), degrees)

    def cut(self, trial: Trial[Problem], arc: Arc, layout: Layout, degrees: Degrees) -> Segment[Problem]:
        """Return the solved arc as a segment in this truncation and with these degrees."""
        start = self._start.point
        nodes = resampled(layout.unknowns.convert(arc.nodes, arc.layout.unknowns), degrees.curve)
        # Two segments join only if they have exactly the same scalars and η at their joint.
        nodes[0, : len(start.scalars)] = start.scalars
        nodes[-1, : len(start.scalars)] = self._end.point.scalars
        eta = blend(self._start.eta, self._end.eta, degrees.curve)
        segment = Segment(start.in_layout(layout).problem, trial.choices.nu, nodes, eta, 0, 0)
        return trial.with_inverse_degree(segment, degrees.inverse)

    def _solved(self, choices: Choices, degree: int) -> Arc:
        """Return the arc with at least this degree, and with every mode that the choices keep."""
        layout = self.layout(choices)
        last = self._arc
        if last is not None and last.degree >= degree and union([layout, last.layout]) == last.layout:
            return last
        # Some spare modes save solving again when the tolerances are tightened a little.
        roomy = union([layout, self.layout(choices.with_tolerances(choices.tolerances.halved()))])
        solving_degree = degree if last is None else max(degree, last.degree)
        solve = partial(self._track.arc, self._start, self._end, solving_degree, roomy, last)
        arc = self._engine.on_backend("nodes", solve, device_memory_needed(roomy.unknowns.size, degree))
        self._arc = arc
        self._spectrum |= arc.spectrum
        return arc
