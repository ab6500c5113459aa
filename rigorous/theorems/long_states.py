"""All long localized states at once (Theorem 28).

A long state follows a roll for a while, and each of its halves is nearly a front. It is a zero of the
fronts' map with a small parameter ε, which measures how closely the state passes the roll. So the bounds
of the loop of fronts, widened to hold for every |ε| ≤ ε0, prove all these states together.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import check_signs, check_smoothness, in_segment
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import EPSILON
from snakeproof.rigorous.theorems.centres import centre_along
from snakeproof.rigorous.theorems.extremes import AlphaAlong
from snakeproof.rigorous.theorems.loop import ProvedLoop, along_pieces, lifted_phase
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps

STAGE = "long states"
_TWO = Bound.of(2.0)
_MOST_STEPS = 2**30
"""Below this, the counts of steps and pieces fit NumPy's integers with room to spare."""


def _approx_radii(bounds: SegmentBounds[Connection], radii: Radii) -> Radii:
    """Propose radii for the widened bounds, in plain floating point. `contract` then judges them.

    The radius of existence lies 1% above the smaller root of the radii polynomial, and the radius of
    uniqueness at its vertex. Neither passes the loop's r*, beyond which Z2 was not bounded.
    """
    mu = np.array(radii.mu)
    units = radii.units.value
    y = (mu * bounds.y0.value).max()
    z = (mu * (bounds.z.value @ units)).max()
    z2 = (mu * (bounds.z2.value @ units @ units)).max()
    just_past_root = 2.02 * y / (1 - z + np.sqrt((1 - z) ** 2 - 4 * y * z2))
    r0 = np.minimum(just_past_root, radii.r_star)
    require(r0 > 0, STAGE, "with this ε0 the radii polynomial has no root")
    r_star = np.clip((1 - z) / (2 * z2), r0, radii.r_star)
    return Radii(radii.mu, r0.item(), r_star.item())


def perturbed(
    bounds: SegmentBounds[Connection], radii: Radii, epsilon: float
) -> tuple[Tube[Connection], Bound]:
    """Prove one segment for every |ε| ≤ `epsilon`, or raise NotProved.

    Return the tube that holds all those zeros, and for each block a Lipschitz constant of the zero in ε.
    """
    require(0 < epsilon <= bounds.segment.problem.parameters[EPSILON], STAGE, "Z2 was not bounded out to ε0")
    size = Bound.of(epsilon)
    # In the bounds on the second derivative, the last index stands for ε.
    in_epsilon_and_blocks = bounds.curvature[:, -1, :-1]
    in_epsilon_twice = bounds.curvature[:, -1, -1]
    slope = bounds.drift[0] + size * in_epsilon_twice
    widened = replace(
        bounds,
        y0_finite=bounds.y0_finite + size * slope,
        z1_rows=bounds.z1_rows + size * in_epsilon_and_blocks,
    )
    tube = contract(widened, _approx_radii(widened, radii))

    # The zero's derivative in ε is −(A DF)⁻¹ A ∂F/∂ε, and 1/room bounds the norm of that inverse.
    slope_at_zero = slope + in_epsilon_and_blocks @ tube.errors
    slope_norm = (Bound.of(radii.mu) * slope_at_zero).max()
    room = Ball.exact(1) - Ball.exact(tube.z) - Ball.exact(tube.z2) * Ball.exact(tube.radii.r0)
    return tube, slope_norm * room.reciprocal_size() * radii.units


def perturbed_chain(
    bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii], epsilon: float
) -> tuple[list[Tube[Connection]], dict[str, Bound]]:
    """Prove a chain for every |ε| ≤ `epsilon`, with its signs and its smoothness, or raise NotProved.

    Return its tubes, and for each block a Lipschitz constant in ε. The entry "phase" is that of arg θ.
    """
    tubes = []
    constants = []
    for number, (segment_bounds, segment_radii) in enumerate(zip(bounds, radii, strict=True), start=1):
        with in_segment(number):
            tube, by_block = perturbed(segment_bounds, segment_radii, epsilon)
            check_signs(tube.segment, tube.errors)
            check_smoothness(tube.segment, tube.errors)
        tubes.append(tube)
        constants.append(by_block)
    largest = reduce(Bound.join, constants)
    lipschitz = {name: largest[k] for name, k in tubes[0].segment.problem.unknowns.index.items()}
    lipschitz["phase"] = lipschitz["theta_re"] + lipschitz["theta_im"]
    return tubes, lipschitz


def least_plateau(
    epsilon: float, tube: Tube[Connection], floquet: Ball, lipschitz: Mapping[str, Bound]
) -> Bound:
    """Return ℓ0, and check that from there on ε ↦ ±σ0² exp(−2λℓ) is a contraction of |ε| ≤ ε0.

    The tube is any of the chain's, and `floquet` encloses λ on all its pieces.
    """
    sigma0 = Ball.exact(tube.segment.problem.gauge.sigma0)
    exponent = elementary("log", sigma0 * sigma0) - elementary("log", Ball.exact(epsilon))
    least = Bound.of(0.5) * exponent.size() * floquet.reciprocal_size().max()
    # ε0 ≤ 2⁻¹⁶ σ0², so 2λℓ0 > 1. Hence ℓ exp(−2λℓ) falls from ℓ0 on, and ℓ0 is the worst case.
    change = least * lipschitz["floquet"] + floquet.size().max() * lipschitz["phase"]
    contraction = _TWO * Bound.of(epsilon) * change
    require(contraction.value < 1, STAGE, "with this ε0, ε might not be unique")
    return least


@dataclass(frozen=True)
class Start:
    """Where a curve of long states starts: at the plateau ℓ = Θ + steps·step, at the start of `piece`.

    The pieces of the loop are counted in the direction in which Θ grows.
    """

    steps: int
    piece: int


@dataclass(frozen=True)
class CentreKind:
    """Whether the first variable has a maximum at the centre of a snake's long states, or a minimum."""

    is_maximum: bool
    is_proved: bool
    """If not, `is_maximum` is only a numerical name for the snake."""


class LongStates:
    """The long states beside a loop. The constructor raises NotProved unless Theorem 28 holds for this ε0.

    `tubes` and `scalars` hold for every |ε| ≤ ε0. `scalars` encloses each scalar unknown on each piece of
    the loop, in the direction of growth; its entry "phase" is Θ, a continuous argument of θ. `lap` is the
    number of steps by which Θ grows along the loop, which is also the number of snakes.
    """

    is_odd = False
    """Whether these are the odd states of Theorem O3. Their "phase" is Θ + π/2."""

    @np.errstate(all="ignore")
    def __init__(self, loop: ProvedLoop, bounds: Sequence[SegmentBounds[Connection]], epsilon: float) -> None:
        self.loop = loop
        self.epsilon = epsilon
        self.tubes, self._lipschitz = perturbed_chain(bounds, [tube.radii for tube in loop.tubes], epsilon)
        turns = AlphaAlong(self.tubes).turns(closed=True)
        require(turns == AlphaAlong(loop.tubes).turns(closed=True), STAGE, "with this ε0 a fold may vanish")

        numbering = PlateauSteps(loop.orientable, loop.winding)
        self.direction = numbering.direction
        self.step = numbering.step
        self.lap = numbering.per_lap
        scalars = along_pieces(self.tubes)
        _, phase = lifted_phase(scalars)
        self.scalars = {name: ball[:: self.direction] for name, ball in scalars.items()}
        self.scalars["phase"] = phase[:: self.direction]
        self.least_plateau = least_plateau(epsilon, self.tubes[0], self.scalars["floquet"], self._lipschitz)
        self.starts = self._starts()

    def half_a_step_on(self) -> LongStates:
        """Return the zeros whose plateau is half a step longer. `odd_long_states` shows that they are odd."""
        odd = copy(self)
        vars(odd).pop("centre_kinds", None)
        odd.is_odd = True
        odd.scalars = self.scalars | {"phase": self.scalars["phase"] + Ball.exact(0.5) * self.step}
        odd.starts = odd._starts()
        return odd

    def _sup(self, name: str) -> Bound:
        """Bound the absolute value of a scalar, along the whole loop and for every ε."""
        return self.scalars[name].size().max()

    def _sigma0_squared(self) -> Ball:
        sigma0 = Ball.exact(self.tubes[0].segment.problem.gauge.sigma0)
        return sigma0 * sigma0

    def _starts(self) -> list[Start]:
        """Return where each snake has ℓ ≥ ℓ0 for good. For isolas, return the first that has it all round."""
        shortfall = Ball.exact(self.least_plateau.value) - self.scalars["phase"]
        shortfall_in_steps = (shortfall * elementary("reciprocal", self.step)).upper()
        require((np.abs(shortfall_in_steps) < _MOST_STEPS).all(), STAGE, "the states are too long to count")
        needed_steps = np.ceil(shortfall_in_steps).astype(np.intp)
        if self.lap == 0:
            return [Start(int(needed_steps.max()), 0)]

        # On its lap k, snake number i has i + k·lap steps. Θ need not be monotone, so the snake starts
        # after the last piece, numbered on from lap to lap, on which it has too few.
        piece_count = len(needed_steps)
        starts = []
        for snake in range(self.lap):
            last_short_lap = (needed_steps - 1 - snake) // self.lap
            last_short_piece = int((last_short_lap * piece_count + np.arange(piece_count)).max())
            laps, piece = divmod(last_short_piece + 1, piece_count)
            starts.append(Start(snake + laps * self.lap, piece))
        return starts

    def half_lengths(self, steps: int) -> Ball:
        """Enclose the half-length h = ωℓ + L on each piece, for the plateau ℓ = Θ + steps·step."""
        plateau = self.scalars["phase"] + Ball.exact(steps) * self.step
        return self.scalars["omega"] * plateau + self.scalars["length"]

    @property
    def from_length(self) -> float:
        """An upper bound on the half-length where each snake starts, or on the whole of the first isola.

        For a snake it also covers the lap that leads up to the start.
        """
        bounds = []
        for start in self.starts:
            bounds.append(self.half_lengths(start.steps - self.lap).upper()[start.piece :])
            bounds.append(self.half_lengths(start.steps).upper()[: start.piece + 1])
        return float(np.concatenate(bounds).max())

    @property
    def convergence(self) -> tuple[float, float]:
        """D and κ of Theorem 28(4).

        The α of a long state with the half-length h is within D exp(−κ(h − from_length)) of the α of the
        front at the same position on the loop.
        """
        rates = Ball.exact(2) * self.scalars["floquet"] * elementary("reciprocal", self.scalars["omega"])
        rate = Ball.exact(rates.lower().min())
        along_roll = Ball.exact(self.from_length) - Ball.exact(self._sup("length").value)
        epsilon = self._sigma0_squared() * elementary("exp", -rate * along_roll)
        distance = self._lipschitz["alpha"] * epsilon.size()
        return distance.value.item(), rate.mid.item()

    @property
    def fold_convergence(self) -> tuple[float, float]:
        """C and q of Theorem 28(7): fold number n = 0, 1, … is within C qⁿ of the fold of the loop.

        The folds are counted lap by lap from the start of a snake, or isola by isola from the first.
        """
        steps_apart = self.lap or 1
        least_floquet = Ball.exact(self.scalars["floquet"].lower().min())
        ratio = elementary("exp", Ball.exact(-2 * steps_apart) * self.step * least_floquet)
        distance = self._lipschitz["alpha"] * Bound.of(self.epsilon)
        return distance.value.item(), ratio.upper().item()

    def centres(self, steps: int) -> tuple[Ball, Ball]:
        """Enclose the proof's first variable and its second derivative at the centre of the long states.

        These are the states with this number of steps, on each piece in the direction of growth.
        """
        require(not self.is_odd, STAGE, "an odd state has no extreme at its centre")
        value, bending = centre_along(self.tubes, self.epsilon, steps)
        return value[:: self.direction], bending[:: self.direction]

    @cached_property
    def centre_kinds(self) -> tuple[CentreKind, ...]:
        """For each snake, what the sign of the second derivative says of its centre (Theorem 28(5))."""
        kinds = []
        for snake in range(self.lap):
            _, bending = self.centres(snake)
            everywhere = bending.hull()
            has_one_sign = everywhere.upper() < 0 or everywhere.lower() > 0
            kinds.append(CentreKind(is_maximum=bool(everywhere.mid < 0), is_proved=bool(has_one_sign)))
        return tuple(kinds)

    @property
    def distinct(self) -> bool:
        """Whether the two snakes are proved to share no long state, or no two isolas to be the same curve."""
        if self.lap == 0:
            return self._isolas_are_distinct()
        return self.lap == 2 and self._two_snakes_are_distinct()

    def _two_snakes_are_distinct(self) -> bool:
        """Return whether the values at their centres lie in disjoint intervals (Theorem 28(5))."""
        first = self.centres(0)[0].hull()
        second = self.centres(1)[0].hull()
        return bool(first.upper() < second.lower() or second.upper() < first.lower())

    def _isolas_are_distinct(self) -> bool:
        """Return whether the half-length grows from each isola to the next (Theorem 28(6)).

        It grows by ω·step, less what the change of ε, which is at most 2ε0, does to ω, Θ and L.
        """
        lipschitz = self._lipschitz
        longest_plateau = self.least_plateau + self.step.size() + _TWO * self._sup("phase")
        through_omega = longest_plateau * lipschitz["omega"]
        through_phase = self._sup("omega") * lipschitz["phase"]
        loss = _TWO * Bound.of(self.epsilon) * (through_omega + through_phase + lipschitz["length"])
        least_growth = (self.scalars["omega"] * self.step).lower().min()
        return bool(loss.value < least_growth)
