"""Run with `scripts/bench`. Every result also states its time in G, measured in the same run."""

import pytest

from snakeproof.bench import workloads
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.runtime.sources import BUILT_IN

TARGETS = {
    "verify sh-snaking": (["test_verify[numpy-sh-snaking]"], 25),
    "verify, the built-in problems": ([f"test_verify[numpy-{name}]" for name in BUILT_IN], 250),
    "prove, the built-in problems": ([f"test_prove[numpy-{name}]" for name in BUILT_IN], 600),
    "prove Schnakenberg": (["test_schnakenberg[numpy]"], 3000),
    "fronts on a range": (["test_fronts_on_a_range"], 88),
}
"""The benchmarks that add up, and the most G for them. With NumPy on two cores: on more, G shrinks faster
than a proof, so a miss is reported and fails nothing. The last is a third of the 45 s that a range once took.
"""
LEAST_SHARE = 0.6
"""Of Schnakenberg's time, the part that should lie inside the backend, where a GPU can take it over."""
MOST_MB = 2000
"""For a process, on the built-in problems."""


def pytest_benchmark_update_machine_info(config, machine_info):
    machine_info.clear()
    machine_info.update(describe_machine())
    machine_info["backends"] = {name: backend.describe() for name, backend in workloads.backends().items()}


@pytest.fixture(params=["numpy", "cupy"])
def backend(request):
    return workloads.backends().get(request.param) or pytest.skip("there is no working GPU")


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    """`certificates(name)` is the path of a built-in problem's certificate, proved when first asked for."""
    folder = tmp_path_factory.mktemp("certificates")

    def path_of(name, prove=True):
        path = folder / f"{name}.zip"
        if prove and not path.exists():
            workloads.in_new_process("prove", [name, path], "numpy")
        return path

    return path_of


@pytest.fixture(scope="session")
def snake(certificates):
    return read_certificate(certificates("sh-snaking"))


@pytest.fixture
def timed(benchmark, record_property):
    """Times some work, records G and what else is given, and returns the work's result."""

    def run(work, rounds=1, describe=lambda result: {}):
        unit = workloads.unit()
        result = benchmark.pedantic(work, rounds=rounds)
        unit = min(unit, workloads.unit())
        benchmark.extra_info.update(
            {"G": unit, "time_in_G": benchmark.stats["min"] / unit} | describe(result)
        )
        record_property("figures", benchmark.extra_info)
        return result

    return run


def against_targets(results):
    """For each target whose benchmarks have run: the figure in words, and whether it is met."""
    for label, (names, most) in TARGETS.items():
        if all(name in results for name in names):
            spent = sum(results[name]["time_in_G"] for name in names)
            yield f"{label}: {spent:.0f} G of at most {most}", spent <= most
    if large := results.get("test_schnakenberg[numpy]"):
        share = large["share_in_backend"]
        yield (
            f"Schnakenberg inside the backend: {share:.0%} of at least {LEAST_SHARE:.0%}",
            share >= LEAST_SHARE,
        )
    built_in = (f"test_{command}[numpy-{name}]" for command in ("prove", "verify") for name in BUILT_IN)
    if peaks := [results[name]["peak_MB"] for name in built_in if name in results]:
        yield f"peak memory: {max(peaks):.0f} MB of at most {MOST_MB}", max(peaks) <= MOST_MB


def pytest_terminal_summary(terminalreporter):
    results = {}
    for report in terminalreporter.stats.get("passed", []):
        for _, figures in report.user_properties:
            results[report.head_line] = figures
            shown = ", ".join(
                f"{key} {value:.4g}" for key, value in figures.items() if isinstance(value, int | float)
            )
            terminalreporter.write_line(f"{report.head_line}: {shown}")
    for words, met in against_targets(results):
        terminalreporter.write_line(f"Target {'met' if met else 'missed'}. {words}")
