"""Theorem 14: what `bound_segment` refuses, and how `contract` weighs the blocks."""

from dataclasses import replace

import numpy as np
import pytest
from flint import ctx

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import bound_segment, contract
from snakeproof.rigorous.failure import NotProved
from tests.rigorous.loops import RADII, bounds_of, radii_with
from tests.truth.cases import NU, random_case, sparse_case, sparse_segment
from tests.truth.naive import BLOCKS

SMALL = bounds_of(sparse_segment({}, {}))
PARTS = ["y0_finite", "y0_tail", "z0_product", "z0_rest", "z1_rows", "z1_columns", "curvature"]


def with_entries(**entries):
    """Small bounds, but for one entry of each named part: (index, value)."""
    changed = {name: Bound(getattr(SMALL, name).value.copy()) for name in entries}
    for name, (index, value) in entries.items():
        changed[name].value[index] = value
    return replace(SMALL, **changed)


def test_parts_add_up_in_the_weighted_norm():
    bounds = with_entries(
        y0_finite=(0, 1e-8), y0_tail=(0, 2e-8), z0_product=((0, 1), 0.001), z0_rest=((0, 1), 0.002),
        z1_columns=((0, [1, 2]), [0.001, 0.04]), z1_rows=((0, 1), 0.004), curvature=((0, 1, 1), 0.25),
    )  # fmt: skip
    tube = contract(bounds, replace(RADII, mu=(4.0, 0.5, *RADII.mu[2:])))
    expected = np.array([1.2e-7, 0.024, 0.2, 0.216, 4.0])
    found = np.array([tube.y0, tube.z0, tube.z1, tube.z, tube.z2])
    assert ((expected <= found) & (found < expected * (1 + 1e-9))).all()
    assert (tube.errors.value[:3] >= [2.5e-7, 2e-6, 1e-6]).all()


@pytest.mark.parametrize(
    "entries",
    [
        {"y0_tail": (3, 1.001e-6)},
        {"y0_tail": (3, 0.6e-6), "z1_rows": ((7, 2), 0.5)},
        {"z0_product": ((4, 4), 1.0)},
        {"z1_columns": ((4, 9), 3.0)},
        {"curvature": ((1, 2, 3), 1001.0)},
    ],
    ids=["Y0 above r0", "Y0 above (1 - Z) r0", "Z of 1", "Z above 1", "Z2 too large for r*"],
)
def test_a_polynomial_that_is_not_negative_at_both_radii(entries):
    with pytest.raises(NotProved, match="radii polynomial"):
        contract(with_entries(**entries), RADII)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("part", PARTS)
def test_nan_or_infinity_in_any_block_is_never_proved(part, bad):
    places = list(np.ndindex((len(BLOCKS),) * getattr(SMALL, part).value.ndim))
    for index in places[:: {"y": 1, "z": 5, "c": 67}[part[0]]]:
        with pytest.raises(NotProved, match="radii polynomial"):
            contract(with_entries(**{part: (index, bad)}), RADII)


@pytest.mark.parametrize("reach", [1.5e-3, np.nan])
def test_z2_must_reach_out_to_r_star_in_every_block(reach):
    bounds = with_entries(reach=(BLOCKS.index("roll_v"), reach))
    with pytest.raises(NotProved, match="not bounded out to r"):
        contract(bounds, radii_with("roll_v", 0.5))


def test_contract_checks_the_radii():
    with pytest.raises(NotProved, match="proof parameters"):
        contract(SMALL, replace(RADII, r0=2 * RADII.r_star))


def test_a_tube_knows_the_error_of_each_block():
    tube = contract(SMALL, radii_with("orbit_v", 0.25))
    assert 4e-6 <= tube.error("orbit_v").value < 4.001e-6
    assert 1e-6 <= tube.error("orbit_dv").value < 1.001e-6


def bounded(case, **options):
    return bound_segment(case.segment, lambda: case.inverse, Bound(case.reach), **options)


def test_the_seal_breaks_if_anything_changes():
    bounds = bounded(sparse_case({"uu": 1}))
    segment = bounds.segment
    assert bounds.digest(segment) == bounds.seal
    others = [
        replace(segment, nodes=np.nextafter(segment.nodes, 9)),
        replace(segment, eta=segment.eta + 1),
        replace(segment, nu=replace(NU, orbit=1.5).weights),
        replace(segment, inverse_degree=1),
        replace(segment, cut_degree=1),
        sparse_case({"uu": 1 + 2.0**-52}).segment,
        sparse_case({"uu": 1}, sigma0=-0.8).segment,
    ]
    assert bounds.seal not in [bounds.digest(other) for other in others]
    changes = [{part: Bound(getattr(bounds, part).value / 2)} for part in (*PARTS, "drift", "reach")]
    changes.append({"products_on_cpu": False})
    assert bounds.seal not in [replace(bounds, **change).digest(segment) for change in changes]


@pytest.mark.parametrize(
    "options", [{"f1": {"uu": 1}, "x": {("orbit_u", 3, 0): 0.01}}, {"f1": {"u": 50}}], ids=["Y0", "Z"]
)
def test_a_hopeless_segment_is_refused_before_its_inverse_is_formed(options):
    case = sparse_case(**options)
    with pytest.raises(NotProved, match="the tail alone"):
        bound_segment(case.segment, pytest.fail, Bound(case.reach), radii=RADII)


def test_bounding_checks_the_standing_conditions():
    with pytest.raises(NotProved, match="proof parameters"):
        bounded(sparse_case(roll_taylor=0.5))


@pytest.mark.parametrize(
    "change",
    [
        lambda a: a.astype(np.int64),
        lambda a: a[:, 1:],
        lambda a: np.concatenate([a, a]),
        lambda a: a.view(np.recarray),
    ],
)
def test_an_inverse_that_does_not_fit(change):
    case = sparse_case()
    with pytest.raises(NotProved, match="must be square, of float64"):
        bounded(replace(case, inverse=change(case.inverse)))


@pytest.mark.parametrize(
    "options",
    [{"x": {"theta_re": (1, 1.5)}}, {"x": {"phi_im": 1.2}}, {"reach": {"phi_re": 0.3, "phi_im": 0.3}}],
)
def test_a_phase_that_may_leave_the_disc_of_convergence(options):
    with pytest.raises(NotProved, match="may leave the disc"):
        bounded(sparse_case(**options))


@pytest.mark.parametrize("options", [{"x": {("roll_u", 3, 2): 1e308}}, {"reach": {"length": np.inf}}])
def test_sizes_that_overflow(options):
    with pytest.raises(NotProved, match="overflows"):
        bounded(sparse_case({"uu": 1}, **options))


@pytest.mark.parametrize("name", ["floquet", "decay", "spin"])
def test_a_rate_or_frequency_that_vanishes_leaves_z2_infinite(name):
    assert not np.isfinite(bounded(sparse_case(x={name: (-1, 2)})).z2.value).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_nan_or_infinity_in_the_inverse_reaches_z0(bad):
    case = random_case(0)
    for index in np.random.default_rng(0).integers(0, case.inverse.shape, (4, 3)):
        inverse = case.inverse.copy()
        inverse[*index] = bad
        assert not np.isfinite(bounded(replace(case, inverse=inverse)).z0.value).all()


@pytest.mark.parametrize("bits", [2, 4000])
def test_bounds_ignore_and_keep_the_callers_precision(bits):
    case, before = random_case(bits), ctx.prec
    try:
        ctx.prec = bits
        theirs = bounded(case)
        tube = contract(SMALL, RADII)
        assert ctx.prec == bits
    finally:
        ctx.prec = before
    assert tube == contract(SMALL, RADII)
    assert all(
        np.array_equal(getattr(theirs, part).value, getattr(case.bounds, part).value) for part in PARTS
    )
    assert all(np.isfinite(getattr(theirs, part).value).all() for part in PARTS)
