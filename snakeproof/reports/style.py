"""What all our pictures share: colours, the mark of what is proved, and the author's names as labels."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

from snakeproof.reports.formulas import named
from snakeproof.rigorous.equations.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours are from the palette of Okabe and Ito, which the colour-blind can tell apart.
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
INK = "#222222"
GREY = "#8a8a8a"
BAND = "#eef2f6"
"""The colour of the pinning region."""
PROVED_MARK: dict[str, Any] = {"color": "#fbe38e", "linewidth": 5.0, "solid_capstyle": "butt", "zorder": 1.5}
"""A broad pale line beneath a curve. Its ends are cut square, so that it stops where the proof does."""
SMALL_TEXT = 8.5
WIDTH = 7.5
"""In inches. On a page, the text of a figure this wide is about as large as a footnote's."""
_ROOM_FOR_A_LETTER = 0.2
"""A profile's panel is taller by this share, so that its letter does not meet the curve."""
_PAST_CYRILLIC = 0x500
"""From this code point on, the font may lack a letter."""


def plain(text: str) -> str:
    r"""Return a user's text as a label that is no formula, with code points for letters the font may lack.

    >>> print(plain("a$b雪"))
    a\$b[U+96EA]
    """
    letters = (letter if ord(letter) < _PAST_CYRILLIC else f"[U+{ord(letter):04X}]" for letter in text)
    return "".join(letters).replace("$", r"\$")


def label(model: Model, name: str) -> str:
    """Return one of the model's printed names as the label of an axis.

    It is set as in the theorem, unless that needs a LaTeX box, which Matplotlib lacks.
    """
    formula = named(model, name)
    return plain(name) if "\\mbox" in formula else f"${formula}$"


def labels(model: Model) -> tuple[str, str, str]:
    """Return the labels of the model's two variables and of its parameter."""
    first, second, parameter = (label(model, name) for name in model.printed_names)
    return first, second, parameter


def letter_panels(panels: Sequence[Axes]) -> None:
    """Write (a), (b), … above the curve in the top left corner of panels that share their vertical axis."""
    low, high = panels[0].get_ylim()
    panels[0].set_ylim(low, high + _ROOM_FOR_A_LETTER * (high - low))
    for letter, panel in zip(ascii_lowercase, panels, strict=False):
        panel.annotate(
            f"({letter})",
            xy=(0, 1),
            xycoords="axes fraction",
            xytext=(4, -3),
            textcoords="offset points",
            va="top",
        )
