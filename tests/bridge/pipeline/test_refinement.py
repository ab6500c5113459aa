"""The automatic choices for a loop and for its arcs, and how much work they waste."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.accel.curves.arcs import Track
from snakeproof.accel.curves.states import state_from_front
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning import degrees
from snakeproof.bridge.execution import engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline import arc_jobs, arc_proof, loop_proof
from snakeproof.bridge.pipeline import plan as planning
from snakeproof.bridge.pipeline.arc_nodes import ArcNodes
from snakeproof.bridge.pipeline.single_state import prove_guess
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.failure import FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.proved_state import ProvedState
from snakeproof.runtime.sources import load


@pytest.fixture(scope="module")
def runner():
    return Runner(engine.Engine(NumpyBackend(), False), Progress())


@pytest.fixture(scope="module")
def plan(runner):
    return loop_proof._trace_and_plan(load("sh-snaking"), None, runner, Workspace(None, ""))


@pytest.fixture
def rehearsed(monkeypatch):
    """Every arc is rehearsed. Gives the unknowns of each solved arc, and of each A(s) that follows."""
    solved, inverted, solve, invert = [], [], Track.arc, engine.approximate_inverse

    def arc(*given):
        solved.append((result := solve(*given)).layout.unknowns.size)
        return result

    def inverse(segment, *how):
        if segment.degree:
            inverted.append(segment.problem.unknowns.size)
        return invert(segment, *how)

    monkeypatch.setattr(arc_proof, "_REHEARSED_ABOVE", 0)
    monkeypatch.setattr(Track, "arc", arc)
    monkeypatch.setattr(engine, "approximate_inverse", inverse)
    return solved, inverted


def test_a_rehearsed_arc_is_solved_and_inverted_once_at_full_size(plan, runner, rehearsed, monkeypatch):
    monkeypatch.setattr(degrees, "_INVERSE_ACCURACY", 1e-2)  # So the first degree of A is too low.
    (one,) = arc_proof.prove_arc((plan, 3), runner.engine)
    (rough, full), inverted = rehearsed
    assert inverted == [one.bounds.segment.problem.unknowns.size]
    assert rough < 0.6 * full
    assert contract(one.bounds, one.radii).z < 1


def test_too_long_an_arc_is_split_before_it_is_solved_at_full_size(plan, runner, rehearsed, monkeypatch):
    monkeypatch.setattr(degrees, "_HIGHEST_DEGREE", 13)
    assert len(arc_proof.prove_arc((plan, 2), runner.engine)) == 2
    assert [size > 600 for size in rehearsed[0]] == [False, False, True, False, True]


@pytest.mark.parametrize(("limit", "highest"), [("_HIGHEST_DEGREE", 13), ("HIGHEST_INVERSE_DEGREE", 9)])
def test_the_halves_of_a_long_arc_are_jobs_and_stay_so(plan, runner, monkeypatch, tmp_path, limit, highest):
    def ends_of(job, _):
        halved, number = job
        return [(halved.joints[number].at, halved.joints[number + 1].at)]

    monkeypatch.setattr(arc_proof, "_REHEARSED_ABOVE", 0)
    monkeypatch.setattr(degrees, limit, highest)
    monkeypatch.setattr(arc_jobs, "prove_arc", ends_of)
    monkeypatch.setattr(arc_jobs.ArcJobs, "_resume", lambda *_: {})
    jobs = arc_jobs.ArcJobs(runner, Workspace(tmp_path / "work", ""))
    two_arcs = replace(plan, joints=plan.joints[1:4])
    first, second, third = (joint.at for joint in two_arcs.joints)
    middle = (second + third) / 2
    assert jobs.of_loop(two_arcs) == [(first, second), (second, middle), (middle, third)]
    monkeypatch.setattr(degrees, limit, 99)
    assert len(jobs.of_loop(two_arcs)) == 3


def test_an_arc_is_not_solved_again_for_a_few_more_modes(plan, runner, rehearsed):
    nodes = ArcNodes(plan.track, plan.joints[:2], runner.engine.stopwatch)
    arc = nodes._solved(plan.choices, 8)
    for more_modes, solutions in [(1, 1), (9, 2)]:
        settings = Settings(orbit_modes=arc.layout.orbit_modes + more_modes)
        nodes._solved(replace(plan.choices, settings=settings), 8)
        assert len(rehearsed[0]) == solutions


def test_a_retreat_that_needs_too_many_unknowns_names_the_function(plan, runner, monkeypatch):
    def calibrate(choices, joint, *_, **__):
        choices.layout(joint.spectrum, joint.point)
        raise FunctionNotEnclosed("functions", "the denominator q may vanish")

    monkeypatch.setattr(planning, "calibrate", calibrate)
    monkeypatch.setattr("snakeproof.accel.points.spectrum.MOST_UNKNOWNS", 1500)
    with pytest.raises(NotProved, match="the denominator q may vanish"):
        planning.make_plan(plan.points, plan.choices.settings, runner)


@pytest.mark.parametrize("failures", [1, 99])
def test_an_arc_is_split_if_its_functions_cannot_be_enclosed_along_it(plan, runner, monkeypatch, failures):
    bounds, left = engine.Engine.bounds, iter(range(failures))

    def failing(self, segment, *given, **more):
        if segment.degree and next(left, None) is not None:
            raise FunctionNotEnclosed("functions", "tanh(u) may have a pole")
        return bounds(self, segment, *given, **more)

    monkeypatch.setattr(engine.Engine, "bounds", failing)
    if failures == 1:
        assert len(arc_proof.prove_arc((plan, 0), runner.engine)) == 2
    else:
        with pytest.raises(NotProved, match=r"functions: tanh\(u\) may have a pole"):
            arc_proof.prove_arc((plan, 0), runner.engine)


def test_a_state_whose_weights_magnify_its_rounding_gets_a_lower_nu(plan, runner, monkeypatch):
    front, bounds, tried = plan.joints[0].point, engine.Engine.bounds, []

    def magnified(self, segment, reach):
        tried.append(segment.nu["orbit"].fourier)
        own = bounds(self, segment, reach)
        return replace(own, y0_finite=own.y0_finite + Bound.of(1.0)) if tried[-1] == tried[0] else own

    monkeypatch.setattr(engine.Engine, "bounds", magnified)
    guess = state_from_front(front, np.angle(front.phase(ROLL)) + 4 * np.pi)
    job = load("sh-snaking").model, Fraction(front["alpha"]), guess
    assert isinstance(prove_guess(job, runner.engine), ProvedState)
    assert 1 < tried[1] < tried[0]
