"""The fixtures and the closing summary of the benchmarks. Run them with `scripts/bench`.

Every result also states its time in G, the time of one 2000×2000 matrix product in the same run.
"""

from dataclasses import dataclass

import pytest

from snakeproof.bench.measurement import available_backends
from snakeproof.bench.proofs import run_in_new_process
from snakeproof.bench.timing import measure_unit
from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.runtime.sources import PAPER_PROBLEMS


@dataclass(frozen=True)
class Target:
    """The most time, in G, that some benchmarks should take together."""

    label: str
    benchmarks: list[str]
    most_g: float


PROVE_PAPER = [f"test_prove[numpy-{name}]" for name in PAPER_PROBLEMS]
VERIFY_PAPER = [f"test_verify[numpy-{name}]" for name in PAPER_PROBLEMS]
PROVE_LARGE = "test_large[numpy]"
TARGETS = [
    Target("verify sh-snaking", ["test_verify[numpy-sh-snaking]"], 15),
    Target("verify, the paper's problems", VERIFY_PAPER, 130),
    Target("prove, the paper's problems", PROVE_PAPER, 280),
    Target("prove Lengyel-Epstein", [PROVE_LARGE], 1800),
    Target("fronts on a range", ["test_fronts_on_a_range"], 88),  # About 15 s.
]
"""They are set for NumPy on two cores. On more cores, G shrinks faster than the time of a proof does.
So a missed target is reported, and fails nothing."""
MOST_MB = 2500
"""The most memory that all processes together should need for any of those proofs."""
MOST_COUNT_OVER_PROOF = 2
"""A count of unstable eigenvalues should take at most so many times as long as the proof of its state."""


def pytest_benchmark_update_machine_info(config, machine_info):
    """Replace the plugin's description of the machine by ours, which has the backends and no host name."""
    machine_info.clear()
    machine_info.update(describe_machine())
    machine_info["backends"] = {name: backend.describe() for name, backend in available_backends().items()}


@pytest.fixture(params=["numpy", "cupy"])
def backend(request):
    """Each backend in turn. The benchmark is skipped for one that does not work here."""
    backends = available_backends()
    if request.param not in backends:
        pytest.skip("there is no working GPU")
    return backends[request.param]


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    """`certificates(name)` is the path of a built-in problem's certificate, proved when first asked for.

    With `prove=False` it is only the path, for a benchmark that writes the certificate itself.
    """
    folder = tmp_path_factory.mktemp("certificates")

    def path_of(name, prove=True):
        path = folder / f"{name}.zip"
        if prove and not path.exists():
            run_in_new_process("prove", [name, path], "numpy")
        return path

    return path_of


@pytest.fixture(scope="session")
def snake(certificates):
    """The certificate of sh-snaking."""
    return read_certificate(certificates("sh-snaking"))


@pytest.fixture
def timed(benchmark, record_property):
    """`timed(work, rounds, describe)` times the work, and returns its result.

    It records G, the time in G, and any further figures that `describe` returns for that result.
    """

    def run(work, rounds=1, describe=None):
        unit_before = measure_unit()
        result = benchmark.pedantic(work, rounds=rounds)
        unit = min(unit_before, measure_unit())
        benchmark.extra_info["G"] = unit
        benchmark.extra_info["time_in_G"] = benchmark.stats["min"] / unit
        if describe is not None:
            benchmark.extra_info.update(describe(result))
        record_property("figures", benchmark.extra_info)
        return result

    return run


def against_targets(results):
    """For each target whose benchmarks have run, yield the figure in words, and whether the target is met.

    `results` holds the recorded figures of each benchmark, by its name.
    """
    for target in TARGETS:
        if all(name in results for name in target.benchmarks):
            spent = sum(results[name]["time_in_G"] for name in target.benchmarks)
            yield f"{target.label}: {spent:.0f} G of at most {target.most_g}", spent <= target.most_g
    proofs = [*PROVE_PAPER, *VERIFY_PAPER, PROVE_LARGE]
    peaks = [results[name]["peak_MB"] for name in proofs if name in results]
    if peaks:
        yield f"peak memory: {max(peaks):.0f} MB of at most {MOST_MB}", max(peaks) <= MOST_MB
    ratios = [figures["count_over_proof"] for figures in results.values() if "count_over_proof" in figures]
    if ratios:
        words = f"a count: {max(ratios):.2f} times its state's proof, of at most {MOST_COUNT_OVER_PROOF}"
        yield words, max(ratios) <= MOST_COUNT_OVER_PROOF


def pytest_terminal_summary(terminalreporter):
    """Print the figures of each benchmark that passed, and then which targets are met."""
    results = {}
    for report in terminalreporter.stats.get("passed", []):
        for _, figures in report.user_properties:
            results[report.head_line] = figures
            numbers = [
                f"{key} {value:.4g}" for key, value in figures.items() if isinstance(value, int | float)
            ]
            terminalreporter.write_line(f"{report.head_line}: {', '.join(numbers)}")
    for words, met in against_targets(results):
        outcome = "met" if met else "missed"
        terminalreporter.write_line(f"Target {outcome}. {words}")
