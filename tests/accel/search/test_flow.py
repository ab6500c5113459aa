"""The integrator against SciPy's."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.flow import Flow

START = np.array([0.02, 0.01, -0.03, 0.02])


def exact(field, end):
    def turning(x, state):
        return state[1]

    return solve_ivp(
        lambda x, state: field(state), (0, end), START, "DOP853", events=turning, rtol=1e-12, atol=1e-14
    )


@pytest.mark.parametrize("name", ["swift-hohenberg", "burke-dawes"])
def test_the_order_is_four(published, name):
    field = Field(published(name).model.system, -0.3)
    end = exact(field, 8).y[:, -1]
    coarse, fine = (
        np.abs(Flow(field, 8 / n, n + 1).paths(START[:, None])[-1, :, 0] - end).max() for n in (50, 100)
    )
    assert 13 < coarse / fine < 20
    assert fine < 1e-5


def test_turning_points_are_kept_apart_while_other_orbits_blow_up_or_finish(published):
    field = Field(published("burke-dawes").model.system, -0.3)
    truth = exact(field, 12)
    states = np.column_stack([1e3 * START, START, 1e4 * START, START])
    points = Flow(field, 0.04, 300).turning_points(states, np.array([9, 1, 9, 9]))
    count = len(truth.t_events[0])
    assert count >= 3
    assert points[0, :count, 3] == pytest.approx(truth.t_events[0], abs=1e-4)
    assert points[1:, :count, 3] == pytest.approx(truth.y_events[0].T[[0, 2, 3]], abs=1e-4)
    assert np.isnan(points[:, count:, 3]).all()
    assert points[:, 0, 1] == pytest.approx(points[:, 0, 3])
    assert np.isnan(points[:, 1:, 1]).all()
