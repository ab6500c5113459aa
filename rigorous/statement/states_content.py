"""The statement about single states as data. Every figure in it is already rounded to its safe side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from snakeproof.rigorous.certificate.state_claims import StateClaims
from snakeproof.rigorous.certificate.states_verdict import StatesTheorem
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.content import tail_amplitude
from snakeproof.rigorous.theorems.extremes import Interval


@dataclass(frozen=True)
class StateFile:
    """A file with a table of one state, and a bound on the error of each value of u in it."""

    name: str
    error: float


@dataclass(frozen=True)
class StatesStatement:
    """Different localized states at one exact value of the parameter. They are numbered from 1."""

    model: Model
    alpha: Fraction
    states: tuple[StateClaims, ...]
    stability_notes: tuple[str | None, ...]
    """For each state, why it has no count, or None if it has one."""
    flat: Interval | Expression
    """The limit of the first variable, for all the states: exactly if that is known, or else enclosed."""
    tail_amplitude: Interval | None
    """Encloses the size of the local stable manifold for each even or odd state, if there is one."""
    products_on_cpu: bool
    files: tuple[StateFile, ...] = ()
    """One for each state, if they were written."""

    @property
    def has_counts(self) -> bool:
        return any(state.unstable is not None for state in self.states)


def _common_limit(theorem: StatesTheorem) -> Interval | Expression:
    """Return the limit of the first variable if all the states have the same exact one. Else enclose all."""
    exact_limits = [checked.state.exact_flat for checked in theorem.checked]
    exact = exact_limits[0]
    if exact is not None and all(limit == exact for limit in exact_limits):
        return exact
    limits = [claims.flat for claims in theorem.claims]
    return min(low for low, _ in limits), max(high for _, high in limits)


def states_statement(theorem: StatesTheorem, files: Sequence[StateFile] = ()) -> StatesStatement:
    """State what `judge_states` has proved. `files` has an entry for each state, or is empty."""
    symmetric = [checked.state for checked in theorem.checked if checked.state.symmetry != "asymmetric"]
    gauges = [state.tube.segment.problem.gauge for state in symmetric]
    return StatesStatement(
        model=theorem.certificate.model,
        alpha=theorem.certificate.alpha,
        states=theorem.claims,
        stability_notes=tuple(checked.stability_note for checked in theorem.checked),
        flat=_common_limit(theorem),
        tail_amplitude=tail_amplitude(gauges) if gauges else None,
        products_on_cpu=theorem.products_on_cpu,
        files=tuple(files),
    )
