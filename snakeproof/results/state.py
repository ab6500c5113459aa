"""`states`: the even localized states at one exact value of the parameter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.curves.states import States
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.input.formula import as_text as as_formula
from snakeproof.bridge.input.formula import parse_number
from snakeproof.bridge.pipeline.single_state import prove_state
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.claims import KINDS, leading_digit, outward
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.statement import aligned, interval, rounded_up
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.theorems.single_state import EvenState
from snakeproof.runtime.sources import Location

Value = str | int | float | Fraction
MOST_PEAKS = 200
_DIGITS = 8
_COLUMNS = ("x", "u", "du", "v", "dv")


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
    """From the centre to where the state enters the flat state's local manifold; numerical."""
    error: float
    """Bounds the error of every entry of `u`. The other arrays are numerical."""
    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    file: str | None = None

    def as_dict(self) -> dict[str, Any]:
        """An entry of what `states --json` prints."""
        return {
            key: getattr(self, key)
            for key in ("centre", "peaks", "value", "flat", "half_length", "error", "file")
        }

    def save(self, path: Location) -> None:
        """Write the columns x, u, du, v, dv as CSV."""
        write_csv(
            Path(path), [_COLUMNS, *zip(*(getattr(self, name).tolist() for name in _COLUMNS), strict=True)]
        )


def exact_value(certificate: Certificate, value: Value, peaks: int = 0, what: str = "states") -> Fraction:
    """The value, if the certificate's curves cross it."""
    name, claims = certificate.model.names[2], certificate.claims
    if type(peaks) is not int or not 0 <= peaks <= MOST_PEAKS:
        raise InputError(f"the number of peaks must be a whole number from 0 to {MOST_PEAKS}")
    alpha = parse_number(as_formula(value, f"the value of {name}"), {}, f"the value of {name}")
    assert claims is not None
    ends = interval([claims.alpha_min[0], claims.alpha_max[1]])
    if not claims.alpha_min[0] <= alpha <= claims.alpha_max[1]:
        raise InputError(f"{name} = {value} lies outside the range of the loop, which is within {ends}")
    for _, (low, high) in claims.folds:
        if low <= alpha <= high:
            raise InputError(
                f"{name} = {value} is too near the fold in {interval([low, high])} to tell its {what} apart"
            )
    return alpha


def _state(certificate: Certificate, alpha: Fraction, proved: EvenState, peaks: int) -> State:
    loop = StoredLoop([proved.tube.segment])
    rows = loop.front(0.0).states(proved.x)
    rows[::2] += loop.offset(certificate.model.equilibrium, float(alpha))[:, None]
    rows[0], (low, high) = proved.u, proved.bending
    x, u, du, v, dv = (
        np.concatenate([sign * half[:0:-1], half])
        for sign, half in zip((-1, 1, -1, 1, -1), (proved.x, *rows), strict=True)
    )
    size, width = float(np.abs(u).max()), proved.value[1] - proved.value[0]
    step = Fraction(10) ** max(leading_digit(size) - _DIGITS, leading_digit(width) - 1)
    centre = KINDS[high < 0] if high < 0 or low > 0 else "undecided"
    return State(
        centre,
        peaks,
        list(outward(proved.value, step)),
        list(outward(proved.flat, step)),
        sum(proved.half_length) / 2,
        proved.error,
        x,
        u,
        du,
        v,
        dv,
    )


@np.errstate(all="ignore")
def states_of(
    certificate: Certificate, value: Value, peaks: int, runner: Runner
) -> tuple[list[State], list[str]]:
    """The proved states, by their centre and then the shortest first, and a sentence on each that is not.

    Each has a proof of its own, for the certificate's equations. The loop only supplies guesses.
    """
    alpha, progress, results = exact_value(certificate, value, peaks), runner.progress, {}
    assert certificate.claims is not None
    progress.status("looking for the states")
    search = States(StoredLoop(certificate.segments), certificate.claims.winding, float(alpha), peaks)
    guesses = search.found()
    for number, result in runner.each(
        prove_state, {k: (certificate.model, alpha, one) for k, one in enumerate(guesses)}
    ):
        results[number] = result
        progress.status("proving states", len(results), len(guesses))
    states, kept, near = [], list[EvenState](), "it may be too near a fold"
    unproved = [
        f"No state was found near the half-length {length:.4g}; {near}, or not exist."
        for length in search.missed
    ]
    for number, guess in enumerate(guesses):
        if isinstance(result := results[number], str):
            unproved.append(
                f"The state of half-length {guess['length']:.4g} is not proved: {result}; {near}."
            )
        elif not all(result.differs_from(other) for other in kept):
            unproved.append(
                f"The state of half-length {guess['length']:.4g} may be one of the others; {near}."
            )
        else:
            kept.append(result)
            states.append(_state(certificate, alpha, result, search.peaks(guess)))
    return sorted(states, key=lambda state: state.centre), unproved


def saved(states: list[State], folder: Path) -> list[State]:
    """Write one CSV for each, and name it in the state."""
    named = [
        replace(state, file=str(folder / f"state-{number:02}-{state.centre}-{state.peaks}-peaks.csv"))
        for number, state in enumerate(states, 1)
    ]
    for state in named:
        state.save(str(state.file))
    return named


def as_text(certificate: Certificate, value: str, states: list[State], unproved: list[str]) -> str:
    first, _, parameter = certificate.model.names
    rows = [
        [
            state.centre,
            str(state.peaks),
            interval(state.value),
            f"{state.half_length:.4g}",
            rounded_up(state.error, 2),
            str(state.file),
        ]
        for state in states
    ]
    table = aligned([["centre", "peaks", f"{first}(0)", "half-length", "error", "file"], *rows])
    ends = [end for state in states for end in state.flat] or [0.0]
    limits = interval([min(ends), max(ends)])
    theorem = (
        f"Theorem. At {parameter} = {value} exactly, the system\n\n{certificate.model}\n\n"
        f"has these {len(states)} even localized states. As |x| grows, {first} tends to a "
        f"value in {limits}.\n"
        f"In each file, every value of {first} is within the error.\n"
        "That they lie on the loop's curves, their peaks and the other columns are numerical."
    )
    return "\n\n".join([*([theorem, table] if states else ["No state is proved."]), *unproved])
