"""The figures of the theorem about one localized state, and the check that one set of them implies another.

As for a loop, there are three sets: the unrounded figures that are proved, the claims that a certificate
stores, and the rounded figures that are printed. The first must imply both others.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from snakeproof.rigorous.certificate.decimals import below, last_place, outward
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.stability.count import Count
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.proved_state import ProvedState

UNDECIDED = "undecided"
_EXACT_ZERO = (0.0, 0.0)
_VALUE_DIGITS = 8
_LENGTH_DIGITS = 5
_GAP_DIGITS = 2
_ADVICE = "The certificate has been altered, or is faulty."


@dataclass(frozen=True)
class StateClaims:
    """What is said of one state. Values are those of the model's first variable u."""

    symmetry: str
    """"even", "odd" or "asymmetric"."""
    centre: str | None
    """For an even state "maximum" or "minimum", or "undecided" if u''(0) may vanish. For any other, None."""
    value: Interval
    """Encloses u(0)."""
    slope: Interval
    """Encloses u'(0)."""
    flat: Interval
    """Encloses the limit of u at both ends of the line."""
    half_length_bounds: Interval | None
    """Encloses the half-length of an even or odd state (Lemma 32)."""
    speed: Interval | None
    """Encloses the speed. None says that the state stands still."""
    unstable: int | None
    """The number of unstable eigenvalues. None says nothing of the spectrum."""
    gap: float | None
    """With a count: no spectrum but 0 has a real part this small in size, and the essential one lies left."""

    def rounded(self) -> StateClaims:
        """Return these proved figures as short decimals that claim a little less."""
        size = max(map(abs, (*self.value, *self.flat)))
        half_length = self.half_length_bounds
        return replace(
            self,
            value=_rounded(self.value, _VALUE_DIGITS, size),
            slope=_rounded(self.slope, _VALUE_DIGITS),
            flat=_rounded(self.flat, _VALUE_DIGITS, size),
            half_length_bounds=None if half_length is None else _rounded(half_length, _LENGTH_DIGITS),
            speed=None if self.speed is None else _rounded(self.speed, _VALUE_DIGITS),
            gap=None if self.gap is None else below(self.gap, _GAP_DIGITS),
        )

    def as_dict(self) -> dict[str, Any]:
        """Return the claims as a certificate and `--json` have them."""
        return {key: list(claim) if isinstance(claim, tuple) else claim for key, claim in vars(self).items()}

    def check(self, proved: StateClaims) -> None:
        """Raise NotProved unless the proved figures imply every one of these."""
        _demand(self.symmetry == proved.symmetry, f"the state is {proved.symmetry}, not {self.symmetry!r}")
        says_nothing = self.centre in (None, UNDECIDED)
        _demand(says_nothing or self.centre == proved.centre, f"its centre is no proved {self.centre!r}")
        for key in ("value", "slope", "flat"):
            enclosure = getattr(proved, key)
            _demand(_holds(getattr(self, key), enclosure), f"its {key} is only proved to lie in {enclosure}")
        if self.half_length_bounds is not None:
            has_length = _holds(self.half_length_bounds, proved.half_length_bounds)
            _demand(has_length, f"its half-length is not proved to lie in {self.half_length_bounds}")
        if self.speed is None:
            _demand(proved.speed is None, "it is not proved to stand still")
        else:
            speed = proved.speed or _EXACT_ZERO
            _demand(_holds(self.speed, speed), f"its speed is only proved to lie in {speed}")
        self._check_count(proved)

    def _check_count(self, proved: StateClaims) -> None:
        if self.unstable is None and self.gap is None:
            return
        _demand(proved.gap is not None, "it holds no proof of a count of unstable eigenvalues")
        _demand(self.unstable == proved.unstable, f"its count is {proved.unstable}, not {self.unstable}")
        has_gap = self.gap is not None and proved.gap is not None and 0 < self.gap <= proved.gap
        _demand(has_gap, f"the gap of its spectrum is only proved to be {proved.gap}")


def _demand(condition: object, cause: str) -> None:
    require(condition, "claims", cause, _ADVICE)


def _holds(claim: Interval, proved: Interval | None) -> bool:
    """Return whether the claimed interval holds the proved one."""
    return proved is not None and claim[0] <= proved[0] and proved[1] <= claim[1]


def _rounded(interval: Interval, digits: int, size: float = 0.0) -> Interval:
    """Round an enclosure outward, to so many digits of its own size or of `size`, if it has as many."""
    if interval == _EXACT_ZERO:
        return interval
    low, high = interval
    step = last_place(max(abs(low), abs(high), size), digits)
    if low < high:
        step = max(step, last_place(high - low, 1))
    return outward(interval, step)


def _centre_name(bending: Interval) -> str:
    low, high = bending
    if high < 0:
        return "maximum"
    if low > 0:
        return "minimum"
    return UNDECIDED


def proved_state_claims(state: ProvedState, count: Count | None) -> StateClaims:
    """Return the sharpest claims about a state that its theorem, and its count if it has one, prove."""
    is_even = state.symmetry == "even"
    flat = _EXACT_ZERO if state.exact_flat == Expression.term(0) else state.flat
    return StateClaims(
        symmetry=state.symmetry,
        centre=_centre_name(state.bending) if is_even else None,
        value=flat if state.symmetry == "odd" else state.value,
        slope=_EXACT_ZERO if is_even else state.slope,
        flat=flat,
        half_length_bounds=None if state.symmetry == "asymmetric" else state.half_length,
        speed=state.speed,
        unstable=None if count is None else count.unstable,
        gap=None if count is None else count.gap,
    )
