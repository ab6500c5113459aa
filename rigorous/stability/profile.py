"""The values of a proved state at given points, its flat state, and its decay (Lemma S3).

A *point* is (u, u', v, v') in the model's own variables, on the last axis of an array.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import (
    complex_of,
    complex_powers,
    conjugate,
    real_powers,
    times,
)
from snakeproof.rigorous.arithmetic.constants import elementary, geometric_suprema
from snakeproof.rigorous.arithmetic.rounding import Bound, spans
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.space import Lattice
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.state import Half, Plateau, Series, StateToCount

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
    """Enclose (p, p', q, q') at each x, if it lies between the true ends of the orbit."""
    t = Ball.exact(2.0) * (x - half.start) * elementary("reciprocal", half.length) - Ball.exact(1.0)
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


def _largest_order(manifold: Series, level: float) -> Bound:
    """Bound m·(|level|/ν_T)^m for all m. The state's proof has kept the ratio below 1."""
    return geometric_suprema(abs(Fraction(level)) / Fraction(manifold.weights.taylor), 1, [0])[0]


def _speed_on_manifold(half: Half) -> Bound:
    """Bound |λ1|. On the cone, the derivative in x multiplies a mode of the order m by at most m times it."""
    return half.decay.size().modulus(half.spin.size())


def _turned(phase: Ball, angles: Ball) -> Ball:
    """Enclose phase·exp(i·angle) for each angle."""
    return times(phase[None], complex_of(elementary("cos", angles), elementary("sin", angles)))


def _sums(manifold: Series, phase: Ball, level: Ball, rate: Ball, frequency: Ball, first_order: int) -> Ball:
    """Enclose the centres of a manifold's series from an order on, as (p, p', q, q').

    Along x the level grows at the `rate`, and the phase turns at the `frequency`.
    """
    # Re(c·z) = Re c·Re z − Im c·Im z, so each part of a mode meets that part of the conjugate power.
    space = manifold.space
    n, m, part = space.coordinates
    phase_powers = conjugate(complex_powers(phase, space.box[1]))
    level_powers = real_powers(level, space.box[0])[:, m]
    basis = phase_powers[:, part, n] * level_powers
    # The derivative of z^n in the angle is i·n·z^n, whose conjugate has the two parts exchanged.
    turned_basis = phase_powers[:, 1 - part, n].signed(1 - 2 * part) * level_powers

    columns = []
    for component in range(2):
        modes = manifold.centres[component].signed(m >= first_order) * Ball.exact(space.multiplicity)
        slope = basis @ (rate * Ball.exact(m) * modes) + turned_basis @ (frequency * Ball.exact(n) * modes)
        columns += [basis @ modes, slope]
    return Ball.stack(columns, axis=1)


def _interleaved(values: Bound, slopes: Bound) -> Bound:
    """Return bounds of (p, p', q, q') from those of (p, q) and of (p', q')."""
    return Bound(np.stack([values.value, slopes.value], axis=1).ravel())


def _on_manifold(half: Half, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at each x, if it lies beyond the true end of the orbit."""
    elapsed = x - half.end
    phase = _turned(half.phase, half.spin * elapsed)
    level = Ball.exact(half.level) * elementary("exp", half.decay * elapsed)
    errors = half.manifold.errors
    slope_errors = errors * _largest_order(half.manifold, half.level) * _speed_on_manifold(half)
    return _sums(half.manifold, phase, level, half.decay, half.spin, 0).widened(
        _interleaved(errors, slope_errors)
    )


def _on_plateau(plateau: Plateau, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at each x, if it lies between 0 and the true end of the plateau."""
    manifold = plateau.manifold
    elapsed = x - plateau.length
    phase = _turned(plateau.phase, plateau.frequency * elapsed)
    level = Ball.exact(plateau.level) * elementary("exp", plateau.rate * elapsed)
    direct = _sums(manifold, phase, level, plateau.rate, plateau.frequency, 0)
    # The mirror image is the orders from 1 on, at the conjugate phase and the level ε/σ.
    mirrored_level = Ball.exact(plateau.sign * plateau.level) * elementary(
        "exp", -plateau.rate * (x + plateau.length)
    )
    mirrored = _sums(manifold, conjugate(phase), mirrored_level, -plateau.rate, -plateau.frequency, 1)

    errors = Bound.of(2.0) * manifold.errors
    largest_index = geometric_suprema(1 / Fraction(manifold.weights.fourier), 1, [0])[0]
    largest_factor = (
        plateau.rate.size() * _largest_order(manifold, plateau.level)
        + plateau.frequency.size() * largest_index
    )
    return (direct + mirrored).widened(_interleaved(errors, errors * largest_factor))


def _along(half: Half, x: Ball) -> Ball:
    """Enclose (p, p', q, q') at some x ≥ 0. Each formula that may hold at a point is enclosed."""
    is_before_start = x.upper() < half.start.lower()
    is_after_start = x.lower() > half.start.upper()
    is_before_end = x.upper() < half.end.lower()
    is_after_end = x.lower() > half.end.upper()
    formulas = [
        (~is_before_start & ~is_after_end, partial(_on_orbit, half)),
        (~is_before_end, partial(_on_manifold, half)),
    ]
    if half.plateau is not None:
        formulas.append((~is_after_start, partial(_on_plateau, half.plateau)))

    lower = np.full((x.shape[0], 4), np.inf)
    upper = -lower
    for may_hold, formula in formulas:
        if may_hold.any():
            points = formula(x[may_hold])
            lower[may_hold] = np.minimum(lower[may_hold], points.lower())
            upper[may_hold] = np.maximum(upper[may_hold], points.upper())
    return Ball.exact(np.stack([lower, upper])).hull()


def _outward(half: Half, circle: Circle) -> Ball:
    """Enclose (p, p', q, q') at the nodes from the centre outward."""
    numbers = circle.node_numbers
    x = Ball.exact(numbers[numbers >= 0]) * circle.spacing
    return Ball.concatenate([_along(half, x[span]) for span in spans(x.shape[0], _POINTS_AT_ONCE)])


def _in_model_variables(state: StateToCount, points: Ball) -> Ball:
    """Return (u, u', v, v') for these (p, p', q, q')."""
    at_alpha = Evaluation(Balls(), {"alpha": state.parameter})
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
    elapsed = Ball.exact(cut) - half.end
    require(elapsed.lower() >= 0, STAGE, "the potential is cut off before the end of the state's orbit")
    shrinkage = elementary("exp", half.decay * elapsed)
    space = half.manifold.space
    _, m, _ = space.coordinates
    level_powers = real_powers(Ball.exact(half.level) * shrinkage, space.box[0]).size()[m]
    terms = half.manifold.centres.size() * Bound.of(space.multiplicity) * level_powers

    # For m ≥ 1, the power m of the shrinkage is at most the shrinkage itself.
    error = half.manifold.errors * shrinkage.size()
    values = terms.where(m >= 1).sum(axis=1) + error
    slopes = terms @ Bound.of(m) + error * _largest_order(half.manifold, half.level)
    return _interleaved(values, slopes * _speed_on_manifold(half))


def deviation_beyond(state: StateToCount, cut: float) -> Bound:
    """Bound how far the state's point is from the flat state's, for all |x| ≥ `cut`."""
    by_half = np.array([_deviation_of_half(half, cut).value for half in _halves(state)])
    shear = state.shear
    to_model = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [shear, 0, 1, 0], [0, shear, 0, 1]])
    return Bound.of(to_model) @ Bound(by_half).max(axis=0)
