"""`doctor`: backends, versions and the arithmetic probes."""

from __future__ import annotations

from typing import Any

from snakeproof.accel.floats.backends import BackendUnavailable, NumpyBackend, select_backend
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import probe


@one_at_a_time
def doctor() -> dict[str, Any]:
    """The machine, its backends, and whether their arithmetic passes the probes (`ok`)."""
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
        "ok": all(all(results.values()) for results in probes.values()),
        "backend": "cupy" if "gpu" in probes else "numpy",
        "backends": backends,
        "probes": probes,
        "machine": describe_machine(),
    }


def as_text(findings: dict[str, Any]) -> str:
    machine = findings["machine"]
    lines = [
        ", ".join(f"{name} {version}" for name, version in machine["versions"].items()),
        f"{machine['system']}, {machine['cpu']}, {machine['cores']} cores",
        f"BLAS: {'; '.join(machine['blas']) or 'unknown'}; threads: {machine['threads'] or 'unknown'}",
        "",
        *(f"{name}: {backend['detail']}" for name, backend in findings["backends"].items()),
        f"--backend auto takes {findings['backend']}.",
        "",
        *(
            f"{'passed' if passed else 'FAILED'}  {where.upper()}: {claim}"
            for where, results in findings["probes"].items()
            for claim, passed in results.items()
        ),
    ]
    return "\n".join(lines)
