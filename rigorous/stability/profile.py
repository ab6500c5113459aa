"""The values of a proved state at given points, its flat state, and its decay (Lemma S3).

A *point* is (u, u', v, v') in the model's own variables, on the last axis of an array.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import (
    complex_of,
    complex_powers,
    conjugate,
    real_powers,
    times,
)
from snakeproof.rigorous.arithmetic.constants import elementary, geometric_suprema, rational
from snakeproof.rigorous.arithmetic.rounding import Bound, spans
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.space import Lattice
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.state import Half, StateToCount

_REVERSER = (1, -1, 1, -1)
_POINTS_AT_ONCE = 512
"""So many points are evaluated together, which limits the memory."""


def _slopes_of_orbit(half: Half) -> Bound:
    """Bound the derivative in t of the centre of each of the orbit's series, on [−1, 1].

    The derivative of a_0 + 2 Σ a_n T_n is b_0 + 2 Σ b_k T_k, where b_k sums 2n·a_n over n = k + 1, k + 3, ….
    """
    space = half.orbit.space
    n, k = np.indices((space.size, space.size))
    differentiation = np.where((n > k) & ((n - k) % 2 == 1), 2.0 * n, 0.0)
    derivative = half.orbit.centres @ Ball.exact(differentiation)
    return derivative.size() @ Bound.of(space.multiplicity)


def _on_orbit(half: Half, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at each x, if it lies between 0 and the true length."""
    t = Ball.exact(2.0) * x * elementary("reciprocal", half.length) - Ball.exact(1.0)
    # The series are summed at cos ϑ, for any ϑ, and the distance from there to t is paid for.
    angle = Ball.exact(np.arccos(np.clip(t.mid, -1, 1)))
    cos = elementary("cos", angle)
    sin = elementary("sin", angle)
    space = half.orbit.space
    chebyshev = complex_powers(complex_of(cos, sin), space.size)[:, 0]
    modes = half.orbit.centres * Ball.exact(space.multiplicity)
    values = chebyshev @ Ball(modes.mid.T, modes.rad.T)
    from_shift = (t - cos).size()[:, None] * _slopes_of_orbit(half)
    return values.widened(from_shift + half.orbit.errors)


def _level_ratio(half: Half) -> Fraction:
    """Return |level|/ν_T, which a standing condition of the state's proof keeps below 1."""
    return abs(Fraction(half.level)) / Fraction(half.manifold.weights.taylor)


def _speed_on_manifold(half: Half) -> Bound:
    """Bound |λ1|. On the cone, the derivative in x multiplies a mode of the order m by at most m times it."""
    return half.decay.size().modulus(half.spin.size())


def _on_manifold(half: Half, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at each x, if it is at least the true length."""
    elapsed = x - half.length
    angle = half.spin * elapsed
    turn = complex_of(elementary("cos", angle), elementary("sin", angle))
    phase = times(half.phase[None], turn)
    level = Ball.exact(half.level) * elementary("exp", half.decay * elapsed)

    # Re(c·z) = Re c·Re z − Im c·Im z, so each part of a mode meets that part of the conjugate power.
    space = half.manifold.space
    n, m, part = space.coordinates
    phase_powers = conjugate(complex_powers(phase, space.box[1]))
    level_powers = real_powers(level, space.box[0])[:, m]
    basis = phase_powers[:, part, n] * level_powers
    # The derivative of z^n in the angle is i·n·z^n, whose conjugate has the two parts exchanged.
    turned_basis = phase_powers[:, 1 - part, n].signed(1 - 2 * part) * level_powers

    modes = half.manifold.centres * Ball.exact(space.multiplicity)
    rate = half.decay * Ball.exact(m)
    frequency = half.spin * Ball.exact(n)
    largest_factor = geometric_suprema(_level_ratio(half), 1, [0])[0] * _speed_on_manifold(half)
    columns = []
    for component in range(2):
        error = half.manifold.errors[component]
        value = basis @ modes[component]
        slope = basis @ (rate * modes[component]) + turned_basis @ (frequency * modes[component])
        columns += [value.widened(error), slope.widened(largest_factor * error)]
    return Ball.stack(columns, axis=1)


def _along(half: Half, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at some x ≥ 0. Where it is open which formula holds, both are enclosed."""
    may_be_on_orbit = ~(x.lower() > half.length.upper())
    may_be_on_manifold = ~(x.upper() < half.length.lower())
    # Each point gets two enclosures, which are the same one if only one formula can hold there.
    mid = np.zeros((2, x.shape[0], 4))
    rad = np.zeros((2, x.shape[0], 4))
    if may_be_on_orbit.any():
        on_orbit = _on_orbit(half, x[may_be_on_orbit])
        mid[:, may_be_on_orbit] = on_orbit.mid
        rad[:, may_be_on_orbit] = on_orbit.rad
    if may_be_on_manifold.any():
        on_manifold = _on_manifold(half, x[may_be_on_manifold])
        mid[1, may_be_on_manifold] = on_manifold.mid
        rad[1, may_be_on_manifold] = on_manifold.rad
    mid[0, ~may_be_on_orbit] = mid[1, ~may_be_on_orbit]
    rad[0, ~may_be_on_orbit] = rad[1, ~may_be_on_orbit]
    return Ball(mid, rad).hull()


def _outward(half: Half, circle: Circle) -> Ball:
    """Enclose (p, p', q, q') at the nodes from the centre outward."""
    numbers = circle.node_numbers
    x = Ball.exact(numbers[numbers >= 0]) * circle.spacing
    return Ball.concatenate([_along(half, x[span]) for span in spans(x.shape[0], _POINTS_AT_ONCE)])


def _in_model_variables(state: StateToCount, points: Ball) -> Ball:
    """Return (u, u', v, v') for these (p, p', q, q')."""
    at_alpha = Evaluation(Balls(), {"alpha": rational(state.alpha)})
    u_offset = at_alpha(state.model.equilibrium[0]) + Ball.exact(state.origin[0])
    v_offset = at_alpha(state.model.equilibrium[1]) + Ball.exact(state.origin[1])
    shear = Ball.exact(state.shear)
    p, dp, q, dq = (points[..., k] for k in range(4))
    return Ball.stack([u_offset + p, dp, v_offset + q + shear * p, dq + shear * dp], axis=-1)


def _halves(state: StateToCount) -> list[Half]:
    """Return the right half, and the left one too unless a symmetry gives it."""
    if state.symmetry != "asymmetric":
        return [state.right]
    assert state.left is not None, "an asymmetric state has two halves"
    return [state.right, state.left]


def points_at_nodes(state: StateToCount, circle: Circle) -> Ball:
    """Enclose the state's point at each node of the circle's grid."""
    outward = [_outward(half, circle) for half in _halves(state)]
    right = outward[0]
    left = -right if state.symmetry == "odd" else outward[-1]
    left_inward = left[:0:-1].signed(_REVERSER)
    return _in_model_variables(state, Ball.concatenate([left_inward, right]))


def flat_point(state: StateToCount) -> Ball:
    """Enclose the point of the flat state, which is the mode (0, 0) of the stable manifold."""
    manifold = state.right.manifold
    zero = Ball.exact(0.0)
    if manifold.space.lattice == Lattice.POINTED_CONE:
        p = q = zero
    else:
        constants = manifold.centres[:, 0].widened(manifold.errors)
        p = constants[0]
        q = constants[1]
    return _in_model_variables(state, Ball.stack([p, zero, q, zero]))


def _deviation_of_half(half: Half, cut: float) -> Bound:
    """Bound how far (p, p', q, q') is from its limit, for all x ≥ `cut`. Only the orders m ≥ 1 count."""
    elapsed = Ball.exact(cut) - half.length
    require(elapsed.lower() >= 0, STAGE, "the potential is cut off before the end of the state's orbit")
    shrinkage = elementary("exp", half.decay * elapsed)
    space = half.manifold.space
    _, m, _ = space.coordinates
    level_powers = real_powers(Ball.exact(half.level) * shrinkage, space.box[0]).size()[m]
    terms = half.manifold.centres.size() * Bound.of(space.multiplicity) * level_powers

    # For m ≥ 1, the power m of the shrinkage is at most the shrinkage itself.
    error = half.manifold.errors * shrinkage.size()
    values = terms.where(m >= 1).sum(axis=1) + error
    slopes = terms @ Bound.of(m) + error * geometric_suprema(_level_ratio(half), 1, [0])[0]
    slopes = slopes * _speed_on_manifold(half)
    return Bound(np.stack([values.value, slopes.value], axis=1).ravel())


def deviation_beyond(state: StateToCount, cut: float) -> Bound:
    """Bound how far the state's point is from the flat state's, for all |x| ≥ `cut`."""
    by_half = np.array([_deviation_of_half(half, cut).value for half in _halves(state)])
    shear = state.shear
    to_model = [[1, 0, 0, 0], [0, 1, 0, 0], [shear, 0, 1, 0], [0, shear, 0, 1]]
    return Bound.of(to_model) @ Bound(by_half).max(axis=0)
