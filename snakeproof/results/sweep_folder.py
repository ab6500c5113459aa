"""The files of a sweep: a certificate for each value, the table, and the picture of the pinning region."""

from __future__ import annotations

import csv
import hashlib
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from snakeproof.bridge.input.decoding import decoded
from snakeproof.bridge.storage.files import replacing
from snakeproof.bridge.storage.text_files import require_file, require_folder, write_csv
from snakeproof.results.csv_columns import enclosure_columns
from snakeproof.results.sweep import Row, exact_text
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement.terminal import NOT_PROVED

_CERTIFICATE_SUFFIX = ".cert.zip"
_SLASH = "_over_"
"""Stands for the slash of a fraction in the name of a file."""
_VALUE_IN_NAME = rf"-?[0-9]+(?:\.[0-9]+|{_SLASH}[1-9][0-9]*)?"
"""Matches an integer, a decimal or a fraction, as the name of a certificate has it."""
_ENCLOSURES = ("alpha_min", "alpha_max")
_KEYS_BEFORE_ENCLOSURES = ("verdict", "winding", "orientable")
_KEYS_AFTER_ENCLOSURES = ("reason", "parameter", "products_on", "resumed_segments")
_HASH_LENGTH = 8
"""So many hexadecimal digits of a file's hash go into the name of its copy."""


@dataclass(frozen=True)
class SweepFolder:
    """Names, reads and writes the files of a sweep of `constant` in the folder `path`."""

    path: Path
    constant: str

    @property
    def table_path(self) -> Path:
        return self.path / "sweep.csv"

    def certificate_path(self, value: Fraction) -> Path:
        """Return where the certificate for this value of the constant belongs.

        >>> SweepFolder(Path("out"), "b").certificate_path(Fraction(1, 3)).name
        'b=1_over_3.cert.zip'
        """
        value_in_name = exact_text(value).replace("/", _SLASH)
        return self.path / f"{self.constant}={value_in_name}{_CERTIFICATE_SUFFIX}"

    def require_writable(self, values: Iterable[Fraction]) -> None:
        """Make the folder, and raise `InputError` unless the table and these certificates can be written."""
        require_folder(self.path)
        require_file(self.table_path)
        for value in values:
            require_file(self.certificate_path(value))

    def values_with_certificates(self) -> list[Fraction]:
        """Return the values whose `certificate_path` exists, in increasing order. No file is opened."""
        pattern = f"{re.escape(self.constant)}=({_VALUE_IN_NAME}){re.escape(_CERTIFICATE_SUFFIX)}"
        values = set()
        for path in self.path.iterdir():
            match = re.fullmatch(pattern, path.name)
            if match:
                values.add(Fraction(match[1].replace(_SLASH, "/")))
        # A name such as b=2.0 matches, although the certificate for that value is called b=2.
        return [value for value in sorted(values) if self.certificate_path(value).exists()]

    def write_table(self, rows: Collection[Row]) -> None:
        """Write sweep.csv, with a line for each row in the given order."""
        header = [
            self.constant,
            *_KEYS_BEFORE_ENCLOSURES,
            *enclosure_columns(*_ENCLOSURES),
            *_KEYS_AFTER_ENCLOSURES,
            "caveats",
        ]
        lines = [[_spreadsheet_safe(name) for name in header]]
        for row in rows:
            cells = [
                row["value"],
                *(row.get(key) for key in _KEYS_BEFORE_ENCLOSURES),
                *_ends_of_enclosures(row),
                *(row.get(key) for key in _KEYS_AFTER_ENCLOSURES),
                " ".join(row["caveats"]),
            ]
            lines.append([_spreadsheet_safe(cell) for cell in cells])
        write_csv(self.table_path, lines)

    def write_pinning_region(self, model: Model, rows: Collection[Row]) -> None:
        """Draw the pinning region against the constant in pinning.pdf and pinning.png, with pinning.csv.

        For each value the picture shows the inner ends of the two enclosures. The loop is proved to span
        all that lies between them.
        """
        from snakeproof.reports.plots import draw_pinning  # Matplotlib is slow to import.

        parameter = model.names[2]
        header = [
            _spreadsheet_safe(self.constant),
            *enclosure_columns(f"{parameter}_min", f"{parameter}_max"),
        ]
        by_value = sorted(rows, key=lambda row: Fraction(row["value"]))
        lines = [[float(Fraction(row["value"])), *_ends_of_enclosures(row)] for row in by_value]
        write_csv(self.path / "pinning.csv", [header, *lines])

        # The ends of a value that is not proved are None, and become NaN.
        values, _, least_upper, greatest_lower, _ = np.array(lines, dtype=float).T
        inner_ends = np.column_stack([values, least_upper, greatest_lower])
        draw_pinning(self.path, self.constant, model.printed_names[2], inner_ends)

    def table_may_prove_more_than(self, rows: Collection[Row]) -> bool:
        """Return whether the sweep.csv that is in the folder may call something proved that `rows` do not.

        Only the first two cells of a line, its value and its verdict, are compared. A table of another
        constant, or a file that is not CSV, counts as saying more.
        """
        if not self.table_path.is_file():
            return False
        try:
            text = decoded(self.table_path.read_bytes())
            lines = list(csv.reader(io.StringIO(text)))
        except (InputError, csv.Error):
            return True
        known_starts = [[self.constant, "verdict"]]
        for row in rows:
            known_starts.append([str(_spreadsheet_safe(row["value"])), row["verdict"]])
        for line in lines:
            claims_nothing = not line or line[1:2] == [NOT_PROVED]
            if not claims_nothing and line[:2] not in known_starts:
                return True
        return False


def set_aside(path: Path) -> Path:
    """Copy a file that is about to be replaced into the folder earlier/ beside it, and return the copy.

    The copy's name has a hash of the content, so setting the same content aside twice makes one copy.
    """
    content = path.read_bytes()
    suffix = _CERTIFICATE_SUFFIX if path.name.endswith(_CERTIFICATE_SUFFIX) else path.suffix
    stem = path.name.removesuffix(suffix)
    content_hash = hashlib.sha256(content).hexdigest()[:_HASH_LENGTH]
    copy = path.parent / "earlier" / f"{stem}.{content_hash}{suffix}"
    copy.parent.mkdir(exist_ok=True)
    with replacing(copy) as file:
        file.write(content)
    return copy


def _ends_of_enclosures(row: Row) -> list[float | None]:
    """Return both ends of alpha_min and then of alpha_max, or four times None if the row is not proved."""
    ends: list[float | None] = []
    for key in _ENCLOSURES:
        ends += row[key] or [None, None]
    return ends


def _spreadsheet_safe(cell: object) -> object:
    """Return the cell in a form that a spreadsheet will not run as a formula.

    A spreadsheet runs text that starts with =, +, - or @, so such text gets an apostrophe before it.
    A negative decimal is harmless. A negative fraction gets a space, with which a program still reads it.

    >>> [_spreadsheet_safe(cell) for cell in ("=1+1", "-0.5", "-1/3", "snaking")]
    ["'=1+1", '-0.5', ' -1/3', 'snaking']
    """
    if not isinstance(cell, str):
        return cell
    starts_like_formula = re.match(r"\s*[-=+@]", cell)
    is_negative_decimal = re.fullmatch(r"-[\d.]+", cell)
    is_negative_fraction = re.fullmatch(r"-\d+/\d+", cell)
    if not starts_like_formula or is_negative_decimal:
        return cell
    if is_negative_fraction:
        return " " + cell
    return "'" + cell
