"""The bifurcation diagram of a report: the branches of a proved loop, within the numerical diagram.

The mark of what is proved is drawn along the certificate's own states, and never along a computed branch.
So it does not depend on how the two are matched. Matching only decides a curve's colour and its line.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch
from snakeproof.accel.branches.data import BifurcationDiagram, Branch
from snakeproof.accel.branches.half_length import half_length
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.reports.curves import Curve, Scene, Stretch, colour_of_even, smooth_stretches
from snakeproof.reports.diagram_data import scene_of
from snakeproof.reports.tables import FigureTable
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.certificate.verdict import Theorem

_SAME_PLACE = 0.006
"""A state lies on a curve if it is this near, in shares of the pinning region and of the greatest norm."""
_LEAST_SHARED = 0.8
"""A computed branch is a stored one if it passes this share of the stored states below its own top."""
_FEWEST_SHARED = 10
_SHOWN_SHARE_OF_NORM = 0.997
"""The diagram ends just below the snakes' last points, so that they run off its top."""
_LEAST_PROVED_SHARE = 0.1
"""It ends lower, with the computed snakes, if the proved part still has this share of its height."""
_STRIDE = 3
"""A norm other than the usual one needs each state's profile, so only one in so many is measured."""
_NO_DIAGRAM = BifurcationDiagram((), None, None, ())


@dataclass(frozen=True)
class _Match:
    """A computed branch that runs along a stored one."""

    branch: Branch
    is_shared: Mask
    """For each stored point, whether the computed branch passes it."""


def _runs(flags: Sequence[bool] | Mask) -> Iterator[tuple[bool, int, int]]:
    """Yield the value, the start and the end of each run of equal flags."""
    start = 0
    for flag, run in groupby(flags):
        end = start + len(list(run))
        yield bool(flag), start, end
        start = end


def stretches(branch: LocalizedBranch) -> Iterator[tuple[bool, Sequence[BranchPoint]]]:
    """Yield the branch's proved and unproved stretches in order, each with whether it is proved.

    An unproved stretch takes in the proved points next to it, so that a drawn curve has no gap. A proved
    stretch holds proved points only.
    """
    for proved, start, end in _runs([point.proved for point in branch.points]):
        yield proved, branch.points[start:end] if proved else branch.points[max(start - 1, 0) : end + 1]


class ProvedDiagram:
    """The stored branches of a theorem, and the numerical diagram if there is one."""

    def __init__(
        self, theorem: Theorem, stored: Sequence[LocalizedBranch], numerical: BifurcationDiagram | None
    ) -> None:
        self.stored = stored
        self.numerical = numerical or _NO_DIAGRAM
        self._theorem = theorem
        self._model = theorem.certificate.model
        self._loop = StoredLoop(theorem.certificate.segments)
        self._width = theorem.claims.alpha_max[1] - theorem.claims.alpha_min[0]
        self._greatest_norm = max(point.norm for branch in stored for point in branch.points)
        self._matches = [self._match("even", branch.points) for branch in stored]

    def _proved_region(self) -> tuple[float, float] | None:
        """Return the inner ends of the enclosures of the loop's extremes, unless those enclosures overlap."""
        _, least = self._theorem.claims.alpha_min
        greatest, _ = self._theorem.claims.alpha_max
        return (least, greatest) if least < greatest else None

    def _in_plane(self, alpha: Any, norm: Any) -> Array:
        """Return a row for each point, in which the whole diagram has about the size 1 both ways."""
        return np.column_stack([np.divide(alpha, self._width), np.divide(norm, self._greatest_norm)])

    def _match(self, kind: str, points: Sequence[BranchPoint]) -> _Match | None:
        """Return the computed branch of this kind that runs along these stored points, if there is one."""
        norms = np.array([point.norm for point in points])
        places = self._in_plane([point.alpha for point in points], norms)
        matches = []
        for branch in self.numerical.branches:
            parts = list(smooth_stretches(branch, "l2")) if branch.kind == kind else []
            if not parts:
                continue
            path = np.concatenate([self._in_plane(part.alpha, part.norm) for part in parts])
            # The samples of the path are farther apart than _SAME_PLACE where the branch is straight.
            spacing = np.median(np.linalg.norm(np.diff(path, axis=0), axis=1))
            distances, _ = KDTree(path).query(places)
            is_shared = distances < _SAME_PLACE + 2 * spacing
            below_top = norms < min(branch.norm.max(), branch.norm[-1] if branch.snaking else np.inf)
            if is_shared.sum() >= max(_FEWEST_SHARED, _LEAST_SHARED * below_top.sum()):
                # The spline strays a little at a sharp fold. The branch still passes all between its ends.
                first, *_, last = np.flatnonzero(is_shared)
                is_shared[first:last] = True
                matches.append(_Match(branch, is_shared | branch.is_closed))
        return max(matches, key=lambda match: match.is_shared.sum(), default=None)

    @property
    def top(self) -> float:
        """The L² norm up to which the figure shows the branches."""
        if not self._theorem.claims.winding:
            return self._greatest_norm
        top = _SHOWN_SHARE_OF_NORM * max(branch.points[-1].norm for branch in self.stored)
        uncomputed = [top]
        for branch, match in zip(self.stored, self._matches, strict=True):
            if match is None:
                return top
            uncomputed += [point.norm for point in branch.points[np.flatnonzero(match.is_shared)[-1] + 1 :]]
        computed_top = min(uncomputed)
        proved_norms = [[point.norm for point in branch.points if point.proved] for branch in self.stored]
        last_start = max(min(norms, default=0.0) for norms in proved_norms)
        return computed_top if last_start < (1 - _LEAST_PROVED_SHARE) * computed_top else top

    def name_and_colour(self, branch: LocalizedBranch) -> tuple[str, str]:
        """Name a stored branch by its centre. Where that does not tell them apart, name it by its peaks."""
        name = f"even, {branch.centre} at the centre"
        if self._theorem.ladders.mirror_images:
            return "even, and its negative", colour_of_even(name)
        are_told_apart = {other.centre for other in self.stored} == {"maximum", "minimum"}
        if not are_told_apart and branch.has_odd_peaks is not None:
            numbers = "1, 3, 5" if branch.has_odd_peaks else "2, 4, 6"
            name = f"even, with {numbers}, … {'dips' if branch.has_dips else 'peaks'}"
        return name, colour_of_even(name)

    def norm_of(self, point: BranchPoint, norm_name: str) -> float:
        """Return a norm of a stored state, as `NORMS` defines it."""
        has_one_component = len(self._model.variables) == 1 and not self._model.is_complex
        if norm_name == "l2" or (norm_name == "l2-all" and has_one_component):
            return point.norm
        if norm_name == "l2-all":
            return float(np.sqrt(point.shape.squared_norms().sum()))
        least, greatest = point.shape.extremes() + self._loop.offset(self._model.equilibrium, point.alpha)[0]
        return float(greatest if norm_name == "max" else least)

    def stretch(self, points: Sequence[BranchPoint], norm_name: str) -> Stretch:
        """Return these stored states as a curve against this norm."""
        if norm_name != "l2":
            points = [*points[:-1:_STRIDE], points[-1]]
        norms = [self.norm_of(point, norm_name) for point in points]
        return Stretch("unknown", np.array([point.alpha for point in points]), np.array(norms))

    def _unshared(self, points: Sequence[BranchPoint], match: _Match | None, norm_name: str) -> list[Stretch]:
        """Return the runs of these points that the matched branch does not pass, as far as they are shown."""
        top = self.top
        is_shared = np.zeros(len(points), dtype=bool) if match is None else match.is_shared
        runs = [points[max(start - 1, 0) : end + 1] for flag, start, end in _runs(is_shared) if not flag]
        shown = [run for run in runs if min(point.norm for point in run[1:] or run) < top]
        return [self.stretch(run, norm_name) for run in shown]

    def is_computed(self, kind: str, points: Sequence[BranchPoint]) -> bool:
        """Return whether a computed branch of this kind runs along these stored points."""
        return self._match(kind, points) is not None

    def uncomputed_stretches(self, kind: str, points: Sequence[BranchPoint], norm_name: str) -> list[Stretch]:
        """Return the parts of a stored curve of this kind that no computed branch passes."""
        match = self._match(kind, points)
        if match is not None and kind == "rung":
            return []
        return self._unshared(points, match, norm_name)

    def _uncomputed_curves(self, norm_name: str) -> Iterator[Curve]:
        """Yield the parts of the stored branches that no computed branch passes."""
        for branch, match in zip(self.stored, self._matches, strict=True):
            yield Curve(
                "even", *self.name_and_colour(branch), self._unshared(branch.points, match, norm_name)
            )

    def _renamed(self, curves: Sequence[Curve]) -> list[Curve]:
        """Give each computed branch the name and the colour of the stored one that it runs along."""
        renamed = []
        for branch, curve in zip(self.numerical.branches, curves, strict=True):
            pairs = zip(self.stored, self._matches, strict=True)
            names = [
                self.name_and_colour(stored) for stored, match in pairs if match and match.branch is branch
            ]
            # Mirror images coincide in the diagram, and then the computed one is named already.
            if names and (curve.name, curve.colour) not in names:
                name, colour = names[0]
                curve = replace(curve, name=name, colour=colour)
            renamed.append(curve)
        return renamed

    def scene(self, norm_name: str) -> Scene:
        """Return what the figure shows, except for the states beside it."""
        scene = scene_of(self._model, self.numerical, norm_name)
        proved = [points for branch in self.stored for is_proved, points in stretches(branch) if is_proved]
        cuts_off = norm_name == "l2" and self._theorem.claims.winding
        return replace(
            scene,
            curves=[*self._renamed(scene.curves), *self._uncomputed_curves(norm_name)],
            overview=self._renamed(scene.overview),
            states=(),
            flat_is_zero=not (self._theorem.claims.flat or any(one.terms for one in self._model.equilibrium)),
            proved=[self.stretch(points, norm_name) for points in proved],
            pinning_region=self._proved_region(),
            top=self.top if cuts_off else None,
        )

    def _rows_below(self, stored: LocalizedBranch, match: _Match | None) -> list[tuple[float, float, float]]:
        """Return the parameter, norm and half-length of each computed state below a stored snake."""
        if match is None or not self._theorem.claims.winding or not match.is_shared[0]:
            return []
        first = stored.points[0]
        branch = match.branch
        distances = np.linalg.norm(
            self._in_plane(branch.alpha - first.alpha, branch.norm - first.norm), axis=1
        )
        gauge = first.shape.front.gauge
        amplitude = 2 * abs(gauge.stable_scale * gauge.stable_level)
        rows = []
        for state, norm in zip(branch.states[: int(distances.argmin())], branch.norm, strict=False):
            length = half_length(self._model, state, amplitude)
            if length > 0:
                rows.append((state.alpha, float(norm), length))
        return [*rows, (first.alpha, first.norm, first.shape.half_length)] if rows else []

    def table(self) -> FigureTable:
        """Return the even branches of the loop, with a part for each proved or unproved stretch."""
        parts = []
        for number, (branch, match) in enumerate(zip(self.stored, self._matches, strict=True), start=1):
            runs = [(False, self._rows_below(branch, match))]
            for proved, points in stretches(branch):
                runs.append(
                    (proved, [(point.alpha, point.norm, point.shape.half_length) for point in points])
                )
            names = {"branch": number, "family": branch.parity + 1, "centre": branch.centre}
            for proved, rows in runs:
                if rows:
                    columns = zip(("alpha", "norm", "half_length"), np.transpose(rows), strict=True)
                    parts.append(names | {"proved": int(proved), **dict(columns)})
        return FigureTable(parts)
