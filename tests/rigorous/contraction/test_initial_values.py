"""The contraction code proves problems that are no fronts: here, curves of initial value problems."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
import pytest
from flint import arb

from snakeproof.accel.floats.interpolation import lobatto
from snakeproof.accel.floats.newton import Newton, Plane
from snakeproof.rigorous.contraction.bounds import bound_segment, contract
from snakeproof.rigorous.contraction.curves import check_joint, check_smoothness
from snakeproof.rigorous.contraction.problem import (
    SINE,
    Family,
    Functional,
    Piece,
    Reading,
    View,
    ZeroProblem,
)
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse
from tests.truth.naive import interpolate, precise

U, START, NU = View("u"), Reading("u", -1), 1.3
RADII = Radii((1.0, 1.0), 1e-3, 2e-3)


@dataclass(frozen=True)
class InitialValues(ZeroProblem):
    """u' = field(u) for t in [−1, 1], with u(−1) = α, and u = u_0 + 2 Σ u_n T_n(t).

    With t = cos θ that reads 2 du/dθ + 2 sin θ field(u) = 0.
    """

    field: Expression
    modes: int
    start: Reading | Functional = START

    @cached_property
    def pieces(self):
        spaces = (Space(lattice, (self.modes,)) for lattice in (Lattice.COSINES, Lattice.SINES))
        row = Expression.term(1, SINE) * self.field
        family = Family("solution", ("u",), *spaces, rate=0, frequency=2, power=1, rows=(row,), views=(U,))
        border = (("initial value", self.start.symbol - Expression.term(1, "alpha")),)
        return (Piece(("alpha",), (family,), border, (self.start,)),)


def blowing_up(alpha, count):
    """u' = u² has u = 1/(c − t), with c = 1/α − 1."""
    c = 1 / alpha - 1
    root = (c * c - 1).sqrt()
    return [(c - root) ** n / root for n in range(count)]


def logarithm(alpha, count):
    """u' = exp(−u) has u = log(c + t), with c = exp(α) + 1."""
    c = alpha.exp() + 1
    ratio = c - (c * c - 1).sqrt()
    return [-(2 * ratio).log(), *(-((-ratio) ** n) / n for n in range(1, count))]


PROBLEMS = {
    "square": (U.symbol * U.symbol, blowing_up, (0.15, 0.17, 0.19)),
    "exponential": ((-U.symbol).apply("exp"), logarithm, (0.4, 0.5, 0.6)),
}


@cache
def candidate(name, half, modes, degree):
    """Newton's method starts from the constants, and knows nothing of the closed form."""
    field, _, ends = PROBLEMS[name]
    problem, alphas = InitialValues(field, modes), np.interp(lobatto(degree), [-1, 1], ends[half : half + 2])
    points, eta = np.zeros((degree + 1, problem.unknowns.size)), np.ones((degree + 1, 1))
    points[:, :2] = alphas[:, None]
    planes = [Plane(np.array([alpha]), np.ones(1)) for alpha in alphas]
    nodes = Newton(problem, planes, np.ones(problem.unknowns.size)).solve(points, 1e-14)
    nodes[:, 0] = alphas
    return Segment(problem, {"solution": Weights(NU)}, nodes, eta, 3, 3)


def proved(segment):
    """With the least r0 that the bounds allow, to a hundredth."""
    bounds = bound_segment(segment, lambda: approx_inverse(segment), RADII.reach)
    wide = contract(bounds, RADII)
    return contract(bounds, replace(RADII, r0=1.01 * wide.y0 / (1 - wide.z - wide.z2 * RADII.r0)))


@pytest.mark.parametrize(("modes", "degree", "most"), [(7, 6, 1e-3), (20, 2, 1e-3), (20, 10, 1e-12)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_closed_form_lies_in_the_tube(name, modes, degree, most):
    """The error is that of the truncation, of the degree in s, or of rounding. Only the last is not sharp."""
    tube = proved(candidate(name, 0, modes, degree))
    distances = []
    with precise():
        for s in np.linspace(-1, 1, 12).tolist():
            alpha, *ours = interpolate(tube.segment.nodes, arb(s))
            truth = PROBLEMS[name][1](alpha, 60)
            gaps = (abs(u - (ours[n] if n <= modes else 0)) for n, u in enumerate(truth))
            distances.append(sum(gap * (2 * arb(NU) ** n if n else 1) for n, gap in enumerate(gaps)))
    error = tube.error("u").value.item()
    assert all(distance <= error < most for distance in distances)
    assert most < 1e-9 or any(distance > error / 4 for distance in distances)


@pytest.mark.parametrize("name", PROBLEMS)
def test_two_segments_with_other_truncations_make_one_curve(name):
    first, second = proved(candidate(name, 0, 7, 6)), proved(candidate(name, 1, 12, 4))
    assert check_joint(first, second) is None
    assert check_smoothness(first.segment, first.errors) is None
    with pytest.raises(NotProved, match="there is a gap"):
        check_joint(second, first)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_wrong_candidate_is_refused(name):
    """One mode is off at one node, or the equation is another one, by far more than the true error."""
    segment = candidate(name, 0, 20, 10)
    radii, nodes = replace(RADII, r0=1e-10), segment.nodes.copy()
    nodes[4, 3] += 1e-10
    other = replace(segment.problem, field=segment.problem.field + Expression.term(1e-9))
    inverse = approx_inverse(segment)
    assert contract(bound_segment(segment, lambda: inverse, radii.reach), radii).y0 < 1e-12
    for wrong in (replace(segment, nodes=nodes), replace(segment, problem=other)):
        with pytest.raises(NotProved, match="radii polynomial"):
            contract(bound_segment(wrong, lambda: inverse, radii.reach), radii)


def test_a_solution_that_blows_up_within_the_interval_is_not_proved():
    """For α > 1/2 there is none, whatever the candidate."""
    segment = candidate("square", 0, 20, 2)
    with pytest.raises(NotProved, match="radii polynomial"):
        proved(replace(segment, nodes=segment.nodes * 4))


@pytest.mark.parametrize("entry", [(7, 0, 0, 1.0), (0, 1, 0, 1.0)])
def test_a_functional_beyond_the_truncation(entry):
    segment = candidate("square", 0, 6, 6)
    with pytest.raises(NotProved, match="within the truncation"):
        replace(segment, problem=replace(segment.problem, start=Functional("u", (entry,)))).check()


def test_a_problem_with_a_row_too_few():
    class Underdetermined(InitialValues):
        on_curve = False

    segment = candidate("square", 0, 6, 6)
    with pytest.raises(NotProved, match="not square"):
        replace(segment, problem=Underdetermined(segment.problem.field, 6)).check()


@dataclass(frozen=True)
class OneScalarRow(ZeroProblem):
    """The equation row(a) = 0, beside a series u that must vanish."""

    row: Expression
    on_curve = False

    @cached_property
    def pieces(self):
        space = Space(Lattice.COSINES, (2,))
        half = Expression.term(Fraction(1, 2)) * U.symbol
        family = Family(
            "solution", ("u",), space, space, rate=0, frequency=1, power=2, rows=(half,), views=(U,)
        )
        return (Piece(("a",), (family,), (("equation", self.row),)),)


def test_a_scalar_row_must_be_defined_on_the_ball():
    """The row is a + 1/100 where a > 0, and has no zero. Its derivatives are those of a + 1/100."""
    a = Expression.term(1, "a")
    two = Expression.term(2)
    nothing = (two * a).apply("log") - a.apply("log") - two.apply("log")
    problem = OneScalarRow(a + Expression.term(Fraction(1, 100)) + nothing)
    segment = Segment(
        problem, {"solution": Weights(1.1)}, np.array([[0.01, 0, 0, 0]]), np.zeros((1, 1)), 0, 0
    )
    with pytest.raises(NotProved, match="undefined on the ball"):
        bound_segment(segment, lambda: approx_inverse(segment), Radii((1.0, 1.0), 0.05, 0.1).reach)
