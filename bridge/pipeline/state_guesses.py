"""The numerical states that `states` tries to prove: from a loop of fronts, or from the diagram."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from snakeproof.accel.branches.at_value import (
    Crossing,
    Summits,
    crossings_of,
    followed_far_enough,
    lies_before_first_state,
    peaks_of,
)
from snakeproof.accel.branches.data import Guess
from snakeproof.accel.branches.discrete.evolution import read_evolution
from snakeproof.accel.branches.families import Family
from snakeproof.accel.branches.rungs import rungs_of, with_pitchforks
from snakeproof.accel.branches.selection import merged
from snakeproof.accel.branches.snake import FEWEST_FOLDS
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.accel.curves.states import StateSearch
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.profile import Profile
from snakeproof.accel.points.whole_line import WholeState
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.diagram import chosen_families
from snakeproof.bridge.pipeline.snakes import guessed_family, start_of
from snakeproof.bridge.pipeline.state_diagram import guess_of, problem_through
from snakeproof.rigorous.certificate.content import Certificate

NEAR_A_FOLD = "it may be too near a fold"
_NEAR_A_BIFURCATION = f"{NEAR_A_FOLD} or a pitchfork"
_NO_RUNGS = (
    "No asymmetric state was sought: the equations have no energy that we find, so such states drift, at a "
    "speed that depends on the time derivatives."
)
_NEGATIVES_LEFT_OUT = "The equations are odd. Of an asymmetric state and its negative, only one is listed."
_OTHER_ISOLAS = (
    "Only the isolas of the diagram were searched. For a whole stack of them, give `states` the certificate "
    "from `prove`."
)
_ORDER = ("maximum", "minimum", "odd", "asymmetric")
_STEPS_TO_A_RADIAN = 100
"""The slope this near the centre, as a share of a radian of the tail's wave, names the centre of a guess."""


@dataclass(frozen=True, eq=False)
class StateGuess:
    """A numerical state at the wanted value."""

    state: Front | Profile
    kind: str
    """"maximum" or "minimum" for an even state, by its centre; else "odd" or "asymmetric"."""
    peaks: int
    has_dips: bool
    """Whether the pattern is one of dips, which are then counted as its peaks."""
    size: float
    """Orders the states of one kind: the half-length or the norm."""
    subject: str
    """The words with which a sentence on this state starts."""
    likely_cause: str | None
    """Why its proof would fail, if something is known to stand in the way."""


@dataclass
class Guesses:
    """What a search for the states at one value has found."""

    found: list[StateGuess] = field(default_factory=list)
    """Those with few enough peaks."""
    fewest_peaks: int | None = None
    """The fewest peaks of any state that was found, even if those are too many."""
    missed: list[str] = field(default_factory=list)
    """A sentence on each state that was expected and not found."""
    notes: list[str] = field(default_factory=list)
    """Sentences on where the search may be incomplete."""

    @property
    def has_any_sign_of_a_state(self) -> bool:
        return self.fewest_peaks is not None or bool(self.missed)

    def in_order(self) -> list[StateGuess]:
        """Return the even states by their centre, then the odd and the asymmetric ones, small first."""
        return sorted(self.found, key=lambda guess: (_ORDER.index(guess.kind), guess.size))

    def offer(self, guess: StateGuess, most_peaks: int) -> None:
        """Take a state if it has few enough peaks."""
        if self.fewest_peaks is None or guess.peaks < self.fewest_peaks:
            self.fewest_peaks = guess.peaks
        if guess.peaks <= most_peaks:
            self.found.append(guess)


@dataclass(frozen=True)
class Wanted:
    """Which states are sought."""

    alpha: float
    peaks: int
    symmetries: tuple[str, ...]


def _guess_of_front(state: Front, search: StateSearch) -> StateGuess:
    _, slope, _, _ = state.states(np.array([1 / abs(state["spin"]) / _STEPS_TO_A_RADIAN]))
    return StateGuess(
        state=state,
        kind="maximum" if slope[0] < 0 else "minimum",
        peaks=search.peaks(state),
        has_dips=search.summit < 0,
        size=state["length"],
        subject=f"The state of half-length {state['length']:.4g}",
        likely_cause=NEAR_A_FOLD,
    )


def _guess_of_crossing(crossing: Crossing, summit: float) -> StateGuess:
    profile = crossing.profile
    kind: str = profile.symmetry
    if kind == "even":
        nearest, next_nearest = profile.values[0, profile.x > 0][:2]
        kind = "maximum" if nearest > next_nearest else "minimum"
    return StateGuess(
        state=profile,
        kind=kind,
        peaks=peaks_of(crossing.deviation, summit),
        has_dips=summit < 0,
        size=crossing.norm,
        subject=f"The {profile.symmetry} state of norm {crossing.norm:.5g}",
        likely_cause=_NEAR_A_BIFURCATION if crossing.is_near_bifurcation else None,
    )


class _BranchSearch:
    """Adds the states on the branches of a diagram to some guesses, each state once."""

    def __init__(self, guesses: Guesses, wanted: Wanted, start: Start, progress: Progress) -> None:
        self._guesses = guesses
        self._wanted = wanted
        self._start = start
        self._progress = progress
        self._seen: list[Crossing] = []

    def _note(self, sentence: str) -> None:
        if sentence not in self._guesses.notes:
            self._guesses.notes.append(sentence)

    def _snakes(self, tracks: Sequence[Track]) -> Iterator[Track]:
        """Yield the branches that are needed, each as far as it has wanted states or their rungs."""
        wanted = self._wanted
        for track in tracks:
            if track.kind in wanted.symmetries or "asymmetric" in wanted.symmetries:
                self._progress.status(f"following the states that are {track.label}")
                snake, is_far_enough = followed_far_enough(track, wanted.alpha, wanted.peaks, self._start)
                if not is_far_enough:
                    self._note(
                        f"The branch that is {snake.label} may have more states. {snake.ending.sentence}"
                    )
                yield snake

    def _rungs(self, snakes: Sequence[Track]) -> list[Track]:
        if not snakes[0].stations[0].solution.equations.can_drift:
            self._note(_NO_RUNGS)
            return []
        self._progress.status("following the rungs")
        rungs, notes = rungs_of([with_pitchforks(snake) for snake in snakes])
        for sentence in notes:
            self._note(sentence)
        for rung in rungs:
            if rung.ending.is_lost:
                self._note(f"A rung may have more states. {rung.ending.sentence}")
        return rungs

    def _images(self, crossing: Crossing, summit: float) -> list[Crossing]:
        """Return the states to list for one state of odd equations.

        An even state's negative is listed too. An odd state's is its reflection. Of an asymmetric state and
        its negative, the one with fewer peaks is listed, or else the one with the higher ones.
        """
        pair = [crossing, crossing.negated()]
        if crossing.profile.symmetry == "even":
            return pair
        if crossing.profile.symmetry == "odd":
            return [crossing]
        self._note(_NEGATIVES_LEFT_OUT)
        return [min(pair, key=lambda one: (peaks_of(one.deviation, summit), -one.deviation.max()))]

    def _add_track(self, track: Track, summit_of: Callable[[Crossing], float]) -> None:
        crossings, lost = crossings_of(track, self._wanted.alpha)
        name = track.label if track.kind == "rung" else f"the branch that is {track.label}"
        self._guesses.missed += lost * [f"A state on {name} was lost; {_NEAR_A_BIFURCATION}."]
        first = track.stations[0].solution
        has_negatives = first.equations.is_odd and np.abs(first.flat).max() < 1e-9 * first.amplitude
        for crossing in crossings:
            summit = summit_of(crossing)
            for image in self._images(crossing, summit) if has_negatives else [crossing]:
                if not any(image.is_like(other) for other in self._seen):
                    self._seen.append(image)
                    self._guesses.offer(_guess_of_crossing(image, summit), self._wanted.peaks)

    def add(self, families: Sequence[Family], summit: float | None = None) -> None:
        """Add the states of these families. Peaks are measured against `summit`, if that is given."""
        symmetries = self._wanted.symmetries
        given = [track for family in families for track in family.tracks]
        snakes = list(self._snakes(given))
        tracks = [snake for snake in snakes if snake.kind in symmetries]
        if snakes and "asymmetric" in symmetries:
            tracks += self._rungs(snakes)
        # The given tracks do not depend on how many peaks are wanted, and so neither does a count of peaks.
        summits = Summits(given, self._wanted.alpha)
        for track in tracks:
            self._add_track(track, lambda crossing: summit or summits.of(crossing))


def _reaches(families: Sequence[Family], alpha: float) -> bool:
    """Return whether a family has the value, on a track or on the way from its first state to its onset."""
    drawn = [family for family in families if family.tracks]
    if any(not family.distance(Start((alpha, alpha))) for family in drawn):
        return True
    return any(lies_before_first_state(track, alpha) for family in drawn for track in family.tracks)


@np.errstate(all="ignore")
def guesses_from_diagram(
    problem: Problem, wanted: Wanted, progress: Progress, guess: Guess | None = None
) -> Guesses:
    """Return the states on the branches that `diagram` draws for the problem, or through a guess.

    If those do not reach the value, it takes the place of the one in [start].
    """
    evolution = read_evolution(problem.model)
    guess = guess or problem.guess
    at_value = replace(problem, alpha=(wanted.alpha, wanted.alpha), from_turing=False)
    if problem.from_turing and guess is None:
        problem = at_value
    families, notes = chosen_families(problem, evolution, FEWEST_FOLDS, guess, progress)
    if guess is None and problem.alpha != at_value.alpha and not _reaches(families, wanted.alpha):
        families, notes = chosen_families(at_value, evolution, FEWEST_FOLDS, None, progress)
    if _reaches(families, wanted.alpha) and guess is None:
        notes = []  # They are about [start], which has then done no harm.
    if any(track.ending.is_closed for family in families for track in family.tracks):
        notes.append(_OTHER_ISOLAS)
    guesses = Guesses(notes=notes)
    _BranchSearch(guesses, wanted, start_of(at_value), progress).add(families)
    return guesses


def _families_beside(
    problem: Problem, guesses: Sequence[Guess], winding: int, progress: Progress
) -> list[Family]:
    """Return the snakes through the first of a loop's even states, or else the isola through each."""
    evolution = read_evolution(problem.model)
    if winding:
        families, _ = chosen_families(
            problem, evolution, FEWEST_FOLDS, guesses[0] if guesses else None, progress
        )
        return families
    isolas: list[Family] = []
    for guess in guesses:
        progress.status("following the isolas")
        isolas = merged(list(filter(None, [guessed_family(problem, evolution, guess, FEWEST_FOLDS)])), isolas)
    return isolas


@np.errstate(all="ignore")
def guesses_from_loop(certificate: Certificate, wanted: Wanted, progress: Progress) -> Guesses:
    """Return the even states that the loop's fronts give, and any others from the branches through them."""
    assert certificate.claims is not None
    model = certificate.model
    winding = certificate.claims.winding
    loop = StoredLoop(certificate.segments)
    progress.status("looking for the states")
    search = StateSearch(loop, winding, wanted.alpha, wanted.peaks)
    even_states = search.found()
    guesses = Guesses([_guess_of_front(state, search) for state in even_states], search.fewest_peaks)
    guesses.missed = [
        f"No state was found near the half-length {length:.4g}; {NEAR_A_FOLD}, or not exist."
        for length in search.missed
    ]
    others = replace(wanted, symmetries=tuple(one for one in wanted.symmetries if one != "even"))
    if others.symmetries:
        front = loop.front(0.0)
        flat = np.add(front.flat, loop.offset(model.equilibrium, front["alpha"]))
        problem = problem_through(model, wanted.alpha, flat)
        # The longest state is the least likely to lie on a branch of its own.
        through = [guess_of(model, WholeState.of_even(state)) for state in reversed(even_states)]
        families = _families_beside(problem, through, winding, progress)
        _BranchSearch(guesses, others, start_of(problem), progress).add(families, search.summit)
    return guesses
