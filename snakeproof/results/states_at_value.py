"""`states`: finding and proving the localized states at one exact value of the parameter."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from snakeproof.accel.branches.data import Guess
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.state_guesses import (
    NEAR_A_FOLD,
    Guesses,
    StateGuess,
    Wanted,
    guesses_from_diagram,
    guesses_from_loop,
)
from snakeproof.bridge.pipeline.state_jobs import NewState, prove_guesses, prove_with_count
from snakeproof.bridge.storage.text_files import require_folder
from snakeproof.results.display import counted
from snakeproof.results.parameter_value import Value, exact_value, parsed_value, require_in_pinning_region
from snakeproof.results.state import State, state_of
from snakeproof.results.states import States
from snakeproof.results.states_folder import StatesFolder
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.state_claims import proved_state_claims
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.certificate.states_reader import MOST_DIGITS_OF_VALUE, is_storable
from snakeproof.rigorous.certificate.states_verdict import CheckedState, judge_states
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.runtime.resources import Resources
from snakeproof.runtime.sources import Location

MOST_PEAKS = 200
_NO_SHORT_STATE = ", and no short state was found there"


@dataclass(frozen=True)
class Request:
    """What the user asks of `states`. The arguments of that function have the same meaning."""

    source: Certificate | Problem
    """A loop of fronts or a problem, which supplies the equations and the guesses."""
    value: Value
    peaks: int
    all_symmetries: bool
    stability: bool
    output: Location | None = None
    auto: bool = False
    guess: Guess | None = None
    """For a problem, a state whose branch is to be followed too."""

    def exact_value(self) -> Fraction:
        """Return the value exactly, or raise `InputError` if it or another argument cannot be used."""
        if type(self.peaks) is not int or not 0 <= self.peaks <= MOST_PEAKS:
            raise InputError(f"the number of peaks must be a whole number from 0 to {MOST_PEAKS}")
        if self.auto and self.output is None:
            raise InputError("the files for AUTO need an output folder")
        if isinstance(self.source, Certificate):
            alpha = exact_value(self.source, self.value, "states")
        else:
            alpha = parsed_value(self.source.model, self.value)
        if not is_storable(alpha):
            raise InputError(
                f"the value must be a fraction with at most {MOST_DIGITS_OF_VALUE} digits a side"
            )
        return alpha


class _Collection:
    """The states that are proved so far, and a sentence on each guess that gave none."""

    def __init__(self, model: Model, alpha: Fraction, folder: StatesFolder | None) -> None:
        self._model = model
        self._alpha = alpha
        self._folder = folder
        self._checked: list[CheckedState] = []
        self._stored: list[StoredState] = []
        self._states: list[State] = []
        self.failures: list[str] = []

    def _certificate(self) -> StatesCertificate:
        return StatesCertificate(self._model, self._alpha, tuple(self._stored))

    def add(self, guess: StateGuess, result: NewState | str) -> None:
        """Keep and save the proof of a guess if its state is new, or else say why not."""
        if isinstance(result, str):
            hint = f"; {guess.likely_cause}" if guess.likely_cause else ""
            self.failures.append(f"{guess.subject} is not proved: {result.removesuffix('.')}{hint}.")
            return
        checked = result.checked
        if not all(checked.state.differs_from(other.state) for other in self._checked):
            self.failures.append(f"{guess.subject} may be one of the others; {NEAR_A_FOLD}.")
            return
        tube = checked.state.tube
        claims = proved_state_claims(checked.state, checked.count).rounded()
        stored = StoredState(tube.segment, tube.radii, result.choices, guess.peaks, guess.has_dips, claims)
        self._checked.append(checked)
        self._stored.append(stored)
        state = state_of(checked, stored, result.table)
        self._states.append(state if self._folder is None else self._folder.add(state, self._certificate()))

    def finished(self, not_found: list[str], notes: list[str]) -> States:
        """Have the states judged together, and return them."""
        unproved = not_found + self.failures
        if not self._states:
            return States(self._model, self._alpha, unproved=unproved, notes=notes)
        theorem = judge_states(self._certificate(), lambda _: self._checked)
        states = States(self._model, self._alpha, theorem, self._states, unproved, notes)
        if self._folder is not None:
            self._folder.finish(states, theorem.certificate)
        return states


@contextmanager
def folder_for(output: Location | None) -> Iterator[None]:
    """Make the output folder, if there is one. A refusal of the input leaves no new empty folder behind."""
    if output is None:
        yield
        return
    folder = Path(output)
    is_new = not folder.exists()
    require_folder(folder)
    try:
        yield
    except InputError:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def _guesses(request: Request, alpha: Fraction, progress: Progress) -> Guesses:
    """Return the numerical states. Raise `InputError` if a loop shows no sign of one outside its range."""
    symmetries = ("even", "odd", "asymmetric") if request.all_symmetries else ("even",)
    wanted = Wanted(float(alpha), request.peaks, symmetries)
    if isinstance(request.source, Problem):
        return guesses_from_diagram(request.source, wanted, progress, request.guess)
    guesses = guesses_from_loop(request.source, wanted, progress)
    if not guesses.has_any_sign_of_a_state:
        require_in_pinning_region(request.source, request.value, alpha, _NO_SHORT_STATE)
    return guesses


def _not_found(guesses: Guesses, peaks: int) -> list[str]:
    """Return a sentence on each state that the search missed, and one on why it has no guess at all."""
    if guesses.found:
        return guesses.missed
    if guesses.fewest_peaks is not None:
        too_long = (
            f"Each state that was found here has more than {counted(peaks, 'peak')}. The shortest has "
            f"{guesses.fewest_peaks}, so ask for at least that many: --peaks {guesses.fewest_peaks}."
        )
        return [*guesses.missed, too_long]
    return guesses.missed or ["No state was found here. That does not show that there is none."]


@np.errstate(all="ignore")
def states_of(request: Request, using: Resources) -> States:
    """Prove each state that is found. Each has a proof of its own, and the source only supplies guesses.

    Each is saved as soon as it is proved, if the request has an output folder, which must exist.
    """
    alpha = request.exact_value()
    model = Model.read(request.source.model.table())
    folder = None if request.output is None else StatesFolder(Path(request.output), alpha, request.auto)
    collection = _Collection(model, alpha, folder)
    guesses = Guesses()
    not_found = []
    try:
        runner = using.runner(gpu_products=True)
        runner.expect(prove_with_count)
        guesses = _guesses(request, alpha, runner.progress)
        not_found = _not_found(guesses, request.peaks)
        in_order = guesses.in_order()
        results = prove_guesses(model, alpha, [guess.state for guess in in_order], request.stability, runner)
        for guess, result in zip(in_order, results, strict=True):
            collection.add(guess, result)
    except NotProved as failure:
        collection.failures.append(str(failure))
    return collection.finished(not_found, guesses.notes)
