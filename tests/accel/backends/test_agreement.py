"""CuPy gives the results and the failures of NumPy: on the stand-in, and on a real GPU."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.accel.curves.passage import passage_from_front
from snakeproof.accel.curves.states import state_from_front
from snakeproof.accel.floats.backends import NumpyBackend, select_backend
from snakeproof.accel.floats.newton import Diverged, Newton, Plane
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.tuning.choices import reach_near
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import FUNCTIONS, Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ROLL
from tests.accel.backends.comparing import assert_same_bounds


@pytest.fixture(params=["card", pytest.param("gpu", marks=pytest.mark.gpu)])
def device(request, monkeypatch):
    """The stand-in's inverses get other last bits than NumPy's, as those of a real GPU have."""
    request.getfixturevalue(request.param)
    backend = select_backend("cupy")
    if request.param == "card":
        invert = backend.inverses
        random = np.random.default_rng(0)

        def with_other_last_bits(matrices):
            return invert(matrices) * backend.upload(1 + 2.0**-52 * random.integers(-1, 2, matrices.shape))

        monkeypatch.setattr(backend, "inverses", with_other_last_bits)
    return backend


def contraction_rate(bounds):
    """The least Z that any weights between the blocks can give."""
    return np.abs(np.linalg.eigvals(bounds.z.value)).max()


def assert_agree(device, on_numpy, segment, reach):
    """The sharp bounds are the same. The quick ones may differ in Z0, but hardly in the Z that decides.

    Thinning chooses among entries of nearly equal size, so the last bits of A decide what it leaves out.
    """
    engine = Engine(device, True)
    sharp = engine.bounds(segment, reach, sharp=True)
    assert not sharp.products_on_cpu
    assert_same_bounds(sharp, on_numpy.bounds(segment, reach, sharp=True), 1e-4, 1e-9)

    quick = engine.bounds(segment, reach)
    expected = on_numpy.bounds(segment, reach)
    assert not quick.products_on_cpu
    assert quick.z0.value.diagonal().max() < 1
    assert contraction_rate(quick) == pytest.approx(contraction_rate(expected), rel=0.01)
    apart_from_z0 = replace(quick, z0_product=expected.z0_product, z0_rest=expected.z0_rest)
    assert_same_bounds(apart_from_z0, expected, 1e-4, 1e-9)


def test_a_whole_segment(device, on_numpy, real_job):
    assert_agree(device, on_numpy, *real_job)


def passage(front):
    """Two states, a little apart, whose plateau is long."""
    state = passage_from_front(front, np.angle(front.phase(ROLL)) + 2 * np.pi, 1)
    return state, [state.scalars, state.scalars + 1e-3 * state.at_alpha.normal]


def single(front):
    state = state_from_front(front, np.angle(front.phase(ROLL)) + 2 * np.pi)
    return state, [state.scalars]


def with_functions(front):
    """Each function, and first derivatives, in a small term that vanishes at the flat state."""
    u, du, dv = (Expression.term(1, name) for name in ("u", "du", "dv"))
    argument = Expression.term(1) + Expression.term(Fraction(1, 100)) * u
    calls = sum((argument.apply(name) for name in FUNCTIONS if name != "pi"), Expression().apply("pi"))
    extra = Expression.term(Fraction(1, 10**4)) * (calls * u * u + du * dv)
    return replace(front, system=replace(front.system, f2=front.system.f2 + extra)), [front.scalars]


@pytest.mark.parametrize("kind", [passage, single, with_functions])
def test_other_problems(device, on_numpy, front, kind):
    guess, anchors = kind(front)
    normal = guess.at_alpha.normal
    solved = [resolve(guess, Plane(anchor, normal), 1e-6) for anchor in anchors]
    theirs, sizes = solved[-1]
    problem = replace(theirs.problem, alpha=Fraction(theirs["alpha"])) if kind is single else theirs.problem
    nodes = np.array([one.in_layout(theirs.layout).x for one, _ in solved])
    weights = Tolerances().nu(sizes, theirs)
    nu = {family.name: weights[family.name] for family in problem.families}
    segment = Segment(problem, nu, nodes, np.array([normal] * len(nodes)), 1, len(nodes) - 1)
    assert_agree(device, on_numpy, segment, reach_near(theirs))


@pytest.mark.parametrize("size", [8, 300])
def test_a_stack_is_inverted_unless_one_of_its_matrices_is_singular(device, size):
    stack = np.random.default_rng(0).normal(size=(3, size, size))
    inverses = device.download(device.inverses(device.upload(stack)))
    assert np.abs(stack @ inverses - np.eye(size)).max() < 1e-9
    stack[1, 2] = 0
    with pytest.raises(np.linalg.LinAlgError):
        device.inverses(device.upload(stack))


@pytest.mark.parametrize("cause", ["a zero row", "a zero column"])
@np.errstate(all="ignore")
def test_a_singular_jacobian_is_the_same_failure(device, point_job, cause):
    point, reach = point_job
    if cause == "a zero row":
        point = replace(point, eta=0 * point.eta)
    else:  # Nothing depends on alpha.
        system = point.problem.system
        system = replace(system, f2=system.f2.substituted({"alpha": Expression.term(1)}))
        point = replace(point, problem=replace(point.problem, system=system), eta=np.eye(10)[1:2])
    for backend in (device, NumpyBackend()):
        with pytest.raises(NotProved, match=r"^inverses: the Jacobian is singular"):
            Engine(backend, False).bounds(point, reach)
    planes = [Plane(point.scalars[0], point.eta[0])]
    with pytest.raises(Diverged):
        Newton(point.problem, planes, np.ones(point.nodes.size)).solve(point.nodes, 1e-6)
