"""One approximate zero of any problem: all that Newton's method and the proof of an arc need of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self

import numpy as np

from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.floats.newton import Plane
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Problem
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import ONE, Layout


@dataclass(frozen=True, eq=False)
class Point(ABC, Generic[Problem]):
    """Values of the unknowns of a zero problem, in floating point. One scalar is the parameter "alpha".

    A subclass says which problem that is, and gives its units. Its curves can then be tuned and proved.
    """

    system: System
    gauge: Gauge
    layout: Layout
    x: Array
    """The scalars, and then the coordinates of each series, as `layout.unknowns` orders them."""

    @property
    @abstractmethod
    def problem(self) -> Problem:
        """The zero problem that x solves approximately, in this point's truncation."""

    @property
    @abstractmethod
    def units(self) -> Mapping[str, float]:
        """A natural size for each block of unknowns, so that no choice depends on the model's units."""

    def __getitem__(self, scalar: str) -> float:
        """Return the scalar unknown of this name. The name ONE stands for the constant 1."""
        if scalar == ONE:
            return 1.0
        return float(self.x[self.layout.unknowns.index[scalar]])

    @property
    def has_velocities(self) -> bool:
        """Whether the equations on a manifold hold first derivatives, so that its weights need slopes."""
        return self.system.has_velocities

    @property
    def scalars(self) -> Array:
        """The scalar unknowns, in the layout's order."""
        return self.x[: len(self.layout.scalars)]

    @property
    def where(self) -> str:
        """The parameter's value as a message gives it, such as "rho = 1.1135"."""
        return value_of(self.system, self["alpha"])

    @property
    def at_alpha(self) -> Plane:
        """The plane through this point on which the parameter keeps its value."""
        normal = np.zeros(len(self.scalars))
        normal[self.layout.unknowns.index["alpha"]] = 1.0
        return Plane(self.scalars, normal)

    @property
    def block_units(self) -> Array:
        """The unit of each block, in the layout's order."""
        return np.array([self.units[block] for block in self.layout.unknowns.spaces])

    @cached_property
    def coordinate_units(self) -> Array:
        """The unit of each entry of x."""
        sizes = [space.size for space in self.layout.unknowns.spaces.values()]
        return np.repeat(self.block_units, sizes)

    def with_scalars(self, values: Mapping[str, float]) -> Self:
        """Return this point with other values for the scalars that are named."""
        x = self.x.copy()
        for name, value in values.items():
            x[self.layout.unknowns.index[name]] = value
        return replace(self, x=x)

    def in_layout(self, layout: Layout) -> Self:
        """Return this point in another layout. Unknowns that only the new layout has are 0."""
        if layout == self.layout:
            return self
        return replace(self, layout=layout, x=layout.unknowns.convert(self.x, self.layout.unknowns))


AnyPoint = Point[ZeroProblem]
