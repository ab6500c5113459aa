"""The one wording of the theorems about the rungs and the stable stretches, for any output format.

The table in docs/mathematics/statement.md sets each sentence beside the lemma that it rests on.
"""

from __future__ import annotations

from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.certificate.rung_claims import EndClaim, RungClaim, RungClaims
from snakeproof.rigorous.statement.content import LoopStatement
from snakeproof.rigorous.statement.document import Enclosures, Notation, Table, Worded, WordedTheorem
from snakeproof.rigorous.statement.states_wording import CITED_THEOREM
from snakeproof.rigorous.statement.wording import Blocks, Vocabulary, joined, worded_loop


def _snake_name(symmetry: str, number: int) -> str:
    return f"odd snake {number}" if symmetry == "odd" else f"snake {number}"


def _snakes_of(end: EndClaim) -> str:
    """Return the words for the snake on which an end lies, or for those that a family's ends take in turn."""
    names = [_snake_name(end.symmetry, number) for number in end.snakes]
    return joined(names) if len(names) == 1 else f"{joined(names)} in turn"


class _RungsWording(Vocabulary):
    """Theorems R10 and R11."""

    def __init__(self, statement: LoopStatement, rungs: RungClaims, notation: Notation) -> None:
        super().__init__(statement.model, notation)
        self._rungs = rungs
        self._has_odd_states = statement.odd_curves is not None

    def definitions(self) -> Blocks:
        term = self.term
        ends = "even or odd" if self._has_odd_states else "even"
        mirror_image = "with the same even ends" if self._has_odd_states else "with the same ends"
        return (
            f"A solution that tends to the flat state as {self.math('|x| -> infinity')} is "
            f"{term('asymmetric')} if {self.u}, less its limit, is neither even nor odd about any point. A "
            f"{term('rung')} is a continuous path of solutions, each with its own {self.alpha}. Its two "
            f"ends are {ends} localized states, and all its other solutions are asymmetric. Its reflection "
            f"in {self.math('x')} is a rung too, {mirror_image}. A snake is here taken together with any "
            "curve of states above that ends on it.",
        )

    def _listed(self) -> Blocks:
        """Theorem R10."""
        rows = []
        for rung in self._rungs.listed:
            lower, upper = rung.ends
            rows.append((interval(lower.alpha), _snakes_of(lower), interval(upper.alpha), _snakes_of(upper)))
        text = "It has this rung."
        if len(rows) > 1:
            text = f"It has these {len(rows)} rungs, no two of which have the same pair of ends."
        headings = (f"{self.alpha} at one end", "on", f"{self.alpha} at the other", "on")
        return text, Table(headings, tuple(rows), text_columns=frozenset({1, 3}))

    def _family(self, family: RungClaim) -> Blocks:
        """Theorem R11."""
        assert family.from_length is not None
        first, second = family.ends
        text = (
            f"It has a rung for each {self.math('{n} = 0, 1, 2, ...')}, and infinitely many of these are "
            f"different. For {self.math('{n} = 0')}, both ends have a half-length of at most "
            f"{self.number(family.from_length)}. The first end lies on {_snakes_of(first)}, and the second "
            f"on {_snakes_of(second)}. For every {self.math('{n}')},"
        )
        rows = (
            (f"the first end has {self.alpha}", interval(first.alpha)),
            (f"the second end has {self.alpha}", interval(second.alpha)),
        )
        return text, Enclosures(rows)

    def theorem(self) -> WordedTheorem:
        items = [self._listed()] if self._rungs.listed else []
        items += map(self._family, self._rungs.families)
        return WordedTheorem("rungs", ("The system has rungs whose ends lie on its snakes.",), tuple(items))

    def remark(self) -> str:
        return (
            "There may be other rungs. That a rung ends in a nondegenerate pitchfork is not proved, and "
            "nothing is claimed of its stability."
        )


class _StretchesWording(Vocabulary):
    """Theorem S16."""

    def __init__(self, statement: LoopStatement, notation: Notation) -> None:
        super().__init__(statement.model, notation)
        self._stretches = statement.stretches

    def definitions(self) -> Blocks:
        term = self.term
        return (
            "Each of these solutions is a steady state of the system. Linearize the system about it, and "
            f"write the result as {self.math('{y}_t = {L}*{y}')}. Take the spectrum of {self.math('{L}')} on "
            "the square-integrable functions on the whole line, with no symmetry imposed. The state is "
            f"called {term('stable')} if 0 is a simple eigenvalue and all the other spectrum is negative, "
            f"and {term('unstable')} if it has a positive eigenvalue.",
        )

    def theorem(self) -> WordedTheorem:
        rows = [
            (
                _snake_name(stretch.symmetry, stretch.snake),
                interval(stretch.half_length),
                interval(stretch.alpha),
                "stable" if stretch.stable else "unstable",
            )
            for stretch in self._stretches
        ]
        text = (
            "Each row of the table is an arc of the curve of states above that ends on the named snake. The "
            f"half-length of the arc's first state lies in the first interval. Along the arc, {self.alpha} "
            "is strictly monotone, and takes every value in the second interval. Every state of the arc is "
            "as the last column says."
        )
        table = Table(("snake", "first half-length", self.alpha, "states"), tuple(rows), frozenset({0, 3}))
        return WordedTheorem("stretches", (text, table))

    def remark(self) -> str:
        return (
            f"The stability rests on counts of eigenvalues. {self.notation.text(CITED_THEOREM)} Nothing is "
            "claimed of the stability of any other state, such as one near a fold, or of nonlinear stability."
        )


def worded_with_ladders(statement: LoopStatement, notation: Notation) -> Worded:
    """Word all the theorems about a loop: those of `worded_loop`, and any on rungs and on stretches."""
    further: list[_RungsWording | _StretchesWording] = []
    if statement.rungs is not None:
        further.append(_RungsWording(statement, statement.rungs, notation))
    if statement.stretches:
        further.append(_StretchesWording(statement, notation))
    snakes = worded_loop(statement, notation)
    return Worded(
        (*snakes.definitions, *(wording.definitions() for wording in further)),
        (*snakes.theorems, *(wording.theorem() for wording in further)),
        (*(wording.remark() for wording in further), *snakes.remarks),
    )
