"""The table that `bench` prints: a row for each piece of work, and some cells for each machine's backend."""

from __future__ import annotations

from collections.abc import Sequence

from snakeproof.bench.columns import Column, names_in
from snakeproof.rigorous.statement.terminal import aligned

_STAGE_INDENT = "    "
_SPLIT_INDENT = "  "
_LEGEND = (
    "s: elapsed seconds. With workers, the stages of a proof add up the seconds of all its processes.\n"
    "G: the seconds over those of one 2000×2000 matrix product in the same run. A faster machine has a\n"
    "   shorter G, so fewer G do not mean a faster machine.\n"
    "MB: the most memory of all processes together."
)
_SPEED_UP_LEGEND = "speed-up: the seconds of {first} over these. Compare machines by this."


def comparison_table(columns: Sequence[Column]) -> str:
    """Describe each column's machine, and then set their timings side by side."""
    header = [""]
    for column in columns:
        header += [f"{column.label}: s", "G", "MB"]
        if column is not columns[0]:
            header.append("speed-up")
    rows = [header]
    for name in names_in(column.seconds for column in columns):
        rows.append(_total_row(columns, name))
        rows += _part_rows(columns, [column.stages.get(name, {}) for column in columns], _STAGE_INDENT)
        rows += _part_rows(columns, [column.split.get(name, {}) for column in columns], _SPLIT_INDENT)
    # `aligned` sets every cell to the right. Names that all have the same width stay on the left.
    name_width = max(len(row[0]) for row in rows)
    for row in rows:
        row[0] = row[0].ljust(name_width)
    machines = [f"{column.label}: {column.machine}" for column in columns]
    legend = [_LEGEND]
    if len(columns) > 1:
        legend.append(_SPEED_UP_LEGEND.format(first=columns[0].label))
    return "\n".join([*machines, "", aligned(rows), "", *legend])


def _total_row(columns: Sequence[Column], name: str) -> list[str]:
    """Return the row with the whole time, the peak memory and the speed-up of the named work."""
    row = [name]
    for column in columns:
        row += _cells(column, column.seconds.get(name), column.megabytes.get(name))
        if column is not columns[0]:
            row.append(f"{column.speed_up[name]:.3g}×" if name in column.speed_up else "")
    return row


def _part_rows(columns: Sequence[Column], parts: Sequence[dict[str, float]], indent: str) -> list[list[str]]:
    """Return an indented row for each part of one proof. `parts` has their seconds, for each column."""
    rows = []
    for part in names_in(parts):
        row = [indent + part]
        for column, seconds_by_part in zip(columns, parts, strict=True):
            row += _cells(column, seconds_by_part.get(part), megabytes=None)
            if column is not columns[0]:
                row.append("")
        rows.append(row)
    return rows


def _cells(column: Column, seconds: float | None, megabytes: float | None) -> list[str]:
    """Return the time in seconds, the time in the column's G, and the memory. What is None stays blank."""
    memory = "" if megabytes is None else f"{megabytes:.0f}"
    if seconds is None:
        return ["", "", memory]
    return [f"{seconds:.4g}", f"{seconds / column.unit:.4g}", memory]
