"""The bifurcation diagram shows true states, and marks as proved only what is."""

from dataclasses import FrozenInstanceError, replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import simpson

from snakeproof.accel.branches.loop_branches import localized_branches
from snakeproof.accel.curves.continuation import walk
from snakeproof.accel.curves.passage import passage_from_front
from snakeproof.accel.curves.position import Position, turning_points
from snakeproof.accel.curves.states import state_from_front
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.accel.points.solver import resolve
from snakeproof.reports.data import FigureData
from snakeproof.reports.diagram_figure import diagram_picture
from snakeproof.reports.proved_diagram import ProvedDiagram, stretches
from snakeproof.reports.style import PROVED_MARK
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.content import ShortPart
from snakeproof.rigorous.certificate.ladders import Ladders, ProvedPart
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.long_states import LongStates, Start
from snakeproof.rigorous.theorems.loop import conclude
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.runtime.sources import load

# From finite-difference continuation of the localized states.
FIRST_FOLDS = {"maximum": [0.4442038, 0.3255959, 0.4925353], "minimum": [0.4854057, 0.3308662, 0.4932679]}


@pytest.fixture(scope="module")
def snakes(theorem):
    return localized_branches(theorem)


def columns(branch):
    return np.array([(point.alpha, point.norm, point.shape.half_length) for point in branch.points]).T


def assert_is_a_state(point):
    """Newton's method barely moves it, and the norm is that of what it finds."""
    guess = state_from_front(point.shape.front, point.shape.plateau).with_orbit(point.shape.rows)
    state = resolve(guess, guess.at_alpha, 1e-7)[0]
    x = np.linspace(0, point.shape.extent + 20 / abs(state["decay"]), 20001)
    u = state.states(x)[0]
    assert np.abs(u - point.shape.rows(x)[0]).max() < 1e-3 * np.abs(u).max()
    assert point.norm == pytest.approx(np.sqrt(2 * simpson(u**2, x=x)), rel=1e-4)
    assert point.shape.half_length == pytest.approx(state["length"], rel=1e-3)


@pytest.fixture(scope="module")
def whole(theorem):
    """The data of a report on the same loop, with the model typed as its PDE."""
    certificate = replace(theorem.certificate, model=load("swift-hohenberg").model)
    return FigureData(replace(theorem, certificate=certificate))


def test_the_table_runs_down_to_the_known_folds_of_the_short_states(whole):
    for centre, known in FIRST_FOLDS.items():
        parts = [part for part in whole.branches.parts if part["centre"] == centre]
        alpha, length = (
            np.concatenate([part[key][1:] for part in parts]) for key in ("alpha", "half_length")
        )
        assert alpha[turning_points(alpha)][:3] == pytest.approx(known, abs=1e-6)
        assert [part["proved"] for part in parts] == sorted(part["proved"] for part in parts)
        below, stored, *_ = parts
        assert 0 < stored["half_length"][0] - below["half_length"][-2] < 0.6
        assert (length > 0).all()


def test_the_mark_runs_along_the_proved_states_and_no_others(whole, snakes):
    picture = diagram_picture(whole.scene("l2"))
    lines = picture.axes[0].lines
    marks = [line.get_xydata() for line in lines if line.get_color() == PROVED_MARK["color"]]
    proved = [[(point.alpha, point.norm) for point in snake.points if point.proved] for snake in snakes]
    assert np.array_equal(np.concatenate(marks), np.concatenate(proved))
    entries = {text.get_text() for text in picture.legends[0].texts}
    assert {"stable", "unstable", "proved to exist", "asymmetric"} <= entries
    assert "stability not computed" not in entries


@pytest.mark.parametrize("norm", ["max", "min", "l2-all"])
def test_a_stored_state_has_the_norms_of_the_computed_one(whole, norm):
    stored = whole.diagram.stored[0]
    (computed,) = [branch for branch in whole.diagram.numerical.branches if stored.centre in branch.label]
    point = next(point for point in stored.points if 0.39 < point.alpha < 0.41)
    nearest = np.hypot(computed.alpha - point.alpha, (computed.norm - point.norm) / 10).argmin()
    assert whole.diagram.norm_of(point, norm) == pytest.approx(computed.norms[norm][nearest], rel=0.02)


def test_snakes_with_one_kind_of_centre_are_named_by_their_dips(theorem, snakes):
    alike = [replace(snake, centre="minimum", has_dips=True) for snake in snakes]
    names = {curve.name: curve.colour for curve in ProvedDiagram(theorem, alike, None).scene("l2").curves}
    assert names.keys() == {"even, with 1, 3, 5, … dips", "even, with 2, 4, 6, … dips"}
    assert len(set(names.values())) == 2
    assert {snake.centre: snake.has_odd_peaks for snake in snakes} == {"maximum": True, "minimum": False}


def test_a_snake_has_no_jump_and_the_centre_that_names_it(snakes):
    for snake in snakes:
        assert (np.abs(np.diff(columns(snake))).max(axis=1) < [0.1, 0.25, 0.5]).all()
        for point in snake.points[::40]:
            centre, beside = point.shape.rows(np.array([0.0, 0.1]))[0]
            assert (centre > beside) == (snake.centre == "maximum")


def test_the_marked_part_starts_where_the_proof_does(snakes, theorem):
    for snake in snakes:
        flags = [point.proved for point in snake.points]
        assert flags == sorted(flags)
        first = snake.points[flags.index(True)].shape
        assert first.half_length < theorem.claims.localized.from_length + 0.2
        least = min(point.shape.plateau for point in snake.points if point.proved)
        assert 0 <= least - theorem.long.least_plateau.value < 0.3


def test_a_snake_is_marked_from_the_first_sample_that_theorem_28_covers(snakes, theorem):
    """The proof's own enclosures place each long point on a piece of the loop, and give its j."""
    long = theorem.long
    segments = theorem.certificate.segments
    places = np.linspace(0, 1, 20 * len(segments) + 1)[:: long.direction]
    fronts = np.array([StoredLoop(segments).as_proved(place).scalars for place in places[:-1]])
    for snake, start in zip(snakes, long.starts, strict=True):
        for point in snake.points:
            sample = np.abs(fronts - point.shape.front.scalars).max(axis=1).argmin()
            segment, within = divmod(sample, 20)
            piece = segment * PIECES + int(np.arccos(1 - within / 10) / np.pi * PIECES + 1e-9)
            steps = (point.shape.plateau - long.scalars["phase"].mid[piece]) / np.pi
            assert steps == pytest.approx(round(steps), abs=0.05)
            assert (round(steps) - start.steps) % long.lap == 0
            assert point.proved == ((round(steps), piece) >= (start.steps, start.piece))


@pytest.mark.parametrize("first_steps", [3, 40])
def test_isolas_are_marked_from_the_first_that_theorem_28_covers(
    theorem, unchecked, stored_isolas, first_steps
):
    """The stored isolas have no proof of long states, so one is made up, with Θ lifted by a whole turn."""
    isolas = unchecked(stored_isolas)
    phase = np.angle(StoredLoop(isolas.certificate.segments).as_proved(0.0).phase(ROLL)) + 2 * np.pi
    long = SimpleNamespace(starts=[Start(first_steps, 0)], scalars={"phase": SimpleNamespace(mid=[phase])})
    claims = replace(isolas.claims, localized=theorem.claims.localized)
    marked = []
    for isola in localized_branches(replace(isolas, claims=claims, long=long)):
        steps = round((isola.points[0].shape.plateau - phase) / (np.pi / 2))
        assert {point.proved for point in isola.points} == {steps >= first_steps}
        marked.append(steps)
    assert first_steps in marked


def test_a_marked_stretch_holds_proved_points_only():
    flags = [False, True, True, False, False]
    points = tuple(SimpleNamespace(number=number, proved=flag) for number, flag in enumerate(flags))
    runs = stretches(SimpleNamespace(points=points))
    numbered = [(proved, [point.number for point in stretch]) for proved, stretch in runs]
    assert numbered == [(False, [0, 1]), (True, [1, 2]), (False, [2, 3, 4])]


def test_the_branches_are_immutable(snakes):
    assert type(snakes) is type(snakes[0].points) is tuple
    with pytest.raises(FrozenInstanceError):
        snakes[0].points[0].proved = True


def test_the_lowest_states_taken_from_the_loop_are_true_ones(snakes):
    for snake in snakes:
        assert_is_a_state(next(point for point in snake.points if 0.37 < point.alpha < 0.45))


def test_nothing_is_marked_where_the_certificate_claims_no_state(theorem):
    branches = localized_branches(replace(theorem, claims=replace(theorem.claims, localized=None)))
    assert {point.proved for branch in branches for point in branch.points} == {False}


def test_a_loop_stored_backwards_gives_the_same_snakes(theorem, bounded, stored_format_2):
    certificate, bounds = bounded(stored_format_2)
    segments = [replace(old, nodes=old.nodes[::-1], eta=-old.eta[::-1]) for old in certificate.segments[::-1]]
    bounds = [replace(old, segment=segment) for old, segment in zip(bounds[::-1], segments, strict=True)]
    loop = conclude(bounds, certificate.radii[::-1])
    assert loop.winding == -theorem.claims.winding
    backwards = replace(
        theorem,
        certificate=replace(certificate, segments=tuple(segments)),
        claims=replace(theorem.claims, winding=loop.winding),
        long=LongStates(loop, bounds, certificate.epsilon),
    )
    for snake, other in zip(localized_branches(theorem), localized_branches(backwards), strict=True):
        assert columns(snake) == pytest.approx(columns(other))
        assert [point.proved for point in snake.points] == [point.proved for point in other.points]


def test_a_foot_runs_on_into_its_snake(theorem):
    long, start = theorem.long, theorem.long.starts[0]
    laps, joint = divmod(start.piece // PIECES + 1, len(long.tubes))
    plateau = long.scalars["phase"].mid[joint * PIECES] + (start.steps + laps * long.lap) * np.pi
    segment = theorem.certificate.segments[joint]
    guess = passage_from_front(StoredLoop([segment]).as_proved(0.0), plateau, 1)
    top = Position.solved(guess, Plane(guess.scalars, -np.append(segment.eta[0], [0, 0])))
    below = next(walk(top, regauged=False))[0].front.in_layout(top.front.layout)
    short = replace(segment, problem=top.front.problem, nodes=np.array([below.x, top.front.x]))
    foot = Foot(0, (), 0.0, (SimpleNamespace(segment=short),))
    whole = replace(
        theorem,
        certificate=replace(theorem.certificate, short=(ShortPart(joint, (short,), ()),)),
        feet=(foot,),
        ladders=Ladders(parts=(ProvedPart(foot, is_odd=False, stretches=()),)),
    )
    snake = localized_branches(whole)[0]
    assert snake.points[0].shape.front.layout.kind.epsilon_sign
    assert all(point.proved for point in snake.points)
    assert (np.abs(np.diff(columns(snake)[:, :9])).max(axis=1) < [0.005, 0.05, 0.2]).all()
    assert snake.points[0].norm == pytest.approx(snake.points[8].norm, abs=0.1)


def test_isolas_close_and_alternate_their_centres(unchecked, stored_isolas):
    isolas = localized_branches(unchecked(stored_isolas))
    for lower, upper in pairwise(isolas):
        assert {lower.centre, upper.centre} == {"maximum", "minimum"}
        assert (columns(lower)[1] < columns(upper)[1]).all()
        assert columns(lower)[:, 0] == pytest.approx(columns(lower)[:, -1], rel=1e-5)
    for isola in isolas[:2]:
        centre = isola.points[0].shape.rows(np.zeros(1))[:, 0]
        assert np.abs(centre[1::2]).max() < 1e-9
        assert isola.points[0].norm ** 2 == pytest.approx(isola.points[0].shape.squared_norms()[0], rel=1e-3)


def test_a_sheared_loop_is_shown_in_the_models_variables(unchecked, stored_sheared):
    theorem = unchecked(stored_sheared)
    assert theorem.certificate.system.shear
    front, system = FigureData(theorem).front.parts[1], theorem.certificate.model.system
    expected = Evaluation(Pointwise(), {key: front[key] for key in ("u", "v", "alpha")})(system.f1)
    assert np.abs(np.gradient(front["du"], front["x"]) - expected)[1:-1].max() < 0.05 * np.abs(expected).max()


def test_a_free_flat_state_moves_the_profiles_and_not_the_norms(theorem, changed, quick):
    def moved(front):
        """u and v grow by 3 and 5: partly by the origin, and partly by the modes (0, 0)."""
        front = front.in_layout(replace(front.layout, free_flat=True))
        for name, offset in (("u", 0.25), ("v", -0.5)):
            for family in ("roll", "orbit", "stable"):
                front.x[front.layout.unknowns.slices[f"{family}_{name}"].start] += offset
        return replace(front, system=replace(front.system, origin=(2.75, 5.5)))

    old, new = FigureData(theorem), FigureData(changed(moved))
    for before, after in zip(old.branches.parts, new.branches.parts, strict=True):
        assert after["norm"] == pytest.approx(before["norm"])
    assert new.states.parts[0]["u"] == pytest.approx(old.states.parts[0]["u"] + 3)
    assert new.manifolds.parts[1]["v"] == pytest.approx(old.manifolds.parts[1]["v"] + 5)
