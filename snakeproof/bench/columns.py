"""Reading result files of `bench` into the columns of a comparison, one for each backend of each machine.

A file may come from anyone. So every figure in it is checked, and every text is made printable.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from snakeproof.bench.measurement import FORMAT, Timing
from snakeproof.rigorous.equations.model import printable
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement.terminal import NOT_PROVED

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)
"""What reading raises on a file that is not JSON, or is JSON of another shape."""


@dataclass(frozen=True)
class Column:
    """The timings of one backend of one machine. Each dict is keyed by the name of the timed work.

    The names of the fields are the keys that `bench --compare --json` prints.
    """

    label: str
    """The name of the file, and the backend."""
    machine: str
    """A description of the CPU and the backend."""
    unit: float
    """G, in seconds."""
    seconds: dict[str, float]
    stages: dict[str, dict[str, float]]
    """For each proof, the seconds of each of its stages."""
    megabytes: dict[str, float]
    """The peak memory, where it was measured."""
    split: dict[str, dict[str, float]]
    """For each proof, its seconds inside the backend and outside it, if the file has them."""
    speed_up: dict[str, float] = field(default_factory=dict)
    """The first column's seconds over these, for the work that both have timed. The first has none."""


def read_columns(paths: Sequence[Path]) -> list[Column]:
    """Return the columns of all these result files. Raises `InputError` if one cannot be read.

    A column is labelled by the name of its file. If two files have the same name, all are numbered too.
    """
    names_differ = len({path.stem for path in paths}) == len(paths)
    columns = []
    for number, path in enumerate(paths, start=1):
        label = path.stem if names_differ else f"{number}: {path.stem}"
        try:
            results = json.loads(path.read_bytes())
            if results["format"] > FORMAT:
                raise InputError(f"it has the newer format {results['format']}: upgrade snakeproof")
            columns += columns_of(label, results)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        except _MALFORMED as error:
            raise InputError(f"{path} is not a result file of `bench`: {error!r}") from None
    return _with_speed_ups(columns)


def columns_of(label: str, results: Any) -> list[Column]:
    """Return a column for each backend in `results`, which is the content of one result file."""
    unit = _figure(results["G"])
    if unit == 0:
        raise ValueError("G is 0, and times cannot be divided by it")
    backends = results["machine"]["backends"]
    return _with_speed_ups([_column(label, results, backend, unit) for backend in backends])


def _with_speed_ups(columns: Sequence[Column]) -> list[Column]:
    """Return the columns, each with how many times as fast as the first one it is."""
    compared = [replace(column, speed_up=_speed_ups(columns[0], column)) for column in columns[1:]]
    return [*columns[:1], *compared]


def _speed_ups(first: Column, other: Column) -> dict[str, float]:
    """Return the ratios of the elapsed seconds. Those in G would flatter a machine whose BLAS is slow."""
    ratios = {
        name: first.seconds[name] / seconds
        for name, seconds in other.seconds.items()
        if name in first.seconds and seconds > 0
    }
    return {name: ratio for name, ratio in ratios.items() if math.isfinite(ratio)}


def _column(label: str, results: Any, backend: str, unit: float) -> Column:
    """Collect the timings of one backend from a result file, in which G is `unit` seconds."""
    timings = {_row_name(timing): timing for timing in results["timings"] if timing["backend"] == backend}
    seconds = {}
    stages = {}
    megabytes = {}
    split = {}
    for name, timing in timings.items():
        seconds[name] = _figure(timing["seconds"])
        if "stages" in timing:
            stages[name] = {printable(stage): _figure(spent) for stage, spent in timing["stages"].items()}
        if timing.get("peak_bytes"):
            megabytes[name] = _figure(timing["peak_bytes"]) / 1e6
        if "inside_backend" in timing:
            split[name] = {
                "inside the backend": _figure(timing["inside_backend"]),
                "outside the backend": _figure(timing["outside_backend"]),
            }
    machine = _describe_machine(results, backend, unit)
    return Column(printable(f"{label} {backend}"), machine, unit, seconds, stages, megabytes, split)


def _row_name(timing: Timing) -> str:
    """Return the name of the timed work. A failed proof is marked, so that it gets a row of its own."""
    name = printable(timing["name"])
    if timing.get("verdict") == NOT_PROVED:
        return f"{name} (not proved)"
    return name


def _describe_machine(results: Any, backend: str, unit: float) -> str:
    """Return one line on the CPU, the backend and G, which also says if the run was cut short."""
    machine = results["machine"]
    text = f"{machine['cpu']}, {machine['threads']} threads; {machine['backends'][backend]}; G = {unit:.3f} s"
    if not results.get("complete", True):
        text += "; cut short"
    return printable(text)


def _figure(value: Any) -> float:
    """Return a time or a size as a float. Raises `ValueError` unless it is finite and not negative."""
    figure = float(value)
    if not 0 <= figure < math.inf:
        raise ValueError(f"{value} is no time or size")
    return figure


def names_in(tables: Iterable[Iterable[str]]) -> list[str]:
    """Return every key of these dicts once, in the order in which they first appear.

    >>> names_in([{"search": 1.0, "bounds": 2.0}, {"inverses": 1.0, "bounds": 3.0}])
    ['search', 'bounds', 'inverses']
    """
    return list(dict.fromkeys(name for table in tables for name in table))
