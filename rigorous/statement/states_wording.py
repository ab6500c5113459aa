"""The one wording of the theorem about single states, for any output format.

The table in docs/mathematics/statement.md sets each sentence beside the lemma that it rests on.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from snakeproof.rigorous.certificate.decimals import exact_number, interval, rounded_up
from snakeproof.rigorous.certificate.state_claims import StateClaims
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.statement.document import Notation, Table, Worded, WordedTheorem
from snakeproof.rigorous.statement.states_content import StatesStatement
from snakeproof.rigorous.statement.wording import Blocks, Vocabulary, caveats, joined
from snakeproof.rigorous.theorems.extremes import Interval

CITED_THEOREM = (
    "The counts assume one theorem that is cited and not proved: Rouché's theorem for operator-valued "
    "functions (I. C. Gohberg and E. I. Sigal, Mat. Sb. 84, 1971). The existence of the states does not."
)
_NO_ENTRY = "-"
_Columns = Mapping[str, Callable[[StateClaims], str]]
"""For each heading of a table, the cell that a state has under it."""


def _enclosure(ends: Interval | None) -> str:
    return _NO_ENTRY if ends is None else interval(ends)


def _numbered(numbers: Sequence[int]) -> str:
    """Return the words for some states of the theorem, as the subject of a sentence.

    >>> _numbered([2]), _numbered([1, 2, 4]), _numbered([3, 4, 5])
    ('State 2', 'States 1, 2 and 4', 'States 3 to 5')
    """
    if len(numbers) == 1:
        return f"State {numbers[0]}"
    if len(numbers) > 2 and list(numbers) == list(range(numbers[0], numbers[-1] + 1)):
        return f"States {numbers[0]} to {numbers[-1]}"
    return f"States {joined([str(number) for number in numbers])}"


def _subject_and_verb(numbers: Sequence[int], singular: str, plural: str) -> str:
    return f"{_numbered(numbers)} {singular if len(numbers) == 1 else plural}"


class _StatesWording(Vocabulary):
    """Theorem 30 with its odd and asymmetric kinds, and the count of unstable eigenvalues."""

    def __init__(self, statement: StatesStatement, notation: Notation) -> None:
        super().__init__(statement.model, notation)
        self._statement = statement
        self._states = dict(enumerate(statement.states, start=1))
        self._has_time = self.model.printed.has_time_derivatives
        self._has_speeds = any(state.speed is not None for state in statement.states)
        self._x = self.math("x")

    def _numbers(self, is_wanted: Callable[[StateClaims], bool]) -> list[int]:
        return [number for number, state in self._states.items() if is_wanted(state)]

    def _of_symmetry(self, symmetry: str) -> list[int]:
        return self._numbers(lambda state: state.symmetry == symmetry)

    def _table(self, numbers: Sequence[int], columns: _Columns) -> Table:
        """Return a table with a row for each of these states, which starts with the state's number."""
        rows = [
            (str(number), *(cell(self._states[number]) for cell in columns.values())) for number in numbers
        ]
        headings = ("state", *columns)
        text_columns = frozenset(index for index, heading in enumerate(headings) if heading == "centre")
        return Table(headings, tuple(rows), text_columns)

    # The definitions.

    def _state_definition(self) -> str:
        term = self.term
        profile = self.math("{U}")
        ends = (
            f"is not constant and tends to one constant solution, its {term('flat state')}, as "
            f"{self.math('|x| -> infinity')}"
        )
        if not self._has_time:
            solution = self.math("{U}(x)")
            return f"A {term('localized state')}, or homoclinic orbit, is a solution {solution} that {ends}."
        return (
            f"A {term('localized state')} is a solution {self.math('{U}(x - {c}*t)')} with a constant "
            f"{term('speed')} {self.math('{c}')}, whose profile {profile} {ends}. It is {term('steady')} if "
            f"{self.math('{c} = 0')}. The values of a state are those of its profile."
        )

    def _symmetry_definitions(self) -> list[str]:
        """Return a sentence on each symmetry that occurs."""
        term = self.term
        sentences = {
            "even": f"A state is {term('even')} if each unknown is even in {self._x}.",
            "odd": f"A state is {term('odd')} if each unknown, less its limit, is odd in {self._x}.",
            "asymmetric": (
                f"A state is {term('asymmetric')} if {self.u}, less its limit, is neither even nor odd about "
                "any point."
            ),
        }
        return [sentence for symmetry, sentence in sentences.items() if self._of_symmetry(symmetry)]

    def _stability_definition(self) -> str:
        term = self.term
        frame = ", in the frame that moves with it," if self._has_speeds else ""
        parts = (
            " A complex unknown counts as its real and its imaginary part." if self.model.is_complex else ""
        )
        return (
            f"Linearize the system about a state{frame} and write the result as "
            f"{self.math('{y}_t = {L}*{y}')}.{parts} The {term('spectrum')} of the state is that of "
            f"{self.math('{L}')} on the square-integrable functions on the whole line, with no symmetry "
            f"imposed. Its {term('unstable eigenvalues')} are those with a positive real part. They are "
            "counted with their algebraic multiplicities, so that a complex pair counts as two. The state is "
            f"{term('spectrally stable')} if no point of its spectrum has a positive real part."
        )

    def definitions(self) -> tuple[Blocks, ...]:
        paragraphs: list[Blocks] = [(" ".join([self._state_definition(), *self._symmetry_definitions()]),)]
        amplitude = self._statement.tail_amplitude
        if amplitude is not None:
            kinds = " or ".join(symmetry for symmetry in ("even", "odd") if self._of_symmetry(symmetry))
            paragraphs.append(self.tail_definition(f"Each {kinds} state below", "its proof", amplitude))
        if self._statement.has_counts:
            paragraphs.append((self._stability_definition(),))
        return tuple(paragraphs)

    # The theorem.

    def _opening(self) -> str:
        statement = self._statement
        value = self.math("{alpha} = {value}", value=self.notation.number(exact_number(statement.alpha)))
        if isinstance(statement.flat, Expression):
            limit = self.notation.inline(self.notation.expression(statement.flat))
        else:
            limit = f"a value in {self.interval(statement.flat)}"
        tails = f"{self.u} tends to {limit} as {self.math('|x| -> infinity')}"
        states = f"this localized state, in which {tails}"
        if len(self._states) > 1:
            states = (
                f"these {len(self._states)} localized states. No two are the same, even after a translation "
                f"or a reflection in {self._x}. In each, {tails}"
            )
        return f"At {value} exactly, the system has {states}. Each interval encloses the true value."

    def _are(self, numbers: Sequence[int], symmetry: str) -> str:
        """Say that these states have the symmetry, and that they stand still where the system has a time."""
        kind = f"{symmetry} and steady" if self._has_time else symmetry
        return f"{_subject_and_verb(numbers, 'is', 'are')} {kind}."

    def _even_states(self, numbers: Sequence[int]) -> Blocks:
        columns: _Columns = {
            "centre": lambda state: str(state.centre),
            self.math("{u}(0)"): lambda state: interval(state.value),
            "half-length": lambda state: _enclosure(state.half_length_bounds),
        }
        centre = f"The table says whether {self.u} has a local maximum or minimum at {self.math('x = 0')}."
        return f"{self._are(numbers, 'even')} {centre}", self._table(numbers, columns)

    def _odd_states(self, numbers: Sequence[int]) -> Blocks:
        columns: _Columns = {
            self.math("{u}'(0)"): lambda state: interval(state.slope),
            "half-length": lambda state: _enclosure(state.half_length_bounds),
        }
        return self._are(numbers, "odd"), self._table(numbers, columns)

    def _asymmetric_states(self, numbers: Sequence[int], has_speed: bool) -> Blocks:
        columns = {
            self.math("{u}(0)"): lambda state: interval(state.value),
            self.math("{u}'(0)"): lambda state: interval(state.slope),
        }
        opening = self._are(numbers, "asymmetric")
        if has_speed:
            columns["speed"] = lambda state: _enclosure(state.speed)
            opening = f"{_subject_and_verb(numbers, 'is', 'are')} asymmetric, with the speed in the table."
        origin = f"The point {self.math('x = 0')} of such a state is only the proof's choice."
        return f"{opening} {origin}", self._table(numbers, columns)

    def _counts(self) -> Blocks:
        gap = self.math("{g}")
        columns: _Columns = {
            "unstable eigenvalues": lambda state: str(state.unstable),
            gap: lambda state: self.figure(state.gap or 0.0),
        }
        text = (
            "Each state in this table has exactly the listed number of unstable eigenvalues, and no other "
            "spectrum with a positive real part. Its essential spectrum has real parts below "
            f"{self.math('-{g}')}. The eigenvalue 0, of translation, is algebraically simple, and is the "
            f"only point of the spectrum with a real part from {self.math('-{g}')} to {gap}."
        )
        if stable := self._numbers(lambda state: state.unstable == 0):
            text += f" {_subject_and_verb(stable, 'is', 'are')} thus spectrally stable."
        return text, self._table(self._numbers(lambda state: state.unstable is not None), columns)

    def _files(self) -> Blocks:
        rows = [
            (str(number), self.notation.number(rounded_up(file.error, 2)), self.notation.text(file.name))
            for number, file in zip(self._states, self._statement.files, strict=True)
        ]
        return (
            f"In each row of a state's file, the second column is within the error of the true {self.u} at "
            f"that row's {self._x}.",
            Table(("state", "error", "file"), tuple(rows), text_columns=frozenset({2})),
        )

    def theorem(self) -> WordedTheorem:
        items = []
        if even := self._of_symmetry("even"):
            items.append(self._even_states(even))
        if odd := self._of_symmetry("odd"):
            items.append(self._odd_states(odd))
        if standing := self._numbers(lambda state: state.symmetry == "asymmetric" and state.speed is None):
            items.append(self._asymmetric_states(standing, has_speed=False))
        if moving := self._numbers(lambda state: state.speed is not None):
            items.append(self._asymmetric_states(moving, has_speed=True))
        if self._statement.has_counts:
            items.append(self._counts())
        if self._statement.files:
            items.append(self._files())
        return WordedTheorem("single-states", (self._opening(),), tuple(items))

    # What is assumed, left out or numerical.

    def _missing_counts(self) -> list[str]:
        """Return a sentence for each reason why some states have no count."""
        numbers_of: dict[str, list[int]] = {}
        for number, note in enumerate(self._statement.stability_notes, start=1):
            if note is not None:
                numbers_of.setdefault(note, []).append(number)
        return [
            f"{_subject_and_verb(numbers, 'has', 'have')} no count of unstable eigenvalues: "
            f"{self.notation.text(note.removesuffix('.'))}."
            for note, numbers in numbers_of.items()
        ]

    def remarks(self) -> tuple[str, ...]:
        remarks = []
        if self._statement.has_counts:
            remarks.append(f"{self.notation.text(CITED_THEOREM)} Nothing is claimed of nonlinear stability.")
        remarks += map(self.notation.text, caveats(self._statement.products_on_cpu, resumed_segments=0))
        remarks += self._missing_counts()
        numerical = "the branch on which a state lies, and its number of peaks or dips"
        if self._statement.files:
            numerical = (
                "the branch on which a state lies, its number of peaks or dips, and its file's later columns"
            )
        return (*remarks, f"Numerical, and not proved: {numerical}. There may be other states.")


def worded_states(statement: StatesStatement, notation: Notation) -> Worded:
    """Word the theorem about single states."""
    wording = _StatesWording(statement, notation)
    return Worded(wording.definitions(), (wording.theorem(),), wording.remarks())
