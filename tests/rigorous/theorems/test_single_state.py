"""Theorem 30 on a made-up zero with a closed form."""

from dataclasses import fields, replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems.state_table import state_table
from snakeproof.rigorous.unproved.approx_peaks import count_peaks, summit_of
from tests.layouts import changed_layout
from tests.rigorous.theorems.made_up import sealed
from tests.rigorous.theorems.made_up_state import ALPHA, LATER, MODEL, STATE, segment_of, state_of
from tests.truth.cases import GAUGE, LAYOUT


class Subclass(SegmentBounds):
    """It could override any bound."""


def table_of(state, later=LATER):
    return state_table(state, 8, later)


def as_subclass(bounds):
    return Subclass(**{field.name: getattr(bounds, field.name) for field in fields(bounds)})


@pytest.mark.parametrize("named", [True, False])
def test_the_rows_are_those_of_the_orbit_and_of_the_stable_manifold(named):
    """The offset 1 is the model's equilibrium, or else the proof's origin, with a free flat state."""
    state, flat = state_of(), 0.0
    if not named:
        model, flat = Model.read(dict(zip(("f1", "f2"), MODEL.equations, strict=True))), 0.125
        system, layout = replace(model.system, origin=(1.0, 0.0)), replace(STATE, free_flat=True)
        state = state_of(segment_of({("stable_u", 0, 0): flat}, system, layout), model=model)
    table = table_of(state)
    right_x = np.array([*np.arange(8) / 4, *LATER])
    assert table.x == pytest.approx([*-right_x[:0:-1], *right_x])
    z = 0.95 * (0.6 + 0.8j) * np.exp((-0.5 + 1.25j) * (LATER - 2))
    p = np.concatenate([1 - 0.5 * (right_x[:8] - 1), flat + (z + 0.5j * z**2).real])
    assert np.abs(table.u - (1 + np.concatenate([p[:0:-1], p]))).max() <= table.error < 1e-7
    intervals = state.value, state.bending, state.half_length, state.flat
    for (low, high), truth in zip(intervals, (2.5, -2 - 0.5 * 1.5, 2, 1 + flat), strict=True):
        assert truth - 1e-7 < low < truth < high < truth + 1e-7


@pytest.mark.parametrize(
    ("errors", "x", "truth"),
    [
        ({"orbit_u": 0.01}, {}, 0.01),
        ({"stable_u": 0.01}, {}, 0.01),
        ({"length": 0.01}, {("orbit_du", 1, 0): 50.0}, 100 * 0.01 * 7 / 8),
        ({"length": 0.01, "orbit_du": 100.0}, {}, 100 * 0.01 * 7 / 8),
    ],
)
def test_the_error_covers_each_block_and_the_place_of_a_row(errors, x, truth):
    assert truth <= table_of(state_of(segment_of(x), errors)).error < 1.001 * truth


@pytest.mark.parametrize("block", ["length", "spin", "decay", "phi_re"])
def test_the_tail_allows_for_each_scalar(block):
    exact = segment_of()
    moved = segment_of({block: exact.scalars[0, exact.problem.scalars.index(block)] + 0.01})
    change = np.abs(table_of(state_of(moved)).u - table_of(state_of()).u)[-3:].max()
    assert 1e-3 < change <= table_of(state_of(exact, {block: 0.01})).error


@pytest.mark.parametrize(
    ("later", "error", "cause"),
    [
        ([2.005], 0.01, "before the orbit's end"),
        ([3.0], 0.1, "too uncertain"),
        ([7, 3.0], 0.01, "do not rise"),
    ],
)
def test_a_row_that_may_lie_on_the_wrong_piece(later, error, cause):
    with pytest.raises(NotProved, match=cause):
        table_of(state_of(errors={"length": error}), np.array(later))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"segment": segment_of(gauge=replace(GAUGE, stable_scale=1e-130))}, "NaN or infinite"),
        ({"errors": {"decay": 0.6}}, "Re < 0"),
        ({"errors": {"spin": 1.3}}, "may be real"),
        ({"segment": segment_of(alpha=ALPHA + Fraction(1, 10**30))}, "no state at that value"),
        ({"segment": segment_of(alpha=None)}, "no state at that value"),
        ({"segment": segment_of(layout=LAYOUT)}, "not those of a single state"),
        ({"segment": segment_of(system=replace(MODEL.system, f2=MODEL.system.f1))}, "other equations"),
        ({"model": replace(MODEL, equations=("v", "2*alpha - u"))}, "other equations"),
        ({"change": lambda one: replace(one, y0_tail=Bound(0 * one.y0.value))}, "not the state's"),
        ({"change": lambda one: replace(one, segment=segment_of({"length": 2.1}))}, "not the state's"),
        ({"change": lambda one: sealed(replace(one, products_on_cpu=False))}, "not the state's"),
        ({"change": lambda one: sealed(replace(one, y0_tail=Bound(one.y0.value + 1)))}, "radii polynomial"),
        ({"change": as_subclass}, "not the state's"),
        ({"segment": replace(segment_of(), inverse_degree=-1)}, "a degree is negative"),
    ],
)
def test_a_refusal(options, cause):
    with pytest.raises(NotProved, match=cause):
        state_of(**options)


@pytest.mark.parametrize(
    ("other", "differs"),
    [
        (segment_of(), False),
        (segment_of({("orbit_u", 0, 0): 1.001}), True),
        (segment_of({"length": 2.1}), True),
        (segment_of({"length": 2.1}, layout=changed_layout(STATE, orbit=5)), True),
        (segment_of({"length": 2.0 + 2 * np.log(0.95 / 0.9)}, gauge=replace(GAUGE, stable_level=0.9)), False),
        (segment_of({"length": 2.0 + 2 * np.log(2)}, gauge=replace(GAUGE, stable_scale=-0.25)), False),
        (segment_of(gauge=replace(GAUGE, stable_level=0.9)), True),
        (segment_of({"spin": -1.25}), False),
    ],
)
def test_whether_two_states_differ(other, differs):
    assert state_of().differs_from(state_of(other)) is state_of(other).differs_from(state_of()) is differs


@pytest.mark.parametrize(("centre", "peaks"), [(0, 5), (np.pi, 4)])
def test_peaks_are_counted_on_both_sides_above_the_midpoint(centre, peaks):
    x = np.linspace(0, 40, 2000)
    assert count_peaks(np.cos(x + centre) * np.where(x < 14, 1, 0.4), 1.0) == peaks


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dip_counts_once_and_so_does_a_peak_with_a_dent(sign):
    """Seven pulses with a dent in the top, and a shoulder on each side that points the other way."""
    x = np.linspace(0, 40, 4000)

    def pulse(y):
        return np.exp(-(y**2)) * (1 + 0.6 * y**2 - 0.3 * np.exp(-9 * y**2)) - 0.3 * np.exp(-(y**2) / 4)

    half = sign * sum(pulse(x - 10 * k) for k in range(-3, 4))
    assert count_peaks(half, summit_of(half[x < 5])) == 7


def test_the_limit_is_exact_only_where_the_flat_state_is_no_unknown():
    assert state_of().exact_flat == MODEL.equilibrium[0]
    model = Model.read(dict(zip(("f1", "f2"), MODEL.equations, strict=True)))
    free = segment_of(system=model.system, layout=replace(STATE, free_flat=True))
    assert state_of(free, model=model).exact_flat is None
    shifted = Model.read({"f1": "v", "f2": "alpha*(3 - u)"})
    at_origin = segment_of(system=replace(shifted.system, origin=(3.0, 0.0)))
    assert state_of(at_origin, model=shifted).exact_flat == Expression.term(3)


def test_a_state_needs_sound_arithmetic(monkeypatch):
    monkeypatch.setattr("snakeproof.rigorous.arithmetic.probes.probe", lambda _: {"sums are rounded": False})
    with pytest.raises(NotProved, match="sums are rounded"):
        state_of()
