"""The result of `trace`: a numerical curve of fronts, which need not close. Nothing here is proved."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.points.scales import bundle_modes
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.loop_trace import FrontCurve
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.results.csv_columns import parameter_column
from snakeproof.results.fronts import roll_amplitude
from snakeproof.rigorous.arithmetic.rounding import Array, Indices
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_AMPLITUDE_SAMPLES = 513
"""At so many angles each roll of the curve is sampled for its amplitude."""


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """A numerical curve of fronts, that is, of heteroclinic orbits from a roll to the flat state.

    Get one from `trace`. Nothing in it is proved. Each array has an entry for each computed front, in
    order along the curve. The arrays are empty if no front was found. `str` gives a summary.
    """

    parameter: str
    """The name of the parameter, whose values `alpha` holds."""
    closed: bool
    """Whether the curve came back to its first front. Its last entry is then that front again."""
    reasons: list[str]
    """Why the curve was lost at its first and at its last entry, or why there is no curve."""
    step: Indices
    """The number of continuation steps from the first front, which is negative behind that front."""
    alpha: Array
    """The value of the parameter."""
    phase: Array
    """The angle on the roll at which the front leaves it, continued along the curve without jumps."""
    period: Array
    """The roll's period."""
    multiplier: Array
    """The roll's unstable Floquet multiplier."""
    amplitude: Array
    """Half the range of the first variable on the roll."""
    files: tuple[str, ...] = ()
    """The paths of the files that `trace` wrote."""
    _printed_parameter: str = field(default="the parameter", repr=False)
    """The parameter's name, as the printed equations have it."""

    @property
    def winding(self) -> int | None:
        """How many times the phase turns along a closed curve. It is None if the curve does not close."""
        if not self.closed:
            return None
        turns = float(self.phase[-1] - self.phase[0]) / (2 * np.pi)
        return round(turns)

    def as_dict(self) -> dict[str, Any]:
        """Return what `trace --json` prints."""
        return {
            "parameter": self.parameter,
            "closed": self.closed,
            "winding": self.winding,
            "reasons": self.reasons,
            "step": self.step.tolist(),
            "alpha": self.alpha.tolist(),
            "phase": self.phase.tolist(),
            "period": self.period.tolist(),
            "multiplier": self.multiplier.tolist(),
            "amplitude": self.amplitude.tolist(),
            "files": list(self.files),
        }

    @property
    def _plotted(self) -> dict[str, Array]:
        """The columns that are drawn against the parameter."""
        return {
            "phase": self.phase,
            "period": self.period,
            "multiplier": self.multiplier,
            "amplitude": self.amplitude,
        }

    def plot(self) -> Picture:
        """Return a Matplotlib figure of the phase, period, multiplier and amplitude against the parameter."""
        from snakeproof.reports.plots import curve_picture  # Matplotlib is slow to import.

        row_of_first_front = int(np.count_nonzero(self.step < 0))
        return curve_picture(
            self._printed_parameter, self.alpha, self._plotted, row_of_first_front, self.closed
        )

    @one_at_a_time
    def save(self, folder: Location) -> list[Path]:
        """Write curve.csv, curve.pdf and curve.png into `folder`, and return their paths.

        The folder is made if need be. If there is no curve, nothing is written and the list is empty.
        """
        if self.step.size == 0:
            return []
        folder = Path(folder)
        require_folder(folder)
        plotted = self._plotted
        header = ["step", parameter_column(self.parameter, ["step", *plotted]), *plotted]
        columns = [array.tolist() for array in (self.step, self.alpha, *plotted.values())]
        table = write_csv(folder / "curve.csv", [header, *zip(*columns, strict=True)])
        return [table, *self.plot().save_as(folder, "curve")]

    def __repr__(self) -> str:
        if self.step.size == 0:
            return "<Trace: no curve>"
        shape = f"closed with winding {self.winding}" if self.closed else "not closed"
        return f"<Trace: {self.step.size} fronts, {shape}, numerical>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def __str__(self) -> str:
        if self.step.size == 0:
            return "\n\n".join(["There is no curve to trace.", *self.reasons])
        paragraphs = [self._summary()]
        for end, reason in zip(("first", "last"), self.reasons, strict=False):
            paragraphs.append(f"At its {end} row, {reason}")
        if self.files:
            paragraphs.append("\n    ".join(["Written:", *self.files]))
        return "\n\n".join(paragraphs)

    def _summary(self) -> str:
        """Say whether the curve closes, and which values of the parameter it spans."""
        width = np.ptp(self.alpha)
        low = shown(self.alpha.min(), width, 4)
        high = shown(self.alpha.max(), width, 4)
        shape = f"closes, with winding {self.winding}" if self.closed else "does not close"
        lines = [
            f"The curve of fronts (heteroclinic orbits) {shape} (numerical, unproved).",
            f"In {len(self.step)} points, {self._printed_parameter} runs from about {low} to {high}.",
        ]
        if self.closed:
            lines.append("That range is a numerical estimate of the pinning region.")
        return "\n".join(lines)


def _phases(fronts: list[Front]) -> Array:
    """Return the angle at which each front leaves its roll, made comparable and free of jumps by 2π.

    A front stores this angle where it leaves the roll's local unstable manifold. But each traced front
    scales that manifold in its own way. So each angle is moved along its orbit to where the unstable
    bundle is as long as that of the first front. On the way, the distance from the roll grows by the
    factor e^λ for each radian, where λ is the front's scalar "floquet".
    """
    block_units = np.array([fronts[0].units[block] for block in ROLL.blocks])[:, None, None]
    bundle_lengths = np.array([np.linalg.norm(bundle_modes(front) / block_units) for front in fronts])
    angles = np.array([np.angle(front.phase(ROLL)) for front in fronts])
    growth_rates = np.array([front["floquet"] for front in fronts])
    shifts = np.log(bundle_lengths[0] / bundle_lengths) / growth_rates
    return np.asarray(np.unwrap(angles + shifts))


def trace_of(model: Model, curve: FrontCurve) -> Trace:
    """Return the data of a traced curve of fronts of `model`."""
    closed = not curve.ends
    fronts = list(curve.fronts)
    if closed:
        fronts.append(fronts[0])
    return Trace(
        parameter=model.names[2],
        closed=closed,
        reasons=[f"{end.cause}. {end.advice}".rstrip() for end in curve.ends],
        step=np.arange(len(fronts)) - curve.start,
        alpha=np.array([front["alpha"] for front in fronts]),
        phase=_phases(fronts),
        period=np.array([front.period for front in fronts]),
        multiplier=np.array([roll_multiplier(front["floquet"], front.layout.orientable) for front in fronts]),
        amplitude=np.array([roll_amplitude(front, _AMPLITUDE_SAMPLES) for front in fronts]),
        _printed_parameter=model.printed_names[2],
    )


def empty_trace(model: Model, reason: str) -> Trace:
    """Return the result for a model in which no first front was found, for the given reason."""
    return Trace(
        parameter=model.names[2],
        closed=False,
        reasons=[reason],
        step=np.arange(0),
        alpha=np.empty(0),
        phase=np.empty(0),
        period=np.empty(0),
        multiplier=np.empty(0),
        amplitude=np.empty(0),
        _printed_parameter=model.printed_names[2],
    )
