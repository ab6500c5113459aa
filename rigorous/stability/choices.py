"""The numbers that are chosen for a count. Any that pass the checks here are sound."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from snakeproof.rigorous.failure import InputError

MOST_ROWS = 3600
"""The most rows of a matrix that is diagonalised. With that many, a count still takes less than 2 GB."""
MOST_TAIL_ROWS = 2 * MOST_ROWS
"""The most rows of the tail that the potential links with the low modes."""
MOST_STEPS = 2**15
_LARGEST = 1e100

_WHOLE_NUMBERS = {"low_modes": MOST_ROWS, "degree": MOST_TAIL_ROWS, "steps": MOST_STEPS}
"""The greatest value of each choice that is a whole number."""


@dataclass(frozen=True)
class Choices:
    """The choices of Theorem S13. Making one checks their ranges, and raises InputError."""

    gap: float
    """The half-width γ of the strip round the imaginary axis, in which only translation may lie."""
    strip: float
    """The κ for which the flat state's resolvent is bounded on |Im k| ≤ κ."""
    cut: float
    """The X1 beyond which the potential is cut off."""
    half_length: float
    """Half the length of the circle, X2."""
    low_modes: int
    """The highest mode N of the matrix that is diagonalised."""
    degree: int
    """The degree of the trigonometric polynomial V̄."""
    steps: int
    """The even number of steps of the grid, on each half of the circle."""
    wavenumber: float = 1.0
    """The k0 of the weight w."""
    basis_shear: float = 0.0
    basis_scale: float = 1.0
    """The entries of the change of variables T = [[1, basis_shear], [0, basis_scale]]."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if name in _WHOLE_NUMBERS:
                if type(value) is not int or not 1 <= value <= _WHOLE_NUMBERS[name]:
                    raise InputError(
                        f"a count's {name} must be a whole number from 1 to {_WHOLE_NUMBERS[name]}"
                    )
            elif not isinstance(value, float) or not abs(value) <= _LARGEST:
                raise InputError(f"a count's {name} must be a floating-point number of a size up to 1e100")
            elif name != "basis_shear" and not value >= 1 / _LARGEST:
                raise InputError(f"a count's {name} must be at least 1e-100")
        if not self.cut < self.half_length:
            raise InputError("a count's cut must be less than its half_length")
        if self.steps % 2 or not self.degree < self.steps:
            raise InputError("a count's steps must be even, and more than its degree")

    def table(self) -> dict[str, Any]:
        """Return the choices as an object for a manifest. `read` takes it back."""
        return asdict(self)

    @staticmethod
    def read(table: object) -> Choices:
        """Return the choices of a manifest's object, which may be hostile, or raise InputError."""
        names = [field.name for field in fields(Choices)]
        if not isinstance(table, Mapping) or set(table) != set(names):
            raise InputError(f"the choices of a count must be an object with the keys {', '.join(names)}")
        # A program that rewrites JSON may turn 1.0 into 1.
        values = dict(table)
        for name, value in table.items():
            if name not in _WHOLE_NUMBERS and type(value) is int and abs(value) <= _LARGEST:
                values[name] = float(value)
        return Choices(**values)
