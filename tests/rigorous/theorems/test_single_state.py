"""Theorem 30 on a made-up zero with a closed form."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.unproved.approx_peaks import count_peaks
from tests.layouts import changed_layout
from tests.rigorous.theorems.made_up import sealed
from tests.rigorous.theorems.made_up_state import ALPHA, LATER, MODEL, STATE, segment_of, state_of
from tests.truth.cases import GAUGE, LAYOUT


@pytest.mark.parametrize("named", [True, False])
def test_the_rows_are_those_of_the_orbit_and_of_the_stable_manifold(named):
    """The offset 1 is the model's equilibrium, or else the proof's origin, with a free flat state."""
    state, flat = state_of(), 0.0
    if not named:
        model, flat = Model.read(dict(zip(("f1", "f2"), MODEL.equations, strict=True))), 0.125
        system, layout = replace(model.system, origin=(1.0, 0.0)), replace(STATE, free_flat=True)
        state = state_of(segment_of({("stable_u", 0, 0): flat}, system, layout), model=model)
    assert state.x == pytest.approx([*np.arange(8) / 4, *LATER])
    z = 0.95 * (0.6 + 0.8j) * np.exp((-0.5 + 1.25j) * (LATER - 2))
    p = np.concatenate([1 - 0.5 * (state.x[:8] - 1), flat + (z + 0.5j * z**2).real])
    assert np.abs(state.u - (1 + p)).max() <= state.error < 1e-7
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
    assert truth <= state_of(segment_of(x), errors).error < 1.001 * truth


@pytest.mark.parametrize("block", ["length", "spin", "decay", "phi_re"])
def test_the_tail_allows_for_each_scalar(block):
    exact = segment_of()
    moved = segment_of({block: exact.scalars[0, exact.problem.scalars.index(block)] + 0.01})
    change = np.abs(state_of(moved).u - state_of().u)[-3:].max()
    assert 1e-3 < change <= state_of(exact, {block: 0.01}).error


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"later": np.array([2.005]), "errors": {"length": 0.01}}, "before the orbit's end"),
        ({"later": np.array([3.0]), "errors": {"length": 0.1}}, "too uncertain"),
        ({"errors": {"decay": 0.6}}, "Re < 0"),
        ({"errors": {"spin": 1.3}}, "may be real"),
        ({"segment": segment_of(alpha=ALPHA + Fraction(1, 10**30))}, "no state at that value"),
        ({"segment": segment_of(alpha=None)}, "no state at that value"),
        ({"segment": segment_of(layout=LAYOUT)}, "no state at that value"),
        ({"segment": segment_of(system=replace(MODEL.system, f2=MODEL.system.f1))}, "other equations"),
        ({"model": replace(MODEL, equations=("v", "2*alpha - u"))}, "other equations"),
        ({"change": lambda one: replace(one, y0_tail=Bound(0 * one.y0.value))}, "not the state's"),
        ({"change": lambda one: replace(one, segment=segment_of({"length": 2.1}))}, "not the state's"),
        ({"change": lambda one: sealed(replace(one, products_on_cpu=False))}, "not the state's"),
        ({"change": lambda one: sealed(replace(one, y0_tail=Bound(one.y0.value + 1)))}, "radii polynomial"),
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
        (segment_of({"length": 2.1}, gauge=replace(GAUGE, stable_level=0.9)), False),
        (segment_of({"length": 2.1, "spin": -1.25}), False),
    ],
)
def test_whether_two_states_differ(other, differs):
    assert state_of().differs_from(state_of(other)) is state_of(other).differs_from(state_of()) is differs


@pytest.mark.parametrize(("centre", "peaks"), [(0, 5), (np.pi, 4)])
def test_peaks_are_counted_on_both_sides_above_the_midpoint(centre, peaks):
    x = np.linspace(0, 40, 2000)
    assert count_peaks(3 + np.cos(x + centre) * np.where(x < 14, 1, 0.4), 3, 4) == peaks
