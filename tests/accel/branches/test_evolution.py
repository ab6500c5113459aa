"""Reading the time derivatives of typed equations, and the eigenvalues that they give."""

import numpy as np
import pytest
import scipy.linalg

from snakeproof.accel.branches.discrete.banded import BandedOperator
from snakeproof.accel.branches.discrete.energy import variational_matrix
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import read_evolution
from snakeproof.accel.branches.discrete.grid import Grid
from snakeproof.accel.branches.discrete.solution import corrected, fixed_alpha, vector_of
from snakeproof.accel.branches.discrete.spectrum import Linearised, flat_count, uniform_eigenvalues
from snakeproof.accel.branches.discrete.units import Units
from snakeproof.runtime.sources import load
from tests.accel.branches.known_diagrams import lugiato_lefever, one_equation

AS_TYPED = Units((0.0, 0.0), (1.0, 1.0), 1.0, 0.0, 1.0)
ORIGIN = np.zeros(2)
U_RATE = "u_xx + alpha*u - 3*v"
V_RATE = "4*v_xx + u - 2*v"


def equations_of(table):
    return Equations(read_evolution(load(table).model), AS_TYPED)


def rates_of(table):
    eigenvalues = uniform_eigenvalues(equations_of(table), ORIGIN, 1.0)
    return sorted(eigenvalues[np.isfinite(eigenvalues)], key=np.imag)


@pytest.mark.parametrize(
    "equations",
    [
        [f"u_t = {U_RATE}", f"v_t = ({V_RATE})/5"],
        [f"5*v_t = {V_RATE}", f"{U_RATE} - u_t"],
        [f"u_t + 5*v_t = {U_RATE} + {V_RATE}", f"-7*u_t = -7*({U_RATE})"],
        ["(d_t - d_xx)*u = alpha*u - 3*v", f"(5*v + u^2*v)_t = {V_RATE}"],
        [f"alpha*u_t = {U_RATE}", f"5*exp(u)*v_t = {V_RATE}"],
    ],
)
def test_every_way_to_type_a_system_gives_the_same_rates(equations):
    expected = sorted(np.linalg.eigvals([[1, -3], [1 / 5, -2 / 5]]), key=np.imag)
    assert rates_of({"equations": equations}) == pytest.approx(expected)


def test_a_complex_equation_may_have_i_on_its_time_derivative():
    table = one_equation("i*A_t + A_xx + (2 + 3*i)*alpha*A + |A|^2*A = 0", complex=True)
    assert rates_of(table) == pytest.approx([-3 - 2j, -3 + 2j])


def test_an_equation_without_a_time_derivative_is_a_constraint():
    table = {"equations": [f"u_t = {U_RATE}", f"0 = {V_RATE}"]}
    assert rates_of(table) == pytest.approx([1 - 3 / 2])
    assert "every instant" in read_evolution(load(table).model).note


@pytest.mark.parametrize(("left_side", "count"), [("u_t", 0), ("u_t - u_xxt", 0), ("u_t + u_xxt", 1)])
def test_a_fourth_order_equation_may_hold_u_xxt(left_side, count):
    equations = equations_of(one_equation(f"{left_side} = -(1 + d_xx)^2*u - alpha*u"))
    assert flat_count(equations, ORIGIN, 0.5) == count


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"f1": "v", "f2": "alpha*u"}, "no time derivatives"),
        (one_equation("u_tt + u_xxxx + alpha*u = 0"), "too high an order"),
        ({"equations": [f"u_t - u_xxt = {U_RATE}", f"v_t = {V_RATE}"]}, "both x and t"),
        ({"equations": [f"u_t + u_t^3 = {U_RATE}", f"v_t = {V_RATE}"]}, "not linear"),
    ],
)
def test_other_time_derivatives_give_no_stability_and_a_reason(table, cause):
    evolution = read_evolution(load(table).model)
    assert evolution.mass is None
    assert cause in evolution.note
    assert '"u_t = …"' in evolution.note


@pytest.mark.parametrize(
    ("table", "has_energy"),
    [
        (one_equation("-(1 + d_xx)^2*u - alpha*u + u_x^2/4 + u*u_xx/2"), True),
        (one_equation("-(1 + d_xx)^2*u - alpha*u + u_x^2/4 + 0.499*u*u_xx"), False),
        ({"equations": ["u_xx + alpha*u - u^3 - v", "30*v_xx + 2*u - v"]}, True),
        ({"equations": ["u_xx + alpha*u - u^2*v - v", "30*v_xx + 2*u - v"]}, False),
    ],
)
def test_an_energy_is_found_just_where_there_is_one(table, has_energy):
    assert (variational_matrix(equations_of(table), ORIGIN, 0.3) is not None) == has_energy


@pytest.mark.parametrize(("symmetry", "wave"), [("even", np.cos), ("odd", np.sin)])
def test_the_banded_operator_inverts_the_derivatives(symmetry, wave):
    grid = Grid(24, np.pi / 24, symmetry, is_periodic=True)
    values = np.column_stack([wave(grid.x), wave(2 * grid.x)])
    assert pytest.approx(values * [-1, -4], abs=1e-10) == grid.jet(values)[:, 2].T
    operator = BandedOperator(grid, np.random.default_rng(1).standard_normal((2, 2, 3, grid.size)))
    assert operator.solve(operator.applied_to(values.ravel())) == pytest.approx(values.ravel(), abs=1e-8)


def soliton():
    """Return the upper soliton of Lugiato-Lefever with theta = 5 and rho = 3.2."""
    equations = equations_of(lugiato_lefever(5, 1, start=3.2))
    grid = Grid.covering(12, 0.08, "even")
    flat = equations.flat_near(np.array([0.1, -0.6]), 3.2)
    phase = np.arccos(np.sqrt(40) / np.pi / 3.2)
    pulse = np.outer(np.sqrt(10) / np.cosh(np.sqrt(5) * grid.x), [np.cos(phase), np.sin(phase)])
    return corrected(equations, grid, vector_of(flat + pulse, 3.2), fixed_alpha(grid), is_rough=True)


def test_the_unstable_pair_of_a_soliton_is_that_of_a_dense_solver():
    solution = soliton()
    linearised = Linearised.at(solution, solution.grid)
    identity = np.eye(2 * solution.grid.size)
    matrix = np.column_stack([linearised.shifted(0.0).applied_to(column) for column in identity])
    dense = scipy.linalg.eigvals(matrix, linearised.times_mass(identity))
    found = sorted(linearised.unstable_eigenvalues(), key=np.imag)
    assert found == pytest.approx(sorted(dense[dense.real > 0], key=np.imag), abs=1e-4)
    assert linearised.eigenvalue_near(found[1]) == pytest.approx(0.1666 + 5.5369j, abs=1e-4)
    assert len(Linearised.at(solution, solution.grid.of_other_parity()).unstable_eigenvalues()) == 0
