"""A statement in LaTeX, to be input into a paper. Its words are the terminal's, from `rigorous.statement`."""

from __future__ import annotations

import re

from snakeproof.reports import formulas
from snakeproof.reports.templating import filled
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement import wording
from snakeproof.rigorous.statement.content import LoopStatement
from snakeproof.rigorous.statement.ladder_wording import worded_with_ladders
from snakeproof.rigorous.statement.states_content import StatesStatement
from snakeproof.rigorous.statement.states_wording import worded_states

_SIGNS = {"*": r"\,", "->": r"\to", ">=": r"\ge", "...": r"\dots"}
_WORDS = {"exp": r"\exp", "cos": r"\cos", "pi": r"\pi", "infinity": r"\infty"}


class _Latex:
    """The `Notation` of a paper."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def name(self, printed_name: str) -> str:
        return formulas.named(self._model, printed_name)

    def letter(self, letter: str) -> str:
        return formulas.unused(self._model, letter)

    def number(self, decimal: str) -> str:
        return formulas.number(decimal)

    def expression(self, expression: Expression) -> str:
        return formulas.inline(self._model, expression)

    def formula(self, pattern: str, **fragments: str) -> str:
        for sign, command in _SIGNS.items():
            pattern = pattern.replace(sign, command)
        pattern = re.sub(r"[a-z]+", lambda word: _WORDS.get(word[0], word[0]), pattern)
        # An exponent gets LaTeX's braces, which `format` wants doubled.
        pattern = re.sub(r"\^(\{\w+\})", r"^{{\1}}", pattern)
        return pattern.format(**fragments)

    def inline(self, fragment: str) -> str:
        return f"${fragment}$"

    def term(self, words: str) -> str:
        return f"\\emph{{{words}}}"

    def text(self, words: str) -> str:
        return _with_typewriter(words)


def _with_typewriter(sentence: str) -> str:
    """Escape a sentence of the terminal's, and set its `commands` in typewriter type."""
    return re.sub("`(.*?)`", r"\\texttt{\1}", formulas.text(sentence))


def loop_latex(
    statement: LoopStatement, segments: int, short_segments: int, sha256: str | None, rung_segments: int = 0
) -> str:
    """Return the theorems about a loop, with their proof, what it assumes and what it cites.

    The proof names how many segments the loop, the short states and the rungs have, and the certificate's
    hash.
    """
    model = statement.model
    notation = _Latex(model)
    caveats = wording.caveats(statement.products_on_cpu, statement.resumed_segments)
    return filled(
        "theorem.tex",
        statement=statement,
        worded=worded_with_ladders(statement, notation),
        alpha=notation.name(model.printed_names[2]),
        epsilon=notation.letter("\\epsilon"),
        segments=segments,
        short_segments=short_segments,
        rung_segments=rung_segments,
        sha256=sha256,
        caveats=list(map(_with_typewriter, caveats)),
        consequence=wording.forced_consequence(statement),
        not_covered=wording.BEYOND_FORCING_THEOREM,
    )


def states_latex(statement: StatesStatement) -> str:
    """Return the theorem about single states."""
    worded = worded_states(statement, _Latex(statement.model))
    return filled("states.tex", model=statement.model, worded=worded, is_verified=statement.products_on_cpu)
