"""The half-length of a state on a grid, as Lemma 32 defines it by the state's tail."""

from __future__ import annotations

import math

import numpy as np

from snakeproof.accel.branches.data import GridState
from snakeproof.accel.field.at_rest import gradients_at
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.model import Model

_LINEAR = 3e-3
"""The tail is fitted from where it stays below this share of the state's amplitude."""


def half_length(model: Model, state: GridState, amplitude: float) -> float:
    """Return the x at which the envelope of the right tail has this amplitude.

    The result is NaN for a state without an oscillating tail.
    """
    evaluate = Evaluation(Pointwise(), {"alpha": state.alpha})
    flat = state.flat - [evaluate(expression) for expression in model.equilibrium]
    squares = np.linalg.eigvals(gradients_at(model.system, np.append(flat, state.alpha)))
    exponent = np.sqrt(complex(squares[0]))
    deviation = state.values[0] - state.flat[0]
    core = np.flatnonzero(np.abs(deviation) > _LINEAR * np.abs(deviation).max())
    if not (core.size and exponent.real > 0 and exponent.imag):
        return math.nan
    start = core[-1]
    waves = np.exp(-exponent * (state.x[start:] - state.x[start]))
    weights, *_ = np.linalg.lstsq(np.column_stack([waves.real, waves.imag]), deviation[start:])
    return float(state.x[start] + math.log(np.hypot(*weights) / amplitude) / exponent.real)
