"""The names of columns that several CSV files form in the same way."""

from __future__ import annotations

from collections.abc import Collection


def parameter_column(parameter: str, other_columns: Collection[str]) -> str:
    """Return the name of the parameter's column: its own name, unless another column has that.

    >>> parameter_column("r", ["period"]), parameter_column("period", ["period"])
    ('r', 'parameter')
    """
    return "parameter" if parameter in other_columns else parameter


def enclosure_columns(*names: str) -> list[str]:
    """Return the two columns that enclose each named quantity.

    >>> enclosure_columns("r", "period")
    ['r_lower', 'r_upper', 'period_lower', 'period_upper']
    """
    columns = []
    for name in names:
        columns += [f"{name}_lower", f"{name}_upper"]
    return columns
