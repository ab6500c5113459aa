"""Each bound dominates the truth in each block, on random systems and on real segments.

With `pytest -rP`, each test prints its largest ratios of truth to bound.
"""

from itertools import combinations_with_replacement

import numpy as np
import pytest

from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.problems import pieces
from tests.layouts import make_layout
from tests.truth import naive
from tests.truth.cases import random_case, real_case
from tests.truth.compare import assert_dominated, change_ratios, drift_ratios, y0_ratios, z2_ratios, z_ratios
from tests.truth.kinds import KINDS, QUICK, mixed_case
from tests.truth.measure import Truth

EPSILON = "epsilon", 0, 0, 1


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def directions(layout, block, random):
    """Return three lists of directions in a block: in the finite part, along the tail's edge, and far out."""
    widths = naive.widths(layout, block)
    near = [(n, m) for m in range(len(widths) + 2) for n in range(max(widths) + 3)]
    far = [
        (n, m) for n in (0, 9, 40) for m in (0, 1, 6, 7, 11, 40) if not naive.is_finite(layout, block, n, m)
    ]

    def at_edge(n, m):
        inner = [(max(n - 2, 0), m), (n, max(m - 1, 0)), (0, max(m - 2, 0))][: 3 if n < 2 else 2]
        return any(naive.is_finite(layout, block, *mode) for mode in inner)

    finite = [mode for mode in near if naive.is_finite(layout, block, *mode)]
    edge = [mode for mode in near if mode not in finite and at_edge(*mode)]
    return [
        [
            (block, n, m, np.exp(2j * np.pi * random.random()).item() if n and m else 1)
            for n, m in modes
            if naive.on_lattice(layout, block, n, m)
        ]
        for modes in (finite, edge, far)
    ]


def comparisons(case, random, most):
    """Yield a truth, its ratios, and where they were taken, with at most `most` columns of each kind."""

    def some(items, count):
        return [items[k] for k in random.permutation(len(items))[:count]]

    reaches = dict(zip(naive.blocks(case.layout), case.reach, strict=True)) | case.problem.parameters
    for s in (-1.0, 1.0, *random.uniform(-1, 1, 2))[-4 if case.segment.degree else -1 :]:
        truth = Truth(case, s)
        yield truth, y0_ratios(truth) | (drift_ratios(truth) if case.problem.parameters else {}), s
    kinds = [directions(truth.layout, block, random) for block in reaches]
    for h in (h for block in kinds[: len(truth.blocks)] for kind in block for h in some(kind, most)):
        yield truth, z_ratios(truth, h), (s, h)
    chosen = [some(finite[:6], 1) + some(edge + far, 1) for finite, edge, far in kinds]
    # x lies almost on the edge of the ball, along the first chosen direction of each block.
    steps = {first: random.choice([-0.999, 0.999]) * reaches[first[0]] for first, *_ in chosen}
    x = truth.moved(truth.centre, steps)
    every = [h for in_block in chosen for h in in_block]
    with_epsilon = [
        h for h in every if h[0].startswith(("roll", "eps", "theta", "floquet", "omega", "alpha"))
    ]
    changed = some(every, 5 * most)
    if "epsilon" in reaches:
        changed.append(EPSILON)
    for h in changed:
        yield truth, change_ratios(truth, x, steps, h), (s, h)
    pairs = some(list(combinations_with_replacement(every, 2)), 40 * most)
    pairs += [(EPSILON, h) for h in with_epsilon if "epsilon" in reaches]
    for ratios, pair in zip(z2_ratios(truth, x, pairs), pairs, strict=True):
        yield truth, ratios, pair


def check(case, seed, most=10):
    largest = {}
    for truth, ratios, where in comparisons(case, np.random.default_rng(seed), most):
        assert_dominated(truth, ratios, where)
        largest |= {name: max(largest.get(name, 0), ratio.max()) for name, ratio in ratios.items()}
    print(*(f"{name}: {ratio:.6f}" for name, ratio in sorted(largest.items())), sep=", ")
    assert min(largest[name] for name in ("Y0", "Z", "Z2")) > 1e-3, "the truth is too small to test anything"


@pytest.mark.parametrize("seed", [3, *slow(0, 1, 2, *range(4, 8))])
def test_random_system_with_scattered_rows(seed):
    check(random_case(seed, degree=5 if seed % 4 == 3 else 3), seed)


@pytest.mark.parametrize("seed", slow(20, 21, 22, 23))
def test_random_system_with_its_inverse(seed):
    check(random_case(seed, wobble=1e-4).inverted(), seed)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_with_scattered_rows(kind):
    check(mixed_case(kind), 0, most=2 if kind in QUICK else 4)


@pytest.mark.parametrize("kind", slow("centre+fixed+quotient", "negative+derivatives+flat"))
def test_each_kind_with_its_inverse(kind):
    check(mixed_case(kind, wobble=1e-4).inverted(), 1, most=4)


@pytest.mark.parametrize(
    "kind",
    slow("passage+fixed+derivatives+coarse", "centre+roots+flat+coarse", "quotient+derivatives+coarse"),
)
def test_with_large_remainders(kind):
    check(mixed_case(kind, wobble=1e-4).inverted(), 2, most=2)


@pytest.mark.parametrize("kind", ["doubled+derivatives", *slow("plain", "quotient")])
def test_a_parameter_that_reaches_far(kind, monkeypatch):
    """Out to |ε| = 0.32, where the bounds allow 0.36 or more."""
    monkeypatch.setattr(pieces, "_EPSILON_REACH_OF_POLYNOMIALS", 0.4)
    monkeypatch.setattr(pieces, "_EPSILON_REACH_OF_FUNCTIONS", 0.4)
    case = mixed_case(kind, seed=1)
    assert case.problem.parameters["epsilon"] > 0.32
    check(case, 3, most=2)


@pytest.fixture
def certificate(request, stored_certificate, proved):
    return read_certificate(stored_certificate if request.param == "sh-snaking" else proved(request.param)[1])


@pytest.mark.parametrize("certificate", ["sh-snaking", *slow("sh-isolas", "gray-scott")], indirect=True)
@pytest.mark.parametrize("number", [0, *slow(-2)])
def test_real_segment_cut_down(certificate, number):
    orientable = certificate.segments[0].problem.layout.orientable
    layout = make_layout(orientable, (4, 3, 1, 2) if orientable else (6, 5, 2, 3), 8, (0, 1, 2, 1))
    case = real_case(certificate, number, layout)
    check(case if number == 0 else case.scattered(np.random.default_rng(0)), seed=5)


@pytest.mark.slow
def test_real_segment_whole(loop):
    sizes = [segment.problem.unknowns.size for segment in loop.segments]
    check(real_case(loop, np.argmin(sizes)), seed=6, most=1)
