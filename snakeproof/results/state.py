"""`states`: the even localized states at one exact value of the parameter."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.curves.states import StateSearch
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.input.formula import as_text as as_formula
from snakeproof.bridge.input.formula import parse_number
from snakeproof.bridge.pipeline.single_state import prove_state
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.reports.theorem import states_latex
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement.content import StatesStatement, state_figures, states_statement
from snakeproof.rigorous.statement.terminal import states_text
from snakeproof.rigorous.theorems.single_state import EvenState
from snakeproof.runtime.sources import Location

Value = str | int | float | Fraction
MOST_PEAKS = 200
_COLUMNS = ("x", "u", "du", "v", "dv")
_ODD_COLUMNS = ("x", "du", "dv")
"""These change their sign from one half of an even state to the other."""
_LIKELY_CAUSE = "it may be too near a fold"


@dataclass(frozen=True, eq=False)
class State:
    """A proved even localized state. Get one from `Proof.states`. The arrays include the flat state."""

    centre: str
    """"maximum" or "minimum": what the first variable has at x = 0, or "undecided"."""
    peaks: int
    """A numerical count."""
    value: list[float]
    """Encloses the first variable at x = 0."""
    flat: list[float]
    """Encloses its limit as |x| grows."""
    half_length: float
    """The distance from the centre to where the state enters the flat state's local manifold, roughly."""
    error: float
    """Bounds the error of every entry of `u`. The other arrays are numerical."""
    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    file: str | None = None
    _proof: EvenState | None = field(default=None, repr=False)

    def as_dict(self) -> dict[str, Any]:
        """Return this state's entry in what `states --json` prints."""
        keys = "centre", "peaks", "value", "flat", "half_length", "error", "file"
        return {key: getattr(self, key) for key in keys}

    def save(self, path: Location) -> None:
        """Write the columns x, u, du, v, dv as CSV."""
        columns = [getattr(self, name).tolist() for name in _COLUMNS]
        write_csv(Path(path), [_COLUMNS, *zip(*columns, strict=True)])


def exact_value(certificate: Certificate, value: Value, peaks: int = 0, what: str = "states") -> Fraction:
    """Read a value of the parameter exactly. Raise InputError unless the certificate's loop crosses it.

    `what` names the things that a value too near a fold would not tell apart.
    """
    if type(peaks) is not int or not 0 <= peaks <= MOST_PEAKS:
        raise InputError(f"the number of peaks must be a whole number from 0 to {MOST_PEAKS}")
    name = certificate.model.printed_names[2]
    alpha = parse_number(as_formula(value, f"the value of {name}"), {}, f"the value of {name}")
    claims = certificate.claims
    assert claims is not None
    if not claims.alpha_min[0] <= alpha <= claims.alpha_max[1]:
        ends = interval((claims.alpha_min[0], claims.alpha_max[1]))
        raise InputError(f"{name} = {value} lies outside the pinning region, which is within {ends}")
    for _, (low, high) in claims.folds:
        if low <= alpha <= high:
            fold = interval((low, high))
            raise InputError(f"{name} = {value} is too near the fold in {fold} to tell its {what} apart")
    return alpha


def _state(certificate: Certificate, alpha: Fraction, proved: EvenState, peaks: int) -> State:
    """Return a proved state on the whole line, with numerical values in the columns after the first two."""
    numerical = StoredLoop([proved.tube.segment])
    rows = numerical.front(0.0).states(proved.x)
    rows[::2] += numerical.offset(certificate.model.equilibrium, float(alpha))[:, None]
    columns = {}
    for name, right in zip(_COLUMNS, (proved.x, proved.u, *rows[1:]), strict=True):
        mirrored = right[:0:-1]
        columns[name] = np.concatenate([-mirrored if name in _ODD_COLUMNS else mirrored, right])
    figures = state_figures(proved)
    return State(
        centre=figures.centre,
        peaks=peaks,
        value=list(figures.value),
        flat=list(figures.flat),
        half_length=sum(proved.half_length) / 2,
        error=figures.error,
        **columns,
        file=None,
        _proof=proved,
    )


def _attempts(
    certificate: Certificate, alpha: Fraction, guesses: list[Front], runner: Runner
) -> list[EvenState | str]:
    """Return for each guess its proved state, or the cause of the failure."""
    jobs = {number: (certificate.model, alpha, guess) for number, guess in enumerate(guesses)}
    results = {}
    for number, result in runner.each(prove_state, jobs):
        results[number] = result
        runner.progress.status("proving states", len(results), len(guesses))
    return [results[number] for number in jobs]


@np.errstate(all="ignore")
def states_of(
    certificate: Certificate, value: Value, peaks: int, runner: Runner
) -> tuple[list[State], list[str]]:
    """Return the proved states, by their centre and then the shortest first, and a sentence on each failure.

    Each state has a proof of its own, for the certificate's equations. The loop only supplies guesses.
    """
    alpha = exact_value(certificate, value, peaks)
    assert certificate.claims is not None
    runner.progress.status("looking for the states")
    search = StateSearch(StoredLoop(certificate.segments), certificate.claims.winding, float(alpha), peaks)
    guesses = search.found()
    unproved = [
        f"No state was found near the half-length {length:.4g}; {_LIKELY_CAUSE}, or not exist."
        for length in search.missed
    ]
    kept: list[EvenState] = []
    states = []
    for guess, result in zip(guesses, _attempts(certificate, alpha, guesses, runner), strict=True):
        subject = f"The state of half-length {guess['length']:.4g}"
        if isinstance(result, str):
            unproved.append(f"{subject} is not proved: {result}; {_LIKELY_CAUSE}.")
        elif not all(result.differs_from(other) for other in kept):
            unproved.append(f"{subject} may be one of the others; {_LIKELY_CAUSE}.")
        else:
            kept.append(result)
            states.append(_state(certificate, alpha, result, search.peaks(guess)))
    return sorted(states, key=lambda state: state.centre), unproved


def saved(states: list[State], folder: Path) -> list[State]:
    """Write one CSV file for each state, and return the states with the names of their files."""
    named = []
    for number, state in enumerate(states, start=1):
        path = folder / f"state-{number:02}-{state.centre}-{state.peaks}-peaks.csv"
        state.save(path)
        named.append(replace(state, file=str(path)))
    return named


def statement_of(certificate: Certificate, value: Value, states: list[State]) -> StatesStatement:
    """State the theorem about one or more states that `states_of` has returned for this value."""
    proofs = [state._proof for state in states if state._proof is not None]
    return states_statement(certificate.model, exact_value(certificate, value), proofs)


def as_latex(certificate: Certificate, value: str, states: list[State]) -> str:
    """Return the theorem about one or more saved states, to be input into a paper."""
    files = [Path(str(state.file)).name for state in states]
    return states_latex(statement_of(certificate, value, states), files)


def as_text(certificate: Certificate, value: str, states: list[State], unproved: list[str]) -> str:
    """Return the theorem about these saved states, and then the sentences on those that are not proved."""
    theorem = "No state is proved."
    if states:
        theorem = states_text(statement_of(certificate, value, states), [str(state.file) for state in states])
    return "\n\n".join([theorem, *unproved])
