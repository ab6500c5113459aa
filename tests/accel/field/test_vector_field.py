"""The compiled field against plain evaluation, and the scales that it gives."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.field.bifurcations import nearby_bifurcation
from snakeproof.accel.field.vector_field import Field, alpha_unit
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.system import STATE

MODELS = ["burke-dawes", "von-hardenberg", "functions", "nonlinear-diffusion", "neural-field"]


def moved(problem):
    return Field(replace(problem.model.system, origin=(0.5, 0.75), shear=-0.25), problem.alpha[0])


@pytest.mark.parametrize("name", MODELS)
def test_the_field_is_the_system_in_the_variables_of_the_proof(published, name):
    field, states = moved(published(name)), np.random.default_rng(1).uniform(-0.3, 0.3, (4, 5, 3))
    evaluate = Evaluation(Pointwise(), dict(zip(STATE, states, strict=True)) | {"alpha": field.alpha})
    f1, f2 = map(evaluate, field.system.f)
    assert field(states) == pytest.approx(np.array([states[1], f1, states[3], f2]), rel=1e-10)


@pytest.mark.parametrize("name", MODELS)
def test_the_slopes_are_the_derivatives_in_all_four_components(published, name):
    field, states = moved(published(name)), np.random.default_rng(2).uniform(-0.3, 0.3, (4, 6))
    differences = [field(states + 1e-30j * step[:, None])[1::2].imag * 1e30 for step in np.eye(4)]
    assert field.slopes(states) == pytest.approx(np.stack(differences, axis=1), rel=1e-9, abs=1e-12)


def test_the_gradient_is_taken_at_the_flat_state_of_that_value(published):
    system = replace(published("klausmeier").model.system, origin=(1.25, 0.375))
    n = (1 + np.sqrt(1 - 4 * 0.45**2)) / 0.9
    assert Field(system, 1.0).flat == pytest.approx([n - 1.25, 0, 0.45 / n - 0.375, 0])
    assert Field(system, 1.0).gradient() == pytest.approx(
        np.array([[-0.45, -n * n], [0.9 / 11, (1 + n * n) / 11]])
    )


def test_the_unit_follows_a_moving_flat_state(published):
    system = replace(published("klausmeier").model.system, origin=(1.25, 0.375))
    here, there = (Field(system, a).gradient() for a in (0.92, 0.92 + 1e-7))
    size = np.linalg.det(here)
    change = abs(np.linalg.det(there) / size - 1) + abs(np.trace(there - here)) / np.sqrt(size)
    assert alpha_unit(system, 0.92) == pytest.approx(1e-7 / change, rel=1e-4)


@pytest.mark.parametrize("offset", [0, 10**6, -(10**5)])
@pytest.mark.parametrize("terms", ["-{0}*u + 2*u^2 - u^3", "-{0}^2*u - u^3", "-u/4 + {0}*u^2"])
def test_nothing_depends_on_the_parameters_offset(scalar, terms, offset):
    plain, shifted = (scalar(terms.format(r), 0).model.system for r in ("r", f"(r - ({offset}))"))
    states = np.array([0.3, 0.1, -0.2, 0.4])
    assert Field(shifted, offset + 0.5)(states) == pytest.approx(Field(plain, 0.5)(states), rel=1e-14)
    assert alpha_unit(shifted, offset + 0.5) == pytest.approx(alpha_unit(plain, 0.5), rel=1e-5)


@pytest.mark.parametrize("term", ["{}^2", "{}^12", "sin({0})^3", "{0}*tanh({0})", "{0}^2/(1 + {0}^2)"])
def test_the_nonlinear_amplitude_scales_with_the_variable(scalar, term):
    one, small = (
        Field(scalar(f"r*u + {term.format(f'({k}*u)')}/{k}", 0).model.system, -0.3).nonlinear_amplitude
        for k in (1, 1024)
    )
    assert 0.3 < one < 10
    assert small == pytest.approx(one / 1024, rel=0.1)


def test_a_turing_point_is_named_only_when_it_is_near(scalar):
    system = scalar("(1000000 - r)*u - u^3", 0).model.system
    assert "turn imaginary nearby, at r = 1000000. " in nearby_bifurcation(system, 1e6 + 0.1)
    assert nearby_bifurcation(system, 1e6 + 2) == ""
