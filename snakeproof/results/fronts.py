"""The result of `fronts`: a list of numerical fronts at one value of the parameter."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from snakeproof.accel.field.digits import in_full
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.search.rolls import Roll
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import ROLL, STABLE
from snakeproof.rigorous.statement.terminal import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AMPLITUDE_SAMPLES = 2049
"""At so many angles a listed roll is sampled for its amplitude, which the table prints to six digits."""
_PLOTTED_POINTS = 600
_PLOTTED_PERIODS = 3
"""A plot shows so many periods of the roll before the front's orbit."""
_PLOTTED_E_FOLDINGS = 3
"""After that orbit, it shows the tail until that has decayed by so many factors of e."""
_NO_FRONT = "No front was found. `diagram` shows whether and where the model has localized states."
_HEADER = ["front", "period", "amplitude", "multiplier", "bundle", "approach", "angle"]


class ListedFront(NamedTuple):
    """A row of `fronts`, and the first variable along that front, with its flat value included."""

    row: dict[str, Any]
    x: Array
    u: Array


class FrontList(list[dict[str, Any]]):
    """The list of rows that `snakeproof.fronts` returns. `str` gives the table that the command prints.

    `printed_names` are those of the two variables and the parameter, as the printed equations have them.
    """

    def __init__(self, fronts: Sequence[ListedFront], printed_names: Sequence[str]) -> None:
        super().__init__(front.row for front in fronts)
        self._curves = {front.row["front"]: (front.x, front.u) for front in fronts}
        self._variable, _, self._parameter = printed_names

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The same rows, as a plain list."""
        return list(self)

    def as_dict(self) -> dict[str, Any]:
        """Return what `fronts --json` prints."""
        return {"fronts": self.rows}

    def plot(self) -> Figure:
        """Return a Matplotlib figure of the first variable along each front, in a panel for each."""
        from snakeproof.reports.plots import fronts_picture  # Matplotlib is slow to import.

        return fronts_picture(self._variable, self._curves)

    @property
    def _where(self) -> str:
        return f"{self._parameter} = {in_full(self[0]['alpha'])}"

    def __repr__(self) -> str:
        if not self:
            return "[]"
        return f"<Fronts: {len(self)} at {self._where}, numerical>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def __str__(self) -> str:
        if not self:
            return _NO_FRONT
        heading = (
            f"Fronts at {self._where}, that is, heteroclinic orbits from a roll to the flat state "
            "(numerical, unproved):"
        )
        table = aligned([_HEADER, *(_cells(row) for row in self)])
        advice = (
            "The simplest is first. Pick one in [start]: by its row, as front = 1, or by period or bundle."
        )
        return "\n\n".join([heading, table, advice])


def _cells(row: dict[str, Any]) -> list[str]:
    """Return one line of the printed table, in the order of `_HEADER`."""
    return [
        str(row["front"]),
        f"{row['period']:.6g}",
        f"{row['amplitude']:.6g}",
        f"{row['multiplier']:.6g}",
        row["bundle"],
        "direct" if row["direct"] else "after a pulse",
        f"{row['angle']:.6f}",
    ]


def roll_amplitude(front: Front, samples: int) -> float:
    """Return half the range of the first variable on the front's roll, from equally spaced samples."""
    angles = np.linspace(0, 2 * np.pi, samples)
    # The roll itself is the level 0 of its unstable manifold.
    levels = np.zeros(samples)
    first_variable = front.on_manifold(ROLL, angles, levels)[0]
    return float(np.ptp(first_variable)) / 2


def listed_front(number: int, front: Front, roll: Roll, parameter: str, flat: Array) -> ListedFront:
    """Return the row with this number, whose keys `snakeproof.fronts` explains, and the front's curve.

    `roll` is the finding of the search from which Newton's method solved for `front`. `flat` is the flat
    state in the user's variables.
    """
    orientable = front.layout.orientable
    row = {
        "front": number,
        "alpha": front["alpha"],
        "period": front.period,
        "amplitude": roll_amplitude(front, _AMPLITUDE_SAMPLES),
        "multiplier": roll_multiplier(front["floquet"], orientable),
        "bundle": "orientable" if orientable else "non-orientable",
        "direct": roll.shot.direct,
        "angle": float(np.angle(front.phase(STABLE)) % (2 * np.pi)),
        "parameter": parameter,
        "flat": flat.tolist(),
    }
    end = front["length"] + _PLOTTED_E_FOLDINGS / abs(front["decay"])
    x = np.linspace(-_PLOTTED_PERIODS * front.period, end, _PLOTTED_POINTS)
    return ListedFront(row, x, front.states(x)[0] - front.flat[0] + flat[0])
