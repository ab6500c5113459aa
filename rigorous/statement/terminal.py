"""A statement as plain text, for the terminal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from textwrap import fill, indent

from snakeproof.rigorous.certificate.decimals import rounded_up
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.statement.content import LoopStatement
from snakeproof.rigorous.statement.document import Block, Display, Enclosures, Table, Worded, WordedTheorem
from snakeproof.rigorous.statement.ladder_wording import worded_with_ladders
from snakeproof.rigorous.statement.states_content import StatesStatement
from snakeproof.rigorous.statement.states_wording import worded_states
from snakeproof.rigorous.statement.wording import (
    BEYOND_FORCING_THEOREM,
    caveats,
    forced_consequence,
)

NOT_PROVED = "not proved"
BOUND_COLUMNS = ("unknowns", "degree", "r0", "Y0", "Z0", "Z1", "Z", "Z2")
_WIDTH = 100
_INDENT = "    "
_UNBREAKABLE_SPACE = "\N{NO-BREAK SPACE}"
_FORCING = "the forcing theorem (Beck et al. 2009, Aougab et al. 2017, Sandstede 2025)"


class _PlainText:
    """The `Notation` of the terminal."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def name(self, printed_name: str) -> str:
        return printed_name

    def letter(self, letter: str) -> str:
        """No name can hold a tilde, so that sets a letter apart from the model's."""
        return f"{letter}~" if letter in self._model.printed_symbols else letter

    def number(self, decimal: str) -> str:
        return decimal.removesuffix(".0")

    def expression(self, expression: Expression) -> str:
        return self._model.text(expression)

    def formula(self, pattern: str, **fragments: str) -> str:
        return pattern.format(**fragments)

    def inline(self, fragment: str) -> str:
        return fragment.replace(" ", _UNBREAKABLE_SPACE)

    def term(self, words: str) -> str:
        return words

    def text(self, words: str) -> str:
        return printable(words)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Return a table whose columns are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def bound_rows(segments: Sequence[Mapping[str, float]]) -> list[list[str]]:
    """Return for each segment its number and its BOUND_COLUMNS, with every bound rounded up."""
    rows = []
    for number, segment in enumerate(segments, start=1):
        values = (segment[key] for key in BOUND_COLUMNS)
        rows.append(
            [str(number), *(str(value) if isinstance(value, int) else rounded_up(value) for value in values)]
        )
    return rows


def _paragraph(text: str, width: int = _WIDTH) -> str:
    return fill(text, width, break_long_words=False, break_on_hyphens=False)


def _block(block: Block, width: int) -> str:
    if isinstance(block, Display):
        return _INDENT + block.fragment
    if isinstance(block, Enclosures):
        longest = max(len(words) for words, _ in block.rows) + len(" in")
        return ",\n".join(f"{_INDENT}{words + ' in':{longest}} {ends}" for words, ends in block.rows) + "."
    if isinstance(block, Table):
        return aligned([block.headings, *block.rows])
    return _paragraph(block, width)


def _blocks(blocks: Sequence[Block], heading: str = "", width: int = _WIDTH) -> str:
    """Join the blocks of a paragraph. A heading goes before the first, which is then running text."""
    first, *rest = blocks
    if heading:
        first = f"{heading} {first}"
    return "\n\n".join(_block(block, width) for block in (first, *rest))


def _theorem(theorem: WordedTheorem, heading: str) -> list[str]:
    parts = [_blocks(theorem.blocks, heading)]
    for number, item in enumerate(theorem.items, start=1):
        label = f"({number}) "
        text = indent(_blocks(item, width=_WIDTH - len(label)), " " * len(label))
        parts.append(label + text.lstrip())
    return parts


def _parts(system: str, worded: Worded) -> list[str]:
    """Return the paragraphs of a whole statement: the system, the definitions, the theorems and remarks."""
    parts = ["The system, on the whole line:", system]
    for k, paragraph in enumerate(worded.definitions):
        parts.append(_blocks(paragraph, "Definitions." if k == 0 else ""))
    for number, theorem in enumerate(worded.theorems, start=1):
        parts += _theorem(theorem, f"Theorem {number}." if len(worded.theorems) > 1 else "Theorem.")
    parts += map(_paragraph, worded.remarks)
    return [part.replace(_UNBREAKABLE_SPACE, " ") for part in parts]


def loop_text(statement: LoopStatement, segments: Sequence[Mapping[str, float]]) -> str:
    """Return the theorems about a loop, with the table of its segments' bounds and any caveats."""
    model = statement.model
    heading = f"{model.printed_title}: {'snaking' if statement.winding else 'isolas'} proved"
    # Stability is a property of the equations with their time derivatives.
    system = model.with_time if statement.stretches else str(model)
    parts = _parts(system, worded_with_ladders(statement, _PlainText(model)))
    if statement.curves is None and statement.is_beyond_forcing_theorem:
        heading = f"{model.printed_title}: a loop of fronts proved"
        parts.append(_paragraph(BEYOND_FORCING_THEOREM))
    elif statement.curves is None:
        heading += ", given the cited forcing theorem"
        forced = (
            f"No localized state is proved here. By {_FORCING}, which is cited and not proved, there are "
            "localized states whose patterned part has any sufficiently great length, and they "
            f"{forced_consequence(statement)}. Applying it takes two readings of its hypotheses: the flat "
            "state need be hyperbolic only in the pinning region, and the loop need be continuously "
            "differentiable only on bounded intervals of x."
        )
        parts.append(_paragraph(forced))
    table = aligned([["segment", *BOUND_COLUMNS], *bound_rows(segments)])
    notes = map(_paragraph, caveats(statement.products_on_cpu, statement.resumed_segments))
    return "\n\n".join([heading, *parts, table, *notes])


def states_text(statement: StatesStatement) -> str:
    """Return the theorem about single states. It is about the equations with their time derivatives."""
    worded = worded_states(statement, _PlainText(statement.model))
    return "\n\n".join(_parts(statement.model.with_time, worded))


def _refusal(model: Model, system: str, reason: str, missing: str) -> str:
    cause = fill(reason, _WIDTH, break_on_hyphens=False)
    return f"{model.printed_title}: {NOT_PROVED}\n\n{system}\n\n{cause}\nThis does not show that {missing}."


def not_proved_text(model: Model, reason: str) -> str:
    """Return what is printed where no theorem about a loop holds."""
    return _refusal(model, str(model), reason, "there is no snaking")


def states_not_proved_text(model: Model, reason: str) -> str:
    """Return what is printed where a certificate of single states proves nothing."""
    return _refusal(model, model.with_time, reason, "there are no such states")
