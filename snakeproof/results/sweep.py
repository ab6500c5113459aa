"""The result of `sweep`: a row for each value of the constant, and the table that the command prints."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from snakeproof.bridge.input.problem import Problem
from snakeproof.results.display import as_html, counted
from snakeproof.results.loop import computed_claims
from snakeproof.results.proof import Proof
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.terminal import aligned
from snakeproof.rigorous.statement.wording import caveats

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

Row = dict[str, Any]
"""The outcome for one value of the constant. `snakeproof.sweep` explains its keys."""


def exact_text(value: Fraction) -> str:
    """Write a value as a decimal if that is exact, and otherwise as a fraction.

    >>> exact_text(Fraction(8, 5)), exact_text(Fraction(-1, 3))
    ('1.6', '-1/3')
    """
    decimal = Decimal(value.numerator) / value.denominator
    return f"{decimal:f}" if decimal == value else str(value)


def row_of(value: Fraction, problem: Problem, proof: Proof, certificate: Path, resumed: bool) -> Row:
    """Return the row for one value, whose certificate lies at `certificate` if `proof` succeeded.

    The enclosures are those that the verifier computed, and not those that a certificate stores.
    `resumed` says whether `proof` comes from verifying the certificate of an earlier run.
    """
    if proof.proved:
        claims = computed_claims(proof._proved(), problem.settings.digits).as_dict()
        notes = caveats(proof.products_on == "cpu", proof.resumed_segments)
    else:
        claims = proof.as_dict()
        notes = []
    return {
        "value": exact_text(value),
        "verdict": claims["verdict"],
        "winding": claims["winding"],
        "orientable": claims["orientable"],
        "alpha_min": claims["alpha_min"],
        "alpha_max": claims["alpha_max"],
        "localized_proved": proof.localized is not None,
        "reason": proof.reason,
        "certificate": str(certificate) if proof.proved else None,
        "resumed": resumed,
        "parameter": problem.model.names[2],
        "products_on": proof.products_on,
        "resumed_segments": proof.resumed_segments,
        "caveats": notes,
    }


def proved_ranges(rows: Iterable[Row]) -> Array:
    """Return each proved row's value, and the inner ends of its enclosures. Its loop spans all between."""
    ranges = [
        (float(Fraction(row["value"])), row["alpha_min"][1], row["alpha_max"][0])
        for row in rows
        if row["alpha_min"]
    ]
    return np.array(ranges).reshape(-1, 3)


class Sweep(list[Row]):
    """The rows that `snakeproof.sweep` returns. `str` gives the table that the command prints."""

    def __init__(self, constant: str, model: Model, rows: Iterable[Row]) -> None:
        super().__init__(rows)
        self.constant = constant
        self._model = model

    def plot(self) -> Picture:
        """Return a Matplotlib figure with the range of the parameter at each proved value."""
        from snakeproof.reports.pinning_figure import pinning_picture  # Matplotlib is slow to import.

        return pinning_picture(self._model, self.constant, np.empty((0, 4)), proved_ranges(self))

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self), 'value')} of {self.constant}, {len(proved_ranges(self))} proved>"

    def _repr_html_(self) -> str:
        return as_html(str(self))

    @property
    def all_proved(self) -> bool:
        """Whether the proof succeeded for every value."""
        return not any(row["reason"] for row in self)

    def as_dict(self) -> dict[str, Any]:
        """Return what `sweep --json` prints."""
        return {"constant": self.constant, "results": list(self)}

    def __str__(self) -> str:
        paragraphs = [self._table()]
        if any(row["alpha_min"] for row in self):
            paragraphs.append(self._claim())
        return "\n\n".join([*paragraphs, *self._notes()])

    def _table(self) -> str:
        """Set out the verdict and the two enclosures of each value. One that is not proved has none."""
        parameter = self._model.printed_names[2]
        table = [[self.constant, "verdict", f"least {parameter}", f"greatest {parameter}"]]
        for row in self:
            least = interval(row["alpha_min"]) if row["alpha_min"] else ""
            greatest = interval(row["alpha_max"]) if row["alpha_max"] else ""
            table.append([row["value"], row["verdict"], least, greatest])
        return aligned(table)

    def _claim(self) -> str:
        """State what a proved row means, which is Theorem 21.

        It claims no localized state, because a loop can be proved where Theorem 28 is not.
        """
        parameter = self._model.printed_names[2]
        return (
            "Each proved row has a closed loop of fronts, which are heteroclinic orbits from a roll to the "
            f"flat state.\nThe least and the greatest {parameter} on that loop lie in the intervals. "
            "The range that it spans is the\npinning region. Nothing is claimed of states outside it. "
            "The verdict follows from the loop's winding:\n"
            "`verify` of a certificate says what is proved of the localized states (homoclinic orbits)."
        )

    def _notes(self) -> list[str]:
        """Return each row's reason for failing and its caveats, and which rows an earlier run proved."""
        notes = []
        for row in self:
            for note in [row["reason"], *row["caveats"]]:
                if note:
                    notes.append(f"{self.constant} = {row['value']}: {note}")
        resumed_values = ", ".join(row["value"] for row in self if row["resumed"])
        if resumed_values:
            notes.append(f"Verified from certificates of an earlier run: {self.constant} = {resumed_values}.")
        return notes
