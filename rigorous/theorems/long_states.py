"""All long localized states at once: ε as a perturbation of the loop's bounds (Theorem 28)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import check_signs, check_smoothness, in_segment
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import BLOCKS, EPSILON, ROLL
from snakeproof.rigorous.theorems.extremes import AlphaAlong
from snakeproof.rigorous.theorems.loop import ProvedLoop, along_pieces, lifted_phase

STAGE = "long states"
_TWO = Bound.of(2.0)


def _approx_radii(bounds: SegmentBounds[Connection], radii: Radii) -> Radii:
    """Just past the smaller root, and at the vertex, within the old r*. `contract` judges them."""
    mu, units = np.array(radii.mu), radii.units.value
    y, z, z2 = (
        (mu * row).max() for row in (bounds.y0.value, bounds.z.value @ units, bounds.z2.value @ units @ units)
    )
    r0 = np.minimum(2.02 * y / (1 - z + np.sqrt((1 - z) ** 2 - 4 * y * z2)), radii.r_star)
    require(r0 > 0, STAGE, "with this ε0 the radii polynomial has no root")
    return Radii(radii.mu, r0.item(), np.clip((1 - z) / (2 * z2), r0, radii.r_star).item())


def perturbed(
    bounds: SegmentBounds[Connection], radii: Radii, epsilon: float
) -> tuple[Tube[Connection], Bound]:
    """A tube that holds for every |ε| ≤ epsilon, and the Lipschitz constant in ε of each block of its
    zero.
    """
    require(0 < epsilon <= bounds.segment.problem.parameters[EPSILON], STAGE, "Z2 was not bounded out to ε0")
    size, mixed, twice = Bound.of(epsilon), bounds.curvature[:, -1, :-1], bounds.curvature[:, -1, -1]
    slope = bounds.drift[0] + size * twice
    moved = replace(bounds, y0_finite=bounds.y0_finite + size * slope, z1_rows=bounds.z1_rows + size * mixed)
    tube = contract(moved, _approx_radii(moved, radii))
    pull = (Bound.of(radii.mu) * (slope + mixed @ tube.errors)).max()
    room = Ball.exact(1) - Ball.exact(tube.z) - Ball.exact(tube.z2) * Ball.exact(tube.radii.r0)
    return tube, pull * room.reciprocal_size() * radii.units


@dataclass(frozen=True)
class Start:
    """Where a curve of states starts: at ℓ = Θ + steps·step, on a piece counted in the direction of
    growth.
    """

    steps: int
    piece: int


class LongStates:
    """Exists only if the hypotheses of Theorem 28 hold for this ε0."""

    @np.errstate(all="ignore")
    def __init__(self, loop: ProvedLoop, bounds: Sequence[SegmentBounds[Connection]], epsilon: float) -> None:
        self.loop, self.epsilon, self.tubes, constants = loop, epsilon, [], []
        for number, (one, old) in enumerate(zip(bounds, loop.tubes, strict=True), start=1):
            with in_segment(number):
                tube, lipschitz = perturbed(one, old.radii, epsilon)
                check_signs(tube.segment, tube.errors)
                check_smoothness(tube.segment, tube.errors)
            self.tubes.append(tube)
            constants.append(lipschitz)
        folds = AlphaAlong(self.tubes).turns(closed=True)
        require(folds == AlphaAlong(loop.tubes).turns(closed=True), STAGE, "with this ε0 a fold may vanish")
        largest = reduce(Bound.join, constants)
        self._lipschitz = {name: largest[k] for k, name in enumerate(BLOCKS)}
        self._lipschitz["phase"] = self._lipschitz["theta_re"] + self._lipschitz["theta_im"]
        scalars = along_pieces(self.tubes)
        self.direction = -1 if loop.winding < 0 else 1
        self.scalars = {name: ball[:: self.direction] for name, ball in scalars.items()}
        self.scalars["phase"] = lifted_phase(scalars)[1][:: self.direction]
        """For all |ε| ≤ ε0, on each piece in the direction of growth. "phase" is Θ, the lifted arg θ."""
        self.step = elementary("pi", Ball.exact(0)) * Ball.exact(1 if loop.orientable else 0.5)
        self.lap = abs(loop.winding) * (2 if loop.orientable else 4)
        """By how many steps ℓ grows along the loop. There are as many snakes."""
        self.least_plateau = self._least_plateau()
        self.starts = self._starts()

    def _sup(self, name: str) -> Bound:
        return self.scalars[name].size().max()

    def _sigma0_squared(self) -> Ball:
        sigma0 = Ball.exact(self.tubes[0].segment.problem.gauge.sigma0)
        return sigma0 * sigma0

    def _least_plateau(self) -> Bound:
        """ℓ0. From there on, ε ↦ ±σ0² exp(−2λℓ) is a contraction of |ε| ≤ ε0."""
        # ε0 ≤ 2⁻¹⁶ σ0², so 2λℓ0 > 1, and ℓ exp(−2λℓ) falls from ℓ0 on.
        folds = elementary("log", self._sigma0_squared()) - elementary("log", Ball.exact(self.epsilon))
        least = Bound.of(0.5) * folds.size() * self.scalars["floquet"].reciprocal_size().max()
        change = least * self._lipschitz["floquet"] + self._sup("floquet") * self._lipschitz["phase"]
        require(
            (_TWO * Bound.of(self.epsilon) * change).value < 1, STAGE, "with this ε0, ε may not be unique"
        )
        return least

    def _starts(self) -> list[Start]:
        """One for each snake, past which ℓ ≥ ℓ0 for good; or that of the first isola."""
        short = (Ball.exact(self.least_plateau.value) - self.scalars["phase"]) * elementary(
            "reciprocal", self.step
        )
        require((np.abs(short.upper()) < 2**30).all(), STAGE, "the states are too long to count")
        needed, count = np.ceil(short.upper()).astype(np.intp), short.shape[0]
        if not self.lap:
            return [Start(int(needed.max()), 0)]
        starts = []
        for snake in range(self.lap):
            last_short_lap = (needed - 1 - snake) // self.lap
            laps, piece = divmod(int((last_short_lap * count + np.arange(count)).max()) + 1, count)
            starts.append(Start(snake + laps * self.lap, piece))
        return starts

    def half_lengths(self, steps: int) -> Ball:
        """ωℓ + L on each piece."""
        plateau = self.scalars["phase"] + Ball.exact(steps) * self.step
        return self.scalars["omega"] * plateau + self.scalars["length"]

    @property
    def from_length(self) -> float:
        """At least the half-lengths on the lap that leads up to each start, or on the first isola."""
        laps = [self.half_lengths(start.steps - self.lap).upper()[start.piece :] for start in self.starts]
        ends = [self.half_lengths(start.steps).upper()[: start.piece + 1] for start in self.starts]
        return float(np.concatenate(laps + ends).max())

    @property
    def convergence(self) -> tuple[float, float]:
        """D and κ: at a half-length h ≥ from_length, α is within D exp(−κ(h − from_length)) of the loop's."""
        rates = Ball.exact(2) * self.scalars["floquet"] * elementary("reciprocal", self.scalars["omega"])
        rate = Ball.exact(rates.lower().min())
        plateau = Ball.exact(self.from_length) - Ball.exact(self._sup("length").value)
        epsilon = self._sigma0_squared() * elementary("exp", -rate * plateau)
        return (self._lipschitz["alpha"] * epsilon.size()).value.item(), rate.mid.item()

    def centres(self, steps: int) -> tuple[Ball, Ball]:
        """p and p'' at the centre, on each piece: W at the angle steps·step, with |σ| = √|ε|."""
        values: dict[str, list[Ball]] = {"u": [], "v": []}
        for tube in self.tubes:
            layout, nu = tube.segment.problem.layout, tube.segment.nu[ROLL.name]
            (n, m, _), space = layout.space(ROLL).coordinates, layout.space(ROLL)
            cosines = Ball.exact(
                (space.multiplicity * (-1) ** (steps % 2 * n // (2 - layout.orientable)))[m == 0]
            )
            ratio = Bound.of(self.epsilon).root() * Ball.exact(nu.taylor).reciprocal_size()
            for name, block in zip(values, ROLL.blocks, strict=True):
                coefficients = Polynomials.through(
                    tube.segment.nodes[:, layout.unknowns.slices[block]]
                ).coefficients
                higher = nu.norm(space.moduli(coefficients.size().where(m > 0)).sum(axis=0)) + tube.error(
                    block
                )
                roll = Polynomials(coefficients[:, m == 0] @ cosines).ranges(PIECES)
                values[name].append(roll.widened(tube.error(block) + _TWO * ratio * higher))
        point = {name: Ball.concatenate(balls)[:: self.direction] for name, balls in values.items()}
        point |= {"alpha": self.scalars["alpha"], "du": Ball.exact(0), "dv": Ball.exact(0)}
        return point["u"], Evaluation(Balls(), point)(self.tubes[0].segment.problem.system.f[0])

    @property
    def distinct(self) -> bool:
        """Whether the two snakes share no state, or no two isolas are the same curve."""
        if self.lap:
            first, second = (self.centres(steps)[0].hull() for steps in (0, 1))
            return self.lap == 2 and bool(first.upper() < second.lower() or second.upper() < first.lower())
        # From one isola to the next, ε changes by at most 2|ε|, and ωℓ + L by ω·step and that much more.
        lipschitz, longer = self._lipschitz, self.least_plateau + self.step.size() + _TWO * self._sup("phase")
        change = longer * lipschitz["omega"] + self._sup("omega") * lipschitz["phase"] + lipschitz["length"]
        return bool(
            (_TWO * Bound.of(self.epsilon) * change).value < (self.scalars["omega"] * self.step).lower().min()
        )
