"""Filling the LaTeX templates in templates/.

LaTeX is full of braces, so a template has `<< value >>`, `<% statement %>` and `<# comment #>`. Nothing is
escaped by itself: a user's text must go through the filter `text`.
"""

from __future__ import annotations

from functools import partial
from textwrap import fill

from jinja2 import Environment, PackageLoader, StrictUndefined

import snakeproof
from snakeproof.reports import formulas
from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.statement.document import Display, Enclosures

_ROWS_A_TABLE = 28
"""So many rows fit a small page at 12 points, with the caption."""
_LINE_LENGTH = 110

_ENVIRONMENT = Environment(
    loader=PackageLoader("snakeproof.reports"),
    variable_start_string="<<",
    variable_end_string=">>",
    block_start_string="<%",
    block_end_string="%>",
    comment_start_string="<#",
    comment_end_string="#>",
    trim_blocks=True,
    keep_trailing_newline=True,
    undefined=StrictUndefined,
)
_ENVIRONMENT.globals["rows_a_table"] = _ROWS_A_TABLE
_ENVIRONMENT.filters.update(
    text=formulas.text,
    number=formulas.number,
    equations=formulas.display,
    remarks=formulas.remarks,
    interval=interval,
    wrapped=partial(fill, width=_LINE_LENGTH, break_long_words=False, break_on_hyphens=False),
)
_ENVIRONMENT.tests.update(
    display=lambda block: isinstance(block, Display),
    enclosures=lambda block: isinstance(block, Enclosures),
)


def filled(template: str, **values: object) -> str:
    """Return the template of this name with these values, and with the product's `version`."""
    return _ENVIRONMENT.get_template(template).render(version=snakeproof.__version__, **values)
