"""Turning a profile on a grid into an approximate zero of the F that the proof of a state is about.

1. The proof's variables get their origin near the flat state, and a shear if that helps.
2. The flat state's stable manifold grows from its eigenvector.
3. Each tail of the profile crosses the edge of that manifold once. The centre of an asymmetric state is put
   midway between the two crossings, and the profile between them gives the Chebyshev orbits.
4. Newton's method solves for all of it at once.

The numbers in this module are empirical.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from snakeproof.accel.field.first_integral import find_first_integral
from snakeproof.accel.field.vector_field import Field, value_of
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.coordinates import shear_at, short_origin
from snakeproof.accel.points.facts import FAMILY_FACTS
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.profile import Profile
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.whole_line import WholeState, named_equilibrium
from snakeproof.accel.search.first_front import TRACING, stable_manifold
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import SPEED, System
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.problems.layout import (
    DRIFTING_STATE,
    LEFT_ORBIT,
    LEFT_STABLE,
    ODD_STATE,
    ORBIT,
    SINGLE_STATE,
    STABLE,
    STANDING_STATE,
    Kind,
    Layout,
)
from snakeproof.rigorous.theorems.proved_state import STAGE

Rows = Callable[[Array], Array]
"""A function that gives the rows u, u', v, v' at any positions."""

_SPLINE_DEGREE = 5
_EDGE_SAMPLES = 2048
_SAMPLES_A_POINT = 8
"""So many points of the manifold's edge, and of the profile for each of its own, are compared."""
_SIGNIFICANT_MODE = 1e-5
"""An orbit's first truncation keeps the Chebyshev modes of u and v above this share of their largest."""
_FEWEST_ORBIT_MODES = 24


def state_near(model: Model, alpha: Fraction, profile: Profile) -> WholeState:
    """Return the state at `alpha` that Newton's method finds near the profile, or raise NotProved."""
    system = _frame(model, float(alpha), profile)
    field = Field(system, float(alpha))
    cause = f"at {value_of(system, field.alpha)} the flat state is no saddle-focus, and the proof needs one"
    require(field.is_saddle_focus, STAGE, cause)
    rows = _rows_of(profile, system, named_equilibrium(model, field.alpha))
    try:
        tail = WholeState.of_even(_as_half(stable_manifold(field)))
        if profile.symmetry == "asymmetric":
            guess = _asymmetric_guess(
                _unsolved_asymmetric(model, alpha, tail, profile), tail, rows, profile.x
            )
        else:
            guess = _symmetric_guess(tail, rows, profile)
        state, _ = resolve(guess, guess.at_alpha, TRACING)
    except Diverged:
        raise NotProved(STAGE, "Newton's method finds no state near the profile") from None
    shift_in_radians = abs((state["length"] - guess["length"]) * state["spin"])
    require(shift_in_radians < 1, STAGE, "Newton's method leads from the profile to some other state")
    return state


def _frame(model: Model, alpha: float, profile: Profile) -> System:
    """Return the model's system in the variables that suit this state."""
    flat = profile.flat - named_equilibrium(model, alpha)
    system = replace(model.system, origin=short_origin(flat, np.ptp(profile.values, axis=1)))
    return replace(system, shear=shear_at(system, alpha))


def _rows_of(profile: Profile, system: System, equilibrium: Array) -> Rows:
    """Return the profile as a smooth function, in the variables of the system."""
    values = profile.values - (equilibrium + system.origin)[:, None]
    values[1] -= system.shear * values[0]
    spline = make_interp_spline(profile.x, values, k=_SPLINE_DEGREE, axis=1)

    def rows(x: Array) -> Array:
        return np.stack([spline(x), spline(x, 1)], axis=1).reshape(4, -1)

    return rows


def _mirrored(rows: Rows) -> Rows:
    """Return R U(−x) for the function U."""
    return lambda x: rows(-x) * np.array([[1], [-1], [1], [-1]])


def _as_half(manifold: Front) -> Front:
    """Return a front of which only the stable manifold is solved, without its placeholder for a roll."""
    return manifold.in_layout(manifold.layout.as_kind(SINGLE_STATE))


def _crossing(tail: Front, rows: Rows, grid: Array) -> tuple[float, complex]:
    """Return the x and the phase at which a function on this grid crosses the edge of the stable manifold."""
    angles = np.linspace(0, 2 * np.pi, _EDGE_SAMPLES)
    edge = tail.on_manifold(STABLE, angles, np.full_like(angles, tail.gauge.stable_level))
    sizes = np.ptp(edge, axis=1, keepdims=True)
    places = np.linspace(grid[0], grid[-1], _SAMPLES_A_POINT * len(grid))
    distances, nearest_places = KDTree((rows(places) / sizes).T).query((edge / sizes).T)
    best = np.argmin(distances)
    return float(places[np.asarray(nearest_places)[best]]), complex(np.exp(1j * angles[best]))


def _half(tail: Front, rows: Rows, centre: float, length: float, phase: complex) -> Front:
    """Return the half that follows the function from `centre` for this length, and then the manifold."""
    require(length > 0, STAGE, "the profile does not reach out of the flat state's local manifold")
    most_modes = FAMILY_FACTS[ORBIT].largest_box[1] - 1
    half = tail.with_scalars({"length": length}).with_phase(STABLE, phase)
    half = half.in_layout(half.layout.with_widths({ORBIT: (most_modes,)}))
    half = half.with_orbit(lambda times: rows(centre + times))
    sizes = np.abs(half.series(ORBIT)[::2, 0, most_modes:])
    is_significant = (sizes > _SIGNIFICANT_MODE * sizes.max(axis=1, keepdims=True)).any(axis=0)
    modes = max(int(np.flatnonzero(is_significant).max(initial=0)), _FEWEST_ORBIT_MODES)
    return half.in_layout(half.layout.with_widths({ORBIT: (modes,)}))


def _symmetric_guess(tail: WholeState, rows: Rows, profile: Profile) -> WholeState:
    """Return the guess of an even or an odd state."""
    length, phase = _crossing(tail, rows, profile.x[profile.x > 0])
    half = _half(tail, rows, 0.0, length, phase)
    kind = ODD_STATE if profile.symmetry == "odd" else SINGLE_STATE
    return WholeState(half.system, half.gauge, half.layout.as_kind(kind), half.x)


def _asymmetric_guess(unsolved: WholeState, tail: WholeState, rows: Rows, grid: Array) -> WholeState:
    """Return the guess of an asymmetric state, given one with the right kind of unknowns."""
    mirrored_rows = _mirrored(rows)
    right_end, right_phase = _crossing(tail, rows, grid)
    mirrored_end, left_phase = _crossing(tail, mirrored_rows, -grid[::-1])
    centre = (right_end - mirrored_end) / 2
    length = (right_end + mirrored_end) / 2
    right, left = unsolved.problem.sides
    guess = unsolved.with_half(right, _half(tail, rows, centre, length, right_phase))
    return guess.with_half(left, _half(tail, mirrored_rows, -centre, length, left_phase))


def _unsolved_asymmetric(model: Model, alpha: Fraction, tail: WholeState, profile: Profile) -> WholeState:
    """Return the unknowns of a standing state if there is a first integral, and else of a drifting one."""

    def blank(kind: Kind) -> WholeState:
        widths = tail.layout.widths
        both_sides = {**widths, LEFT_ORBIT: widths[ORBIT], LEFT_STABLE: widths[STABLE]}
        return tail.in_layout(Layout.of(kind, both_sides, free_flat=tail.layout.free_flat))

    first_integral = find_first_integral(tail.system, alpha)
    if first_integral is not None:
        return replace(blank(STANDING_STATE), first_integral=first_integral)
    try:
        travelling = travelling_equations(model)
    except NotProved as failure:
        cause = f"no first integral was found, so an asymmetric state may drift, and {failure.cause}"
        raise NotProved(STAGE, cause) from None
    return replace(blank(DRIFTING_STATE), travelling=travelling).with_scalars({SPEED: profile.speed})
