"""Finished work, saved as a proof goes, so that the same command can resume it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from snakeproof.accel.curves.arcs import Joint
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.machine import code_fingerprint
from snakeproof.bridge.pipeline.arc_proof import Proved
from snakeproof.bridge.pipeline.plan import Choices, Plan
from snakeproof.bridge.storage.files import write_archive
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.certificate.archive import Archive, open_archive
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FamilyKey, Kind, Layout, Manifold
from snakeproof.rigorous.sequences.weights import Weights

Saved = TypeVar("Saved")
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Plan, Front, Joint, Spectrum, Tolerances, Settings, Proved, SegmentBounds, Segment, Radii),
        *(System, Expression, Gauge, Layout, FamilyKey, Manifold, Kind, Bound, Choices, Connection, Weights),
    )
}
"""The only classes that saved work can build. There is no pickle."""


def _encoded(value: Any, arrays: dict[str, Array]) -> Any:
    if is_dataclass(value):
        return [type(value).__name__, *(_encoded(getattr(value, f.name), arrays) for f in fields(value))]
    if isinstance(value, np.ndarray):
        arrays[name := f"{len(arrays)}.npy"] = value
        return ["array", name, value.shape]
    if isinstance(value, Call):
        return ["call", value.function, _encoded(value.argument, arrays)]
    if isinstance(value, dict):
        return ["dict", *(_encoded(item, arrays) for item in value.items())]
    if isinstance(value, tuple | list):
        return ["tuple", *(_encoded(item, arrays) for item in value)]
    return ["fraction", value.numerator, value.denominator] if isinstance(value, Fraction) else value


def _decoded(tree: Any, archive: Archive) -> Any:
    if not isinstance(tree, list):
        return tree
    kind, *items = tree
    if kind == "array":
        return archive.array(items[0], tuple(items[1]))
    values = tuple(_decoded(item, archive) for item in items)
    if kind in ("dict", "tuple"):
        return dict(values) if kind == "dict" else values
    return {"fraction": Fraction, "call": Call, **_RECORDS}[kind](*values)


class Workspace:
    """Files in `folder`, or nothing if that is None. Only `prove` reads them, never `verify`."""

    def __init__(self, folder: Path | None, task: str) -> None:
        self._folder = folder
        self._key = hashlib.sha256(f"{task} {code_fingerprint()}".encode()).hexdigest()[:24]

    def load(self, name: str) -> Any:
        """What was saved under `name` for this very task, by this very code, or None."""
        if self._folder is None:
            return None
        with (
            suppress(InputError, KeyError),
            open_archive(self._folder / f"{self._key}-{name}.zip") as archive,
        ):
            key, tree = archive.manifest()
            return _decoded(tree, archive) if key == [self._key, name] else None
        return None

    def kept(self, name: str, compute: Callable[[], Saved]) -> Saved:
        """What was saved under `name`, or else what `compute` gives, which is saved."""
        value: Saved | None = self.load(name)
        if value is None:
            self.save(name, value := compute())
        return value

    def save(self, name: str, value: object) -> None:
        if self._folder is not None:
            arrays: dict[str, Array] = {}
            tree = _encoded(value, arrays)
            self._folder.mkdir(exist_ok=True)
            write_archive(self._folder / f"{self._key}-{name}.zip", [[self._key, name], tree], arrays)

    def clear(self) -> None:
        """Remove this task's files, and the folder if nothing else is in it."""
        if self._folder is not None:
            with suppress(OSError):
                for path in [*self._folder.glob(f"{self._key}-*"), *self._folder.glob(f".{self._key}-*")]:
                    path.unlink()
                self._folder.rmdir()
