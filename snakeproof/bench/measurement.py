"""`bench`: times the kernels, the baselines and whole proofs on this machine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from snakeproof.accel.floats.backends import Backend
from snakeproof.bench import workloads
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.rigorous.certificate.reader import read_certificate

FORMAT = 1


def _proof(command: str, problem: str, certificate: Path, backend: str) -> dict[str, Any]:
    arguments = [problem, certificate] if command == "prove" else [certificate]
    result = workloads.in_new_process(command, arguments, backend)
    stages = result["seconds"]
    # The time inside the backend overlaps the stages, so it is not one of them.
    total, inside = stages.pop("total"), stages.pop("backend", None)
    split = {} if inside is None else {"inside_backend": inside, "outside_backend": max(0.0, total - inside)}
    return {
        "name": f"{command} {problem}",
        "backend": backend,
        "seconds": total,
        **split,
        "peak_bytes": result["peak_bytes"],
        "stages": stages,
        "verdict": result["verdict"],
        "segments": len(result["segments"]),
        "unknowns": max((segment["unknowns"] for segment in result["segments"]), default=0),
    }


def _baselines(quick: bool) -> Iterator[tuple[str, float]]:
    if quick:
        inverse, product = (
            workloads.seconds(workloads.dense_segment(*counts)) for counts in ((1, 0), (0, 1))
        )
        whole = workloads.PAPER_INVERSES * inverse + workloads.PAPER_PRODUCTS * product
        yield "dense segment, extrapolated", whole
    else:
        yield "dense segment", workloads.seconds(workloads.dense_segment())
    for name, work in workloads.ball_products().items():
        yield f"enclosed product, {name}", workloads.seconds(work, 5)


def _kernels(backend: Backend, certificate: Path) -> Iterator[dict[str, Any]]:
    for kernel, work in workloads.kernels(backend, read_certificate(certificate)).items():
        yield {
            "name": f"kernel: {kernel}",
            "backend": backend.name,
            "seconds": workloads.seconds(work, 3),
            "peak_bytes": workloads.allocated(work),
        }


def _timings(
    problems: Sequence[str],
    backends: Mapping[str, Backend],
    quick: bool,
    progress: Progress,
    units: list[float],
) -> Iterator[dict[str, Any]]:
    """Problem by problem, so that a run cut short still compares the backends. G goes into `units`."""
    with TemporaryDirectory() as folder:
        for number, problem in enumerate(problems):
            progress.status("timing proofs", number, len(problems))
            for name, backend in backends.items():
                path = Path(folder, f"{name}-{number}.zip")
                yield _proof("prove", problem, path, name)
                if path.exists():
                    yield _proof("verify", problem, path, name)
                if path.exists() and number == 0:
                    yield from _kernels(backend, path)
                units.append(workloads.unit())
    progress.status("timing the baselines")
    for name, spent in _baselines(quick):
        yield {"name": f"baseline: {name}", "backend": "numpy", "seconds": spent}


def measure(
    problems: Sequence[str], backends: Sequence[str], quick: bool, progress: Progress
) -> Iterator[dict[str, Any]]:
    """The results so far, after each measurement. Only the last are `complete`.

    Each proof runs in one process of its own, so that its peak memory is its own.
    """
    present = {name: backend for name, backend in workloads.backends().items() if name in backends}
    machine = describe_machine() | {"backends": {name: one.describe() for name, one in present.items()}}
    units, timings = [workloads.unit()], list[dict[str, Any]]()

    def results(complete: bool) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "date": date.today().isoformat(),
            "complete": complete,
            "machine": machine,
            "G": min(units),
            "timings": sorted(timings, key=lambda one: (":" in one["name"], one["name"].startswith("base"))),
        }

    for timing in _timings(problems, present, quick, progress, units):
        timings.append(timing)
        yield results(complete=False)
    yield results(complete=True)
