"""Proving one even localized state at an exact value of the parameter."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from snakeproof.accel.curves.arcs import PROVING, Joint
from snakeproof.accel.curves.stored_loop import span
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.plan import Choices
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ORBIT
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.theorems.single_state import STAGE, EvenState, even_state

_ERROR = 1e-7
"""The wanted error of the first variable, in its unit."""
_ROWS_A_MODE = 6
_RETREATS, _LOWERED = 2, 0.65
"""A long orbit's weights magnify its rounding errors. So its ν is raised to this power, at most so often."""


@np.errstate(all="ignore")
def _proved(model: Model, alpha: Fraction, guess: Front, engine: Engine) -> EvenState:
    try:
        state, spectrum = engine.on_backend(
            "nodes", lambda backend: resolve(guess, guess.at_alpha, PROVING, None, backend)
        )
        # A long orbit needs far more decay in its weights than the loop's, so ν is chosen afresh.
        tolerances = Tolerances(coupling=dict.fromkeys(Tolerances().coupling, 1e-4))
        choices = Choices(
            tolerances.nu(spectrum, state), tolerances, Settings(), _ERROR * state.units["orbit_u"], "orbit_u"
        )
        joint = Joint(0.0, state, spectrum, state.scalars, state.at_alpha.normal)
        for _ in range(_RETREATS + 1):
            diagnosis = choices.calibrated(engine, joint, alpha)[1]
            if diagnosis.closes or diagnosis.z_fails:
                break
            nu = {**choices.nu, ORBIT.name: Weights(choices.nu[ORBIT.name].fourier ** _LOWERED)}
            choices = replace(choices, nu=nu, tolerances=Tolerances())
    except Diverged:
        raise NotProved(STAGE, "Newton's method fails at full accuracy") from None
    if diagnosis.choice is None or not diagnosis.closes:
        raise NotProved(STAGE, str(diagnosis))
    rows = _ROWS_A_MODE * state.layout.orbit_modes
    step = state["length"] / rows
    later = state["length"] + step * np.arange(0.5, (span(state)[1] - state["length"]) / step + 1)
    return even_state(model, alpha, diagnosis.bounds, diagnosis.choice.radii, rows, later)


def prove_state(job: tuple[Model, Fraction, Front], engine: Engine) -> EvenState | str:
    """The state, or why it is not proved."""
    try:
        return _proved(*job, engine)
    except NotProved as failure:
        return failure.cause
