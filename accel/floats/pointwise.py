"""The arithmetic with which an expression is evaluated at arrays of floats, entry by entry."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from snakeproof.rigorous.equations.expression import Call


class Pointwise:
    """An algebra for `Evaluation`, whose values are Python's floats and real or complex arrays."""

    def number(self, value: Fraction) -> Any:
        """Return the float nearest to an exact constant."""
        return value.numerator / value.denominator

    def sum(self, terms: Sequence[Any]) -> Any:
        return reduce(add, terms)

    def product(self, left: Any, right: Any) -> Any:
        return left * right

    def call(self, call: Call, argument: Any) -> Any:
        """Return the call's function at the argument. π ignores its argument."""
        if call.function == "pi":
            return math.pi
        function = getattr(np, call.function)
        return function(argument)
