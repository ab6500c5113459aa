"""The result of `fronts`: a list of numerical fronts at one value of the parameter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.search.rolls import Roll
from snakeproof.rigorous.problems.layout import ROLL, STABLE
from snakeproof.rigorous.statement.terminal import aligned

_AMPLITUDE_SAMPLES = 2049
"""At so many angles a listed roll is sampled for its amplitude, which the table prints to six digits."""
_NO_FRONT = "No front was found. Try another value of the parameter in [start], or a range [low, high]."
_HEADER = ["front", "period", "amplitude", "multiplier", "bundle", "approach", "angle"]


@dataclass(frozen=True)
class FrontList:
    """The rows that `snakeproof.fronts` returns. `str` gives the table that the command prints."""

    rows: list[dict[str, Any]]
    printed_parameter: str
    """The parameter's name, as the printed equations have it."""

    def as_dict(self) -> dict[str, Any]:
        """Return what `fronts --json` prints."""
        return {"fronts": self.rows}

    def __str__(self) -> str:
        if not self.rows:
            return _NO_FRONT
        value = shown(self.rows[0]["alpha"], 1.0, 8)
        heading = (
            f"Fronts at {self.printed_parameter} = {value}, that is, heteroclinic orbits from a roll to the "
            "flat state (numerical, unproved):"
        )
        table = aligned([_HEADER, *(_cells(row) for row in self.rows)])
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


def describe_front(front: Front, roll: Roll) -> dict[str, Any]:
    """Return the entries of a row that differ from front to front. `snakeproof.fronts` explains them.

    `roll` is the finding of the search from which Newton's method solved for `front`.
    """
    orientable = front.layout.orientable
    return {
        "alpha": front["alpha"],
        "period": front.period,
        "amplitude": roll_amplitude(front, _AMPLITUDE_SAMPLES),
        "multiplier": roll_multiplier(front["floquet"], orientable),
        "bundle": "orientable" if orientable else "non-orientable",
        "direct": roll.shot.direct,
        "angle": float(np.angle(front.phase(STABLE)) % (2 * np.pi)),
    }
