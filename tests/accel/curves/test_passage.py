"""Tracing a snake down to its foot."""

import numpy as np
import pytest

from snakeproof.accel.curves.passage import trace_short_states
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.certificate.reader import read_certificate
from tests.rigorous.theorems.known import SNAKE_FOLDS


@pytest.mark.parametrize("node", [0, pytest.param(-1, marks=pytest.mark.slow)])
def test_each_foot_lies_just_past_the_first_fold_wherever_the_steps_fall(stored_short, node):
    reached = []
    for part in read_certificate(stored_short).short:
        segment = part.segments[0]
        problem = segment.problem
        top = Front(problem.system, problem.gauge, problem.layout, segment.nodes[node])
        with np.errstate(all="ignore"):
            states = trace_short_states(top, Plane(top.scalars, segment.eta[node]), segment.nu["roll"].taylor)
        alphas = np.array([state["alpha"] for state in states])
        reached.append(alphas[np.flatnonzero(np.diff(np.sign(np.diff(alphas))))[0] + 1])
    assert sorted(reached) == pytest.approx([folds[0] for folds in SNAKE_FOLDS.values()], abs=1e-3)
