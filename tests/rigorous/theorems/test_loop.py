"""Lemmas 15 and 18, and Theorem 21, on made-up loops."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems.loop import (
    along_pieces,
    check_chain,
    check_minimal_period,
    conclude,
    lifted_phase,
    proved_chain,
)
from tests.layouts import changed_layout
from tests.rigorous.loops import (
    DIP,
    DOUBLED,
    RADII,
    ROLL_MODE,
    bounds_of,
    circle,
    radii_with,
    reversed_segment,
    tube_of,
)
from tests.truth.cases import GAUGE, LAYOUT, NO_FORCE, polynomial, sparse_segment
from tests.truth.naive import BLOCKS


def concluded(segments, radii=RADII):
    return conclude([*map(bounds_of, segments)], [radii] * len(segments))


@pytest.mark.parametrize("turns", [-2, -1, 0, 1, 3])
@pytest.mark.parametrize("layout", [LAYOUT, DOUBLED])
def test_a_true_loop(turns, layout):
    theorem = concluded(circle(turns, layout=layout))
    assert (theorem.winding, theorem.orientable, theorem.flat) == (turns, layout.orientable, None)


def test_the_range_and_the_folds_of_alpha():
    theorem = concluded(circle(x=lambda t: {"alpha": np.cos(t)}), radii_with("alpha", 1e-3))
    ends = [*theorem.alpha_min, *theorem.alpha_max]
    assert ends == pytest.approx([-1.001, -0.999, 0.999, 1.001], abs=1e-4)
    assert [fold.is_maximum for fold in theorem.folds] == [True, False]


def test_the_theorem_ignores_and_keeps_the_callers_precision():
    segments, before = circle(-1, count=3, degree=9), ctx.prec
    try:
        ctx.prec = 2
        theorem = concluded(segments)
        assert ctx.prec == 2
    finally:
        ctx.prec = before
    assert theorem == concluded(segments)


def test_winding_counts_turns_along_the_stored_loop():
    assert concluded(2 * circle()).winding == 2
    assert concluded([*map(reversed_segment, circle())][::-1]).winding == -1


def test_a_phase_that_swings_far_and_comes_back_does_not_wind():
    swing = circle(x=lambda t: {"theta_re": np.cos(4 * np.sin(t)), "theta_im": np.sin(4 * np.sin(t))})
    assert concluded(swing).winding == 0


@pytest.mark.parametrize("centre", [0.95, 1.0, 1.05])
def test_a_phase_whose_error_reaches_zero_has_no_winding(centre):
    segments = circle(x=lambda t: {"theta_re": centre + np.cos(t)})
    with pytest.raises(NotProved, match="winding"):
        concluded(segments, radii_with("theta_re", 1e-5))


@pytest.mark.parametrize("missing", range(4))
def test_a_missing_segment(missing):
    segments = circle()
    del segments[missing]
    with pytest.raises(NotProved, match="there is a gap") as failure:
        concluded(segments)
    assert failure.value.segment == (missing or 3)


@pytest.mark.parametrize(
    "rearrange",
    [
        lambda a, b, c, d: [a, reversed_segment(b), c, d],
        lambda a, b, c, d: [a, c, b, d],
        lambda a, b, c, d: [a],
        lambda a, b, c, d: [a, reversed_segment(a)],
    ],
    ids=["one reversed", "out of order", "one arc", "there and back"],
)
def test_segments_that_make_no_loop(rearrange):
    with pytest.raises(NotProved, match="there is a gap"):
        concluded(rearrange(*circle()))


@pytest.mark.parametrize(("segments", "radii"), [(0, 0), (4, 3), (3, 4)])
def test_each_segment_needs_its_radii(segments, radii):
    with pytest.raises(NotProved, match="needs its radii" if segments else "needs segments"):
        conclude([*map(bounds_of, circle()[:segments])], [RADII] * radii)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (lambda t, bump: {"floquet": 0.75 - bump}, "Floquet"),
        (lambda t, bump: {ROLL_MODE: 0.5 - bump}, "constant"),
        (lambda t, bump: {"phi_re": np.cos(t + bump), "phi_im": np.sin(t + bump)}, "stall"),
        (lambda t, bump: {("orbit_v", 2, 0): 0.01}, "ball of uniqueness"),
    ],
)
def test_one_false_segment_spoils_the_loop(x, cause):
    """The bump vanishes at the joints."""
    segments = circle()
    segments[2] = circle(x=lambda t: x(t, np.sin(2 * t) ** 2))[2]
    with pytest.raises(NotProved, match=cause) as failure:
        concluded(segments)
    assert failure.value.segment == (2 if "ball" in cause else 3)


@pytest.mark.parametrize(
    ("x", "block", "cause"),
    [({"floquet": 0.5}, "floquet", "Floquet"), ({}, "phi_re", "stall"), ({}, "roll_u", "constant")],
)
def test_what_holds_at_the_centre_must_hold_on_the_whole_tube(x, block, cause):
    with pytest.raises(NotProved, match=cause):
        concluded(circle(x=lambda t: x), radii_with(block, 4e-7))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"system": System(NO_FORCE.f1, polynomial({"uu": 1e-300}))}, "must share"),
        ({"system": replace(NO_FORCE, shear=1e-300)}, "must share"),
        ({"system": replace(NO_FORCE, origin=(0.0, 1e-300))}, "must share"),
        *(
            ({"gauge": replace(GAUGE, **{k: 0.75})}, "must share")
            for k in ("sigma0", "stable_level", "stable_scale")
        ),
        ({"gauge": replace(GAUGE, bundle_scale=GAUGE.bundle_scale[::-1])}, "must share"),
        ({"alpha": Fraction(1)}, "must share"),
        ({"layout": DOUBLED}, "parity or kind"),
        ({"layout": replace(LAYOUT, free_flat=True)}, "parity or kind"),
        ({"layout": changed_layout(LAYOUT, passage=1)}, "parity or kind"),
        ({"gauge": replace(GAUGE, sigma0=0.0)}, "proof parameters"),
    ],
)
def test_one_segment_of_another_map(change, cause):
    with pytest.raises(NotProved, match=cause) as failure:
        check_chain([*circle()[:3], circle(**change)[3]], closed=True)
    assert failure.value.segment == 4


def test_segments_may_have_other_truncations():
    wider = circle(layout=changed_layout(LAYOUT, roll=(4, 2), orbit=5, stable=(0, 1, 2)))
    assert concluded([*circle()[:3], wider[3]]).winding == 1


def test_one_segment_with_bounds_that_fail():
    bounds = [*map(bounds_of, circle())]
    bounds[3] = replace(bounds[3], y0_tail=Bound(np.ones(18)))
    with pytest.raises(NotProved, match="radii polynomial, segment 4"):
        conclude(bounds, [RADII] * 4)


@pytest.mark.parametrize(
    ("x", "cause"), [({"floquet": -1.0}, "Floquet"), ({"phi_re": 0.0, "phi_im": 0.0}, "stall")]
)
def test_a_chain_is_refused_before_any_bound(x, cause):
    with pytest.raises(NotProved, match=cause):
        check_chain(circle(x=lambda t: x), closed=True)


def test_only_an_open_chain_may_have_loose_ends():
    a, b, c, d = circle()
    assert len(proved_chain([*map(bounds_of, (a, b, c))], [RADII] * 3, closed=False)) == 3
    for segments, closed in (([a, b, c], True), ([a, b, d], False), ([a, c, d], False)):
        with pytest.raises(NotProved, match="there is a gap"):
            check_chain(segments, closed)


@pytest.mark.parametrize(("count", "closed"), [(4, True), (3, False)])
def test_the_last_joint_is_checked_too(count, closed):
    """One mode of the last segment leaves the branch at that joint alone."""
    ramp = np.linspace(0, 0.01, 11)[:: 1 if closed else -1]
    segments = [*circle()[: count - 1], circle(x=lambda t: {("orbit_v", 2, 0): ramp})[count - 1]]
    with pytest.raises(NotProved, match="ball of uniqueness") as failure:
        proved_chain([*map(bounds_of, segments)], [RADII] * count, closed)
    assert failure.value.segment == (4 if closed else 2)


@pytest.mark.parametrize("change", [{"layout": changed_layout(LAYOUT, passage=1)}, {"alpha": Fraction(1)}])
def test_a_closed_curve_of_something_else_is_no_loop_of_fronts(change):
    with pytest.raises(NotProved, match="no curves of fronts"):
        concluded(circle(**change), radii_with(None, 1.0, change.get("layout", LAYOUT)))


def test_a_chain_needs_a_roll():
    segment = sparse_segment({"alpha": (0, 1)}, {"alpha": 1}, changed_layout(LAYOUT, roll=()))
    with pytest.raises(NotProved, match="parity or kind"):
        check_chain([segment], closed=False)


@pytest.mark.parametrize("turns", [-2, 1])
def test_the_lifted_phase_holds_the_true_one_on_each_piece(turns):
    winding, phase = lifted_phase(along_pieces(concluded(circle(turns, degree=16)).tubes))
    s = -np.cos(np.pi * (np.arange(PIECES)[:, None] + np.linspace(0, 1, 5)) / PIECES)
    truth = turns * np.pi / 2 * np.concatenate([k + (s + 1) / 2 for k in range(4)])
    assert winding == turns
    assert (np.abs(truth - phase.mid[:, None]) + 1e-6 <= phase.rad[:, None]).all()
    assert phase.rad.max() < 0.03


@pytest.mark.parametrize("part", [0, 1])
def test_a_phase_whose_angle_exceeds_its_distance(part):
    """The point of the unit circle at the top of the box is 0.93 radians from the box's centre."""
    names = ["theta_re", "theta_im"][:: 1 - 2 * part]
    balls = Ball.exact([0.6]), Ball(np.zeros(1), np.array([0.8]))
    phase = lifted_phase(dict(zip(names, balls, strict=True)))[1]
    assert np.arctan2(0.8, 0.6) <= phase.rad.item() < 1.3


def test_the_ranges_of_the_flat_state_are_in_the_models_variables():
    def x(t):
        return {("stable_u", 0, 0): np.cos(t - 1), ("stable_v", 0, 0): 0.5 + np.cos(t - 1)}

    system = replace(NO_FORCE, origin=(10.0, 20.0), shear=-3.0)
    segments = circle(x=x, layout=replace(LAYOUT, free_flat=True), system=system)
    errors = {"stable_u": 0.1, "stable_v": 0.4}
    flat = concluded(
        segments, replace(RADII, mu=tuple(1e-6 / errors.get(name, 1e-6) for name in BLOCKS))
    ).flat
    excess = (np.array(flat) - [[8.9, 11.1], [17.8, 23.2]]) * [-1, 1]
    assert ((excess >= 0) & (excess < 1e-3)).all()


def test_a_known_flat_state_away_from_zero_is_stated():
    flat = concluded(circle(system=replace(NO_FORCE, origin=(10.0, 20.0), shear=-3.0))).flat
    assert np.abs(np.array(flat) - [[10], [20]]).max() < 1e-12


@pytest.mark.parametrize(
    ("x", "layout"),
    [
        ({("roll_u", 0, 0): 1}, LAYOUT),
        ({("roll_u", 2, 0): 1, ("roll_v", 2, 0): 1, ("roll_u", 1, 1): 1}, LAYOUT),
        ({ROLL_MODE: DIP}, LAYOUT),
        ({("roll_u", 0, 0): 1, ("roll_u", 1, 1): 1}, DOUBLED),
        ({("roll_u", 4, 0): 1}, changed_layout(DOUBLED, roll=(4, 3))),
    ],
    ids=["constant", "doubled, declared orientable", "constant at one s", "doubled constant", "quadrupled"],
)
def test_a_roll_without_the_stated_period(x, layout):
    with pytest.raises(NotProved, match="constant, or have a shorter period"):
        check_minimal_period(tube_of(x, layout=layout))


@pytest.mark.parametrize("block", ["roll_u", "roll_v"])
@pytest.mark.parametrize(("mode", "layout"), [(1, LAYOUT), (2, DOUBLED)])
def test_the_rolls_mode_must_exceed_its_share_of_the_error(block, mode, layout):
    error, radii = RADII.r0 / 0.25 / (2 * 1.5**mode), radii_with(block, 0.25)
    assert (
        check_minimal_period(tube_of({(block, mode, 0): -1.01 * error}, radii=radii, layout=layout)) is None
    )
    with pytest.raises(NotProved, match="constant"):
        check_minimal_period(tube_of({(block, mode, 0): 0.99 * error}, radii=radii, layout=layout))


def test_the_two_components_may_take_turns():
    assert check_minimal_period(tube_of({ROLL_MODE: (-1, 1), ("roll_v", 1, 0): (0, 1)})) is None
