"""The choices that make a front an isolated zero. All segments of a loop share them."""

from __future__ import annotations

from dataclasses import dataclass

from snakeproof.rigorous.problems.layout import ROLL, Manifold


@dataclass(frozen=True)
class Gauge:
    """Where the orbit meets each manifold, and how each manifold is scaled (section 3).

    The bundle is scaled by Σ bundle_scale[c][n][part] · w_c[n, 1][part] = 1, over the components
    c = u, v, the modes n = 0, 1, … and the real and imaginary parts. The stable eigenvector is
    scaled by p_u[1, 1] = stable_scale.
    """

    sigma0: float
    stable_level: float
    bundle_scale: tuple[tuple[tuple[float, ...], ...], ...]
    stable_scale: float

    def level(self, manifold: Manifold) -> float:
        return self.sigma0 if manifold == ROLL else self.stable_level
