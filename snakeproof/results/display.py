"""What a notebook shows of a result."""

from __future__ import annotations

import html
from base64 import b64encode
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture


def as_html(text: str, picture: Picture | None = None) -> str:
    """Return the text as it is printed, and then the picture if there is one.

    >>> as_html("a < b")
    '<pre>a &lt; b</pre>'
    """
    page = f"<pre>{html.escape(text)}</pre>"
    if picture is None:
        return page
    encoded = b64encode(picture._repr_png_()).decode()
    return f'{page}<img alt="plot" src="data:image/png;base64,{encoded}">'


def counted(count: int, noun: str) -> str:
    """Return a number with its noun.

    >>> counted(1, "peak"), counted(0, "peak"), counted(2, "branch")
    ('1 peak', '0 peaks', '2 branches')
    """
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}{'es' if noun.endswith('ch') else 's'}"
