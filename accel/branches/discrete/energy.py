"""The energy of equations that have one, found without its formula.

They have one if, for a constant matrix P, the product P·rows is a variational derivative. That is so just
when P·J is symmetric at every state. The energy is then the integral of P·rows along the straight path from
the flat state. Such equations have a first integral too, so their asymmetric states do not drift.
"""

from __future__ import annotations

import numpy as np

from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.rigorous.arithmetic.rounding import Array

_TRIALS = 10
_TRIAL_POINTS = 96
_TRIAL_MODES = np.arange(1, 4)
_TRIAL_AMPLITUDE = 0.02
_SYMMETRIC = 1e-10
"""The asymmetry of P·J that counts as rounding, as a share of the size of J."""
_LEAST_DETERMINANT = 1e-9
_PATH_NODES = 24
_ONLY_LAST_ROW = np.array([[0.0, 1.0], [0.0, 0.0]])
"""P for a single equation of fourth order: its row is paired with u."""


def _orders(equations: Equations) -> Array:
    """Return for each entry of a jet how many derivatives in x it holds."""
    of_components = np.array([[0], [2 if equations.evolution.is_fourth_order else 0]])
    return np.asarray(of_components + np.arange(3.0))


def _random_jet(equations: Equations, random: np.random.Generator) -> Array:
    """Return the jet of a few Fourier modes with random coefficients. In fourth order, v is u_xx."""
    waves = np.exp(2j * np.pi * np.outer(_TRIAL_MODES, np.arange(_TRIAL_POINTS)) / _TRIAL_POINTS)
    coefficients = random.standard_normal((2, len(_TRIAL_MODES), 2)) @ [1, 1j]
    if equations.evolution.is_fourth_order:
        coefficients[1] = coefficients[0]
    factors = (0.5j * _TRIAL_MODES) ** _orders(equations)[..., None]
    return np.asarray(((coefficients[:, None] * factors) @ waves).real)


def variational_matrix(equations: Equations, flat: Array, alpha: float) -> Array | None:
    """Return the matrix P, with the norm 1 and either sign, or None if the equations have no energy.

    The symmetry is tested at random states near the flat one.
    """
    random = np.random.default_rng(0)
    pairings = []
    for _ in range(_TRIALS):
        state, first, second = (_random_jet(equations, random) for _ in range(3))
        state *= _TRIAL_AMPLITUDE
        state[:, 0] += flat[:, None]
        slopes = equations.terms(state, alpha).slopes
        pairings.append(
            [
                np.einsum("in,jckn,ckn->ij", left[:, 0], slopes, right).ravel()
                for left, right in ((first, second), (second, first))
            ]
        )
    one_way, other_way = np.array(pairings).transpose(1, 0, 2)
    if not np.isfinite(pairings).all():
        return None
    asymmetries = (one_way - other_way) / np.abs(one_way).max()
    if equations.evolution.is_fourth_order:
        matrix = _ONLY_LAST_ROW
    else:
        matrix = np.linalg.svd(asymmetries).Vh[-1].reshape(2, 2)
        if abs(np.linalg.det(matrix)) < _LEAST_DETERMINANT:
            return None
    return matrix if np.abs(asymmetries @ matrix.ravel()).max() < _SYMMETRIC else None


def gradient_flow(equations: Equations, flat: Array, alpha: float) -> Equations | None:
    """Return the same steady equations with the M that makes them a gradient flow, if they have an energy."""
    matrix = variational_matrix(equations, flat, alpha)
    if matrix is None:
        return None
    return Equations(equations.evolution, equations.units, friction=np.asarray(np.linalg.pinv(matrix)))


def mean_energy(roll: Solution, flat: Array, matrix: Array) -> Array:
    """Return a roll's mean energy, less the flat state's, and its derivative in the period's logarithm."""
    nodes, weights = np.polynomial.legendre.leggauss(_PATH_NODES)
    deviation = roll.grid.jet(roll.values - flat)
    path = deviation[:, :, None] * ((nodes + 1) / 2)[:, None]
    stretching = -_orders(roll.equations)[..., None] * path.reshape(2, 3, -1)
    path[:, 0] += flat[:, None, None]
    terms = roll.equations.terms(path, roll.alpha)
    integrands = np.array([terms.rows, np.einsum("jckn,ckn->jn", terms.slopes, stretching)])
    along_path = integrands.reshape(2, 2, _PATH_NODES, -1)
    integrals = np.einsum("in,ij,ajtn,t->a", deviation[:, 0], matrix, along_path, weights / 2)
    return np.asarray(integrals / roll.grid.size)
