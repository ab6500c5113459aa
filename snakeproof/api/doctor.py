"""The public function `doctor`, which describes this machine and tests its arithmetic."""

from __future__ import annotations

from typing import Any

from snakeproof.accel.floats.backends import BackendUnavailable, CupyBackend, NumpyBackend
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import probe


@one_at_a_time
def doctor() -> dict[str, Any]:
    """Describe this machine and its backends, and test the arithmetic that a proof assumes of them.

    Returns:
        A dict with these keys.

        ok: Whether every probe passed.
        backend: The backend that "auto" takes for a large problem, "numpy" or "cupy".
        backends: For "numpy" and for "cupy", whether it is `available`, and a `detail` that describes
            it, or says why it cannot be used and how to install it if it is missing.
        probes: For "cpu", and for "gpu" if one works, each tested property of the arithmetic in words,
            and whether it held.
        machine: The system, the CPU, the BLAS library, its threads and the versions of the packages.
    """
    backends = {"numpy": {"available": True, "detail": NumpyBackend().describe()}}
    probes = {"cpu": probe(CPU)}
    for_large_problems = "numpy"
    try:
        gpu = CupyBackend()
    except BackendUnavailable as error:
        backends["cupy"] = {"available": False, "detail": str(error)}
    else:
        backends["cupy"] = {"available": True, "detail": gpu.describe()}
        probes["gpu"] = probe(gpu)
        if gpu.is_fast():
            for_large_problems = "cupy"
    return {
        "ok": all(all(outcomes.values()) for outcomes in probes.values()),
        "backend": for_large_problems,
        "backends": backends,
        "probes": probes,
        "machine": describe_machine(),
    }
