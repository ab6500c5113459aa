"""The public function `verify`, which proves the claims of a certificate again."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from snakeproof.api.attempts import attempt, attempt_states
from snakeproof.api.certificate_files import read_with_hash
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.loop_proof import verify_certificate
from snakeproof.results.proof import Proof
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.states_content import StatesCertificate
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.runtime.resources import Resources, resources
from snakeproof.runtime.sources import Location


@one_at_a_time
def verify(
    certificate: Location,
    *,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> Proof:
    """Prove the claims of a certificate again, from the loop of fronts or the single states that it stores.

    Every bound is computed anew, and every matrix product that a bound rests on is computed on a CPU.
    A GPU only helps with the approximate inverses, which need not be right for the theorem to be.

    Args:
        certificate: The path of a file that `prove`, `sweep` or `states` wrote.
        backend: "numpy", "cupy", or "auto" to take a GPU for large problems, if one works.
        workers: The number of local processes that share the segments or the states, or "auto" for as
            many as make the work faster.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to use in place of
            local processes.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `Proof`. If the certificate does not prove its claims, the verdict is "not proved", and
        `reason` says which check failed. For a certificate of single states it is a `StatesProof`.

    Raises:
        InputError: The file cannot be read as a certificate, or an argument cannot be used.

    >>> verify("absent.cert.zip")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    snakeproof.rigorous.failure.InputError: absent.cert.zip cannot be read...
    """
    stored, sha256 = read_with_hash(Path(certificate))
    with resources(backend, progress, workers, scheduler) as using:
        if isinstance(stored, StatesCertificate):
            return replace(attempt_states(using, stored), certificate_sha256=sha256)
        return verify_loaded(stored, sha256, using)


def verify_loaded(certificate: Certificate, sha256: str, using: Resources) -> Proof:
    """Verify a certificate that has been read from the file with the hash `sha256`."""

    def work(runner: Runner) -> tuple[Theorem, int]:
        resumed_segments = 0
        return verify_certificate(certificate, runner), resumed_segments

    proof = attempt(using, certificate.model, gpu_products=False, work=work)
    return replace(proof, certificate_sha256=sha256)
