"""The floating-point estimates that steer a proof, beside the bounds that they foretell."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.floats.inverses import defect_at_ends
from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.accel.tuning.weights import Weighing
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.failure import NotProved


def bounds(loop, segment, preview=None):
    return Engine(NumpyBackend(), True).bounds(segment, loop.radii[0].reach, preview=preview)


@pytest.mark.parametrize("fewer", [0, 3])
def test_the_defect_at_the_ends_foretells_z0(loop, fewer):
    segment, estimates = replace(loop.segments[0], inverse_degree=loop.segments[0].inverse_degree - fewer), []

    def preview(own, invert, backend):
        estimates.append(defect_at_ends(own, inverse := invert(own), backend))
        return own, inverse

    proved = bounds(loop, segment, preview)
    assert 0.5 < spectral_radius(estimates[0]) / spectral_radius(proved.z0_product.value) < 2


def test_given_weights_are_used_or_refused(loop):
    proved, mu = bounds(loop, loop.segments[0]), loop.radii[0].mu
    assert contract(proved, Weighing(proved).given(mu).radii).radii.mu == pytest.approx(mu)
    with pytest.raises(NotProved, match="with the given mu"):
        Weighing(proved).given(np.logspace(0, 12, len(mu)).tolist())
