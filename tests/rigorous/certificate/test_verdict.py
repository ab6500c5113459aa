"""`judge` on made-up loops with made-up bounds, and the words for what it returns."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate import verdict
from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.certificate.verdict import judge, judge_segment
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from tests.rigorous.statement.printing import theorem_words
from tests.rigorous.theorems.made_up import MODEL, Circle, bounds_of, radii_of, sealed

pytestmark = pytest.mark.usefixtures("coarse_extremes")
CIRCLE = Circle()
CERTIFICATE, BOUNDS = CIRCLE.certificate(), CIRCLE.bounds
NEAR = Model.read({"f1": "v", "f2": "-u + u^2/10^30"})


def plain(candidates):
    return [bounds_of(segment) for segment, _ in candidates]


@pytest.mark.parametrize("model", [NEAR, replace(NEAR, system=MODEL.system)])
def test_the_printed_equations_must_be_the_bounded_ones(model):
    for check in (judge, lambda certificate, supplier: judge_segment(certificate, 0, supplier)):
        with pytest.raises(NotProved, match="other equations"):
            check(replace(CERTIFICATE, model=model), plain)


def test_the_model_that_is_returned_is_the_one_that_was_read():
    assert CIRCLE.theorem(model=replace(MODEL, system=NEAR.system)).certificate.model == MODEL


def test_a_problem_of_another_class_could_have_other_rows():
    @dataclass(frozen=True)
    class Other(Connection):
        pass

    segments = [replace(one, problem=Other(*one.problem.__reduce__()[1])) for one in CIRCLE.segments]
    with pytest.raises(NotProved, match="other equations"):
        judge(replace(CERTIFICATE, segments=segments), plain)


class OtherBounds(SegmentBounds):
    pass


@pytest.mark.parametrize(
    "bounds",
    [
        BOUNDS[:-1],
        2 * BOUNDS,
        BOUNDS[::-1],
        [*BOUNDS[:3], replace(BOUNDS[3], drift=Bound(0 * BOUNDS[3].drift.value))],
        [*BOUNDS[:3], replace(BOUNDS[2], segment=CIRCLE.segments[3])],
        [*BOUNDS[:3], OtherBounds(**vars(BOUNDS[3]))],
    ],
)
def test_bounds_that_are_not_those_of_the_segments(bounds):
    with pytest.raises((NotProved, ValueError)) as failure:
        judge(CERTIFICATE, lambda _: bounds)
    assert str(failure.value).startswith("bounds")


def test_the_theorem_is_about_the_certificates_segments_whichever_the_bounds_carry():
    other = Circle(x=lambda t: {"alpha": 2 * np.cos(t)}).segments
    bounds = [replace(one, segment=segment) for one, segment in zip(BOUNDS, other, strict=True)]
    assert judge(CERTIFICATE, lambda _: bounds).claims == CIRCLE.theorem().claims


def test_unsound_arithmetic(monkeypatch):
    def fail(*_):
        raise NotProved("arithmetic probes", "they fail")

    monkeypatch.setattr(verdict, "require_sound_arithmetic", fail)
    with pytest.raises(NotProved, match="probes"):
        CIRCLE.theorem()


def test_one_segment_from_a_device_is_recorded():
    theorem = judge(CERTIFICATE, lambda _: [*BOUNDS[:3], sealed(replace(BOUNDS[3], products_on_cpu=False))])
    assert "came from a GPU" in theorem_words(theorem)
    assert "GPU" not in theorem_words(CIRCLE.theorem())


def test_stored_claims_are_checked():
    claims = replace(CIRCLE.theorem().claims, winding=2)
    with pytest.raises(NotProved, match="winding = 1, not 2"):
        judge(replace(CERTIFICATE, claims=claims), CIRCLE.supplier)


FOOT = CIRCLE.foot(1, 4, span=2.0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"segments": CIRCLE.segments[:3], "radii": CIRCLE.radii[:3]}, "there is a gap"),
        ({"radii": (*CIRCLE.radii[:3], replace(CIRCLE.radii[3], r0=-1.0))}, "the radii need"),
        ({"segments": Circle(x=lambda t: {("orbit_u", 0, 0): 1.0}).segments}, "solves the equations"),
        ({"short": (replace(FOOT, joint=4),)}, "no joint of the loop"),
        ({"short": (replace(FOOT, joint=-3),)}, "no joint of the loop"),
        ({"short": (FOOT,), "epsilon": None}, "no long states"),
        ({"short": (replace(FOOT, segments=2 * FOOT.segments, radii=2 * FOOT.radii),)}, "there is a gap"),
    ],
)
def test_the_cheap_checks_come_before_any_bound(change, cause):
    with pytest.raises(NotProved, match=cause):
        judge(replace(CERTIFICATE, **change), lambda _: pytest.fail("the bounds were asked for"))


def test_the_plain_supplier_stops_at_the_first_false_segment(monkeypatch):
    false = iter([bounds_of(CIRCLE.segments[0], y0_tail=np.ones(18))])
    monkeypatch.setattr(verdict, "refuse_hopeless", lambda *_: None)
    monkeypatch.setattr(verdict, "bound_segment", lambda *_: next(false, None) or pytest.fail("it went on"))
    with pytest.raises(NotProved, match=r"^radii polynomial, segment 1"):
        judge(CERTIFICATE)


@pytest.mark.parametrize(
    ("errors", "cause"),
    [({"omega": 2.0}, "period might not be positive"), ({"roll_u": 9, "roll_v": 9}, "constant")],
)
def test_one_segment_must_be_one_of_fronts(errors, cause):
    with pytest.raises(NotProved, match=cause):
        judge_segment(replace(CERTIFICATE, radii=(radii_of(CIRCLE.segments[0], errors),) * 4), 0, plain)
    with pytest.raises(NotProved, match="no curve of fronts"):
        judge_segment(CIRCLE.certificate(FOOT), 4, plain)


@pytest.mark.parametrize(("turns", "name"), [(1, "snaking"), (-2, "snaking"), (0, "isolas")])
def test_the_verdict_and_the_range_with_infinitely_many_states(turns, name):
    circle = Circle(turns, moves={"alpha": 0.1})
    claims = circle.theorem().claims
    assert (claims.verdict, claims.winding, len(claims.localized.curves)) == (name, turns, 2 * abs(turns))
    assert claims.localized.centres_proved == bool(turns)
    # The loop's extremes are ±1, within 1e-7.
    for alpha in ((-1.0, 0.0), (0.0, 1.0))[: 2 * (turns == 1)]:
        wider = replace(claims, localized=replace(claims.localized, alpha=alpha))
        with pytest.raises(NotProved, match="infinitely many"):
            judge(replace(circle.certificate(), claims=wider), circle.supplier)


@pytest.mark.parametrize("steps", [4, 5])
def test_a_foots_folds_go_to_its_own_snake(steps):
    theorem = CIRCLE.theorem(CIRCLE.foot(1, steps, span=2.0))
    folds = {centre: len(own) for centre, own in theorem.claims.localized.curves}
    assert folds == {"maximum": steps == 4, "minimum": steps == 5}
    assert theorem.claims.localized.from_length > theorem.long.from_length
    assert theorem.claims.localized.from_length > theorem.feet[0].from_length


def test_the_curves_start_where_the_later_one_does():
    theorem = CIRCLE.theorem(CIRCLE.foot(1, 2, span=2.0), CIRCLE.foot(1, 3, span=2.0))
    localized, start = theorem.claims.localized, 1.5 * (CIRCLE.phase(np.pi / 2 - 2) + 3 * np.pi) + 2
    assert start < localized.from_length < 1.03 * start
    assert localized.convergence[0] == CIRCLE.theorem().claims.localized.convergence[0]
    assert localized.from_peaks == 4


def test_two_feet_on_one_snake():
    with pytest.raises(NotProved, match="the same snake"):
        CIRCLE.theorem(FOOT, CIRCLE.foot(2, 6))


def test_centres_and_distinctness_are_claimed_only_where_proved():
    assert (
        "(5) At the centre of the long states, u has a local maximum on snake 1 and a local minimum"
        in theorem_words(CIRCLE.theorem())
    )
    assert "share no long state" in theorem_words(CIRCLE.theorem())
    unsure = theorem_words(
        Circle(x=lambda t: {("roll_u", 0, 1): 200.0, ("roll_v", 0, 0): 0.9 + 0.2 * np.cos(t)}).theorem()
    )
    assert "That is numerical too" in unsure
    assert "share no" not in unsure


@pytest.mark.parametrize("turns", [0, 1, -1, 2])
@pytest.mark.parametrize("epsilon", [None, CERTIFICATE.epsilon])
def test_no_text_claims_curves_in_a_plane_or_a_loop_that_is_run_once(turns, epsilon):
    """Mirror images coincide in the plane of the parameter and the length."""
    circle = Circle(turns)
    text = theorem_words(judge(replace(circle.certificate(), epsilon=epsilon), circle.supplier))
    assert not any(word in text for word in ("plane", "interlaced", "intertwined"))
    assert ("folds, counted along the stored loop" in text) == (abs(turns) != 1)
    assert ("cited and not proved" in text) == (epsilon is None)


def test_a_weak_stored_claim_is_not_printed():
    claims = CIRCLE.theorem().claims
    localized = replace(claims.localized, from_peaks=10**6, convergence=(299.0, 1.0, 0.0))
    weak = replace(claims, alpha_min=(-5.0, 5.0), folds=(), localized=localized)
    theorem = judge(replace(CERTIFICATE, claims=weak), CIRCLE.supplier)
    assert theorem.claims == theorem.certificate.claims == claims


def test_the_rounded_figures_are_checked_too(monkeypatch):
    monkeypatch.setattr(Claims, "rounded", lambda proved, *_: proved)
    with pytest.raises(NotProved, match=r"^claims: "):
        CIRCLE.theorem()


def with_flat_state(table, origin, free):
    """The flat state is u = 1 if the origin has moved, and else u = 0."""
    model = Model.read(table)
    x = {(block, 0, 0): 0.5 for block in ("stable_u", "orbit_u")} if free else {}
    circle = Circle(x=lambda t: x, system=replace(model.system, origin=(origin, 0.0)), free_flat=free)
    return circle.theorem(model=model).claims.flat


@pytest.mark.parametrize(("origin", "free"), [(1.0, False), (0.5, True)])
def test_the_flat_state_is_located_unless_it_is_the_models_equilibrium(origin, free):
    unnamed = {"f1": "v", "f2": "u - u^2"}
    named = {"f1": "v", "f2": "(u - 2)*(3 - u)", "equilibrium": ["2", "0"]}
    assert with_flat_state(unnamed, 0.0, False) is with_flat_state(named, 0.0, False) is None
    for (low, high), truth in zip(with_flat_state(unnamed, origin, free), (1, 0), strict=True):
        assert truth - 1e-3 < low < truth < high < truth + 1e-3
    with pytest.raises(NotProved, match="another flat state"):
        with_flat_state(named, origin, free)
