"""The figure on which every picture of ours is drawn, and how it is saved and shown."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from snakeproof.bridge.storage.files import replacing

_DOTS_AN_INCH = 160
_DOTS_AN_INCH_IN_A_NOTEBOOK = 100
_TRUETYPE = 42
"""Matplotlib embeds Type 3 fonts by default, which journals refuse."""


class Picture(Figure):
    """A Matplotlib figure that embeds TrueType fonts, and that a notebook shows without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save the figure as Matplotlib does. Keep quiet about letters of a name that the font lacks."""
        fonts = matplotlib.rc_context({"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE})
        with fonts, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            super().savefig(*arguments, **options)

    def save_as(self, folder: Path, name: str) -> list[Path]:
        """Write the figure as name.pdf and name.png, each whole or not at all, and return the paths."""
        paths = []
        for kind in ("pdf", "png"):
            path = folder / f"{name}.{kind}"
            with replacing(path) as file:
                self.savefig(file, format=kind, dpi=_DOTS_AN_INCH)
            paths.append(path)
        return paths

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=_DOTS_AN_INCH_IN_A_NOTEBOOK)
        return image.getvalue()
