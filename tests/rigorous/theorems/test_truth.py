"""Theorems 28 and 29 on real bounds: against states solved in floating point, and against false joins."""

import math
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.curves.passage import passage_from_front
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import newton
from snakeproof.accel.tuning.weights import largest_epsilon
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate.verdict import judge, plain_supplier
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import BLOCKS, FAMILY_OF, ROLL
from snakeproof.rigorous.theorems.long_states import perturbed
from tests.rigorous.theorems.made_up import reversed_segment

SLOW = pytest.mark.slow


@pytest.fixture(
    scope="module",
    params=[
        "stored_format_2",
        *(pytest.param(name, marks=SLOW) for name in ("stored_isolas", "stored_sheared")),
    ],
)
def proof(request, bounded):
    certificate, bounds = bounded(request.getfixturevalue(request.param))
    if certificate.epsilon is None:
        epsilon = min(map(largest_epsilon, bounds, certificate.radii))
        certificate = replace(certificate, epsilon=epsilon, claims=None)
    return judge(certificate, lambda _: bounds), bounds


def norms(segment, x):
    blocks = segment.problem.unknowns
    for block, span in blocks.slices.items():
        sizes = Bound.of(x[span])
        own = segment.weights(block).norm(blocks.spaces[block].moduli(sizes)) if block in FAMILY_OF else sizes
        yield own.value.item()


@pytest.mark.parametrize("number", [0, 2, 3, 5])
def test_the_states_with_the_largest_epsilon_obey_every_bound(proof, number):
    theorem, bounds = proof
    long, (segment, radii) = theorem.long, theorem.certificate.candidates[number]
    plane = Plane(segment.scalars[0], segment.eta[0])
    problem = segment.problem
    front = newton(Front(problem.system, problem.gauge, problem.layout, segment.nodes[0]), plane, 1e-13)
    _, lipschitz = perturbed(bounds[number], radii, long.epsilon)
    piece = long.direction * number * PIECES % (len(long.tubes) * PIECES)
    least = np.log(problem.gauge.sigma0**2 / long.epsilon) / (2 * front["floquet"])
    first = math.ceil((least - long.scalars["phase"].lower()[piece]) / long.step.mid)
    start, (distance, rate) = long.from_length, long.convergence
    for steps in (first, first + 1):
        plateau = long.scalars["phase"].mid[piece] + steps * long.step.mid
        guess = passage_from_front(front, plateau, 1 if problem.layout.orientable else (-1) ** steps)
        state = newton(guess, Plane(*(np.append(one, [0, 0]) for one in (plane.point, plane.normal))), 1e-13)
        epsilon, length = abs(state["epsilon"]), state["omega"] * state["plateau"] + state["length"]
        assert 1e-5 * long.epsilon < epsilon <= long.epsilon
        moved = np.array([*norms(segment, state.in_layout(front.layout).x - front.x)])
        assert moved.max() > epsilon / 100
        assert (moved <= lipschitz.value * epsilon).all(), dict(zip(BLOCKS, moved / epsilon, strict=True))
        assert abs(length - long.half_lengths(steps).mid[piece]) <= long.half_lengths(steps).rad[piece]
        assert abs(state["alpha"] - front["alpha"]) <= distance * np.exp(-rate * (length - start))

        angle = np.array([np.angle(state.phase(ROLL)) - state["plateau"]])
        level = problem.gauge.sigma0 * np.exp(-state["floquet"] * state["plateau"])
        at = lambda angle, level: state.on_manifold(ROLL, angle, np.array([level]))[0, 0]  # noqa: B023, E731
        centre = at(angle, level) + at(-angle, state["epsilon"] / level) - at(angle, 0.0)
        enclosure = long.centres(steps)[0][piece]
        assert abs(centre - enclosure.mid) <= enclosure.rad


@pytest.fixture(scope="module")
def whole(bounded, stored_short):
    return bounded(stored_short)


def with_feet(whole, *feet, claims=None):
    """Whatever segments are new get their true bounds."""
    certificate, bounds = whole
    known = {id(segment): one for (segment, _), one in zip(certificate.candidates, bounds, strict=True)}
    supplier = lambda pairs: [known.get(id(one[0])) or plain_supplier([one])[0] for one in pairs]  # noqa: E731
    return judge(replace(certificate, short=feet, claims=claims), supplier)


def test_a_foot_belongs_to_its_own_snake(whole):
    (first, second), claims = whole[0].short, whole[0].claims
    assert with_feet(whole, second, first, claims=claims).claims == claims
    with pytest.raises(NotProved, match="the same snake"):
        with_feet(whole, first, first)
    (maximum, folds), (minimum, _) = claims.localized.curves
    swapped = replace(claims.localized, curves=((maximum, ()), (minimum, folds)))
    with pytest.raises(NotProved, match="the snake proves no further"):
        with_feet(whole, first, second, claims=replace(claims, localized=swapped))


def test_one_foot_shortens_only_its_own_snake(whole, judged, stored_format_2):
    long_only = judged(stored_format_2).long.from_length
    assert with_feet(whole, whole[0].short[1]).claims.localized.from_length > long_only


def test_a_foot_at_any_other_joint(whole):
    foot = whole[0].short[0]
    for joint in set(range(len(whole[0].segments))) - {foot.joint}:
        with pytest.raises(NotProved, match="plane of a joint"):
            with_feet(whole, replace(foot, joint=joint))


@pytest.mark.parametrize("steps", [-1, 2])
def test_a_foot_moved_to_the_other_snake_or_another_lap(whole, steps):
    foot = whole[0].short[0]
    nodes = foot.segments[0].nodes.copy()
    nodes[:, 11] += steps * np.pi
    with pytest.raises(NotProved, match=r"^radii polynomial"):
        with_feet(whole, replace(foot, segments=(replace(foot.segments[0], nodes=nodes),)))


def test_a_foot_that_stops_short_or_runs_back(whole):
    foot = whole[0].short[1]
    with pytest.raises(NotProved, match="plane of a joint"):
        with_feet(whole, replace(foot, segments=foot.segments[:1], radii=foot.radii[:1]))
    back = (reversed_segment(foot.segments[-1]), foot.segments[-1])
    with pytest.raises(NotProved, match="there is a gap"):
        with_feet(whole, replace(foot, segments=back, radii=2 * foot.radii[-1:]))
