"""The one wording of the theorems about a loop, for any output format.

Each method names the part of the mathematics that its sentences rest on. The table at the end of
docs/mathematics/states.md sets them side by side.
"""

from __future__ import annotations

from collections.abc import Sequence

from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.certificate.figures import Folds
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.content import CurvesOfStates, LoopStatement
from snakeproof.rigorous.statement.document import (
    Block,
    Display,
    Enclosures,
    Notation,
    Worded,
    WordedTheorem,
)
from snakeproof.rigorous.theorems.extremes import Interval

Blocks = tuple[Block, ...]
BEYOND_FORCING_THEOREM = (
    "No localized state is proved here. The forcing theorem is stated for polynomial equations without "
    "first derivatives, whose flat state is known exactly, so it does not cover this system."
)


def counting(winding: int) -> str:
    """Return the words that qualify a count along the loop.

    A loop that is stored twice passes every check. That is excluded only if the winding is ±1.
    """
    return "" if abs(winding) == 1 else ", counted along the stored loop"


def phase_name(orientable: bool) -> str:
    return "phase" if orientable else "phase, on the doubled period,"


def forced_consequence(statement: LoopStatement) -> str:
    """Return what the cited forcing theorem says of the localized states, where they are not proved here."""
    return "lie on snaking curves" if statement.winding else "form an infinite stack of isolas"


def caveats(products_on_cpu: bool, resumed_segments: int) -> list[str]:
    """Return a sentence on each thing that a result assumes until `verify` has passed."""
    notes = []
    if not products_on_cpu:
        notes.append(
            "The products came from a GPU: this assumes IEEE arithmetic of it until `verify` passes."
        )
    if resumed_segments:
        notes.append(
            f"The run was resumed: the bounds of {resumed_segments} segments came from saved work, "
            "which `verify` does not use."
        )
    return notes


def joined(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


class Vocabulary:
    """The symbols and the definitions that all statements about one model share."""

    def __init__(self, model: Model, notation: Notation) -> None:
        self.model = model
        self.notation = notation
        self.term = notation.term
        first, second, parameter = map(notation.name, model.printed_names)
        self._fragments = {"u": first, "v": second, "alpha": parameter}
        self._fragments |= {letter: notation.letter(letter) for letter in "aAcghkLmnOpRUwy"}
        self.u = self.math("{u}")
        self.alpha = self.math("{alpha}")

    def formula(self, pattern: str, **fragments: str) -> str:
        """Write a formula. Its fields may name the model's u, v and alpha, and the statement's letters."""
        return self.notation.formula(pattern, **self._fragments, **fragments)

    def math(self, pattern: str, **fragments: str) -> str:
        """Write a formula within a sentence."""
        return self.notation.inline(self.formula(pattern, **fragments))

    def figure(self, value: float) -> str:
        """Return the fragment for a figure of the statement, which is printed with all its digits."""
        return self.notation.number(repr(value))

    def number(self, value: float) -> str:
        return self.notation.inline(self.figure(value))

    def interval(self, ends: Interval) -> str:
        return self.notation.inline(interval(ends))

    def folds(self, folds: Folds) -> Enclosures:
        return Enclosures(tuple((f"a local {kind} of {self.alpha}", interval(ends)) for kind, ends in folds))

    def flat_state_definition(self) -> str:
        """Lemma 15: the flat state's eigenvalues are ±λ1 and their conjugates, with Re λ1 < 0."""
        return (
            f"Solutions depend on {self.math('x')} alone, and one is {self.term('even')} if each unknown is "
            f"an even function of {self.math('x')}. A {self.term('flat state')} is a constant solution that "
            "is a hyperbolic equilibrium of these ordinary differential equations."
        )

    def state_definition(self) -> str:
        return (
            f"An {self.term('even localized state')}, or homoclinic orbit, is an even solution that is not "
            f"constant and tends to a flat state as {self.math('|x| -> infinity')}. "
            f"Its {self.term('centre')} is {self.math('x = 0')}."
        )

    def tail_definition(self, which_states: str, which_proof: str, tail_amplitude: Interval) -> Blocks:
        """Lemma 32. `which_states` starts the paragraph, and `which_proof` is what fixes the size."""
        tail = "{u}(x) = {u}(infinity) + {A}*exp(-{m}*x)*cos({k}*x + {w}) + {O}(exp(-2*{m}*x))"
        return (
            f"{which_states} has a tail of the form",
            Display(self.formula(tail)),
            f"as {self.math('x -> infinity')}, for numbers {self.math('{A} > 0')}, {self.math('{m} > 0')}, "
            f"{self.math('{k} > 0')} and {self.math('{w}')}. Its {self.term('half-length')} "
            f"{self.math('{h}')} is given by {self.math('{A}*exp(-{m}*{h}) = {a}')}. At "
            f"{self.math('x = {h}')} the state enters the local stable manifold of the flat state, whose "
            f"size {self.math('{a}')} is fixed by {which_proof} and lies in {self.interval(tail_amplitude)}.",
        )


class _LoopWording(Vocabulary):
    """Theorem 21, and the definitions that it needs."""

    def __init__(self, statement: LoopStatement, notation: Notation) -> None:
        super().__init__(statement.model, notation)
        self._statement = statement
        self._is_scalar = len(self.model.variables) == 1 and not self.model.is_complex

    def front_definitions(self) -> str:
        term = self.term
        return (
            f"{self.flat_state_definition()} A {term('roll')} is an even periodic solution with one Floquet "
            f"multiplier outside the unit circle. It is {term('orientable')} if that multiplier is positive, "
            f"and {term('non-orientable')} if it is negative. A {term('front')}, or heteroclinic orbit, is a "
            f"solution that tends to a roll as {self.math('x -> -infinity')} and to a flat state as "
            f"{self.math('x -> infinity')}. It is {term('regular')} if the union of the unstable manifolds "
            "of the nearby rolls meets the union of the stable manifolds of the nearby flat states "
            f"transversely along it, in the phase space extended by {self.alpha}."
        )

    def loop_definitions(self) -> str:
        term = self.term
        period = "the least period" if self._statement.orientable else "twice the least period"
        text = (
            f"A {term('loop')} is a closed curve of fronts, each with its own {self.alpha}. It is "
            f"continuously differentiable, uniformly on bounded intervals of {self.math('x')}, and its "
            f"derivative never vanishes. Its {term('pinning region')} is the range of {self.alpha} on it. A "
            f"{term('fold')} of a curve is a local extreme of {self.alpha} along it. Each front "
            f"{self.math('{U}')} of the loop leaves the local unstable manifold of its roll "
            f"{self.math('{R}')} at {self.math('x = 0')}; the certificate fixes that manifold's size. The "
            f"front's {term('phase')} is an angle {self.math('{c}')}, continuous along the loop, with "
            f"{self.math('{U}(x) - {R}(x + {p}*{c}/(2*pi)) -> 0')} as {self.math('x -> -infinity')}, where "
            f"{self.math('{p}')} is {period} of the roll. The {term('winding')} is the number of turns of "
            "the phase along the loop, with a sign that depends on the direction of travel."
        )
        if counting(self._statement.winding):
            text += (
                f" The {term('stored loop')}, that of the certificate, may run round a shorter one "
                "several times."
            )
        return text

    def _flat_state(self) -> tuple[str, list[tuple[str, str]]]:
        """Return the flat state by its formula, or else with a row that encloses each unknown there."""
        fields = ["{u}"] if self._is_scalar else ["{u}", "{v}"]
        if self._statement.flat is not None:
            enclosed = zip(fields, self._statement.flat, strict=False)
            rows = [(f"the flat state's {self.math(field)} lies", interval(ends)) for field, ends in enclosed]
            return "a flat state", rows
        first, second = map(self.notation.expression, self.model.equilibrium)
        pattern = "{u} = {first}" if self._is_scalar else "({u}, {v}) = ({first}, {second})"
        return f"the flat state {self.math(pattern, first=first, second=second)}", []

    def theorem(self) -> WordedTheorem:
        statement = self._statement
        rolls = "orientable rolls" if statement.orientable else "non-orientable rolls"
        flat_state, flat_rows = self._flat_state()
        counted = counting(statement.winding)
        ranges = [
            (f"the least {self.alpha} lies", interval(statement.alpha_min)),
            (f"the greatest {self.alpha} lies", interval(statement.alpha_max)),
        ]
        blocks: list[Block] = [
            f"The system has a loop of regular fronts from {rolls} to {flat_state}, along which the "
            f"{phase_name(statement.orientable)} has winding {self.number(statement.winding)}{counted}. "
            "On this loop, which spans the pinning region,",
            Enclosures((*ranges, *flat_rows)),
        ]
        if statement.folds:
            blocks.append(f"The loop has at least {len(statement.folds)} folds{counted}:")
            blocks.append(self.folds(statement.folds))
        return WordedTheorem("loop", tuple(blocks))


class _CurvesWording(Vocabulary):
    """Theorems 28 and 29, or Theorem O3, which says the same of the odd states."""

    def __init__(self, statement: LoopStatement, curves: CurvesOfStates, notation: Notation) -> None:
        super().__init__(statement.model, notation)
        self._statement = statement
        self._curves = curves
        self._start = self.number(curves.start)
        self._each_n = self.math("{n} = 0, 1, 2, ...")
        self._parity = "odd" if curves.is_odd else "even"
        # An unqualified snake, isola or long state is an even one.
        qualifier = "odd " if curves.is_odd else ""
        self._snake = f"{qualifier}snake"
        self._isola = f"{qualifier}isola"
        self._long_state = f"long {qualifier}state"

    def _opening(self) -> str:
        """Theorem 28(2), (5) and (6)."""
        curves = self._curves
        if not curves.snakes:
            shape = f"an infinite stack of closed curves, the {self.term(self._isola + 's')}"
            shape += ", no two the same" if curves.distinct else ""
        elif curves.distinct:
            shape = f"two unbounded curves, the {self.term('snakes')}, which share no long state"
        else:
            shape = f"{len(curves.snakes)} unbounded curves, the {self.term(self._snake + 's')}"
            shape += f"{counting(self._statement.winding)}, which may coincide"
        return (
            f"The system has {self._parity} localized states, called {self.term('long')}, that form {shape}."
        )

    def _following_the_loop(self) -> Blocks:
        """Theorem 28(1), (2) and (8)."""
        n = self.math("{n}")
        if self._curves.snakes:
            extent = (
                f"Each {self._snake} starts at a half-length of at most {self._start}, and the half-length "
                "tends to infinity along it. It follows the loop round and round, so that each of its states "
                f"belongs to one front of the loop. Its {self.term('laps')} are the passages round the "
                f"loop, numbered {self._each_n} from its start."
            )
            member = "lap"
        else:
            extent = (
                f"The {self._isola}s are numbered {self._each_n} so that the half-length is at most "
                f"{self._start} on {self._isola} 0, and tends to infinity with {n}. An {self._isola} follows "
                "the loop once round, so that each of its states belongs to one front of the loop."
            )
            member = self._isola
        return (
            f"{extent} Take the state of {member} {n} that belongs to a given front, and shift it to the "
            f"left by its half-length. As {n} grows, this converges to a translate of that front, uniformly "
            f"on bounded intervals of {self.math('x')}.",
        )

    def _infinitely_many(self) -> Blocks:
        """Theorem 28(3)."""
        within = self.interval(self._curves.alpha)
        return (
            f"There are infinitely many {self._parity} localized states at each {self.alpha} in {within}.",
        )

    def _convergence(self) -> Blocks:
        """Theorem 28(4)."""
        curves = self._curves
        start = self.figure(curves.start)
        bound = self.formula(
            "{distance}*exp(-{rate}*({h} - {start}))",
            distance=self.figure(curves.distance),
            rate=self.figure(curves.rate),
            start=start,
        )
        return (
            f"If a {self._long_state} has the half-length {self.math('{h} >= {start}', start=start)}, then "
            f"its {self.alpha} differs from that of its front by at most",
            Display(f"{bound}."),
        )

    def _folds(self) -> Blocks:
        """Theorem 28(7)."""
        curves = self._curves
        n = self.math("{n}")
        bound = self.formula(
            "{distance}*({ratio})^{n}",
            distance=self.figure(curves.fold_distance),
            ratio=self.figure(curves.fold_ratio),
        )
        if curves.snakes:
            where = f"each {self._snake} has a fold of the same kind on lap {n} or {self.math('{n} + 1')}"
        else:
            where = f"{self._isola} {n} has a fold of the same kind"
        return (
            f"For each {n} and each fold of the loop that is listed above, {where}. Its {self.alpha} differs "
            "from that of the loop's fold by at most",
            Display(f"{bound}."),
            f"These folds are different points of their path{counting(self._statement.winding)}, and there "
            "may be further folds.",
        )

    def _centres(self) -> str:
        """Theorem 28(5), if `centres_proved`."""
        snakes = self._curves.snakes
        kinds = [f"a local {snake.centre} on snake {k}" for k, snake in enumerate(snakes, start=1)]
        if len({snake.centre for snake in snakes}) == 1:
            kinds = [f"a local {snakes[0].centre} on every snake"]
        return f"At the centre of the long states, {self.u} has {joined(kinds)}."

    def _peaks(self) -> str:
        """Return the numerical sentences on the peaks, or on the dips of a pattern that points down."""
        curves = self._curves
        peak, side, extreme = (
            ("dip", "below", "least") if curves.approx_dips else ("peak", "above", "greatest")
        )
        which = "curves" if self._statement.odd_curves is None else "even curves"
        text = f"Numerical, and not proved: the {which} start at no more than {curves.approx_peaks} {peak}s"
        if 0 < len(curves.approx_odd_snakes) < len(curves.snakes):
            odd_snakes = joined([f"snake {number}" for number in curves.approx_odd_snakes])
            text += (
                f", and the long states have an odd number of {peak}s on {odd_snakes}, and else an even one"
            )
        return (
            f"{text}. A {self.term(peak)} is a maximal interval on which {self.u} lies {side} the midpoint "
            f"of its flat value and its {extreme} value on the roll."
        )

    def _mirror_images(self) -> str:
        """Lemma O6, if `mirror_images`."""
        return (
            f"The two {self._snake}s are mirror images: the negative of each {self._long_state} with "
            f"{self.math('{h} > {start}', start=self.figure(self._curves.start))} lies on the other one."
        )

    def _negative_short_curve(self, number: int) -> str:
        """Lemma O6, for the one of two snakes that has this number."""
        other = 2 if number == 1 else 1
        return (
            f"The negative of the curve that ends on {self._snake} {other} ends on {self._snake} {number}. "
            "It has the same half-lengths and folds."
        )

    def odd_definitions(self) -> str:
        """Lemmas O2 and O4. Lemma 32 holds for the odd states as it stands."""
        term = self.term
        return (
            f"The {term('negative')} of a solution has the opposite deviation from the flat state in each "
            f"unknown. An {term('odd localized state')} is a solution that is not constant, tends to the "
            f"flat state as {self.math('|x| -> infinity')}, and is the negative of its reflection in "
            f"{self.math('x = 0')}. Its tail and its half-length are as above."
        )

    def _short_curves(self) -> list[Blocks]:
        """Theorem 29, and Lemma 19 for the folds."""
        items: list[Blocks] = []
        for number, snake in enumerate(self._curves.snakes, start=1):
            if snake.short is None:
                continue
            if snake.short.is_negative:
                items.append((self._negative_short_curve(number),))
                continue
            text = (
                f"A curve of {self._parity} localized states starts at a half-length of at most "
                f"{self.number(snake.short.from_length)} and ends on {self._snake} {number}, which continues "
                "it. The two may overlap, and share folds."
            )
            if snake.short.folds:
                text += " In order from its start, that curve has at least these folds:"
                items.append((text, self.folds(snake.short.folds)))
            else:
                items.append((text,))
        return items

    def theorem(self) -> WordedTheorem:
        items = [self._following_the_loop(), self._infinitely_many(), self._convergence()]
        if self._statement.folds:
            items.append(self._folds())
        if self._curves.centres_proved:
            items.append((self._centres(),))
        if self._curves.mirror_images:
            items.append((self._mirror_images(),))
        label = "odd-states" if self._curves.is_odd else "states"
        return WordedTheorem(label, (self._opening(),), (*items, *self._short_curves()))

    def remarks(self) -> tuple[str, ...]:
        curves = self._curves
        limits = (
            "A curve of states is a continuous path. That its points are all different states is not proved, "
            "not even on the two sides of a fold."
        )
        if not curves.snakes:
            limits += " The shorter isolas are left out: nothing is claimed of them."
        numerical = self._peaks()
        if curves.snakes and not curves.centres_proved:
            numerical += f" {self._centres()} That is numerical too, and need not hold all along a snake."
        return limits, numerical


def worded_loop(statement: LoopStatement, notation: Notation) -> Worded:
    """Word the theorem about the loop of fronts, and those about the localized states that are proved."""
    loop = _LoopWording(statement, notation)
    definitions = (loop.front_definitions(),), (loop.loop_definitions(),)
    if statement.curves is None:
        return Worded((*definitions, (loop.state_definition(),)), (loop.theorem(),), ())
    curves = _CurvesWording(statement, statement.curves, notation)
    each_state = f"{curves.state_definition()} Each state below"
    paragraphs = [
        *definitions,
        curves.tail_definition(each_state, "the proof", statement.curves.tail_amplitude),
    ]
    theorems = [loop.theorem(), curves.theorem()]
    if statement.odd_curves is not None:
        odd = _CurvesWording(statement, statement.odd_curves, notation)
        paragraphs.append((odd.odd_definitions(),))
        theorems.append(odd.theorem())
    return Worded(tuple(paragraphs), tuple(theorems), curves.remarks())
