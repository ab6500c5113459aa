"""Lemma S3 on made-up halves, against their sums in floating point."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.profile import deviation_beyond, flat_point, points_at_nodes
from snakeproof.rigorous.stability.state import Half, Series, StateToCount

MODEL = Model.read({"f1": "u - alpha", "f2": "v - 2", "equilibrium": ["alpha", "2"]})
CIRCLE = Circle(8.0, 32)
NODES = CIRCLE.node_numbers / 4
CONE = Space(Lattice.CONE, (0, 1, 2, 3, 4))


def made_up_half(seed, length=2.1):
    random = np.random.default_rng(seed)
    orbit = Ball.exact(random.normal(size=(4, 7)))
    manifold = Ball.exact(random.normal(size=(2, CONE.size)))
    return Half(
        length=Ball.exact(length),
        orbit=Series(orbit, Bound.of(np.zeros(4)), Space(Lattice.COSINES, (6,)), Weights(1.0)),
        manifold=Series(manifold, Bound.of(np.zeros(2)), CONE, Weights(1.0, 1.0)),
        decay=Ball.exact(-0.5),
        spin=Ball.exact(2.5),
        phase=Ball.exact([0.6, 0.8]),
        level=0.875,
    )


RIGHT = made_up_half(0)
STATE = StateToCount(MODEL, Fraction(1, 2), (0.25, -1.0), 3.0, "asymmetric", RIGHT, made_up_half(1, 3.3))


def along(half, x):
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
