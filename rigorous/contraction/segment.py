"""A candidate segment x̄(s), and the radii that are claimed for it (section 4).

These values may come from a stranger's certificate. Whoever reads the file checks their types and limits
their sizes. The `check` methods here test what the mathematics assumes of them.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Generic, TypeVar

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, frozen
from snakeproof.rigorous.contraction import structure
from snakeproof.rigorous.contraction.problem import Reading, ZeroProblem
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.weights import Weights

STAGE = structure.STAGE
Problem = TypeVar("Problem", bound=ZeroProblem, covariant=True)


@dataclass(frozen=True, eq=False)
class Segment(Generic[Problem]):
    """An approximate curve of zeros x̄(s) and its direction η(s), as polynomials in s from −1 to 1.

    Both are given by their exact values at the nodes s_j = −cos(πj/degree).
    """

    problem: Problem
    nu: Mapping[str, Weights]
    """The weights of each family's norm, by the family's name."""
    nodes: Array
    """Row j holds the coordinates of x̄(s_j)."""
    eta: Array
    """Row j holds η(s_j), which acts on the scalars alone."""
    inverse_degree: int
    """The degree in s of the approximate inverse A(s)."""
    cut_degree: int
    """The degree in s at which DF(x̄(s)) is cut, to give the A†(s) of Lemma 11."""

    def __post_init__(self) -> None:
        """Take copies, so that the caller cannot change the segment after it was checked."""
        for name in ("nodes", "eta"):
            copy = np.array(getattr(self, name), order="C")
            object.__setattr__(self, name, frozen(copy))
        object.__setattr__(self, "nu", dict(self.nu))

    @property
    def degree(self) -> int:
        """The degree in s of x̄ and η."""
        return len(self.nodes) - 1

    @property
    def scalars(self) -> Array:
        """The columns of `nodes` that hold the scalars."""
        return self.nodes[:, : len(self.problem.scalars)]

    def weights(self, block: str) -> Weights:
        """Return the weights of the norm of a block that is a series."""
        return self.nu[self.problem.family_of[block].name]

    def check(self) -> None:
        """Raise NotProved unless the standing conditions of sections 3 and 4 hold."""
        problem = self.problem
        weights = [astuple(nu) for nu in self.nu.values()]
        finite = all(np.isfinite(numbers).all() for numbers in (weights, self.nodes, self.eta))
        require(finite, STAGE, "x̄, η or ν holds NaN or infinity")
        problem.check()
        structure.check_structure(problem)
        require(problem.unknowns.size == problem.rows.size, STAGE, "the finite block is not square")
        self._check_arrays()
        require(self.inverse_degree >= 0 and self.cut_degree >= 0, STAGE, "a degree is negative")
        self._check_weights()
        for reading in problem.readings:
            if isinstance(reading, Reading):
                self._check_level(reading)

    def _check_arrays(self) -> None:
        """Check that x̄ and η are doubles, with one row for each node and one column for each coordinate."""
        cause = "x̄ and η must be float64 arrays that fit the truncation"
        node_count = self.degree + 1
        require(node_count >= 1, STAGE, cause)
        require(self.nodes.shape == (node_count, self.problem.unknowns.size), STAGE, cause)
        require(self.eta.shape == (node_count, len(self.problem.scalars)), STAGE, cause)
        require(self.nodes.dtype == self.eta.dtype == np.float64, STAGE, cause)

    def _check_weights(self) -> None:
        """Check that each family has weights, and that they make its series a Banach algebra (Lemma 3)."""
        for family in self.problem.families:
            require(family.name in self.nu, STAGE, f"the {family.name} has no weights ν")
            nu = self.nu[family.name]
            cause = f"the {family.name} needs ν ≥ 1, and no slope below 0"
            require(nu.fourier >= 1 and nu.taylor > 0, STAGE, cause)
            require(nu.per_n >= 0 and nu.per_m >= 0, STAGE, cause)

    def _check_level(self, reading: Reading) -> None:
        """Check that a reading sums its series where that converges.

        A phase that is an unknown moves off the unit circle, so it needs room in both directions.
        """
        name = self.problem.family_of[reading.block].name
        nu = self.nu[name]
        if reading.phase_scalars:
            cause = f"the {name} manifold needs ν_fourier > 1 and 0 < |level| < ν_taylor"
            require(nu.fourier > 1 and 0 < abs(reading.level) < nu.taylor, STAGE, cause)
        else:
            cause = f"a reading of the {name} needs 0 < |level| ≤ ν_taylor"
            require(0 < abs(reading.level) <= nu.taylor, STAGE, cause)


@dataclass(frozen=True)
class Radii:
    """The norm max_j μ_j ‖x_j‖ over the blocks j, and two radii in that norm (Theorem 14).

    The claim is that a zero exists within r0 of x̄(s), and that no other lies within r*.

    >>> radii = Radii(mu=(1.0, 4.0), r0=1.0, r_star=2.0)
    >>> radii.errors.value.round(9).tolist()
    [1.0, 0.25]
    """

    mu: tuple[float, ...]
    r0: float
    r_star: float

    @property
    def units(self) -> Bound:
        """The norm 1/μ_j that block j can have in a vector of norm 1."""
        return Ball.exact(self.mu).reciprocal_size()

    @property
    def reach(self) -> Bound:
        """The radius r*/μ_j of the ball of uniqueness in each block j."""
        return Bound.of(self.r_star) * self.units

    @property
    def errors(self) -> Bound:
        """The radius r0/μ_j of the ball of existence in each block j."""
        return Bound.of(self.r0) * self.units

    def check(self, problem: ZeroProblem) -> None:
        """Raise NotProved unless μ defines a norm on the problem's unknowns, and 0 < r0 ≤ r*."""
        cause = "each block needs a positive, finite weight μ"
        require(len(self.mu) == len(problem.unknowns.spaces), STAGE, cause)
        require(all(0 < mu < np.inf for mu in self.mu), STAGE, cause)
        require(0 < self.r0 <= self.r_star < np.inf, STAGE, "the radii need 0 < r0 ≤ r*")
