"""The result of `Proof.loop`: enclosures along a proved loop of fronts, and of its folds (Lemma 26).

A position T on the loop runs from 0 to 1, and gives each segment an equal share.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.results.csv_columns import enclosure_columns, parameter_column
from snakeproof.results.display import as_html, counted
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.certificate.decimals import interval, outward
from snakeproof.rigorous.certificate.figures import named
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.layout import SCALARS
from snakeproof.rigorous.statement.terminal import aligned
from snakeproof.rigorous.theorems.loop_samples import fold_places, samples
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

MOST_STEPS = 10_000
"""The most steps in which a loop can be exported."""
_ROLL_COLUMNS = ("phase", "period", "multiplier")
_POSITION_DECIMALS = 5
"""A fold's position is printed to so many decimals. Its enclosure is some hundred units of the last wide."""
_SAMPLES_A_SEGMENT = 4096
"""The numerical position of a fold is picked among so many points of each segment."""


@dataclass(frozen=True, eq=False, repr=False)
class Loop:
    """Proved enclosures along a closed loop of fronts (heteroclinic orbits from a roll to the flat state).

    Get one from `Proof.loop(steps)`. The arrays `alpha`, `phase`, `period` and `multiplier` have
    `steps + 1` rows. Row k is [lower, upper], and encloses the true value at the position k/steps on the
    loop. `str` gives a table of the folds.
    """

    parameter: str
    """The name of the parameter, which `alpha` encloses."""
    at: Array
    """The positions k/steps, from 0 to 1."""
    alpha: Array
    """Encloses the parameter."""
    phase: Array
    """Encloses the angle on the roll at which the front leaves it, continued along the loop without jumps.
    On a non-orientable roll it is measured on the doubled period."""
    period: Array
    """Encloses the roll's minimal period."""
    multiplier: Array
    """Encloses the roll's unstable Floquet multiplier over that period."""
    folds: list[dict[str, Any]]
    """The proved local extremes of the parameter along the stored loop. There may be more. Each has its
    `kind`, "minimum" or "maximum"; `alpha`, which encloses its value; `place`, which encloses its position
    modulo 1; and `at`, its numerical position."""
    caveats: list[str]
    """A sentence on a GPU's products, and one on saved work, if the proof rests on them."""
    _model: Model = field(kw_only=True)

    @property
    def _printed_parameter(self) -> str:
        return self._model.printed_names[2]

    def as_dict(self) -> dict[str, Any]:
        """Return what `loop --json` prints, except for the list of files."""
        return {
            "parameter": self.parameter,
            "at": self.at.tolist(),
            "alpha": self.alpha.tolist(),
            "phase": self.phase.tolist(),
            "period": self.period.tolist(),
            "multiplier": self.multiplier.tolist(),
            "folds": self.folds,
            "caveats": self.caveats,
        }

    def save(self, folder: Location) -> list[Path]:
        """Write loop-data.csv and loop-folds.csv into `folder`, made if need be, and return their paths."""
        folder = Path(folder)
        require_folder(folder)
        parameter = parameter_column(self.parameter, ["T", *_ROLL_COLUMNS])

        data_header = ["T", *enclosure_columns(parameter, *_ROLL_COLUMNS)]
        data_rows = np.column_stack([self.at, self.alpha, self.phase, self.period, self.multiplier]).tolist()
        data_path = write_csv(folder / "loop-data.csv", [data_header, *data_rows])

        fold_header = ["kind", "T", *enclosure_columns("T", parameter)]
        fold_rows = [[fold["kind"], fold["at"], *fold["place"], *fold["alpha"]] for fold in self.folds]
        folds_path = write_csv(folder / "loop-folds.csv", [fold_header, *fold_rows])
        return [data_path, folds_path]

    def plot(self) -> Picture:
        """Return a Matplotlib figure of the enclosures' midpoints against the position on the loop."""
        from snakeproof.reports.quick_plots import loop_picture  # Matplotlib is slow to import.

        columns = {name: getattr(self, name).mean(axis=1) for name in _ROLL_COLUMNS}
        return loop_picture(self._model, self.at, self.alpha.mean(axis=1), columns)

    def __repr__(self) -> str:
        return f"<Loop: enclosures at {len(self.at)} positions, at least {counted(len(self.folds), 'fold')}>"

    def _repr_html_(self) -> str:
        return as_html(str(self))

    def __str__(self) -> str:
        steps = len(self.at) - 1
        heading = (
            f"Proved enclosures along the loop of fronts, at the {steps + 1} positions k/{steps}: "
            f"of {self._printed_parameter}, the phase,\n"
            "and the roll's period and Floquet multiplier."
        )
        return "\n\n".join([heading, self._folds_as_text(), *self.caveats])

    def _folds_as_text(self) -> str:
        """State the folds as Lemmas 19(2) and 26(4) prove them: at least these, along the stored loop."""
        if not self.folds:
            return "No fold of the loop is enclosed."
        parameter = self._printed_parameter
        claim = (
            f"Along the stored loop, {parameter} has at least these local extremes, the folds. The value and "
            "the position\nof each are proved to lie in its intervals, with positions taken modulo 1."
        )
        table = [["fold", parameter, "position on the loop", "numerical position"]]
        for fold in self.folds:
            table.append([fold["kind"], interval(fold["alpha"]), interval(fold["place"]), str(fold["at"])])
        return f"{claim}\n\n{aligned(table)}"


def require_steps(steps: int) -> None:
    """Raise `InputError` unless a loop can be exported in so many steps."""
    if type(steps) is not int or not 1 <= steps <= MOST_STEPS:
        raise InputError(f"the number of steps must be a whole number from 1 to {MOST_STEPS}")


def computed_claims(theorem: Theorem, digits: int | None = None) -> Claims:
    """Return what the verifier computed about the loop (Theorem 21), rounded outward for `digits` digits.

    Unlike `theorem.claims`, the result does not depend on how many digits the certificate stores.
    """
    loop = theorem.loop
    claims = Claims(
        theorem.claims.verdict,
        loop.winding,
        loop.orientable,
        loop.alpha_min,
        loop.alpha_max,
        named(loop.folds),
    )
    return claims.rounded(digits)


@np.errstate(all="ignore")
def loop_of(theorem: Theorem, steps: int, caveats: list[str]) -> Loop:
    """Enclose the theorem's loop at the positions k/steps, for k = 0, …, steps, and locate its folds."""
    require_steps(steps)
    positions = [Fraction(k, steps) for k in range(steps + 1)]
    enclosures = samples(theorem.loop, positions)
    model = theorem.certificate.model
    return Loop(
        parameter=model.names[2],
        at=np.arange(steps + 1) / steps,
        alpha=_printable_ends(enclosures["alpha"]),
        phase=_printable_ends(enclosures["phase"]),
        period=_printable_ends(enclosures["period"]),
        multiplier=_printable_ends(enclosures["multiplier"]),
        folds=_folds(theorem),
        caveats=caveats,
        _model=model,
    )


def _printable_ends(values: Ball) -> Array:
    """Return a row [lower, upper] for each ball, which still encloses it when it is printed in decimals.

    Each end moves outward to the next float, since a float's shortest decimal is less than one step off.
    """
    lower = np.nextafter(values.lower(), -np.inf)
    upper = np.nextafter(values.upper(), np.inf)
    return np.stack([lower, upper], axis=1)


def _folds(theorem: Theorem) -> list[dict[str, Any]]:
    """Return the entries of `Loop.folds`. Lemma 19 encloses a fold's value, and Lemma 26(4) its position."""
    positions, scalars = StoredLoop(theorem.certificate.segments).scalars(_SAMPLES_A_SEGMENT)
    alpha = scalars[SCALARS.index("alpha")]
    # Row k holds two balls: a position before fold k, and one after it.
    brackets = fold_places(theorem.loop)
    starts = brackets.lower()[:, 0].tolist()
    ends = brackets.upper()[:, 1].tolist()
    last_decimal = Fraction(1, 10**_POSITION_DECIMALS)
    folds = []
    for (kind, value), start, end in zip(computed_claims(theorem).folds, starts, ends, strict=True):
        low, high = outward((start, end), last_decimal)
        heights = alpha if kind == "maximum" else -alpha
        at = _approx_summit(positions, heights, low, high)
        folds.append({"kind": kind, "alpha": list(value), "place": [low, high], "at": at})
    return folds


def _approx_summit(positions: Array, heights: Array, low: float, high: float) -> float:
    """Return the sampled position with the greatest height among those from `low` to `high`, modulo 1."""
    inside = (positions - low) % 1 <= high - low
    highest = np.where(inside, heights, -np.inf).argmax()
    return round(float(positions[highest]), _POSITION_DECIMALS)
