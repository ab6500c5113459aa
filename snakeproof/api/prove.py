"""The public function `prove`, which goes from equations to a theorem and its certificate."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from snakeproof.api.attempts import attempt
from snakeproof.api.certificate_files import sha256_of
from snakeproof.api.seeds import Start, StoredSeed
from snakeproof.api.shortfalls import shortfalls
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.input.candidates import candidate_files
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.extent import Extent
from snakeproof.bridge.pipeline.loop_proof import prove_problem
from snakeproof.bridge.pipeline.loop_trace import Seed
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.bridge.storage.certificates import write_certificate
from snakeproof.bridge.storage.files import require_distinct, require_writable
from snakeproof.results.proof import Proof
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.resources import Resources, resources
from snakeproof.runtime.sources import Location, Source, load

_MOST_DIGITS = 15
"""The number of decimal digits that a float64 always holds."""


@one_at_a_time
def prove(
    problem: Source,
    output: Location | None = None,
    *,
    candidate: Location | None = None,
    start: Start | None = None,
    digits: int | None = None,
    whole: bool = False,
    ladders: bool = False,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> Proof:
    """Find a closed loop of fronts, and prove it and the long localized states that go with it.

    A front is a heteroclinic orbit from a roll (a periodic state) to the flat state. A localized state
    is a homoclinic orbit of the flat state.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        output: Where to write the certificate. Until it is written, finished work is saved in a folder
            beside it, so that the same call resumes after an interruption. With None, nothing is written.
        candidate: A folder of the paper's JLD2 segments, to use as guesses in place of the search.
        start: The path of a certificate, or a proved `Proof`. One of its fronts is carried over to these
            equations, in place of the search. It cannot be given together with `candidate`.
        digits: How many significant digits the enclosures of the parameter should fix, from 1 to 15.
            If rounding errors allow only fewer, the theorem is still proved.
        whole: Whether to prove the short states of each snake too, which takes several times as long.
        ladders: Whether to prove the rungs of asymmetric states too, and the stability of the short
            states. It implies `whole`. If the model has no such proof, `left_out` says why.
        backend: "numpy", "cupy", or "auto" to take a GPU for large problems, if one works.
        workers: The number of local processes that share the segments of the loop, or "auto" for as
            many as make the work faster.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to use in place of
            local processes.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `Proof`. A proof that does not succeed is no error: its verdict is "not proved", and `reason`
        says where it stopped.

    Raises:
        InputError: The problem cannot be read, or another argument cannot be used.

    `prove("sh-snaking", "sh.cert.zip")` takes some seconds, and has the verdict "snaking". A linear
    equation has no front, and fails at once:

    >>> proof = prove({"f1": "v", "f2": "-(1 + alpha)*u - 2*v", "start": {"alpha": 0.3}}, backend="numpy")
    >>> proof.verdict
    'not proved'
    """
    loaded = load(problem)
    if digits is not None:
        loaded = _with_digits(loaded, digits)
    path = None if output is None else Path(output)
    candidate_folder = None if candidate is None else Path(candidate)
    if path is not None:
        require_writable(path)
        if not isinstance(problem, Mapping):
            require_distinct(path, Path(problem))
    if start is not None and candidate is not None:
        raise InputError("start either from a certificate or from a folder of candidates, not from both")
    extent = Extent.WHOLE if whole else Extent.LONG
    if ladders:
        extent = Extent.LADDERS
    stored_seed = None if start is None else StoredSeed(start)
    with resources(backend, progress, workers, scheduler) as using:
        if stored_seed is None:
            return prove_loaded(loaded, path, candidate_folder, using, extent)
        carry_front = partial(stored_seed.carried, loaded, using.progress)
        return prove_loaded(loaded, path, carry_front, using, extent, stored_seed.origin)


def _with_digits(problem: Problem, digits: int) -> Problem:
    """Return the problem with `digits` in place of that setting of its [proof] table."""
    if type(digits) is not int or not 1 <= digits <= _MOST_DIGITS:
        raise InputError(
            f"digits must be a whole number from 1 to {_MOST_DIGITS}, which is all that float64 holds"
        )
    return replace(problem, settings=replace(problem.settings, digits=digits))


def prove_loaded(
    problem: Problem,
    output: Path | None,
    seed: Seed,
    using: Resources,
    extent: Extent = Extent.LONG,
    origin: str | None = None,
) -> Proof:
    """Prove a problem that has been read, and write its certificate to `output` if that is given.

    `seed` replaces the search for a first front, unless it is None. If it is a function that carries a
    front over, `origin` identifies where the front comes from. That keeps the saved work of different
    starts apart, and the certificate records it.
    """
    workspace = _workspace(problem, output, seed, origin, extent)

    def work(runner: Runner) -> tuple[Theorem, int]:
        return prove_problem(problem, seed, runner, workspace, extent)

    proof = attempt(using, problem.model, gpu_products=True, work=work)
    theorem = proof._theorem
    if theorem is None:
        return proof
    proof = replace(proof, left_out=shortfalls(theorem, extent))
    asked_digits = problem.settings.digits
    if asked_digits is not None and theorem.claims.digits < asked_digits:
        using.progress.note(
            f"The enclosures reach {theorem.claims.digits} digits, not the {asked_digits} asked for."
        )
    if output is None:
        return proof
    _write_certificate(output, theorem, proof, recorded_choices(problem, origin))
    workspace.clear()
    if unfinished := workspace.still_needed_for:
        using.progress.note(
            f"The saved work of an unfinished `prove --{unfinished.option}` stays in {output}.work."
        )
    using.progress.note(f"The certificate is {output}.")
    return replace(proof, certificate_sha256=sha256_of(output))


def _workspace(
    problem: Problem, output: Path | None, seed: Seed, origin: str | None, extent: Extent
) -> Workspace:
    """Return the store for this proof's finished work: the folder `output` + ".work", or none.

    Its key is a hash of the problem and of the start, so work that was saved for others is not used.
    """
    task = hashlib.sha256(repr((problem, origin)).encode())
    if isinstance(seed, Path):
        for path in candidate_files(seed):
            task.update(path.read_bytes())
    folder = None if output is None else output.with_name(output.name + ".work")
    return Workspace(folder, task.hexdigest(), extent)


def recorded_choices(problem: Problem, origin: str | None) -> Any:
    """Return the choices behind a proof, in the form in which its certificate records them.

    They are the problem's tables [start] and [proof], and the `origin` of a front that was carried over.
    `sweep` compares them to decide whether an earlier certificate answers the same request.
    """
    start: dict[str, Any] = {
        "period": problem.period,
        "orientable": problem.orientable,
        "flat": problem.flat,
        "front": problem.front,
        "alpha": None if problem.from_turing else problem.alpha,
    }
    if problem.profile is not None:
        start["profile"] = problem.profile.sha256
    settings = {key: value for key, value in asdict(problem.settings).items() if value is not None}
    choices = {"start": start, "proof": settings, "from": origin}
    # The round trip turns tuples into lists, so that the result equals what is read from a certificate.
    return json.loads(json.dumps(choices))


def _write_certificate(path: Path, theorem: Theorem, proof: Proof, choices: Any) -> None:
    """Write the theorem's certificate, with a record of the run and of the machine that made it."""
    records = proof.as_dict() | {"choices": choices}
    # The certificate states the problem elsewhere, and cannot hold its own hash.
    del records["problem"]
    del records["certificate_sha256"]
    machine = describe_machine() | {"backend": "; ".join(proof.devices)}
    write_certificate(path, theorem.certificate, records, machine)
