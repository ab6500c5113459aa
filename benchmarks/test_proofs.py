"""Benchmarks of whole proofs, each in a process of its own, and of how their cost grows."""

import math
from dataclasses import replace

import pytest

import snakeproof
from snakeproof.bench.problems import LARGE_PROBLEM, source_of
from snakeproof.bench.proofs import run_in_new_process
from snakeproof.bench.timing import peak_bytes
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.input.problem import read_table
from snakeproof.rigorous.problems.layout import FRONT, ORBIT, ROLL, STABLE, Layout
from snakeproof.runtime.sources import BUILT_IN, PAPER_PROBLEMS


def figures_of(result):
    """Return the figures to record for a proof: its memory, its size, and where its time went."""
    seconds = result["seconds"]
    return {
        "peak_MB": (result["peak_bytes"] or 0) / 1e6,
        "segments": len(result["segments"]),
        **seconds,
    }


def time_proof(timed, command, arguments, backend):
    """Time "prove" or "verify" in a new process, with the command line's workers, and require success."""
    result = timed(lambda: run_in_new_process(command, arguments, backend.name, "auto"), describe=figures_of)
    assert result["verdict"] != "not proved"


@pytest.mark.parametrize("name", PAPER_PROBLEMS)
def test_prove(timed, backend, certificates, name):
    time_proof(timed, "prove", [name, certificates(name, prove=False)], backend)


@pytest.mark.parametrize("name", PAPER_PROBLEMS)
def test_verify(timed, backend, certificates, name):
    time_proof(timed, "verify", [certificates(name)], backend)


def test_large(timed, backend):
    time_proof(timed, "prove", [source_of(LARGE_PROBLEM)], backend)


def test_fronts_on_a_range(timed):
    problem = read_table(BUILT_IN["sh-snaking"]) | {"start": {"alpha": [0, 1]}}
    assert timed(lambda: snakeproof.fronts(problem), describe=lambda fronts: {"fronts": len(fronts)})


@pytest.mark.parametrize("segments", [7, 70])
def test_growth_with_segments(timed, backend, segments):
    problem = read_table(BUILT_IN["sh-snaking"]) | {"proof": {"segments": segments}}
    time_proof(timed, "prove", [problem], backend)


def layout_of_size(unknowns):
    """Return a front's layout with about so many unknowns.

    Half of them belong to the roll's unstable manifold, a third to the orbit, and the rest to the flat
    state's stable manifold.
    """
    # Two series with 0.9·width orders of `width` complex modes have 3.6·width² real unknowns.
    roll_width = round(math.sqrt(unknowns / 7.2))
    roll_widths = tuple(roll_width for _ in range(round(0.9 * roll_width)))
    # A triangle of n orders has about n² real unknowns.
    stable_widths = tuple(range(round(math.sqrt(unknowns / 6))))
    layout = Layout.of(FRONT, {ROLL: roll_widths, ORBIT: (1,), STABLE: stable_widths})
    # Each of the orbit's four series gets an equal share of what is left.
    more_orbit_modes = (unknowns - layout.unknowns.size) // 4
    return layout.with_widths({ORBIT: (1 + more_orbit_modes,)})


@pytest.mark.parametrize("unknowns", [1000, 2000, 4000, 8000])
def test_growth_with_unknowns(timed, backend, snake, unknowns):
    """Bound a real segment whose series are padded with zeros to a larger layout."""
    segment = snake.segments[0]
    layout = layout_of_size(unknowns)
    nodes = layout.unknowns.convert(segment.nodes, segment.problem.layout.unknowns)
    padded = replace(segment, problem=replace(segment.problem, layout=layout), nodes=nodes)
    engine = Engine(backend, gpu_products=True)

    def work():
        return peak_bytes(lambda: engine.bounds(padded, snake.radii[0].reach))

    def describe(peak):
        return {"unknowns": layout.unknowns.size, "peak_MB": peak / 1e6, **engine.stopwatch.seconds}

    timed(work, describe=describe)
