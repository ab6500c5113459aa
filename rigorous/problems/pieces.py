"""The rows of F for a front or a localized state, as expressions (section 3 of docs/mathematics.md).

The system is u'' = f1, v'' = f2. Each public function returns one piece of the zero problem: some unknowns,
and the rows that come with them. A solution is put together from three stretches:

    W, the roll's unstable manifold  →  a, the connecting orbit  →  P, the flat state's stable manifold

A row refers to a series through a `View`, which is the series with its modes multiplied by in or by m, or
through a `Reading`, which is the value of such a view at a point. `layout.py` explains the scalars.

The rows are cached by f1 and f2, which `judge` checks, and not by a `System` that merely compares equal.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from snakeproof.rigorous.contraction.problem import SINE, Family, Functional, Piece, Reading, View, factor_of
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import STATE, VELOCITIES, RightHandSides, System
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    EPSILON,
    ONE,
    ORBIT,
    PLATEAU,
    RIGHT,
    ROLL,
    FamilyKey,
    Layout,
    Manifold,
    Side,
    pairs_of,
)
from snakeproof.rigorous.sequences.space import Lattice, Space

_EPSILON_REACH_OF_POLYNOMIALS = 2.0**-16
_EPSILON_REACH_OF_FUNCTIONS = 2.0**-22
"""The bounds of a front hold for |ε| up to this times σ0².

Functions leave less room than polynomials. Theorem 28 cannot take an ε0 beyond this reach.
"""

_POSITIVE = 1
_NEGATIVE = -1
_NONZERO = 0
"""The signs that a piece can demand of a scalar, for a zero to mean what it should (Lemma 15)."""

_MAY_BE_REAL = "the flat state's eigenvalues may be real, which this method does not cover"

term = Expression.term


def _name_or_one(name: str) -> str | int:
    """Return a field of a `Manifold` as a `Family` takes it: the name of a scalar, or the number 1."""
    return 1 if name == ONE else name


def _scalar(name: str) -> Expression:
    """Return the scalar unknown with this name as an expression, or 1 if the name is ONE."""
    return factor_of(_name_or_one(name))


@lru_cache(maxsize=32)
def _invariance_rows(
    f: RightHandSides, manifold: Manifold
) -> tuple[tuple[Expression, ...], tuple[View, ...]]:
    """Return the nonlinear parts of the two rows that make a manifold invariant, and the views in them.

    On the manifold c, the derivative in x multiplies the mode (n, m) by e/speed, with e = m·rate +
    i n·frequency. So c'' = f(c, c') becomes e²·c − speed²·f(c, e·c/speed) = 0. The first term is the
    family's diagonal, and this returns the second.
    """
    rate = _scalar(manifold.rate)
    frequency = _scalar(manifold.frequency)
    speed = _scalar(manifold.speed)
    state = {}
    views = []
    for variable, block in zip(("u", "v"), manifold.blocks, strict=True):
        plain = View(block)
        times_m = View(block, m_power=1)
        times_in = View(block, n_power=1)
        views += [plain, times_m, times_in]
        times_exponent = rate * times_m.symbol + frequency * times_in.symbol
        state[variable] = plain.symbol
        state[f"d{variable}"] = times_exponent * speed.reciprocal()

    rows = tuple(-speed * speed * component.substituted(state) for component in f)
    used_names = {name for row in rows for name in row.variables}
    return rows, tuple(view for view in views if view.name in used_names)


@lru_cache(maxsize=32)
def meeting_rows(side: Side, level: float) -> Piece:
    """Return the phase and the five rows that put an end of a side's orbit on its manifold, at σ = `level`.

    The angle θ of that point is unknown, and is stored as the complex phase z = e^(iθ). The rows are

    - "circle": |z|² − 1, which keeps the phase on the unit circle;
    - "value", for u and for v: the manifold at (θ, level), less the orbit at its end;
    - "velocity", for u and for v: the same for the derivatives in x, times the manifold's speed.
    """
    manifold = side.tail
    rate = _scalar(manifold.rate)
    frequency = _scalar(manifold.frequency)
    speed = _scalar(manifold.speed)
    re, im = manifold.phase
    border = [(f"{manifold.name} circle", term(1, re, re) + term(1, im, im) - term(1))]
    readings = []
    for block, (position_block, velocity_block) in zip(manifold.blocks, pairs_of(side.orbit), strict=True):
        value = Reading(block, manifold.phase, level)
        times_m = Reading(block, manifold.phase, level, m_power=1)
        times_in = Reading(block, manifold.phase, level, n_power=1)
        position = Reading(position_block, manifold.end)
        velocity = Reading(velocity_block, manifold.end)
        readings += [value, times_m, times_in, position, velocity]
        times_exponent = rate * times_m.symbol + frequency * times_in.symbol
        border.append((f"{block} value", value.symbol - position.symbol))
        border.append((f"{block} velocity", times_exponent - speed * velocity.symbol))
    named_border = tuple((side.prefix + name, row) for name, row in border)
    return Piece(scalars=manifold.phase, border=named_border, readings=tuple(readings))


def _manifold_piece(
    f: RightHandSides,
    gauge: Gauge,
    layout: Layout,
    side: Side,
    scaling: Piece,
    mirror: str | None = None,
) -> Piece:
    """Return the whole piece of a manifold: its unknowns, its invariance, and its meeting with the orbit.

    `scaling` has what differs between the two manifolds: the rows that fix the scale of σ, the signs, and
    any parameter. `mirror` names the scalar ε, if the manifold has a mirror image (Lemma 27).
    """
    manifold = side.manifold
    space = layout.space(manifold)
    rows, views = _invariance_rows(f, manifold)
    family = Family(
        name=manifold.name,
        blocks=manifold.blocks,
        space=space,
        row_space=space,
        rate=_name_or_one(manifold.rate),
        frequency=_name_or_one(manifold.frequency),
        power=2,
        rows=rows,
        views=views,
        mirror=mirror,
    )
    meeting = meeting_rows(side, gauge.level(manifold))
    scalars = (manifold.rate, manifold.frequency, manifold.speed, *meeting.scalars)
    return replace(
        scaling,
        scalars=tuple(name for name in scalars if name != ONE),
        families=(family,),
        border=scaling.border + meeting.border,
        readings=scaling.readings + meeting.readings,
    )


def _bundle_functionals(gauge: Gauge) -> tuple[Functional, ...]:
    """Return for u and for v the sum Σ bundle_scale[n][part] · W[n, 1][part] over the order 1 of W."""
    functionals = []
    # `Connection.check` refuses a scale of the wrong shape.
    for block, modes in zip(ROLL.blocks, gauge.bundle_scale, strict=False):
        entries = []
        for n, parts in enumerate(modes):
            for part, entry in enumerate(parts):
                entries.append((n, 1, part, entry))
        functionals.append(Functional(block, tuple(entries)))
    return tuple(functionals)


def roll_manifold(system: System, gauge: Gauge, layout: Layout) -> Piece:
    """Return the piece of W, the roll's unstable manifold, with the unknowns λ, ω and the phase θ.

    For a front, the order 0 of W is the roll, and the order 1 is its unstable bundle. The row "bundle scale"
    fixes the size of that bundle, which the invariance leaves free.

    W has a mirror image of the size ε (Lemma 27). For a passage, ε is an unknown. For a front it is a
    parameter: it is 0, but the bounds also cover small values of it, for Theorem 28.
    """
    functionals = _bundle_functionals(gauge)
    scale_row = sum((functional.symbol for functional in functionals), term(-1))
    parameters: tuple[tuple[str, float], ...] = ()
    if EPSILON not in layout.scalars:
        share = _EPSILON_REACH_OF_POLYNOMIALS if system.is_polynomial else _EPSILON_REACH_OF_FUNCTIONS
        reach = share * gauge.sigma0 * gauge.sigma0
        parameters = ((EPSILON, reach),)
    scaling = Piece(
        border=(("bundle scale", scale_row),),
        readings=functionals,
        parameters=parameters,
        signs=(
            ("omega", _POSITIVE, "the roll's period might not be positive"),
            ("floquet", _POSITIVE, "the roll's Floquet exponent might not be positive"),
        ),
    )
    return _manifold_piece(system.f, gauge, layout, Side(ORBIT, ROLL, ROLL.phase), scaling, mirror=EPSILON)


def stable_manifold(f: RightHandSides, gauge: Gauge, layout: Layout, side: Side = RIGHT) -> Piece:
    """Return the piece of P, the flat state's stable manifold, with the unknowns λ1 and the phase φ.

    The order 1 of P is an eigenvector for the complex eigenvalue λ1 = decay + i·spin. The invariance leaves
    a complex factor of it free. The rows "eigenvector scale" and "eigenvector angle" fix that factor, as the
    real and the imaginary part of P_u[1, 1] − stable_scale.

    If the flat state is an unknown, it is the mode (0, 0) of P, and that mode's invariance row is f = 0.
    """
    manifold = side.manifold
    u_block = manifold.blocks[0]
    # An entry of a functional is (n, m, part, factor).
    real_part = Functional(u_block, ((1, 1, 0, 1.0),))
    imaginary_part = Functional(u_block, ((1, 1, 1, 1.0),))
    scaling = Piece(
        border=(
            (f"{side.prefix}eigenvector scale", real_part.symbol - term(gauge.stable_scale)),
            (f"{side.prefix}eigenvector angle", imaginary_part.symbol),
        ),
        readings=(real_part, imaginary_part),
        signs=(
            (manifold.rate, _NEGATIVE, "the flat state's stable eigenvalue might not have Re < 0"),
            (manifold.frequency, _NONZERO, _MAY_BE_REAL),
        ),
    )
    return _manifold_piece(f, gauge, layout, side, scaling)


@lru_cache(maxsize=32)
def _flow_rows(f: RightHandSides, key: FamilyKey) -> tuple[tuple[Expression, ...], tuple[View, ...]]:
    """Return the nonlinear parts of the four rows that make the orbit a solution, and the views in them.

    The orbit a = (u, u', v, v') has the length L in x, and is a function of t in [−1, 1]. So it must obey
    da/dt = (L/2)Ψ(a), where Ψ = (u', f1, v', f2). With t = cos θ, a Chebyshev series is a cosine series, and
    the equation reads da/dθ + (L/2) sin θ Ψ(a) = 0. The rows are twice that: 2in·a + (L/2)(2 sin θ)Ψ(a).
    The first term is the family's diagonal, and this returns the second.
    """
    views = tuple(View(block) for block in key.blocks)
    state = {name: view.symbol for name, view in zip(STATE, views, strict=True)}
    f1, f2 = f
    vector_field = (state["du"], f1.substituted(state), state["dv"], f2.substituted(state))
    factor = term(Fraction(1, 2), "length", SINE)
    return tuple(factor * component for component in vector_field), views


def orbit_family(f: RightHandSides, layout: Layout, key: FamilyKey) -> Family:
    """Return the four series of an orbit of the length L, with the rows that make it a solution.

    The unknowns are cosine series, and the rows are sine series, which have no mode n = 0. So the rows leave
    four numbers free, as the initial values of an ODE are. The rows at the orbit's two ends take those up.
    """
    rows, views = _flow_rows(f, key)
    return Family(
        name=key.name,
        blocks=key.blocks,
        space=layout.space(key),
        row_space=Space(Lattice.SINES, layout.widths[key][:1]),
        # These three make the diagonal 2in.
        rate=0,
        frequency=2,
        power=1,
        rows=rows,
        views=views,
    )


def orbit(f: RightHandSides, layout: Layout) -> Piece:
    """Return the piece of the connecting orbit a, with the parameter α and the length L as unknowns."""
    family = orbit_family(f, layout, ORBIT)
    signs = (("length", _POSITIVE, "the connecting orbit's length might not be positive"),)
    return Piece(scalars=("alpha", "length"), families=(family,), signs=signs)


@lru_cache(maxsize=8)
def passage(sigma0: float, sign: int, odd: bool = False) -> Piece:
    """Return the piece that makes the solution an even localized state, with the unknowns ε and ℓ (Lemma 27).

    Follow W back from the start of the orbit, through ℓ radians of θ. There σ = σ0·exp(−λℓ). The two rows
    say that the reverser fixes this point, which is then the centre of the state. `sign` is that of ε.

    - "passage size": ε − sign·σ0²·exp(−2λℓ), so that σ² = |ε| there.
    - "passage angle": with z for the phase at which the orbit starts, Im(z·e^(−iℓ)) if ε > 0, so that the
      angle there is a multiple of π. If ε < 0 it is Re(z·e^(−iℓ)), for an odd multiple of π/2.

    An `odd` state has ε > 0, and its centre at an odd multiple of π/2 (Lemma O2).
    """
    decay_of_square = term(-2, "floquet", PLATEAU).apply("exp")
    size_row = term(1, EPSILON) - term(sign * Fraction(sigma0) ** 2) * decay_of_square

    cos = term(1, PLATEAU).apply("cos")
    sin = term(1, PLATEAU).apply("sin")
    re = term(1, ROLL.phase[0])
    im = term(1, ROLL.phase[1])
    turned_re = re * cos + im * sin
    turned_im = im * cos - re * sin
    angle_row = turned_re if odd or sign < 0 else turned_im
    border = (("passage size", size_row), ("passage angle", angle_row))
    return Piece(scalars=(EPSILON, PLATEAU), border=border)


def symmetric_start() -> Piece:
    """Return the two rows u' = 0 and v' = 0 at the orbit's start, for a problem with no roll (Theorem 30).

    The reverser fixes such a point, so the solution is even about it.
    """
    readings = tuple(Reading(velocity_block, -1) for _, velocity_block in pairs_of(ORBIT))
    border = tuple((f"{reading.block} at the centre", reading.symbol) for reading in readings)
    return Piece(border=border, readings=readings)


def odd_start() -> Piece:
    """Return the two rows u = 0 and v = 0 at the orbit's start. An odd system's solution is odd about it."""
    readings = tuple(Reading(position_block, -1) for position_block, _ in pairs_of(ORBIT))
    border = tuple((f"{reading.block} at the centre", reading.symbol) for reading in readings)
    return Piece(border=border, readings=readings)


def joined_start(left_orbit: FamilyKey) -> Piece:
    """Return the four rows U⁺(0) = R U⁻(0), which join the orbit to that of the mirrored left half."""
    border = []
    readings = []
    for variable, right_block, left_block in zip(STATE, ORBIT.blocks, left_orbit.blocks, strict=True):
        right = Reading(right_block, -1)
        left = Reading(left_block, -1)
        readings += [right, left]
        mirrored_left = -left.symbol if variable in VELOCITIES else left.symbol
        border.append((f"{right_block} at the centre", right.symbol - mirrored_left))
    return Piece(border=tuple(border), readings=tuple(readings))


def fixed_parameter(value: Fraction) -> Piece:
    """Return the row α − value, which takes the place of the arclength row for one isolated solution."""
    return Piece(border=(("parameter", term(1, "alpha") - term(value)),))
