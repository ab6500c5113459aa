"""The ways in which a state is not found. Whoever follows a branch turns them into a sentence."""

from __future__ import annotations


class NoSolution(ArithmeticError):
    """Newton's method, or a search along a curve, did not converge."""


class GridTooLarge(NoSolution):
    """A state needs more points than a grid may have."""
