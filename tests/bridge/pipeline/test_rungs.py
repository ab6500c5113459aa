"""True rungs of Swift-Hohenberg beside a stored loop, and true zeros of the pair map that are none."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.curves.arcs import Track
from snakeproof.accel.curves.rung import pair_at_fold, solved_end
from snakeproof.accel.curves.stored_rung import states_of_long_rung
from snakeproof.accel.field.first_integral import find_first_integral
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline import rungs
from snakeproof.bridge.pipeline.arc_jobs import ArcJobs
from snakeproof.bridge.pipeline.arc_proof import prove_arc
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.bridge.pipeline.rung_plans import short_rung_jobs
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems.loop import proved_chain
from snakeproof.rigorous.theorems.rung_chain import check_rung
from snakeproof.rigorous.theorems.rung_ends import Snakes
from snakeproof.rigorous.theorems.rungs import long_rungs, proved_ladder
from tests.known import FOLDS
from tests.rigorous.theorems.made_up_rungs import made_up_loop
from tests.truth.pair_cases import QUADRATIC_SYSTEM, pair_problem

SIXTH_PITCHFORKS = (0.33101351511, 0.4933332019)
"""The ends of the sixth rung, from Fourier collocation on a long interval; good to 1e-10."""


class Beside:
    """Proves rungs beside a theorem, with saved work in a folder."""

    def __init__(self, theorem, folder):
        self.long = theorem.long
        self.snakes = [Snakes(False, theorem.long.starts, theorem.feet)]
        choices = Choices(theorem.loop.tubes[0].segment.nu, Tolerances(), Settings(), error=1e-6)
        self.loop = Plan((), (), choices)
        self.runner = Runner(Engine(NumpyBackend(), gpu_products=False), Progress())
        self.workspace = Workspace(folder, "rungs")

    def chains(self, short_jobs=lambda *_: []):
        """Return the chains and their jobs. `short_jobs` chooses the short rungs that are tried."""
        jobs = ArcJobs(self.runner, self.workspace)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rungs, "short_rung_jobs", short_jobs)
            return rungs.rung_chains(self.long, self.snakes, self.loop, jobs), jobs

    def ladder(self, chains):
        return proved_ladder(self.long, self.snakes, *zip(*chains, strict=True))


@pytest.fixture(scope="module")
def beside(judged, stored_short, tmp_path_factory):
    return Beside(judged(stored_short), tmp_path_factory.mktemp("rungs"))


@pytest.fixture(scope="module")
def long_chain(beside):
    (chain,), _ = beside.chains()
    return chain


def test_the_long_rungs_join_the_two_snakes_at_the_edges_of_the_pinning_region(beside, long_chain):
    (family,) = beside.ladder([long_chain]).families
    assert {end.snake for end in family.ends} == {0, 1}
    for end, fold in zip(family.ends, FOLDS["sh-snaking"], strict=True):
        assert end.alpha[0] < fold < end.alpha[1] < end.alpha[0] + 1e-6
    assert family.from_length < beside.long.from_length + 10


def test_the_halves_of_a_stored_rung_differ_but_for_its_ends(beside, long_chain):
    (family,) = beside.ladder([long_chain]).families
    states = states_of_long_rung(family, family.first_steps, 3)
    gaps = [np.abs(np.subtract(*(half.x for half in state.halves()))).max() for state in states]
    assert max(gaps[0], gaps[-1]) < 1e-6 < 0.1 < min(gaps[1:-1])
    assert max(state.half_length for state in states) == pytest.approx(family.from_length, abs=0.05)


def test_saved_rungs_are_resumed(beside, long_chain):
    ((chain, _),), jobs = beside.chains()
    assert jobs.resumed == len(chain.segments)
    assert (chain.radii, chain.epsilon) == (long_chain[0].radii, long_chain[0].epsilon)


def test_a_chain_that_stops_short_of_the_snake_is_refused(beside, long_chain):
    chain, bounds = long_chain
    with pytest.raises(NotProved, match="exactly 1"):
        long_rungs(beside.long, beside.snakes, bounds[:-1], chain.radii[:-1], chain.epsilon)


@pytest.mark.parametrize(
    ("further_term", "lap", "reason"),
    [
        (Expression(), 2, None),
        (Expression(), 0, "isolas"),
        (Expression.term(1, "u").apply("sin"), 2, "polynomials"),
        (Expression.term(1, "u", "v"), 2, "first integral"),
    ],
)
def test_why_there_are_no_rungs(further_term, lap, reason):
    system = System(QUADRATIC_SYSTEM.f1, QUADRATIC_SYSTEM.f2 + further_term)
    why = rungs.why_no_rungs(made_up_loop(replace(pair_problem("pair of fronts"), system=system), lap=lap))
    assert why is None if reason is None else reason in why


@pytest.mark.slow
def test_true_zeros_beyond_the_end_are_no_rung(beside):
    """The pair map has zeros with b < 0 too. They form a proved curve, and are no states."""
    fold = next(fold for fold in beside.long.loop.folds if fold.is_maximum)
    number, piece = divmod(fold.near, PIECES)
    segment = beside.long.tubes[number].segment
    integral = find_first_integral(segment.problem.system, None)
    end = solved_end(pair_at_fold(segment, -np.cos(np.pi * piece / PIECES), integral, odd=False))
    outwards = replace(end, tangent=-end.tangent)
    states = [end.front, *(outwards.advanced(0.01 * k).front for k in range(1, 5))]
    track = Track(states, closed=False)
    spreads = {"theta_spread": 1.0, "phi_spread": 1.0}
    weights = {"theta_spread": 1.0, "phi_spread": 1 / 16}
    normal = np.array([weights.get(name, 0.0) for name in end.front.layout.scalars])
    first = track.joint(0.0, Plane(states[0].with_scalars(spreads).scalars, normal))
    first = replace(first, point=first.point.with_scalars(spreads))
    last = track.joint(track.length / 2, Plane(states[2].scalars, normal))
    assert last.point["asymmetry"] < -1e-4

    plan = Plan(tuple(states), (first, last), beside.loop.choices, closed=False)
    (proved,) = prove_arc((plan, 0), beside.runner.engine)
    (tube,) = proved_chain([proved.bounds], [proved.radii], closed=False)
    with pytest.raises(NotProved, match="where b > 0"):
        check_rung([tube, tube])


@pytest.mark.slow
def test_the_sixth_rung_ends_at_its_pitchforks(judged, stored_short, tmp_path):
    def only_the_sixth(family, numbering, _):
        return short_rung_jobs(family, numbering, longest_plateau=19.0)[:1]

    beside = Beside(judged(stored_short), tmp_path)
    chains, _ = beside.chains(only_the_sixth)
    (rung,) = beside.ladder(chains).listed
    assert {end.snake for end in rung.ends} == {0, 1}
    for end, pitchfork in zip(rung.ends, SIXTH_PITCHFORKS, strict=True):
        assert end.alpha[0] - 1e-10 < pitchfork < end.alpha[1] + 1e-10 < end.alpha[0] + 1e-7
