"""A model's title in a form that cannot pass for a part of the theorem. It is a stranger's text."""

from __future__ import annotations

import re
import unicodedata

_LONGEST = 50
"""The most characters of a title that are printed. A heading with a verdict then fits in 80 columns."""
_LATIN = "A-Za-zÀ-ÖØ-öø-ÿ"
_GREEK = "Α-ΡΣ-Ωα-ω"
_WORD = rf"[{_LATIN}0-9]+"
_SETTING = rf", [{_LATIN}{_GREEK}0-9_]+ = -?[0-9][-+0-9./e]*"
"""The ending with which a sweep names the value of a constant, such as ", b = 1.6"."""
_ORDINARY = re.compile(rf"{_WORD}(?:(?:[-–_.' ]|, ){_WORD})*(?:{_SETTING})?")
"""Words with single marks between them. There is no colon, formula, or end of a sentence."""
_CLAIM = re.compile("prove|proof|theorem|lemma|verif|certif", re.IGNORECASE)
_NOT_QUOTABLE = re.compile(rf"[^-–_.,=+*/^() 0-9{_LATIN}{_GREEK}]")


def safe_title(title: str) -> str:
    """Return an ordinary title as it is, and any other one shortened and in quotation marks.

    Within the marks, "?" stands for each character that could close them, or that is not known to be
    harmless.

    >>> print(safe_title("Swift-Hohenberg, b = 1.6"))
    Swift-Hohenberg, b = 1.6
    >>> print(safe_title("Gray-Scott:   snaking proved"))
    "Gray-Scott? snaking proved"
    """
    title = " ".join(title.split())
    without_accents = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    if len(title) <= _LONGEST and _ORDINARY.fullmatch(title) and not _CLAIM.search(without_accents):
        return title
    quotable = _NOT_QUOTABLE.sub("?", title[:_LONGEST])
    if len(title) > _LONGEST:
        quotable += "..."
    return f'"{quotable}"'
