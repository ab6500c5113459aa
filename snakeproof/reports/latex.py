"""The table of bounds and the figures in LaTeX, and the document that holds a whole report."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from string import ascii_lowercase

from snakeproof.reports import formulas, references
from snakeproof.reports.data import FigureData
from snakeproof.reports.templating import filled
from snakeproof.rigorous.certificate.decimals import leading_digit
from snakeproof.rigorous.statement.content import LoopStatement
from snakeproof.rigorous.statement.terminal import bound_rows
from snakeproof.rigorous.statement.wording import counting, phase_name


def bounds(segments: Sequence[Mapping[str, float]]) -> str:
    """Return the bounds of the loop's segments, in as many tables as they need."""
    return filled("bounds.tex", rows=bound_rows(segments))


def _roughly(value: float, statement: LoopStatement) -> str:
    """Print a numerical value of the parameter, with enough digits to place it in the pinning region."""
    width = statement.alpha_max[1] - statement.alpha_min[0]
    return formulas.number(repr(round(float(value), 3 - leading_digit(width))))


def figures(statement: LoopStatement, data: FigureData, norm_name: str) -> str:
    """Return the figures of a report, with captions that say what in each is proved."""
    model = statement.model
    first, _, parameter = (formulas.named(model, name) for name in model.printed_names)
    shown_folds = statement.folds[: len(data.folds.parts)]
    return filled(
        "figures.tex",
        statement=statement,
        u=first,
        alpha=parameter,
        has_proved_curves=any(part["proved"] for part in data.branches.parts),
        norm=norm_name,
        has_stability=any(branch.unstable is not None for branch in data.diagram.numerical.branches),
        has_overview=any(not branch.is_localized for branch in data.diagram.numerical.branches),
        is_computed=data.diagram.numerical.has_localized_states,
        states=[(part["panel"], _roughly(part["alpha"], statement)) for part in data.states.parts],
        front_value=_roughly(data.front.parts[0]["alpha"], statement),
        phase=phase_name(statement.orientable),
        counting=counting(statement.winding),
        folds=list(zip(ascii_lowercase, shown_folds, strict=False)),
    )


def document(statement: LoopStatement, theorem: str, bounds: str, figures: str) -> str:
    """Return these three parts as one document, which compiles beside the figures in one pass."""
    works = references.works()
    labels = re.findall(r"\\label\{thm:snakeproof-([\w-]+)\}", theorem)
    return filled(
        "report.tex",
        labels=labels,
        statement=statement,
        theorem=theorem,
        bounds=bounds,
        figures=figures,
        works=works,
    )
