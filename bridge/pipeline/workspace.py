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
from snakeproof.accel.points.pair import PairPoint
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.tolerances import FamilyTolerances, Tolerances
from snakeproof.bridge.execution.machine import code_fingerprint
from snakeproof.bridge.pipeline.arc_proof import Proved
from snakeproof.bridge.pipeline.extent import Extent
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.bridge.pipeline.rung_plans import RungPlan
from snakeproof.bridge.storage.files import remove_abandoned, write_archive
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
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.sequences.weights import Weights

Saved = TypeVar("Saved")

_KEY_DIGITS = 24
_OF_PROBLEMS = (Connection, System, Expression, Gauge, Layout, Kind, FamilyKey, Manifold)
_OF_PLANS = (Plan, Front, Joint, Spectrum, Choices, Tolerances, FamilyTolerances, Settings, Weights)
_OF_SEGMENTS = (Proved, SegmentBounds, Segment, Radii, Bound)
_OF_RUNGS = (PairProblem, PairPoint, RungPlan)
_RECORDS: dict[str, Any] = {
    record.__name__: record for record in (*_OF_PROBLEMS, *_OF_PLANS, *_OF_SEGMENTS, *_OF_RUNGS)
}
"""The only dataclasses that saved work can build, by name. There is no pickle."""


class Workspace:
    """The saved work of one task: files in `folder`, or nothing if that is None.

    Only `prove` reads them, never `verify`. Their names hold a hash of the task and of the source code.
    Runs of any `extent` share their work, but none removes that of an unfinished run of a greater one.
    """

    def __init__(self, folder: Path | None, task: str, extent: Extent = Extent.LONG) -> None:
        self._folder = folder
        self._extent = extent
        self._key = hashlib.sha256(f"{task} {code_fingerprint()}".encode()).hexdigest()[:_KEY_DIGITS]

    def load(self, name: str) -> Any:
        """Return what was saved under `name` for this very task by this very code, or else None.

        A file that is damaged or was renamed counts as missing. A list comes back as a tuple.
        """
        if self._folder is None:
            return None
        with suppress(InputError, KeyError), open_archive(self._folder / self._file_name(name)) as archive:
            label, tree = archive.manifest()
            if label == [self._key, name]:
                return _Decoder(archive).decoded(tree)
        return None

    def save(self, name: str, value: object) -> None:
        """Save the value under `name`, in place of whatever was there."""
        if self._folder is None:
            return
        encoder = _Encoder()
        tree = encoder.encoded(value)
        label = [self._key, name]
        self._folder.mkdir(exist_ok=True)
        if self._extent > Extent.LONG:
            self._mark_of(self._extent, self._folder).touch()
        write_archive(self._folder / self._file_name(name), [label, tree], encoder.arrays)

    def kept(self, name: str, compute: Callable[[], Saved]) -> Saved:
        """Return what was saved under `name`. If there is nothing, compute it and save it."""
        value: Saved | None = self.load(name)
        if value is None:
            value = compute()
            self.save(name, value)
        return value

    def clear(self) -> None:
        """Remove this task's files, unless they are still needed, and the folder if it is then empty."""
        if self._folder is None:
            return
        with suppress(OSError):
            remove_abandoned(self._folder, "*")
            if self.still_needed_for is not None:
                return
            for path in list(self._folder.glob(f"{self._key}-*")):
                path.unlink()
            self._folder.rmdir()

    @property
    def still_needed_for(self) -> Extent | None:
        """The greatest extent beyond this run's for which another run has unfinished work here, if any."""
        if self._folder is None:
            return None
        marked = [extent for extent in Extent if self._mark_of(extent, self._folder).exists()]
        return max((extent for extent in marked if extent > self._extent), default=None)

    def _mark_of(self, extent: Extent, folder: Path) -> Path:
        """Return the empty file which says that a run for this extent has saved work of this task."""
        return folder / f"{self._key}-{extent.option}"

    def _file_name(self, name: str) -> str:
        return f"{self._key}-{name}.zip"


class _Encoder:
    """Turns a value into a tree that JSON can hold, and collects its `arrays` under file names.

    A number, a string or None stands for itself. Anything else becomes a list that starts with a tag.

    >>> _Encoder().encoded({"third": Fraction(1, 3)})
    ['dict', ['tuple', 'third', ['fraction', 1, 3]]]
    """

    def __init__(self) -> None:
        self.arrays: dict[str, Array] = {}
        self._number_of_call: dict[Call, int] = {}

    def encoded(self, value: Any) -> Any:
        if isinstance(value, Call):
            return self._call(value)
        if is_dataclass(value):
            parts = [self.encoded(getattr(value, field.name)) for field in fields(value)]
            return [type(value).__name__, *parts]
        if isinstance(value, np.ndarray):
            file_name = f"{len(self.arrays)}.npy"
            self.arrays[file_name] = value
            return ["array", file_name, value.shape]
        if isinstance(value, dict):
            return ["dict", *map(self.encoded, value.items())]
        if isinstance(value, tuple | list):
            return ["tuple", *map(self.encoded, value)]
        if isinstance(value, Fraction):
            return ["fraction", value.numerator, value.denominator]
        return value

    def _call(self, call: Call) -> Any:
        """Write a call out once, and later by its number. Else sin(sin(…)²)² would double at each level."""
        if call in self._number_of_call:
            return ["earlier call", self._number_of_call[call]]
        tree = ["call", call.function, self.encoded(call.argument)]
        self._number_of_call[call] = len(self._number_of_call)
        return tree


class _Decoder:
    """Returns the value that an `_Encoder` turned into a tree, given the archive with its arrays."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._call_of_number: dict[int, Call] = {}

    def decoded(self, tree: Any) -> Any:
        """Return the tree's value. An unknown tag raises `KeyError`."""
        if not isinstance(tree, list):
            return tree
        tag, *items = tree
        if tag == "array":
            file_name, shape = items
            return self._archive.array(file_name, tuple(shape))
        parts = tuple(map(self.decoded, items))
        if tag == "tuple":
            return parts
        if tag == "dict":
            return dict(parts)
        if tag == "fraction":
            return Fraction(*parts)
        if tag == "call":
            return self._call_of_number.setdefault(len(self._call_of_number), Call(*parts))
        if tag == "earlier call":
            (number,) = parts
            return self._call_of_number[number]
        return _RECORDS[tag](*parts)
