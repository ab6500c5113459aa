"""Theorems S13 and S14 on operators whose spectrum is known, and attempts to prove a false count."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.stability import count, inequalities
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.circle_count import DenseAlgebra
from snakeproof.rigorous.stability.count import Count, Eigenvalues, NoCount, count_eigenvalues, count_unstable
from snakeproof.rigorous.stability.inequalities import Lack, Shortfall
from snakeproof.rigorous.unproved.approx_spectrum import approx_eigenbasis
from tests.rigorous import devices
from tests.rigorous.stability.known import diffusive, dispersive, exactly, fourth_order
from tests.rigorous.stability.made_up import STATE

CHOICES = Choices(gap=0.125, strip=0.6, cut=9.0, half_length=18.0, low_modes=45, degree=64, steps=400)
LONG = replace(CHOICES, strip=0.2, half_length=36.0, low_modes=90, degree=128, steps=800)
FOURTH_ORDER = replace(CHOICES, strip=0.4, cut=11.0, half_length=26.0, low_modes=55, degree=110, steps=800)


@pytest.mark.parametrize(
    ("operator", "choices", "central", "unstable"),
    [
        (diffusive(1.0), CHOICES, 2, 2),  # 3 and 0, for each component.
        (diffusive(1.5), CHOICES, 0, 2),  # 2.5 and −0.5.
        (diffusive(4.5), CHOICES, 0, 0),
        (diffusive(0.75), CHOICES, 0, 4),  # 3.25 and 0.25.
        (diffusive(1.5, rotation=3.0), CHOICES, 0, 2),  # A Hopf pair, 2.5 ± 3i.
        (diffusive(1.0, rotation=3.0), CHOICES, 2, 2),  # ±3i lie on the axis.
        (diffusive(1.0, shift=0.75), CHOICES, 2, 2),
        (diffusive(3.75, speed=1.0), CHOICES, 2, 0),  # The drift moves 0.25 to 0.
        (fourth_order(3.0, 1.0), FOURTH_ORDER, 0, 1),
        (fourth_order(3.0, 2.0), replace(FOURTH_ORDER, wavenumber=2.0), 1, 0),
        (fourth_order(3.0, 1.0, shift=-0.5), FOURTH_ORDER, 0, 1),
        (dispersive(2.0, 0.0, 10.0), LONG, 0, 1),  # −2 ± 3.
        (dispersive(2.0, 0.0, 5.0), LONG, 1, 0),  # −2 ± 2.
    ],
)
def test_the_count_is_that_of_the_exact_spectrum(operator, choices, central, unstable):
    assert count_eigenvalues(operator, choices) == Eigenvalues(central, unstable)


@pytest.mark.parametrize("damping", [1.125, 0.875, 3.875, 4.125])
def test_an_eigenvalue_on_the_contour_gives_no_count(damping):
    with pytest.raises(NotProved):
        count_eigenvalues(diffusive(damping), CHOICES)


@pytest.mark.parametrize("damping", [-0.5, 0.0, 0.125])
def test_an_essential_spectrum_that_reaches_the_contour_gives_no_count(damping):
    with pytest.raises(NotProved, match="essential spectrum"):
        count_eigenvalues(diffusive(damping), CHOICES)


def test_a_third_derivative_gives_no_count():
    """S(1) = 0.5 − 1000i is unstable essential spectrum, far above any rectangle that leaves B_3 out."""
    operator = fourth_order(-2.0, 0.5)
    with pytest.raises(NotProved, match="more than half the order"):
        count_eigenvalues(replace(operator, flat=operator.flat | exactly({3: 1000.0})), FOURTH_ORDER)


def test_the_operator_with_time_reversed_gives_no_count():
    operator = diffusive(4.5)
    backward = replace(
        operator,
        flat={order: -coefficient for order, coefficient in operator.flat.items()},
        potential=replace(operator.potential, matrix=-operator.potential.matrix),
    )
    with pytest.raises(NotProved, match="damp short waves"):
        count_eigenvalues(backward, CHOICES)


def test_a_short_circle_with_another_count_than_the_line_proves_nothing():
    """The line has the eigenvalue 1 − 1.16. On this circle the wells' images lift it beyond −γ."""
    short = Choices(gap=0.125, strip=0.9, cut=2.0, half_length=2.125, low_modes=12, degree=16, steps=100)
    with pytest.raises(Shortfall):
        count_eigenvalues(diffusive(1.16, n=1), short)


@pytest.mark.parametrize(
    ("change", "lack"),
    [
        ({"half_length": 11.0, "low_modes": 28}, Lack.CIRCLE),
        ({"cut": 5.0}, Lack.CUT),
        ({"cut": 2.0}, Lack.FIT),
        ({"degree": 12}, Lack.FIT),
        ({"steps": 36, "degree": 35}, Lack.FIT),
        ({"low_modes": 10}, Lack.LOW_MODES),
        ({"strip": 1.0}, Lack.STRIP),
    ],
)
def test_each_choice_that_is_too_small_is_named(change, lack):
    with pytest.raises(Shortfall) as failure:
        count_eigenvalues(diffusive(1.0), replace(CHOICES, **change))
    assert failure.value.lack == lack


def test_a_potential_that_is_uncertain_by_more_than_the_gap_gives_no_count():
    with pytest.raises(Shortfall, match="not known accurately"):
        count_eigenvalues(diffusive(1.0, uncertainty=0.1), CHOICES)


def test_a_false_hint_of_symmetry_gives_no_count():
    with pytest.raises(Shortfall):
        count_eigenvalues(replace(diffusive(1.0, shift=0.75), seems_symmetric=True), CHOICES)


def test_the_inequalities_get_the_bounds_that_their_lemmas_name(monkeypatch):
    """For 𝓛∞ = ∂² − 1 the resolvent at k is 1/(1 − γ + k²), and the odd eigenvalue 0 has the largest R0."""
    given = {}

    def spy_on(name, real):
        def spy(*arguments):
            given[name] = [bound.value.item() for bound in arguments if isinstance(bound, Bound)]
            return real(*arguments)

        monkeypatch.setattr(inequalities, name, spy)

    for name in ("tail_resolvent", "circle_gain", "line_gain", "line_resolvent"):
        spy_on(name, getattr(inequalities, name))
    resolvents = iter([Bound.of(9.0), Bound.of(5.0)])
    monkeypatch.setattr(inequalities, "fitted_resolvent", lambda *_: next(resolvents))
    monkeypatch.setattr(count, "TAIL_SLACK", 1.01)
    monkeypatch.setattr(count, "FLAT_SLACK", 1.1)
    operator = diffusive(1.0, uncertainty=1e-3)
    count_eigenvalues(operator, CHOICES)

    resolvent, size, error = given["circle_gain"]
    on_tail, fitted_size = given["tail_resolvent"]
    assert resolvent == 9.0
    assert 6 * 2**0.5 < size < 8.6
    assert 4e-3 < error < 5e-3
    assert fitted_size >= size + error
    assert 1 <= on_tail * (0.875 + (46 * np.pi / 18) ** 2) < 1.02
    assert given["line_gain"][2] >= 1 / (0.875 - 0.6**2)
    _, _, on_line, cut_error = given["line_resolvent"]
    assert on_line >= 1 / 0.875
    assert cut_error >= np.linalg.norm(operator.potential.at(9.0))


@pytest.mark.parametrize("change", [{"low_modes": 1801}, {"degree": 3601, "steps": 3602}])
def test_a_matrix_beyond_the_limit_is_refused_before_it_is_formed(change, monkeypatch):
    monkeypatch.setattr(count, "fit_error", lambda *_: pytest.fail("the work was begun"))
    with pytest.raises(NotProved, match="more than 3600 rows"):
        count_eigenvalues(diffusive(1.0), replace(CHOICES, **change))


def spoiled(**changes):
    def eigensolver(matrix):
        basis = approx_eigenbasis(matrix)
        return replace(basis, **{name: change(getattr(basis, name)) for name, change in changes.items()})

    return DenseAlgebra(eigensolver=eigensolver)


@pytest.mark.parametrize(
    "algebra",
    [
        spoiled(real=lambda real: real - 5.0),
        spoiled(real=lambda real: real * np.nan),
        spoiled(right=lambda right: right * np.nan),
        spoiled(right=np.zeros_like),
        spoiled(left=lambda left: left[::-1]),
        spoiled(real=lambda real: real[:-1], imaginary=lambda parts: parts[:-1]),
        # The pair 2.5 ± 3i, passed off as lying above and below the rectangle.
        spoiled(imaginary=lambda parts: 100 * parts),
        spoiled(imaginary=np.abs),
    ],
)
def test_a_wrong_eigensolver_proves_nothing(algebra):
    with pytest.raises(NotProved):
        count_eigenvalues(diffusive(1.5, rotation=3.0), CHOICES, algebra)


@pytest.fixture
def count_of(monkeypatch):
    """Counts a made-up state whose linearisation is the given operator."""

    def counted(operator, *algebra):
        monkeypatch.setattr(count, "linearisation", lambda *_: operator)
        return count_unstable(STATE, CHOICES, *algebra)

    return counted


def with_one_well(damping, other_damping):
    operator = diffusive(damping)
    potential = replace(operator.potential, matrix=np.diag([1.0, 0.0]))
    flat = exactly({0: -np.diag([damping, other_damping]), 2: np.eye(2)})
    return replace(operator, flat=flat, potential=potential)


def test_a_state_has_a_count_only_if_its_zero_is_simple(count_of):
    assert count_of(with_one_well(1.0, 2.0)) == Count(unstable=1, gap=0.125, products_on_cpu=True)
    assert count_of(diffusive(1.0)) == count_of(diffusive(1.5)) == NoCount(Lack.GAP.value)


def test_a_count_names_its_state(count_of):
    counted = count_of(with_one_well(1.0, 2.0))
    assert counted.is_of(STATE)
    assert not counted.is_of(replace(STATE, alpha=2 * STATE.alpha))
    orbit = STATE.left.orbit
    nudged = replace(orbit, centres=Ball.exact(np.nextafter(orbit.centres.mid, 9)))
    assert not counted.is_of(replace(STATE, left=replace(STATE.left, orbit=nudged)))


def test_a_shortfall_can_cross_processes():
    shortfall = pickle.loads(pickle.dumps(Shortfall(Lack.CUT, 2.0)))
    assert (shortfall.lack, shortfall.ratio) == (Lack.CUT, 2.0)


def test_a_count_says_that_a_device_made_its_products_and_probes_it(count_of):
    operator = with_one_well(1.0, 2.0)
    assert count_of(operator, DenseAlgebra(devices.Device())) == Count(1, 0.125, products_on_cpu=False)
    result = count_of(operator, DenseAlgebra(devices.Device(devices.float32)))
    assert isinstance(result, NoCount)
    assert "on the GPU it is false" in result.reason


def test_a_count_probes_the_cpu(count_of, monkeypatch):
    monkeypatch.setattr(count.CPU, "product", devices.flush_results)
    result = count_of(with_one_well(1.0, 2.0))
    assert isinstance(result, NoCount)
    assert "on the CPU it is false" in result.reason


def test_choices_come_back_from_their_table():
    assert Choices.read(CHOICES.table()) == Choices.read(CHOICES.table() | {"cut": 9}) == CHOICES


@pytest.mark.parametrize(
    "change",
    [
        {"gap": 0.0},
        {"gap": -0.125},
        {"gap": float("nan")},
        {"strip": -0.6},
        {"wavenumber": float("inf")},
        {"basis_scale": 0},
        {"basis_shear": "1"},
        {"cut": 18.0},
        {"cut": 10**400},
        {"steps": 401},
        {"steps": 64},
        {"steps": 2**15 + 2},
        {"low_modes": 0},
        {"low_modes": True},
        {"degree": 64.0},
        {"more": 1},
    ],
)
def test_choices_out_of_range_are_refused(change):
    with pytest.raises(InputError, match="count"):
        Choices.read(CHOICES.table() | change)
