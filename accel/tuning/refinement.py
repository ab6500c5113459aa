"""The rules that lead from one trial of an arc, and what its bounds showed, to the next trial or an end."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.accel.tuning.choices import ADVICE, MOST_ATTEMPTS
from snakeproof.accel.tuning.degrees import more_inverse_degrees
from snakeproof.accel.tuning.diagnosis import AnyDiagnosis, Diagnosis
from snakeproof.accel.tuning.outcomes import Closes, GiveUp, Outcome, when_bounds_fail
from snakeproof.accel.tuning.tightening import tightened
from snakeproof.accel.tuning.trial import WANTED_ROOT, Trial
from snakeproof.accel.tuning.weights import Weighing
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Problem
from snakeproof.rigorous.failure import NotProved

_SKEWED = 3
"""A small Z0 can still skew the weights μ. It does so if it divides the margin by more than this."""
_DEGREES_AGAINST_SKEW = 2
_THIN_MARGIN = 15
"""A mere estimate of Z0 counts as skewing only if it would leave even a single point so thin a margin."""
_HOPELESS_ESTIMATE = 0.5
"""If an estimate of Z0 has a larger Perron root, the bounds are not worth computing."""
_GROWTH_BY_CUT = 1.3
"""By about this factor the cut of DF raises an estimate of Z0."""
_ALLOWED_REST = 0.1
"""The Perron root allowed to the part of Z0 that comes from the cut of DF."""
_ACCURACY_OVERSHOOT = 4
_ACCURACY_DIVISORS = (10, 1e3)
"""The accuracy in s is divided by a multiple of the finite rows' excess, kept within these limits."""


def next_trial(trial: Trial[Problem], diagnosis: Diagnosis[Problem]) -> Trial[Problem] | Outcome[Problem]:
    """Return the trial that should follow this one, whose bounds have this diagnosis, or how the arc ends.

    The attempts end at the first that meets its goal, at a bound that is not finite, or when they run out.
    The last one that closed is then used. If none did, the arc is split or given up.
    """
    if diagnosis.closes:
        trial = replace(trial, closed=diagnosis)
    if diagnosis.passes or not diagnosis.finite or trial.attempt == MOST_ATTEMPTS:
        return _outcome(trial, diagnosis)
    return _refined(trial, diagnosis)


def _outcome(trial: Trial[Problem], last: Diagnosis[Problem]) -> Outcome[Problem]:
    """Return how the arc ends if this trial, with the diagnosis `last`, is its last."""
    closed = trial.closed
    if closed is None or closed.norm is None:
        failure = NotProved("bounds", f"near {trial.stretch.start.where}, {last}", ADVICE)
        return when_bounds_fail(trial.stretch, failure)
    mu = trial.choices.settings.mu
    if not mu:
        return Closes(closed.bounds, closed.norm.radii)
    try:
        return Closes(closed.bounds, Weighing(closed.bounds).given(mu).radii)
    except NotProved as failure:
        return GiveUp(failure)


def _refined(trial: Trial[Problem], diagnosis: Diagnosis[Problem]) -> Trial[Problem]:
    """Return the next trial: higher degrees where they are to blame, and more modes for what is left."""
    bounds = diagnosis.bounds
    more_inverse = trial.more_inverse
    if not diagnosis.z_fails and diagnosis.cost_of(bounds.z0.value) > _SKEWED:
        more_inverse += _DEGREES_AGAINST_SKEW
        # That should mend Z0, so the other rules must not make up for it as well.
        diagnosis = diagnosis.without_z0

    for_product = more_inverse_degrees(
        spectral_radius(bounds.z0_product.value), bounds.segment.inverse_degree
    )
    if for_product > 0:
        more_inverse += for_product
    elif diagnosis.z_fails and not diagnosis.z1_fails:
        more_inverse += 1

    # The cut of DF rises with the degree of A, and each such degree is taken to halve its part of Z0.
    more_cut = trial.more_cut
    if spectral_radius(bounds.z0_rest.value) > _ALLOWED_REST * 2**for_product:
        more_cut += 1

    return replace(
        trial,
        choices=trial.choices.with_tolerances(tightened(trial.choices.tolerances, diagnosis)),
        accuracy=_refined_accuracy(trial.accuracy, diagnosis),
        more_inverse=more_inverse,
        more_cut=more_cut,
        rehearsed=False,
        attempt=trial.attempt + 1,
    )


def _refined_accuracy(accuracy: float, diagnosis: AnyDiagnosis) -> float:
    """Return a finer accuracy of x̄(s) if its error in s decides Y0, and otherwise the same."""
    if diagnosis.z_fails or not diagnosis.interpolation_fails:
        return accuracy
    excess = diagnosis.excess(diagnosis.bounds.y0_finite.value)
    return accuracy / float(np.clip(_ACCURACY_OVERSHOOT * excess, *_ACCURACY_DIVISORS))


def lacking_inverse_degrees(middle: AnyDiagnosis, z0_estimate: Array, inverse_degree: int) -> int:
    """Return how many more degrees of A the bounds are sure to ask for, given only an estimate of Z0.

    `middle` is the diagnosis of a single point of the arc, which stands in for the other bounds.
    """
    root = spectral_radius(z0_estimate)
    if root == np.inf:
        return 0
    if root > _HOPELESS_ESTIMATE:
        return more_inverse_degrees(root, inverse_degree)
    if middle.cost_of(z0_estimate) > max(_SKEWED, middle.margin / _THIN_MARGIN):
        return _DEGREES_AGAINST_SKEW
    if middle.root < WANTED_ROOT < middle.with_z0(_GROWTH_BY_CUT * z0_estimate).root:
        return 1
    return 0


def likely_inverse_degree(z0_estimate: Array, inverse_degree: int) -> int:
    """Return the degree of A that a large arc will probably end with, from an estimate of Z0 alone.

    In a large problem, a Z0 whose Perron root is only just small mostly skews the weights.
    """
    for_product = more_inverse_degrees(spectral_radius(z0_estimate), inverse_degree)
    return inverse_degree + for_product + _DEGREES_AGAINST_SKEW
