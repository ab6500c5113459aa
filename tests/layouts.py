"""Short ways to write the truncations and the weights of a test."""

from dataclasses import dataclass

from snakeproof.rigorous.problems.layout import FRONT, ORBIT, PASSAGES, ROLL, SINGLE_STATE, STABLE, Layout
from snakeproof.rigorous.sequences.weights import Weights

LAYOUT_KEYS = ("orientable", "roll", "orbit", "stable", "free_flat", "passage")


def make_layout(orientable, roll, orbit, stable, free_flat=False, passage=0):
    """An empty `roll` gives a single state, and a `passage` of ±1 a state with that sign of ε."""
    kind = PASSAGES.get(passage, FRONT) if roll else SINGLE_STATE
    return Layout.of(kind, {ROLL: roll, ORBIT: (orbit,), STABLE: stable}, orientable, free_flat)


def changed_layout(layout, **changes):
    """The layout with some of the arguments of `make_layout` changed."""
    arguments = {
        "orientable": layout.orientable,
        "roll": layout.widths.get(ROLL, ()),
        "orbit": layout.orbit_modes,
        "stable": layout.widths[STABLE],
        "free_flat": layout.free_flat,
        "passage": layout.kind.epsilon_sign,
    }
    return make_layout(**arguments | changes)


@dataclass(frozen=True)
class NamedWeights:
    """The weights of the three families, under the names that a certificate gives them."""

    roll_fourier: float
    roll_taylor: float
    orbit: float
    stable_fourier: float
    stable_taylor: float
    roll_per_n: float = 0.0
    roll_per_m: float = 0.0
    stable_per_n: float = 0.0
    stable_per_m: float = 0.0

    @property
    def weights(self):
        return {
            "roll": Weights(self.roll_fourier, self.roll_taylor, self.roll_per_n, self.roll_per_m),
            "orbit": Weights(self.orbit),
            "stable": Weights(self.stable_fourier, self.stable_taylor, self.stable_per_n, self.stable_per_m),
        }
