"""`prove` and `verify`."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from snakeproof.api.attempts import attempt
from snakeproof.api.seeds import Start, StoredSeed
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.bridge.input.candidates import candidate_files
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.loop_proof import prove_problem, verify_certificate
from snakeproof.bridge.pipeline.loop_trace import Seed
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.bridge.storage.certificates import write_certificate
from snakeproof.bridge.storage.files import require_distinct, require_writable
from snakeproof.results.proof import Proof
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.resources import Resources, resources
from snakeproof.runtime.sources import Location, Source, load


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def choices_of(problem: Problem, origin: str | None) -> Any:
    """[start] and [proof] as a certificate records them, and where a carried front came from."""
    start = {key: getattr(problem, key) for key in ("period", "orientable", "flat", "front")}
    start["alpha"] = None if problem.from_turing else problem.alpha
    proof = {key: value for key, value in asdict(problem.settings).items() if value is not None}
    return json.loads(json.dumps({"start": start, "proof": proof, "from": origin}))


def _left_out(proof: Proof) -> list[str]:
    """What was asked for with `whole`, and is not proved."""
    if proof.localized is None:
        return ["No short state is proved, since the long states that they would join are not."]
    if not proof.localized["curves"]:
        return ["No short state is proved: the shorter isolas are not connected to the long ones."]
    return [
        f"The snake with a {curve['centre']} at the centre is proved through none of its short folds."
        for curve in proof.localized["curves"]
        if not curve["folds"]
    ]


def _workspace(problem: Problem, output: Path | None, seed: Seed, origin: str | None) -> Workspace:
    task = hashlib.sha256(repr((problem, origin)).encode())
    for path in candidate_files(seed) if isinstance(seed, Path) else ():
        task.update(path.read_bytes())
    return Workspace(output and output.with_name(output.name + ".work"), task.hexdigest())


def prove_loaded(
    problem: Problem,
    output: Path | None,
    seed: Seed,
    using: Resources,
    whole: bool = False,
    origin: str | None = None,
) -> Proof:
    """`origin` tells a seed that carries a front from any other."""
    workspace, digits = _workspace(problem, output, seed, origin), problem.settings.digits
    proof = attempt(
        using, problem.model, True, lambda runner: prove_problem(problem, seed, runner, workspace, whole)
    )
    if (theorem := proof._theorem) is None:
        return proof
    if whole:
        proof = replace(proof, left_out=_left_out(proof))
    if digits is not None and (reached := theorem.claims.digits) < digits:
        using.progress.note(f"The enclosures reach {reached} digits, not the {digits} asked for.")
    if output is not None:
        records = proof.as_dict() | {"choices": choices_of(problem, origin)}
        del records["problem"], records["certificate_sha256"]
        machine = describe_machine() | {"backend": "; ".join(proof.devices)}
        write_certificate(output, theorem.certificate, records, machine)
        workspace.clear()
        using.progress.note(f"The certificate is {output}.")
        return replace(proof, certificate_sha256=_sha256(output))
    return proof


def verify_loaded(stored: Certificate, sha256: str, using: Resources) -> Proof:
    proof = attempt(using, stored.model, False, lambda runner: (verify_certificate(stored, runner), 0))
    return replace(proof, certificate_sha256=sha256)


def read_hashed(path: Path) -> tuple[Certificate, str]:
    """The content, and the hash of the very bytes that it was read from."""
    before = None
    with suppress(OSError):  # The reader names the cause.
        before = _sha256(path) if path.is_file() else None
    stored = read_certificate(path)
    if before is None or before != _sha256(path):
        raise InputError(f"{path} changed while it was read")
    return stored, before


@one_at_a_time
def prove(
    problem: Source,
    output: Location | None = None,
    *,
    candidate: Location | None = None,
    start: Start | None = None,
    digits: int | None = None,
    whole: bool = False,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> Proof:
    """Find a loop of fronts and prove it.

    `problem` is a built-in name, a problem file, or a mapping with such a file's keys. With
    `output`, the certificate is written there, and an interrupted run resumes. `candidate` is a
    folder of the paper's JLD2 segments to start from. `start` is a certificate or a `Proof`, one of
    whose fronts is carried to these equations in place of the search. `digits` asks for that many
    significant digits in the enclosures. `whole` also proves the short states of each snake. `workers`
    counts local processes, or is "auto", and `scheduler` is the address of a Dask scheduler, or a client.

    A proof that does not close is returned as "not proved". Bad input raises `InputError`.
    """
    loaded = load(problem)
    if digits is not None:
        if type(digits) is not int or not 1 <= digits <= 15:
            raise InputError("digits must be a whole number from 1 to 15, which is all that float64 holds")
        loaded = replace(loaded, settings=replace(loaded.settings, digits=digits))
    path, folder = (None if given is None else Path(given) for given in (output, candidate))
    if path is not None:
        require_writable(path)
        if not isinstance(problem, Mapping):
            require_distinct(path, Path(problem))
    if start is not None and candidate is not None:
        raise InputError("start either from a certificate or from a folder of candidates, not from both")
    stored = None if start is None else StoredSeed(start)
    with resources(backend, progress, workers, scheduler) as using:
        if stored is None:
            return prove_loaded(loaded, path, folder, using, whole)
        seed = partial(stored.carried, loaded, using.progress)
        return prove_loaded(loaded, path, seed, using, whole, stored.origin)


@one_at_a_time
def verify(
    certificate: Location,
    *,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> Proof:
    """Prove a certificate's claims again from its stored loop, with every bounded product on a CPU.

    A certificate that does not prove its claims is returned as "not proved". One that cannot be
    read raises `InputError`.
    """
    stored, sha256 = read_hashed(Path(certificate))
    with resources(backend, progress, workers, scheduler) as using:
        return verify_loaded(stored, sha256, using)
