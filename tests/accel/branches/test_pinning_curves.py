"""The pinning region and the Maxwell point in two parameters."""

from fractions import Fraction

import pytest

from snakeproof.bridge.pipeline.pinning import compute_pinning
from snakeproof.runtime.sources import load
from tests.accel.branches.known_diagrams import one_equation


def pinning(table, own_value, values):
    def problem_at(value):
        return load(table | {"constants": {"b": str(value)}})

    return compute_pinning(problem_at, Fraction(own_value), [Fraction(value) for value in values], name="b")


def alphas(curve):
    return [estimate and estimate.alpha for estimate in curve]


SWIFT_HOHENBERG = one_equation("u_t = -(1 + d_xx)^2*u - alpha*u + b*u^2 - u^3")


def test_the_edges_are_the_limits_of_the_folds():
    curves = pinning(SWIFT_HOHENBERG, "1.9", ["1.6", "2"])
    assert alphas(curves.alpha_min) == pytest.approx([0.184009591, 0.331013515], abs=1e-8)
    assert alphas(curves.alpha_max) == pytest.approx([0.211054405, 0.493333235], abs=1e-8)
    assert curves.maxwell[1].alpha == pytest.approx(0.44705845, abs=1e-8)
    assert curves.notes == ()


@pytest.mark.parametrize("derivatives", ["-u_xxxx - u_xx", "-u_xxxx/50 + u_xx"])
def test_a_collapsed_branch_has_a_maxwell_curve_and_no_region(derivatives):
    table = one_equation(f"u_t = {derivatives} - c*u + b*u^2 - 4*u^3", "c")
    curves = pinning(table, "3", ["2.8", "3", "3.5"])
    # The two flat states have the same potential at c = b²/18.
    assert alphas(curves.maxwell) == pytest.approx([b**2 / 18 for b in curves.values], abs=1e-9)
    assert alphas(curves.alpha_min) == alphas(curves.alpha_max) == [None] * 3
    assert "collapses" in curves.notes[0]


@pytest.mark.slow
def test_where_the_snake_ceases_the_entries_are_missing_and_a_note_says_so():
    curves = pinning(SWIFT_HOHENBERG, "1.6", ["0.5", "1.6"])
    assert curves.alpha_min[0] is curves.alpha_max[0] is curves.maxwell[0] is None
    assert curves.alpha_min[1].alpha == pytest.approx(0.184009591, abs=1e-8)
    assert len(curves.notes) == 3
    assert all("b at 0.5" in note for note in curves.notes)


@pytest.mark.slow
def test_without_an_energy_there_is_no_maxwell_curve():
    equations = ["w*n^2 - b*n + n_xx", "a - w - w*n^2 + 11*w_xx"]
    curves = pinning({"variables": ["n", "w"], "parameter": "a", "equations": equations}, "0.44", ["0.45"])
    assert alphas(curves.alpha_min + curves.alpha_max) == pytest.approx([0.913955154, 0.917524321], abs=1e-8)
    assert curves.maxwell == (None,)
    assert "no energy" in curves.notes[0]
