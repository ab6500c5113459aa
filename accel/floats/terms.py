"""F and the terms of DF in floating point, for a batch of points at once.

The zero problem states each equation, and each term of its derivative, as an expression. The rigorous
code evaluates those expressions in enclosures, and this module evaluates the same ones in floats.

- The series equations are evaluated on a grid of the torus |z| = 1, |σ| = RADIUS, and their modes come
  back through an FFT. `series_terms` explains how.
- The scalar equations are expressions in the scalar unknowns and in values of the series at single
  points, which `readings` computes.

DF is not formed here. A nonlinear term of F has a derivative that multiplies by a series, so each entry of
DF is a sum of a few modes of such series. `signed_entries` lists those modes, and the panels of `assembly`
pick any block of DF from that list.

All of this runs on the host. It is hundreds of operations on small arrays, each of which would be a launch
on a GPU, and its result is far smaller than the matrices that a GPU builds from it.
"""

from __future__ import annotations

from functools import reduce
from operator import add
from typing import Any

import numpy as np

from snakeproof.accel.floats.batch import LazyValues, PointBatch, coordinates
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.accel.floats.readings import Readings
from snakeproof.accel.floats.series_terms import RADIUS, SeriesTerms
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.problem import ARCLENGTH, VALUE, Key, ZeroProblem
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.sequences.space import Box

__all__ = ["RADIUS", "FloatTerms"]


def _entry_count(window: tuple[Box, int] | int) -> int:
    """Return how many real numbers DF reads of a term: both parts of a box of modes, or a given count."""
    if isinstance(window, int):
        return window
    (order_count, width), _ = window
    return 2 * order_count * width


class FloatTerms:
    """F and DF at some points. `points` has one point in each row."""

    def __init__(self, problem: ZeroProblem, points: Array) -> None:
        self.problem = problem
        self.count = len(points)
        self._batch = PointBatch(problem, points)
        self.families = {family.name: SeriesTerms(self._batch, family) for family in problem.families}
        """The terms of the series equations, by the name of their family."""
        self._readings = Readings(self._batch)
        scalars_and_readings = LazyValues(self._batch.scalars, self._readings.value)
        self._evaluate_scalar = Evaluation(Pointwise(), scalars_and_readings)

    def residual(self) -> Array:
        """Return the finite rows of F at each point, with 0 in the arclength row."""
        problem = self.problem
        rows = np.zeros((self.count, problem.rows.size))
        for name, expression in problem.border.items():
            rows[:, problem.rows.index[name]] = self._evaluate_scalar(expression)
        for block, family in problem.family_of.items():
            series = self.families[family.name].window(Key(block, VALUE), family.space.box)
            rows[:, problem.rows.slices[block]] = coordinates(family.row_space, series)
        return rows

    def _series_entries(self, key: Key, box: Box, low: int) -> Array:
        """Return a box of modes, from the order `low` on, of a term of a series equation, as real entries."""
        family = self.problem.family_of[key.row]
        series = self.families[family.name].window(key, box, low)
        return np.concatenate([series.real, series.imag], axis=1).reshape(self.count, -1)

    def _gradient_in_block(self, key: Key) -> Any:
        """Return the derivative of a scalar equation in the coordinates of a series, by the chain rule."""
        summands = (
            self._evaluate_scalar(factor) * self._readings.gradient(reading).T
            for factor, reading in self.problem.kernels[key]
        )
        return reduce(add, summands).T

    def signed_entries(self, eta: Array) -> Array:
        """Return the numbers from which the panels of `assembly` pick DF, with one row for each point.

        A row holds 0, then the entries of every term of DF, and then their negatives in reverse. So the
        index k picks the k-th entry, −k its negative, and 0 nothing. `eta` holds for each point the
        derivative η of the arclength row in the scalars.
        """
        problem = self.problem
        counts = [_entry_count(window) for window in problem.windows.values()]
        signed = np.zeros((self.count, 1 + 2 * sum(counts)))
        start = 1
        for (key, window), count in zip(problem.windows.items(), counts, strict=True):
            stop = start + count
            if not isinstance(window, int):
                signed[:, start:stop] = self._series_entries(key, *window)
            elif key in problem.kernels:
                signed[:, start:stop] = self._gradient_in_block(key)
            elif key.row == ARCLENGTH:
                signed[:, start] = eta[:, problem.unknowns.index[key.column]]
            else:
                signed[:, start] = self._evaluate_scalar(problem.border_terms[key])
            start = stop
        signed[:, start:] = -signed[:, start - 1 : 0 : -1]
        return signed
