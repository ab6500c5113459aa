"""The text of a file that a person or a spreadsheet has saved."""

from __future__ import annotations

import json
import re

from snakeproof.rigorous.failure import InputError

_DOS_END_OF_FILE = "\x1a"
_PLAIN_TYPOGRAPHY = str.maketrans("−\u00a0\u2009\u202f", "-   ")
"""The Unicode minus, and the no-break and thin spaces, with their ASCII forms."""


def decoded(data: bytes) -> str:
    r"""Return the text, with Unix line ends, plain spaces and minus signs, and no marks at its two ends.

    It may be UTF-8, UTF-16 or UTF-32, which the standard library tells apart. An encoding of one byte is
    refused and not guessed, since a wrong guess would turn one letter or power of a formula into another.

    >>> decoded("α = −1\r\n".encode("utf-16"))
    'α = -1\n'
    """
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding).count("\n") + 1
        raise InputError(
            f"line {line} is not valid {error.encoding.upper()}: save the file as UTF-8"
        ) from None
    # A line may end in CR, in CR LF, or in the CR CR LF of a file that was converted twice.
    text = re.sub(r"\r{1,2}\n|\r", "\n", text)
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.translate(_PLAIN_TYPOGRAPHY)
