"""A value of the parameter is printed with the digits that tell it from its neighbours."""

import pytest

from snakeproof.accel.field.digits import shown


@pytest.mark.parametrize(
    ("value", "scale", "text"),
    [
        (0.35, 1, "0.35"),
        (1e6 + 0.35, 1, "1000000.35"),
        (-24.4495781, 0.1, "-24.4495781"),
        (2 / 3, 0, "0.666667"),
    ],
)
def test_a_value_is_shown_to_its_scale(value, scale, text):
    assert shown(value, scale) == text
