"""Arcs of a snake's short states on which every state is stable, or every state unstable (Theorem S16).

A place on a chain of tubes is a piece of Lemma 5. The pieces are numbered along the whole chain, from 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.tangent import slopes_over_least
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, require
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.layout import ODD_PASSAGE, ORBIT, PLATEAU, ROLL, STABLE
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.count import proved_count
from snakeproof.rigorous.stability.self_adjoint import self_adjoint_coefficient
from snakeproof.rigorous.stability.state import Half, Plateau, StateToCount, Symmetry, Zero
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.loop import along_pieces
from snakeproof.rigorous.theorems.short_states import Foot

STAGE = "stretches"
_PLACES = ("first", "last", "anchor")


@dataclass(frozen=True)
class StretchChoices:
    """A run of pieces, and how to count the eigenvalues of the state at the start of one of them."""

    first: int
    last: int
    anchor: int
    count: Choices

    def table(self) -> dict[str, Any]:
        """Return the choices as an object for a manifest. `read` takes it back."""
        return {"first": self.first, "last": self.last, "anchor": self.anchor, "count": self.count.table()}

    @staticmethod
    def read(table: object) -> StretchChoices:
        """Return the choices of a manifest's object, which may be hostile, or raise InputError."""
        if not isinstance(table, Mapping) or set(table) != {*_PLACES, "count"}:
            raise InputError("a stretch must be an object with the keys first, last, anchor and count")
        if any(type(table[name]) is not int for name in _PLACES):
            raise InputError("a stretch's first, last and anchor must be whole numbers")
        return StretchChoices(table["first"], table["last"], table["anchor"], Choices.read(table["count"]))


@dataclass(frozen=True)
class Stretch:
    """An arc of a snake along which the parameter is strictly monotone. Only `proved_stretch` makes one."""

    stable: bool
    """If true, each state has the simple eigenvalue 0, and all its other spectrum is negative.

    If false, each state has a positive eigenvalue.
    """
    first: int
    last: int
    """Its first and its last piece."""
    alpha: tuple[Interval, Interval]
    """Encloses the parameter at its first and at its last state."""
    half_length: tuple[Interval, Interval]

    @property
    def covers(self) -> Interval:
        """A range of values, each of which the parameter takes exactly once on the arc."""
        lower_end, upper_end = sorted(self.alpha)
        return lower_end[1], upper_end[0]


def clearances(tubes: Sequence[Tube[Connection]]) -> Array:
    """Return for each piece of a chain a number that exceeds 1 only if the piece is clear of every fold."""
    return np.concatenate([slopes_over_least(tube, "alpha") for tube in tubes])


def state_at(model: Model, foot: Foot, piece: int) -> StateToCount:
    """Return the description of the foot's state at the start of a piece (Lemmas 27 and O2)."""
    tube = foot.tubes[piece // PIECES]
    problem = tube.segment.problem
    require_of_model(problem, model)
    zero = Zero(tube, piece % PIECES)
    frequency = elementary("reciprocal", zero.scalar("omega"))
    plateau = Plateau(
        length=zero.scalar("omega") * zero.scalar(PLATEAU),
        manifold=zero.series(ROLL),
        rate=zero.scalar("floquet") * frequency,
        frequency=frequency,
        phase=zero.phase(ROLL),
        level=problem.gauge.sigma0,
        sign=problem.layout.kind.epsilon_sign,
    )
    half = replace(Half.of(tube, ORBIT, STABLE, problem.gauge.stable_level, piece % PIECES), plateau=plateau)
    system = problem.system
    symmetry: Symmetry = "odd" if problem.layout.kind == ODD_PASSAGE else "even"
    return StateToCount(model, zero.scalar("alpha"), system.origin, system.shear, symmetry, half)


def _interval(ball: Ball) -> Interval:
    return ball.lower().item(), ball.upper().item()


def _half_length(zero: Zero) -> Interval:
    return _interval(zero.scalar("omega") * zero.scalar(PLATEAU) + zero.scalar("length"))


@np.errstate(all="ignore")
def proved_stretch(model: Model, foot: Foot, choices: StretchChoices) -> Stretch:
    """Prove that the states on these pieces are all stable or all unstable, or raise NotProved."""
    model = Model.read(model.table())
    tubes = foot.tubes
    is_in_order = 0 <= choices.first <= choices.anchor <= choices.last < len(tubes) * PIECES
    require(is_in_order, STAGE, "a stretch must lie on its chain, and hold the state that is counted")
    pieces = slice(choices.first, choices.last + 1)
    at_alpha = Evaluation(Balls(), {"alpha": along_pieces(tubes)["alpha"][pieces]})
    damps = (at_alpha(self_adjoint_coefficient(model)).upper() < 0).all()
    require(damps, STAGE, "the highest derivative is not shown to damp short waves on the whole stretch")
    require((clearances(tubes)[pieces] > 1).all(), STAGE, "a stretch comes too near a fold")

    count = proved_count(state_at(model, foot, choices.anchor), choices.count)
    start = Zero(tubes[choices.first // PIECES], choices.first % PIECES)
    end = Zero(tubes[choices.last // PIECES], choices.last % PIECES + 1)
    stretch = Stretch(
        stable=count.unstable == 0,
        first=choices.first,
        last=choices.last,
        alpha=(_interval(start.scalar("alpha")), _interval(end.scalar("alpha"))),
        half_length=(_half_length(start), _half_length(end)),
    )
    lower, upper = stretch.covers
    require(lower < upper, STAGE, "a stretch is too short for its two ends to be told apart")
    return stretch
