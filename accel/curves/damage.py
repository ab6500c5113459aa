"""Noticing that a stored loop is damaged, before it is used for guesses. None of this verifies it."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.curves.position import turning_points
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.solver import newton
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.contraction.curves import in_segment
from snakeproof.rigorous.failure import InputError, NotProved, require
from snakeproof.rigorous.theorems.loop import check_chain
from snakeproof.rigorous.unproved.screening import screen

_SAMPLES_A_SEGMENT = 512
_NEWTON_TOLERANCE = 1e-5
_LARGEST_CORRECTION = 1e-2
"""Newton's method moves a sound front by far less than this, in the natural unit of each unknown."""
_SAMPLING_ERROR = 1e-3
"""The samples miss an extreme of the parameter by less than this share of the pinning region."""


def _require_its_claims(certificate: Certificate) -> None:
    """Raise NotProved unless the samples of the loop have the claimed winding, range and folds."""
    claims = certificate.claims
    assert claims is not None
    _, values = StoredLoop(certificate.segments).scalars(_SAMPLES_A_SEGMENT)
    scalars = dict(zip(certificate.segments[0].problem.scalars, values, strict=True))
    phases = np.unwrap(np.arctan2(scalars["theta_im"], scalars["theta_re"]))
    winding = round((phases[-1] - phases[0]) / (2 * np.pi))
    require(winding == claims.winding, "claims", f"the loop has the winding {winding}, not {claims.winding}")

    alphas = scalars["alpha"]
    slack = _SAMPLING_ERROR * np.ptp(alphas)
    turning_values = alphas[turning_points(np.append(alphas, alphas[1]))]
    claimed = [(claims.alpha_min, alphas.min()), (claims.alpha_max, alphas.max())]
    claimed += [(enclosure, turning_values) for _, enclosure in claims.folds]
    for (low, high), sampled in claimed:
        is_met = np.any((low - slack <= sampled) & (sampled <= high + slack))
        require(is_met, "claims", f"the parameter has no extreme in [{low}, {high}] on the loop")


def _require_fronts(certificate: Certificate) -> None:
    """Raise NotProved unless Newton's method stays at the middle node of each segment."""
    loop = StoredLoop(certificate.segments)
    for index, segment in enumerate(certificate.segments):
        middle = segment.degree // 2
        s = -np.cos(np.pi * middle / max(segment.degree, 1))
        front = loop.as_proved((index + (s + 1) / 2) / len(certificate.segments))
        try:
            solved = newton(front, Plane(front.scalars, segment.eta[middle]), _NEWTON_TOLERANCE)
            correction = np.abs((solved.x - front.x) / front.coordinate_units).max()
        except Diverged:
            correction = np.inf
        with in_segment(index + 1):
            require(correction < _LARGEST_CORRECTION, "fronts", "they do not solve the equations")


@np.errstate(all="ignore")
def require_undamaged(certificate: Certificate) -> None:
    """Raise `InputError` if the loop fails a cheap check of the verifier's, or is not what it claims."""
    try:
        check_chain(certificate.segments, closed=True)
        for number, (segment, radii) in enumerate(
            zip(certificate.segments, certificate.radii, strict=True), 1
        ):
            with in_segment(number):
                radii.check(segment.problem)
                screen(segment, radii)
        _require_its_claims(certificate)
        _require_fronts(certificate)
    except NotProved as failure:
        raise InputError(f"the certificate is damaged ({failure.stage}: {failure.cause})") from None
