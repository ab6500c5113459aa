"""`trace`: the curve of fronts in floating point, whether or not it closes. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.points.scales import bundle_modes
from snakeproof.api.seeds import Start, StoredSeed
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.loop_trace import FrontCurve, find_curve
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.results.loop import column_name
from snakeproof.rigorous.arithmetic.rounding import Array, Indices
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Location, Source, load

_ROLL = ("phase", "period", "multiplier", "amplitude")


@dataclass(frozen=True, eq=False)
class Trace:
    """A numerical curve of fronts. Get one from `trace`. The arrays are empty if no front was found."""

    parameter: str
    """The name of what `alpha` holds."""
    closed: bool
    reasons: list[str]
    """Why the curve was lost at its first and at its last row, or why there is none."""
    step: Indices
    """Counted from the first front, and negative behind it. A closed curve ends on that front again."""
    alpha: Array
    phase: Array
    period: Array
    multiplier: Array
    amplitude: Array
    """Half the range of the first variable on the roll."""
    files: tuple[str, ...] = ()

    @property
    def winding(self) -> int | None:
        return round((self.phase[-1] - self.phase[0]) / (2 * np.pi)) if self.closed else None

    def as_dict(self) -> dict[str, Any]:
        """What `trace --json` prints."""
        arrays = {key: getattr(self, key).tolist() for key in ("step", "alpha", *_ROLL)}
        facts = {key: getattr(self, key) for key in ("parameter", "closed", "winding", "reasons")}
        return facts | arrays | {"files": list(self.files)}

    @one_at_a_time
    def save(self, folder: Location) -> list[Path]:
        """Write curve.csv, curve.pdf and curve.png into `folder`, if there is a curve."""
        from snakeproof.reports.plots import draw_curve  # Matplotlib is slow to import.

        if not self.step.size:
            return []
        require_folder(folder := Path(folder))
        columns = {name: getattr(self, name) for name in _ROLL}
        header = ["step", column_name(self.parameter, ("step", *_ROLL)), *_ROLL]
        rows = zip(*(values.tolist() for values in (self.step, self.alpha, *columns.values())), strict=True)
        return [
            write_csv(folder / "curve.csv", [header, *rows]),
            *draw_curve(folder, self.parameter, self.alpha, columns, int(-self.step[0]), self.closed),
        ]

    def __str__(self) -> str:
        if not self.step.size:
            return "\n\n".join(["There is no curve to trace.", *self.reasons])
        low, high = (shown(end, np.ptp(self.alpha), 4) for end in (self.alpha.min(), self.alpha.max()))
        shape = f"closes, with winding {self.winding}" if self.closed else "does not close"
        summary = (
            f"The curve of fronts {shape} (numerical, unproved).\n"
            f"In {len(self.step)} points, {self.parameter} runs from about {low} to {high}."
        )
        ends = [f"At its {end} row, {why}" for end, why in zip(("first", "last"), self.reasons, strict=False)]
        files = ["\n    ".join(["Written:", *self.files])] if self.files else []
        return "\n\n".join([summary, *ends, *files])


def _phases(fronts: list[Front]) -> Array:
    """Each front has a gauge of its own, so the phase is read where the bundle is as long as the first's."""
    units = np.array([fronts[0].units[block] for block in ROLL.blocks])[:, None, None]
    sizes = np.array([np.linalg.norm(bundle_modes(front) / units) for front in fronts])
    angles, rates = np.transpose([(np.angle(front.phase(ROLL)), front["floquet"]) for front in fronts])
    return np.asarray(np.unwrap(angles + np.log(sizes[0] / sizes) / rates))


def _amplitude(front: Front) -> float:
    angles = np.linspace(0, 2 * np.pi, 513)
    return float(np.ptp(front.on_manifold(ROLL, angles, 0 * angles)[0])) / 2


def _trace_of(parameter: str, curve: FrontCurve) -> Trace:
    fronts = curve.fronts + curve.fronts[:1] * (not curve.ends)
    rows = [
        (one["alpha"], one.period, roll_multiplier(one["floquet"], one.layout.orientable), _amplitude(one))
        for one in fronts
    ]
    alpha, period, multiplier, amplitude = np.transpose(rows)
    reasons = [f"{end.cause}. {end.advice}".rstrip() for end in curve.ends]
    step = np.arange(len(fronts)) - curve.start
    return Trace(
        parameter, not curve.ends, reasons, step, alpha, _phases(fronts), period, multiplier, amplitude
    )


@one_at_a_time
@np.errstate(all="ignore")
def trace(
    problem: Source, output: Location | None = None, *, start: Start | None = None, progress: bool = False
) -> Trace:
    """Follow the curve through the problem's first front, in both directions if it does not close.

    The folder `output` gets its data and its plot. `start` is as for `prove`.
    """
    loaded, stored = load(problem), None if start is None else StoredSeed(start)
    if output is not None:
        require_folder(Path(output))
    with reporting(progress) as reporter:
        reporter.note(f"{loaded.model.name}, read as\n{loaded.model}")
        try:
            seed = None if stored is None else partial(stored.carried, loaded, reporter)
            curve = find_curve(loaded, seed, reporter)
        except NotProved as failure:
            return Trace(loaded.model.names[2], False, [str(failure)], np.arange(0), *np.empty((5, 0)))
    traced = _trace_of(loaded.model.names[2], curve)
    return traced if output is None else replace(traced, files=tuple(map(str, traced.save(output))))
