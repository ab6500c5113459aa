"""Lemmas S4 and S5 on the exact state sech²x, and the forms of PDE that a count covers."""

from dataclasses import replace
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from flint import arb_series

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.stability import linearisation as module
from snakeproof.rigorous.stability.count import why_no_count
from snakeproof.rigorous.stability.linearisation import linearisation
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.state import StateToCount
from snakeproof.rigorous.stability.taylor import GridTooCoarse, boxes_round, coefficient_bounds, values_at
from tests.rigorous.stability.known import SECH2, along_x, largest

term = Expression.term
U = term(1, "u")
OSCILLATOR = (term(1, "du"), -U, term(1), term(0))
"""The field whose solution is (sin x, cos x, x, 0)."""
CIRCLE = Circle(4.0, 200)
NODES = CIRCLE.node_numbers / 50


def oscillation(x):
    return np.stack([np.sin(x), np.cos(x), x, 0 * x], axis=-1)


def test_a_box_holds_the_solution_for_half_a_step():
    """Where sin x has its maximum, it moves although its derivative at the node is 0."""
    x = np.pi / 2 + np.array([0.0, 1.0, 2.0])
    boxes = boxes_round(Ball.exact(oscillation(x)), Ball.exact(1.0), OSCILLATOR, {})
    for shift in (-0.5, 0.5):
        assert (np.abs(oscillation(x + shift) - boxes.mid) <= boxes.rad).all()


def test_a_step_that_is_too_long_or_a_singular_field_gives_no_box():
    nodes = Ball.exact(oscillation(np.array([1.0])))
    with pytest.raises(GridTooCoarse):
        boxes_round(nodes, Ball.exact(2.5), OSCILLATOR, {})
    with pytest.raises(GridTooCoarse):
        boxes_round(nodes, Ball.exact(0.1), (term(1, "dv").reciprocal(), *OSCILLATOR[1:]), {})


@pytest.mark.parametrize(
    ("function", "of_series"),
    [
        (U * U * term(1, "v"), lambda u, x: u * u * x),
        ((U * U).apply("exp"), lambda u, _: (u * u).exp()),
        ((term(2) + U).apply("log") * U.apply("cos"), lambda u, _: (2 + u).log() * u.cos()),
        ((term(2) + U.apply("sin")).reciprocal(), lambda u, _: 1 / (2 + u.sin())),
        (U.apply("tanh") * term(2).apply("exp"), lambda u, _: (1 - 2 / ((2 * u).exp() + 1)) * np.exp(2)),
    ],
)
def test_the_taylor_coefficients_are_the_largest_at_the_points(function, of_series):
    points = np.array([0.25, 1.0])
    series = [of_series(arb_series([x, 1], prec=9).sin(), arb_series([x, 1], prec=9)) for x in points]
    truth = [max(abs(float(one[k])) for one in series) for k in range(9)]
    bounds = coefficient_bounds([function], Ball.exact(oscillation(points)), OSCILLATOR, {}, 8)
    assert bounds.value[:, 0] == pytest.approx(truth, rel=1e-8)


@pytest.fixture
def sech_state(monkeypatch):
    """Makes a state of any equations, whose u is sech²x and whose v is u''."""

    def points(_, circle):
        tanh = np.tanh(circle.node_numbers * circle.spacing.mid)
        return Ball.exact(np.stack([along_x(SECH2, k)(tanh) for k in range(4)], axis=1))

    monkeypatch.setattr(module, "points_at_nodes", points)
    monkeypatch.setattr(module, "flat_point", lambda _: Ball.exact(np.zeros(4)))
    monkeypatch.setattr(module, "deviation_beyond", lambda _, cut: Bound.of(np.full(4, 1 / cut)))

    def state(*equations, speed=None):
        model = Model.read({"variables": ["u", "v"][: len(equations)], "equations": list(equations)})
        return StateToCount(model, Fraction(3), (0.0, 0.0), 0.0, "even", right=None, speed=speed)

    return state


FOURTH_ORDER = "u_t = -u_xxxx + 16*u - 120*u^2 + 120*u^3 + alpha*(u_x^2 - 4*u^2 + 4*u^3)"


def test_the_operator_of_a_fourth_order_equation(sech_state, monkeypatch):
    monkeypatch.setattr(module, "_BOXES_AT_ONCE", 150)
    operator = linearisation(sech_state(FOURTH_ORDER))
    assert {order: ball.mid.item() for order, ball in operator.flat.items()} == {0: 16, 4: -1}
    samples = operator.potential.sampled(CIRCLE)
    assert samples.values.shape == (407, 2, 1, 1)
    for order, shape in enumerate([-264 * SECH2 + 396 * SECH2**2, 6 * along_x(SECH2)]):
        assert samples.values.mid[:, order, 0, 0] == pytest.approx(shape(np.tanh(NODES)), abs=1e-9)
        for bound, k, slack in ((samples.second, 2, 1.5), (samples.eighth, 8, 30)):
            truth = largest(along_x(shape, k)) / factorial(k)
            assert truth <= bound.value[order, 0, 0] < slack * truth


def test_the_bounds_hold_between_the_nodes_of_a_coarse_grid(sech_state, monkeypatch):
    """With one node, at which V_1 = 6u' has the second derivative 0."""
    monkeypatch.setattr(module, "points_at_nodes", lambda *_: Ball.exact([[1.0, 0.0, -2.0, 0.0]]))
    samples = linearisation(sech_state(FOURTH_ORDER)).potential.sampled(CIRCLE)
    assert samples.second.value[1, 0, 0] >= abs(3 * along_x(SECH2, 3)(np.tanh(0.01)))


def test_the_potential_beyond_a_cut_holds_on_the_whole_box(sech_state):
    beyond = linearisation(sech_state(FOURTH_ORDER)).potential.beyond(2.0).value.ravel()
    assert (beyond >= [264 / 2 + 396 / 4, 6 / 2]).all()


def test_the_operator_of_a_drifting_state_in_other_variables(sech_state):
    equations = ("2*u_t = 4*u_xx + v_xx - u + alpha*v + u*v", "v_t = 3*v_xx - v + u^2")
    operator = linearisation(sech_state(*equations, speed=Ball.exact(0.25)), basis=(0.5, 4.0))
    change = np.array([[1.0, 0.5], [0.0, 4.0]])
    diffusion = np.array([[2.0, 0.5], [0.0, 3.0]])
    for order, matrix in enumerate([np.array([[-0.5, 1.5], [0.0, -1.0]]), 0.25 * np.eye(2), diffusion]):
        assert change @ operator.flat[order].mid == pytest.approx(matrix @ change)
    assert operator.dispersion is None
    centre = operator.potential.sampled(CIRCLE).values.mid[203]
    assert change @ centre[0] == pytest.approx(np.array([[-1.0, 0.5], [2.0, 0.0]]) @ change)

    u, du, v, dv = 2.0, 3.0, 5.0, 7.0
    potential = operator.potential
    field = values_at(potential.field, Ball.exact([u, du, v, dv]), potential.scalars).mid
    assert field[::2].tolist() == [du, dv]
    lower_terms = [(-u + 3 * v + u * v) / 2 + 0.25 * du, -v + u * u + 0.25 * dv]
    assert diffusion @ field[1::2] + lower_terms == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("first", "second", "dispersion"),
    [
        ("-2*v_xx", "2*u_xx", 2.0),
        ("v_xx", "-u_xx", -1.0),
        ("-2*v_xx", "u_xx", None),
        ("-v_xx - u_xx/9", "u_xx", None),
        ("-v_xx", "u_xx - v_xx/9", None),
        ("-v_xx + u_x^2", "u_xx", None),
    ],
)
def test_only_the_exact_form_is_dispersive(sech_state, first, second, dispersion):
    state = sech_state(f"u_t = {first} - u + v^2", f"v_t = {second} - v")
    for speed in (None, Ball.exact(0.25)):
        found = linearisation(replace(state, speed=speed)).dispersion
        assert (None if found is None else found.mid.item()) == dispersion


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        (["u_t = -u_xxxx + u*u_xx + u_x^2 - sin(u)"], None),
        (["u_t = alpha*u_xx + v*u_x^2", "v_t = u_xx + v_xx - v"], None),
        (["0 = -u_xxxx - u"], "no time derivatives"),
        (["u_t = -(1 + u^2)*u_xxxx - u"], "highest derivative is not constant"),
        (["u_t = u_xx - u", "v_t = (v^2)_xx + v_xx - v"], "highest derivative is not constant"),
        (["u_t = -u_xxxx + u_x*u_xxx - u"], "third derivative"),
    ],
)
def test_a_form_that_is_not_covered_gets_its_reason(equations, reason):
    found = why_no_count(Model.read({"variables": ["u", "v"][: len(equations)], "equations": equations}))
    assert found is None if reason is None else reason in (found or "")
