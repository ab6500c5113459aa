"""`verify` accepts the stored certificate, and refuses it once anything that it rests on is altered."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from snakeproof.cli.program import main
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge, judge_segment
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import BLOCKS
from snakeproof.rigorous.statement.content import loop_statement
from snakeproof.rigorous.unproved.work import work
from tests.known import assert_proves
from tests.rigorous.certificate.forgery import ETA, FIRST, Forgery, X
from tests.rigorous.statement.printing import theorem_words
from tests.rigorous.theorems.known import SNAKE_FOLDS


@pytest.fixture(scope="module")
def again(bounded):
    """Judges a certificate that has the segments of `source`, with their bounds."""
    return lambda path, source: judge(read_certificate(path), lambda _: bounded(source)[1])


def test_format_1_is_accepted(judged, stored_certificate):
    result = judged(stored_certificate).as_dict()
    assert_proves(result, "sh-snaking")
    assert (result["products_on"], len(result["segments"]), result["localized"]) == ("cpu", 7, None)


def test_format_2_is_accepted(verified, stored_format_2):
    assert_proves(verified.as_dict(), "sh-snaking")
    nothing_more = {
        "odd_curves": [],
        "odd_from_length": None,
        "mirror_images": False,
        "rungs": None,
        "stretches": [],
    }
    assert verified.localized == Forgery(stored_format_2, None).get("claims.localized") | nothing_more
    assert verified.localized["from_peaks"] <= 11


OLDER = {"sh-isolas": "stored_isolas", "brusselator": "stored_sheared"}


@pytest.mark.slow
@pytest.mark.parametrize("name", OLDER)
def test_format_1_with_a_doubled_period_or_a_shear(request, judged, name):
    assert_proves(judged(request.getfixturevalue(OLDER[name])).as_dict(), name)


@pytest.mark.parametrize("name", OLDER)
def test_one_segment_with_a_doubled_period_or_a_shear(request, name):
    certificate = read_certificate(request.getfixturevalue(OLDER[name]))
    tube = judge_segment(certificate, int(np.argmin([work(one) for one in certificate.segments])))
    problem = tube.segment.problem
    assert problem.layout.orientable == bool(problem.system.shear) == (name == "brusselator")
    assert tube.z2 * tube.radii.r0**2 - (1 - tube.z) * tube.radii.r0 + tube.y0 < 0


def refusal(forgery, capsys):
    status = main(["verify", str(forgery.save()), "--backend", "numpy", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (status, result["verdict"]) == (1, "not proved")
    assert "error" not in result
    assert (result["winding"], result["alpha_min"], result["segments"]) == (None, None, [])
    return result["reason"]


NO_ROOT, PARAMETERS = "radii polynomial, segment 1", "proof parameters, segment 1"


@pytest.mark.parametrize(
    ("place", "value", "stage"),
    [
        ("problem.f2", lambda f: f.replace("2*u^2", "2.000001*u^2"), NO_ROOT),
        ("problem.f1", "v + u^2/10^5", NO_ROOT),
        ("proof.shear", 0.001, NO_ROOT),
        ("proof.sigma0", -0.9501, NO_ROOT),
        ("proof.stable_level", 0.974, NO_ROOT),
        ("proof.stable_scale", lambda scale: 1.001 * scale, NO_ROOT),
        ("proof.bundle_scale.0.0.0", lambda entry: 1.001 * entry, NO_ROOT),
        (f"{FIRST}.r0", 1e-9, NO_ROOT),
        (f"{FIRST}.r_star", 0.01, NO_ROOT),
        (f"{FIRST}.mu.alpha", 1e9, NO_ROOT),
        (f"{FIRST}.nu.orbit", 1.5, NO_ROOT),
        (f"{FIRST}.nu.roll_fourier", 1e300, "segment 1"),
        (f"{FIRST}.inverse_degree", 0, NO_ROOT),
        (f"{FIRST}.cut_degree", 0, NO_ROOT),
        (f"{FIRST}.truncation.roll", lambda widths: [widths[0], *widths[:0:-1]], PARAMETERS),
        (
            f"{FIRST}.truncation.roll",
            lambda widths: [widths[0], widths[2], widths[1], *widths[3:]],
            "segment 1",
        ),
        ("proof.sigma0", 0, PARAMETERS),
        ("proof.sigma0", -3, PARAMETERS),
        ("proof.stable_scale", 0, PARAMETERS),
        (f"{FIRST}.r0", -1e-7, PARAMETERS),
        (f"{FIRST}.r_star", 1e-9, PARAMETERS),
        (f"{FIRST}.mu.omega", 0, PARAMETERS),
        (f"{FIRST}.mu.omega", -1, PARAMETERS),
        (f"{FIRST}.nu.orbit", 0.99, PARAMETERS),
        (f"{FIRST}.nu.roll_fourier", 1, PARAMETERS),
        (f"{FIRST}.nu.stable_taylor", 0.9, PARAMETERS),
    ],
)
def test_an_altered_equation_or_proof_parameter_is_refused(forgery, capsys, place, value, stage):
    assert stage in refusal(forgery.set(place, value), capsys).partition(":")[0]


def test_an_altered_equilibrium_is_refused(forgery, capsys):
    assert main(["verify", str(forgery.set("problem.equilibrium", ["1", "0"]).save())]) == 2
    assert "(1, 0) is no equilibrium" in capsys.readouterr().err

    # A tiny term makes u = 10^12 an equilibrium too. About u = 0 the first segment still holds.
    forgery.set("problem.f2", lambda f: f"{f} - (u/10^12)^4*({f.replace('u', '(10^12)').replace('v', '0')})")
    assert judge_segment(read_certificate(forgery.set("problem.equilibrium", ["0", "0"]).save()), 0).z < 1
    assert refusal(forgery.set("problem.equilibrium", ["10^12", "0"]), capsys).startswith(NO_ROOT)


@pytest.mark.parametrize(
    ("name", "node", "column", "change", "stage"),
    [
        (X, 0, 0, 1e-6, "joints, segment 7"),
        (X, 1, 0, 1e-6, NO_ROOT),
        (X, 9, 300, 1e-6, NO_ROOT),
        (X, 3, 20, 1e300, "segment 1"),
        (ETA, 5, 0, 1e3, "segment 1"),
        (X, 4, 100, np.nan, PARAMETERS),
        (X, 4, 100, -np.inf, PARAMETERS),
        (ETA, 0, 0, np.nan, PARAMETERS),
        ("segment-7/x.npy", -1, -1, np.nan, "proof parameters, segment 7"),
    ],
)
def test_an_altered_array_is_refused(forgery, capsys, name, node, column, change, stage):
    array = forgery.array(name)
    array[node, column] += change
    assert stage in refusal(forgery.put(name, array), capsys).partition(":")[0]


def test_tiny_weights_cannot_hide_an_error(forgery, capsys):
    for entry in forgery.set("problem.f1", "1.01*v").get("proof.segments"):
        entry["mu"] = dict.fromkeys(BLOCKS, 5e-324)
    assert "segment 1" in refusal(forgery, capsys)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("verdict", "isolas", "verdict = 'snaking', not 'isolas'"),
        ("verdict", "not proved", "verdict"),
        ("winding", -1, "winding = 1, not -1"),
        ("winding", 0, "winding"),
        ("orientable", False, "orientable = True, not False"),
        ("alpha_min.0", 0.33101355, "alpha_min"),
        ("alpha_min.1", 0.33101345, "alpha_min"),
        ("alpha_max.0", 0.49333325, "alpha_max"),
        ("alpha_max.1", 0.4933332, "alpha_max"),
        ("alpha_max", [1, 0], "alpha_max"),
        ("folds.0.kind", "minimum", "no further 'minimum'"),
        ("folds.1.alpha", [0.4, 0.41], "no further 'minimum'"),
        ("folds", lambda folds: 2 * folds, "no further 'maximum'"),
    ],
)
def test_an_altered_claim_is_refused(forgery, again, stored_certificate, place, value, cause):
    with pytest.raises(NotProved, match=f"^claims: .*{cause}"):
        again(forgery.set(f"claims.{place}", value).save(), stored_certificate)


def test_an_altered_claim_is_refused_end_to_end(forgery, capsys):
    forgery.set("claims.verdict", "isolas").set("claims.winding", 0)
    assert refusal(forgery, capsys).startswith("claims: the loop proves verdict = 'snaking'")


def test_records_are_not_read(forgery, stored_certificate):
    for place in ("claims.segments", "claims.backend", "claims.products_on", "claims.seconds", "machine"):
        forgery.set(place, "anything")
    altered, stored = read_certificate(forgery.save()), read_certificate(stored_certificate)
    assert replace(altered, segments=()) == replace(stored, segments=())


def test_the_short_states_are_accepted(judged, stored_short):
    theorem = judged(stored_short)
    assert sorted(foot.snake for foot in theorem.feet) == [0, 1]
    ((kind, (low, high)),) = dict(theorem.claims.localized.curves)["maximum"]
    assert kind == "maximum"
    assert low < SNAKE_FOLDS["maximum"][-1] < high


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("claims.localized.alpha.0", 0.3310135, "infinitely many states are proved only within"),
        ("claims.localized.alpha.1", 0.49333324, "infinitely many states are proved only within"),
        ("claims.localized.alpha", [0.9, 0.4], "is empty"),
        ("claims.localized.from_length", lambda length: 0.95 * length, "start at the half-length"),
        ("claims.localized.curves", lambda curves: curves[::-1], "the snakes have the centres"),
        ("claims.localized.curves", lambda curves: 2 * curves, "the snakes have the centres"),
        ("claims.localized.curves.0.folds", lambda folds: 2 * folds, "snake proves no further"),
        ("claims.localized.curves.0.folds.0.alpha", [0.4933327, 0.4933329], "snake proves no further"),
        ("claims.localized.convergence.from_length", lambda length: 0.95 * length, "convergence"),
        ("claims.localized.convergence.distance", lambda distance: distance / 2, "convergence"),
        ("claims.localized.convergence.rate", lambda rate: 1.02 * rate, "convergence"),
        ("claims.flat", [[-1, 1], [-1, 1]], "where the flat state is"),
        ("proof.epsilon", lambda size: 4 * size, "long states"),
        ("proof.epsilon", 0.1, "Z2 was not bounded out to ε0"),
        ("proof.epsilon", lambda size: -size, "long states"),
        ("proof.epsilon", lambda size: size / 10, "at their end .ε. may exceed ε0"),
        ("proof.epsilon", None, "no long states for them to join"),
        ("proof.short.0.joint", lambda joint: joint + 1, "plane of a joint"),
        ("proof.short.0.joint", 8, "no joint of the loop"),
        ("proof.short.0.negative_epsilon", True, "only if the period is doubled"),
    ],
)
def test_more_than_is_proved_of_the_states(forgery_2, again, stored_short, place, value, cause):
    with pytest.raises(NotProved, match=cause):
        again(forgery_2.set(place, value).save(), stored_short)


@pytest.mark.parametrize("peaks", [0, 10**6])
def test_the_stored_count_of_peaks_decides_nothing(forgery_2, again, stored_short, peaks):
    theorem = again(forgery_2.set("claims.localized.from_peaks", peaks).save(), stored_short)
    assert theorem.claims.localized.from_peaks == 7


def test_the_printed_distance_of_the_folds_is_the_verifiers_own(again, stored_format_2, tmp_path):
    """These stored claims are true, and weak. Read as a bound on the first fold, they would be false."""
    forgery = Forgery(stored_format_2, tmp_path / "forged.zip").set("proof.epsilon", 1e-100)
    forgery.set("claims.localized.from_length", 299.0)
    forgery.set("claims.localized.convergence", {"from_length": 299.0, "distance": 4e-103, "rate": 0.0})
    theorem = again(forgery.save(), stored_format_2)
    curves = loop_statement(theorem).curves
    assert curves.rate > 0.8
    # The first fold of one snake is 3.4 times as far from the loop's as the stored distance.
    assert curves.fold_distance > 3.4 * 4e-103
    assert "4e-103*" not in theorem_words(theorem)


def test_equations_with_a_function_and_a_free_flat_state_are_accepted(judged, stored_with_function):
    """The flat state solves (r − 1)u + 2u sin u − u³ + 1/100 = 0."""
    claims = judged(stored_with_function).claims
    assert claims == read_certificate(stored_with_function).claims
    for r in (claims.alpha_min[1], claims.alpha_max[0]):
        flat = brentq(lambda u, r=r: (r - 1) * u + 2 * u * np.sin(u) - u**3 + 0.01, 0, 0.1)
        assert claims.flat[0][0] < flat < claims.flat[0][1]
    assert (claims.verdict, claims.localized.distinct) == ("snaking", True)


def test_claims_whose_proof_is_taken_out(forgery_2, again, stored_format_2):
    with pytest.raises(NotProved, match=r"^claims: the snake proves no further"):
        again(forgery_2.set("proof.short", []).save(), stored_format_2)
    with pytest.raises(NotProved, match="holds no proof of localized states"):
        again(forgery_2.set("proof.epsilon", None).save(), stored_format_2)
    assert again(forgery_2.set("claims.localized", None).save(), stored_format_2).long is None
