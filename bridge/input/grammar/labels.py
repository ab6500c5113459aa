"""Refusing an equation's number or a citation that was pasted with it, and would pass for a factor."""

from __future__ import annotations

import re

from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.token_patterns import PLAIN_SIGNS

_CAUSE = "this may be an equation's number or a citation: leave it out, or put * before a factor"
_READ_AS_A_FACTOR = f"{_CAUSE}. It is read as a factor"
_LONGEST = 60
"""How many characters are searched for a label and what follows it."""

_LABEL = re.compile(
    r"\.?(?P<opening>[(\[{]{1,2})\s*"
    r"(?:"
    r"(?P<lettered>\d{1,3}(?:\.\d{1,3})?(?:\.|\)\()?[A-Ha-h'])"  # 2b, 2.1a and (2.1)(a).
    r"|(?P<number>(?:[A-Z]{1,4}\.)?\d{1,3}(?:\.\d{1,3}){0,2})"  # 4, 2.1, 1.2.3 and A.1.
    r"|(?P<several>\d{1,3}(?:(?:-|, ?)\d{1,3})+)"  # 2-1 and 3, 4.
    r"|(?P<word>[\w. ]{1,8}?)"  # This is a label for certain only if it stands far off.
    r")"
    r"\s*(?:\\+right)?(?P<closing>[)\]}]{1,2})"
)
_WIDE_GAP = re.compile(r"\s\s|[\t\u2001-\u2003\u3000]|quad")
_END_OF_LINE = re.compile(r"[ \t]*[,;.]?\$*[ \t]*(?:\n|\Z)")
_END_OF_TERM = re.compile(r"\s*[-+=]")


def _label_ahead(cursor: Cursor) -> re.Match[str] | None:
    """Match a bracket that comes next, if it holds what a label may hold. A variable is no label."""
    label = _LABEL.match(cursor.typed_ahead(_LONGEST).translate(PLAIN_SIGNS))
    if label is None or len(label["opening"]) != len(label["closing"]):
        return None
    words = re.findall(r"[^\W\d_]+", label["word"] or "")
    return None if any(map(cursor.scope.variable, words)) else label


def _is_below_one(label: re.Match[str]) -> bool:
    """Return whether the label is such as (0.5), which is far likelier a coefficient than a number."""
    return (label["number"] or label["lettered"] or label["several"] or "").startswith("0")


def check_for_a_label_at_the_start(cursor: Cursor) -> None:
    """Check for the (2.1) that some journals print to the left of an equation. No token has been read."""
    label = _label_ahead(cursor)
    if label is None or label["word"] or not cursor.scope.variables:
        return
    gap = re.match(r"(?:\s|\\+q?quad)++(?![*/^=])", label.string[label.end() :])
    if gap is None:
        return
    cause = "this may be an equation's number: leave it out, or drop its brackets"
    if _WIDE_GAP.search(gap[0]):
        cursor.refuse(cause, cursor.next)
    if not _is_below_one(label):
        cursor.doubt(cause, "part of the formula", cursor.next)


def check_for_a_label(cursor: Cursor) -> None:
    """Check whether the bracket that follows a factor, with no sign between them, is a label.

    A label ends its term. It is refused if it stands far off, or is a plain (2.1) or [12] at the end of a
    line. Others, such as (2b), may well be factors.
    """
    label = _label_ahead(cursor)
    if label is None or cursor.previous.text == "0":  # After "= 0", a factor does no harm.
        return
    ends_a_line = _END_OF_LINE.match(label.string, label.end()) is not None
    if not ends_a_line and not _END_OF_TERM.match(label.string, label.end()):
        return
    if _WIDE_GAP.search(cursor.gap):
        cursor.refuse(_CAUSE, cursor.next)
    if label["word"] or _is_below_one(label):
        if ends_a_line and cursor.gap:
            cursor.warn(_READ_AS_A_FACTOR, cursor.next)
        return
    is_square = "]" in label["closing"]
    if ends_a_line and (is_square or (cursor.gap and label["number"])):
        cursor.refuse(_CAUSE, cursor.next)
    ends_an_equation = ends_a_line and bool(cursor.scope.variables)
    if cursor.gap or is_square or (ends_an_equation and (label["number"] or "." in label[0])):
        cursor.doubt(_CAUSE, "a factor", cursor.next)
    elif ends_an_equation:  # u³(2b).
        cursor.warn(_READ_AS_A_FACTOR, cursor.next)
