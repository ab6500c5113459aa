"""Tick labels that are short, and that never overprint, whatever the range of an axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from typing import Any, TypeVar

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

_Figure = TypeVar("_Figure", bound=Figure)

_MOST_BINS = 7
"""A bin is the interval between two ticks. An axis starts with so many, and loses one while it is crowded."""
_FEWEST_TICKS = 3
"""An axis gets at least so many ticks, if its bins allow that."""
_SHARED_DIGITS = 4
"""If the labels would all start with so many digits, those go into the axis's label."""
_PLAIN_POWERS = range(-5, 5)
"""Where ticks are spaced by another power of ten, that goes into the axis's label too."""
_GAP = 0.025
"""The room, in inches, that a label needs on each side."""
_CORNER_MARGIN = 0.04
"""In three dimensions the ends of two axes meet, so this share of an axis has no ticks at either end."""
_ROUNDING_ROOM = 1.01
"""A spacing such as 0.1 may be computed just below its value, and must still count as that power of ten."""


def _with_minus_sign(number: Decimal) -> str:
    """Return the number in fixed notation, with a true minus sign and not a hyphen."""
    return f"{number:f}".replace("-", "−")


def _shared_part(low: float, high: float) -> Decimal | None:
    """Return the leading digits that all numbers from `low` to `high` share, if there are many.

    >>> float(_shared_part(1000000.33, 1000000.49))
    1000000.0
    >>> _shared_part(0.33, 0.49) is None
    True
    """
    width = high - low
    nearest_to_zero = min(low, high, key=abs)
    if not abs(nearest_to_zero) > 10**_SHARED_DIGITS * width:
        return None
    last_shared_power = math.ceil(math.log10(width)) + 1
    return Decimal(math.trunc(nearest_to_zero / 10.0**last_shared_power)).scaleb(last_shared_power)


@dataclass
class _Ruler:
    """An axis, with the label that it was given and the number of bins that it may have."""

    axis: Axis
    name: str
    bins: int = _MOST_BINS

    def _round_ticks(self, low: float, high: float) -> tuple[list[float], int]:
        """Return round positions between `low` and `high`, and the power of ten of their spacing."""
        if self.axis.axes.name == "3d":
            margin = (high - low) * _CORNER_MARGIN
            low += margin
            high -= margin
        locator = MaxNLocator(self.bins, steps=[1, 2, 5, 10], min_n_ticks=min(self.bins + 1, _FEWEST_TICKS))
        ticks = locator.tick_values(low, high)
        power = math.floor(math.log10(_ROUNDING_ROOM * (ticks[1] - ticks[0])))
        return [tick for tick in ticks if low <= tick <= high], power

    def mark(self) -> None:
        """Set the ticks and their labels. Shared digits and a far power of ten go into the axis's label."""
        low, high = sorted(self.axis.get_view_interval())
        ticks, power = self._round_ticks(low, high)
        values = [Decimal(round(tick / 10.0**power)).scaleb(power) for tick in ticks]
        name = self.name
        shared = _shared_part(low, high)
        if shared is not None:
            values = [value - shared for value in values]
            sign = "−" if shared > 0 else "+"
            name = f"{name} {sign} {abs(shared).normalize():f}"
        if power not in _PLAIN_POWERS:
            values = [value.scaleb(-power).to_integral_value() for value in values]
            name = f"{name}, in units of $10^{{{power}}}$"
        self.axis.set_ticks(ticks, [_with_minus_sign(value) for value in values])
        self.axis.set_label_text(name if self.name else "")

    def boxes(self, gap: float) -> list[Bbox]:
        """Return the boxes of the visible tick labels as they were last drawn, widened by `gap` pixels."""
        # In three dimensions, asking the axis itself for its labels would move them.
        labels = [tick.label1 for tick in self.axis.get_major_ticks()]
        return [label.get_window_extent().padded(gap) for label in labels if label.get_visible()]


def _rulers(figure: Figure) -> list[_Ruler]:
    """Return a ruler for each axis of the figure that has ticks, after bringing its limits up to date."""
    rulers = []
    for axes in figure.axes:
        axes.autoscale_view()
        for side in ("xaxis", "yaxis", "zaxis"):
            axis: Any = getattr(axes, side, None)
            if axis is not None and len(axis.get_ticklocs()):
                rulers.append(_Ruler(axis, axis.get_label_text()))
    return rulers


def _crowded(rulers: Sequence[_Ruler], gap: float) -> list[_Ruler]:
    """Return the rulers that can spare a bin, and have a label that touches another on any axis."""
    boxes = [(index, box) for index, ruler in enumerate(rulers) for box in ruler.boxes(gap)]
    touching: set[int] = set()
    for (index, box), (other_index, other_box) in combinations(boxes, 2):
        if box.overlaps(other_box):
            touching.update((index, other_index))
    return [rulers[index] for index in touching if rulers[index].bins > 1]


def fit_ticks(figure: _Figure) -> _Figure:
    """Give each axis of the figure as many ticks as fit, and return the figure.

    The layout is then frozen, since the labels were measured in it.
    """
    rulers = _rulers(figure)
    to_mark = rulers
    while to_mark:
        for ruler in to_mark:
            ruler.mark()
        figure.draw_without_rendering()
        to_mark = _crowded(rulers, _GAP * figure.dpi)
        for ruler in to_mark:
            ruler.bins -= 1
    figure.set_layout_engine("none")
    return figure
