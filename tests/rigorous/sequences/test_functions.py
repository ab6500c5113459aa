"""Lemma 24: functions of enclosures, in the norm and pointwise, and the arguments that are refused."""

from dataclasses import replace
from operator import mul

import numpy as np
import pytest
from flint import acb, arb, arb_series, ctx
from numpy.polynomial.chebyshev import chebval
from scipy.special import jv

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.sequences import functions
from snakeproof.rigorous.sequences.approx_functions import Guess
from snakeproof.rigorous.sequences.functions import Functions, SeriesEvaluation, Singular
from snakeproof.rigorous.sequences.weights import Weights
from tests.truth.naive import precise

WEIGHTS, COUNT = Weights(1.25, 1.5), 13
NAMES = ["reciprocal", "log", "exp", "sin", "cos", "tanh"]
FINE = 2.0**-50
BETWEEN = np.cos(np.linspace(0, np.pi, 8)).tolist()
"""None of these is a node."""
ARGUMENTS = {
    "scalar": {(0, 0): [1.5, 0.01, -0.001]},
    "taylor": {(0, 0): [1.0, 0.01], (0, 1): [-0.2, 0.002], (0, 2): [0.02]},
    "fourier": {(0, 0): [0.9, 0.01], (1, 0): [0.08 + 0.05j, 0.002], (2, 0): [-0.01j]},
    "both": {(0, 0): [2.0, 0.01], (1, 0): [0.02], (1, 1): [0.03 - 0.02j, 0.001j], (0, 1): [0.05]},
    "laurent": {(0, 0): [0.8], (1, -1): [0.01j], (0, -1): [-0.03], (0, 1): [0.02], (1, 1): [0.005]},
    "steep": {(0, 0): [2.0, 0.9, 0.2], (0, 1): [0.1, 0.05]},
}
"""Each mode with n ≥ 0, by its coefficients of T_k(s)."""


@pytest.fixture(autouse=True)
def _precise():
    with precise(), np.errstate(all="ignore"):
        yield


def coefficients_of(modes):
    """Return the array that is indexed by the degree in s, the part, m and n, and its first order."""
    low = min(0, *(m for _, m in modes))
    width, orders = np.max(list(modes), axis=0) + np.array([1, 1 - low])
    coefficients = np.zeros((max(map(len, modes.values())), 2, orders, width))
    for (n, m), values in modes.items():
        coefficients[: len(values), :, m - low, n] = np.transpose([np.real(values), np.imag(values)])
    return coefficients, low


def enclosure(algebra, modes):
    return algebra.polynomial(*coefficients_of(modes))


def applied(name, modes, tolerance=FINE, **errors):
    algebra = Functions(COUNT, WEIGHTS, tolerance, sharp=True)
    x = replace(enclosure(algebra, modes), **{key: Bound.of(value) for key, value in errors.items()})
    return algebra.call(Call(name, Expression.term(1, "x")), x)


def in_arb(name, x):
    if name == "tanh":
        return 1 - 2 / ((2 * x).exp() + 1)
    return 1 / x if name == "reciprocal" else getattr(x, name)()


def chebyshev(coefficients, s):
    return sum(acb(complex(c)) * arb(s).chebyshev_t(k) for k, c in enumerate(coefficients))


class Result:
    """An enclosure as a polynomial in s, with an error in each mode and one in the norm."""

    def __init__(self, x):
        expansion = x.expansion(COUNT - 1)
        self.coefficients = expansion.coefficients[:, 0] + 1j * expansion.coefficients[:, 1]
        self.rest = expansion.rest[0].modulus(expansion.rest[1] * Bound.of(np.arange(x.box[1]) > 0)).value
        self.low, self.far = x.low, x.far.value.item()
        self.error = (WEIGHTS.norm(Bound(self.rest), x.low) + x.far).value.item()


def taylor_excess(name, modes, result, s, orders=40):
    """A lower bound, from Arb, of the norm of what the errors in the modes leave to the remainder."""
    before, ctx.cap = ctx.cap, orders
    try:
        x = arb_series([chebyshev(modes.get((0, m), [0]), s).real for m in range(orders)], prec=orders)
        truth = [*in_arb(name, x).coeffs(), *[arb(0)] * orders]
    finally:
        ctx.cap = before
    total = arb(0)
    for m in range(orders):
        stored = 0 <= m - result.low < len(result.rest)
        gap = abs(truth[m] - chebyshev(result.coefficients[:, m - result.low, 0] if stored else [0], s))
        total += (gap - (result.rest[m - result.low, 0] if stored else 0)).max(arb(0)) * arb(
            WEIGHTS.taylor
        ) ** m
    return total


@pytest.mark.parametrize("tolerance", [FINE, 1e-6, 1e-2, 0.1])
@pytest.mark.parametrize("kind", ["scalar", "taylor", "steep"])
@pytest.mark.parametrize("name", NAMES)
def test_taylor_coefficients_against_arb(name, kind, tolerance):
    if (name, kind) == ("tanh", "steep") and tolerance > 1e-3:
        tolerance = tolerance**3  # Its quotients could not be inverted otherwise.
    result = Result(applied(name, ARGUMENTS[kind], tolerance))
    assert all(taylor_excess(name, ARGUMENTS[kind], result, s) <= result.far for s in BETWEEN)
    assert result.error < (1 if kind == "steep" else 1e-10) + 1000 * tolerance


@pytest.mark.parametrize("tolerance", [FINE, 1e-3])
@pytest.mark.parametrize("kind", ["fourier", "both", "laurent"])
@pytest.mark.parametrize("name", NAMES)
def test_series_in_the_norm_and_against_arb_on_the_weighted_torus(name, kind, tolerance):
    modes, random = ARGUMENTS[kind], np.random.default_rng(0)
    result = Result(applied(name, modes, tolerance))
    assert result.error < 1e-9 + 1000 * tolerance
    orders, width = result.rest.shape
    m, n = np.indices((orders, width)) + np.array([result.low, 0])[:, None, None]
    weights = WEIGHTS.fourier**n * WEIGHTS.taylor**m

    def value(at_s, z, sigma, conjugate):
        return sum((c * z**k + (conjugate(c) / z**k if k else 0)) * sigma**j for (k, j), c in at_s.items())

    circle = np.exp(2j * np.pi * np.arange(64) / 64)
    for s in BETWEEN:
        at_s = {mode: chebval(s, c) for mode, c in modes.items()}
        x = value(at_s, WEIGHTS.fourier * circle, WEIGHTS.taylor * circle[:, None], np.conj)
        gaps = np.fft.fft2(getattr(np, name)(x), norm="forward")[:, :40]
        gaps[m, n] = np.maximum(
            abs(gaps[m, n] - chebval(s, result.coefficients) * weights) - result.rest * weights, 0
        )
        # The transform is taken in doubles, and has errors of its own.
        assert abs(gaps).sum() + abs(gaps[:, 1:]).sum() <= result.far + 1e-12
    for s in BETWEEN[::3]:
        z, sigma = (
            acb(0, 7 * random.random()).exp() * radius for radius in (WEIGHTS.fourier, WEIGHTS.taylor)
        )
        basis = [arb(s).chebyshev_t(k) for k in range(COUNT)]
        ours = {
            (k, j + result.low): sum(map(mul, basis, map(acb, result.coefficients[:, j, k].tolist())))
            for j, k in np.ndindex(orders, width)
        }
        x = value({mode: chebyshev(c, s) for mode, c in modes.items()}, z, sigma, acb.conjugate)
        assert abs(in_arb(name, x) - value(ours, z, sigma, acb.conjugate)) <= result.error


@pytest.mark.parametrize("error", ["noise", "rest", "far"])
@pytest.mark.parametrize("name", NAMES)
def test_every_member_of_a_wide_argument(name, error):
    """Here the terms beyond the first order matter. A remainder may lie in any mode."""
    centre, width = (0.25, 0.05) if name == "tanh" else (0.25, 0.1)
    size = width if error == "far" else [[width]]
    result = Result(applied(name, {(0, 0): [centre]}, 1e-6, **{error: size}))
    members = [{(0, 0): [centre + side * width]} for side in (-0.999, 0.999)]
    members += [{(0, 0): [centre], (0, 1): [-0.999 * width / WEIGHTS.taylor]}] * (error == "far")
    assert all(taylor_excess(name, modes, result, 0.3) <= result.far for modes in members)


@pytest.mark.parametrize(("size", "tolerance"), [(0.99, 0.1), (0.5, 0.01), (3.0, 1e-3), (7.0, 1000.0)])
@pytest.mark.parametrize("name", ["exp", "sin", "cos"])
def test_a_taylor_series_that_is_cut_early(name, size, tolerance):
    """Each power of the argument is one mode, so the remainder is as large as it can be."""
    modes = {(0, 1): [size / WEIGHTS.taylor]}
    result = Result(applied(name, modes, tolerance))
    assert 0 < taylor_excess(name, modes, result, 0.3) <= result.far < np.inf


@pytest.mark.parametrize("name", ["exp", "sin", "cos"])
def test_a_large_constant_costs_no_accuracy(name):
    modes = {(0, 0): [-300.0, 0.01], (0, 1): [0.1]}
    result = Result(applied(name, modes))
    assert taylor_excess(name, modes, result, 0.3) <= result.far
    assert result.error < 1e-10 * (np.exp(-300) if name == "exp" else 1) + 1e-110


@pytest.mark.parametrize("wide", ["a", "x"])
def test_a_quotient_is_taken_as_it_stands(wide):
    """The numerator is large, and either it or the denominator may be off by a quarter."""
    algebra, (a, x) = Functions(COUNT, WEIGHTS, 1e-6), (Expression.term(1, name) for name in "ax")
    centres = {"a": 8.0, "x": 0.5}
    values = {name: enclosure(algebra, {(0, 0): [centre]}) for name, centre in centres.items()}
    values[wide] = values[wide].widened(Bound.of(centres[wide] / 4))
    inverse = x.reciprocal()
    found = SeriesEvaluation(algebra, values, ["a", "x"])(a + a * inverse + a * inverse * inverse)
    for factor in (0.75, 1.25):
        p, q = (centre * (factor if name == wide else 1) for name, centre in centres.items())
        assert abs(p + p / q + p / q**2 - found.mid[0, 0, 0, 0]) <= Result(found).error < 32


def test_a_quotient_names_a_denominator_that_may_vanish():
    algebra, inverse = Functions(COUNT, WEIGHTS, 1e-6), Expression.term(1, "x").reciprocal()
    evaluate = SeriesEvaluation(algebra, {"x": enclosure(algebra, {(0, 0): [0.1, 1.0]})}, ["x"])
    with pytest.raises(Singular) as singular:
        evaluate(inverse)
    assert {singular.value.call} == inverse.calls


def test_a_numerator_whose_orders_all_lie_far_below_zero():
    algebra = Functions(COUNT, WEIGHTS, 1e-6)
    found = algebra.quotient(enclosure(algebra, {(0, -5): [1.0]}), enclosure(algebra, {(0, 0): [2.0]}))
    assert found.mid[0, 0, -5 - found.low, 0] == pytest.approx(0.5)


def test_pi():
    x = applied("pi", {(0, 0): [0.0]})
    assert abs(arb.pi() - x.mid[0, 0, 0, 0]) <= x.noise.value.item() < 1e-15


ZEROS = {
    "zero": {(0, 0): [0.0]},
    "a change of sign between nodes": {(0, 0): [0.1, 1.0]},
    "a zero at an end alone": {(0, 0): [1.0, 1.0]},
    "a double zero between nodes": {(0, 0): [0.515625, -0.25, 0.5]},
    "a zero at a real angle": {(0, 0): [1.0], (1, 0): [0.6]},
    "a zero at a complex angle": {(0, 0): [1.0], (1, 0): [0.495]},
    "a zero inside the disc": {(0, 0): [1.0], (0, 1): [1.0]},
}


@pytest.mark.parametrize("kind", ZEROS)
@pytest.mark.parametrize("name", ["reciprocal", "log"])
def test_an_argument_with_a_zero_is_refused(name, kind):
    with pytest.raises(Singular) as singular:
        applied(name, ZEROS[kind], 1e-3)
    assert singular.value.call.function == name


@pytest.mark.parametrize("errors", [{"noise": [[1.0]]}, {"rest": [[1.0]]}, {"far": 1.0}, {"far": 3.0}])
@pytest.mark.parametrize("name", ["reciprocal", "log"])
def test_an_argument_whose_error_reaches_zero_is_refused(name, errors):
    with pytest.raises(Singular):
        applied(name, {(0, 0): [1.0]}, **errors)


@pytest.mark.parametrize("modes", [{(0, 0): [-1.0]}, {(0, 0): [-2.0, 0.1], (1, 0): [0.1], (1, 1): [0.1j]}])
def test_a_negative_argument_has_a_reciprocal_and_no_logarithm(modes):
    assert applied("reciprocal", modes, 1e-3).mid[:, 0, 0, 0].max() < 0
    with pytest.raises(Singular):
        applied("log", modes, 1e-3)


def plant_guess(monkeypatch, modes):
    """Let the untrusted code return this series, whatever it is asked for."""
    monkeypatch.setattr(functions, "approx_function", lambda *_: Guess(*coefficients_of(modes)))


def wave(height):
    """Return the modes of height·(σ/ν_T − ν_T/σ), which is 2i·height·sin φ at σ = ν_T e^(iφ)."""
    return {(0, 1): [height / WEIGHTS.taylor], (0, -1): [-height * WEIGHTS.taylor]}


def exp_of_wave(height):
    """Return the modes of exp(wave(height)). They are Bessel functions, negligible beyond |m| = 30."""
    return {(0, m): [jv(m, 2 * height) / WEIGHTS.taylor**m] for m in range(-30, 31)}


def distance(x, modes):
    """Return the norm of the difference between the midpoint of x and a series, neither depending on s."""
    algebra = Functions(COUNT, WEIGHTS, 0.0)
    difference = algebra.sum([x, enclosure(algebra, {mode: -np.array(c) for mode, c in modes.items()})])
    return WEIGHTS.norm(difference.size, difference.low).value


def test_with_negative_orders_the_real_points_do_not_determine_the_logarithm():
    """The argument is 1 at both real points σ = ±ν_T, and yet its logarithm is not the series 0."""
    x = exp_of_wave(1.0)
    for sigma in (WEIGHTS.taylor, -WEIGHTS.taylor):
        assert sum(c * sigma**m for (_, m), (c,) in x.items()) == pytest.approx(1)
    found = applied("log", x)
    assert distance(found, wave(1.0)) <= Result(found).error < 1e-9


def test_the_logarithm_is_the_continuous_branch_where_that_leaves_the_principal_one(monkeypatch):
    """The angle of the argument reaches ±4 on the torus, which is beyond ±π."""
    with pytest.raises(Singular):
        applied("log", exp_of_wave(2.0), 1e-9)  # NumPy's principal branch jumps, and gives no guess.
    plant_guess(monkeypatch, wave(2.0001))
    found = applied("log", exp_of_wave(2.0))
    assert distance(found, wave(2.0)) <= Result(found).error < 1e-6


def test_an_argument_that_winds_round_zero_has_a_reciprocal_and_no_logarithm():
    """It is positive at both real points and has no zero on the torus, but no branch is continuous."""
    modes = {(0, -2): [WEIGHTS.taylor**2], (0, 0): [0.0], (0, 5): [0.0]}
    found = applied("reciprocal", modes)
    assert distance(found, {(0, 2): [WEIGHTS.taylor**-2]}) <= Result(found).error < 1e-9
    with pytest.raises(Singular):
        applied("log", modes, 1e-3)


@pytest.mark.parametrize(
    ("argument", "guess"),
    [
        (1.0, {(0, 0): [2j * np.pi]}),
        (-1.0, {(0, 0): [1j * np.pi]}),
        (1.0, {(0, 0): [0.0, 1e-300j]}),
        (1.0, {(0, 0): [0.0], (0, 1): [1e-300j]}),
    ],
    ids=["another branch", "a negative argument", "in s", "in σ"],
)
def test_a_guess_that_is_not_real_is_refused(monkeypatch, argument, guess):
    plant_guess(monkeypatch, guess)
    with pytest.raises(NotProved, match="is not real"):
        applied("log", {(0, 0): [argument]})


def test_a_guess_with_negative_orders_is_refused_for_a_taylor_series(monkeypatch):
    """1/σ leaves no residual as the reciprocal of σ, which has a zero inside the disc."""
    plant_guess(monkeypatch, {(0, -1): [1.0]})
    with pytest.raises(NotProved, match="has negative orders"):
        applied("reciprocal", {(0, 1): [1.0]})


@pytest.mark.parametrize(("mode", "edge"), [((0, 1), np.pi / 2 / 1.5), ((1, 0), np.pi / 2 / (1.25 - 0.8))])
def test_a_pole_of_tanh_within_the_weighted_torus_is_refused(mode, edge):
    """The argument is real at real points, and first reaches iπ/2 on the torus when the mode is `edge`."""
    assert Result(applied("tanh", {mode: [0.3 * edge]}, 1e-6)).error < 0.01
    with pytest.raises(Singular):
        applied("tanh", {mode: [1.05 * edge]}, 1e-6)


@pytest.mark.parametrize(("size", "far"), [(0.0, 0.4), (1.2, 0.1), (1.3, 0.001)])
def test_tanh_magnifies_a_remainder_by_its_slope_and_hardly_more(size, far):
    """The norm of tanh(aσ) is tan of the norm of aσ, so a remainder in the same mode is the worst."""
    result = Result(applied("tanh", {(0, 1): [size / WEIGHTS.taylor]}, 1e-12, far=far))
    member = {(0, 1): [(size + 0.999 * far) / WEIGHTS.taylor]}
    assert taylor_excess("tanh", member, result, 0.3, orders=120) <= result.far
    assert result.far < (np.tan(size + far) - np.tan(size)) / (1 - 1.9 * far) * 1.01


def test_a_remainder_that_reaches_a_pole_of_tanh_is_refused():
    with pytest.raises(Singular):
        applied("tanh", {(0, 1): [1.2 / WEIGHTS.taylor]}, 1e-12, far=np.pi / 2 - 1.2)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("name", NAMES)
def test_nan_or_infinity_is_refused(name, bad):
    plain = {(0, 0): [1.0], (1, 0): [0.01]}
    for modes, errors in (
        ({(0, 0): [bad]}, {}),
        (plain | {(1, 0): [0.01, bad]}, {}),
        (plain, {"noise": [[0, bad]]}),
        (plain, {"rest": [[bad, 0]]}),
        (plain, {"far": bad}),
    ):
        with pytest.raises(Singular):
            applied(name, modes, 1e-3, **errors)


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tanh"])
def test_an_argument_that_varies_too_much_is_refused(name):
    with pytest.raises(Singular):
        applied(name, {(0, 1): [1e4]})
