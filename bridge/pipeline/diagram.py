"""From a problem to its bifurcation diagram, in floating point. docs/diagram-method.md has the method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.assembly import assemble
from snakeproof.accel.branches.data import ANY_SNAKING, BifurcationDiagram, Guess
from snakeproof.accel.branches.discrete.evolution import Evolution, read_evolution
from snakeproof.accel.branches.families import Family, Onsets, best_first
from snakeproof.accel.branches.front_states import states_of_front
from snakeproof.accel.branches.selection import merged, notes_on_choice, shown_families
from snakeproof.accel.branches.start import Start
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import find_front
from snakeproof.bridge.pipeline.snakes import guessed_family, start_of
from snakeproof.rigorous.failure import NotProved

_PROFILE_FAILED = "Newton's method finds no localized state near the given profile, so it was not used."
_SNAKES_LEFT_OUT = "[start] picks a front whose states lie on isolas. The model's snakes are not drawn."


def _asks_for_a_front(problem: Problem) -> bool:
    """Return whether [start] picks a front that the snakes from small amplitude need not have."""
    return problem.orientable is False or problem.period is not None or problem.front is not None


def _misses_the_start(families: Sequence[Family], start: Start) -> bool:
    """Return whether a value was given at which fronts are worth seeking, since no branch answers it."""
    drawn = [family for family in families if family.tracks]
    return start.alphas is not None and not any(one.snaking or not one.distance(start) for one in drawn)


def _families_of_front(problem: Problem, evolution: Evolution, folds: int) -> list[Family]:
    """Return the branches through the two even states that the search's first front gives, if it has one."""
    try:
        front = find_front(problem, Progress())
    except NotProved:
        return []
    families = [
        guessed_family(problem, evolution, guess, folds) for guess in states_of_front(evolution, front)
    ]
    return [family for family in families if family is not None]


def chosen_families(
    problem: Problem, evolution: Evolution, folds: int, guess: Guess | None, progress: Progress
) -> tuple[list[Family], list[str]]:
    """Return the branches of symmetric states that the problem's diagram holds, and notes on that choice."""
    start = start_of(problem)
    notes = []

    onsets = Onsets(evolution, start, folds, progress.status)
    tried = best_first(onsets.families(start), start, ANY_SNAKING)
    families = shown_families(evolution, onsets, tried, start)
    guess = guess or problem.guess
    if guess is not None:
        progress.status("following the branch through the given state")
        guessed = guessed_family(problem, evolution, guess, folds)
        if guessed is None:
            notes.append(_PROFILE_FAILED)
        else:
            families = merged([guessed], families)
    elif _asks_for_a_front(problem) or _misses_the_start(families, start):
        progress.status("searching for a front")
        of_front = _families_of_front(problem, evolution, folds)
        if any(track.ending.is_closed for family in of_front for track in family.tracks):
            if any(family.snaking for family in families):
                notes.append(_SNAKES_LEFT_OUT)
            families = [replace(family, tracks=()) for family in families]
        families = merged(of_front, families)

    return families, notes + notes_on_choice(evolution, families, tried, start)


@np.errstate(all="ignore")
def compute_diagram(
    problem: Problem, *, folds: int = 8, guess: Guess | None = None, progress: Progress | None = None
) -> BifurcationDiagram:
    """Return the problem's diagram, with each snake followed through so many folds.

    It holds the branch through the guess, or else through the problem's profile, if there is one. If no
    localized state is found, its notes say why.
    """
    progress = progress or Progress()
    evolution = read_evolution(problem.model)
    families, notes = chosen_families(problem, evolution, folds, guess, progress)
    if evolution.note:
        notes.insert(0, evolution.note)
    diagram = BifurcationDiagram((), None, None, tuple(notes))
    if families:
        diagram = assemble(families, folds, start_of(problem), notes, progress.status)
    progress.clear()
    return diagram
