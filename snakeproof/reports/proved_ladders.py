"""The odd snakes, the rungs and the stretches of a theorem, as marks in the diagram of a report.

As for the even snakes, each mark is drawn along the certificate's own states.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from snakeproof.accel.branches.branch import ProvedArc
from snakeproof.accel.branches.ladder_branches import proved_rungs, proved_stretches
from snakeproof.accel.branches.loop_branches import odd_arcs
from snakeproof.reports.curves import Curve, Scene, Stability, name_and_colour_of_kind
from snakeproof.reports.proved_diagram import ProvedDiagram
from snakeproof.reports.tables import FigureTable
from snakeproof.rigorous.certificate.verdict import Theorem

_MOST_CUT = 0.08
"""The figure loses at most this share of its height, so as to end with the computed curves."""


def _stability_of(arc: ProvedArc) -> Stability:
    if arc.stable is None:
        return "unknown"
    return "stable" if arc.stable else "unstable"


def _top_of_computed(top: float, uncomputed: Sequence[Curve]) -> float:
    """Return where the figure ends: below these curves if they are only at its very top, or at `top`."""
    lowest = min((float(part.norm.min()) for curve in uncomputed for part in curve.stretches), default=top)
    return min(lowest, top) if lowest > (1 - _MOST_CUT) * top else top


class ProvedLadders:
    """What a theorem proves beyond the existence of its even states, within the diagram of those."""

    def __init__(self, theorem: Theorem, diagram: ProvedDiagram) -> None:
        self._theorem = theorem
        self._diagram = diagram

    @cached_property
    def curves(self) -> list[ProvedArc]:
        """The proved parts of the odd snakes or isolas and the proved rungs, up to the figure's top."""
        top = self._diagram.top
        return [*odd_arcs(self._theorem, top), *filter(self._is_shown, proved_rungs(self._theorem, top))]

    def _is_shown(self, rung: ProvedArc) -> bool:
        """Return whether the rung ends on drawn snakes. One that leaves the top does so if it is computed."""
        if max(point.norm for point in rung.points) <= self._diagram.top:
            return True
        return self._diagram.is_computed("rung", rung.points)

    @cached_property
    def stretches(self) -> list[ProvedArc]:
        """The arcs of the snakes whose stability is proved."""
        return list(proved_stretches(self._theorem))

    def _uncomputed_curves(self, norm_name: str) -> Iterator[Curve]:
        """Yield the parts of the proved curves that the numerical diagram lacks."""
        for arc in self.curves:
            stretches = self._diagram.uncomputed_stretches(arc.kind, arc.points, norm_name)
            yield Curve(arc.kind, *name_and_colour_of_kind(arc.kind), stretches)

    def added_to(self, scene: Scene) -> Scene:
        """Return the scene of the even states with these marks."""
        norm_name = scene.norm_name
        marks = [
            replace(self._diagram.stretch(arc.points, norm_name), stability=_stability_of(arc))
            for arc in (*self.curves, *self.stretches)
        ]
        uncomputed = list(self._uncomputed_curves(norm_name))
        top = None if scene.top is None else _top_of_computed(scene.top, uncomputed)
        return replace(scene, curves=[*scene.curves, *uncomputed], proved_ladders=marks, top=top)

    def table(self) -> FigureTable:
        """Return a part for each marked arc. Its column `stability` is "unknown" unless that is proved."""
        parts = []
        for number, arc in enumerate((*self.curves, *self.stretches), start=1):
            rows = [(point.alpha, point.norm, point.shape.half_length) for point in arc.points]
            columns = zip(("alpha", "norm", "half_length"), np.transpose(rows), strict=True)
            parts.append({"arc": number, "kind": arc.kind, "stability": _stability_of(arc), **dict(columns)})
        return FigureTable(parts)
