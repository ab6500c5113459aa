"""An expert's overrides of the automatic choices."""

from __future__ import annotations

from dataclasses import dataclass, replace

from snakeproof.rigorous.problems.layout import FAMILIES, ORBIT, ROLL, STABLE, Layout, Nu, weight_names


@dataclass(frozen=True)
class Settings:
    """A choice that is None is made automatically. None of them can make a proof unsound."""

    shear: float | None = None
    """The proof is done in the variables u and v − shear·u."""
    roll_scale: float | None = None
    """The size of the roll's manifold, as a multiple of the automatic one."""
    stable_scale: float | None = None
    roll_modes: int | None = None
    roll_orders: int | None = None
    orbit_modes: int | None = None
    stable_orders: int | None = None
    nu_roll_fourier: float | None = None
    nu_roll_taylor: float | None = None
    nu_orbit: float | None = None
    nu_stable_fourier: float | None = None
    nu_stable_taylor: float | None = None
    degree: int | None = None
    inverse_degree: int | None = None
    cut_degree: int | None = None
    segments: int | None = None
    mu: tuple[float, ...] | None = None
    digits: int | None = None
    """How many significant digits the enclosures of alpha should have."""

    def nu(self, automatic: Nu) -> Nu:
        """Return the automatic weights, with those replaced that the user has set."""
        nu = dict(automatic)
        for family in FAMILIES:
            for field, name in weight_names(family).items():
                chosen = getattr(self, f"nu_{name}", None)
                if chosen is not None:
                    nu[family.name] = replace(nu[family.name], **{field: chosen})
        return nu

    def layout(self, automatic: Layout) -> Layout:
        """Return the automatic truncation, with those widths replaced that the user has set."""
        widths = dict(automatic.widths)
        if self.roll_modes or self.roll_orders:
            highest_mode = self.roll_modes or max(widths[ROLL])
            highest_order = self.roll_orders or len(widths[ROLL]) - 1
            widths[ROLL] = (highest_mode,) * (highest_order + 1)
        if self.orbit_modes:
            widths[ORBIT] = (self.orbit_modes,)
        if self.stable_orders:
            widths[STABLE] = tuple(range(self.stable_orders + 1))
        return automatic.with_widths(widths)
