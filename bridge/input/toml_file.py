"""Reading a problem file, however an editor has saved it, into a table of keys and values."""

from __future__ import annotations

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from snakeproof.bridge.input.decoding import decoded
from snakeproof.bridge.input.ranges import RANGE_HINT
from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.failure import InputError

LARGEST_FILE = 256 * 1024

_START_OF_A_ZIP = b"PK\x03\x04"

_CODE_FENCE = re.compile(r"(?m)^```\w*[ \t]*$")
_UNQUOTED_KEY = re.compile(r"(?m)^(?P<indent>[ \t]*+)(?P<key>\w++)(?=[ \t]*+=)")
_LATEX_BACKSLASH = re.compile(r"\\\\|\\(?![uU][0-9a-fA-F]{4})(?=[A-Za-z]{2}|[,;!{}])")
"""A backslash that starts a LaTeX command and no Unicode escape, or one that is doubled already."""
_PART_OF_A_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[\[{{,])(?:[ \t]*+{_PART_OF_A_KEY}[ \t]*+\.){{20}}")
"""A key with 20 dots. The TOML reader's time and memory grow with the square of the number of its parts."""

_HINTS = (
    ("[“”„‘’]", 'use straight quotes ("), not curly ones'),
    # 0.3-0.4, 0.3 to 0.4, [0.3 0.4] or 0.3..0.4.
    (
        r"=[\s\[(]*+-?[\d.]++(?:\s*+(?:[-–:±]|to\b|\+/?-)\s*+|\s++)-?[\d.]|\d\.\.",
        f'{RANGE_HINT}, and a difference as "1 - 0.3"',
    ),
    # 0,35.
    (r"=\s*+-?\d++,\d", "write decimals with a point, as in 0.35"),
    # .35 or 35. with no digit after it.
    (r"[=\[,]\s*+-?(\.\d|\d++\.(?!\d))", "a decimal point needs a digit on each side, as in 0.35"),
)
"""The common mistakes in a line that is not TOML, each with its advice. The first that is found counts."""
_GENERAL_HINT = 'each key stands once, as key = value, with formulas and fractions in quotes: b = "9/5"'


def read_table(path: Path) -> dict[str, Any]:
    """Return the keys and values of a problem file. A decimal becomes a `Decimal`, so that it stays exact.

    An `InputError` calls the file "it", and leaves it to the caller to name the path.
    """
    text = decoded(_read_bytes(path))
    if not text.strip():
        raise InputError("it is empty")
    toml = _as_toml(text)
    try:
        return tomllib.loads(toml, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(error, text) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("a value is nested too deeply, or is too long a number") from None


def _read_bytes(path: Path) -> bytes:
    """Return the content of the file, unless it is too large or is a zip file."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    if data.startswith(_START_OF_A_ZIP):
        raise InputError("this is a zip file, not a problem file; a certificate goes to `verify`")
    if len(data) > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 1024} KiB")
    return data


def _as_toml(text: str) -> str:
    """Return valid TOML for what people type: Greek keys, a Markdown code fence, and LaTeX in a string.

    Every line keeps its number, so that an error can quote the line as it was typed.
    """
    if _DEEP_KEY.search(text):
        raise InputError("a key is nested too deeply")
    text = _UNQUOTED_KEY.sub(_quoted_unless_ascii, text)
    text = _CODE_FENCE.sub("", text)
    # TOML would take LaTeX's \nu for a line break and u. Doubling the backslash keeps it for the formula.
    return _LATEX_BACKSLASH.sub(lambda _: "\\\\", text)


def _quoted_unless_ascii(match: re.Match[str]) -> str:
    """Return a match of `_UNQUOTED_KEY` with the quotes that TOML demands round a key such as α."""
    if match["key"].isascii():
        return match[0]
    return f'{match["indent"]}"{match["key"]}"'


def _syntax_error(error: tomllib.TOMLDecodeError, text: str) -> InputError:
    """Return the TOML reader's error, with advice, and with the line of `text` at which it arose."""
    # The reader's message ends in "(at line 3, column 5)" or in "(at end of document)".
    cause, _, place = str(error).rpartition(" (at ")
    line_number = re.match(r"line (\d+)", place)
    line = text.split("\n")[int(line_number[1]) - 1] if line_number else text.rstrip().split("\n")[-1]
    return InputError(f"{printable(cause[:100])} (at {place}; {_hint_for(line)}\n    {printable(line[:100])}")


def _hint_for(line: str) -> str:
    """Return the advice for a line that is not valid TOML."""
    for pattern, hint in _HINTS:
        if re.search(pattern, line):
            return hint
    return _GENERAL_HINT
