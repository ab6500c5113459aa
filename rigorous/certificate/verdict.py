"""The one way to "proved": `prove`, `verify`, `sweep` and the verifier alone all end in `judge`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.certificate.claims import KINDS, Claims, Localized, named
from snakeproof.rigorous.certificate.content import Candidate, Certificate
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, bound_segment, contract
from snakeproof.rigorous.contraction.curves import check_signs, in_segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.layout import FRONT, PLATEAU
from snakeproof.rigorous.theorems.long_states import LongStates, Start
from snakeproof.rigorous.theorems.loop import ProvedLoop, check_chain, check_minimal_period, conclude
from snakeproof.rigorous.theorems.short_states import Foot, joined
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse
from snakeproof.rigorous.unproved.approx_peaks import approx_peaks
from snakeproof.rigorous.unproved.screening import screen
from snakeproof.rigorous.unproved.work import refuse_hopeless

Supplier = Callable[[Sequence[Candidate]], Sequence[SegmentBounds[Connection]]]
"""Runs `bound_segment` on each candidate, with an A(s) of its choice, wherever it likes."""


def plain_supplier(candidates: Sequence[Candidate]) -> list[SegmentBounds[Connection]]:
    results = []
    for number, (segment, radii) in enumerate(candidates, start=1):
        with in_segment(number):
            refuse_hopeless(segment, radii)
            results.append(bound_segment(segment, partial(approx_inverse, segment), radii.reach, CPU, radii))
            contract(results[-1], radii)  # So that a false certificate is refused at its first false segment.
    return results


@dataclass(frozen=True)
class Theorem:
    """`certificate.claims` hold for `certificate.model`. Only `judge` makes one."""

    certificate: Certificate
    claims: Claims
    loop: ProvedLoop
    long: LongStates | None
    feet: tuple[Foot, ...]
    products_on_cpu: bool
    """If not, the theorem also assumes that a device's products obey Lemma 1."""

    def as_dict(self) -> dict[str, Any]:
        return self.claims.as_dict() | {
            "segments": [
                {"r0": tube.radii.r0, "Y0": tube.y0, "Z0": tube.z0, "Z1": tube.z1, "Z": tube.z, "Z2": tube.z2}
                | {"unknowns": tube.segment.problem.unknowns.size, "degree": tube.segment.degree}
                for tube in self.loop.tubes
            ],
            "products_on": "cpu" if self.products_on_cpu else "gpu",
            "problem": self.certificate.model.table(),
        }


def _checked_bounds(
    model: Model, candidates: Sequence[Candidate], supplier: Supplier
) -> list[SegmentBounds[Connection]]:
    """The supplier's bounds, if `bound_segment` made them for these very segments, of the printed
    equations.
    """
    for number, (segment, radii) in enumerate(candidates, start=1):
        with in_segment(number):
            require_of_model(segment.problem, model)
            segment.check()
            radii.check(segment.problem)
            screen(segment, radii)
    supplied = list(supplier(candidates))
    require(len(supplied) == len(candidates), "bounds", "some segments have none")
    for number, (bounds, (segment, _)) in enumerate(zip(supplied, candidates, strict=True), start=1):
        with in_segment(number):
            own = type(bounds) is SegmentBounds and bounds.seal == bounds.digest(segment)
            require(own, "bounds", "they were altered, or are those of another segment")
    require_sound_arithmetic(CPU, "CPU")
    return [
        replace(bounds, segment=segment) for bounds, (segment, _) in zip(supplied, candidates, strict=True)
    ]


def _peaks_at(long: LongStates, start: Start) -> int:
    """At the start of a snake, or the most at some samples of an isola."""
    counts, total = [], len(long.tubes) * PIECES
    for piece in [start.piece] if long.lap else range(0, total, PIECES // 4):
        number, own = divmod(piece if long.direction > 0 else total - 1 - piece, PIECES)
        plateau = long.scalars["phase"].mid[piece] + start.steps * long.step.mid
        counts.append(
            approx_peaks(long.tubes[number].segment, -np.cos(np.pi * (own + 0.5) / PIECES), plateau)
        )
    return int(np.max(counts))


def _localized(long: LongStates, feet: Sequence[Foot]) -> Localized:
    by_snake = {foot.snake: foot for foot in feet}
    require(len(by_snake) == len(feet), "short states", "two short parts end on the same snake")
    lengths, peaks, curves, proved = [], [], [], True
    for snake, start in enumerate(long.starts):
        foot = by_snake.get(snake)
        lengths.append(foot.from_length if foot else long.from_length)
        if foot:
            first = foot.tubes[0].segment
            peaks.append(approx_peaks(first, -1.0, first.scalars[0, first.problem.scalars.index(PLATEAU)]))
        else:
            peaks.append(_peaks_at(long, start))
        if long.lap:
            bending = long.centres(snake)[1].hull()
            proved &= bool(bending.upper() < 0 or bending.lower() > 0)
            curves.append((KINDS[bool(bending.mid < 0)], named(foot.folds if foot else ())))
    alpha, convergence = (
        (long.loop.alpha_min[1], long.loop.alpha_max[0]),
        (long.from_length, *long.convergence),
    )
    ordered = tuple(sorted(curves, key=lambda curve: curve[0]))
    starts = float(np.max(lengths)), int(np.max(peaks))
    return Localized(alpha, *starts, ordered, proved and bool(curves), long.distinct, convergence)


@np.errstate(all="ignore")
def judge(
    certificate: Certificate, supplier: Supplier = plain_supplier, digits: int | None = None
) -> Theorem:
    """Return only if the certificate proves its claims; else raise NotProved. The cheap checks come first.

    A certificate with no claims gets those that it proves, rounded to `digits`.
    """
    model = Model.read(certificate.model.table())
    check_chain(certificate.segments, closed=True)
    for part in certificate.short:
        require(
            0 <= part.joint < len(certificate.segments), "short states", "they end at no joint of the loop"
        )
        require(certificate.epsilon is not None, "short states", "there are no long states for them to join")
        check_chain(part.segments, closed=False)
    bounds = _checked_bounds(model, certificate.candidates, supplier)
    remaining = iter(bounds)
    own = list(islice(remaining, len(certificate.segments)))
    loop = conclude(own, certificate.radii)
    long = None if certificate.epsilon is None else LongStates(loop, own, certificate.epsilon)
    feet = tuple(
        joined(long, part.joint, list(islice(remaining, len(part.segments))), part.radii)
        for part in certificate.short
        if long is not None
    )
    shape = ("snaking" if loop.winding else "isolas", loop.winding, loop.orientable)
    proved = Claims(
        *shape,
        loop.alpha_min,
        loop.alpha_max,
        named(loop.folds),
        loop.flat,
        None if long is None else _localized(long, feet),
    )
    claims = certificate.claims or proved.rounded(digits)
    claims.check(proved)
    on_cpu = all(one.products_on_cpu for one in bounds)
    return Theorem(replace(certificate, model=model, claims=claims), claims, loop, long, feet, on_cpu)


@np.errstate(all="ignore")
def judge_segment(
    certificate: Certificate, index: int, supplier: Supplier = plain_supplier
) -> Tube[Connection]:
    """Return only if one segment of the loop is a curve of fronts. This proves nothing of the loop."""
    segment, radii = certificate.candidates[index]
    with in_segment(index + 1):
        check_chain([segment], closed=False)
        require(segment.problem.layout.kind == FRONT, "joints", "this is no curve of fronts")
        (bounds,) = _checked_bounds(Model.read(certificate.model.table()), [(segment, radii)], supplier)
        tube = contract(bounds, radii)
        check_signs(segment, tube.errors)
        check_minimal_period(tube)
    return tube
