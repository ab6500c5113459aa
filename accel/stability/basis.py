"""Choosing the variables of a count, so that it does not depend on the units of a model's two components."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_continuous_lyapunov
from scipy.optimize import minimize

from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.stability.linearisation import SAME_BASIS, Basis

_LOG_SCALES = np.arange(-40, 40.25, 0.25)
_MOST_POINTS = 100
"""The coefficients are compared at about so many points of the state."""


def _change(place: Array) -> Array:
    """Return the matrix T for a place of the search, which is its shear and the logarithm of its scale."""
    return np.array([[1.0, place[0]], [0.0, np.exp(place[1])]])


def _cost(place: Array, diffusion: Array, reactions: Array) -> float:
    """Return the logarithm of about the square of the highest wavenumber that the count would diagonalise."""
    change = _change(place)
    inverse = np.linalg.inv(change)
    diffusion = inverse @ diffusion @ change
    damping = np.linalg.eigvalsh(diffusion + diffusion.T)[0] / 2
    if not damping > 0:
        return np.inf
    skew = abs(diffusion[0, 1] - diffusion[1, 0]) / 2
    reaction = np.linalg.norm(inverse @ reactions @ change, axis=(1, 2)).max()
    return float(np.log(reaction / damping) + np.log1p(skew / damping) / 2)


def _dissipative_place(diffusion: Array) -> Array:
    """Return a place at which the diffusion matrix has a positive definite symmetric part."""
    # With D X + X Dᵀ = I, any T with T Tᵀ proportional to X will do.
    gram = solve_continuous_lyapunov(diffusion, np.eye(2))
    root_of_determinant = np.sqrt(np.linalg.det(gram))
    return np.array([gram[0, 1] / root_of_determinant, np.log(gram[1, 1] / root_of_determinant)])


def balanced_basis(diffusion: Array, reactions: Array) -> Basis:
    """Return variables in which u_t = D·u_xx + B(x)·u has a small B, and a D that damps in every direction.

    `reactions` holds B at points along the state. If no variables make D damp, those given are kept.
    """
    if not (np.linalg.eigvals(diffusion).real > 0).all():
        return SAME_BASIS
    reactions = reactions[:: len(reactions) // _MOST_POINTS + 1]
    starts = [_dissipative_place(diffusion), *(np.array([0.0, scale]) for scale in _LOG_SCALES)]
    start = min(starts, key=lambda place: _cost(place, diffusion, reactions))
    simplex = start + 0.1 * np.eye(3, 2)
    best = minimize(
        _cost,
        start,
        args=(diffusion, reactions),
        method="Nelder-Mead",
        tol=0.01,
        options={"initial_simplex": simplex},
    ).x
    return float(best[0]), float(np.exp(best[1]))
