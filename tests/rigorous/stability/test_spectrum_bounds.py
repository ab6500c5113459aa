"""Lemmas S7 to S9 against eigenvalues and resolvents in floating point."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability import flat_resolvent
from snakeproof.rigorous.stability.flat_resolvent import FlatResolvent
from snakeproof.rigorous.stability.operator import Operator, Weight
from snakeproof.rigorous.stability.rectangle import Rectangle, spectral_rectangle
from tests.rigorous.stability.known import IDENTITY, J, exactly

GAP = 2.0**-6
MIRROR = np.diag([1.0, -1.0])
EXCHANGE = np.array([[0.0, 1.0], [1.0, 0.0]])


def symbols(flat, k):
    return sum((1j * k)[..., None, None] ** order * np.atleast_2d(matrix) for order, matrix in flat.items())


def rectangle_of(flat, plateau=None, dispersion=None, gap=GAP):
    """The rectangle for a potential that takes all values between 0 and `plateau`."""
    operator = Operator(exactly(flat), None, None if dispersion is None else Ball.exact(dispersion))
    plateau = np.zeros((1, operator.components, operator.components)) if plateau is None else plateau
    return spectral_rectangle(operator, Ball.exact(np.stack([plateau, 0 * plateau])), gap)


def assert_confined(flat, plateau, dispersion=None):
    """A long enough plateau has eigenvalues as near as one likes to those of its own plane waves."""
    plateau = np.array(plateau, dtype=float)
    rectangle = rectangle_of(flat, plateau, dispersion)
    k = np.linspace(-30, 30, 6001)
    eigenvalues = np.linalg.eigvals(symbols(flat, k) + symbols(dict(enumerate(plateau)), k))
    relevant = eigenvalues[eigenvalues.real >= -GAP]
    assert relevant.size
    assert relevant.real.max() < rectangle.right
    assert np.abs(relevant.imag).max() < rectangle.top


@pytest.mark.parametrize(
    ("flat", "plateau"),
    [
        ({0: -IDENTITY, 2: IDENTITY}, [np.diag([9.0, 1.0])]),
        ({0: 5 * J, 2: IDENTITY}, [IDENTITY]),
        ({0: -IDENTITY, 2: IDENTITY + 20 * J}, [3 * IDENTITY]),
        ({0: -IDENTITY, 1: 7 * IDENTITY, 2: IDENTITY}, [3 * IDENTITY]),
        ({0: -IDENTITY, 2: IDENTITY}, [0 * J, 12 * J]),
        ({0: -IDENTITY, 2: IDENTITY + 0.99 * MIRROR}, [IDENTITY, 2 * J + 3 * EXCHANGE]),
        ({0: -IDENTITY, 1: IDENTITY, 2: IDENTITY + 0.99 * EXCHANGE}, [9 * IDENTITY]),
        ({0: -1.0, 2: -8.0, 4: -1.0}, [[[0.0]]]),
        ({0: -1.0, 4: -1.0}, [[[0.0]], [[0.0]], [[-8.0]]]),
    ],
)
def test_damping_confines_the_eigenvalues(flat, plateau):
    assert_confined(flat, plateau)


def test_a_wide_gap_makes_the_rectangle_higher():
    """The eigenvalues −(1 ± 20i)k² have Re λ ≥ −1 up to Im λ = 20."""
    assert rectangle_of({0: 0 * J, 2: IDENTITY + 20 * J}, gap=1.0).top > 20


@pytest.mark.parametrize("highest", [-IDENTITY, J, IDENTITY + 1.01 * MIRROR, IDENTITY + 1.01 * EXCHANGE])
def test_a_highest_derivative_that_does_not_damp_is_refused(highest):
    with pytest.raises(NotProved, match="damp short waves"):
        rectangle_of({0: -IDENTITY, 2: highest})


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_the_dispersive_rectangle_is_that_of_the_lemma(sign):
    flat = {0: -IDENTITY - sign * J, 1: 3 * IDENTITY, 2: 0.5 * sign * J}
    plateau = -4 * IDENTITY + 8 * sign * J + 3 * MIRROR + 4 * EXCHANGE
    rectangle = rectangle_of(flat, plateau[None], dispersion=0.5 * sign, gap=0.5)
    assert (rectangle.left, rectangle.right) == (-0.5, pytest.approx(5 + 1))
    assert rectangle.top == pytest.approx(9 / 2 + 7 + 5 * (4.5 / 0.5) ** 0.5 + 1)


@pytest.mark.parametrize("speed", [0.0, 6.0])
def test_dispersion_confines_the_eigenvalues(speed):
    assert_confined({0: -IDENTITY, 1: speed * IDENTITY, 2: J}, [9 * J + 2 * MIRROR], dispersion=1.0)


@pytest.mark.parametrize("gain", [1.0 - GAP, 3.0])
def test_dispersion_needs_a_loss_beyond_the_gap_everywhere(gain):
    with pytest.raises(NotProved, match="loss"):
        rectangle_of({0: -IDENTITY, 2: J}, gain * IDENTITY[None], dispersion=1.0)


def test_distances_and_depths_are_lower_bounds_on_whole_balls():
    rectangle = Rectangle(-1.0, 3.0, 4.0)
    re = Ball.exact([-3.0, 5.0, 0.0, 0.0, 1.0]).widened(Bound.of(0.5))
    im = Ball.exact([0.0, 0.0, 6.0, -6.0, 0.0]).widened(Bound.of(0.5))
    assert rectangle.distance(re, im) == pytest.approx([1.5, 1.5, 1.5, 1.5, -2.5])
    assert rectangle.depth(re, im) == pytest.approx([-2.5, -2.5, -2.5, -2.5, 1.5])
    assert rectangle.radius.value == pytest.approx(5)


RECTANGLE = Rectangle(-0.125, 2.0, 3.0)
FLAT_STATES = {
    "Swift-Hohenberg": {0: -1.5, 2: -2.0, 4: -1.0},
    "drifting": {0: -1.5, 1: 0.5, 2: -2.0, 4: -1.0},
    "far from normal": {0: np.array([[-1.0, 30.0], [0.0, -1.0]]), 2: np.diag([1.0, 3.0])},
    "the same, transposed": {0: np.array([[-1.0, 0.0], [30.0, -1.0]]), 2: IDENTITY},
    "nearly unstable by its coupling": {0: -3 * IDENTITY + 2.5 * EXCHANGE, 2: np.diag([1.0, 2.0])},
    "Turing": {0: np.array([[1.0, -2.0], [3.0, -4.0]]), 2: np.diag([1.0, 4.0])},
    "dispersive": {0: -IDENTITY + 4 * J + 0.5 * MIRROR, 1: 0.25 * IDENTITY, 2: J},
}


def true_resolvent(flat, k, order):
    left_side = -0.125 + 3j * np.linspace(-1, 1, 61)
    symbol = symbols(flat, k)
    shifted = left_side[:, None, None, None] * np.eye(symbol.shape[-1]) - symbol
    least = np.linalg.svd(shifted, compute_uv=False)[..., -1].min(axis=0)
    return np.sqrt(sum(np.abs(k) ** (2 * j) for j in range(order + 1))) / least


def resolvent_of(flat, order=0):
    return FlatResolvent(Operator(exactly(flat), None), Weight(1.0, order), RECTANGLE)


@pytest.mark.parametrize("name", FLAT_STATES)
@pytest.mark.parametrize(("start", "strip", "order"), [(0.0, 0.0, 0), (0.0, 0.1, 1), (3.0, 0.0, 1)])
def test_the_supremum_is_above_the_resolvent_and_near_it(name, start, strip, order):
    flat = FLAT_STATES[name]
    k = np.add.outer(np.linspace(start, start + 6, 91), [strip * 1j, -strip * 1j]).ravel()
    truth = true_resolvent(flat, k, order).max()
    assert truth <= resolvent_of(flat, order).supremum(start, strip, slack=1.1).value < 2.5 * truth


@pytest.mark.parametrize("name", FLAT_STATES)
def test_a_bound_holds_on_its_whole_ball(name):
    random = np.random.default_rng(3)
    centres = random.uniform([0, -0.05], [4, 0.05], size=(60, 2))
    bounds = resolvent_of(FLAT_STATES[name]).at(Ball.exact(centres).widened(Bound.of(0.01))).value
    assert np.isfinite(bounds).mean() > 0.8
    for corner in (0.01 + 0.01j, -0.01 - 0.01j):
        assert not (bounds < true_resolvent(FLAT_STATES[name], centres @ [1, 1j] + corner, 0)).any()


@pytest.mark.parametrize("square", [(4.0, 0.0), (0.0, 0.0), (-1.0, 0.0), (0.01, 0.02)])
def test_a_square_root_is_enclosed_up_to_its_sign(square):
    root = flat_resolvent._square_root(Ball.exact([square]).widened(Bound.of(0.25)))
    for change in (0.25, -0.25, 0.25j, -0.25 - 0.25j):
        truth = np.sqrt(complex(*square) + change)
        assert min(abs(sign * truth - complex(*root.mid[0])) for sign in (1, -1)) <= root.rad.min()


def test_a_quotient_is_enclosed():
    quotient = flat_resolvent._quotient(
        Ball.exact([[1.0, 2.0]]), Ball.exact([[1.0, 0.0]]).widened(Bound.of(0.5))
    )
    assert (np.abs(quotient.mid - [2.0, 4.0]) <= quotient.rad).all()


@pytest.mark.parametrize("flat", [{0: 9.0, 4: 1.0}, {0: 9 * IDENTITY, 2: np.diag([-0.5, -4.0])}])
def test_the_bound_for_large_wavenumbers_holds_in_every_direction(flat):
    """Here S(k) meets the rectangle for some k of a modulus between 1 and 5."""
    resolvent = resolvent_of(flat, order=1)
    radii = np.linspace(1, 8, 57)
    bounds = resolvent.beyond(radii).value
    assert np.isfinite(bounds[-1])
    for direction in (1, 1j, 1j**0.5):
        assert (true_resolvent(flat, radii * direction, 1) <= bounds).all()


@pytest.mark.parametrize(
    ("flat", "strip"),
    [
        ({0: -1.0, 2: -2.0, 4: -1.0}, 0.0),
        # An unstable band, far out and much narrower than the first boxes.
        ({0: -(37.3**4) + 0.01, 2: -2 * 37.3**2, 4: -1.0}, 0.0),
        # With a drift, the decay is slow on one side only.
        ({0: -IDENTITY, 1: 4 * IDENTITY, 2: IDENTITY}, 0.25),
        ({0: -IDENTITY, 1: -4 * IDENTITY, 2: IDENTITY}, 0.25),
    ],
)
def test_a_symbol_that_meets_the_rectangle_has_no_bound(flat, strip):
    assert resolvent_of(flat).supremum(0.0, strip, slack=2.0).value == np.inf


def test_a_bound_that_needs_too_many_boxes_is_given_up(monkeypatch):
    resolvent = resolvent_of(FLAT_STATES["Swift-Hohenberg"])
    monkeypatch.setattr(flat_resolvent, "_MOST_ROUNDS", 1)
    assert resolvent.supremum(0.0, 0.1, slack=1.01).value == np.inf


def test_the_halves_of_a_box_cover_it():
    boxes = flat_resolvent._Boxes(np.array([[0.0, -1.0], [0.0, -1.0]]), np.array([[4.0, 1.0], [1.0, 1.0]]))
    halves = boxes.halved()
    corners = sorted(np.hstack([halves.low, halves.high]).tolist())
    assert corners == [[0, -1, 1, 0], [0, -1, 2, 1], [0, 0, 1, 1], [2, -1, 4, 1]]
    assert (halves.balls().lower() <= halves.low).all()
    assert (halves.balls().upper() >= halves.high).all()


def test_an_uncertain_coefficient_counts():
    operator = Operator(exactly(FLAT_STATES["Swift-Hohenberg"]), None)
    uncertain = replace(operator, flat=operator.flat | {0: operator.flat[0].widened(Bound.of(0.25))})
    assert FlatResolvent(uncertain, Weight(1.0, 0), RECTANGLE).supremum(0.0, 0.0, 1.1).value >= 8
