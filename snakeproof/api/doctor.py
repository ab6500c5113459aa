"""The public function `doctor`, which describes this machine and tests its arithmetic."""

from __future__ import annotations

from typing import Any

from snakeproof.accel.floats.backends import BackendUnavailable, NumpyBackend, select_backend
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
        backend: The backend that "auto" takes, "numpy" or "cupy".
        backends: For "numpy" and for "cupy", whether it is `available`, and a `detail` that describes
            it or says why it cannot be used.
        probes: For "cpu", and for "gpu" if one works, each tested property of the arithmetic in words,
            and whether it held.
        machine: The system, the CPU, the BLAS library, its threads and the versions of the packages.
    """
    backends = {"numpy": {"available": True, "detail": NumpyBackend().describe()}}
    probes = {"cpu": probe(CPU)}
    try:
        gpu = select_backend("cupy")
    except BackendUnavailable as error:
        backends["cupy"] = {"available": False, "detail": str(error)}
    else:
        backends["cupy"] = {"available": True, "detail": gpu.describe()}
        probes["gpu"] = probe(gpu)
    return {
        "ok": all(all(outcomes.values()) for outcomes in probes.values()),
        "backend": "cupy" if "gpu" in probes else "numpy",
        "backends": backends,
        "probes": probes,
        "machine": describe_machine(),
    }
