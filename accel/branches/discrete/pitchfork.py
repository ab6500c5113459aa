"""The test for a pitchfork, where a symmetric localized state meets asymmetric ones.

On perturbations of the other parity, J always has the translation U' in its kernel. At a pitchfork the
eigenvalue 0 is double: J w + c M U' = 0 has a solution with w orthogonal to U'. Then the asymmetric states
start along w, and drift at a speed that is proportional to c. With a first integral, c is 0.

A pitchfork may lie within 1e-12 of a fold. But a fold belongs to the state's own parity, and has no effect.
"""

from __future__ import annotations

import math

import numpy as np

from snakeproof.accel.branches.discrete.banded import BorderedOperator
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.spectrum import Linearised
from snakeproof.rigorous.arithmetic.rounding import Array

NOISE = 1e-9
"""Below this size the test's sign means nothing. At small amplitude it is exponentially small."""
_INVERSE_ITERATIONS = 3


def weakest_mode(linearised: Linearised) -> tuple[float, Array]:
    """Return the test's value, and the perturbation w that is nearest to the kernel, with c appended.

    The value has the sign of the bordered operator's determinant, and about the size of its least eigenvalue.
    It is negative just when the number of unstable eigenvalues is odd. Raises NoSolution if it is singular.
    """
    translation = linearised.translation
    assert translation is not None
    column = linearised.times_mass(translation)
    operator = BorderedOperator(linearised.shifted(0.0), column[:, None], np.append(translation, 0.0)[None])
    largest_mass = np.abs(linearised.mass).max()
    mode = np.append(linearised.trial_vector(), 0.0)
    for _ in range(_INVERSE_ITERATIONS):
        unit = mode[:-1] / np.linalg.norm(mode[:-1])
        mode = operator.solve(np.append(linearised.times_mass(unit) / largest_mass, 0.0))
    growth = float(np.linalg.norm(mode[:-1]))
    if not growth > 0:
        raise NoSolution
    return operator.determinant_sign / growth, mode / growth


def other_parity(solution: Solution) -> Linearised:
    return Linearised.at(solution, solution.grid.of_other_parity())


def pitchfork_test(solution: Solution) -> float:
    """Return a number that changes sign at a pitchfork, or NaN if it cannot be computed."""
    try:
        value, _ = weakest_mode(other_parity(solution))
    except NoSolution:
        return math.nan
    return value
