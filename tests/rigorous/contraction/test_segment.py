"""The standing conditions: every proof parameter that is out of range is refused."""

from dataclasses import fields, replace

import numpy as np
import pytest

from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import PASSAGES
from snakeproof.rigorous.sequences.weights import Weights
from tests.layouts import changed_layout
from tests.rigorous.loops import RADII, radii_with
from tests.truth.cases import GAUGE, LAYOUT, NU, polynomial, sparse_segment

SEGMENT = sparse_segment({"alpha": (0, 1)}, {"alpha": 1})
NOT_FINITE = [np.nan, np.inf, -np.inf]


def refusal(segment=SEGMENT, gauge=GAUGE):
    with pytest.raises(NotProved) as failure:
        replace(segment, problem=replace(segment.problem, gauge=gauge)).check()
    assert failure.value.stage == "proof parameters"
    return failure.value.cause


def test_parameters_at_the_edge_of_their_range_pass():
    nu = replace(NU, orbit=1.0, roll_fourier=np.nextafter(1, 2), roll_taylor=np.nextafter(0.9, 1))
    assert replace(SEGMENT, nu=nu.weights).check() is None
    assert replace(RADII, r0=RADII.r_star).check(SEGMENT.problem) is None


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("roll_fourier", value) for value in (1.0, 0.5, -2.0)),
        ("stable_fourier", 1.0),
        *(("roll_taylor", value) for value in (0.9, 0.5, 0.0, -2.0)),
        ("stable_taylor", 0.95),
        *(("orbit", value) for value in (0.999, 0.0, -2.0)),
        *((name, -1e-9) for name in ("roll_per_n", "roll_per_m", "stable_per_n", "stable_per_m")),
    ],
)
def test_weights_out_of_range(name, value):
    assert name.split("_")[0] in refusal(replace(SEGMENT, nu=replace(NU, **{name: value}).weights))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        *(("sigma0", value, "roll manifold") for value in (0.0, 1.25, -1.25, -7.0)),
        *(("stable_level", value, "stable manifold") for value in (0.0, 1.25, -2.0)),
        ("stable_scale", 0.0, "scale is zero"),
        ("bundle_scale", (((0.0, 0.0),),) * 2, "scale is zero"),
        ("bundle_scale", (((1.0, 0.0),) * 4,) * 2, "within the truncation"),
        ("bundle_scale", (((1.0, 0.0),),), "wrong shape"),
        ("bundle_scale", (((1.0, 0.0, 0.0),),) * 2, "wrong shape"),
    ],
)
def test_gauge_out_of_range(name, value, cause):
    assert cause in refusal(gauge=replace(GAUGE, **{name: value}))


@pytest.mark.parametrize("bad", NOT_FINITE)
def test_nan_or_infinity_anywhere(bad):
    causes = [refusal(replace(SEGMENT, nu=replace(NU, **{field.name: bad}).weights)) for field in fields(NU)]
    causes += [
        refusal(gauge=replace(GAUGE, **{name: bad})) for name in ("sigma0", "stable_level", "stable_scale")
    ]
    causes += [refusal(sparse_segment({("stable_v", 1, 3, 1): (0, bad)}, {}))]
    causes += [refusal(sparse_segment({}, {"spin": bad}))]
    assert all("NaN or infinit" in cause for cause in causes)
    assert "a level or a scale is NaN" in refusal(gauge=replace(GAUGE, bundle_scale=(((1.0, bad),),) * 2))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"roll": (3,)}, "orders 0 and 1"),
        ({"stable": (0,)}, "orders 0 and 1"),
        ({"roll": (3, 2, -1)}, "each manifold needs the orders 0 and 1, and no width below 0"),
        ({"roll": (1, 2)}, "leaves out a mode"),
        ({"stable": (0, 0, 2)}, "leaves out a mode"),
        ({"orbit": 0}, "leaves out a mode"),
    ],
)
def test_truncations_that_are_too_small(change, cause):
    assert cause in refusal(sparse_segment({}, {}, changed_layout(LAYOUT, **change)))


def test_a_taylor_weight_of_zero_where_no_level_is_read():
    segment = replace(SEGMENT, nu=SEGMENT.nu | {"orbit": Weights(1.25, 0.0)})
    assert "orbit needs ν ≥ 1" in refusal(segment)


def test_a_flat_state_that_is_neither_known_nor_an_unknown():
    system = System(polynomial({"a": 1}), polynomial({"u": 1}))
    assert "not known to be a flat state" in refusal(sparse_segment({}, {}, system=system))
    assert sparse_segment({}, {}, replace(LAYOUT, free_flat=True), system=system).check() is None


@pytest.mark.parametrize("orientable", [True, False])
@pytest.mark.parametrize("sign", [-2, -1, 1, 2])
def test_the_sign_of_epsilon(orientable, sign):
    kind = replace(PASSAGES[1], epsilon_sign=sign)
    segment = sparse_segment({}, {}, replace(LAYOUT, orientable=orientable, kind=kind))
    if sign == 1 or (sign == -1 and not orientable):
        assert segment.check() is None
    else:
        assert "negative only if" in refusal(segment)


@pytest.mark.parametrize(
    "change",
    [
        {"nodes": SEGMENT.nodes[:, 1:]},
        {"eta": SEGMENT.eta[:1]},
        {"eta": SEGMENT.nodes},
        {"nodes": SEGMENT.nodes[:0], "eta": SEGMENT.eta[:0]},
        {"nodes": SEGMENT.nodes.astype(np.float32)},
        {"nodes": SEGMENT.nodes.astype(np.int64), "eta": SEGMENT.eta.astype(np.int64)},
    ],
)
def test_arrays_that_do_not_fit(change):
    assert "must be float64 arrays that fit" in refusal(replace(SEGMENT, **change))


@pytest.mark.parametrize("name", ["inverse_degree", "cut_degree"])
def test_negative_degrees(name):
    assert "negative" in refusal(replace(SEGMENT, **{name: -1}))


def test_a_segment_keeps_its_own_copy():
    nodes = SEGMENT.nodes.copy()
    segment = replace(SEGMENT, nodes=nodes)
    nodes[:] = 7
    assert np.array_equal(segment.nodes, SEGMENT.nodes)
    assert not segment.nodes.flags.writeable


@pytest.mark.parametrize(
    "radii",
    [
        *(radii_with("orbit_v", mu) for mu in (0.0, -1.0, *NOT_FINITE)),
        replace(RADII, mu=RADII.mu[1:]),
        *(replace(RADII, r0=r0) for r0 in (0.0, -1e-6, 2e-3, *NOT_FINITE)),
        *(replace(RADII, r_star=r_star) for r_star in (1e-7, *NOT_FINITE)),
    ],
)
def test_radii_out_of_range(radii):
    with pytest.raises(NotProved, match="proof parameters"):
        radii.check(SEGMENT.problem)
