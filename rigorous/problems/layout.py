"""The named blocks of a front or a localized state, and their truncations and weights (section 2)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

from snakeproof.rigorous.sequences.space import POINT, Blocks, Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights

ONE = "one"
"""The constant 1, where one manifold has an unknown and the other does not."""


@dataclass(frozen=True)
class FamilyKey:
    """The names of series that share a truncation and a norm. Widths and weights are keyed by it."""

    name: str
    blocks: tuple[str, ...]


@dataclass(frozen=True)
class Manifold(FamilyKey):
    """A local manifold, whose mode (n, m) has the exponent e = m·rate + i n·frequency.

    The fields name scalar unknowns. `end` is the time, ±1, at which the orbit meets it.
    """

    rate: str
    frequency: str
    speed: str
    phase: tuple[str, str]
    end: int


ROLL = Manifold("roll", ("roll_u", "roll_v"), "floquet", ONE, "omega", ("theta_re", "theta_im"), -1)
STABLE = Manifold("stable", ("stable_u", "stable_v"), "decay", "spin", ONE, ("phi_re", "phi_im"), 1)
ORBIT = FamilyKey("orbit", ("orbit_u", "orbit_du", "orbit_v", "orbit_dv"))
MANIFOLDS = (ROLL, STABLE)
FAMILIES = (ROLL, ORBIT, STABLE)
FAMILY_OF = {block: group for group in FAMILIES for block in group.blocks}
ORBIT_PAIRS = (("orbit_u", "orbit_du"), ("orbit_v", "orbit_dv"))

SCALARS = ("alpha", "omega", "floquet", "length", *ROLL.phase, *STABLE.phase, "decay", "spin")
BLOCKS = (*SCALARS, *FAMILY_OF)
"""Those of a front."""
EPSILON, PLATEAU = "epsilon", "plateau"
"""ε and ℓ, the two further scalars of a state that passes the roll."""


@dataclass(frozen=True)
class Kind:
    """What a zero stands for. That decides which families and scalars are unknown."""

    name: str
    families: tuple[FamilyKey, ...]
    scalars: tuple[str, ...]
    """In the order of a certificate."""
    epsilon_sign: int = 0
    """The sign of ε where ε is an unknown, and 0 elsewhere."""


FRONT = Kind("front", FAMILIES, SCALARS)
PASSAGES = {sign: Kind("passage", FAMILIES, (*SCALARS, EPSILON, PLATEAU), sign) for sign in (1, -1)}
"""Half of a localized state that passes close to a roll, for each sign of ε."""
SINGLE_STATE = Kind("single state", (ORBIT, STABLE), ("alpha", "length", *STABLE.phase, "decay", "spin"))
"""Half of a localized state whose orbit starts at its centre, so that it needs no roll."""

Widths = tuple[int, ...]
"""For each Taylor order m, the largest |n| that is kept. A Chebyshev series has the order 0 alone."""


@dataclass(frozen=True)
class Layout:
    """The kind of a zero problem, and the modes that it keeps of each family. Build one with `of`."""

    kind: Kind
    truncations: tuple[Widths, ...]
    """One for each of the kind's families, in their order."""
    orientable: bool
    """False if the roll's period is doubled."""
    free_flat: bool
    """Whether the flat state is an unknown: the mode (0, 0) of the stable manifold."""

    @staticmethod
    def of(
        kind: Kind, widths: Mapping[FamilyKey, Widths], orientable: bool = True, free_flat: bool = False
    ) -> Layout:
        """Return the layout with these widths. Those of a family that the kind lacks are ignored."""
        return Layout(kind, tuple(widths[family] for family in kind.families), orientable, free_flat)

    @cached_property
    def widths(self) -> Mapping[FamilyKey, Widths]:
        return dict(zip(self.families, self.truncations, strict=True))

    def with_widths(self, widths: Mapping[FamilyKey, Widths]) -> Layout:
        """Return this layout with other widths for some of its families."""
        return Layout.of(self.kind, {**self.widths, **widths}, self.orientable, self.free_flat)

    def as_kind(self, kind: Kind) -> Layout:
        """Return the layout with the same widths for another kind, which must need no further family."""
        return Layout.of(kind, self.widths, self.orientable, self.free_flat)

    @property
    def families(self) -> tuple[FamilyKey, ...]:
        return self.kind.families

    @property
    def manifolds(self) -> tuple[Manifold, ...]:
        return tuple(family for family in self.families if isinstance(family, Manifold))

    @property
    def scalars(self) -> tuple[str, ...]:
        return self.kind.scalars

    @property
    def has_roll(self) -> bool:
        return ROLL in self.families

    @property
    def orbit_modes(self) -> int:
        """The highest Chebyshev mode of the orbit that is kept."""
        return self.widths[ORBIT][0]

    @cached_property
    def _spaces(self) -> dict[FamilyKey, Space]:
        lattices = {
            ROLL: Lattice.ALL if self.orientable else Lattice.EVEN,
            ORBIT: Lattice.COSINES,
            STABLE: Lattice.CONE if self.free_flat else Lattice.POINTED_CONE,
        }
        return {family: Space(lattices[family], widths) for family, widths in self.widths.items()}

    def space(self, family: FamilyKey) -> Space:
        return self._spaces[family]

    @cached_property
    def unknowns(self) -> Blocks:
        series = {block: self.space(family) for family in self.families for block in family.blocks}
        return Blocks(dict.fromkeys(self.scalars, POINT) | series)


Nu = Mapping[str, Weights]
"""The weights ν of each family, by the family's name."""


def weight_names(family: FamilyKey) -> dict[str, str]:
    """Return what a certificate and a problem file call each field of the family's `Weights`."""
    if isinstance(family, Manifold):
        return {field.name: f"{family.name}_{field.name}" for field in fields(Weights)}
    return {"fourier": family.name}
