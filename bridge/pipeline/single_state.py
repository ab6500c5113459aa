"""Proving one localized state at an exact value of the parameter."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import cast

import numpy as np

from snakeproof.accel.curves.arcs import PROVING, Joint
from snakeproof.accel.curves.from_profile import state_near
from snakeproof.accel.curves.stored_loop import plotted_times
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.profile import Profile
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.points.whole_line import WholeState
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.nu import after_single_point, after_unenclosed_function, first_choices
from snakeproof.accel.tuning.tolerances import FamilyTolerances, Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.calibration import calibrate
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.states import StateProblem
from snakeproof.rigorous.theorems.proved_state import ProvedState, judge_state
from snakeproof.rigorous.theorems.state_table import StateTable, state_table

_WATCHED = "orbit_u"
_ERROR = 1e-7
"""The wanted error of the first variable, in its unit."""
_FIRST_TOLERANCES = Tolerances(FamilyTolerances(coupling=1e-4))
"""A long orbit needs far more decay in its weights than the loop's, so ν is chosen afresh, for these."""
_ROWS_A_MODE = 6
"""The table of a state has so many rows along the orbit for each of its Chebyshev modes."""


@np.errstate(all="ignore")
def prove_guess(job: tuple[Model, Fraction, Front | Profile], engine: Engine) -> ProvedState | str:
    """Return the proved state near a guess, for a model and a value of its parameter, or why it fails.

    The guess is half of an even state, or a profile of any symmetry.
    """
    model, alpha, guess = job
    try:
        with engine.stopwatch.stage("nodes"):
            if isinstance(guess, Profile):
                rough = state_near(model, alpha, guess)
            else:
                rough = WholeState.of_even(guess)
            state, spectrum = resolve(rough, rough.at_alpha, PROVING)
        diagnosis = _tuned_bounds(state, spectrum, alpha, engine)
        if diagnosis.norm is None or not diagnosis.closes:
            return str(diagnosis)
        bounds = cast(SegmentBounds[StateProblem], diagnosis.bounds)
        return judge_state(model, alpha, bounds, diagnosis.norm.radii)
    except Diverged:
        return "Newton's method fails at full accuracy"
    except NotProved as failure:
        return failure.cause


@np.errstate(all="ignore")
def table_of(state: ProvedState) -> StateTable:
    """Return the state's table, in even steps that resolve it, out to where both tails have decayed."""
    whole = WholeState.of_segment(state.tube.segment)
    halves = [whole.half(side) for side in whole.problem.sides]
    rows = _ROWS_A_MODE * max(half.layout.orbit_modes for half in halves)
    later = max((_times_beyond_orbit(half, rows) for half in halves), key=len)
    return state_table(state, rows, later)


def _tuned_bounds(state: Front, spectrum: Spectrum, alpha: Fraction, engine: Engine) -> Diagnosis[Connection]:
    """Return the diagnosis of the last attempt at the state, with the parameter fixed at exactly `alpha`."""

    def at_exact_alpha(problem: Connection) -> Connection:
        return replace(problem, alpha=alpha)

    # The state lies on no track, so the joint's place and tangent are never read.
    joint = Joint(0.0, state, spectrum, tangent=state.scalars, eta=state.at_alpha.normal)
    error = _ERROR * state.units[_WATCHED]
    choices = first_choices(_FIRST_TOLERANCES, spectrum, state, Settings(), error, _WATCHED)
    while True:
        try:
            diagnosis = calibrate(choices, joint, engine, at_exact_alpha).diagnosis
        except FunctionNotEnclosed:
            lowered = after_unenclosed_function(choices, spectrum, state)
            if lowered is None:
                raise
        else:
            lowered = after_single_point(choices, diagnosis, state)
            if lowered is None:
                return diagnosis
        choices = lowered


def _times_beyond_orbit(state: Front, rows: int) -> Array:
    """Return times from the orbit's end until the state has decayed, as far apart as `rows` on the orbit."""
    length = state["length"]
    step = length / rows
    _, decayed = plotted_times(state)
    return length + step * np.arange(0.5, (decayed - length) / step + 1)
