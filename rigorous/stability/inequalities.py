"""The last inequalities of a count: from the low modes to the circle, and on to the line (Lemmas S11, S12).

Each function returns an upper bound, or raises a `Shortfall` that says which choice was too small.
"""

from __future__ import annotations

from enum import Enum

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability.choices import Choices
from snakeproof.rigorous.stability.circle_count import Diagonalised

_ONE = Bound.of(1.0)


class Lack(Enum):
    """Why an inequality fails, in words for the user."""

    STRIP = "the flat state's resolvent is not shown to decay at the chosen rate"
    LOW_MODES = "too few Fourier modes are diagonalised"
    FIT = "the linearisation is not known accurately enough for eigenvalues so near the imaginary axis"
    CIRCLE = "the interval on which the eigenvalues are counted is too short"
    GAP = "the eigenvalue 0 of translation is not shown to be the only one near the imaginary axis"
    CUT = "the state's tails are cut off too early"


class Shortfall(NotProved):
    """An inequality fails that other choices may satisfy. `ratio` is its left side over its right side."""

    def __init__(self, lack: Lack, ratio: float) -> None:
        super().__init__(STAGE, lack.value)
        self.lack = lack
        self.ratio = ratio

    def __reduce__(self) -> tuple[type[Shortfall], tuple[Lack, float]]:
        return Shortfall, (self.lack, self.ratio)


def _geometric_sum(ratio: Bound, lack: Lack) -> Bound:
    """Bound 1/(1 − ratio), or raise a Shortfall unless the ratio is below 1."""
    if not ratio.value < 1:
        raise Shortfall(lack, ratio.value.item())
    return (Ball.exact(1.0) - Ball.exact(ratio.value)).reciprocal_size()


def tail_resolvent(of_flat_tail: Bound, size: Bound) -> Bound:
    """Return t, which bounds Ω times the resolvent of the tail's block, from M_t and the size of V̄."""
    return of_flat_tail * _geometric_sum(of_flat_tail * size, Lack.LOW_MODES)


def schur_error(space: Diagonalised, tail: Bound) -> Bound:
    """Return η, which bounds how far the scaled Schur complement is from Δ(λ − Λ) on the contour."""
    return space.defect + tail * space.from_tail * space.to_tail


def fitted_resolvent(space: Diagonalised, tail: Bound) -> Bound:
    """Return R0, which bounds Ω(λ − 𝓛∞ − V̄)⁻¹ on the contour, within this invariant space."""
    columns = space.right_norm + tail * space.to_tail
    rows = space.left_norm + tail * space.from_tail
    return tail + columns * rows * _geometric_sum(schur_error(space, tail), Lack.LOW_MODES)


def circle_gain(resolvent: Bound, size: Bound, error: Bound) -> Bound:
    """Return G, which bounds (I − K)⁻¹ on the circle, from R0, v and e."""
    return _ONE + size * resolvent * _geometric_sum(error * resolvent, Lack.FIT)


def line_gain(gain: Bound, size: Bound, on_strip: Bound, choices: Choices) -> Bound:
    """Return G/(1 − ϑ), which bounds (I − K)⁻¹ on the line, from G, v and M."""
    rate = Ball.exact(-2.0) * Ball.exact(choices.strip)
    half_length = Ball.exact(choices.half_length)
    nearest_image = elementary("exp", rate * (half_length - Ball.exact(choices.cut))).size()
    all_images = _geometric_sum(elementary("exp", rate * half_length).size(), Lack.CIRCLE)
    difference = Bound.of(2.0) * size * on_strip * nearest_image * all_images
    return gain * _geometric_sum(gain * difference, Lack.CIRCLE)


def line_resolvent(gain: Bound, size: Bound, on_line: Bound, cut_error: Bound) -> Bound:
    """Bound Ω(λ − 𝓛)⁻¹ on the contour for the true operator, from G/(1 − ϑ), v, M0 and e_out."""
    of_cut_operator = on_line * (_ONE + size * on_line * gain)
    return of_cut_operator * _geometric_sum(cut_error * of_cut_operator, Lack.CUT)
