"""What `diagram` prints for a person."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import fill

import numpy as np

from snakeproof.accel.branches.data import BifurcationDiagram, Branch, Estimate, PointKind
from snakeproof.results.agreeing_digits import NOTE_ON_DIGITS, NOTE_ON_UNCONFIRMED, agreeing_digits
from snakeproof.results.display import counted
from snakeproof.rigorous.equations.model import Model

_WIDTH = 100
_INDENT = "    "
_HEADINGS: dict[PointKind, str] = {"fold": "folds", "pitchfork": "pitchforks", "hopf": "Hopf points"}
_SNAKING = {
    "homoclinic": "The localized states snake: their folds tend to the two edges of a pinning region.",
    "collapsed": "The snaking is collapsed: the folds tend to a single value.",
}
_WAY_TO_A_PROOF = "`prove` can try to prove the snakes."


def _row(heading: str, text: str) -> str:
    start = f"{_INDENT}{heading:<12}"
    return fill(
        text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
    )


def _counts_in_order(branch: Branch) -> str:
    """Return the successive counts along a branch. A special point has no count of its own."""
    assert branch.unstable is not None
    ordinary = np.delete(branch.unstable, [point.index for point in branch.special])
    return ", ".join(str(count) for count, _ in groupby(ordinary if ordinary.size else branch.unstable))


class DiagramText:
    """The paragraphs about one diagram. `str` joins them."""

    def __init__(self, model: Model, diagram: BifurcationDiagram) -> None:
        self._model = model
        self._diagram = diagram
        self._scale = max((float(np.abs(branch.alpha).max()) for branch in diagram.branches), default=1.0)

    def _values(self, estimates: Sequence[Estimate]) -> str:
        return ", ".join(agreeing_digits(estimate, self._scale) for estimate in estimates)

    def _summary(self) -> str:
        diagram = self._diagram
        parameter = self._model.printed_names[2]
        sentences = []
        if diagram.snaking:
            sentences.append(_SNAKING[diagram.snaking])
        elif any(branch.is_closed and branch.is_localized for branch in diagram.branches):
            sentences.append("Localized states were found on closed curves, the isolas, and no snaking.")
        elif diagram.has_localized_states:
            sentences.append("Localized states were found, and no snaking.")
        turing = [point for branch in diagram.branches for point in branch.points("turing")]
        if turing:
            noun = "Turing point" if len(turing) == 1 else "Turing points"
            sentences.append(f"{noun}: {parameter} = {self._values(turing)}")
        if diagram.maxwell is not None:
            sentences.append(f"Maxwell point: {parameter} = {self._values([diagram.maxwell])}")
        return "\n".join(sentences)

    def _rows(self, branch: Branch) -> Iterator[str]:
        for kind, heading in _HEADINGS.items():
            if points := branch.points(kind):
                yield _row(heading, self._values(points))
        if branch.unstable is not None:
            yield _row("unstable", _counts_in_order(branch))
        if branch.tails_unstable is not None and branch.tails_unstable.any():
            yield _row("tails", "On a part of it the flat state is unstable, and the count is that state's.")
        if branch.speed.any():
            yield _row("drift", f"at speeds up to {np.abs(branch.speed).max():.2g}")
        if branch.is_lost:
            yield _row("lost", branch.ending)
        elif branch.kind in ("even", "odd"):
            yield _row("end", branch.ending)

    def _key(self) -> str:
        """Say how the values and the counts are to be read."""
        diagram = self._diagram
        estimates: list[Estimate | None] = [point for branch in diagram.branches for point in branch.special]
        sentences = [f"The values are those of {self._model.printed_names[2]}, in order along each branch."]
        sentences.append(NOTE_ON_DIGITS)
        if any(estimate and estimate.error is None for estimate in (*estimates, diagram.maxwell)):
            sentences.append(NOTE_ON_UNCONFIRMED)
        if any(branch.unstable is not None for branch in diagram.branches):
            sentences.append('"unstable" lists the successive numbers of unstable eigenvalues; 0 is stable.')
        if diagram.snaking == "homoclinic":
            sentences.append(_WAY_TO_A_PROOF)
        return " ".join(sentences)

    def __str__(self) -> str:
        heading = f"{self._model.printed_title}: a numerical bifurcation diagram. Nothing in it is proved."
        lines = []
        for number, branch in enumerate(self._diagram.branches, start=1):
            lines += [f"Branch {number}: {branch.label} ({counted(len(branch.states), 'point')})"]
            lines += self._rows(branch)
        remarks = [*self._diagram.notes, self._key()] if lines else self._diagram.notes
        paragraphs = [heading, self._summary(), "\n".join(lines), *(fill(text, _WIDTH) for text in remarks)]
        return "\n\n".join(filter(None, paragraphs))
