"""`states`: finding, proving and stating the even localized states at one exact value of the parameter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.curves.states import StateSearch
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.single_state import prove_state
from snakeproof.reports.theorem import states_latex
from snakeproof.results.display import counted
from snakeproof.results.parameter_value import Value, exact_value, require_in_pinning_region
from snakeproof.results.state import State, state_of
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.statement.content import StatesStatement, states_statement
from snakeproof.rigorous.statement.terminal import states_text
from snakeproof.rigorous.theorems.single_state import EvenState
from snakeproof.runtime.resources import Resources

MOST_PEAKS = 200
_LIKELY_CAUSE = "it may be too near a fold"
_NO_SHORT_STATE = ", and no short state was found there"


@dataclass(frozen=True)
class StatesAtValue:
    """The outcome of `states`. `str` gives the theorem about the saved states, and then what went wrong."""

    model: Model
    alpha: Fraction
    states: list[State]
    """By their centre, and then the shortest first."""
    unproved: list[str]
    """A sentence on each state that was expected and is not proved, or on why none is listed."""

    def saved(self, folder: Path, for_auto: bool) -> StatesAtValue:
        """Write a CSV file for each state, and return this outcome with the names of those files.

        With `for_auto`, each gets a data file for AUTO beside it.
        """
        named = []
        for number, state in enumerate(self.states, start=1):
            path = folder / f"state-{number:02}-{state.centre}-{state.peaks}-peaks.csv"
            state.save(path)
            if for_auto:
                state.save_auto(path.with_suffix(".dat"))
            named.append(replace(state, file=str(path)))
        return replace(self, states=named)

    def _statement(self) -> StatesStatement:
        return states_statement(self.model, self.alpha, [state._proof for state in self.states])

    def as_latex(self) -> str:
        """Return the theorem about one or more saved states, to be input into a paper."""
        return states_latex(self._statement(), [Path(str(state.file)).name for state in self.states])

    def as_dict(self) -> dict[str, Any]:
        """Return what `states --json` prints, except for the value as it was typed."""
        states = [state.as_dict() for state in self.states]
        return {"states": states, "unproved": self.unproved, "problem": self.model.table()}

    def __str__(self) -> str:
        theorem = "No state is proved."
        if self.states:
            theorem = states_text(self._statement(), [str(state.file) for state in self.states])
        return "\n\n".join([theorem, *self.unproved])


def checked_request(certificate: Certificate, value: Value, peaks: int) -> Fraction:
    """Return the value exactly, or raise `InputError` if it or the number of peaks cannot be used."""
    if type(peaks) is not int or not 0 <= peaks <= MOST_PEAKS:
        raise InputError(f"the number of peaks must be a whole number from 0 to {MOST_PEAKS}")
    return exact_value(certificate, value, "states")


@np.errstate(all="ignore")
def states_of(certificate: Certificate, value: Value, peaks: int, using: Resources) -> StatesAtValue:
    """Prove each state that is found. Each has a proof of its own, and the loop only supplies guesses.

    Raises `InputError` if the value lies outside the pinning region, and there is no sign of a state.
    """
    alpha = checked_request(certificate, value, peaks)
    assert certificate.claims is not None
    model = certificate.model
    try:
        runner = using.runner(gpu_products=False)
        runner.progress.status("looking for the states")
        loop = StoredLoop(certificate.segments)
        search = StateSearch(loop, certificate.claims.winding, float(alpha), peaks)
        guesses = search.found()
        if search.fewest_peaks is None and not search.missed:
            require_in_pinning_region(certificate, value, alpha, _NO_SHORT_STATE)
        proved, failures = _proved_states(model, alpha, guesses, runner)
    except NotProved as failure:
        return StatesAtValue(model, alpha, [], [str(failure)])
    states = [state_of(model, state, search.peaks(guess)) for guess, state in proved]
    states.sort(key=lambda state: state.centre)
    return StatesAtValue(model, alpha, states, _not_found(search, guesses, peaks) + failures)


def _not_found(search: StateSearch, guesses: list[Front], peaks: int) -> list[str]:
    """Return a sentence on each state that the search missed, and one on why it has no guess at all."""
    sentences = [
        f"No state was found near the half-length {length:.4g}; {_LIKELY_CAUSE}, or not exist."
        for length in search.missed
    ]
    if not guesses and search.fewest_peaks is not None:
        sentences.append(
            f"Each state that was found here has more than {counted(peaks, 'peak')}. The shortest has "
            f"{search.fewest_peaks}, so ask for at least that many: --peaks {search.fewest_peaks}."
        )
    elif not guesses and not sentences:
        sentences.append("No state was found here. That does not show that there is none.")
    return sentences


def _proved_states(
    model: Model, alpha: Fraction, guesses: list[Front], runner: Runner
) -> tuple[list[tuple[Front, EvenState]], list[str]]:
    """Return each guess that gives a new proved state, with that state, and a sentence on each other one."""
    jobs = {number: (model, alpha, guess) for number, guess in enumerate(guesses)}
    results: dict[int, EvenState | str] = {}
    for number, result in runner.each(prove_state, jobs):
        results[number] = result
        runner.progress.status("proving states", len(results), len(guesses))
    proved: list[tuple[Front, EvenState]] = []
    failures = []
    for number, guess in enumerate(guesses):
        state = results[number]
        subject = f"The state of half-length {guess['length']:.4g}"
        if isinstance(state, str):
            failures.append(f"{subject} is not proved: {state}; {_LIKELY_CAUSE}.")
        elif not all(state.differs_from(other) for _, other in proved):
            failures.append(f"{subject} may be one of the others; {_LIKELY_CAUSE}.")
        else:
            proved.append((guess, state))
    return proved, failures
