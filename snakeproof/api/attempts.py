"""From work that may fail to a `Proof`."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from snakeproof.bridge.execution.runner import Runner
from snakeproof.results.proof import Proof
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import Resources


def attempt(
    using: Resources, model: Model, gpu_products: bool, work: Callable[[Runner], tuple[Theorem, int]]
) -> Proof:
    """Run `work`, which also counts its resumed segments, and state its theorem or its failure."""
    using.progress.note(f"{model.name}, read as\n{model}\nBackend: {using.backend.describe()}.")
    start, seconds = time.perf_counter(), dict[str, float]()
    proof = Proof(
        model, using.backend.name, "gpu" if gpu_products and using.backend.on_gpu else "cpu", seconds
    )
    try:
        runner = using.runner(gpu_products)
        try:
            theorem, resumed = work(runner)
            if runner.engine.gpu_products:
                runner.engine.probe()
        finally:
            seconds |= runner.engine.stopwatch.seconds
    except NotProved as failure:
        return replace(proof, reason=str(failure))
    except MemoryError:
        return replace(proof, reason="memory: not enough memory. Use a larger machine, or fewer workers.")
    finally:
        seconds["total"] = time.perf_counter() - start
    # What is printed, the equations too, is what the verifier's function returned.
    stated = {key: value for key, value in theorem.as_dict().items() if key != "problem"}
    return replace(
        proof,
        **stated,
        _model=theorem.certificate.model,
        backend="cupy" if "cupy" in runner.backends else "numpy",
        devices=runner.devices,
        resumed_segments=resumed,
        _theorem=theorem,
    )
