"""The pieces of a front or a localized state. Each states its rows as expressions (section 3)."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from snakeproof.rigorous.contraction.problem import SINE, Family, Functional, Piece, Reading, View, factor_of
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import STATE, System
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    EPSILON,
    ONE,
    ORBIT,
    ORBIT_PAIRS,
    PLATEAU,
    ROLL,
    STABLE,
    Layout,
    Manifold,
)
from snakeproof.rigorous.sequences.space import Lattice, Space

Pair = tuple[Expression, Expression]
"""The rows are cached by `System.f` itself, which is what `judge` checks, and not by an equal system."""
_EPSILON_REACH = {True: 2.0**-16, False: 2.0**-22}
"""The bounds of a front hold for |ε| up to this times σ0². Functions leave less room than polynomials."""
term = Expression.term


def _scalar(name: str) -> str | int:
    return 1 if name == ONE else name


def _motion(manifold: Manifold) -> list[Expression]:
    return [factor_of(_scalar(name)) for name in (manifold.rate, manifold.frequency, manifold.speed)]


@lru_cache(maxsize=32)
def _invariance(f: Pair, manifold: Manifold) -> tuple[tuple[Expression, ...], tuple[View, ...]]:
    """−speed² f(c, e·c/speed), which the diagonal e² completes."""
    (rate, frequency, speed), values, views = _motion(manifold), {}, []
    for name, block in zip("uv", manifold.blocks, strict=True):
        views += [plain := View(block), by_m := View(block, m_power=1), by_n := View(block, n_power=1)]
        values[name] = plain.symbol
        values[f"d{name}"] = (rate * by_m.symbol + frequency * by_n.symbol) * speed.reciprocal()
    rows = tuple(-speed * speed * one.substituted(values) for one in f)
    return rows, tuple(view for view in views if any(view.name in row.variables for row in rows))


@lru_cache(maxsize=32)
def _meeting(manifold: Manifold, level: float) -> Piece:
    """The orbit's end lies on the manifold, at a phase on the unit circle."""
    (rate, frequency, speed), (re, im) = _motion(manifold), manifold.phase
    border, readings = [(f"{manifold.name} circle", term(1, re, re) + term(1, im, im) - term(1))], []
    for block, partners in zip(manifold.blocks, ORBIT_PAIRS, strict=True):
        readings += [Reading(block, manifold.phase, level, *powers) for powers in ((0, 0), (0, 1), (1, 0))]
        readings += [Reading(partner, manifold.end) for partner in partners]
        value, by_m, by_n, position, velocity = (reading.symbol for reading in readings[-5:])
        border.append((f"{block} value", value - position))
        border.append((f"{block} velocity", rate * by_m + frequency * by_n - speed * velocity))
    return Piece(border=tuple(border), readings=tuple(readings))


def _manifold(
    system: System, manifold: Manifold, level: float, space: Space, own: Piece, mirror: str | None = None
) -> Piece:
    """`own` has the rows that scale the manifold."""
    exponent, meeting = (_scalar(manifold.rate), _scalar(manifold.frequency), 2), _meeting(manifold, level)
    family = Family(
        manifold.name, manifold.blocks, space, space, *exponent, *_invariance(system.f, manifold), mirror
    )
    scalars = (manifold.rate, manifold.frequency, manifold.speed, *manifold.phase)
    return replace(
        own,
        scalars=tuple(name for name in scalars if name != ONE),
        families=(family,),
        border=own.border + meeting.border,
        readings=own.readings + meeting.readings,
    )


def roll_manifold(system: System, gauge: Gauge, layout: Layout) -> Piece:
    """W. For a front, ε is a parameter."""
    scales = tuple(
        Functional(
            block,
            tuple((n, 1, part, entry) for n, pair in enumerate(modes) for part, entry in enumerate(pair)),
        )
        for block, modes in zip(ROLL.blocks, gauge.bundle_scale, strict=False)
    )
    reach = _EPSILON_REACH[system.is_polynomial]
    own = Piece(
        border=(("bundle scale", sum((scale.symbol for scale in scales), term(-1))),),
        readings=scales,
        parameters=() if EPSILON in layout.scalars else ((EPSILON, reach * gauge.sigma0 * gauge.sigma0),),
        signs=(
            ("omega", 1, "the roll's period may not be positive"),
            ("floquet", 1, "the roll's Floquet exponent may not be positive"),
        ),
    )
    return _manifold(system, ROLL, gauge.sigma0, layout.space(ROLL), own, EPSILON)


def stable_manifold(system: System, gauge: Gauge, layout: Layout) -> Piece:
    """P. Where the flat state is free, its row is that of the mode (0, 0)."""
    re, im = (Functional(STABLE.blocks[0], ((1, 1, part, 1.0),)) for part in (0, 1))
    own = Piece(
        border=(
            ("eigenvector scale", re.symbol - term(gauge.stable_scale)),
            ("eigenvector angle", im.symbol),
        ),
        readings=(re, im),
        signs=(
            ("decay", -1, "the flat state's stable eigenvalue may not have Re < 0"),
            ("spin", 0, "the flat state's eigenvalues may be real, which this method does not cover"),
        ),
    )
    return _manifold(system, STABLE, gauge.stable_level, layout.space(STABLE), own)


@lru_cache(maxsize=32)
def _flow(f: Pair) -> tuple[tuple[Expression, ...], tuple[View, ...]]:
    """With t = cos θ, a' = (L/2)Ψ(a) reads da/dθ + (L/2) sin θ Ψ(a) = 0. The rows are twice that."""
    views = tuple(map(View, ORBIT.blocks))
    values = {name: view.symbol for name, view in zip(STATE, views, strict=True)}
    field = values["du"], f[0].substituted(values), values["dv"], f[1].substituted(values)
    return tuple(term(Fraction(1, 2), "length", SINE) * component for component in field), views


def orbit(system: System, layout: Layout) -> Piece:
    """a, whose rows leave four numbers free."""
    spaces = layout.space(ORBIT), Space(Lattice.SINES, (layout.orbit_modes,))
    family = Family(ORBIT.name, ORBIT.blocks, *spaces, 0, 2, 1, *_flow(system.f))
    signs = (("length", 1, "the connecting orbit's length may not be positive"),)
    return Piece(("alpha", "length"), (family,), signs=signs)


@lru_cache(maxsize=8)
def passage(sigma0: float, sign: int) -> Piece:
    """ℓ radians before its end on W, the orbit is at a point that the reverser fixes (Lemma 27)."""
    cos, sin = (term(1, PLATEAU).apply(name) for name in ("cos", "sin"))
    re, im = (term(1, name) for name in ROLL.phase)
    size = term(1, EPSILON) - term(sign * Fraction(sigma0) ** 2) * term(-2, "floquet", PLATEAU).apply("exp")
    angle = im * cos - re * sin if sign > 0 else re * cos + im * sin
    return Piece((EPSILON, PLATEAU), border=(("passage size", size), ("passage angle", angle)))


def symmetric_start() -> Piece:
    """The orbit starts with u' = v' = 0."""
    readings = tuple(Reading(velocity, -1) for _, velocity in ORBIT_PAIRS)
    return Piece(
        border=tuple((f"{one.block} at the centre", one.symbol) for one in readings), readings=readings
    )


def fixed_parameter(value: Fraction) -> Piece:
    return Piece(border=(("parameter", term(1, "alpha") - term(value)),))
