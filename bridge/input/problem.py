"""The keys of a problem file: the model, where to look for a first front, and an expert's overrides.

docs/problem-file.md describes each key.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.branches.data import Guess
from snakeproof.accel.settings import Settings
from snakeproof.bridge.input.formula import ValueReader, approximate, within_the_stack
from snakeproof.bridge.input.given_profile import GivenProfile, given_profile
from snakeproof.bridge.input.model import ModelReader
from snakeproof.bridge.input.names import spelled
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.layout import BLOCKS

_MODEL_KEYS = ("name", "variables", "parameter", "equations", "complex", "f1", "f2", "equilibrium")
_TOP_KEYS = (*_MODEL_KEYS, "constants", "start", "proof")
_START_KEYS = ("alpha", "period", "bundle", "flat", "front", "profile", "bounds")
_PROOF_KEYS = tuple(setting.name for setting in fields(Settings))

UNBOUNDED = (-math.inf, math.inf)
"""The bounds on the parameter if [start] gives none."""

_LARGEST_NUMBER = 10**20
_MOST_FRONTS = 1000
_MOST_WARNINGS = 20
_COUNT_RANGES = {
    "roll_modes": (4, 200),
    "roll_orders": (2, 120),
    "orbit_modes": (2, 3000),
    "stable_orders": (2, 120),
    "degree": (2, 64),
    "inverse_degree": (1, 64),
    "cut_degree": (1, 64),
    "segments": (2, 2000),
    "digits": (1, 15),
}
"""The keys of [proof] that are whole numbers, each with its least and its greatest value."""


@dataclass(frozen=True)
class Problem:
    """All that a problem file says: the model, which front to start from, and the overrides."""

    model: Model
    alpha: tuple[float, float]
    """The range of the parameter to search for a first front. Its ends are equal for a single value."""
    period: float | None
    """If given, take the front whose roll's period is nearest to this."""
    orientable: bool | None
    """If given, take a front whose roll has an orientable bundle, or one whose roll has not."""
    settings: Settings
    flat: tuple[float, ...] | None = None
    """If given, take the flat state nearest to these values of the first variable, or of both."""
    front: int | None = None
    """If given, take this row of what the command `fronts` lists, counted from 1."""
    from_turing: bool = False
    """True if no value was given. Then `alpha` means nothing, and the search is beside a Turing point."""
    profile: GivenProfile | None = None
    """If given, start from the localized state near this, at the value of `alpha`."""
    bounds: tuple[float, float] = UNBOUNDED
    """No front is sought or followed beyond these values of the parameter."""
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Each way in which the file may have been read otherwise than it was meant."""

    @property
    def guess(self) -> Guess | None:
        """The profile, as the continuation of localized states takes it."""
        if self.profile is None:
            return None
        v = None if self.profile.v is None else np.array(self.profile.v)
        return Guess(np.array(self.profile.x), np.array(self.profile.u), v)

    def allows(self, alpha: float) -> bool:
        """Return whether this value of the parameter lies within the bounds."""
        low, high = self.bounds
        return low <= alpha <= high


@within_the_stack()
def problem_of(table: Mapping[str, Any], name: str, changed: Mapping[str, str], folder: Path) -> Problem:
    """Return the problem that a table with the keys of a problem file states, or raise `InputError`.

    `name` serves as the title if the table has none. `changed` gives other values to some of its constants.
    A file that the table names is sought in `folder`.
    """
    table = _section(table, "the problem", _TOP_KEYS)
    reader = ModelReader(table, changed)
    model = reader.read_model(name)
    values = ValueReader(reader.constants, model.is_solved)

    parameter = model.names[2]
    start = _section(table.get("start", {}), "[start]", dict.fromkeys([spelled(parameter), *_START_KEYS]))
    value_key = _key_of_the_value(start, spelled(parameter))
    if value_key == "alpha" and "alpha" in reader.constants and not model.is_solved:
        raise InputError(f"alpha is a constant here: in [start], call the parameter {parameter}")
    alpha = (0.0, 0.0)
    if value_key is not None:
        # The key is taken out, so that a parameter called flat or front is not read again below.
        alpha = _range(start.pop(value_key), values, f"{value_key} in [start]")
    elif "profile" in start:
        raise InputError(f"profile in [start] needs the value of {parameter} to which it belongs, beside it")
    bounds = _bounds(start["bounds"], values) if "bounds" in start else UNBOUNDED
    if value_key is not None and not bounds[0] <= alpha[0] <= alpha[1] <= bounds[1]:
        raise InputError(f"{value_key} in [start] must lie within its bounds")

    problem = Problem(
        model=model,
        alpha=alpha,
        period=_period(start["period"], values) if "period" in start else None,
        orientable=_is_orientable(start["bundle"]) if "bundle" in start else None,
        settings=_settings(table.get("proof", {}), values),
        flat=_flat(reader.in_order_of_variables(start["flat"]), values) if "flat" in start else None,
        front=_front_row(start["front"], values) if "front" in start else None,
        from_turing=value_key is None,
        profile=given_profile(start["profile"], model, folder) if "profile" in start else None,
        bounds=bounds,
    )
    return replace(problem, warnings=_warnings(reader, values))


def _warnings(reader: ModelReader, values: ValueReader) -> tuple[str, ...]:
    """Return the warnings about a file that has been read whole. That of unused constants comes first."""
    warnings = list(dict.fromkeys([*reader.warnings, *values.warnings]))
    unused = reader.unused_constants(values.used)
    if len(unused) == 1:
        warnings.insert(0, f"the constant {unused[0]} is never used")
    elif unused:
        warnings.insert(0, f"the constants {', '.join(unused)} are never used")
    if len(warnings) > _MOST_WARNINGS:
        return (*warnings[:_MOST_WARNINGS], f"there are {len(warnings) - _MOST_WARNINGS} more warnings")
    return tuple(warnings)


def constant_of(table: Mapping[str, Any], name: str) -> Fraction:
    """Return the value that the table gives one of its constants. For one such as sqrt(2), it is rounded."""
    value = ModelReader(table, {}).constants[spelled(name)]
    return approximate(value, f"the constant {name}")


def _section(value: object, label: str, keys: Collection[str]) -> dict[str, Any]:
    """Return a section's entries under their `spelled` keys, each of which must be one of `keys`.

    A refusal calls the section by its `label`.
    """
    if not isinstance(value, Mapping):
        raise InputError(f"{label} must be a section of key = value lines")
    section = {spelled(str(key)): entry for key, entry in value.items()}
    if len(section) != len(value):
        raise InputError(f"{label} gives one name twice, in two spellings")
    for key in section:
        if key not in keys:
            raise InputError(f"unknown key {key[:50]!r} in {label}; {_hint_for_unknown(key, keys)}")
    return section


def _hint_for_unknown(key: str, keys: Collection[str]) -> str:
    """Return the section in which a misplaced key belongs, or else the likeliest of `keys`, or all."""
    if key in _TOP_KEYS:
        return "it belongs above the first [section]"
    if key in _START_KEYS:
        return "it belongs under [start]"
    if key in _PROOF_KEYS:
        return "it belongs under [proof]"
    closest = get_close_matches(key[:50].lower(), keys, n=1)
    if closest:
        return f"did you mean {closest[0]}?"
    return f"the keys here are {', '.join(keys)}"


def _number(value: object, values: ValueReader, place: str, above: float | None = None) -> float:
    """Return a number, or a formula of the constants, as a float. It must exceed any `above` given."""
    return _as_float(approximate(values.exact(value, place), place), place, above)


def _as_float(number: Fraction, place: str, above: float | None = None) -> float:
    """Return the number as a float, unless it is too large. It must exceed any `above` given."""
    if abs(number) > _LARGEST_NUMBER:
        raise InputError(f"{place} is too large")
    if above is not None and not float(number) > above:
        raise InputError(f"{place} must exceed {above:g}")
    return float(number)


# The section [start].


def _key_of_the_value(start: Mapping[str, Any], parameter: str) -> str | None:
    """Return the key of [start] that gives the parameter's value or range, or None if none does.

    That is the parameter's `spelled` name, or alpha. A parameter may be named like another key, such as
    period. Beside alpha, that key then keeps its usual meaning. A lone period or bundle could be either,
    and is refused.
    """
    if "alpha" in start and parameter in _START_KEYS:
        return "alpha"
    given = [key for key in start if key in (parameter, "alpha")]
    if not given:
        return None
    if len(given) > 1:
        raise InputError(f"[start] needs one value or range to search, and has both {parameter} and alpha")
    if parameter in ("period", "bundle"):
        raise InputError(
            f"[start] needs one value or range to search, such as alpha = 0.35, beside {parameter}"
        )
    return given[0]


def _range(value: object, values: ValueReader, place: str) -> tuple[float, float]:
    """Return the two ends of a range [low, high]. A single value is both."""
    if not isinstance(value, list | tuple):
        number = _as_float(approximate(values.exact(value, place, takes_a_range=True), place), place)
        return number, number
    if len(value) != 2:
        raise InputError(f"{place} must be a number, or a range [low, high]")
    low = _number(value[0], values, place)
    high = _number(value[1], values, place)
    if low > high:
        raise InputError(f"the range of {place} must be [low, high], in that order")
    return low, high


def _bounds(value: object, values: ValueReader) -> tuple[float, float]:
    """Return the key `bounds`, whose ends may be infinite."""
    place = "bounds in [start]"
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{place} must be [low, high], where either may be -inf or inf")
    low, high = (float(end) if _is_infinite(end) else _number(end, values, place) for end in value)
    if not low < high:
        raise InputError(f"{place} must be [low, high], in that order")
    return low, high


def _is_infinite(value: object) -> bool:
    return isinstance(value, float | Decimal) and Decimal(value).is_infinite()


def _period(value: object, values: ValueReader) -> float:
    """Return the key `period`, which must be positive."""
    return _number(value, values, "period in [start]", above=0)


def _is_orientable(bundle: object) -> bool:
    """Return what the key `bundle` says. Its case, spaces and punctuation do not matter."""
    word = re.sub(r"[\W_]", "", spelled(bundle)).lower() if isinstance(bundle, str) else ""
    if word not in ("orientable", "nonorientable"):
        raise InputError('bundle in [start] must be "orientable" or "non-orientable"')
    return word == "orientable"


def _flat(value: object, values: ValueReader) -> tuple[float, ...]:
    """Return the key `flat`: a value of the first variable, or one of each."""
    components = value if isinstance(value, list | tuple) else [value]
    if len(components) not in (1, 2) or isinstance(value, Mapping):
        raise InputError("flat in [start] must list one or two numbers, in the order of the variables")
    return tuple(_number(component, values, "flat in [start]") for component in components)


def _front_row(value: object, values: ValueReader) -> int:
    """Return the key `front`, which is a row of what the command `fronts` lists."""
    place = "front in [start]"
    row = values.rational(value, place, takes_a_range=True)
    if row.denominator != 1 or not 1 <= row <= _MOST_FRONTS:
        raise InputError(f"{place} must be the number of a row of `fronts`, counted from 1")
    return int(row)


# The section [proof].


def _settings(section: object, values: ValueReader) -> Settings:
    """Return the overrides that the section [proof] gives, each within its range."""
    chosen: dict[str, Any] = {}
    for key, value in _section(section, "[proof]", _PROOF_KEYS).items():
        place = f"{key} in [proof]"
        if key == "mu":
            chosen[key] = _block_weights(value, values)
        elif key in _COUNT_RANGES:
            chosen[key] = _count(value, values, place, *_COUNT_RANGES[key])
        elif key == "shear":
            chosen[key] = _number(value, values, place)
        elif key.startswith("nu_"):
            chosen[key] = _number(value, values, place, above=1)
        else:  # The scale of a manifold.
            chosen[key] = _number(value, values, place, above=0)
    return Settings(**chosen)


def _block_weights(section: object, values: ValueReader) -> tuple[float, ...]:
    """Return the positive weight μ of each block of a front, in their order. One that is left out is 1."""
    weights = _section(section, "mu", BLOCKS)
    return tuple(_number(weights.get(block, 1), values, f"mu.{block}", above=0) for block in BLOCKS)


def _count(value: object, values: ValueReader, place: str, least: int, most: int) -> int:
    """Return a whole number from `least` to `most`, which may be typed as a formula of the constants."""
    count = values.rational(value, place)
    if count.denominator != 1 or not least <= count <= most:
        raise InputError(f"{place} must be a whole number from {least} to {most}")
    return int(count)
