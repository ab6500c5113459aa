"""A loop of format 3 is accepted, and is refused once its odd snakes, rungs or stretches are altered."""

from dataclasses import replace

import pytest

from snakeproof.bridge.storage.certificates import write_certificate
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.odd_states import even_modes
from tests.rigorous.certificate.forgery import ABSENT, Forgery, X

NEWER = "says format 2, and holds what only format 3 has"
RUNG = "proof.rungs.0"


@pytest.fixture
def forgery(stored_ladders, tmp_path):
    return Forgery(stored_ladders, tmp_path / "forged.zip")


def assert_is_the_stored_theorem(theorem, stored):
    localized = theorem.as_dict()["localized"]
    assert localized["mirror_images"]
    assert localized["rungs"] == stored["rungs"]
    assert localized["rungs"]["infinitely_many"]
    assert localized["stretches"] == stored["stretches"] != []
    first, second = localized["odd_curves"]
    assert first == second == stored["odd_curves"][0]
    assert [fold["kind"] for fold in first["folds"]] == ["minimum", "maximum"]


@pytest.mark.slow
def test_the_stored_sample_is_accepted(judged, stored_ladders, forgery):
    assert_is_the_stored_theorem(judged(stored_ladders), forgery.get("claims.localized"))


def test_the_stored_sample_passes_every_check_but_the_bounds(ladders_theorem, forgery):
    assert_is_the_stored_theorem(ladders_theorem, forgery.get("claims.localized"))


def test_it_is_written_as_it_was_read(stored_ladders, forgery, tmp_path):
    write_certificate(tmp_path / "again.zip", read_certificate(stored_ladders), {}, None)
    again = Forgery(tmp_path / "again.zip", None)
    assert (again.get("format"), again.get("subject")) == (3, "loop")
    assert (again.get("proof"), again.members) == (forgery.get("proof"), forgery.members)


def test_a_loop_with_nothing_new_is_written_in_format_2(stored_short, tmp_path):
    write_certificate(tmp_path / "again.zip", read_certificate(stored_short), {}, None)
    again = Forgery(tmp_path / "again.zip", None)
    assert (again.get("format"), again.get("proof")) == (2, Forgery(stored_short, None).get("proof"))
    assert "subject" not in again.manifest


def as_format_2(forgery):
    return forgery.set("format", 2).set("subject", ABSENT)


def only_the_claims_in_format_2(forgery):
    return as_format_2(forgery).set("proof.odd", False).set("proof.short", []).set("proof.rungs", [])


def setting(place, value):
    return lambda forgery: forgery.set(place, value)


MALFORMED = {
    "the proofs in format 2": (lambda forgery: as_format_2(forgery).set("claims.localized", None), NEWER),
    "the claims in format 2": (only_the_claims_in_format_2, NEWER),
    "an unknown claim": (
        setting("claims.localized.all_rungs", True),
        "localized must be an object with no other",
    ),
    "an unknown part": (setting("proof.hopf", []), "proof must be an object with no other"),
    "an unknown key of a foot": (setting("proof.short.0.rungs", []), "must be an object with no other"),
    "an unknown key of a rung": (setting("claims.localized.rungs.stable", True), "an object with no other"),
    "an odd maximum": (setting("claims.localized.odd_curves.0.centre", "maximum"), 'must be "zero"'),
    "odd with a negative ε": (setting("proof.short.0.negative_epsilon", True), "no negative ε"),
    "odd as a number": (setting("proof.odd", 1), "odd must be true or false"),
    "fronts for a rung": (setting(f"{RUNG}.kind", "front"), "kind must be one of"),
    "another kind of pair": (setting(f"{RUNG}.kind", "pair of fronts"), "shape"),
    "no first integral": (setting("proof.first_integral", ABSENT), "the key first_integral"),
    "a huge first integral": (
        setting("proof.first_integral", [["1", ["u", "du", "v", "dv"] * 8]]),
        "limit|at most",
    ),
    "many rungs": (setting("proof.rungs", lambda chains: 300 * chains), "rungs must be a list of 0 to 256"),
    "many stretches": (setting("proof.short.0.stretches", lambda arcs: 300 * arcs), "a list of 0 to 256"),
    "a stretch as text": (setting("proof.short.0.stretches.0.first", "0"), "whole numbers"),
    "one end": (setting("claims.localized.rungs.families.0.ends", lambda ends: ends[:1]), "2 to 2 items"),
}


@pytest.mark.parametrize("case", MALFORMED)
def test_a_malformed_or_newer_part_is_refused(forgery, case):
    forge, cause = MALFORMED[case]
    with pytest.raises(InputError, match=cause):
        read_certificate(forge(forgery).save())


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("proof.odd", False, "no odd snakes for them to join"),
        ("proof.short.0.odd", False, "on which snake"),
        ("proof.epsilon", None, "no long states"),
        ("proof.first_integral.0.0", "3/7", "do not conserve the stated first integral"),
        ("proof.short.0.stretches.0.last", 10**6, "must lie on its chain"),
        (f"{RUNG}.epsilon", None, "needs an ε0"),
        (f"{RUNG}.epsilon", 1e-3, "exceeds that of the loop"),
        (f"{RUNG}.segments", lambda segments: segments[:-1], "rungs"),
    ],
)
def test_a_false_part_is_not_proved(forgery, unbounded, coarse_extremes, place, value, cause):
    with pytest.raises(NotProved, match=cause):
        unbounded(read_certificate(forgery.set(place, value).save()))


def test_an_even_mode_of_the_roll_is_not_proved(forgery, unbounded, stored_ladders, coarse_extremes):
    nodes = forgery.array(X)
    nodes[3, even_modes(read_certificate(stored_ladders).segments[0].problem.layout, ROLL)[0]] = 1e-30
    with pytest.raises(NotProved, match="an even index"):
        unbounded(read_certificate(forgery.put(X, nodes).save()))


def test_a_claim_whose_proof_is_taken_out(stored_ladders, unbounded):
    certificate = read_certificate(stored_ladders)
    (part,) = certificate.short
    with pytest.raises(NotProved, match="holds no proof of a rung"):
        unbounded(replace(certificate, rungs=(), short=(replace(part, stretches=()),)))
