"""The numerical bifurcation diagram that holds some proved single states."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.branches.data import BifurcationDiagram, Guess
from snakeproof.accel.points.whole_line import WholeState, named_equilibrium
from snakeproof.accel.settings import Settings
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.diagram import compute_diagram
from snakeproof.bridge.pipeline.loop_diagram import Deadline
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.states_content import StatesCertificate
from snakeproof.rigorous.equations.model import Model

_POINTS_A_MODE = 10
_TAIL_E_FOLDS = 8.0
_SPARE_FOLDS = 3
"""A snake has about one fold for each peak, or two if the equations are odd. It is drawn so many further."""
_MOST_FOLDS = 24


def problem_through(model: Model, alpha: float, flat: Array) -> Problem:
    """Return the problem of a model, with a start at this value and near the flat state u, v."""
    return Problem(model, (alpha, alpha), None, None, Settings(), (float(flat[0]), float(flat[1])))


def guess_of(model: Model, state: WholeState) -> Guess:
    """Return a state on a grid, in the model's variables, as the start of a branch."""
    extent = state["length"] + _TAIL_E_FOLDS / abs(state["decay"])
    steps_a_side = int(_POINTS_A_MODE * state.layout.orbit_modes * extent / state["length"])
    x = np.linspace(-extent, extent, 2 * steps_a_side + 1)
    p, _, q, _ = state.on_line(x)
    u_offset, v_offset = named_equilibrium(model, state["alpha"]) + state.system.origin
    return Guess(x, u_offset + p, v_offset + q + state.system.shear * p, state["alpha"])


def start_beside(certificate: StatesCertificate) -> tuple[Problem, Guess | None]:
    """Return a problem for the branches of these proved states, and a symmetric one of them as a guess."""
    guesses = [guess_of(certificate.model, WholeState.of_segment(one.segment)) for one in certificate.states]
    symmetric = [
        guess
        for guess, stored in zip(guesses, certificate.states, strict=True)
        if stored.claims is not None and stored.claims.symmetry != "asymmetric"
    ]
    first = guesses[0]
    assert first.v is not None
    problem = problem_through(
        certificate.model, float(certificate.alpha), np.array([first.u[-1], first.v[-1]])
    )
    return problem, symmetric[0] if symmetric else None


@np.errstate(all="ignore")
def diagram_through(certificate: StatesCertificate) -> BifurcationDiagram:
    """Return the numerical diagram through these proved states. It has no branch if they are lost."""
    folds_a_peak = 2 if certificate.model.system.is_odd else 1
    most_peaks = max(stored.approx_peaks for stored in certificate.states)
    folds = min(folds_a_peak * most_peaks + _SPARE_FOLDS, _MOST_FOLDS)
    try:
        problem, guess = start_beside(certificate)
        return compute_diagram(problem, folds=folds, guess=guess, progress=Deadline())
    except Exception:  # No failure of a numerical picture may cost the user the report of a theorem.
        return BifurcationDiagram((), None, None, ())
