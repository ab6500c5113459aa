"""The choices that make a front an isolated zero of F. All segments of a loop share them."""

from __future__ import annotations

from dataclasses import dataclass

from snakeproof.rigorous.problems.layout import ROLL, Manifold


@dataclass(frozen=True)
class Gauge:
    """How each manifold is scaled, and where the orbit meets it (section 3 of docs/mathematics.md).

    One front has many descriptions: each manifold's variable σ can be rescaled, and the connecting orbit can
    start earlier or end later. The gauge picks one of them. Below, W is the series of the roll's unstable
    manifold, and P is that of the flat state's stable manifold.
    """

    sigma0: float
    """The value σ0 of σ at which the orbit starts on W."""
    stable_level: float
    """The value of σ at which the orbit ends on P."""
    bundle_scale: tuple[tuple[tuple[float, ...], ...], ...]
    """The roll's unstable bundle, which is the order 1 of W, is scaled by

        Σ bundle_scale[c][n][part] · W_c[n, 1][part] = 1.

    The sum runs over the components c = u, v, the modes n = 0, 1, …, and the real and the imaginary part.
    """
    stable_scale: float
    """The stable eigenvector, which is the order 1 of P, is scaled by P_u[1, 1] = stable_scale."""

    def level(self, manifold: Manifold) -> float:
        """Return the value of σ at which the orbit meets this manifold."""
        return self.sigma0 if manifold == ROLL else self.stable_level
