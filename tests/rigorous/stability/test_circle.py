"""Lemmas S6, S10 and S11 against quadrature and dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability import circle_count, trigonometric
from snakeproof.rigorous.stability.circle_count import CircleOperator, DenseAlgebra
from snakeproof.rigorous.stability.galerkin import Waves, block, invariant_phases
from snakeproof.rigorous.stability.operator import Circle, Operator, Samples, Weight
from snakeproof.rigorous.stability.rectangle import Rectangle
from snakeproof.rigorous.stability.trigonometric import TrigonometricPotential, convex_hull, fit_error, fitted
from snakeproof.rigorous.unproved.approx_spectrum import ApproxEigenbasis, approx_eigenbasis
from tests.rigorous.stability.known import diffusive, exactly

BOTH = (0, 1)
CIRCLE = Circle(5.0, 16)
RANDOM = np.random.default_rng(2)
FIT = TrigonometricPotential(CIRCLE, *RANDOM.normal(size=(2, 4, 2, 2, 2)) / 8)
FLAT = exactly(
    {0: [[2.5, -2.0], [3.0, 1.25]], 1: RANDOM.normal(size=(2, 2)) / 4, 2: [[1.0, 0.25], [0.0, 2.0]]}
)
WEIGHT = Weight(0.5, order=1)
RECTANGLE = Rectangle(-0.125, 4.0, 6.0)


def values_of(fit, x):
    n = np.arange(fit.degree + 1)
    angles = np.outer(x, n) * np.pi / fit.circle.half_length
    multiplicity = np.where(n > 0, 2, 1)
    cosines = np.tensordot(multiplicity * np.cos(angles), fit.cosine_modes, axes=1)
    return cosines + np.tensordot(multiplicity * np.sin(angles), fit.sine_modes, axes=1)


def by_quadrature(flat, rows, columns):
    x = np.linspace(-5, 5, 64, endpoint=False)

    def waves(chosen, order=0):
        k = chosen.modes * np.pi / 5
        plain = np.exp(1j * (np.outer(x, k) - chosen.phases * np.pi / 2))
        return ((1j * k) ** order * plain).real / np.sqrt((plain.real**2).mean(axis=0))

    coefficients = np.zeros((64, 3, 2, 2))
    coefficients[:, :2] = values_of(FIT, x)
    for order, coefficient in flat.items():
        coefficients[:, order] += coefficient.mid
    terms = [
        np.einsum("xn,xab,xl->nalb", waves(rows), coefficients[:, j], waves(columns, j)) for j in range(3)
    ]
    return sum(terms).reshape(2 * len(rows), -1) / 64


def weights_of(waves):
    return np.repeat(np.sqrt(1 + (waves.modes * np.pi / 5 / 0.5) ** 2), 2)


def test_a_block_is_the_matrix_of_the_operator():
    rows, columns = Waves.between(0, 4, BOTH), Waves.between(0, 9, BOTH)
    assert len(rows) == 9
    plain = block(FIT, FLAT, rows, columns)
    assert np.abs(plain.mid - by_quadrature(FLAT, rows, columns)).max() < 1e-12
    weighted = block(FIT, {}, rows, columns, over=WEIGHT)
    assert np.abs(weighted.mid - by_quadrature({}, rows, columns) / weights_of(columns)).max() < 1e-12


def test_a_block_has_the_error_of_the_flat_coefficients():
    low = Waves.between(0, 4, BOTH)
    uncertain = FLAT | {0: FLAT[0].widened(Bound.of(0.25))}
    assert block(FIT, uncertain, low, low).error.value >= 0.25 * 2 * 3


def test_the_space_splits_only_if_the_operator_keeps_parity_exactly():
    operator = Operator({0: FLAT[0], 2: FLAT[2]}, potential=None)
    even_cosines = FIT.cosine_modes * np.array([1, 0])[:, None, None]
    odd_sines = FIT.sine_modes * np.array([0, 1])[:, None, None]
    symmetric = replace(FIT, cosine_modes=even_cosines, sine_modes=odd_sines)
    assert invariant_phases(operator, symmetric) == [(0,), (1,)]
    coupling = block(symmetric, operator.flat, Waves.between(0, 5, (0,)), Waves.between(0, 5, (1,)))
    assert not coupling.mid.any()
    assert invariant_phases(replace(operator, flat=FLAT), symmetric) == [BOTH]
    assert invariant_phases(operator, replace(FIT, cosine_modes=even_cosines)) == [BOTH]
    assert invariant_phases(operator, replace(FIT, sine_modes=odd_sines)) == [BOTH]


def diagonalised(monkeypatch, eigensolver=approx_eigenbasis):
    """Return the bounds, with the X, Y and Δ that they are for."""
    made = []

    def scaled(basis, closeness, first, real=circle_count._scaled):
        left, right = real(basis, closeness, first)
        made.extend([left.mid, right.mid, closeness])
        return left, right

    monkeypatch.setattr(circle_count, "_scaled", scaled)
    on_circle = CircleOperator(Operator(FLAT, potential=None), FIT, WEIGHT, low_modes=4)
    return on_circle.diagonalised(BOTH, RECTANGLE, DenseAlgebra(eigensolver=eigensolver)), *made


def test_the_bounds_of_a_diagonalisation_are_the_norms_of_the_lemma(monkeypatch):
    space, left, right, closeness = diagonalised(monkeypatch)
    low, tail = Waves.between(0, 4, BOTH), Waves.between(5, 14, BOTH)
    for bound, matrix in (
        (space.from_tail, left @ by_quadrature({}, low, tail) / weights_of(tail)),
        (space.to_tail, by_quadrature({}, tail, low) @ right),
        (space.left_norm, left),
        (space.right_norm, weights_of(low)[:, None] * right),
    ):
        assert 1 <= bound.value / np.linalg.norm(matrix, 2) < 1.2
    assert space.defect.value < 1e-9

    basis = approx_eigenbasis(block(FIT, FLAT, low, low).mid)
    assert basis.imaginary.any()
    inside = (np.abs(basis.imaginary) < 6) & (basis.real < 4)
    assert space.central == (inside & (np.abs(basis.real) < 0.125)).sum()
    assert space.unstable == (inside & (basis.real > 0.125)).sum() > 0
    sides = np.array([-0.125, 0.125, 4.0])[:, None] + 6j * np.linspace(-1, 1, 2001)
    distances = np.abs(sides.ravel()[:, None] - (basis.real + 1j * basis.imaginary)).min(axis=0)
    assert (closeness * distances >= 1).all()


def test_the_tail_is_linked_as_far_as_the_degree(monkeypatch):
    columns = []

    def spy(fit, flat, rows, chosen, over=None):
        columns.append(set(chosen.modes.tolist()))
        return block(fit, flat, rows, chosen, over)

    monkeypatch.setattr(circle_count, "block", spy)
    diagonalised(monkeypatch)
    assert {5, 6, 7} in columns


@pytest.mark.parametrize("wrong", ["eigenvalues", "inverse"])
def test_the_defect_holds_on_the_whole_contour(monkeypatch, wrong):
    """With X and Λ scaled alike, X 𝓛_l Y is still Λ, and only X Y differs from the identity."""
    bases = []

    def eigensolver(matrix):
        basis = approx_eigenbasis(matrix)
        scale = 1.0 if wrong == "eigenvalues" else 1.01
        bases.append(replace(basis, real=1.01 * basis.real, imaginary=1.01 * basis.imaginary))
        return replace(bases[0], left=scale * basis.left)

    space, left, right, closeness = diagonalised(monkeypatch, eigensolver)
    low = Waves.between(0, 4, BOTH)
    upper = np.maximum(bases[0].imaginary[:-1], 0)
    normal_form = np.diag(bases[0].real) + np.diag(upper, 1) - np.diag(upper, -1)
    corner = (4 + 6j) * np.eye(len(left))
    difference = left @ (corner - by_quadrature(FLAT, low, low)) @ right
    difference -= closeness[:, None] * (corner - normal_form)
    assert 1e-3 < np.linalg.norm(difference, 2) <= space.defect.value


@pytest.mark.parametrize(
    ("real", "imaginary"),
    [((-9.0, -9.0), (0.0, 7.0)), ((-9.0, -8.0), (7.0, -7.0)), ((0.125, 1.0), (0.0, 0.0))],
)
def test_eigenvalues_that_do_not_pair_up_or_lie_on_the_contour_are_refused(monkeypatch, real, imaginary):
    def eigensolver(matrix):
        basis = approx_eigenbasis(matrix)
        basis.real[-2:], basis.imaginary[-2:] = real, imaginary
        return basis

    with pytest.raises(NotProved, match="eigenvalue"):
        diagonalised(monkeypatch, eigensolver)


def test_the_normal_form_keeps_its_imaginary_parts_whatever_the_type_of_its_real_ones():
    basis = ApproxEigenbasis(np.array([1, 1]), np.array([0.9, -0.9]), np.eye(2), np.eye(2))
    assert circle_count._scaled_normal_form(basis, np.ones(2), np.array([0])).mid.tolist() == [
        [1, 0.9],
        [-0.9, 1],
    ]


def test_a_fit_that_lacks_an_order_is_refused(monkeypatch):
    monkeypatch.setattr(trigonometric, "approx_modes", lambda *_: np.zeros((2, 4, 1, 2, 2)))
    with pytest.raises(NotProved, match="lacks some"):
        fitted(samples_of(np.zeros((39, 2, 2, 2))), CIRCLE, 3, symmetric=False)


def samples_of(values, second=0.0, eighth=0.0):
    return Samples(
        Ball.exact(values), *(Bound.of(np.full(values.shape[1:], size)) for size in (second, eighth))
    )


def test_a_fit_is_enclosed_at_the_nodes():
    nodes = CIRCLE.node_numbers * 5 / 16
    assert (nodes[0], nodes[-1]) == (-19 * 5 / 16, 19 * 5 / 16)
    assert np.abs(FIT.at_nodes().mid - values_of(FIT, nodes)).max() < 1e-13


@pytest.mark.parametrize("degree", [10, 20])
def test_the_error_of_a_fit_holds_between_the_nodes(degree):
    potential = diffusive(1.0, shift=0.5).potential
    circle = Circle(8.0, 128)
    samples = potential.sampled(circle)
    fit = fitted(samples, circle, degree, symmetric=False)
    x = np.linspace(-8, 8, 5001)
    truth = np.abs(potential.at(x) - values_of(fit, x)).max()
    assert truth <= fit_error(samples, fit).value.max() < 2.1 * truth


def test_the_error_of_a_fit_has_the_constants_of_the_interpolation():
    zero = TrigonometricPotential(CIRCLE, *np.zeros((2, 2, 1, 1, 1)))
    ones = np.ones((39, 1, 1, 1))
    step = 5 / 16
    # The worst signs at the eight nodes, and the polynomial that vanishes at them all.
    assert fit_error(samples_of(ones), zero).value >= 1.48828125
    between = np.prod((np.arange(8) - 3.5) * step)
    assert between <= fit_error(samples_of(0 * ones, eighth=1.0), zero).value < 1.001 * between


@pytest.mark.parametrize("part", [0, 1])
def test_the_error_of_a_fit_has_its_own_eighth_derivative(part):
    modes = np.zeros((2, 16, 1, 1, 1))
    modes[part, 15] = 1.0
    fit = TrigonometricPotential(CIRCLE, *modes)
    assert fit.eighth().value >= 2 * (3 * np.pi) ** 8 / 40320
    assert fit_error(samples_of(fit.at_nodes().mid), fit).value >= 43 * (5 / 16) ** 8 * fit.eighth().value


def test_the_hull_holds_the_potential_between_the_nodes_and_beyond_them():
    """The parabola x(h − x) is 0 at two nodes, and h²/4 between them."""
    flat_samples = samples_of(np.zeros((39, 1, 1, 1)), second=1.0)
    nothing = Bound.of(np.zeros((1, 1, 1)))
    assert convex_hull(flat_samples, CIRCLE, nothing).upper().max() >= (5 / 16) ** 2 / 4
    assert convex_hull(flat_samples, CIRCLE, Bound.of(np.ones((1, 1, 1)))).lower().min() <= -1


def test_the_weight_pays_for_the_derivatives_that_the_size_leaves_out():
    weight = Weight(2.0, order=2)
    assert weight.at(Bound.of(4.0)).value == pytest.approx(21**0.5)
    assert weight.reciprocal_at(Ball.exact(4.0)).mid == pytest.approx(21**-0.5)
    assert weight.size_of(Bound.of(np.ones((3, 2, 2)))).value == pytest.approx(2 * 21**0.5)
