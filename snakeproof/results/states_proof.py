"""The result of `verify` for a certificate of single states."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.single_state import table_of
from snakeproof.bridge.pipeline.state_diagram import start_beside
from snakeproof.reports.diagram_data import require_norm
from snakeproof.results.display import as_html, counted
from snakeproof.results.parameter_value import Value
from snakeproof.results.proof import Proof
from snakeproof.results.state import state_of
from snakeproof.results.states import States
from snakeproof.results.states_at_value import Request
from snakeproof.rigorous.certificate.states_verdict import StatesTheorem
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement import terminal
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture
    from snakeproof.reports.states_report import StatesReport


@dataclass(frozen=True, repr=False)
class StatesProof(Proof):
    """A `Proof` about single states. Its verdict is "states" or "not proved", and it claims no loop."""

    single_states: States = field(kw_only=True)
    """The proved states, with their value of the parameter as `at`. It is empty if they are not proved."""

    def as_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        states = self.single_states
        return super().as_dict() | {"at": states.at, "states": [state.as_dict() for state in states]}

    def __repr__(self) -> str:
        outcome = counted(len(self.single_states), "localized state") if self.proved else self.verdict
        return f"<Proof: {self._model.printed_title}, {outcome}>"

    def _proved(self) -> Theorem:
        raise InputError("there is no loop to show, since the certificate is one of single states")

    def _states_theorem(self) -> StatesTheorem:
        """Return the theorem, or raise InputError if there is none."""
        if self.single_states._theorem is None:
            raise InputError(f"there are no states to show, since they were not proved: {self.reason}")
        return self.single_states._theorem

    def _text(self) -> str:
        if self.reason is not None:
            return terminal.states_not_proved_text(self._model, self.reason)
        return f"{self.single_states}\n\n{self._run_text()}"

    def _request(self, value: Value, peaks: int, all_symmetries: bool, stability: bool) -> Request:
        problem, guess = start_beside(self._states_theorem().certificate)
        return Request(problem, value, peaks, all_symmetries, stability, guess=guess)

    def _figures(self, with_branches: bool) -> StatesReport:
        from snakeproof.reports.states_report import StatesReport  # Matplotlib is slow to import.

        return StatesReport(self._states_theorem(), with_branches)

    @one_at_a_time
    def report(self, folder: Location, *, norm: str = "l2") -> list[Path]:
        """Write the theorem, the table of the states and the diagram with their marks into `folder`."""
        require_norm(norm)
        return self._figures(with_branches=True).write(
            Path(folder), self._text(), self.certificate_sha256, norm
        )

    @one_at_a_time
    def plot(self, *, norm: str = "l2", stability: bool = False) -> Picture:
        """Return a Matplotlib figure of the states' profiles.

        With `stability`, return the numerical diagram with a mark at each state, as in a report.
        """
        require_norm(norm)
        figures = self._figures(with_branches=stability)
        return figures.diagram_picture(norm) if stability else figures.profiles_picture()

    def _repr_html_(self) -> str:
        return as_html(str(self), self.plot() if self.proved else None)


def verified_states(theorem: StatesTheorem) -> States:
    """Return the states of a theorem, each with a table of its own. Raises `NotProved` if a table fails."""
    certificate = theorem.certificate
    states = [
        state_of(checked, stored, table_of(checked.state))
        for checked, stored in zip(theorem.checked, certificate.states, strict=True)
    ]
    return States(certificate.model, certificate.alpha, theorem, states)
