"""`prove` and `verify`."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from accel.backends import Backend, BackendUnavailable, select_backend
from bridge.candidates import candidate_files
from bridge.certificate import Certificate, read_certificate, write_certificate
from bridge.claims import Claims, segment_table
from bridge.engine import Engine
from bridge.errors import InputError
from bridge.files import require_distinct, require_writable
from bridge.machine import describe_machine
from bridge.model import Model
from bridge.pipeline import prove_problem, verify_certificate
from bridge.problem import Problem
from bridge.progress import Progress
from bridge.runner import Runner
from bridge.workspace import Workspace
from rigorous.failure import NotProved
from rigorous.loop import Theorem
from snakeproof.proof import Proof
from snakeproof.sources import Location, Source, load
from snakeproof.terminal import TerminalProgress


def backend_named(name: str) -> Backend:
    try:
        return select_backend(name)
    except BackendUnavailable as error:
        raise InputError(f"the backend {name} cannot be used: {error}") from None


@contextmanager
def reporting(wanted: bool) -> Iterator[Progress]:
    progress = TerminalProgress() if wanted else Progress()
    try:
        yield progress
    finally:
        progress.clear()


def _attempt(
    model: Model,
    backend: Backend,
    gpu_products: bool,
    progress: Progress,
    work: Callable[[Runner], tuple[Certificate, Theorem, int]],
) -> Proof:
    """Run `work`, and state its theorem or its failure."""
    progress.note(f"{model.name}, read as\n{model}\nBackend: {backend.describe()}.")
    seconds: dict[str, float] = {}
    start = time.perf_counter()
    proof = Proof(model, backend.name, "gpu" if gpu_products and backend.on_gpu else "cpu", seconds)
    try:
        engine = Engine(backend, gpu_products)
        try:
            certificate, theorem, resumed = work(Runner(engine, progress))
        finally:
            seconds |= engine.stopwatch.seconds
    except NotProved as failure:
        return replace(proof, reason=str(failure))
    except MemoryError:
        return replace(proof, reason="memory: not enough memory. Use a larger machine, or fewer workers.")
    finally:
        seconds["total"] = time.perf_counter() - start
    return replace(
        proof,
        **certificate.claims.as_dict(),
        segments=segment_table(theorem),
        products_on="cpu" if theorem.products_on_cpu else "gpu",
        resumed_segments=resumed,
        _evidence=(certificate, theorem),
    )


def _workspace(problem: Problem, output: Path | None, candidate: Path | None) -> Workspace:
    task = hashlib.sha256(repr(problem).encode())
    for path in candidate_files(candidate) if candidate else ():
        task.update(path.read_bytes())
    return Workspace(output and output.with_name(output.name + ".work"), task.hexdigest())


def prove_loaded(
    problem: Problem, output: Path | None, candidate: Path | None, backend: Backend, progress: Progress
) -> Proof:
    if output is not None:
        require_writable(output)
    workspace = _workspace(problem, output, candidate)

    def work(runner: Runner) -> tuple[Certificate, Theorem, int]:
        found = prove_problem(problem, candidate, runner, workspace)
        segments, radii = zip(*((tube.segment, tube.radii) for tube in found.theorem.tubes), strict=True)
        claims = Claims.of(found.theorem, problem.settings.digits)
        claims.check(found.theorem)
        return Certificate(problem.model, found.gauge, segments, radii, claims), found.theorem, found.resumed

    proof = _attempt(problem.model, backend, True, progress, work)
    if output is not None and proof._evidence is not None:
        records = {key: value for key, value in proof.as_dict().items() if key != "problem"}
        write_certificate(
            output, proof._evidence[0], records, describe_machine() | {"backend": backend.describe()}
        )
        workspace.clear()
        progress.note(f"The certificate is {output}.")
    return proof


def prove(
    problem: Source,
    output: Location | None = None,
    *,
    candidate: Location | None = None,
    backend: str = "auto",
    progress: bool = False,
) -> Proof:
    """Find a loop of fronts and prove it.

    `problem` is a built-in name, a problem file, or a mapping with such a file's keys. With
    `output`, the certificate is written there, and an interrupted run resumes. `candidate` is a
    folder of the paper's JLD2 segments to start from. A proof that does not close is returned as
    "not proved". Input that cannot be used raises `InputError`.
    """
    loaded = load(problem)
    path, folder = (None if given is None else Path(given) for given in (output, candidate))
    if path is not None and not isinstance(problem, Mapping):
        require_distinct(path, Path(problem))
    with reporting(progress) as reporter:
        return prove_loaded(loaded, path, folder, backend_named(backend), reporter)


def verify(certificate: Location, *, backend: str = "auto", progress: bool = False) -> Proof:
    """Prove a certificate's claims again from its stored loop, with every bounded product on the CPU.

    A certificate that does not prove its claims is returned as "not proved". One that cannot be
    read raises `InputError`.
    """
    stored = read_certificate(Path(certificate))
    with reporting(progress) as reporter:
        return _attempt(
            stored.model,
            backend_named(backend),
            False,
            reporter,
            lambda runner: (stored, verify_certificate(stored, runner), 0),
        )
