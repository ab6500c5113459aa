"""Taking values out of a certificate's manifest, each with a check of its type and its range."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from snakeproof.rigorous.failure import InputError

_LARGEST_EXACT_INTEGER = 2**53
"""Up to this size, every integer is exactly a float64."""
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Entry:
    """A value of the parsed JSON, with its place in the manifest.

    Each method returns the value as one type, or raises an `InputError` that names the place.
    Types are compared exactly, so that `true` does not pass for 1.

    >>> Entry({"degree": 8}, "segment")["degree"].integer(0, 64)
    8
    """

    value: Any
    place: str

    def _expect(self, fits: bool, description: str) -> None:
        """Refuse the value unless it `fits`. The `description` says what it must be."""
        if not fits:
            raise InputError(f"{self.place} must be {description}")

    def has(self, key: str) -> bool:
        """Return whether this object has the key, even with the value null."""
        self._expect(type(self.value) is dict, "an object")
        return key in self.value

    def __getitem__(self, key: str) -> Entry:
        """Return the entry under a key that this object must have."""
        self._expect(self.has(key), f"an object with the key {key}")
        return Entry(self.value[key], f"{self.place}.{key}")

    def get(self, key: str) -> Entry | None:
        """Return the entry under an optional key of this object, or None if that is absent or null."""
        if not self.has(key) or self.value[key] is None:
            return None
        return self[key]

    def allow_only(self, keys: Collection[str]) -> None:
        """Refuse this object if it has any other key than these, which might hold a claim that we ignore."""
        self._expect(type(self.value) is dict, "an object")
        self._expect(set(self.value) <= set(keys), f"an object with no other keys than {', '.join(keys)}")

    def items(self, least: int, most: int) -> list[Entry]:
        """Return the entries of a list, which must have from `least` to `most` of them."""
        self._expect(type(self.value) is list, "a list")
        self._expect(least <= len(self.value) <= most, f"a list of {least} to {most} items")
        return [Entry(item, f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def optional_items(self, key: str, most: int) -> list[Entry]:
        """Return the entries of the list under an optional key, or none if that is absent or null."""
        entry = self.get(key)
        return [] if entry is None else entry.items(0, most)

    def integer(self, least: int, most: int) -> int:
        """Return a whole number from `least` to `most`, both included."""
        fits = type(self.value) is int and least <= self.value <= most
        self._expect(fits, f"a whole number from {least} to {most}")
        return int(self.value)

    def number(self) -> float:
        """Return a finite float. An integer will do, if it is small enough to be one exactly."""
        is_finite_float = type(self.value) is float and math.isfinite(self.value)
        is_exact_integer = type(self.value) is int and abs(self.value) <= _LARGEST_EXACT_INTEGER
        self._expect(is_finite_float or is_exact_integer, "a finite number")
        return float(self.value)

    def pair(self) -> tuple[float, float]:
        """Return a list of two numbers, such as the ends of an interval. Their order is not checked."""
        first, second = self.items(2, 2)
        return first.number(), second.number()

    def word(self) -> str:
        """Return text that should be a single word. It is cut short, since a message may quote it."""
        self._expect(type(self.value) is str, "text")
        return str(self.value[:_LONGEST_WORD])

    def boolean(self) -> bool:
        """Return a JSON true or false."""
        self._expect(type(self.value) is bool, "true or false")
        return bool(self.value)
