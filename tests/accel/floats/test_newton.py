"""Newton's method on the nodes of an arc, which share a few factorings of DF."""

import numpy as np
import pytest

from snakeproof.accel.floats import factors
from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.floats.newton import Diverged, Newton, Plane
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.certificate.reader import read_certificate

NODE_COUNT = 13
TOLERANCE = 1e-13


@pytest.fixture(scope="module")
def segment(stored_format_2):
    return read_certificate(stored_format_2).segments[1]


@pytest.fixture
def factored(monkeypatch):
    """A list that gets an entry for each Jacobian that is factored."""
    jacobians = []
    elimination = factors.Elimination

    def counting(problem, backend, signed, *rest):
        jacobians.extend(signed)
        return elimination(problem, backend, signed, *rest)

    monkeypatch.setattr(factors, "Elimination", counting)
    return jacobians


def solved(segment, numbers, off=1e-4):
    """Return the zeros at the nodes with these numbers, each coordinate in its unit."""
    problem = segment.problem
    nodes = resampled(segment.nodes, NODE_COUNT - 1)[numbers]
    normals = resampled(segment.eta, NODE_COUNT - 1)[numbers]
    planes = [
        Plane(node[: len(problem.scalars)], normal) for node, normal in zip(nodes, normals, strict=True)
    ]
    units = Front(problem.system, problem.gauge, problem.layout, segment.nodes[0]).coordinate_units
    return Newton(problem, planes, units).solve(nodes * (1 + off), TOLERANCE) / units


def test_an_arc_factors_few_nodes_and_gets_the_zeros_of_single_points(segment, factored):
    together = solved(segment, np.arange(NODE_COUNT))
    assert len(factored) == 6
    for number in (0, 6, 12):
        assert np.abs(together[number] - solved(segment, [number])[0]).max() < 10 * TOLERANCE


def test_points_that_are_no_arc_are_solved_with_their_own_factors(segment, factored):
    shuffled = np.array([0, 12, 1, 11, 2, 0, 12, 0, 3, 12, 4, 0, 12])
    together = solved(segment, shuffled)
    assert len(factored) >= 6 + NODE_COUNT
    assert np.abs(together[1] - solved(segment, [12])[0]).max() < 10 * TOLERANCE


@np.errstate(all="ignore")
def test_an_arc_of_hopeless_guesses_diverges(segment):
    with pytest.raises(Diverged):
        solved(segment, np.arange(NODE_COUNT), off=np.nan)
