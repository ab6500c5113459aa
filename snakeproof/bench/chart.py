"""The chart that `bench --compare` draws."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from snakeproof.bench.columns import Column, names_in
from snakeproof.bridge.storage.files import replacing

_WIDTH_INCHES = 9
_MARGINS_INCHES = 1.6
"""The height that the legend and the axis take."""
_INCHES_A_BAR = 0.35
_DOTS_AN_INCH = 160


def _elapsed_by_stage(column: Column, proof: str) -> dict[str, float]:
    """Return the seconds of a proof's stages. Those of several processes are shrunk to the elapsed time."""
    stages = column.stages[proof]
    total = sum(stages.values())
    if total <= column.seconds[proof]:
        return stages
    return {stage: seconds / total * column.seconds[proof] for stage, seconds in stages.items()}


def _bars(columns: Sequence[Column]) -> list[tuple[str, dict[str, float]]]:
    """Return each bar's label and the seconds of its stages. The bars of one proof stand together."""
    bars = []
    for proof in names_in(column.stages for column in columns):
        for column in columns:
            if proof in column.stages:
                bars.append((f"{proof}, {column.label}", _elapsed_by_stage(column, proof)))
    return bars


def draw_chart(columns: Sequence[Column], path: Path) -> None:
    """Draw a bar for each proof in each column, divided by stage. The suffix of `path` gives the format."""
    # Matplotlib is slow to import.
    from snakeproof.reports.picture import Picture

    bars = _bars(columns)
    labels = [label for label, _ in bars]
    stage_seconds = [stages for _, stages in bars]
    height = _MARGINS_INCHES + _INCHES_A_BAR * len(bars)
    figure = Picture(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots()
    starts = [0.0 for _ in bars]
    for stage in names_in(stage_seconds):
        widths = [stages.get(stage, 0.0) for stages in stage_seconds]
        # Matplotlib would read text between dollar signs as a formula.
        axes.barh(range(len(bars)), widths, left=starts, label=stage.replace("$", r"\$"))
        starts = [start + width for start, width in zip(starts, widths, strict=True)]
    axes.set_yticks(range(len(bars)), labels, parse_math=False)
    axes.invert_yaxis()
    axes.set_xlabel("elapsed seconds")
    if bars:
        figure.legend(loc="outside upper center", ncols=7, frameon=False, fontsize=8)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix.removeprefix(".").lower(), dpi=_DOTS_AN_INCH)
