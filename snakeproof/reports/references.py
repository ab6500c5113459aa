"""The works that a report cites. They are listed once, in templates/references.bib."""

from __future__ import annotations

import re

from snakeproof.reports.templating import filled

_ENTRY = re.compile(r"^@\w+\{(\w+),\n(.*?)^\}", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^  (\w+) = \{(.*)\},$", re.MULTILINE)
"""These two read that one file, which has each field on a line of its own."""


def bibtex() -> str:
    return filled("references.bib")


def works() -> list[dict[str, str]]:
    """Return the fields of each work, with its `key` and its `authors` as a phrase.

    A report prints its bibliography from these, so that it needs no run of BibTeX.
    """
    listed = []
    for key, body in _ENTRY.findall(bibtex()):
        fields = dict(_FIELD.findall(body))
        *others, last = fields["author"].split(" and ")
        authors = f"{', '.join(others)} and {last}" if others else last
        listed.append(fields | {"key": key, "authors": authors})
    return listed
