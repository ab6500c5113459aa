"""Problem files: the model, where to look for a first front, and an expert's overrides."""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

from accel.settings import Settings
from bridge.errors import InputError
from bridge.formula import is_name, parse, parse_number, spelled
from bridge.model import Model, as_text, printable
from rigorous.layout import BLOCKS
from rigorous.polynomial import Polynomial

LARGEST_FILE = 256 * 1024
_MOST_CONSTANTS = 100
_KEYS = ("name", "variables", "parameter", "f1", "f2", "equilibrium", "constants", "start", "proof")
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


@dataclass(frozen=True)
class Problem:
    model: Model
    alpha: tuple[float, float]
    """The range to search for a first front; its ends are equal for a single value."""
    period: float | None
    orientable: bool | None
    settings: Settings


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
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a").translate(_TYPOGRAPHY)


def read_table(path: Path) -> dict[str, Any]:
    """The file's keys. Decimals stay text, so that they are read exactly."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip file, not a problem file; a certificate goes to `verify`")
    if len(data) > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 1024} KiB")
    # TOML wants quotes around a key such as α.
    text = re.sub(r"(?m)^([ \t]*)(\w*[^\W\0-\x7f]\w*)(?=[ \t]*=)", r'\1"\2"', _decoded(data))
    try:
        return tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        if re.search("[“”„‘’]", line):
            hint = 'use straight quotes ("), not curly ones'
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = "write decimals with a point, as in 0.35"
        else:
            hint = 'each key stands once, as key = value, with formulas and fractions in quotes: b = "9/5"'
        raise InputError(f"{error}; {hint}\n    {printable(line)[:100]}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply, or is too long a number") from None


def _section(value: object, label: str, keys: Collection[str] | None) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{label} must be a section of key = value lines")
    section = {spelled(str(key)): entry for key, entry in value.items()}
    if len(section) != len(value):
        raise InputError(f"{label} gives one name twice, in two spellings")
    for key in section:
        if keys is not None and key not in keys:
            close = get_close_matches(key.lower(), keys, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(keys)}"
            if key in _KEYS:
                hint = "it belongs above the first [section]"
            raise InputError(f"unknown key {key[:50]!r} in {label}; {hint}")
    return section


def _constants(table: Mapping[str, Any], changed: Mapping[str, str]) -> dict[str, Polynomial]:
    """Each constant may use those above it."""
    section = _section(table.get("constants", {}), "[constants]", None)
    constants: dict[str, Polynomial] = {}
    for name, value in changed.items():
        if spelled(name) not in section:
            raise InputError(f"there is no constant {name!r} in [constants] to set")
        section[spelled(name)] = value
    if len(section) > _MOST_CONSTANTS:
        raise InputError(f"there are more than {_MOST_CONSTANTS} constants")
    for name, value in section.items():
        if not is_name(name):
            raise InputError(f"{name[:50]!r} cannot name a constant")
        if name in ("f1", "f2") and name not in table:
            raise InputError(f"{name} belongs above the first [section], not under [constants]")
        constants[name] = parse(as_text(value, f"the constant {name}"), constants, f"the constant {name}")
    return constants


def _number(
    value: object, constants: Mapping[str, Polynomial], place: str, above: float | None = None
) -> float:
    number = parse_number(as_text(value, place), constants, place)
    if abs(number) > 10**20:
        raise InputError(f"{place} is too large")
    if above is not None and not number > Fraction(above):
        raise InputError(f"{place} must exceed {above:g}")
    return float(number)


def _settings(table: Mapping[str, Any], constants: Mapping[str, Polynomial]) -> Settings:
    chosen: dict[str, Any] = {}
    for key, value in _section(table.get("proof", {}), "[proof]", [f.name for f in fields(Settings)]).items():
        if key == "mu":
            weights = _section(value, "mu", BLOCKS)
            chosen[key] = tuple(
                _number(weights.get(block, 1), constants, f"mu.{block}", 0) for block in BLOCKS
            )
        elif key in _COUNTS:
            least, most = _COUNTS[key]
            if type(value) is not int or not least <= value <= most:
                raise InputError(f"{key} in [proof] must be a whole number from {least} to {most}")
            chosen[key] = value
        else:
            chosen[key] = _number(value, constants, f"{key} in [proof]", 1 if key.startswith("nu_") else 0)
    return Settings(**chosen)


def problem_of(table: Mapping[str, Any], name: str, changed: Mapping[str, str]) -> Problem:
    """`name` serves if the table has none, and `changed` gives other values to its constants."""
    table = _section(table, "the problem", _KEYS)
    constants = _constants(table, changed)
    model = Model.read(table, constants, name)
    parameter = spelled(model.names[2])
    start = _section(
        table.get("start", {}), "[start]", list(dict.fromkeys([parameter, "alpha", "period", "bundle"]))
    )
    given = [key for key in start if key in (parameter, "alpha")]
    if len(given) != 1:
        raise InputError(f"[start] needs one value or range to search, such as {parameter} = 0.35")
    values, place = start[given[0]], f"{given[0]} in [start]"
    values = values if isinstance(values, list | tuple) else [values, values]
    if len(values) != 2:
        raise InputError(f"{place} must be a number, or a range [low, high]")
    low, high = (_number(value, constants, place) for value in values)
    if low > high:
        raise InputError(f"the range of {place} must be [low, high], in that order")
    period = _number(start["period"], constants, "period in [start]", 0) if "period" in start else None
    bundle = re.sub(r"[-–_ ]", "", str(start.get("bundle", "")).lower())
    if "bundle" in start and bundle not in _BUNDLES:
        raise InputError('bundle in [start] must be "orientable" or "non-orientable"')
    return Problem(model, (low, high), period, _BUNDLES.get(bundle), _settings(table, constants))
