"""Reading columns of numbers from a text file, as a spreadsheet or a numerical program has saved it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from typing import NamedTuple

from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.failure import InputError

_COMMENT_MARKS = "#%!"
_SPREADSHEET_ERROR = re.compile(r"\s*+#(N/A|[A-Z/0]++[!?])")
"""A cell such as #DIV/0! starts no comment."""
_NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([ed][+-]?\d++)?", re.IGNORECASE)
"""A number with a decimal point or a decimal comma. Fortran writes d for the e of its exponent."""
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_PLAIN_NUMBER = str.maketrans(",dD", ".ee")
_SPACES = " "
"""As a separator, this stands for any run of spaces and tabs."""
_SEPARATORS = (";", "\t", ",", _SPACES)
_LONGEST_EXCERPT = 50


class Row(NamedTuple):
    """The cells of one line, without the empty ones at its end."""

    line_number: int
    cells: list[str]
    is_comment: bool

    @property
    def is_data(self) -> bool:
        """Whether at least two of its cells are numbers, and at least half. A title may hold a few too."""
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)
        filled = sum(bool(cell) for cell in self.cells)
        return not self.is_comment and numbers >= 2 and 2 * numbers >= filled


@dataclass(frozen=True)
class NumberTable:
    """A table whose cells are still text, so that only the columns that are used must hold numbers."""

    preamble: list[Row]
    """The lines above the data: titles, comments, and perhaps the names and the units of the columns."""
    data: list[Row]

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.data)

    def transposed(self) -> NumberTable:
        """Return the table with its rows as columns. Each new row is said to lie on the first line."""
        if any(len(row.cells) != self.width for row in self.data):
            raise InputError("its rows have different lengths")
        first_line = self.data[0].line_number
        columns = zip(*(row.cells for row in self.data), strict=True)
        return NumberTable([], [Row(first_line, list(cells), is_comment=False) for cells in columns])

    def columns(self, indices: Sequence[int]) -> list[list[float]]:
        """Return these columns as numbers. Refuse a cell that is none, or that has two meanings."""
        columns = [[_cell(row, index) for row in self.data] for index in indices]
        _require_one_meaning([cell for column in columns for cell in column])
        return [[float(cell.text.translate(_PLAIN_NUMBER)) for cell in column] for column in columns]


class _Cell(NamedTuple):
    line_number: int
    text: str


def _cell(row: Row, index: int) -> _Cell:
    """Return one cell of a row, which must be a number."""
    text = row.cells[index] if index < len(row.cells) else ""
    if _NUMBER.fullmatch(text):
        return _Cell(row.line_number, text)
    found = repr(printable(text[:_LONGEST_EXCERPT])) if text else "nothing"
    raise InputError(f"line {row.line_number} has {found} in column {index + 1}, where a number must stand")


def _require_one_meaning(cells: list[_Cell]) -> None:
    """Refuse commas within numbers, unless they can only be decimal commas."""
    with_comma = [cell for cell in cells if "," in cell.text]
    if not with_comma:
        return
    has_points = any("." in cell.text for cell in cells)
    if has_points or all(_MAY_BE_THOUSANDS.fullmatch(cell.text) for cell in with_comma):
        line_number, text = with_comma[0]
        raise InputError(
            f"in line {line_number}, the comma of {text[:_LONGEST_EXCERPT]} may mark decimals or thousands: "
            "write every number with a decimal point, and with no separator of thousands"
        )


def _split(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without quotes, and without the empty ones at its end."""
    if separator == _SPACES:
        line = line.replace("\t", " ").strip()
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """Yield a row for each line that has a cell. A comment loses its mark, since it may name the columns."""
    for line_number, line in enumerate(lines, start=1):
        is_comment = line.lstrip().startswith(tuple(_COMMENT_MARKS)) and not _SPREADSHEET_ERROR.match(line)
        text = line.lstrip().lstrip(_COMMENT_MARKS) if is_comment else line
        cells = _split(text, separator)
        if cells:
            yield Row(line_number, cells, is_comment)


def read_number_table(text: str) -> NumberTable:
    """Return the table in a text whose lines end in LF. An `InputError` calls the text "it".

    The separator is the one at which most lines split into numbers.

    >>> read_number_table("x;u\\n0,5;2\\n1;-1,5E-1\\n").columns([0, 1])
    [[0.5, 1.0], [2.0, -0.15]]
    """
    lines = text.split("\n")
    try:
        readings = [list(_rows(lines, separator)) for separator in _SEPARATORS]
    except csv.Error as error:
        raise InputError(f"it is not a table: {error}") from None
    rows = max(readings, key=_count_of_data)
    from_first_data = list(dropwhile(lambda row: not row.is_data, rows))
    if not from_first_data:
        raise InputError("it has no line of two or more numbers, separated by commas, semicolons or spaces")
    preamble = rows[: len(rows) - len(from_first_data)]
    return NumberTable(preamble, [row for row in from_first_data if not row.is_comment])


def _count_of_data(rows: list[Row]) -> tuple[int, int]:
    """Return how many rows are data, and how many of those hold only numbers.

    The second count tells "0,5 1,5" from a line of three cells that commas separate.
    """
    data = [row for row in rows if row.is_data]
    purely_numbers = [row for row in data if all(map(_NUMBER.fullmatch, filter(None, row.cells)))]
    return len(data), len(purely_numbers)
