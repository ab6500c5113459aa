"""How much of the bifurcation diagram a proof is asked for."""

from __future__ import annotations

from enum import IntEnum


class Extent(IntEnum):
    """Each extent includes those before it."""

    LONG = 0
    """The loop of fronts, and the long localized states."""
    WHOLE = 1
    """Also the short states of each snake."""
    LADDERS = 2
    """Also the rungs, and the stability of the short states."""

    @property
    def option(self) -> str:
        """The name of the option of `prove` that asks for this extent, unless it is the default."""
        return self.name.lower()
