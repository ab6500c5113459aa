"""The numerical bifurcation diagram that holds the localized states of a proved loop."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import numpy as np

from snakeproof.accel.branches.assembly import assemble
from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch
from snakeproof.accel.branches.data import BifurcationDiagram, Guess
from snakeproof.accel.branches.discrete.evolution import read_evolution
from snakeproof.accel.curves.position import turning_points
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.settings import Settings
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.diagram import compute_diagram
from snakeproof.bridge.pipeline.snakes import guessed_family, start_of
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import SCALARS
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps

_POINTS_A_WAVE = 100
_SAMPLES_A_SEGMENT = 16
_MIDDLE = 0.2
"""The continuation starts within this share of the pinning region's width from its middle."""
_MOST_FOLDS = 20
_ISOLAS = 2
"""So many of the shortest isolas that are drawn get their stability."""
_MOST_SECONDS = 90.0
"""The diagram is given up after so much processor time. A usual one takes a tenth of it."""


class Deadline(Progress):
    """Ends a computation at its first report after the time is up."""

    def __init__(self) -> None:
        self._end = time.thread_time() + _MOST_SECONDS

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        if time.thread_time() > self._end:
            raise TimeoutError


def _guess(theorem: Theorem, branch: LocalizedBranch) -> Guess:
    """Return the shortest state of the branch that lies near the middle of the pinning region."""
    low = theorem.claims.alpha_min[0]
    high = theorem.claims.alpha_max[1]

    def rank(point: BranchPoint) -> tuple[float, float]:
        return max(abs(point.alpha - (low + high) / 2) / (high - low), _MIDDLE), point.norm

    shape = min(branch.points, key=rank).shape
    front = shape.front
    x = np.arange(0, 2 * shape.extent, 2 * np.pi / abs(front["spin"]) / _POINTS_A_WAVE)
    loop = StoredLoop(theorem.certificate.segments)
    u, v = shape.values(x) + loop.offset(theorem.certificate.model.equilibrium, front["alpha"])[:, None]
    return Guess(x, u, v, front["alpha"])


def _folds_to_the_top(theorem: Theorem, branches: Sequence[LocalizedBranch]) -> int:
    """Return roughly how many folds a snake has up to the last state that the loop gives of it."""
    _, scalars = StoredLoop(theorem.certificate.segments).scalars(_SAMPLES_A_SEGMENT)
    alpha = scalars[SCALARS.index("alpha")]
    folds_a_lap = len(turning_points(np.append(alpha, alpha[1])))
    steps = PlateauSteps(theorem.claims.orientable, theorem.claims.winding)
    top = branches[0].points[-1].shape
    laps = top.half_length / top.front["omega"] / (steps.per_lap * steps.approx_step)
    return min(math.floor(folds_a_lap * laps), _MOST_FOLDS)


def _computed(theorem: Theorem, branches: Sequence[LocalizedBranch]) -> BifurcationDiagram | None:
    """Return the whole diagram for snakes. For isolas, leave out the snakes that the model may have too."""
    model = theorem.certificate.model
    guess = _guess(theorem, branches[0])
    assert guess.alpha is not None
    assert guess.v is not None
    flat = (float(guess.u[-1]), float(guess.v[-1]))
    problem = Problem(model, (guess.alpha, guess.alpha), None, None, Settings(), flat)
    deadline = Deadline()
    if theorem.claims.winding:
        return compute_diagram(
            problem, folds=_folds_to_the_top(theorem, branches), guess=guess, progress=deadline
        )
    evolution = read_evolution(model)
    guesses = [_guess(theorem, isola) for isola in branches[:_ISOLAS]]
    families = list(filter(None, (guessed_family(problem, evolution, one, _MOST_FOLDS) for one in guesses)))
    if not families:
        return None
    return assemble(families, _MOST_FOLDS, start_of(problem), [], deadline.status)


@np.errstate(all="ignore")
def diagram_beside(theorem: Theorem, branches: Sequence[LocalizedBranch]) -> BifurcationDiagram | None:
    """Return the numerical diagram through these branches of the theorem's loop, or None if it is lost."""
    try:
        return _computed(theorem, branches)
    except Exception:  # No failure of a numerical picture may cost the user the report of a theorem.
        return None
