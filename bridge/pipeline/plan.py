"""What the proofs of all arcs of a curve share: its joints, the weights ν and the first tolerances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_
from typing import Generic

from snakeproof.accel.curves.arcs import Joint, Track
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.point import AnyPoint, Point
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import ADVICE, Choices
from snakeproof.accel.tuning.nu import after_unenclosed_function, first_choices, shared_choices
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.calibration import calibrate
from snakeproof.rigorous.certificate.decimals import leading_digit
from snakeproof.rigorous.contraction.segment import Problem
from snakeproof.rigorous.failure import FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.layout import Layout

_CALIBRATED_JOINTS = 3
"""The tolerances of a loop are calibrated at so many of its joints, or at one fewer."""
_MATRICES_A_POINT = 8
"""The work on a single point holds about so many matrices of its size."""
_BYTES_A_DOUBLE = 8.0
_RELATIVE_ERROR = 1e-6
"""Unless the user asks for digits, the parameter is enclosed to this share of its size."""
_WIDTHS_A_SIZE = 1e3
"""That size counts as at most so many widths of the pinning region, so that a narrow one is resolved."""
_MOST_DIGITS = 11
"""Beyond these, rounding errors decide the enclosures, and larger truncations do not help."""


@dataclass(frozen=True)
class Plan(Generic[Problem]):
    """A traced curve, cut into arcs. Arc k runs from joints[k] to joints[k + 1]."""

    points: tuple[Point[Problem], ...]
    """The traced points, in one gauge."""
    joints: tuple[Joint[Problem], ...]
    choices: Choices
    closed: bool = True

    @cached_property
    def track(self) -> Track[Problem]:
        """The spline through the points."""
        return Track(self.points, self.closed)

    @property
    def arc_count(self) -> int:
        return len(self.joints) - 1

    def layout_of_arc(self, number: int) -> Layout:
        """Return the truncation that the choices ask of both ends of this arc. Its proof needs about that."""
        start, end = self.joints[number : number + 2]
        return self.choices.wanted_layout(start.spectrum | end.spectrum, start.point)


def make_plan(points: tuple[Point[Problem], ...], settings: Settings, runner: Runner) -> Plan[Problem]:
    """Cut the loop through these points into arcs, and make the choices that all of them share."""
    track = Track(points)
    try:
        joints = solve_joints(track, runner, settings.segments)
        choices = _calibrated_choices(points, joints, settings, runner)
    except Diverged:
        raise NotProved("segments", "Newton's method fails at full accuracy", ADVICE) from None
    first_again = replace(joints[0], at=joints[0].at + track.length)
    return Plan(points, (*joints, first_again), choices)


def solve_joints(track: Track[Problem], runner: Runner, count: int | None = None) -> list[Joint[Problem]]:
    """Return the joint at the start of each arc of the track: `count` of them, or as many as it needs.

    The first is solved here. It shows the runner's workers about what truncation the others need.
    """
    first_place, *places = track.cuts(count)
    first = _solve_joint((track, first_place, None), runner.engine)
    layout = first.point.layout
    jobs = [(track, place, layout) for place in places]
    return [first, *runner.in_order(_solve_joint, jobs, memory_for_points(layout))]


def _solve_joint(job: tuple[Track[Problem], float, Layout | None], engine: Engine) -> Joint[Problem]:
    track, place, layout = job
    with engine.stopwatch.stage("nodes"):
        return track.joint(place, layout=layout)


def memory_for_points(layout: Layout) -> float:
    """Return about how many bytes it takes to solve and bound a single point in this truncation."""
    return _BYTES_A_DOUBLE * _MATRICES_A_POINT * layout.unknowns.size**2


def _calibrated_choices(
    points: Sequence[AnyPoint], joints: Sequence[Joint[Problem]], settings: Settings, runner: Runner
) -> Choices:
    """Return one ν and the first tolerances for a whole loop, from proofs of a few of its joints.

    If a function cannot be enclosed at one of those, all are tried again with a lower ν.
    """
    near = points[0]
    spectrum = reduce(or_, (joint.spectrum for joint in joints))
    samples = joints[:: math.ceil(len(joints) / _CALIBRATED_JOINTS)]
    choices = first_choices(Tolerances(), spectrum, near, settings, _alpha_error(points, settings.digits))
    while True:
        jobs = [(choices, joint) for joint in samples]
        memory = memory_for_points(choices.wanted_layout(spectrum, near))
        try:
            calibrated = runner.in_order(_calibrate_joint, jobs, memory)
        except FunctionNotEnclosed:
            lowered = after_unenclosed_function(choices, spectrum, near)
            if lowered is None:
                raise
            choices = lowered
        else:
            return shared_choices(calibrated, spectrum, near)


def _calibrate_joint(job: tuple[Choices, Joint[Problem]], engine: Engine) -> Choices:
    choices, joint = job
    return calibrate(choices, joint, engine, for_arcs=True).choices


def _alpha_error(points: Sequence[AnyPoint], digits: int | None) -> float:
    """Return the largest wanted error of the parameter along the loop, for so many significant digits."""
    alphas = [point["alpha"] for point in points]
    size = max(map(abs, alphas))
    if digits is None:
        width = max(alphas) - min(alphas)
        return _RELATIVE_ERROR * min(size, _WIDTHS_A_SIZE * width)
    last_place = 10.0 ** (leading_digit(size) - min(digits, _MOST_DIGITS))
    return last_place / 4
