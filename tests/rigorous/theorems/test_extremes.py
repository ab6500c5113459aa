"""Lemma 19: enclosures of the extremes of α, and folds that are claimed only when certain."""

from itertools import pairwise

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.theorems.extremes import AlphaAlong
from tests.rigorous.loops import bounds_of, circle, radii_with, tube_of


def along(alpha, error):
    radii = radii_with("alpha", 1e-6 / error)
    segments = circle(x=lambda t: {"alpha": alpha(t)}, count=8, degree=20)
    return AlphaAlong([contract(bounds_of(segment), radii) for segment in segments])


def assert_holds(interval, value, error):
    """The true α may be `error` away on either side."""
    low, high = interval
    assert value - 1.1 * error < low <= value - error + 1e-13
    assert value + error - 1e-13 <= high < value + 1.1 * error


@pytest.mark.parametrize("error", [1e-3, 1e-9])
@pytest.mark.parametrize("shift", [0.0, 0.3, 2.0])
def test_extremes_and_folds_of_a_cosine(shift, error):
    alpha = along(lambda t: 2 + np.cos(t - shift), error)
    assert_holds(alpha.extreme(True), 3, error)
    assert_holds(alpha.extreme(False), 1, error)
    assert sorted(fold.is_maximum for fold in alpha.folds(closed=True)) == [False, True]
    for fold in alpha.folds(closed=True):
        assert_holds(fold.alpha, 3 if fold.is_maximum else 1, error)


def test_a_summit_between_the_points_of_every_grid():
    """So many pieces may hold it that none is cut finer."""
    values = [-((s - 0.3) ** 2) for s in (-1, 0, 1)]
    tubes = [tube_of({"alpha": values}, radii=radii_with("alpha", 1e6))] * 300
    low, high = AlphaAlong(tubes).extreme(True)
    assert -1e-4 < low < -1e-7
    assert 0 <= high < 1e-3


def test_each_local_extreme_has_its_own_value():
    folds = along(lambda t: np.cos(2 * (t - 1)) + 0.5 * np.cos(t - 1), 1e-6).folds(closed=True)
    assert [fold.is_maximum for fold in folds] == [True, False, True, False]
    for fold, value in zip(folds, [1.5, -33 / 32, 0.5, -33 / 32], strict=True):
        assert_holds(fold.alpha, value, 1e-6)


@pytest.mark.parametrize(("error", "count"), [(0.12, 4), (0.13, 2), (1.2, 0)])
def test_a_dip_within_the_error_is_no_fold(error, count):
    """Two peaks of 1.25, with troughs of 1 and of −1 between them."""
    folds = along(lambda t: 1.25 - (np.cos(t - 1) - 0.5) ** 2, error).folds(closed=True)
    assert len(folds) == count


def test_a_constant_alpha_has_no_folds():
    alpha = along(lambda t: 0.5, 1e-6)
    assert alpha.folds(closed=True) == ()
    assert_holds(alpha.extreme(True), 0.5, 1e-6)


def through(values, error):
    """An open curve, straight between these values."""
    return AlphaAlong(
        [tube_of({"alpha": ends}, radii=radii_with("alpha", 1e-6 / error)) for ends in pairwise(values)]
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("values", "places"),
    [
        ([0, 1], []),
        ([0, 1, 2], []),
        ([1, 1, 1], []),
        ([0, 1, 0], [1]),
        ([0, 1, 0.5, 2], [1, 2]),
        ([3, 0, 1, 0.5, 2, -1], [1, 2, 3, 4]),
        ([0, 1, 0.85], []),
        ([0.85, 1, 0], []),
        ([0.95, 1, 0.9], []),
        ([0, 1, 0.75], [1]),
        ([0, 1, 0.85, 2], []),
        ([0, 1, 0.9, 1.05, 0], [3]),
        ([0.9, 1, 0, 2, 1.9], [2]),
    ],
)
def test_folds_of_an_open_curve(values, places, sign):
    """An end is no fold, and neither is a turn from which the curve does not get twice the error away."""
    values = sign * np.array(values)
    folds = through(values, 0.1).folds(closed=False)
    assert [fold.near for fold in folds] == [PIECES * place for place in places]
    for fold, place in zip(folds, places, strict=True):
        assert fold.is_maximum == (values[place] > values[place + 1])
        assert_holds(fold.alpha, values[place], 0.1)
