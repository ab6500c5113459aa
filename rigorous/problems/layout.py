"""The unknowns of a front or a localized state, with their truncations and weights.

A block is one named unknown, a real scalar or a series. A family is a set of series that share a truncation
and a norm. Section 2 of docs/mathematics.md has the table of the blocks.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

from snakeproof.rigorous.equations.system import SPEED
from snakeproof.rigorous.sequences.space import POINT, Blocks, Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights

ONE = "one"
"""Stands for the constant 1 in a field of `Manifold`, in place of the name of an unknown."""


@dataclass(frozen=True)
class FamilyKey:
    """The name of a family, and the names of its series. A `Layout` keys its widths by this."""

    name: str
    blocks: tuple[str, ...]


@dataclass(frozen=True)
class Manifold(FamilyKey):
    """A local invariant manifold, with one series c(θ, σ) = Σ c[n, m] e^(inθ) σ^m for u and one for v.

    Along a solution on it, θ grows at the rate frequency/speed, and σ grows like exp(x·rate/speed). So the
    derivative in x multiplies the mode (n, m) by e/speed, where e = m·rate + i n·frequency.

    `rate`, `frequency` and `speed` each name a scalar unknown, or are ONE.
    """

    rate: str
    frequency: str
    speed: str
    phase: tuple[str, str]
    """The names of the real and the imaginary part of e^(iθ), at the point where the orbit meets it."""
    end: int
    """The end of the orbit's interval [−1, 1] that lies on this manifold."""


ROLL = Manifold(
    name="roll",
    blocks=("roll_u", "roll_v"),
    rate="floquet",
    frequency=ONE,
    speed="omega",
    phase=("theta_re", "theta_im"),
    end=-1,
)
"""W, the roll's unstable manifold. It has the period 2πω in x, and the Floquet exponent λ/ω."""

STABLE = Manifold(
    name="stable",
    blocks=("stable_u", "stable_v"),
    rate="decay",
    frequency="spin",
    speed=ONE,
    phase=("phi_re", "phi_im"),
    end=1,
)
"""P, the flat state's stable manifold. Its eigenvalues are decay ± i·spin."""

ORBIT = FamilyKey("orbit", ("orbit_u", "orbit_du", "orbit_v", "orbit_dv"))
"""The connecting orbit a, which is u, u', v and v' as Chebyshev series on [−1, 1]."""

LEFT_ORBIT = FamilyKey("left_orbit", ("left_orbit_u", "left_orbit_du", "left_orbit_v", "left_orbit_dv"))
"""The orbit of the left half of an asymmetric state U, mirrored: it describes R U(−x) for x ≥ 0."""

LEFT_STABLE = Manifold(
    name="left_stable",
    blocks=("left_stable_u", "left_stable_v"),
    rate="left_decay",
    frequency="left_spin",
    speed=ONE,
    phase=("left_phi_re", "left_phi_im"),
    end=1,
)
"""The mirror image of the flat state's unstable manifold. It differs from P only if the state drifts."""


OFFSET_BLOCKS = ("offset_u", "offset_du", "offset_v", "offset_dv")
"""For each block of the orbit, the series O in which the two halves of a state on a rung differ."""

PAIR_ORBIT = FamilyKey(ORBIT.name, (*ORBIT.blocks, *OFFSET_BLOCKS))
"""The two orbits E ± aO of a state on a rung. The mean E has the names of a single orbit."""


def pairs_of(orbit: FamilyKey) -> tuple[tuple[str, str], ...]:
    """Return for u and for v the orbit's block of the variable and that of its derivative."""
    u, du, v, dv = orbit.blocks
    return (u, du), (v, dv)


@dataclass(frozen=True)
class Side:
    """The unknowns of half of a state: an orbit from the centre, and the manifold on which it ends."""

    orbit: FamilyKey
    manifold: Manifold
    phase: tuple[str, str]
    """The names of the parts of the phase at which the orbit ends. Two sides may share their manifold."""
    prefix: str = ""
    """What the names of this side's scalar rows start with."""

    @property
    def tail(self) -> Manifold:
        """The names of the manifold's blocks and scalars, with this side's phase."""
        return replace(self.manifold, phase=self.phase)


RIGHT = Side(ORBIT, STABLE, STABLE.phase)
"""The half x ≥ 0 of any single state."""


MANIFOLDS = (ROLL, STABLE)
FAMILIES = (ROLL, ORBIT, STABLE)
FAMILY_OF = {block: family for family in FAMILIES for block in family.blocks}
"""The family of each series, by the name of its block."""

SCALARS = ("alpha", "omega", "floquet", "length", *ROLL.phase, *STABLE.phase, "decay", "spin")
"""The scalar unknowns of a front. `alpha` is the parameter, and `length` is the orbit's length L in x."""

BLOCKS = (*SCALARS, *FAMILY_OF)
"""The names of all the unknowns of a front."""

EPSILON = "epsilon"
"""The scalar ε, which says how close a localized state passes to a roll. A front has ε = 0."""

PLATEAU = "plateau"
"""The scalar ℓ, the angle through which θ turns from the centre of a state to the start of its orbit."""

FRICTION = "friction"
"""The scalar c, which takes up the row that a first integral makes redundant. It has no effect (Lemma A3)."""


@dataclass(frozen=True)
class Kind:
    """What a zero of F stands for. That decides which families and which scalars are unknown."""

    name: str
    families: tuple[FamilyKey, ...]
    scalars: tuple[str, ...]
    """The names of the scalar unknowns, in the order in which a certificate stores them."""
    epsilon_sign: int = 0
    """The sign of ε where ε is an unknown, and 0 elsewhere."""
    left: Side | None = None
    """The mirrored left half of a state, unless a symmetry gives it."""


FRONT = Kind("front", FAMILIES, SCALARS)
"""A heteroclinic orbit from a roll to the flat state."""

PASSAGES = {sign: Kind("passage", FAMILIES, (*SCALARS, EPSILON, PLATEAU), sign) for sign in (1, -1)}
"""Half of an even localized state that passes close to a roll. There is one kind for each sign of ε."""

ODD_PASSAGE = replace(PASSAGES[1], name="odd passage")
"""Half of an odd localized state that passes close to a roll."""

SINGLE_STATE = Kind("single state", (ORBIT, STABLE), ("alpha", "length", *STABLE.phase, "decay", "spin"))
"""Half of an even localized state whose orbit starts at its centre, so that it needs no roll."""

ODD_STATE = replace(SINGLE_STATE, name="odd state")
"""Half of an odd localized state."""

STANDING_STATE = Kind(
    "standing state",
    (ORBIT, LEFT_ORBIT, STABLE),
    (*SINGLE_STATE.scalars, *LEFT_STABLE.phase, FRICTION),
    left=Side(LEFT_ORBIT, STABLE, LEFT_STABLE.phase, "left "),
)
"""Both halves of an asymmetric state of a system with a first integral. They end on the same manifold."""

DRIFTING_STATE = Kind(
    "drifting state",
    (ORBIT, LEFT_ORBIT, STABLE, LEFT_STABLE),
    (*SINGLE_STATE.scalars, *LEFT_STABLE.phase, LEFT_STABLE.rate, LEFT_STABLE.frequency, SPEED),
    left=Side(LEFT_ORBIT, LEFT_STABLE, LEFT_STABLE.phase, "left "),
)
"""Both halves of an asymmetric state that travels at an unknown speed."""

STATE_KINDS = {kind.name: kind for kind in (SINGLE_STATE, ODD_STATE, STANDING_STATE, DRIFTING_STATE)}
"""The kinds of a state that is proved at one value of the parameter, by their names."""

ASYMMETRY = "asymmetry"
"""The scalar b = a², where a is the sine of half the angle between the phases φ± of two halves."""
THETA_SPREAD = "theta_spread"
PHI_SPREAD = "phi_spread"
"""The cosines of half the angles between θ± and between φ±. An odd pair has those of the whole angles."""
THETA_OFFSET = "theta_offset"
"""The scalar ψ. The sine of half the angle between θ± is aψ."""
THETA_MEAN = "theta_mean"
"""The scalar χ of an odd pair. The cosine of half the angle between θ± is κχ, where κ² = 1 − b."""
LENGTH_OFFSET = "length_offset"
"""The scalar τ. The two orbits have the lengths L ± aτ, or L ± aκτ in an odd pair."""

_PAIR_FAMILIES = (ROLL, PAIR_ORBIT, STABLE)
_PAIR_SCALARS = (*SCALARS, ASYMMETRY, THETA_SPREAD, PHI_SPREAD, THETA_OFFSET, LENGTH_OFFSET, FRICTION)

PAIRS = {
    0: Kind("pair of fronts", _PAIR_FAMILIES, _PAIR_SCALARS),
    1: Kind("pair of passages", _PAIR_FAMILIES, (*_PAIR_SCALARS, EPSILON, PLATEAU), 1),
    -1: Kind("pair of negative passages", _PAIR_FAMILIES, (*_PAIR_SCALARS, EPSILON, PLATEAU), -1),
}
"""Both halves of a state on a rung between even states, by the sign of ε. It is 0 where ε is a parameter."""

ODD_PAIRS = {
    0: Kind("odd pair of fronts", _PAIR_FAMILIES, (*_PAIR_SCALARS, THETA_MEAN)),
    1: Kind("odd pair of passages", _PAIR_FAMILIES, (*_PAIR_SCALARS, THETA_MEAN, EPSILON, PLATEAU), 1),
}
"""The same for odd equations, whose rungs run from an even state to an odd one."""

PAIR_KINDS = {kind.name: kind for kind in (*PAIRS.values(), *ODD_PAIRS.values())}
"""The kinds of the segments of a rung, by their names."""

Widths = tuple[int, ...]
"""For each Taylor order m, the largest |n| that is kept. A Chebyshev series has the order 0 alone."""


@dataclass(frozen=True)
class Layout:
    """The kind of a zero problem, and the modes that it keeps of each family. Build one with `of`."""

    kind: Kind
    truncations: tuple[Widths, ...]
    """The widths of each of the kind's families, in their order. A tuple, so that a layout can be hashed."""
    orientable: bool
    """False if the roll's Floquet multipliers are negative, so that W has twice the roll's period."""
    free_flat: bool
    """Whether the flat state is an unknown: the mode (0, 0) of the stable manifold."""

    @staticmethod
    def of(
        kind: Kind, widths: Mapping[FamilyKey, Widths], orientable: bool = True, free_flat: bool = False
    ) -> Layout:
        """Return the layout with these widths. Those of a family that the kind lacks are ignored."""
        truncations = tuple(widths[family] for family in kind.families)
        return Layout(kind, truncations, orientable, free_flat)

    @cached_property
    def widths(self) -> Mapping[FamilyKey, Widths]:
        """The widths of each family that this kind of problem has."""
        return dict(zip(self.families, self.truncations, strict=True))

    def with_widths(self, widths: Mapping[FamilyKey, Widths]) -> Layout:
        """Return this layout with other widths for some of its families."""
        return Layout.of(self.kind, {**self.widths, **widths}, self.orientable, self.free_flat)

    def as_kind(self, kind: Kind) -> Layout:
        """Return the layout with the same widths for another kind, which must need no further family."""
        return Layout.of(kind, self.widths, self.orientable, self.free_flat)

    @property
    def families(self) -> tuple[FamilyKey, ...]:
        """The families of series that are unknown, in the order of their blocks."""
        return self.kind.families

    @property
    def manifolds(self) -> tuple[Manifold, ...]:
        """Those of the families that are manifolds, which are all but the orbits."""
        return tuple(family for family in self.families if isinstance(family, Manifold))

    @property
    def scalars(self) -> tuple[str, ...]:
        """The names of the scalar unknowns, in the order in which a certificate stores them."""
        return self.kind.scalars

    @property
    def has_roll(self) -> bool:
        """Whether the orbit starts on the roll's manifold, and not at the centre of a state."""
        return ROLL in self.families

    @property
    def orbit_modes(self) -> int:
        """The highest Chebyshev mode of the orbit that is kept."""
        orbit = PAIR_ORBIT if PAIR_ORBIT in self.families else ORBIT
        return self.widths[orbit][0]

    @cached_property
    def _spaces(self) -> dict[FamilyKey, Space]:
        """The space of each family. It is cached, since a `Space` caches its coordinates."""
        cone = Lattice.CONE if self.free_flat else Lattice.POINTED_CONE
        lattices = {
            ROLL: Lattice.ALL if self.orientable else Lattice.EVEN,
            ORBIT: Lattice.COSINES,
            LEFT_ORBIT: Lattice.COSINES,
            PAIR_ORBIT: Lattice.COSINES,
            STABLE: cone,
            LEFT_STABLE: cone,
        }
        return {family: Space(lattices[family], widths) for family, widths in self.widths.items()}

    def space(self, family: FamilyKey) -> Space:
        """Return the lattice and the truncation that all series of this family share."""
        return self._spaces[family]

    @cached_property
    def unknowns(self) -> Blocks:
        """The place of each block in a vector of unknowns: first the scalars, and then the series."""
        spaces = dict.fromkeys(self.scalars, POINT)
        for family in self.families:
            spaces |= dict.fromkeys(family.blocks, self.space(family))
        return Blocks(spaces)


Nu = Mapping[str, Weights]
"""The weights ν of each family, by the family's name."""


def weight_names(family: FamilyKey) -> dict[str, str]:
    """Return what a certificate and a problem file call each field of the family's `Weights`.

    >>> weight_names(ROLL)["taylor"]
    'roll_taylor'
    >>> weight_names(ORBIT)  # A Chebyshev series has a single weight.
    {'fourier': 'orbit'}
    """
    if isinstance(family, Manifold):
        return {field.name: f"{family.name}_{field.name}" for field in fields(Weights)}
    return {"fourier": family.name}
