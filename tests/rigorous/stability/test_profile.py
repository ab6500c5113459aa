"""Lemma S3 on made-up halves, against their sums in floating point."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.profile import deviation_beyond, flat_point, points_at_nodes
from snakeproof.rigorous.stability.state import Plateau, Series
from tests.rigorous.stability.made_up import CONE, RIGHT, STATE

CIRCLE = Circle(8.0, 32)
NODES = CIRCLE.node_numbers / 4


def on_plateau(plateau, x):
    """W and its mirror image, as Lemma 27 writes them."""
    space = plateau.manifold.space
    n, m, part = space.coordinates
    elapsed = (x - plateau.length.mid)[:, None]
    turns = (complex(*plateau.phase.mid) * np.exp(1j * plateau.frequency.mid * elapsed)) ** n
    sigma = plateau.level * np.exp(plateau.rate.mid * elapsed)
    epsilon = plateau.sign * plateau.level**2 * np.exp(-2 * plateau.rate.mid * plateau.length.mid)
    direct = 1j**part * turns * sigma**m
    mirrored = (-1j) ** part * turns * (epsilon / sigma) ** m * (m >= 1)
    slopes = 1j * n * plateau.frequency.mid * (direct + mirrored) + m * plateau.rate.mid * (direct - mirrored)
    modes = (plateau.manifold.centres.mid * space.multiplicity).T
    return np.stack([((direct + mirrored) @ modes).real, (slopes @ modes).real], axis=2).reshape(-1, 4)


def along(half, x):
    if half.plateau is not None:
        later = along(replace(half, plateau=None), x - half.plateau.length.mid)
        return np.where((x < half.plateau.length.mid)[:, None], on_plateau(half.plateau, x), later)
    orbit = half.orbit.centres.mid * half.orbit.space.multiplicity
    inner = chebval(2 * x / half.length.mid - 1, orbit.T).T
    n, m, part = CONE.coordinates
    exponents = m * half.decay.mid + 1j * n * half.spin.mid
    waves = 1j**part * complex(*half.phase.mid) ** n * half.level**m
    waves = waves * np.exp(np.outer(x - half.length.mid, exponents))
    modes = (half.manifold.centres.mid * CONE.multiplicity).T
    outer = np.stack([(waves @ modes).real, (waves * exponents @ modes).real], axis=2).reshape(-1, 4)
    return np.where((x < half.length.mid)[:, None], inner, outer)


def truth(state, x=NODES):
    right = along(state.right, np.abs(x))
    left = {"even": right, "odd": -right}.get(state.symmetry)
    left = along(state.left, np.abs(x)) if left is None else left
    p, dp, q, dq = np.where((x < 0)[:, None], left * [1, -1, 1, -1], right).T
    return np.stack([0.75 + p, dp, 1 + q + 3 * p, dq + 3 * dp], axis=1)


def holds(ball, values):
    return (np.abs(ball.mid - values) <= ball.rad + 1e-11).all()


@pytest.mark.parametrize("symmetry", ["even", "odd", "asymmetric"])
def test_the_points_are_those_of_the_two_halves(symmetry):
    state = replace(STATE, symmetry=symmetry)
    points = points_at_nodes(state, CIRCLE)
    assert holds(points, truth(state))
    assert points.rad.max() < 1e-9


@pytest.mark.parametrize(
    ("name", "change"), [("length", 0.01), ("length", 0.2), ("decay", 0.01), ("spin", 0.01)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_points_allow_for_each_scalar(name, change, sign):
    """The longer change of the length moves two nodes from one formula to the other."""
    value = getattr(RIGHT, name)
    uncertain = replace(STATE, right=replace(RIGHT, **{name: value.widened(Bound.of(change))}))
    moved = replace(STATE, right=replace(RIGHT, **{name: Ball.exact(value.mid + sign * change)}))
    assert holds(points_at_nodes(uncertain, CIRCLE), truth(moved))


def test_the_shift_of_a_node_is_paid_with_the_whole_slope_of_the_orbit():
    """T_6 has the slope 36 at t = 1, which the bound meets exactly."""
    steep = replace(RIGHT.orbit, centres=Ball.exact(np.outer(np.ones(4), np.eye(7)[6])))
    half = replace(RIGHT, orbit=steep, length=Ball.exact(2.002))
    uncertain = replace(STATE, right=replace(half, length=half.length.widened(Bound.of(0.001))))
    moved = replace(STATE, right=replace(half, length=Ball.exact(2.001)))
    assert holds(points_at_nodes(uncertain, CIRCLE), truth(moved))


def with_error(family, coordinate):
    """Return a state with errors of 0.01 in a family, and one whose series are that far from its centres."""
    series = getattr(RIGHT, family)
    change = 0.01 * np.eye(series.space.size)[coordinate] / series.space.multiplicity
    if family == "manifold":
        series = replace(series, centres=Ball.exact(np.zeros(series.centres.shape)))
    uncertain = replace(series, errors=Bound.of(series.errors.value + 0.01))
    moved = replace(series, centres=Ball.exact(series.centres.mid + change))
    return (
        replace(STATE, symmetry="even", right=replace(RIGHT, **{family: one})) for one in (uncertain, moved)
    )


@pytest.mark.parametrize(
    ("family", "coordinate"), [("orbit", 0), *(("manifold", k) for k in range(CONE.size))]
)
def test_the_points_allow_for_the_error_of_each_series(family, coordinate):
    uncertain, moved = with_error(family, coordinate)
    assert holds(points_at_nodes(uncertain, CIRCLE), truth(moved))
    assert holds(flat_point(uncertain), truth(moved, np.array([200.0]))[0])


ROLL = Space(Lattice.ALL, (3, 3, 2))


def with_plateau(centres, errors=0.0, length=3.1, sign=1, rate=0.25, frequency=1.5, length_error=0.0):
    manifold = Series(Ball.exact(centres), Bound.of([errors] * 2), ROLL, Weights(1.0625, 1.0))
    length = Ball.exact(length).widened(Bound.of(length_error))
    plateau = Plateau(
        length, manifold, Ball.exact(rate), Ball.exact(frequency), Ball.exact([1.0, 0.0]), 0.96, sign
    )
    return replace(STATE, symmetry="even", right=replace(RIGHT, plateau=plateau))


@pytest.mark.parametrize(("length", "sign"), [(3.1, 1), (3.1, -1), (-0.55, 1)])
def test_the_points_of_a_half_with_a_plateau(length, sign):
    centres = np.random.default_rng(4).normal(size=(2, ROLL.size))
    state = with_plateau(centres, length=length, sign=sign)
    points = points_at_nodes(state, CIRCLE)
    assert holds(points, truth(state))
    assert points.rad.max() < 1e-9
    uncertain = points_at_nodes(with_plateau(centres, length=length, sign=sign, length_error=0.2), CIRCLE)
    for change in (-0.2, 0.2):
        assert holds(uncertain, truth(with_plateau(centres, length=length + change, sign=sign)))
    assert_deviation_holds(state, state, length + 2.125)


def test_a_node_beside_an_uncertain_end_of_the_orbit_has_both_formulas():
    """The orbit is 1 throughout, and both manifolds are 0. The ends lie within 0.01 of the nodes 1 and 3."""
    plateau = with_plateau(np.zeros((2, ROLL.size)), length=1.0, length_error=0.01).right.plateau
    orbit = replace(RIGHT.orbit, centres=Ball.exact(np.outer(np.ones(4), np.eye(7)[0])))
    manifold = replace(RIGHT.manifold, centres=Ball.exact(np.zeros((2, CONE.size))))
    half = replace(RIGHT, length=Ball.exact(2.0), orbit=orbit, manifold=manifold, plateau=plateau)
    slopes = points_at_nodes(replace(STATE, right=half), CIRCLE)[np.isin(NODES, (1, 3)), 1]
    assert (slopes.lower() <= 0).all()
    assert (slopes.upper() >= 1).all()


@pytest.mark.parametrize(("rate", "frequency"), [(0.01, 9.0), (9.0, 0.01)])
def test_a_plateau_allows_for_the_error_of_each_mode(rate, frequency):
    motion = {"length": 0.26, "rate": rate, "frequency": frequency}
    points = points_at_nodes(with_plateau(np.zeros((2, ROLL.size)), errors=0.01, **motion), CIRCLE)
    n, _, _ = ROLL.coordinates
    for mode in 0.01 * np.eye(ROLL.size) / ROLL.multiplicity / 1.0625**n:
        assert holds(points, truth(with_plateau(np.stack([mode, mode]), **motion)))


def assert_deviation_holds(state, true_state, cut):
    x = np.linspace(cut, cut + 5, 501)
    for side in (x, -x):
        deviation = truth(true_state, side) - truth(true_state, 100 * side[-1:])
        assert (np.abs(deviation) <= deviation_beyond(state, cut).value).all()


@pytest.mark.parametrize("coordinate", range(CONE.size))
def test_the_deviation_holds_for_each_mode_and_for_its_error(coordinate):
    uncertain, moved = with_error("manifold", coordinate)
    assert_deviation_holds(moved, moved, 2.125)
    assert_deviation_holds(uncertain, moved, 2.125)


def test_the_deviation_holds_on_both_sides_and_decays():
    _, small = with_error("manifold", 1)
    for state in (replace(STATE, right=small.right), replace(STATE, left=small.right)):
        assert_deviation_holds(state, state, 4.0)
    uncertain, _ = with_error("manifold", 0)
    assert deviation_beyond(uncertain, 42.0).value.max() < 1e-9
    assert deviation_beyond(STATE, 42.0).value.max() < 1e-6


def test_a_cut_inside_the_orbit_is_refused():
    with pytest.raises(NotProved, match="cut off before"):
        deviation_beyond(STATE, 3.25)
