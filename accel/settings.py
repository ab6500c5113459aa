"""An expert's overrides of the automatic choices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from snakeproof.rigorous.problems.layout import ORBIT, ROLL, STABLE, FamilyKey, Layout, Nu, weight_names


@dataclass(frozen=True)
class Settings:
    """The table [proof] of a problem file, with one field for each of its keys.

    A choice that is None is made automatically. None of them can make a proof unsound.
    """

    shear: float | None = None
    """The proof is done in the variables u and v − shear·u."""
    roll_scale: float | None = None
    """The size of the roll's manifold, as a multiple of the automatic one."""
    stable_scale: float | None = None
    """The size of the flat state's stable manifold, as a multiple of the automatic one."""
    roll_modes: int | None = None
    """The highest Fourier mode of the roll's manifold, at every Taylor order."""
    roll_orders: int | None = None
    """The highest Taylor order of the roll's manifold."""
    orbit_modes: int | None = None
    """The highest Chebyshev mode of the orbit between the two manifolds."""
    stable_orders: int | None = None
    """The highest Taylor order of the stable manifold."""
    nu_roll_fourier: float | None = None
    """This and the next four are the weights ν in the norms of the series."""
    nu_roll_taylor: float | None = None
    nu_orbit: float | None = None
    nu_stable_fourier: float | None = None
    nu_stable_taylor: float | None = None
    degree: int | None = None
    """The degree in s of each segment's approximate curve x̄(s)."""
    inverse_degree: int | None = None
    """The degree in s of the approximate inverse A(s)."""
    cut_degree: int | None = None
    """The degree in s at which the derivative DF is cut off."""
    segments: int | None = None
    """The number of segments of the loop. If it is given, no arc is split."""
    mu: tuple[float, ...] | None = None
    """The weight μ of each block of unknowns."""
    digits: int | None = None
    """How many significant digits the enclosures of alpha should have."""

    def nu(self, automatic: Nu, families: Iterable[FamilyKey]) -> Nu:
        """Return the automatic weights of these families, with those replaced that the user has set."""
        nu = dict(automatic)
        for family in families:
            for field, name in weight_names(family).items():
                chosen = getattr(self, f"nu_{name}", None)
                if chosen is not None:
                    nu[family.name] = replace(nu[family.name], **{field: chosen})
        return nu

    def layout(self, automatic: Layout) -> Layout:
        """Return the automatic truncation, with those widths replaced that the user has set."""
        widths = dict(automatic.widths)
        if ROLL in widths and (self.roll_modes or self.roll_orders):
            highest_mode = self.roll_modes or max(widths[ROLL])
            highest_order = self.roll_orders or len(widths[ROLL]) - 1
            widths[ROLL] = (highest_mode,) * (highest_order + 1)
        if self.orbit_modes:
            widths[ORBIT] = (self.orbit_modes,)
        if self.stable_orders:
            widths[STABLE] = tuple(range(self.stable_orders + 1))
        return automatic.with_widths(widths)
