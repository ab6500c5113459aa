"""Theorem 28 on loops with closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import BLOCKS
from snakeproof.rigorous.theorems.long_states import LongStates, perturbed
from snakeproof.rigorous.theorems.loop import conclude
from tests.rigorous.theorems.made_up import EPSILON, SIGMA0, Circle, bounds_of

pytestmark = pytest.mark.usefixtures("coarse_extremes")
FOLDS = np.log(SIGMA0**2 / EPSILON)
"""2λℓ0."""


def just_above(bound, truth, within=1e-9):
    return truth <= bound <= truth * (1 + within)


def scalar_bounds(y=0.01, z=0.1, z2=2.0, drift=2e3, mixed=1e4, twice=1e8):
    """Those of one unknown, the first block."""
    size = len(BLOCKS)
    first, curvature = np.eye(size)[0], np.full((size, size + 1, size + 1), 1e-30)
    curvature[0, 0, 0], curvature[0, -1, 0], curvature[0, 0, -1], curvature[0, -1, -1] = (
        z2,
        mixed,
        mixed,
        twice,
    )
    return bounds_of(
        Circle().segments[0],
        y0_tail=y * first,
        z1_rows=z * np.diag(first),
        curvature=curvature,
        drift=[drift * first],
    )


RADII = Radii((2.0, *[0.25] * (len(BLOCKS) - 1)), 0.05, 0.5)


def test_the_bounds_with_epsilon():
    tube, lipschitz = perturbed(scalar_bounds(), RADII, EPSILON)
    assert just_above(tube.y0, 2 * (0.01 + 0.02 + 0.01))
    assert just_above(tube.z, 0.1 + 0.1)
    assert (tube.radii.mu, tube.radii.r_star) == (RADII.mu, pytest.approx(0.4))
    error = tube.radii.r0 / 2
    slope = (2e3 + 1e3 + 1e4 * error) / (0.8 - 2 * error)
    assert just_above(lipschitz.value[0], slope)
    assert just_above(lipschitz.value[1], 8 * slope)


def test_the_worst_equation_with_those_bounds():
    """x = y + z x + z2 x²/2 + ε (drift + mixed x + twice ε/2) attains them all."""
    tube, lipschitz = perturbed(scalar_bounds(), RADII, EPSILON)
    epsilon = np.linspace(-EPSILON, EPSILON, 50)
    room, rest = 0.9 - 1e4 * epsilon, 0.01 + epsilon * (2e3 + 5e7 * epsilon)
    x = (room - np.sqrt(room**2 - 4 * rest)) / 2
    assert 0.7 < np.abs(x).max() / tube.error("alpha").value < 1
    assert 0.9 < (np.diff(x) / np.diff(epsilon)).max() / lipschitz.value[0] < 1


def test_the_new_ball_of_uniqueness_lies_within_the_old():
    assert perturbed(scalar_bounds(), replace(RADII, r_star=0.2), EPSILON)[0].radii.r_star == 0.2
    with pytest.raises(NotProved, match="radii polynomial"):
        perturbed(scalar_bounds(), replace(RADII, r_star=0.1), EPSILON)


@pytest.mark.parametrize("change", [{"drift": 1e4}, {"mixed": 6e4}, {"mixed": 1e6}, {"twice": 1e9}])
def test_an_epsilon_that_leaves_no_root(change):
    with pytest.raises(NotProved, match="no root"), np.errstate(invalid="ignore"):
        perturbed(scalar_bounds(**change), RADII, EPSILON)


@pytest.mark.parametrize("epsilon", [0.0, -EPSILON, 1.001 * 2.0**-16 * SIGMA0**2, np.nan])
def test_an_epsilon_beyond_the_reach_of_z2(epsilon):
    with pytest.raises(NotProved, match="not bounded out to ε0"):
        perturbed(bounds_of(Circle().segments[0]), RADII, epsilon)


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ({"length": 2.5}, "length might not be positive"),
        ({"phi_re": 1.2}, "may stall"),
        ({"alpha": 1.1}, "a fold may vanish"),
        ({"theta_re": 1.1}, "the phase is not known"),
    ],
)
def test_the_hypotheses_are_checked_again_with_the_larger_errors(moves, cause):
    with pytest.raises(NotProved, match=cause):
        _ = Circle(moves=moves).long


def test_epsilon_must_be_a_contraction():
    """2ε0 (ℓ0 Lip λ + sup λ Lip Θ) < 1, with each term a third of it."""

    def long(share):
        x = lambda t: {"floquet": 15 + 5 * np.cos(t)}  # noqa: E731
        floquet = share / 3 * 10 / (FOLDS + 1.01 * share / 3)
        return Circle(x=x, moves={"floquet": floquet, "theta_re": share / 120, "theta_im": share / 120}).long

    assert long(0.98).lap == 2
    with pytest.raises(NotProved, match="ε might not be unique"):
        long(1.02)


def test_the_lipschitz_constants_are_those_of_the_worst_segment():
    circle = Circle(moves={"alpha": 0.01})
    calm = [replace(one, drift=Bound(one.drift.value / 100)) for one in circle.bounds]
    for k in (3, 0):
        bounds = [*calm[:k], circle.bounds[k], *calm[k + 1 :]]
        distance, _ = LongStates(conclude(bounds, circle.radii), bounds, EPSILON).convergence
        assert distance == pytest.approx(circle.long.convergence[0], 1e-3)


def test_states_too_long_to_count():
    with pytest.raises(NotProved, match="too long to count"):
        _ = Circle(x=lambda t: {"floquet": 1e-10}, moves={"floquet": 1e-14}).long


def varied(t):
    return {"floquet": 0.75 + 0.25 * np.cos(t), "omega": 1.5 + 0.3 * np.sin(t), "length": 4 + 3 * np.cos(t)}


SHAPES = [(1, True), (-1, True), (2, True), (1, False), (-1, False), (0, True), (0, False)]


@pytest.fixture(scope="module", params=SHAPES, ids=str)
def circle(request):
    turns, orientable = request.param
    return Circle(turns, 1.2, orientable, varied, {"alpha": 0.01})


def along(circle, start, laps=3):
    """The values on a curve, with the true ℓ and h, from a lap before `start`, and the index of that."""
    t, lap = circle.times, abs(circle.turns) * round(2 * np.pi / circle.step)
    values = {name: np.tile(value, laps + 1) for name, value in varied(t).items()}
    steps = start.steps + lap * np.repeat(np.arange(-1, laps), len(t))
    plateau = np.tile(circle.phase(t), laps + 1) + steps * circle.step
    return values, plateau, values["omega"] * plateau + values["length"], len(t) + start.piece


def test_the_curves_start_just_where_the_plateau_stays_long_enough(circle):
    long, least = circle.long, FOLDS / (2 * 0.5)
    assert just_above(long.least_plateau.value, least, 1e-3)
    assert long.lap == abs(circle.turns) * (2 if circle.orientable else 4)
    assert [start.steps % max(long.lap, 1) for start in long.starts] == list(range(max(long.lap, 1)))
    for start in long.starts:
        _, plateau, _, at = along(circle, start)
        assert plateau[at:].min() >= least
        assert plateau[at - 1] < least + 0.1 if long.lap else plateau.min() < least + circle.step


def test_a_start_is_sure_of_the_whole_piece_and_of_every_epsilon():
    for wobble in (0.0, 0.02, 0.05):
        long = Circle(wobble=wobble, moves={"theta_re": 0.1}).long
        for start in long.starts:
            least = long.scalars["phase"].lower() + start.steps * np.pi - long.least_plateau.value
            assert least[start.piece - 1] < 0 <= least[start.piece :].min()


def test_every_half_length_from_the_claimed_one_is_reached(circle):
    starts = [along(circle, start) for start in circle.long.starts]
    longest = max(length[at - len(circle.times) : at + 1].max() for _, _, length, at in starts)
    assert just_above(circle.long.from_length, longest, 0.01)


def test_the_convergence(circle):
    distance, rate = circle.long.convergence
    assert just_above((2 * varied(circle.times)["floquet"] / varied(circle.times)["omega"]).min(), rate, 0.01)
    for start in circle.long.starts:
        values, plateau, length, at = along(circle, start)
        moved = 0.01 / EPSILON * SIGMA0**2 * np.exp(-2 * values["floquet"] * plateau)
        assert (moved <= distance * np.exp(-rate * (length - circle.long.from_length)))[at:].all()


def test_the_convergence_is_sharp_where_the_roll_is_constant():
    long = Circle(x=lambda t: {"length": 4 + 3 * np.cos(t)}, moves={"alpha": 0.01}).long
    truth = 0.01 / EPSILON * SIGMA0**2 * np.exp(-2 * 0.75 * (long.from_length - 7) / 1.5)
    assert just_above(long.convergence[0], truth, 1e-3)


def roll(t):
    modes = {(0, 0): 0.25, (1, 0): 0.5 + 0.1 * np.sin(t), (2, 0): 0.125, (3, 0): 0.0625}
    return {("roll_u", *mode): value for mode, value in modes.items()}


@pytest.mark.parametrize(("turns", "orientable"), [(1, True), (-1, True), (1, False)])
def test_the_centres(turns, orientable):
    modes = lambda t: {key: value for key, value in roll(t).items() if orientable or key[1] % 2 == 0}  # noqa: E731
    circle = Circle(turns, 0, orientable, modes)
    for steps in range(4):
        waves = {n: (1 + (n > 0)) * np.cos(n * steps * circle.step) for n in range(4)}
        value, bending = circle.long.centres(steps)
        truth = sum(waves[n] * mode for (_, n, _), mode in modes(circle.times).items())
        assert (np.abs(value.mid - truth) <= value.rad).all()
        assert value.rad.max() < 0.005
        assert bending.mid == pytest.approx(-0.5 * waves[1 if orientable else 2])


def test_a_centre_allows_for_the_higher_orders_and_the_error():
    """With ν_T = 5/4, an error of e may be the coefficient 4e/5 of order 1."""
    value, _ = Circle(x=lambda t: {("roll_u", 0, 1): 3.0}, moves={"roll_u": 0.1}).long.centres(0)
    assert just_above(value.rad.max(), 0.101 + 2 * np.sqrt(EPSILON) * (3 + 0.101 * 0.8), 1e-4)


@pytest.mark.parametrize(
    ("circle", "distinct"),
    [
        (Circle(), True),
        (Circle(x=lambda t: {("roll_u", 1, 0): -0.5}), True),
        (Circle(x=lambda t: {("roll_u", 0, 1): 200.0}), False),
        (Circle(x=lambda t: {("roll_u", 0, 0): 1.1 * np.cos(t)}), False),
        (Circle(turns=2), False),
        (Circle(orientable=False), False),
    ],
)
def test_whether_the_snakes_are_distinct(circle, distinct):
    assert circle.long.distinct is distinct


@pytest.mark.parametrize("share", [0.985, 1.005])
def test_whether_the_isolas_are_distinct(share):
    omega, phase = 0.05, 0.05
    longer = FOLDS / 1.5 + np.pi + 2 * (0.5 + 1.571 * 1.01 * phase)
    length = share * (1.5 - 1.01 * omega) * np.pi / 2 - longer * omega - (1.5 + 1.01 * omega) * phase
    circle = Circle(0, x=lambda t: {"length": 9}, moves={"omega": omega, "theta_im": phase, "length": length})
    assert circle.long.distinct is (share < 1)


def test_the_folds_converge_lap_by_lap(circle):
    """α moves by at most 0.01·|ε|/ε0, and λ is at least 1/2. A snake may start in the middle of an arc."""
    distance, ratio = circle.long.fold_convergence
    steps_apart = circle.long.lap or 1
    assert just_above(distance, 0.01, 0.02)
    assert just_above(ratio, np.exp(-2 * 0.5 * steps_apart * circle.step), 0.01)
    for start in circle.long.starts:
        for number in range(3):
            later = replace(start, steps=start.steps + number * steps_apart)
            values, plateau, _, at = along(circle, later)
            moved = 0.01 / EPSILON * SIGMA0**2 * np.exp(-2 * values["floquet"] * plateau)
            assert moved[at:].max() <= distance * ratio**number
