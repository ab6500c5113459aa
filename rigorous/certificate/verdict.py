"""From a certificate to its theorems. `prove`, `verify`, `sweep` and the verifier alone all end in `judge`.

Two other results leave elsewhere, with the same checks of the equations and of the bounds: one front
through `judge_segment`, and single localized states through `states_verdict.judge_states`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.certificate.conclusions import proved_claims
from snakeproof.rigorous.certificate.content import Candidate, Certificate
from snakeproof.rigorous.certificate.ladder_conclusions import ladder_claims
from snakeproof.rigorous.certificate.ladders import Ladders, judge_ladders
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, bound_segment, contract
from snakeproof.rigorous.contraction.curves import check_signs, in_segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.layout import FRONT
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import ProvedLoop, check_chain, check_minimal_period, conclude
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse
from snakeproof.rigorous.unproved.screening import screen
from snakeproof.rigorous.unproved.work import refuse_hopeless

Supplier = Callable[[Sequence[Candidate]], Sequence[SegmentBounds[Connection]]]
"""Runs `bound_segment` on each candidate, with an A(s) of its choice, wherever it likes."""


def plain_supplier(candidates: Sequence[Candidate]) -> list[SegmentBounds[Connection]]:
    """Bound each segment in this process, with NumPy's inverse. Stop at the first that does not close."""
    results = []
    for number, (segment, radii) in enumerate(candidates, start=1):
        with in_segment(number):
            refuse_hopeless(segment, radii)
            bounds = bound_segment(segment, partial(approx_inverse, segment), radii.reach, CPU, radii)
            contract(bounds, radii)
        results.append(bounds)
    return results


def _table_row(tube: Tube[Connection]) -> dict[str, float]:
    return {
        "r0": tube.radii.r0,
        "Y0": tube.y0,
        "Z0": tube.z0,
        "Z1": tube.z1,
        "Z": tube.z,
        "Z2": tube.z2,
        "unknowns": tube.segment.problem.unknowns.size,
        "degree": tube.segment.degree,
    }


@dataclass(frozen=True)
class Theorem:
    """The `claims` hold for `certificate.model`. Only `judge` makes one."""

    certificate: Certificate
    claims: Claims
    """The figures that `judge` has computed, rounded. They replace the stored ones in `certificate` too."""
    loop: ProvedLoop
    long: LongStates | None
    feet: tuple[Foot, ...]
    """The short parts of the even snakes."""
    products_on_cpu: bool
    """If not, the theorem also assumes that a device's products obey Lemma 1."""
    ladders: Ladders = field(default_factory=Ladders)
    """What is proved beyond the even states."""

    def as_dict(self) -> dict[str, Any]:
        """Return the theorem's part of what `--json` prints."""
        return self.claims.as_dict() | {
            "segments": [_table_row(tube) for tube in self.loop.tubes],
            "products_on": "cpu" if self.products_on_cpu else "gpu",
            "problem": self.certificate.model.table(),
        }


def _checked_bounds(
    model: Model, candidates: Sequence[Candidate], supplier: Supplier
) -> list[SegmentBounds[Connection]]:
    """Ask the supplier for the bounds of the candidates, which must be segments of this model.

    The bounds are taken only if their seal shows that `bound_segment` made them for these very segments.
    """
    for number, (segment, radii) in enumerate(candidates, start=1):
        with in_segment(number):
            is_pair = type(segment.problem) is PairProblem
            require_of_model(segment.problem, model, PairProblem if is_pair else Connection)
            segment.check()
            radii.check(segment.problem)
            if not is_pair:
                screen(segment, radii)
    supplied = list(supplier(candidates))
    require(len(supplied) == len(candidates), "bounds", "some segments have none")
    checked = []
    for number, (bounds, (segment, _)) in enumerate(zip(supplied, candidates, strict=True), start=1):
        with in_segment(number):
            is_sealed = type(bounds) is SegmentBounds and bounds.seal == bounds.digest(segment)
            require(is_sealed, "bounds", "they were altered, or are those of another segment")
        checked.append(replace(bounds, segment=segment))
    require_sound_arithmetic(CPU, "CPU")
    return checked


def _check_chains(certificate: Certificate) -> None:
    """Make the checks of the loop, the short states and the rungs that need no bound."""
    check_chain(certificate.segments, closed=True)
    for part in certificate.short:
        ends_at_joint = 0 <= part.joint < len(certificate.segments)
        require(ends_at_joint, "short states", "they end at no joint of the loop")
        require(certificate.epsilon is not None, "short states", "there are no long states for them to join")
        check_chain(part.segments, closed=False)
        require(
            certificate.odd or not part.is_odd, "short states", "there are no odd snakes for them to join"
        )
    for chain in certificate.rungs:
        check_chain(chain.segments, closed=False)
    needs_long_states = certificate.has_ladders and certificate.epsilon is None
    require(not needs_long_states, "long states", "there are none, and all else rests on them")


@np.errstate(all="ignore")
def judge(
    certificate: Certificate, supplier: Supplier = plain_supplier, digits: int | None = None
) -> Theorem:
    """Return what the certificate proves, or raise NotProved. The cheap checks come first.

    Any claims that it stores must follow from that. The theorem has the figures that are computed here,
    rounded to `digits`, so a weak stored claim is never what gets printed.
    """
    model = Model.read(certificate.model.table())
    _check_chains(certificate)
    bounds = _checked_bounds(model, certificate.candidates, supplier)

    remaining = iter(bounds)
    loop_bounds = list(islice(remaining, len(certificate.segments)))
    loop = conclude(loop_bounds, certificate.radii)
    long = None
    feet: tuple[Foot, ...] = ()
    ladders = Ladders()
    if certificate.epsilon is not None:
        long = LongStates(loop, loop_bounds, certificate.epsilon)
        feet, ladders = judge_ladders(replace(certificate, model=model), long, remaining)

    proved = proved_claims(loop, long, feet, None if long is None else ladder_claims(long, ladders))
    if certificate.claims is not None:
        certificate.claims.check(proved)
    claims = proved.rounded(digits, certificate.claims)
    claims.check(proved)
    on_cpu = all(segment_bounds.products_on_cpu for segment_bounds in bounds)
    return Theorem(
        replace(certificate, model=model, claims=claims), claims, loop, long, feet, on_cpu, ladders
    )


@np.errstate(all="ignore")
def judge_segment(
    certificate: Certificate, index: int, supplier: Supplier = plain_supplier
) -> Tube[Connection]:
    """Prove that one segment is a curve of fronts, or raise NotProved. This proves nothing of the loop."""
    segment, radii = certificate.candidates[index]
    with in_segment(index + 1):
        check_chain([segment], closed=False)
        require(segment.problem.layout.kind == FRONT, "joints", "this is no curve of fronts")
        model = Model.read(certificate.model.table())
        (bounds,) = _checked_bounds(model, [(segment, radii)], supplier)
        tube = contract(bounds, radii)
        check_signs(segment, tube.errors)
        check_minimal_period(tube)
    return tube
