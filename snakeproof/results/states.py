"""The proved localized states at one value of the parameter, as a list that can state its theorem."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from snakeproof.reports.theorem import states_latex
from snakeproof.results.display import as_html, counted
from snakeproof.results.state import State
from snakeproof.rigorous.certificate.decimals import exact_number
from snakeproof.rigorous.certificate.states_verdict import StatesTheorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement.states_content import StateFile, StatesStatement, states_statement
from snakeproof.rigorous.statement.terminal import states_text
from snakeproof.rigorous.statement.wording import caveats

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_WIDTH = 100


class States(list[State]):
    """The list that `states` returns: the even states by their centre, the odd ones, the asymmetric ones.

    `str` gives their theorem, and then what went wrong. The constructor is not public.
    """

    def __init__(
        self,
        model: Model,
        alpha: Fraction,
        theorem: StatesTheorem | None = None,
        states: Sequence[State] = (),
        unproved: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(states)
        self._model = model
        self._theorem = theorem
        self._stated = tuple(states)
        """The states of the theorem, in its order, whatever a user does to the list."""
        self.at = exact_number(alpha)
        """The value of the parameter, as exact text."""
        self.unproved = list(unproved)
        """A sentence on each state that was expected and is not proved, or on why none is listed."""
        self.notes = list(notes)
        """Sentences on where the numerical search may be incomplete."""
        self.certificate: str | None = None
        """The path of the certificate, if one was written."""
        self.certificate_sha256: str | None = None

    @property
    def products_on(self) -> str:
        """ "cpu", or "gpu" if the counts assume IEEE arithmetic of the GPU."""
        return "cpu" if self._theorem is None or self._theorem.products_on_cpu else "gpu"

    def _statement(self, with_folder: bool) -> StatesStatement:
        """Return the statement, which names the states' files if they were written."""
        if self._theorem is None:
            raise InputError("there is no theorem, since no state is proved")
        files = [
            StateFile(state.file if with_folder else Path(state.file).name, state.error)
            for state in self._stated
            if state.file is not None
        ]
        return states_statement(self._theorem, files)

    def as_latex(self) -> str:
        """Return the theorem, to be input into a paper. Raises `InputError` if no state is proved."""
        return states_latex(self._statement(with_folder=False))

    def as_dict(self) -> dict[str, Any]:
        """Return what `states --json` prints."""
        return {
            "at": self.at,
            "states": [state.as_dict() for state in self],
            "unproved": self.unproved,
            "notes": self.notes,
            "certificate": self.certificate,
            "certificate_sha256": self.certificate_sha256,
            "products_on": self.products_on,
            "problem": self._model.table(),
        }

    def __str__(self) -> str:
        theorem = "No state is proved." if self._theorem is None else states_text(self._statement(True))
        sentences = [
            fill(sentence, _WIDTH, break_on_hyphens=False) for sentence in (*self.unproved, *self.notes)
        ]
        if self.certificate is not None:
            sentences.append(f"The certificate is {self.certificate}.")
        return "\n\n".join([theorem, *sentences])

    def _repr_html_(self) -> str:
        noun = (
            "even localized state" if all(state.symmetry == "even" for state in self) else "localized state"
        )
        heading = f"Proved: {counted(len(self), noun)}. The counts of peaks are numerical."
        assumed = caveats(self.products_on == "cpu", resumed_segments=0)
        return as_html("\n".join([heading, *map(repr, self), *assumed, *self.unproved]))

    def plot(self) -> Picture:
        """Return a Matplotlib figure with the first variable of each state."""
        from snakeproof.reports.quick_plots import states_picture  # Matplotlib is slow to import.

        return states_picture(self._model, [(state.x, state.u) for state in self])
