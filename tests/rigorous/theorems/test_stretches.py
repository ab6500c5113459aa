"""Lemma S15 and Theorem S16, on the last short states of the two snakes of Swift-Hohenberg.

The one segment of the first chain passes the fold at α = 0.4933332, from unstable states with five peaks to
stable ones with seven. The last segment of the other chain holds stable states with six.
"""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import chebyshev

from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline import stretches as pipeline
from snakeproof.bridge.pipeline.stability_count import Counted
from snakeproof.bridge.pipeline.stretches import stretches_of, why_no_stretches
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import plain_supplier
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.contraction.tangent import least_slope, slopes_over_least
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.layout import ODD_PASSAGE
from snakeproof.rigorous.stability.count import NoCount
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.profile import points_at_nodes
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.theorems.stretches import StretchChoices, proved_stretch, state_at

RIGHT_SIDE = "-(1 + d_xx)^2*u - alpha*u + 2*u^2 - u^3"


def model_of(*equations):
    return Model.read({"variables": ["u", "v"][: len(equations)], "equations": list(equations)})


MODEL = model_of(f"u_t = {RIGHT_SIDE}")


def last_tube_of(path, part):
    short = read_certificate(path).short[part]
    (bounds,) = plain_supplier([(short.segments[-1], short.radii[-1])])
    return Foot(part, (), 0.0, (contract(bounds, short.radii[-1]),))


@pytest.fixture(scope="module")
def foot(stored_short):
    return last_tube_of(stored_short, 0)


@pytest.fixture(scope="module")
def choices(foot):
    (found,), sentences = stretches_of(MODEL, foot, Engine(NumpyBackend(), False))
    assert sentences == []
    return found


def test_the_states_before_the_fold_are_unstable(foot, choices):
    stretch = proved_stretch(MODEL, foot, choices)
    assert not stretch.stable
    assert stretch.covers == pytest.approx((0.48596, 0.4928), abs=2e-4)
    assert stretch.covers == (stretch.alpha[0][1], stretch.alpha[1][0])
    segment = foot.tubes[0].segment
    nodes = -np.cos(np.pi * np.arange(segment.degree + 1) / segment.degree)
    ends = -np.cos(np.pi * np.array([stretch.first, stretch.last + 1]) / PIECES)
    at_ends = chebyshev.chebval(ends, chebyshev.chebfit(nodes, segment.scalars, segment.degree))
    scalars = dict(zip(segment.problem.scalars, at_ends, strict=True))
    half_lengths = scalars["omega"] * scalars["plateau"] + scalars["length"]
    for intervals, values in ((stretch.alpha, scalars["alpha"]), (stretch.half_length, half_lengths)):
        assert all(low < value < high for (low, high), value in zip(intervals, values, strict=True))


def test_the_states_of_the_other_chain_are_stable(stored_short):
    other = last_tube_of(stored_short, 1)
    (found,), _ = stretches_of(MODEL, other, Engine(NumpyBackend(), False))
    stretch = proved_stretch(MODEL, other, found)
    assert (stretch.stable, stretch.first, stretch.last) == (True, 0, PIECES - 1)
    assert stretch.alpha[0][0] > stretch.covers[1] - 1e-6 > stretch.covers[0] > stretch.alpha[1][0]


def test_the_state_of_a_chain_is_smooth_and_solves_the_equation(foot):
    state = state_at(MODEL, foot, 40)
    u, du, v, dv = points_at_nodes(state, Circle(32.0, 1600)).mid.T
    second = -(1 + state.parameter.mid) * u - 2 * v + 2 * u**2 - u**3
    for values, slopes in ((u, du), (du, v), (v, dv), (dv, second)):
        assert np.abs(np.gradient(values, 0.02) - slopes)[1:-1].max() < 2e-3


def test_an_odd_chain_gives_an_odd_state(foot):
    (tube,) = foot.tubes
    problem = tube.segment.problem
    odd = replace(tube.segment, problem=replace(problem, layout=problem.layout.as_kind(ODD_PASSAGE)))
    assert state_at(MODEL, foot, 0).symmetry == "even"
    assert state_at(MODEL, replace(foot, tubes=(replace(tube, segment=odd),)), 0).symmetry == "odd"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"last": PIECES - 1}, "too near a fold"),
        ({"last": 20, "anchor": 21}, "hold the state that is counted"),
        ({"first": 21, "anchor": 20}, "hold the state that is counted"),
        ({"first": -PIECES}, "lie on its chain"),
        ({"last": PIECES}, "lie on its chain"),
    ],
)
def test_a_stretch_across_the_fold_or_without_its_count_is_refused(foot, choices, change, cause):
    with pytest.raises(NotProved, match=cause):
        proved_stretch(MODEL, foot, replace(choices, **change))


def test_the_last_piece_of_a_stretch_is_tested_too(foot, choices):
    first_failure = int((slopes_over_least(foot.tubes[0], "alpha") <= 1).argmax())
    with pytest.raises(NotProved, match="too near a fold"):
        proved_stretch(MODEL, foot, replace(choices, last=first_failure))


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        (f"-u_t = {RIGHT_SIDE}", "on the whole stretch"),
        # Time runs forward at the counted state, and backward at the stretch's end.
        (f"(0.492 - alpha)*u_t = {RIGHT_SIDE}", "on the whole stretch"),
        (f"u_t = {RIGHT_SIDE} + u^5/1000", "other equations"),
        (f"u_t = {RIGHT_SIDE} + u_x^2/1000", "self-adjoint"),
    ],
)
def test_a_stretch_of_another_pde_is_refused(foot, choices, equation, cause):
    with pytest.raises(NotProved, match=cause):
        proved_stretch(model_of(equation), foot, choices)


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        ([f"u_t = {RIGHT_SIDE} + u_x^2 + 2*u*u_xx"], None),
        ([f"u_t = {RIGHT_SIDE} + u_x^2*u_xx + sin(u)"], None),
        ([f"u_t = {RIGHT_SIDE} + u_x^2 + u*u_xx"], "self-adjoint"),
        ([f"u_t = {RIGHT_SIDE} + u_xx^2"], "self-adjoint"),
        ([f"0 = {RIGHT_SIDE}"], "no time derivatives"),
        (["u_t = u_xx - u", "v_t = v_xx - v"], "fourth order"),
    ],
)
def test_only_a_self_adjoint_model_has_stretches(equations, reason):
    found = why_no_stretches(model_of(*equations))
    assert found is None if reason is None else reason in (found or "")


def test_a_stretch_without_a_count_gets_a_sentence(foot, monkeypatch):
    monkeypatch.setattr(pipeline, "count_state", lambda *_: Counted(NoCount("the circle is too short")))
    found, (sentence,) = stretches_of(MODEL, foot, None)
    assert found == []
    assert sentence.startswith("The stability of the short states from alpha = 0.48595")
    assert sentence.endswith("is not proved: the circle is too short.")


@pytest.mark.parametrize(
    ("z", "z2", "r_star"), [(0.5, 300.0, 1.0), (0.5, 3e6, 1.0), (0.9, 1e-3, 1.0), (0.5, 1.0, 3e-7)]
)
def test_the_least_slope_is_that_of_the_lemma(foot, z, z2, r_star):
    (tube,) = foot.tubes
    tube = replace(tube, z=z, z2=z2, radii=replace(tube.radii, r0=1e-7, r_star=r_star))
    segment = tube.segment
    nodes = -np.cos(np.pi * np.arange(segment.degree + 1) / segment.degree)
    velocity = np.abs(
        chebyshev.chebder(coefficients := chebyshev.chebfit(nodes, segment.nodes, segment.degree))
    )
    speeds = []
    for (block, space), mu in zip(segment.problem.unknowns.spaces.items(), tube.radii.mu, strict=True):
        moduli = np.hypot(*space.spread(velocity[:, segment.problem.unknowns.slices[block]]).swapaxes(0, 1))
        weights = segment.weights(block).on(space.box).value if space.size > 1 else 1.0
        speeds.append(mu * (moduli * weights * np.where(np.arange(space.box[1]) > 0, 2, 1)).sum())
    bending = np.abs(chebyshev.chebder(coefficients[:, 0], 2)).sum()
    h = 2.0 ** (-np.arange(200) / 4)
    h = h[h * max(speeds) + 1e-7 <= r_star]
    remainder = z2 / (2 * (1 - z - z2 * 1e-7)) * (h * max(speeds) + 2e-7) ** 2
    truth = ((2e-7 + remainder) / (tube.radii.mu[0] * h) + h * bending / 2).min()
    assert truth * (1 - 1e-7) <= least_slope(tube, "alpha") < truth * 1.001


def test_the_choices_of_a_stretch_come_back_from_their_table(choices):
    assert StretchChoices.read(choices.table()) == choices
    for change in ({"first": 0.0}, {"anchor": True}, {"count": []}, {"more": 1}):
        with pytest.raises(InputError):
            StretchChoices.read(choices.table() | change)
