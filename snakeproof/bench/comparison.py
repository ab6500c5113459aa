"""`bench --compare`: result files side by side, stage by stage."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakeproof.bench.measurement import FORMAT
from snakeproof.bridge.storage.files import replacing
from snakeproof.rigorous.certificate.statement import aligned
from snakeproof.rigorous.equations.model import printable
from snakeproof.rigorous.failure import InputError


@dataclass(frozen=True)
class Column:
    """One backend of one machine. A stage's row is named "proof: stage"."""

    label: str
    machine: str
    unit: float
    seconds: dict[str, float]
    stages: dict[str, dict[str, float]]
    megabytes: dict[str, float]
    split: dict[str, dict[str, float]]
    """Each proof's time inside the backend and outside it, where its file has them."""


def _time(value: Any) -> float:
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{value} is no time")
    return float(value)


def columns_of(label: str, results: Any) -> list[Column]:
    machine, unit, columns = results["machine"], 1 / (1 / _time(results["G"])), []
    for backend, description in machine["backends"].items():
        timings = {
            printable(t["name"]) + (" (not proved)" if t.get("verdict") == "not proved" else ""): t
            for t in results["timings"]
            if t["backend"] == backend
        }
        stages = {
            name: {printable(stage): _time(spent) for stage, spent in t["stages"].items()}
            for name, t in timings.items()
            if "stages" in t
        }
        about = f"{machine['cpu']}, {machine['threads']} threads; {description}; G = {unit:.3f} s"
        about += "" if results.get("complete", True) else "; cut short"
        split = {
            name: {f"{side} the backend": _time(t[f"{side}_backend"]) for side in ("inside", "outside")}
            for name, t in timings.items()
            if "inside_backend" in t
        }
        seconds = {name: _time(t["seconds"]) for name, t in timings.items()}
        peaks = {name: _time(t["peak_bytes"]) / 1e6 for name, t in timings.items() if t.get("peak_bytes")}
        columns.append(
            Column(printable(f"{label} {backend}"), printable(about), unit, seconds, stages, peaks, split)
        )
    return columns


def read_columns(paths: Sequence[Path]) -> list[Column]:
    columns, distinct = [], len({path.stem for path in paths}) == len(paths)
    for number, path in enumerate(paths, 1):
        try:
            results = json.loads(path.read_bytes())
            if results["format"] > FORMAT:
                raise InputError(f"it has the newer format {results['format']}: upgrade snakeproof")
            columns += columns_of(path.stem if distinct else f"{number}: {path.stem}", results)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
            raise InputError(f"{path} is not a result file of `bench`: {error!r}") from None
    return columns


def _stages(columns: Sequence[Column], name: str) -> list[str]:
    return list(dict.fromkeys(stage for column in columns for stage in column.stages.get(name, ())))


def as_text(columns: Sequence[Column]) -> str:
    def cells(column: Column, spent: float | None, peak: float | None = None) -> list[str]:
        timed = ["", ""] if spent is None else [f"{spent:.4g}", f"{spent / column.unit:.4g}"]
        return [*timed, "" if peak is None else f"{peak:.0f}"]

    rows = [["", *(cell for c in columns for cell in (f"{c.label}: s", "G", "MB"))]]
    for name in dict.fromkeys(name for column in columns for name in column.seconds):
        rows.append(
            [name, *(x for c in columns for x in cells(c, c.seconds.get(name), c.megabytes.get(name)))]
        )
        for stage in _stages(columns, name):
            rows.append(
                [f"    {stage}", *(x for c in columns for x in cells(c, c.stages.get(name, {}).get(stage)))]
            )
        for side in dict.fromkeys(side for column in columns for side in column.split.get(name, ())):
            rows.append(
                [f"  {side}", *(x for c in columns for x in cells(c, c.split.get(name, {}).get(side)))]
            )
    width = max(len(row[0]) for row in rows)
    table = aligned([[row[0].ljust(width), *row[1:]] for row in rows])
    return "\n".join([*(f"{column.label}: {column.machine}" for column in columns), "", table])


def draw_chart(columns: Sequence[Column], path: Path) -> None:
    """One bar for each proof on each machine, split by stage."""
    from matplotlib.figure import Figure

    from snakeproof.reports.files import render

    proofs = list(dict.fromkeys(name for column in columns for name in column.stages))
    bars = [(f"{name}, {c.label}", c.stages[name]) for name in proofs for c in columns if name in c.stages]
    figure = Figure(figsize=(9, 1.6 + 0.35 * len(bars)), layout="constrained")
    axes, left = figure.subplots(), [0.0] * len(bars)
    for stage in dict.fromkeys(stage for name in proofs for stage in _stages(columns, name)):
        widths = [stages.get(stage, 0.0) for _, stages in bars]
        axes.barh(range(len(bars)), widths, left=left, label=stage.replace("$", r"\$"))
        left = [start + width for start, width in zip(left, widths, strict=True)]
    axes.set_yticks(range(len(bars)), [label for label, _ in bars], parse_math=False)
    axes.invert_yaxis()
    axes.set_xlabel("seconds")
    figure.legend(loc="outside upper center", ncols=7, frameon=False, fontsize=8)
    with replacing(path) as file:
        render(figure, file, path.suffix[1:].lower())
