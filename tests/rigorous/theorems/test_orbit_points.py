"""Lemma 26: the rows of a profile hold every orbit of the tube."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error
from tests.rigorous.exact import assert_encloses, exact, from_arb
from tests.rigorous.loops import RADII, tube_of
from tests.truth.cases import LAYOUT, NO_FORCE
from tests.truth.naive import BLOCKS, ORBIT, interpolate, precise

TIMES = np.array([-1, -0.7, 0, 0.123, 0.999999, 1])
NODES = {
    (block, n, 0): np.cos([k + n, k * n + 1, 2 * k - n]) for k, block in enumerate(ORBIT) for n in range(4)
}
NODES |= {"length": np.array([2.0, 3.0, 5.0])}
FLAT = {("stable_u", 0, 0): np.array([0.3, 0.2, 0.4]), ("stable_v", 0, 0): np.array([-1.0, 0.0, 0.5])}


def on_grid(x):
    """The point −cos(πi/2⁴⁴) next to x."""
    return -arb.cos_pi_fmpq(fmpq(round(np.arccos(-x) / np.pi * 2**44), 2**44))


def true_rows(nodes, s, shifts):
    """x, p, p', q and q', and then the flat state, with the first coordinate of each block shifted."""
    with precise():
        at = dict(zip(nodes, interpolate(np.transpose([*nodes.values()]), on_grid(s)), strict=True))
        first = {name: at.get((name, 0, 0), at.get(name, arb(0))) + shifts[name] for name in BLOCKS}
        rows = [
            [
                (t + 1) / 2 * first["length"],
                *(first[b] + sum(2 * at[b, n, 0] * t.chebyshev_t(n) for n in (1, 2, 3)) for b in ORBIT),
                first["stable_u"],
                first["stable_v"],
            ]
            for t in map(on_grid, TIMES)
        ]
        return np.array([[*map(from_arb, row)] for row in rows])


@pytest.mark.parametrize("error", [1e-3, 1e-18])
@pytest.mark.parametrize("free_flat", [False, True])
@pytest.mark.parametrize("s", [-1.0, 0.37])
def test_the_rows_hold_the_orbits_at_the_edge_of_the_tube(s, free_flat, error):
    """Each block has another error. With the smaller ones, only the rounding is left."""
    errors = {name: error * (1 + k) for k, name in enumerate(BLOCKS)}
    radii = replace(RADII, mu=tuple(RADII.r0 / one for one in errors.values()))
    nodes, shear = NODES | (FLAT if free_flat else {}), Fraction(-0.7)
    layout, system = replace(LAYOUT, free_flat=free_flat), replace(NO_FORCE, shear=-0.7, origin=(5.0, 6.0))
    orbit = Orbit(replace(tube_of(nodes, layout=layout, system=system), radii=radii), s)
    signs = dict.fromkeys(["orbit_v", "orbit_dv", "stable_u"], -1)
    for side in (-0.999, 0.999):
        shifts = {name: side * signs.get(name, 1) * one for name, one in errors.items()}
        x, p, dp, q, dq, flat_p, flat_q = true_rows(nodes, s, shifts).T
        assert_encloses(orbit.rows(TIMES), np.array([x, p, dp, q, dq]).T, 17 * error + 1e-13)
        p, q = (p - flat_p, q - flat_q) if free_flat else (p, q)
        truth = np.array([x, p, dp, q + shear * p, dq + shear * dp]).T
        assert_encloses(orbit.deviations(TIMES), truth, 55 * error + 1e-13)


@pytest.mark.parametrize("width", [0, 1e-3])
def test_the_printed_error_covers_the_decimals(width):
    random = np.random.default_rng(0)
    values = Ball(random.normal(size=(50, 3)) * [1e-5, 1, 1e9], width * random.random((50, 3)))
    printed = np.array([[Fraction(repr(x)) for x in row] for row in values.mid.tolist()])
    error = printed_error(values).value
    assert (abs(printed - exact(values.mid)) + exact(values.rad) <= exact(error)).all()
    assert (error <= width + 3e-16 * np.abs(values.mid).max(axis=0)).all()
