"""The rungs: branches of asymmetric states, each from one pitchfork of the snakes to another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import Grid, Symmetry
from snakeproof.accel.branches.discrete.pitchfork import NOISE, other_parity, pitchfork_test, weakest_mode
from snakeproof.accel.branches.discrete.solution import Solution, corrected, normal_to, values_of, vector_of
from snakeproof.accel.branches.discrete.steps import Step, advanced, longest_step, zero_near
from snakeproof.accel.branches.limits import Limits
from snakeproof.accel.branches.measures import are_alike, user_norm
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Ended, Ending, Station, Track, walk, where, with_zeros
from snakeproof.rigorous.arithmetic.rounding import Array

_WORK = 250_000
_FIRST_STEP = 0.25
"""The first asymmetric state lies this share of the longest step from the pitchfork."""
_SYMMETRIC = 0.1
"""A step passes a symmetric state if the least asymmetry in it is below this share of those at its ends."""
_STEPS_ACROSS = 16
_MOST_FOLDS = 6
_MOST_LOST = 3
_RESOLVED = 1e-6
"""Newton's method cannot reach its tolerance on a rung whose least eigenvalue stays below this size."""
_TOO_NARROW = "Some rungs are left out, because the pinning there is too weak to resolve them."


def with_pitchforks(snake: Track) -> Track:
    return with_zeros(snake, "pitchfork", pitchfork_test, NOISE)


def _first_asymmetric(pitchfork: Solution) -> Solution:
    """Return a state of the rung near its pitchfork, on the whole line. Raises NoSolution."""
    half = pitchfork.grid
    grid = Grid(2 * half.size, half.spacing, "none")
    _, mode = weakest_mode(other_parity(pitchfork))
    _, values = half.whole(pitchfork.values)
    _, direction = half.of_other_parity().whole(mode[:-1].reshape(-1, 2))
    tangent = vector_of(direction, 0.0, speed=mode[-1])
    tangent /= np.sqrt(normal_to(grid, tangent) @ tangent)
    start = Solution(pitchfork.equations, grid, vector_of(values, pitchfork.alpha), tangent)
    return advanced(start, _FIRST_STEP * longest_step(start))


def _halves(grid: Grid, vector: Array, symmetry: Symmetry) -> tuple[Grid, Array, float]:
    """Return a half-line from the centre of mass, the part with this symmetry, and the size of the rest."""
    values = values_of(vector)
    weights = np.sum((values - values[-1]) ** 2, axis=1)
    centre = weights @ grid.x / weights.sum()
    half = Grid(grid.size // 2, grid.spacing, symmetry)
    right, left = np.split(grid.interpolated(values, centre + np.concatenate([half.x, -half.x])), 2)
    mirrored = left if symmetry == "even" else -left
    return half, (right + mirrored) / 2, float(np.linalg.norm(right - mirrored))


def _pitchfork_within(step: Step, symmetry: Symmetry) -> Solution | None:
    """Return the pitchfork with this symmetry that a step of a rung passes, if it passes one."""
    grid = step.start.grid

    def asymmetry(share: float) -> float:
        _, _, size = _halves(grid, step.interpolated(share), symmetry)
        return size

    least = minimize_scalar(lambda share: asymmetry(share) ** 2, bounds=(0, 1), options={"xatol": 1e-3})
    if least.fun**0.5 > _SYMMETRIC * max(asymmetry(0.0), asymmetry(1.0)):
        return None
    vector = step.interpolated(least.x)
    half, values, _ = _halves(grid, vector, symmetry)
    # The snake is near a fold here. Its tangent is not orthogonal to the state, since its norm grows.
    normal = normal_to(half, vector_of(values, 0.0))
    try:
        return zero_near(
            corrected(step.start.equations, half, vector_of(values, vector[-1]), normal), pitchfork_test
        )
    except NoSolution:
        return None


def _rung_from(pitchfork: Station, width: float) -> Track:
    """Return the rung that starts at a pitchfork. If it is whole, its last station is a pitchfork too.

    `width` is about the range of the user's parameter that it will cover, or 0 if that is not known.
    """
    alpha_step = width / pitchfork.solution.equations.units.alpha_unit / _STEPS_ACROSS or np.inf
    symmetries: list[Symmetry] = ["even", "odd"] if pitchfork.solution.equations.is_odd else ["even"]
    far_end: list[Station] = []
    limits = Limits(pitchfork.solution, Start())

    def judge(stations: Sequence[Station], step: Step) -> None:
        limits.check(stations, step)
        # At a pitchfork the parameter turns, and the curve goes on as its own mirror image.
        if step.start.alpha_rate * step.end.alpha_rate < 0:
            for symmetry in symmetries:
                if (found := _pitchfork_within(step, symmetry)) is not None:
                    far_end.append(Station(found, "pitchfork", pitchfork_test))
                    raise Ended(Ending("It joins two pitchforks."))
        if sum(station.kind == "fold" for station in stations) >= _MOST_FOLDS:
            raise Ended(Ending(f"It was followed through {_MOST_FOLDS} folds, and met no symmetric state."))

    try:
        stations, ending = walk(_first_asymmetric(pitchfork.solution), judge, _WORK, alpha_step)
        stations = limits.trimmed(stations)
    except NoSolution:
        stations = []
        ending = Ending(
            f"No rung could be started from the pitchfork at {where(pitchfork.solution)}.", is_lost=True
        )
    return Track("rung", "rung", (pitchfork, *stations, *far_end), ending)


def _is_resolved(pitchfork: Station) -> bool:
    """Return whether the eigenvalue that crosses at a pitchfork stands clear of rounding one step away."""
    try:
        return abs(pitchfork_test(advanced(pitchfork.solution, longest_step(pitchfork.solution)))) > _RESOLVED
    except NoSolution:
        return True


def _rising(rung: Track) -> Track:
    """Return a whole rung from the lesser value of the parameter to the greater."""
    first, *inner, last = rung.stations
    alphas = rung.user_alphas
    if alphas[0] <= alphas[-1]:
        return rung
    turned = [replace(station, solution=station.solution.reversed()) for station in reversed(inner)]
    return replace(rung, stations=(last, *turned, first))


def rungs_of(snakes: Sequence[Track]) -> tuple[list[Track], list[str]]:
    """Return a rung for each pitchfork of the snakes, the smallest first and none twice, and notes.

    A rung is left out if it ends on none of them, and above the last folds of one that was cut off.
    """
    pitchforks = [snake.stations[index] for snake in snakes for index in snake.indices("pitchfork")]
    waiting = sorted(filter(_is_resolved, pitchforks), key=lambda station: user_norm(station.solution))
    notes = [] if len(waiting) == len(pitchforks) else [_TOO_NARROW]
    cut_ends = [user_norm(fold) for snake in snakes if snake.ending.could_go_on for fold in snake.folds[-2:]]
    homoclinic = [snake for snake in snakes if snake.snaking == "homoclinic"]
    width = max(
        (np.ptp([snake.user_alphas[index] for index in snake.indices("fold")]) for snake in homoclinic),
        default=0.0,
    )
    rungs: list[Track] = []
    lost = 0
    while waiting:
        if lost == _MOST_LOST:
            notes.append(f"After {_MOST_LOST} rungs were lost, no more were tried.")
            break
        rung = _rung_from(waiting.pop(0), width)
        far_end = rung.stations[-1]
        if rung.ending.is_lost:
            lost += 1
        if len(rung.stations) == 1:
            notes.append(rung.ending.sentence)
            continue
        if far_end.kind == "pitchfork":
            known = [station for station in waiting if are_alike(station.solution, far_end.solution)]
            if known:
                waiting.remove(known[0])
                # The snake's own station has the value that is printed for the snake.
                rung = replace(rung, stations=(*rung.stations[:-1], known[0]))
            elif user_norm(far_end.solution) > min(cut_ends, default=np.inf):
                continue
            rung = _rising(rung)
        rungs.append(replace(rung, label=f"rung {len(rungs) + 1}"))
    return rungs, notes
