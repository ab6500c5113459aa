"""A failure names only what was measured."""

import numpy as np
import pytest

from snakeproof.accel.search.causes import measured_cause
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline.first_fronts import find_front
from snakeproof.rigorous.failure import NotProved


@pytest.fixture(scope="module")
def front(published):
    return find_front(published("swift-hohenberg"), Progress())


def test_a_sound_front_has_no_known_cause(front):
    assert measured_cause(front).startswith("The cause is unknown: there the roll has the period 6.434")


@pytest.mark.parametrize(
    ("scalars", "cause"),
    [
        ({"floquet": np.log(1.05) / (2 * np.pi)}, "the roll's Floquet multiplier, 1.05, nears ±1"),
        ({"spin": 0.01, "decay": -1.0}, "the flat state's eigenvalues, ±1 ± 0.01i, are nearly real"),
        ({"spin": 1.0, "decay": -0.01}, "the flat state's eigenvalues, ±0.01 ± 1i, are nearly imaginary"),
        ({"omega": 100 / (2 * np.pi)}, "the roll's period has grown to 100"),
    ],
)
def test_each_degeneracy_is_named_alone(front, scalars, cause):
    assert measured_cause(front.with_scalars(scalars)) == f"There {cause}."


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("u^2/(10^9*(u - 1/2))", "the denominator 1 - 2*u passes through 0"),
        ("u^2*sqrt(1/2 - u)", "1/2 - u, under a root or a logarithm, falls to about 0"),
        ("u^2/(r + 3/8)", "the denominator 1 + 8/3*r is zero"),
        ("u^2*log(r)", "r, under a root or a logarithm, is negative"),
    ],
)
def test_a_singularity_that_stops_the_search_is_named(scalar, monkeypatch, terms, cause):
    # Some of these equations snake at other values of r, to which the start would be moved.
    monkeypatch.setattr("snakeproof.bridge.pipeline.snake_front.first_snake", lambda *_, **__: None)
    with pytest.raises(NotProved) as failure:
        find_front(scalar(f"r*u + 2*u^2 - u^3 + {terms}", -0.375), Progress())
    assert cause in str(failure.value)
    assert "alpha" not in str(failure.value)
