"""The results of a sweep as a table, as CSV, and as a picture of the pinning region."""

from __future__ import annotations

import csv
import hashlib
import io
import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.bridge.storage.files import replacing
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.results.loop import both_ends
from snakeproof.rigorous.certificate.statement import NOT_PROVED, aligned, interval

Row = dict[str, Any]
TABLE = "sweep.csv"
_SHAPE, _ENDS = ("verdict", "winding", "orientable"), ("alpha_min", "alpha_max")
_LAST = ("reason", "parameter", "products_on", "resumed_segments")


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts with one of =+-@. A program still reads " -1/3"."""
    if not isinstance(cell, str) or not re.match(r"\s*[-=+@]", cell) or re.fullmatch(r"-[\d.]+", cell):
        return cell
    return (" " if re.fullmatch(r"-\d+/\d+", cell) else "'") + cell


def _ends(row: Row) -> list[float | None]:
    return [end for key in _ENDS for end in row[key] or (None, None)]


def write_table(folder: Path, constant: str, rows: Collection[Row]) -> None:
    header: list[object] = [constant, *_SHAPE, *both_ends(*_ENDS), *_LAST, "caveats"]
    lines: list[list[object]] = [
        [row["value"], *map(row.get, _SHAPE), *_ends(row), *map(row.get, _LAST), " ".join(row["caveats"])]
        for row in rows
    ]
    write_csv(folder / TABLE, [map(_inert, line) for line in (header, *lines)])


def write_region(folder: Path, constant: str, parameter: str, rows: Collection[Row]) -> None:
    """pinning.pdf and pinning.png, and their data in pinning.csv."""
    from snakeproof.reports.plots import draw_pinning  # Matplotlib is slow to import.

    ordered = sorted(rows, key=lambda row: Fraction(row["value"]))
    lines = [[float(Fraction(row["value"])), *_ends(row)] for row in ordered]
    header = [_inert(constant), *both_ends(f"{parameter}_min", f"{parameter}_max")]
    write_csv(folder / "pinning.csv", [header, *lines])
    draw_pinning(folder, constant, parameter, np.array(lines, dtype=float)[:, [0, 2, 3]])


def set_aside(path: Path) -> Path:
    """Copy a file that is about to be replaced into earlier/. The same content keeps the same name."""
    content, kind = path.read_bytes(), ".cert.zip" if path.name.endswith(".cert.zip") else path.suffix
    name = f"{path.name.removesuffix(kind)}.{hashlib.sha256(content).hexdigest()[:8]}{kind}"
    (copy := path.parent / "earlier" / name).parent.mkdir(exist_ok=True)
    with replacing(copy) as file:
        file.write(content)
    return copy


def holds_more(path: Path, constant: str, rows: Collection[Row]) -> bool:
    """Whether the table at `path` may call something proved that `rows` do not."""
    if not path.is_file():
        return False
    known = [[constant, "verdict"], *([str(_inert(row["value"])), row["verdict"]] for row in rows)]
    try:
        lines = list(csv.reader(io.StringIO(path.read_bytes().decode())))
    except (UnicodeDecodeError, csv.Error):
        return True
    return any(line[:2] not in known and line[1:2] != [NOT_PROVED] for line in lines[1:] + lines[:1] if line)


def as_text(constant: str, rows: Sequence[Row]) -> str:
    parameter = rows[0]["parameter"]
    table = [[constant, "verdict", f"least {parameter}", f"greatest {parameter}"]] + [
        [row["value"], row["verdict"], *(interval(row[key]) if row[key] else "" for key in _ENDS)]
        for row in rows
    ]
    notes = [
        f"{constant} = {row['value']}: {note}"
        for row in rows
        for note in (row["reason"], *row["caveats"])
        if note
    ]
    if resumed := [row["value"] for row in rows if row["resumed"]]:
        notes.append(f"Verified from certificates of an earlier run: {constant} = {', '.join(resumed)}.")
    return "\n\n".join([aligned(table), *notes])
