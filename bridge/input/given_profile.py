"""The key `profile` of [start]: the user's own rough localized state, from a file or from arrays."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from snakeproof.bridge.input.decoding import decoded
from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.number_table import NumberTable, Row, read_number_table
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.failure import InputError

_LARGEST_FILE = 8 * 2**20
_FEWEST_POINTS = 8
_MOST_UNNAMED = 3
"""Columns with no names can only be x and the two components."""
_LONGEST_EXCERPT = 100
_EXPORTED_COLUMNS = ["x", "u", "du", "v", "dv"]
"""The columns of a file that `states` writes, whatever the model calls its variables."""
_UNIT = re.compile(r"\s++\(.*\)$|\s*+\[.*\]$|\(x\)$")
"""What may follow the name of a column, as in "x (cm)", "u [mM]" and "u(x)"."""


@dataclass(frozen=True, repr=False)
class GivenProfile:
    """Values of the model's two components, with the flat state included, at rising positions."""

    x: tuple[float, ...]
    u: tuple[float, ...]
    v: tuple[float, ...] | None

    @property
    def sha256(self) -> str:
        """Identifies the values, in the key of saved work and in a certificate's record of choices."""
        return hashlib.sha256(repr((self.x, self.u, self.v)).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"GivenProfile({len(self.x)} points, sha256={self.sha256})"


def given_profile(value: object, model: Model, folder: Path) -> GivenProfile:
    """Return the profile that the key names or holds. A relative path starts from `folder`."""
    if isinstance(value, str | os.PathLike):
        place = f"the profile {printable(os.fspath(value)[:_LONGEST_EXCERPT])}"
    else:
        place = "profile in [start]"
    try:
        return _sorted_profile(_columns_of(value, model, folder))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _columns_of(value: object, model: Model, folder: Path) -> list[Array]:
    """Return x, u and perhaps v, in the order in which the user has them."""
    if isinstance(value, str | os.PathLike):
        table = read_number_table(decoded(_read_bytes(folder / value)))
        return _columns_of_table(table, model)
    if isinstance(value, Mapping):
        arrays = {str(name): column for name, column in value.items()}
        return _columns_of_mapping(arrays, model)
    raise InputError(f"it must be the name of a file, or a mapping of x and {model.variables[0]} to arrays")


def _read_bytes(path: Path) -> bytes:
    """Return the content of the file, unless it is too large."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read: {printable(str(error)[-2 * _LONGEST_EXCERPT :])}") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {_LARGEST_FILE // 2**20} MiB: keep fewer points")
    return data


# Which column is which.


def _comparable(name: str) -> str:
    """Return a column's name without its unit and its punctuation, so that Re_A is Re(A)."""
    return re.sub(r"[\W_]", "", spelled(_UNIT.sub("", name).strip().lstrip("\\")))


def _index_of(name: str, header: Sequence[str], case_counts: bool = False) -> int | None:
    """Return the column that has this name, or None. Unless `case_counts`, another case is second best."""
    wanted = _comparable(name)
    names = [_comparable(cell) for cell in header]
    matches = [index for index, other in enumerate(names) if other == wanted]
    if not matches and not case_counts:
        matches = [index for index, other in enumerate(names) if other.casefold() == wanted.casefold()]
    if len(matches) > 1:
        raise InputError(f"two columns are called {name}")
    return matches[0] if matches else None


def _component_names(header: Sequence[str], model: Model) -> tuple[str, ...]:
    """Return the names by which this header calls the two components: the model's own, or u and v."""
    own_names = model.names[:2]
    if list(header) == _EXPORTED_COLUMNS:
        if own_names == ("v", "u"):
            raise InputError(
                "its column u may hold your u, or else your first variable v, as `states` writes it: "
                "keep only the columns of x, v and u, under those names"
            )
        return "u", "v"
    if any(_index_of(name, header) is not None for name in own_names):
        return own_names
    return "u", "v"


def _named_columns(header: Sequence[str], model: Model) -> list[int] | None:
    """Return the columns of x, u and perhaps v, or None if the header names neither component."""
    first_name, second_name = _component_names(header, model)
    case_counts = first_name.casefold() == second_name.casefold()
    first = _index_of(first_name, header, case_counts)
    second = _index_of(second_name, header, case_counts)
    if first is None and second is None:
        return None
    if first is None:
        raise InputError(f"it has no column {model.names[0]}, and the first variable is needed")
    components = [first] if second is None else [first, second]
    position = _index_of("x", header)
    if position is not None and position not in components:
        return [position, *components]
    others = [index for index, name in enumerate(header) if name and index not in components]
    if len(others) != 1:
        raise InputError("call the column of the positions x")
    return [*others, *components]


def _unnamed_columns(table: NumberTable, model: Model) -> list[int]:
    """Return the columns of x, u and perhaps v in a table that names no component, if that is unambiguous."""
    headers = [row.cells for row in table.preamble if len(row.cells) == table.width and not row.is_comment]
    has_two_components = len(model.variables) == 2 or model.is_complex
    if table.width == 2:
        has_x_second = any(_index_of("x", header) == 1 for header in headers)
        return [1, 0] if has_x_second else [0, 1]
    # A line with an x may be a header that has no cell for a first column of row numbers.
    may_have_names = bool(headers) or any("x" in row.cells for row in table.preamble if not row.is_comment)
    if table.width == _MOST_UNNAMED and has_two_components and not may_have_names:
        return [0, 1, 2]
    names = ", ".join(["x", *model.names[: 2 if has_two_components else 1]])
    raise InputError(f"it is unclear what its {table.width} columns hold: name {names} in a line above them")


def _may_be_header(row: Row, width: int) -> bool:
    """Return whether a line may name the columns. It has more cells than they if the last are empty."""
    names_more = len(row.cells) > width and "x" in row.cells and not row.is_comment
    return len(row.cells) == width or names_more


def _columns_of_table(table: NumberTable, model: Model) -> list[Array]:
    """Return x, u and perhaps v. The header is the last line above the data that names a component."""
    if len(table.data) <= _MOST_UNNAMED and table.width >= _FEWEST_POINTS:
        table = table.transposed()  # Each variable was saved as one line.
    headers = [row.cells for row in reversed(table.preamble) if _may_be_header(row, table.width)]
    named = (_named_columns(header, model) for header in headers)
    indices = next(filter(None, named), None) or _unnamed_columns(table, model)
    return [np.array(column) for column in table.columns(indices)]


def _columns_of_mapping(arrays: dict[str, object], model: Model) -> list[Array]:
    """Return x, u and perhaps v. The variable of a complex equation may be one complex array."""
    variable = model.variables[0]
    if model.is_complex and variable in arrays:
        values = _numbers(variable, arrays.pop(variable))
        arrays |= {model.names[0]: values.real, model.names[1]: values.imag}
    names = list(arrays)
    indices = _named_columns(names, model)
    if indices is None:
        raise InputError(f"it needs the keys x and {variable}")
    columns = [_numbers(names[index], arrays[names[index]]) for index in indices]
    if len({len(column) for column in columns}) > 1:
        raise InputError("its arrays have different lengths")
    if any(column.imag.any() for column in columns):
        raise InputError("it holds complex numbers, where the model's variables are real")
    return [column.real for column in columns]


def _numbers(name: str, values: object) -> NDArray[np.complex128]:
    """Return a list or an array of numbers as a vector. A matrix may have one row or one column."""
    refusal = f"{printable(name[:_LONGEST_EXCERPT])} must be a list or a one-dimensional array of numbers"
    try:
        vector = np.asarray(values, dtype=complex).squeeze()
    except (TypeError, ValueError, OverflowError):
        raise InputError(refusal) from None
    if vector.ndim != 1:
        raise InputError(refusal)
    return vector


def _sorted_profile(columns: list[Array]) -> GivenProfile:
    """Return the profile by rising x. A point that is listed twice, as at a joint of meshes, counts once."""
    if not np.isfinite(columns).all():
        raise InputError("it holds a value that is infinite, or not a number")
    x, u, *second = np.unique(np.column_stack(columns), axis=0).T
    repeated = x[1:][np.diff(x) == 0]
    if len(repeated):
        raise InputError(f"it has two different values at x = {repeated[0]:.10g}: give one state")
    if len(x) < _FEWEST_POINTS:
        raise InputError(f"it has {len(x)} points, and at least {_FEWEST_POINTS} are needed")
    if np.ptp(u) == 0:
        raise InputError("its first variable is constant, so it is no localized state")
    v = tuple(second[0].tolist()) if second else None
    return GivenProfile(tuple(x.tolist()), tuple(u.tolist()), v)
