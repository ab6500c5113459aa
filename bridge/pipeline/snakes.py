"""From a problem to one branch of localized states, from which the search takes a first front."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from snakeproof.accel.branches.assembly import branch_of
from snakeproof.accel.branches.data import Branch, Guess, Snaking
from snakeproof.accel.branches.discrete.evolution import Evolution, read_evolution
from snakeproof.accel.branches.families import Family, Onsets, best_first, family_through
from snakeproof.accel.branches.snake import cut
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.bridge.input.problem import Problem
from snakeproof.rigorous.failure import InputError


def start_of(problem: Problem) -> Start:
    """Return what the problem's [start] says of the wanted states."""
    return Start(None if problem.from_turing else problem.alpha, problem.flat, problem.bounds)


def guessed_family(problem: Problem, evolution: Evolution, guess: Guess, folds: int) -> Family | None:
    """Return the branch through the state near a guess, if Newton's method finds one."""
    if guess.alpha is None and problem.from_turing:
        raise InputError(f"a profile needs its value of {problem.model.printed_names[2]} in [start]")
    alphas = problem.alpha if guess.alpha is None else (guess.alpha, guess.alpha)
    return family_through(evolution, guess, Start(alphas, None, problem.bounds), folds)


def first_track(
    problem: Problem, folds: int, guess: Guess | None, wanted: Collection[Snaking]
) -> Track | None:
    """Return the even branch that best answers the problem's [start], or the one through a guess."""
    evolution = read_evolution(problem.model)
    guess = guess or problem.guess
    if guess is None:
        start = start_of(problem)
        onsets = Onsets(evolution, start, folds, report=lambda _: None)
        families = best_first(onsets.families(start, only_first=True), start, wanted)
    else:
        families = list(filter(None, [guessed_family(problem, evolution, guess, folds)]))
    tracks = [track for family in families for track in family.tracks if track.kind == "even" or guess]
    return min(tracks, key=lambda track: track.snaking != families[0].snaking, default=None)


@np.errstate(all="ignore")
def first_snake(problem: Problem, *, folds: int = 5, guess: Guess | None = None) -> Branch | None:
    """Return one even branch through so many folds, without stability, or None if none is found.

    Its snaking is homoclinic if that of any branch found is. With a guess, or the problem's profile, it is
    the branch through that state, which may be odd.
    """
    track = first_track(problem, folds, guess, wanted=["homoclinic"])
    if track is None:
        return None
    return branch_of(cut(track, folds), is_plain=True)
