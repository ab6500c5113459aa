"""The measurements of the command `bench`: whole proofs, kernels and baselines, on this machine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from snakeproof.accel.floats.backends import Backend, BackendUnavailable, select_backend
from snakeproof.bench.baselines import PAPER_INVERSES, PAPER_PRODUCTS, dense_segment, enclosed_products
from snakeproof.bench.kernels import kernels_for
from snakeproof.bench.problems import LARGE_PROBLEM, source_of
from snakeproof.bench.proofs import run_in_new_process
from snakeproof.bench.timing import least_seconds, measure_unit, peak_bytes
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.runtime.resources import AUTO

FORMAT = 1
"""The version of the result file's format."""
_KERNEL_ROUNDS = 3
_ENCLOSED_PRODUCT_ROUNDS = 5
_KERNEL_PREFIX = "kernel: "
_BASELINE_PREFIX = "baseline: "
_WORKERS_SUFFIX = ", with workers"
"""This ends the name of a proof that took as many workers as the command line does."""

Timing = dict[str, Any]
"""One entry of a result file's "timings". It has at least "name", "backend" and "seconds"."""


def available_backends() -> dict[str, Backend]:
    """Return the backends that work on this machine, by name."""
    backends = {"numpy": select_backend("numpy")}
    with suppress(BackendUnavailable):
        backends["cupy"] = select_backend("cupy")
    return backends


def measure(
    problems: Sequence[str], backends: Sequence[str], quick: bool, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Time the problems on those of the named backends that work, and then the baselines.

    After each measurement, yield the content of the result file so far. Only the last has "complete" set.
    With `quick`, the long baseline is extrapolated from one inverse and one product.
    """
    chosen = {name: backend for name, backend in available_backends().items() if name in backends}
    machine = describe_machine()
    machine["backends"] = {name: backend.describe() for name, backend in chosen.items()}
    unit_samples = [measure_unit()]
    timings: list[Timing] = []

    def results(complete: bool) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "date": date.today().isoformat(),
            "complete": complete,
            "machine": machine,
            "G": min(unit_samples),
            "timings": sorted(timings, key=_section_of),
        }

    for timing in _all_timings(problems, chosen, quick, progress, unit_samples):
        timings.append(timing)
        yield results(complete=False)
    yield results(complete=True)


def _section_of(timing: Timing) -> int:
    """Return where a timing stands in the file: the proofs come first, then kernels, then baselines."""
    if timing["name"].startswith(_BASELINE_PREFIX):
        return 2
    if timing["name"].startswith(_KERNEL_PREFIX):
        return 1
    return 0


def _all_timings(
    problems: Sequence[str],
    backends: Mapping[str, Backend],
    quick: bool,
    progress: Progress,
    unit_samples: list[float],
) -> Iterator[Timing]:
    """Make the measurements, and yield each. G is measured between them, and appended to `unit_samples`.

    Each problem is timed on all backends before the next, so that a run that is cut short still compares
    the backends. The kernels are timed on the certificate of the first problem.
    """
    with TemporaryDirectory() as folder:
        for index, problem in enumerate(problems):
            progress.status("timing proofs", index, len(problems))
            for name, backend in backends.items():
                certificate = Path(folder, f"{name}-{index}.zip")
                for workers in _worker_settings(problem):
                    yield _time_proof("prove", problem, certificate, name, workers)
                    # A proof that fails writes no certificate.
                    if certificate.exists():
                        yield _time_proof("verify", problem, certificate, name, workers)
                    unit_samples.append(measure_unit())
                if index == 0 and certificate.exists():
                    yield from _time_kernels(backend, certificate)
    progress.status("timing the baselines")
    for name, seconds in _time_baselines(quick):
        yield {"name": _BASELINE_PREFIX + name, "backend": "numpy", "seconds": seconds}


def _worker_settings(problem: str) -> list[int | str]:
    """Return how a problem is run: in one process, and as on the command line. The large one runs once."""
    return [AUTO] if problem == LARGE_PROBLEM else [1, AUTO]


def _time_proof(command: str, problem: str, certificate: Path, backend: str, workers: int | str) -> Timing:
    """Time "prove", which writes `certificate`, or "verify", which reads it, in a process of its own."""
    arguments = [source_of(problem), certificate] if command == "prove" else [certificate]
    result = run_in_new_process(command, arguments, backend, workers)
    stages = result["seconds"]
    total = stages.pop("total")
    # The time inside the backend overlaps the stages, so it is not one of them.
    inside_backend = stages.pop("backend", None)

    suffix = "" if workers == 1 else _WORKERS_SUFFIX
    timing = {
        "name": f"{command} {problem}{suffix}",
        "backend": backend,
        "workers": workers,
        "seconds": total,
    }
    # Workers add up their times, so those are no parts of the elapsed time.
    if inside_backend is not None and workers == 1:
        timing["inside_backend"] = inside_backend
        timing["outside_backend"] = max(0.0, total - inside_backend)
    timing["peak_bytes"] = result["peak_bytes"]
    timing["stages"] = stages
    timing["verdict"] = result["verdict"]
    timing["segments"] = len(result["segments"])
    timing["unknowns"] = max((segment["unknowns"] for segment in result["segments"]), default=0)
    return timing


def _time_kernels(backend: Backend, certificate: Path) -> Iterator[Timing]:
    """Yield the time and the peak memory of each kernel, for the largest segment of the certificate."""
    for name, work in kernels_for(backend, read_certificate(certificate)).items():
        yield {
            "name": _KERNEL_PREFIX + name,
            "backend": backend.name,
            "seconds": least_seconds(work, _KERNEL_ROUNDS),
            "peak_bytes": peak_bytes(work),
        }


def _time_baselines(quick: bool) -> Iterator[tuple[str, float]]:
    """Yield the name and the seconds of each baseline. With `quick`, the dense segment is extrapolated."""
    if quick:
        an_inverse = least_seconds(dense_segment(inverses=1, products=0))
        a_product = least_seconds(dense_segment(inverses=0, products=1))
        yield "dense segment, extrapolated", PAPER_INVERSES * an_inverse + PAPER_PRODUCTS * a_product
    else:
        yield "dense segment", least_seconds(dense_segment())
    for name, work in enclosed_products().items():
        yield f"enclosed product, {name}", least_seconds(work, _ENCLOSED_PRODUCT_ROUNDS)
