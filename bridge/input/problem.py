"""Problem files: the model, where to look for a first front, and an expert's overrides."""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

from snakeproof.accel.settings import Settings
from snakeproof.bridge.input.formula import RANGE_HINT, approximate, as_text, number_of, parse_number, spelled
from snakeproof.bridge.input.model import Reading
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model, printable
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.layout import BLOCKS

LARGEST_FILE = 256 * 1024
_KEYS: tuple[str, ...] = ("name", "variables", "parameter", "equations", "complex", "f1", "f2", "equilibrium")
_KEYS += ("constants", "start", "proof")
_START = ("alpha", "period", "bundle", "flat", "front")
_MOST_FRONTS = 1000
_PROOF = tuple(field.name for field in fields(Settings))
_BUNDLES = {"orientable": True, "nonorientable": False}
_COUNTS = {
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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans("−\u00a0\u2009\u202f", "-   ")
_FENCE = re.compile(r"(?m)^```\w*[ \t]*$")
_BARE_KEY = re.compile(r"(?m)^([ \t]*+)(\w++)(?=[ \t]*+=)")
_LATEX = re.compile(r"\\\\|\\(?![uU][0-9a-fA-F]{4})(?=[A-Za-z]{2}|[,;!{}])")
_DEEP_KEY = re.compile(
    r"""(?m)(?:^|[\[{,])(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){20}"""
)
"""The TOML reader's time and memory grow with the square of the number of parts of a dotted key."""
_HINTS = (
    ("[“”„‘’]", 'use straight quotes ("), not curly ones'),
    (
        r"=[\s\[(]*+-?[\d.]++(?:\s*+(?:[-–:±]|to\b|\+/?-)\s*+|\s++)-?[\d.]|\d\.\.",
        f'{RANGE_HINT}, and a difference as "1 - 0.3"',
    ),
    (r"=\s*+-?\d++,\d", "write decimals with a point, as in 0.35"),
    (r"[=\[,]\s*+-?(\.\d|\d++\.(?!\d))", "a decimal point needs a digit on each side, as in 0.35"),
    ("", 'each key stands once, as key = value, with formulas and fractions in quotes: b = "9/5"'),
)


@dataclass(frozen=True)
class Problem:
    model: Model
    alpha: tuple[float, float]
    """The range to search for a first front; its ends are equal for a single value."""
    period: float | None
    orientable: bool | None
    settings: Settings
    flat: tuple[float, ...] | None = None
    """Take the flat state nearest to these values of the first variables."""
    front: int | None = None
    """Take this row of `fronts`, counted from 1."""
    from_turing: bool = False
    """No value was given, so `alpha` means nothing: search beside a Turing point."""


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not valid {encoding.removesuffix('-sig').upper()}: save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError("this is not UTF-8 text: save the file as plain text in UTF-8")
    text = re.sub(r"\r{1,2}\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    return text.translate(_TYPOGRAPHY)


def _as_toml(text: str) -> str:
    """What people type, as TOML wants it. Every line keeps its number."""
    if _DEEP_KEY.search(text):
        raise InputError("a key is nested too deeply")
    text = _BARE_KEY.sub(lambda key: key[0] if key[2].isascii() else f'{key[1]}"{key[2]}"', text)
    # TOML would take LaTeX's \nu for a line break and u. Keep the backslash for the formula.
    return _LATEX.sub(lambda _: "\\\\", _FENCE.sub("", text))


def _syntax_error(error: tomllib.TOMLDecodeError, text: str) -> InputError:
    cause, _, place = str(error).rpartition(" (at ")
    number = re.match(r"line (\d+)", place)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    hint = next(hint for pattern, hint in _HINTS if re.search(pattern, line))
    return InputError(f"{printable(cause[:100])} (at {place}; {hint}\n    {printable(line[:100])}")


def read_table(path: Path) -> dict[str, Any]:
    """The file's keys. A decimal is a `Decimal`, so that it is read exactly."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip file, not a problem file; a certificate goes to `verify`")
    if len(data) > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 1024} KiB")
    text = _decoded(data)
    if not text.strip():
        raise InputError("it is empty")
    toml = _as_toml(text)
    try:
        return tomllib.loads(toml, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(error, text) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("a value is nested too deeply, or is too long a number") from None


def _section(value: object, label: str, keys: Collection[str] | None) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{label} must be a section of key = value lines")
    section = {spelled(str(key)): entry for key, entry in value.items()}
    if len(section) != len(value):
        raise InputError(f"{label} gives one name twice, in two spellings")
    for key in section:
        if keys is not None and key not in keys:
            close = get_close_matches(key[:50].lower(), keys, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(keys)}"
            if key in _KEYS:
                hint = "it belongs above the first [section]"
            elif key in _START or key in _PROOF:
                hint = f"it belongs under [{'start' if key in _START else 'proof'}]"
            raise InputError(f"unknown key {key[:50]!r} in {label}; {hint}")
    return section


def constant_of(table: Mapping[str, Any], name: str) -> Fraction:
    """The value that the table gives one of its constants; for one such as sqrt(2), the nearest float."""
    return approximate(Reading(table, {}).constants[spelled(name)], f"the constant {name}")


def _number(
    value: object, constants: Mapping[str, Expression], place: str, above: float | None = None
) -> float:
    number = approximate(number_of(as_text(value, place), constants, place), place)
    if abs(number) > 10**20:
        raise InputError(f"{place} is too large")
    if above is not None and not float(number) > above:
        raise InputError(f"{place} must exceed {above:g}")
    return float(number)


def _settings(table: Mapping[str, Any], constants: Mapping[str, Expression]) -> Settings:
    chosen: dict[str, Any] = {}
    for key, value in _section(table.get("proof", {}), "[proof]", _PROOF).items():
        if key == "mu":
            weights = _section(value, "mu", BLOCKS)
            chosen[key] = tuple(
                _number(weights.get(block, 1), constants, f"mu.{block}", 0) for block in BLOCKS
            )
        elif key in _COUNTS:
            least, most = _COUNTS[key]
            count = parse_number(as_text(value, f"{key} in [proof]"), constants, f"{key} in [proof]")
            if count.denominator != 1 or not least <= count <= most:
                raise InputError(f"{key} in [proof] must be a whole number from {least} to {most}")
            chosen[key] = int(count)
        else:
            above = None if key == "shear" else 1 if key.startswith("nu_") else 0
            chosen[key] = _number(value, constants, f"{key} in [proof]", above)
    return Settings(**chosen)


def _orientable(bundle: object) -> bool:
    word = re.sub(r"[\W_]", "", spelled(bundle)).lower() if isinstance(bundle, str) else ""
    if word not in _BUNDLES:
        raise InputError('bundle in [start] must be "orientable" or "non-orientable"')
    return _BUNDLES[word]


def _range(values: object, constants: Mapping[str, Expression], place: str) -> tuple[float, float]:
    ends = values if isinstance(values, list | tuple) else [values, values]
    if len(ends) != 2:
        raise InputError(f"{place} must be a number, or a range [low, high]")
    low, high = (_number(value, constants, place) for value in ends)
    if low > high:
        raise InputError(f"the range of {place} must be [low, high], in that order")
    return low, high


def _flat(value: object, constants: Mapping[str, Expression]) -> tuple[float, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) not in (1, 2) or isinstance(value, Mapping):
        raise InputError("flat in [start] must list one or two numbers, in the order of the variables")
    return tuple(_number(value, constants, "flat in [start]") for value in values)


def _front(value: object) -> int:
    row = parse_number(as_text(value, "front in [start]"), {}, "front in [start]")
    if row.denominator != 1 or not 1 <= row <= _MOST_FRONTS:
        raise InputError("front in [start] must be the number of a row of `fronts`, counted from 1")
    return int(row)


def _start(table: Mapping[str, Any], parameter: str) -> tuple[str | None, dict[str, Any]]:
    """The key that gives the parameter's value, if one does, and the section."""
    start = _section(table.get("start", {}), "[start]", dict.fromkeys([parameter, *_START]))
    if "alpha" in start and parameter in _START:
        return "alpha", start
    given = [key for key in start if key in (parameter, "alpha")]
    if len(given) > 1:
        raise InputError(f"[start] needs one value or range to search, and has both {parameter} and alpha")
    if given and parameter in ("period", "bundle"):
        raise InputError(
            f"[start] needs one value or range to search, such as alpha = 0.35, beside {parameter}"
        )
    return next(iter(given), None), start


def problem_of(table: Mapping[str, Any], name: str, changed: Mapping[str, str]) -> Problem:
    """`name` serves if the table has none, and `changed` gives other values to its constants."""
    table = _section(table, "the problem", _KEYS)
    reading = Reading(table, changed)
    model, constants = reading.model(name), reading.constants
    key, start = _start(table, spelled(model.names[2]))
    if key == "alpha" and key in constants and not model.is_solved:
        raise InputError(f"alpha is a constant here: in [start], call the parameter {model.names[2]}")
    return Problem(
        model,
        _range(start.pop(key), constants, f"{key} in [start]") if key else (0.0, 0.0),
        _number(start["period"], constants, "period in [start]", 0) if "period" in start else None,
        _orientable(start["bundle"]) if "bundle" in start else None,
        _settings(table, constants),
        _flat(reading.by_variable(start["flat"]), constants) if "flat" in start else None,
        _front(start["front"]) if "front" in start else None,
        from_turing=key is None,
    )
