"""Sharing the proofs of single states among workers, one state with its count to a job."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from snakeproof.accel.points.front import Front
from snakeproof.accel.points.profile import Profile
from snakeproof.bridge.execution.allowance import memory_limit
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Job, Result, Runner
from snakeproof.bridge.pipeline.single_state import prove_guess, table_of
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.certificate.states_verdict import (
    CheckedState,
    StatesTheorem,
    check_state,
    in_state,
    judge_states,
)
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.count import NoCount
from snakeproof.rigorous.theorems.state_table import StateTable
from snakeproof.rigorous.unproved.work import memory

_NOT_ASKED_FOR = "it was not asked for"
_NO_MEMORY = "there is not enough memory"


@dataclass(frozen=True)
class NewState:
    """A state that has just been proved, with its table and the choices of its count if that is proved."""

    checked: CheckedState
    choices: Choices | None
    table: StateTable


def _in_order(
    runner: Runner, task: Callable[[Job, Engine], Result], jobs: Sequence[Job], doing: str
) -> Iterator[Result]:
    """Yield each job's result as soon as it and all those before it are done."""
    waiting: dict[int, Result] = {}
    yielded = 0
    runner.progress.status(doing, 0, len(jobs))
    for done, (number, result) in enumerate(runner.each(task, dict(enumerate(jobs))), start=1):
        runner.progress.status(doing, done, len(jobs))
        waiting[number] = result
        while yielded in waiting:
            yield waiting.pop(yielded)
            yielded += 1


def prove_with_count(job: tuple[Model, Fraction, Front | Profile, bool], engine: Engine) -> NewState | str:
    """Return the proved state near a guess, with its count if that is wanted, or why it is not proved."""
    model, alpha, guess, wants_count = job
    try:
        state = prove_guess((model, alpha, guess), engine)
        if isinstance(state, str):
            return state
        table = table_of(state)
    except NotProved as failure:
        return failure.cause
    except MemoryError:
        return _NO_MEMORY
    if not wants_count:
        return NewState(CheckedState(state, NoCount(_NOT_ASKED_FOR)), None, table)
    try:
        counted = count_state(state.to_count, engine)
    except MemoryError:
        return NewState(CheckedState(state, NoCount(_NO_MEMORY)), None, table)
    return NewState(CheckedState(state, counted.result), counted.choices, table)


def prove_guesses(
    model: Model, alpha: Fraction, guesses: Sequence[Front | Profile], wants_counts: bool, runner: Runner
) -> Iterator[NewState | str]:
    """Yield for each guess, in order, its proved state or the reason why there is none."""
    jobs = [(model, alpha, guess, wants_counts) for guess in guesses]
    return _in_order(runner, prove_with_count, jobs, "proving states")


def check_again(job: tuple[int, Model, Fraction, StoredState], engine: Engine) -> CheckedState:
    """Prove one stored state as the verifier alone does. A failure names the state by the job's number."""
    number, model, alpha, stored = job
    if memory(stored.segment, sharp=True) > memory_limit():
        raise MemoryError
    with in_state(number), engine.stopwatch.stage("states"):
        return check_state(model, alpha, stored)


def verify_states(certificate: StatesCertificate, runner: Runner) -> StatesTheorem:
    """Return the certificate's theorem, from proofs that the runner makes anew."""

    def checker(given: StatesCertificate) -> Iterator[CheckedState]:
        jobs = [(number, given.model, given.alpha, stored) for number, stored in enumerate(given.states, 1)]
        return _in_order(runner, check_again, jobs, "verifying states")

    return judge_states(certificate, checker)
