"""The theorems about a loop as data. Every figure in it is already rounded to its safe side.

The terminal and LaTeX both print these values through `wording`, and compute nothing themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.certificate.claims import Localized
from snakeproof.rigorous.certificate.conclusions import proved_snakes
from snakeproof.rigorous.certificate.decimals import above, last_place, outward
from snakeproof.rigorous.certificate.figures import Folds, rounded_distance, rounded_length
from snakeproof.rigorous.certificate.ladder_claims import ODD_CENTRE, LadderClaims
from snakeproof.rigorous.certificate.ladder_conclusions import feet_by_snake
from snakeproof.rigorous.certificate.rung_claims import RungClaims
from snakeproof.rigorous.certificate.stretch_claims import StretchClaim
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.unproved.approx_peaks import approx_is_in_peak, approx_summit

_AMPLITUDE_DIGITS = 6


@dataclass(frozen=True)
class ShortCurve:
    """A curve of short states that ends on a snake (Theorem 29)."""

    from_length: float
    """An upper bound on the half-length of its first state."""
    folds: Folds
    is_negative: bool = False
    """Whether it is the negative of the other snake's curve (Lemma O6)."""


@dataclass(frozen=True)
class Snake:
    centre: str
    """"maximum" or "minimum". It is only a numerical name unless `CurvesOfStates.centres_proved`.

    An odd snake has "zero".
    """
    short: ShortCurve | None


@dataclass(frozen=True)
class CurvesOfStates:
    """What Theorems 28 and 29 say of the even states beside a loop, or Theorem O3 of the odd ones."""

    snakes: tuple[Snake, ...]
    """Empty for a stack of isolas."""
    centres_proved: bool
    distinct: bool
    alpha: Interval
    """At each value in this interval there are infinitely many states."""
    start: float
    """An upper bound on the half-length where each snake starts, or on the first isola."""
    distance: float
    rate: float
    """At a half-length h ≥ start, α is within distance·exp(−rate·(h − start)) of the α of the front."""
    fold_distance: float
    fold_ratio: float
    """Fold number n is within fold_distance·fold_ratioⁿ of the fold of the loop."""
    tail_amplitude: Interval
    """Encloses the size of the local stable manifold, which defines the half-length (Lemma 32)."""
    approx_peaks: int
    approx_dips: bool = False
    """Whether the pattern is one of dips, which are then counted as its peaks."""
    approx_odd_snakes: tuple[int, ...] = ()
    """Where all the snakes have one kind of centre: those, counted from 1, with an odd number of peaks."""
    is_odd: bool = False
    mirror_images: bool = False
    """Whether the negative of a long state with a half-length above `start` lies on the other snake."""


@dataclass(frozen=True)
class LoopStatement:
    """What Theorem 21 says of a loop of fronts, and what follows for the localized states."""

    model: Model
    winding: int
    orientable: bool
    alpha_min: Interval
    alpha_max: Interval
    folds: Folds
    flat: Sequence[Interval] | None
    """The ranges of both variables at the flat state, or None if that is the model's equilibrium or 0."""
    curves: CurvesOfStates | None
    products_on_cpu: bool
    resumed_segments: int
    odd_curves: CurvesOfStates | None = None
    rungs: RungClaims | None = None
    stretches: tuple[StretchClaim, ...] = ()

    @property
    def is_beyond_forcing_theorem(self) -> bool:
        """Whether functions, first derivatives or an unknown flat state put it beyond the cited theorem."""
        system = self.model.system
        return system.has_velocities or not system.is_polynomial or self.flat is not None


def tail_amplitude(gauges: Sequence[Gauge]) -> Interval:
    """Enclose 2·|level·scale|, the amplitude of the first variable on the edge of P, for all these gauges."""
    levels = Ball.exact([abs(gauge.stable_level) for gauge in gauges])
    scales = Ball.exact([abs(gauge.stable_scale) for gauge in gauges])
    amplitudes = Ball.exact(2) * levels * scales
    low = amplitudes.lower().min().item()
    high = amplitudes.upper().max().item()
    return outward((low, high), last_place(high, _AMPLITUDE_DIGITS))


def _approx_odd_snakes(long: LongStates) -> tuple[int, ...]:
    """Tell the snakes apart by their numbers of peaks, where their centres do not. Else return nothing.

    Snakes with one kind of centre keep their order in `proved_snakes`. Nothing is returned either if a
    centre lies within a peak on only a part of the loop.
    """
    if len({kind.is_maximum for kind in long.centre_kinds}) != 1:
        return ()
    odd_snakes = []
    for snake in range(long.lap):
        angle = snake * float(long.step.mid)
        is_in_peak = {approx_is_in_peak(tube.segment, 0.0, angle) for tube in long.tubes}
        if len(is_in_peak) > 1:
            return ()
        if is_in_peak == {True}:
            odd_snakes.append(snake + 1)
    return tuple(odd_snakes)


def _short_curve(foot: Foot | None, folds: Folds) -> ShortCurve | None:
    return None if foot is None else ShortCurve(rounded_length(foot.from_length), folds, foot.is_negative)


def _curves_of_states(claims: Localized, long: LongStates, feet: Sequence[Foot]) -> CurvesOfStates:
    snakes = []
    for proved, (centre, folds) in zip(proved_snakes(long, feet), claims.curves, strict=True):
        snakes.append(Snake(centre, _short_curve(proved.foot, folds)))
    start, distance, rate = claims.convergence
    fold_distance, fold_ratio = long.fold_convergence
    return CurvesOfStates(
        snakes=tuple(snakes),
        centres_proved=claims.centres_proved,
        distinct=claims.distinct,
        alpha=claims.alpha,
        start=start,
        distance=distance,
        rate=rate,
        fold_distance=rounded_distance(fold_distance),
        fold_ratio=above(fold_ratio, 3),
        tail_amplitude=tail_amplitude([long.tubes[0].segment.problem.gauge]),
        approx_peaks=claims.from_peaks,
        approx_dips=approx_summit(long.tubes[0].segment, 0.0) < 0,
        approx_odd_snakes=_approx_odd_snakes(long),
        mirror_images=claims.ladders.mirror_images,
    )


def _odd_curves(
    even: CurvesOfStates, claims: Localized, odd: LongStates, feet: Sequence[Foot]
) -> CurvesOfStates:
    """Return the figures of the odd states. Those that do not depend on the start are the even states'."""
    pairs = zip(feet_by_snake(odd, feet), claims.ladders.odd_curves, strict=True)
    distance, _ = odd.convergence
    return replace(
        even,
        snakes=tuple(Snake(ODD_CENTRE, _short_curve(foot, folds)) for foot, folds in pairs),
        centres_proved=False,
        distinct=False,
        start=rounded_length(odd.from_length),
        distance=rounded_distance(distance),
        is_odd=True,
    )


def loop_statement(theorem: Theorem, resumed_segments: int = 0) -> LoopStatement:
    """State what `judge` has proved. `resumed_segments` counts the bounds that came from saved work."""
    claims = theorem.claims
    curves = None
    odd_curves = None
    if claims.localized is not None and theorem.long is not None:
        curves = _curves_of_states(claims.localized, theorem.long, theorem.feet)
        if theorem.ladders.odd is not None:
            odd_curves = _odd_curves(curves, claims.localized, theorem.ladders.odd, theorem.ladders.odd_feet)
    ladders = LadderClaims() if claims.localized is None else claims.localized.ladders
    return LoopStatement(
        model=theorem.certificate.model,
        winding=claims.winding,
        orientable=claims.orientable,
        alpha_min=claims.alpha_min,
        alpha_max=claims.alpha_max,
        folds=claims.folds,
        flat=claims.flat,
        curves=curves,
        products_on_cpu=theorem.products_on_cpu,
        resumed_segments=resumed_segments,
        odd_curves=odd_curves,
        rungs=ladders.rungs,
        stretches=ladders.stretches,
    )
