"""What the proofs of all arcs of a curve share: its joints, ν and the first tolerances."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from operator import or_
from statistics import median_high

from snakeproof.accel.curves.arcs import PROVING, Joint, Track
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.spectrum import MOST_UNKNOWNS, Spectrum, require_size, union
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.accel.tuning.weights import Choice
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate.claims import leading_digit
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.layout import Layout, Nu

ATTEMPTS = 6
ADVICE = "In [proof], a larger truncation of that block, or a stable_scale or roll_scale of 1.5, may help."
_MOST_DIGITS = 11
"""Beyond these, rounding errors decide the enclosures, and larger truncations do not help."""
_REACH = {True: 1e-3, False: 3e-5}
"""Z2 is bounded within this distance of x̄, in the blocks' units: for polynomials, and for other
equations.
"""
LARGE = 2000
"""Unknowns. Beyond these, a wasted attempt costs more than all the rest."""
_MARGINS = {False: 100, True: 40}
"""The margin asked of one point, since a segment through it keeps about a fifth. Large problems get less."""
_RETREATS, _LOWERED = 3, 0.6
"""When a function cannot be enclosed with ν, that is raised to this power, at most so often."""
_WORTH_CHANGING = 0.9
"""The trials say little about another ν, so it must need at most this share of the unknowns."""


def reach_near(front: Front, trial: Choice | None = None) -> Bound:
    """Z2 of a function grows with the reach, so that goes no further than the r* of a trial could."""
    reach = _REACH[front.system.is_polynomial]
    if trial is not None and not front.system.is_polynomial:
        reach *= trial.r_star / max(trial.largest_radius, trial.r_star)
    return Bound.of([reach * front.units[block] for block in front.layout.unknowns.spaces])


@dataclass(frozen=True)
class Choices:
    nu: Nu
    tolerances: Tolerances
    settings: Settings
    error: float
    """How near the true value of the block `watched` must be known to lie to the computed one."""
    watched: str = "alpha"

    def layout(self, tolerances: Tolerances, spectrum: Spectrum, near: Front) -> Layout:
        layout = self.settings.layout(tolerances.layout(spectrum, near, self.nu))
        require_size(layout, "bounds", near)
        return layout

    def calibrated(
        self, engine: Engine, joint: Joint, alpha: Fraction | None = None
    ) -> tuple[Tolerances, Diagnosis]:
        """Tolerances under which the proof of this one point closes easily. That is cheap to try."""
        tolerances, front, spectrum, tried = self.tolerances, joint.front, joint.spectrum, None
        plane = Plane(front.scalars, joint.eta)
        for _ in range(ATTEMPTS):
            layout = self.layout(tolerances, spectrum, front)
            if layout != tried:
                if (large := union([layout, front.layout])) != front.layout:
                    solve = partial(resolve, front.in_layout(large), plane, PROVING, None)
                    front, spectrum = engine.on_backend("nodes", solve)
                cut = front.in_layout(layout)
                problem = cut.problem if alpha is None else replace(cut.problem, alpha=alpha)
                point = Segment(problem, self.nu, cut.x[None], joint.eta[None], 0, 0)
                diagnosis = Diagnosis(
                    engine.bounds(point, reach_near(front)),
                    _MARGINS[layout.unknowns.size > LARGE],
                    0.55,
                    self.error / 5,
                    self.watched,
                )
            if diagnosis.passes or not diagnosis.finite or diagnosis.truncation_suffices:
                break
            tolerances, tried = diagnosis.tightened(tolerances), layout
        return tolerances, diagnosis


@dataclass(frozen=True)
class Plan:
    """Arc k runs from joints[k] to joints[k + 1]."""

    fronts: tuple[Front, ...]
    joints: tuple[Joint, ...]
    choices: Choices
    closed: bool = True

    @cached_property
    def track(self) -> Track:
        return Track(self.fronts, self.closed)


def _alpha_error(fronts: tuple[Front, ...], digits: int | None) -> float:
    alphas = [front["alpha"] for front in fronts]
    size = max(map(abs, alphas))
    if digits is None:
        return 1e-6 * min(size, 1e3 * (max(alphas) - min(alphas)))
    return 10.0 ** (leading_digit(size) - min(digits, _MOST_DIGITS)) / 4


def _lowered(nu: Nu) -> Nu:
    return {
        name: replace(
            weights, fourier=round(weights.fourier**_LOWERED, 3), taylor=round(weights.taylor**_LOWERED, 3)
        )
        for name, weights in nu.items()
    }


def make_plan(fronts: tuple[Front, ...], settings: Settings, engine: Engine) -> Plan:
    """Cut the loop, and choose one ν for all of it from trials at a few joints."""
    track, first = Track(fronts), fronts[0]
    try:
        joints = engine.on_backend(
            "nodes", lambda backend: [track.joint(at, backend) for at in track.cuts(settings.segments)]
        )
        spectrum = reduce(or_, (joint.spectrum for joint in joints))
        nu = settings.nu(Tolerances().nu(spectrum, first))
        for retreats in range(_RETREATS + 1):
            choices = Choices(nu, Tolerances(), settings, _alpha_error(fronts, settings.digits))
            try:
                trials = [
                    choices.calibrated(engine, joint)[0]
                    for joint in joints[:: max(1, (len(joints) + 1) // 3)]
                ]
                break
            except NotProved as failure:
                if not isinstance(failure, FunctionNotEnclosed) or retreats == _RETREATS:
                    raise
                nu = settings.nu(_lowered(nu))
                if settings.layout(Tolerances().layout(spectrum, first, nu)).unknowns.size > MOST_UNKNOWNS:
                    raise
    except Diverged:
        raise NotProved("segments", "Newton's method fails at full accuracy", ADVICE) from None
    if not retreats:
        tightest = Tolerances.pick(min, trials)
        other = settings.nu(tightest.nu(spectrum, first))
        old, new = (tightest.layout(spectrum, first, one).unknowns.size for one in (nu, other))
        nu = other if new < _WORTH_CHANGING * old else nu
    lap = replace(joints[0], at=joints[0].at + track.length)
    return Plan(
        fronts, (*joints, lap), replace(choices, nu=nu, tolerances=Tolerances.pick(median_high, trials))
    )
