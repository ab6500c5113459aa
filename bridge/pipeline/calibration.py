"""Running the proofs of one single point that calibrate the tolerances."""

from __future__ import annotations

from collections.abc import Callable

from snakeproof.accel.curves.arcs import PROVING, Joint
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.spectrum import union
from snakeproof.accel.tuning.calibration import Calibrated, PointTrial, next_point_trial
from snakeproof.accel.tuning.choices import Choices, reach_near
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.contraction.segment import Problem, Segment


def calibrate(
    choices: Choices,
    joint: Joint[Problem],
    engine: Engine,
    restate: Callable[[Problem], Problem] | None = None,
    for_arcs: bool = False,
) -> Calibrated[Problem]:
    """Bound the joint as a segment of degree 0, with the trials that `next_point_trial` asks for.

    If `restate` is given, it turns the point's problem into the one to bound. With `for_arcs`, the last
    diagnosis may be a mere forecast. Raises `Diverged` if the point cannot be solved in a larger truncation.
    """
    point = joint.point
    spectrum = joint.spectrum
    plane = Plane(point.scalars, joint.eta)
    diagnosis: Diagnosis[Problem] | None = None
    bounded_layout = None
    step: PointTrial | Calibrated[Problem] = PointTrial(choices, for_arcs=for_arcs)
    while isinstance(step, PointTrial):
        layout = step.choices.layout(spectrum, point)
        # Tighter tolerances may keep the same modes, and then the last bounds still stand.
        if diagnosis is None or layout != bounded_layout:
            enlarged = union([layout, point.layout])
            if enlarged != point.layout:
                with engine.stopwatch.stage("nodes"):
                    point, spectrum = resolve(point.in_layout(enlarged), plane, PROVING)
            cut = point.in_layout(layout)
            problem = cut.problem if restate is None else restate(cut.problem)
            segment = Segment(problem, choices.nu, cut.x[None], joint.eta[None], 0, 0)
            diagnosis = Diagnosis(engine.bounds(segment, reach_near(point)), step.goal(layout.unknowns.size))
            bounded_layout = layout
        step = next_point_trial(step, diagnosis)
    return step
