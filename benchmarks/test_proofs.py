"""Whole proofs, each in a process of its own, and how they grow."""

from dataclasses import replace
from pathlib import Path

import pytest

import snakeproof
from snakeproof.bench import workloads
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.input.problem import read_table
from snakeproof.rigorous.problems.layout import FRONT, ORBIT, ROLL, STABLE, Layout
from snakeproof.runtime.sources import BUILT_IN

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def figures(result):
    seconds = result["seconds"]
    return {
        "peak_MB": (result["peak_bytes"] or 0) / 1e6,
        "segments": len(result["segments"]),
        "share_in_backend": seconds.get("backend", 0.0) / seconds["total"],
    } | seconds


def whole(timed, command, arguments, backend):
    result = timed(lambda: workloads.in_new_process(command, arguments, backend.name), describe=figures)
    assert result["verdict"] != "not proved"


@pytest.mark.parametrize("name", BUILT_IN)
def test_prove(timed, backend, certificates, name):
    whole(timed, "prove", [name, certificates(name, prove=False)], backend)


@pytest.mark.parametrize("name", BUILT_IN)
def test_verify(timed, backend, certificates, name):
    whole(timed, "verify", [certificates(name)], backend)


def test_schnakenberg(timed, backend):
    whole(timed, "prove", [EXAMPLES / "schnakenberg.toml"], backend)


def test_fronts_on_a_range(timed):
    problem = read_table(BUILT_IN["sh-snaking"]) | {"start": {"alpha": [0, 1]}}
    assert timed(lambda: snakeproof.fronts(problem), describe=lambda fronts: {"fronts": len(fronts)})


@pytest.mark.parametrize("segments", [7, 70])
def test_growth_with_segments(timed, backend, segments):
    whole(timed, "prove", [read_table(BUILT_IN["sh-snaking"]) | {"proof": {"segments": segments}}], backend)


@pytest.mark.parametrize("unknowns", [1000, 2000, 4000, 8000])
def test_growth_with_unknowns(timed, backend, snake, unknowns):
    """One real segment, filled with zeros: half the unknowns in W, a third in the orbit, the rest in P."""
    segment, width = snake.segments[0], round((unknowns / 7.2) ** 0.5)
    stable = tuple(range(round((unknowns / 6) ** 0.5)))
    layout = Layout.of(FRONT, {ROLL: (width,) * round(0.9 * width), ORBIT: (1,), STABLE: stable})
    layout = layout.with_widths({ORBIT: (1 + (unknowns - layout.unknowns.size) // 4,)})
    nodes = layout.unknowns.convert(segment.nodes, segment.problem.layout.unknowns)
    padded = replace(segment, problem=replace(segment.problem, layout=layout), nodes=nodes)
    engine, peaks = Engine(backend, True), []

    def work():
        peaks.append(workloads.allocated(lambda: engine.bounds(padded, snake.radii[0].reach)))

    timed(
        work,
        describe=lambda _: (
            {"unknowns": layout.unknowns.size, "peak_MB": peaks[0] / 1e6} | engine.stopwatch.seconds
        ),
    )
