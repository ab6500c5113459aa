"""The last inequalities against the formulas of Lemmas S11 and S12."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.stability import inequalities
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.circle_count import Diagonalised
from snakeproof.rigorous.stability.inequalities import Shortfall

of = Bound.of
SPACE = Diagonalised(
    0, 0, of(0.125), from_tail=of(0.5), to_tail=of(3.0), left_norm=of(5.0), right_norm=of(7.0)
)
CHOICES = Choices(gap=0.1, strip=0.25, cut=1.0, half_length=7.0, low_modes=1, degree=1, steps=2)
IMAGES = 2 * np.exp(-3) / (1 - np.exp(-3.5))


@pytest.mark.parametrize(
    ("function", "arguments", "value"),
    [
        ("tail_resolvent", (of(0.25), of(3.0)), 1.0),
        ("fitted_resolvent", (SPACE, of(0.25)), 0.25 + 7.75 * 5.125 / 0.5),
        ("circle_gain", (of(4.0), of(3.0), of(0.125)), 25.0),
        ("line_gain", (of(2.0), of(3.0), of(0.5), CHOICES), 2 / (1 - 3 * IMAGES)),
        ("line_resolvent", (of(5.0), of(3.0), of(2.0), of(1 / 128)), 62 / (1 - 62 / 128)),
    ],
)
def test_each_bound_is_its_formula(function, arguments, value):
    assert value <= getattr(inequalities, function)(*arguments).value < value * (1 + 1e-12)


@pytest.mark.parametrize("wrong", [9.0, np.inf, np.nan])
def test_no_inequality_passes_by_a_change_of_sign_or_by_nan(wrong):
    for failing in (
        lambda: inequalities.tail_resolvent(of(0.25), of(wrong)),
        lambda: inequalities.fitted_resolvent(replace(SPACE, defect=of(wrong)), of(0.25)),
        lambda: inequalities.circle_gain(of(4.0), of(3.0), of(wrong)),
        lambda: inequalities.line_gain(of(2.0), of(3.0), of(wrong), CHOICES),
        lambda: inequalities.line_resolvent(of(5.0), of(3.0), of(2.0), of(wrong)),
    ):
        with pytest.raises(Shortfall):
            failing()
