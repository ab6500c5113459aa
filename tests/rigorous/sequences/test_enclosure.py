"""Lemma 23: sums and products of enclosures hold those of their members, for all s."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import arb, fmpq

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.sequences.enclosure import Enclosure, Enclosures
from snakeproof.rigorous.sequences.weights import Weights
from tests.rigorous.exact import SCALES, U, absorbed, exact, from_arb, series_product
from tests.rigorous.sequences.members import COUNT, SAMPLES, added, assert_holds, member, multiplied, norm
from tests.truth.naive import precise

WEIGHTS = Weights(1.25, 1.5)
FINE, COARSE = Enclosures(COUNT, WEIGHTS, 0.0), Enclosures(COUNT, WEIGHTS, 0.1)
ERRORS = [{}, {"noise": 0.3}, {"rest": 0.3}, {"far": 2.0}, {"noise": 0.3, "rest": 0.2, "far": 2.0}]
each_error = pytest.mark.parametrize("errors", ERRORS, ids=lambda errors: "+".join(errors) or "none")


def worst(box, low=0, degree=0, seed=0, **options):
    return member(np.random.default_rng(seed), WEIGHTS, box, low, degree, **options)


def assert_sharp(algebra, x, series, factor):
    assert algebra.norm(x).value <= factor * np.max(norm(series, WEIGHTS))


@each_error
@pytest.mark.parametrize("degree", [0, 3, 8])
def test_an_enclosure_holds_its_member(degree, errors):
    x, series = worst((3, 2), -1, degree, **errors)
    assert_holds(FINE, x, series)
    assert_sharp(FINE, x, series, 2.5 if degree == 8 else 1 + 1e-12)


def test_a_sharp_norm_loses_nothing_at_the_highest_degree():
    """1 + T_8/100 hardly varies, but its values at 9 nodes alone allow 2.4 times as much."""
    coefficients = np.zeros((COUNT, 2, 1, 1))
    coefficients[[0, -1], 0, 0, 0] = 1.0, 0.01
    x = FINE.polynomial(coefficients, 0)
    assert 1.01 <= Enclosures(COUNT, WEIGHTS, 0.0, sharp=True).norm(x).value < 1.01 + 1e-12
    assert FINE.norm(x).value > 2.4


@each_error
def test_sum(errors):
    shapes = ((2, 3), -2, 3), ((3, 1), 0, 0), ((2, 2), -1, 1), ((1, 1), 4, 0)
    terms, series = zip(*(worst(*shape, seed=k, **errors) for k, shape in enumerate(shapes)), strict=True)
    plain, own = worst((2, 2))
    total, truth = FINE.sum([plain, *terms]), added(own, *series)
    assert_holds(FINE, total, truth)
    assert_sharp(FINE, total, truth, 1.25)


@pytest.mark.parametrize("degrees", [(0, 0), (3, 0), (0, 3), (3, 5)])
@pytest.mark.parametrize(
    "boxes", [((2, 3), (3, 2)), ((1, 1), (2, 2)), ((1, 2), (1, 1))], ids=["series", "left", "right"]
)
def test_product(boxes, degrees):
    """Nothing cancels, so the bound is reached, and no term of it can be spared."""
    pairs = product(ERRORS[:4], repeat=2) if boxes[0] == (1, 1) else []
    for left, right in [*pairs, (ERRORS[4], ERRORS[4])]:
        (a, f), (b, g) = worst(boxes[0], -1, degrees[0], **left), worst(boxes[1], 0, degrees[1], 1, **right)
        x, truth = FINE.product(a, b), multiplied(f, g)
        assert_holds(FINE, x, truth)
        assert_sharp(FINE, x, truth, 2.6 if any(degrees) else 1.5 if "far" in left | right else 1 + 1e-12)


@pytest.mark.parametrize("degrees", [(4, 5), (8, 1), (1, 8), (8, 8)])
@pytest.mark.parametrize("box", [(1, 1), (2, 2)])
def test_a_product_whose_degree_the_nodes_do_not_determine(box, degrees):
    (a, f), (b, g) = (worst(box, -k, degree, k) for k, degree in enumerate(degrees))
    assert_holds(FINE, FINE.product(a, b), multiplied(f, g))


def test_a_small_remainder_does_not_hide_a_large_one():
    (a, f), (b, g) = worst((1, 1), far=0.01), worst((1, 1), far=2.0)
    assert_holds(FINE, FINE.product(a, b), multiplied(f, g))
    assert_holds(FINE, FINE.product(b, a), multiplied(f, g))


@pytest.mark.parametrize("errors", ERRORS[:3])
def test_by_modes(errors):
    (a, f), (b, g) = worst((3, 1), 0, 2, **errors), worst((3, 4), -3, 3, 1, **errors)
    truth = {(n, m): f[0, m + 3] * value for (n, m), value in g.items()}
    assert_holds(FINE, FINE.by_modes(a, b), truth)


@each_error
@pytest.mark.parametrize("aligned", [True, False])
def test_lowered(errors, aligned):
    """The errors outweigh the degrees that are dropped."""
    x, series = worst((2, 2), -1, 6, aligned=aligned, **{name: 100 * size for name, size in errors.items()})
    for degree in (0, 3, 5, 0, 6):
        lowered = FINE.lowered(x, degree)
        assert lowered.degree == degree
        assert_holds(FINE, lowered, series)


@each_error
@pytest.mark.parametrize("low", [0, -4])
def test_trimmed(errors, low):
    x, series = worst((9, 6), low, decay=0.25, **errors)
    trimmed = COARSE.trimmed(x)
    assert trimmed.box[0] < 7
    assert trimmed.box[1] < 5
    assert trimmed.low == 0 if low == 0 else low < trimmed.low <= 0
    assert_holds(COARSE, trimmed, series)
    assert_sharp(COARSE, trimmed, series, 1 + 1e-12)
    assert FINE.trimmed(x) is x
    assert (COARSE.trimmed(x, 1e9).box, COARSE.trimmed(x, 1e9).low) == ((1, 1), 0)


@pytest.mark.parametrize("sharp", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_random_chains_of_operations(seed, sharp):
    random, algebra = np.random.default_rng(seed), Enclosures(COUNT, WEIGHTS, 0.1 * (seed % 2), sharp)

    def fresh():
        box, low, degree = (
            tuple(random.integers(1, 4, 2).tolist()),
            *random.integers([-2, 0], [1, 7]).tolist(),
        )
        errors = {name: 0.1 * size for name, size in ERRORS[random.integers(5)].items()}
        return member(random, WEIGHTS, box, low, degree, aligned=False, decay=0.4, **errors)

    x, series = fresh()
    for _ in range(3):
        (a, f), (b, g) = fresh(), fresh()
        x, series = algebra.sum([algebra.product(x, a), b]), added(multiplied(series, f), g)
        assert_holds(algebra, x, series)


def test_enclosures_of_balls():
    """The last node has the largest radius."""
    radii = np.linspace(0.1, 1, COUNT)
    scalar = Enclosure.scalar(Ball(np.arange(1.0 * COUNT), radii), COUNT - 1)
    assert np.array_equal(scalar.mid[:, 0, 0, 0], np.arange(COUNT))
    assert scalar.noise.value == 1
    values = Ball(np.zeros((COUNT, 2, 1, 1)), np.multiply.outer(radii, [[[3.0]], [[4.0]]]))
    assert 5 <= Enclosure.of(values, 2).noise.value < 5 + 1e-12
    assert_holds(FINE, FINE.number(Fraction(1, 3)), {(0, 0): np.full(len(SAMPLES), 1 / 3)})


def constant(modes):
    return Enclosure(modes[None], 0, Bound(np.zeros(modes.shape[1:])))


def random_constant(random, box, scale):
    modes = scale * random.normal(size=(2, *box))
    modes[1, :, 0] = 0
    return constant(modes)


def assert_within_noise(x, truth, most):
    assert (((exact(x.mid) - truth) ** 2).sum(axis=1) <= exact(x.noise.value) ** 2).all()
    assert (x.noise.value <= most).all()


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("boxes", [((1, 3), (1, 2)), ((3, 2), (2, 3)), ((1, 1), (3, 2)), ((4, 1), (1, 3))])
def test_the_rounding_of_a_product(boxes, scale):
    random = np.random.default_rng(0)
    a, b = (random_constant(random, box, scale**0.5) for box in boxes)
    truth = series_product(exact(a.mid[0]), exact(b.mid[0]))
    assert_within_noise(FINE.product(a, b), truth, 1e-13 * scale + 1e-115 * (1 + scale))


@pytest.mark.parametrize("scale", [1.0, 2.0**-540])
def test_a_long_product_in_a_line_rounds_once(scale):
    random = np.random.default_rng(1)
    a, b = (random_constant(random, (1, width), scale) for width in (17, 20))
    x = FINE.product(a, b)
    assert_within_noise(
        x, series_product(exact(a.mid[0]), exact(b.mid[0])), 1.2 * U * x.size.value + 1e-17 * scale + 1e-115
    )


def test_a_long_product_of_several_orders_rounds_once():
    """The modes decay, so the heads have fewer orders and a smaller width than the series."""
    random, decay = np.random.default_rng(3), 2.0 ** -np.add.outer(12 * np.arange(3), np.arange(42))
    a, b = (constant(random_constant(random, (3, 42), 1.0).mid[0] * decay) for _ in "ab")
    x = FINE.product(a, b)
    assert_within_noise(x, series_product(exact(a.mid[0]), exact(b.mid[0])), 1.2 * U * x.size.value + 2e-18)


def test_a_product_with_too_many_terms_for_exact_heads_is_not_split():
    """Each mode in the middle is a sum of over 2¹⁵ products of heads near 2¹⁹ steps."""
    modes = np.zeros((2, 130, 130))
    modes[0] = np.random.default_rng(4).uniform(0.99, 1, (130, 130))
    x = FINE.product(constant(modes), constant(modes))
    assert x.noise.value[129, 0] > 100 * U * x.mid[0, 0, 129, 0]


@pytest.mark.parametrize("order", [1, -1])
def test_the_tails_of_a_long_product_pay_for_their_rounding(order):
    """The mode 0 is all head, and has no share in the product's mode 30."""
    random, (a, b) = np.random.default_rng(2), np.zeros((2, 2, 1, 20))
    a[0, 0], b[0, 0] = 2.0**-30 * random.random(20), random.integers(1, 9, 20)
    a[0, 0, 0] = 1
    x = FINE.product(*map(constant, (a, b)[::order]))
    assert_within_noise(x, series_product(exact(a), exact(b)), 1e-14)
    assert x.noise.value[0, 30] >= 40 * U * x.mid[0, 0, 0, 30]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_product_with_noise(order):
    (a, f), (b, g) = (worst((1, 17), seed=k, noise=noise) for k, noise in enumerate((0.3, 0.0)[::order]))
    assert_holds(FINE, FINE.product(a, b), multiplied(f, g))


def test_long_products_and_sums_pay_for_each_lost_term():
    terms = np.zeros((2, 201, 1))
    terms[0, :, 0] = absorbed(201)
    sums = np.cumsum(np.concatenate([exact(terms), -exact(terms)], axis=1), axis=1)[:, :-1]
    assert_within_noise(FINE.product(constant(terms), constant(1.0 * (terms > 0))), sums, 1e-13)
    assert_within_noise(FINE.sum([constant(terms[:, [k]]) for k in range(201)]), sums[:, [200]], 1e-13)


def test_a_long_sum_of_errors_rounds_upward():
    zero = np.zeros((1, 2, 1, 1))
    total = FINE.sum([Enclosure(zero, 0, *[Bound.of([[x]])] * 2, Bound.of(x)) for x in absorbed(201)])
    for bound in (total.noise, total.rest, total.far):
        assert 1 + 200 * Fraction(U) <= bound.value.item() < 1 + 1e-12


def test_the_allowance_for_a_product_is_that_of_the_lemma():
    """No input makes all roundings their worst: both parts have sums of 2·5 products, at each of 2 orders."""
    one = np.zeros((2, 2, 3))
    one[0, 0, 0], one[1, 1, 2] = 1, 1e-9
    formula = 2**0.5 * (2 * 5 + 2) * U
    assert formula <= FINE.product(constant(one), constant(one)).noise.value[0, 0] < 1.01 * formula


def convolve_largest_first(a, b):
    """A convolution that Lemma 1 allows: each sum is taken term by term, from its largest term down."""
    flipped = np.fliplr(np.outer(a, b))
    sums = []
    for offset in range(len(b) - 1, -len(a), -1):
        terms = sorted(flipped.diagonal(offset), key=abs, reverse=True)
        sums.append(np.cumsum(terms)[-1])
    return np.array(sums)


def factors_that_round_badly(b_is_real):
    """Return a and b such that nearly every addition in the mode 24 of a ∗ b makes its worst error.

    That mode is made of four real sums, one for each pair of parts. Each starts with a term just above 1,
    from a[23]·b[1]. The other modes of a are small, and are chosen so that the errors add up in both the real
    and the imaginary part.
    """
    random = np.random.default_rng(0)
    a = np.zeros((2, 1, 40))
    a[:, 0, 23] = 1 + 2.0**-20
    b = random.uniform(0.5, 1, (2, 1, 16))
    b[:, 0, 1] = 1
    b[1, 0, 0] = 0
    if b_is_real:
        b[1] = 0

    def error_of_adding(term):
        return ((1.5 + term) - 1.5) - term

    for n in set(range(-15, 16)) - {1}:
        b_re = b[0, 0, abs(n)]
        b_im = np.sign(n) * b[1, 0, abs(n)]
        trials = 2.0**-40 * random.random(2000)
        with_re = error_of_adding(trials * b_re)
        with_im = error_of_adding(trials * b_im)
        a[0, 0, 24 - n] = trials[np.argmax(with_re + with_im)]
        a[1, 0, 24 - n] = trials[np.argmax(with_re - with_im)]
    return a, b


def error_and_noise_of_a_bad_product(b_is_real):
    """Return the true error of the mode 24, and its noise. At the other nodes, a is zero."""
    a, b = factors_that_round_badly(b_is_real)
    at_nodes = np.zeros((COUNT, *a.shape))
    at_nodes[-1] = a
    x = FINE.product(Enclosure(at_nodes, COUNT - 1, Bound(np.zeros(a.shape[1:]))), constant(b))
    errors = exact(x.mid[-1]) - series_product(exact(a), exact(b))
    return np.hypot(*errors[:, 0, 24].astype(float)), x.noise.value[0, 24]


def test_two_complex_factors_need_the_root_of_two(monkeypatch):
    monkeypatch.setattr(np, "convolve", convolve_largest_first)
    error, noise = error_and_noise_of_a_bad_product(b_is_real=False)
    assert 1.1 * noise / 2**0.5 < error <= noise


def test_a_real_factor_needs_no_root_of_two(monkeypatch):
    """The allowance without it is almost reached."""
    monkeypatch.setattr(np, "convolve", convolve_largest_first)
    error, noise = error_and_noise_of_a_bad_product(b_is_real=True)
    assert 0.9 * noise < error <= noise


@pytest.mark.parametrize("terms", [1, 2, 8])
def test_the_rounding_of_a_polynomial(terms):
    coefficients = np.random.default_rng(terms).normal(size=(terms, 2, 2, 3))
    x = FINE.polynomial(coefficients, -1)
    with precise():
        angles = [[fmpq(k * (2 * i + 1), 2 * COUNT) for k in range(terms)] for i in range(COUNT)]
        chebyshev = np.array([[from_arb(arb.cos_pi_fmpq(angle)) for angle in row] for row in angles])
    assert_within_noise(x, np.tensordot(chebyshev, exact(coefficients), 1), 1.5 * U * np.abs(x.mid).max())
    assert (x.degree, x.low) == (terms - 1, -1)


@pytest.mark.parametrize("bad", [1e160, np.inf, np.nan])
@pytest.mark.parametrize("box", [(1, 1), (1, 3), (2, 3)])
@np.errstate(all="ignore")
def test_overflow_and_nan_leave_no_finite_norm(box, bad):
    modes = np.zeros((2, *box))
    modes[0, -1, -1] = bad
    for algebra in (FINE, COARSE):
        x = algebra.product(constant(modes), constant(modes))
        assert not np.isfinite(algebra.norm(x).value)
        assert not np.isfinite((x.expansion(2).moduli().max() + x.far).value)
