"""The eigenvalues of a flat state, and how fast they change with the parameter.

A reversible f is even in (u', v'), so about a flat state U'' = G U, with the gradient G = ∂f/∂(u, v). The
flat state's four eigenvalues λ are the square roots of the two eigenvalues of G. They form a saddle-focus,
λ = ±a ± ib, exactly when those of G are not real.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.field.at_rest import gradients_at, jet, solve_2x2
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.equations.system import System


def discriminant(gradient: Array) -> Array:
    """Return trace² − 4 det of the gradients on the last two axes. It is negative just at a saddle-focus."""
    (a, b), (c, d) = np.moveaxis(gradient, (-2, -1), (0, 1))
    return np.asarray((a - d) ** 2 + 4 * b * c)


def are_saddle_foci(system: System, points: Array) -> Mask:
    """Return for each flat state, given as a row u, v, alpha, whether it is a saddle-focus."""
    return discriminant(gradients_at(system, points)) < 0


def eigenvalue_kind(gradient: Array) -> str:
    """Return what the eigenvalues λ of a flat state with this gradient are, in words for the user.

    >>> eigenvalue_kind(np.array([[0.0, 1.0], [-2.0, -2.0]]))
    'complex'
    >>> eigenvalue_kind(np.diag([1.0, 4.0])), eigenvalue_kind(np.diag([1.0, -4.0]))
    ('real', 'not all hyperbolic')
    """
    if discriminant(gradient) < 0:
        return "complex"
    if np.linalg.det(gradient) > 0 and np.trace(gradient) > 0:
        return "real"
    return "not all hyperbolic"


@dataclass(frozen=True)
class Linearisation:
    """The gradient at a flat state, and how both move along the branch of flat states."""

    gradient: Array
    """G = ∂f/∂(u, v)."""
    state_rate: Array
    """d(u, v)/d alpha."""
    gradient_rate: Array
    """dG/d alpha, which includes the effect of the moving state."""

    @staticmethod
    @np.errstate(all="ignore")
    def at(system: System, point: Array) -> Linearisation:
        """Return the linearisation at the flat state u, v, alpha, by the implicit function theorem."""
        _, slopes, curvatures = jet(system, 2, point)
        gradient = slopes[:, :2]
        alpha_slope = slopes[:, 2]
        # A state on which alpha has no effect stays where it is, even if the gradient is singular.
        state_rate = -solve_2x2(gradient, alpha_slope) if alpha_slope.any() else np.zeros(2)
        tangent = np.append(state_rate, 1.0)
        return Linearisation(gradient, state_rate, curvatures[:, :2] @ tangent)

    @property
    def tangent(self) -> Array:
        """The derivative of the point u, v, alpha along the branch."""
        return np.append(self.state_rate, 1.0)

    @property
    @np.errstate(all="ignore")
    def eigenvalue_speed(self) -> float:
        """The relative change of the eigenvalues for a unit change of the parameter.

        It is measured on the determinant and the trace of G, which are of the sizes |λ|⁴ and |λ|². Unlike
        the eigenvalues themselves, those stay smooth where two eigenvalues collide.
        """
        (a, b), (c, d) = self.gradient
        (da, db), (dc, dd) = self.gradient_rate
        determinant_size = abs(a * d - b * c)
        determinant_rate = abs(da * d + a * dd - db * c - b * dc)
        trace_rate = abs(da + dd)
        return float(determinant_rate / determinant_size + trace_rate / np.sqrt(determinant_size))
