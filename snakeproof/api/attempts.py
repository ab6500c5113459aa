"""Running a computation that may fail, and turning its outcome into a `Proof`."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.state_jobs import verify_states
from snakeproof.results.proof import NOT_PROVED, Proof
from snakeproof.results.states import States
from snakeproof.results.states_proof import StatesProof, verified_states
from snakeproof.rigorous.certificate.states_content import StatesCertificate
from snakeproof.rigorous.certificate.states_verdict import VERDICT
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import Resources
from snakeproof.runtime.sources import echo_of

Work = Callable[[Runner], tuple[Theorem, int]]
"""Returns a theorem, and the number of segments whose bounds came from saved work. Raises `NotProved`."""

_OUT_OF_MEMORY = "memory: not enough memory. Use a larger machine, or fewer workers."


def attempt(using: Resources, model: Model, gpu_products: bool, work: Work) -> Proof:
    """Run `work` on the given resources, and return its theorem or the reason for its failure.

    `model` is what the work is about. It is echoed first, and a failure is reported for it.
    `gpu_products` allows a GPU, if the backend has one, to compute the matrix products that the bounds
    rest on. Running out of memory counts as "not proved". Any other exception passes through.
    """
    using.progress.note(f"{echo_of(model)}\nBackend: {using.backend.describe()}.")
    started = time.perf_counter()
    products_on = "gpu" if gpu_products and using.backend.on_gpu else "cpu"
    # The proof holds this very dict, so that it gets the timings on every way out of the `try`.
    seconds: dict[str, float] = {}
    unproved = Proof(model, using.backend.name, products_on, seconds)
    try:
        runner = using.runner(gpu_products)
        try:
            theorem, resumed_segments = work(runner)
            if runner.engine.gpu_products:
                # The theorem rests on the device's arithmetic, which must still be sound at the end.
                runner.engine.probe()
        finally:
            seconds.update(runner.engine.stopwatch.seconds)
            if "cupy" in runner.backends:  # With "auto", a GPU may have been started on the way.
                unproved = replace(unproved, backend="cupy", products_on="gpu" if gpu_products else "cpu")
    except NotProved as failure:
        return replace(unproved, reason=str(failure))
    except MemoryError:
        return replace(unproved, reason=_OUT_OF_MEMORY)
    finally:
        seconds["total"] = time.perf_counter() - started
    return _with_theorem(unproved, theorem, runner, resumed_segments)


def _with_theorem(unproved: Proof, theorem: Theorem, runner: Runner, resumed_segments: int) -> Proof:
    """Fill in the claims of `theorem`, and which backends of `runner` did the work.

    Every claim, and the equations too, are taken from the theorem that the verifier's function returned.
    Nothing that the caller asked for is printed in their place.
    """
    claims = {key: value for key, value in theorem.as_dict().items() if key != "problem"}
    return replace(
        unproved,
        **claims,
        _model=theorem.certificate.model,
        backend="cupy" if "cupy" in runner.backends else "numpy",
        devices=runner.devices,
        resumed_segments=resumed_segments,
        _theorem=theorem,
    )


def attempt_states(using: Resources, certificate: StatesCertificate) -> StatesProof:
    """Prove a certificate of single states again, and return its theorem or the reason for its failure.

    All the work is done with NumPy, as in the verifier alone.
    """
    model = certificate.model
    using.progress.note(echo_of(model, with_time=True))
    started = time.perf_counter()
    states = States(model, certificate.alpha)
    reason = None
    try:
        states = verified_states(verify_states(certificate, using.runner(gpu_products=False)))
    except NotProved as failure:
        reason = str(failure)
    except MemoryError:
        reason = _OUT_OF_MEMORY
    return StatesProof(
        model,
        backend="numpy",
        products_on="cpu",
        seconds={"total": time.perf_counter() - started},
        verdict=VERDICT if states else NOT_PROVED,
        reason=reason,
        single_states=states,
    )
