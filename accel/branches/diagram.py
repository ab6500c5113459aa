"""The bifurcation diagram of the even localized states: numerical curves, with what of them is proved."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from snakeproof.accel.branches.shape import Shape
from snakeproof.accel.curves.continuation import Position, scalar_units, walk
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.claims import KINDS
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import PLATEAU, ROLL
from snakeproof.rigorous.theorems.long_states import Start
from snakeproof.rigorous.theorems.short_states import Foot

_SAMPLES, _FOOT_SAMPLES = 20, 6
"""To a segment of the loop, and to one of the short states, which bends far less."""
_LONG, _ENDLESS = 1e-4, 1e-7
"""Two values of ε/σ0². Below the first, the loop gives a state to plotting accuracy. From the second on,
more plateau adds just the roll's own integral to the squared norm."""
_TURNS_ABOVE, _LEAST_TURNS = 2.5, 5.0
"""Of the phase: shown past the start of the last long part, and in all."""
_ISOLAS_BELOW, _ISOLAS_ABOVE = 2, 4
"""So many are shown before the first proved one, and from it on."""
_WORK = 1.2e11
"""For tracing the short states of all the snakes, as the sum of the steps' cubed numbers of unknowns.
That covers the whole foot of a snake whose states have some 700 unknowns."""


@dataclass(frozen=True)
class Point:
    shape: Shape
    norm: float
    """The L² norm of the first variable's deviation from the flat state."""
    proved: bool

    @property
    def alpha(self) -> float:
        return self.shape.front["alpha"]


@dataclass(frozen=True)
class Branch:
    """A snake from its foot up, or one isola."""

    family: int
    """0 or 1: on which of the roll's two symmetric points the states are centred."""
    centre: str
    """What the first variable has there."""
    points: list[Point]


def _point(shape: Shape, proved: bool) -> Point:
    return Point(shape, math.sqrt(shape.squared_norm()), proved)


def _below(lowest: Point, above: Point, loop_range: tuple[float, float], work: float) -> Iterator[Point]:
    """Down the snake from `lowest`, until it fades into the flat state, strays or has taken `work`."""
    low, high = loop_range
    with suppress(Diverged, NotProved):
        top, before = lowest.shape.as_state(), above.shape.as_state()
        if top.layout.unknowns.size**3 > work / 10:
            return
        plane = Plane(top.scalars, (top.scalars - before.scalars) / scalar_units(top) ** 2)
        for here, _ in walk(Position.solved(top, plane), regauged=False):
            work -= here.front.layout.unknowns.size**3
            near = 2 * low - high < here.front["alpha"] < 2 * high - low
            short = 0 < here.front["length"] < top["length"] + 2 * np.pi / abs(top["spin"])
            if not (near and short and work > 0):
                return
            yield _point(Shape(here.front), False)


class Diagram:
    """The sample k of a curve has the plateau ℓ = Θ[k] + steps·step, as in Theorem 28.

    The samples run once round the loop in the direction in which Θ grows, and end where they start.
    """

    def __init__(self, theorem: Theorem) -> None:
        claims, segments = theorem.claims, theorem.certificate.segments
        self._long = theorem.long if claims.localized else None
        self._feet = {foot.snake: foot for foot in theorem.feet} if self._long else {}
        self._joints = {
            foot.snake: part.joint for foot, part in zip(theorem.feet, theorem.certificate.short, strict=True)
        }
        self._direction, self._size = -1 if claims.winding < 0 else 1, len(segments) * _SAMPLES
        self._step = np.pi if claims.orientable else np.pi / 2
        self._lap = round(2 * np.pi * abs(claims.winding) / self._step)
        self._range = claims.alpha_min[0], claims.alpha_max[1]
        places = np.linspace(0, 1, self._size + 1)[:: self._direction]
        self._fronts = [StoredLoop(segments).as_proved(place) for place in places]
        self._phases = np.unwrap([np.angle(front.phase(ROLL)) for front in self._fronts])
        if self._long:
            turns = (self._long.scalars["phase"].mid[0] - self._phases[0]) / (2 * np.pi)
            self._phases += 2 * np.pi * round(turns)
        self._rates = np.array([front["floquet"] for front in self._fronts])
        self._squares = [self._squared_norms(k) for k in range(self._size + 1)]

    def _steps_for(self, ratio: float) -> Array:
        """At each sample, the fewest steps with which ε/σ0² is below `ratio`."""
        return np.asarray(np.ceil((-math.log(ratio) / (2 * self._rates) - self._phases) / self._step))

    def _shape(self, k: int, steps: int) -> Shape:
        sign = 1 if self._fronts[k].layout.orientable or steps % 2 == 0 else -1
        return Shape(self._fronts[k], float(self._phases[k] + steps * self._step), sign)

    def _squared_norms(self, k: int) -> tuple[float, float]:
        """a and b: the squared norm is a + b·steps, up to O(ε log ε), since the roll is even."""
        front, steps = self._fronts[k], int(self._steps_for(_ENDLESS)[k])
        modes = front.series(ROLL)[0, 0].real
        modes[len(modes) // 2] -= front.flat[0]
        slope = float(2 * front["omega"] * self._step * (modes @ modes))
        return self._shape(k, steps).squared_norm() - slope * steps, slope

    def _long_point(self, k: int, steps: int, proved: bool) -> Point:
        constant, slope = self._squares[k]
        return Point(self._shape(k, steps), math.sqrt(max(constant + slope * steps, 0.0)), proved)

    def _centre(self, family: int) -> str:
        def bending(front: Front) -> float:
            modes = front.series(ROLL)[0, 0].real
            n = np.arange(len(modes)) - len(modes) // 2
            return float(-(n**2 * np.cos(n * family * self._step)) @ modes)

        kinds = {KINDS[bending(front) < 0] for front in self._fronts}
        return " or ".join(sorted(kinds))

    def _first_proved(self, snake: int, start: Start) -> int:
        """A snake's samples are numbered on from lap to lap. This is the first in its long part."""
        segment, piece = divmod(start.piece, PIECES)
        within = math.ceil(_SAMPLES * (1 - math.cos(math.pi * piece / PIECES)) / 2)
        return (start.steps - snake) // self._lap * self._size + segment * _SAMPLES + within

    def _first_long(self, snake: int) -> int:
        """The first sample past which the loop gives every state to plotting accuracy."""
        last_short_lap = (self._steps_for(_LONG)[:-1] - 1 - snake) // self._lap
        return int((last_short_lap * self._size + np.arange(self._size)).max()) + 1

    def _foot(self, foot: Foot) -> tuple[list[Point], int]:
        """Its points, and the number of the sample at which it ends."""
        chain = StoredLoop([tube.segment for tube in foot.tubes])
        states = map(chain.as_proved, np.linspace(0, 1, len(foot.tubes) * _FOOT_SAMPLES + 1))
        points = [_point(Shape(state, state[PLATEAU]), True) for state in states]
        k = self._direction * self._joints[foot.snake] * _SAMPLES % self._size
        steps = round((points[-1].shape.plateau - self._phases[k]) / self._step)
        return points[:-1], (steps - foot.snake) // self._lap * self._size + k

    def _snake(self, snake: int, ceiling: float) -> Branch:
        proved_from = self._first_proved(snake, self._long.starts[snake]) if self._long else math.inf
        if snake in self._feet:
            points, first = self._foot(self._feet[snake])
            proved_from = first
        else:
            points, first = [], int(min(self._first_long(snake), proved_from))
        for number in count(first):
            laps, k = divmod(number, self._size)
            points.append(self._long_point(k, snake + laps * self._lap, number >= proved_from))
            if points[-1].norm > ceiling and number > first:
                break
        lower = list(_below(points[0], points[1], self._range, _WORK / self._lap))
        return Branch(snake % 2, self._centre(snake % 2), lower[::-1] + points)

    def _snakes(self) -> list[Branch]:
        starts = [self._first_long(snake) for snake in range(self._lap)]
        starts += [self._first_proved(*one) for one in enumerate(self._long.starts if self._long else ())]
        laps, k = divmod(max(starts), self._size)
        turn = 2 * np.pi / self._step
        steps = max(
            (laps + 1) * self._lap + _TURNS_ABOVE * turn, _LEAST_TURNS * turn - self._phases[k] / self._step
        )
        ceiling = self._long_point(k, round(steps), False).norm
        return [self._snake(snake, ceiling) for snake in range(self._lap)]

    def _isolas(self) -> list[Branch]:
        least = int(self._steps_for(_LONG).max())
        start = self._long.starts[0].steps if self._long else least
        # Neighbours overlap and would blur. An odd stride shows both families.
        stride = math.ceil(np.ptp(self._phases) / self._step) | 1
        shown = start + stride * np.arange(-_ISOLAS_BELOW, _ISOLAS_ABOVE)
        return [
            Branch(
                steps % 2,
                self._centre(steps % 2),
                [
                    self._long_point(k, steps, bool(self._long) and steps >= start)
                    for k in range(self._size + 1)
                ],
            )
            for steps in shown[shown >= min(least, start)].tolist()
        ]

    @np.errstate(all="ignore")
    def branches(self) -> list[Branch]:
        return self._snakes() if self._lap else self._isolas()
