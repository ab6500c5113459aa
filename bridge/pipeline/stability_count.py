"""Proving the number of unstable eigenvalues of one proved state."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from snakeproof.accel.floats.backend import Backend
from snakeproof.accel.stability.eigenvectors import eigenbasis_on
from snakeproof.accel.stability.plan import Plan
from snakeproof.accel.stability.survey import survey
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.workload import Workload
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.circle_count import DenseAlgebra
from snakeproof.rigorous.stability.count import Count, NoCount, proved_count
from snakeproof.rigorous.stability.inequalities import Lack, Shortfall
from snakeproof.rigorous.stability.state import StateToCount
from snakeproof.rigorous.stability.taylor import GridTooCoarse

_MOST_REFINEMENTS = 3
_INVERSES_A_DIAGONALISATION = 12
"""Diagonalising a matrix is about as much work as inverting it so many times."""
_PRODUCTS = 13
"""The products of matrices that the bounds of one diagonalisation take."""


@dataclass(frozen=True)
class Counted:
    """The end of the attempts at a count."""

    result: Count | NoCount
    choices: Choices | None = None
    """The choices that prove the count, if there is one. With them a verifier can prove it again."""


def count_state(state: StateToCount, engine: Engine) -> Counted:
    """Return the state's proved count with its choices, or the reason why it has none."""
    try:
        return _counted(state, engine)
    except NotProved as failure:
        return Counted(NoCount(failure.cause))
    except np.linalg.LinAlgError:
        return Counted(NoCount("the linearisation could not be diagonalised in floating point"))
    except MemoryError:
        return Counted(NoCount("there is not enough memory"))


@np.errstate(all="ignore")
def _counted(state: StateToCount, engine: Engine) -> Counted:
    """Make attempts with wider margins until one proves the count. Raises NotProved if the last one fails."""
    with engine.stopwatch.stage("stability"):
        plan = Plan.first(survey(state))
    for _ in range(_MOST_REFINEMENTS):
        try:
            return _attempt(state, plan, engine)
        except Shortfall as shortfall:
            if shortfall.lack == Lack.GAP:
                # The short circle has misplaced an eigenvalue.
                plan = Plan.first(survey(state, plan.choices().half_length))
            else:
                plan = plan.after(shortfall)
        except GridTooCoarse:
            plan = plan.with_finer_grid()
    return _attempt(state, plan, engine)


def _attempt(state: StateToCount, plan: Plan, engine: Engine) -> Counted:
    choices = plan.choices()
    operator = plan.survey.potential.operator
    rows = choices.low_modes * operator.components * (1 if operator.seems_symmetric else 2)

    def on(backend: Backend) -> Count:
        device = backend if engine.gpu_products and backend.on_gpu else CPU
        return proved_count(state, choices, DenseAlgebra(device, partial(eigenbasis_on, backend)))

    count = engine.on_backend("stability", on, Workload(rows, _INVERSES_A_DIAGONALISATION, _PRODUCTS))
    return Counted(count, choices)
