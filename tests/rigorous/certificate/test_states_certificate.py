"""Certificates of single states: the stored ones verify, and no forgery of them does."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import snakeproof
from snakeproof.bridge.storage.certificates import write_states_certificate
from snakeproof.rigorous import command
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import judge_states
from snakeproof.rigorous.failure import InputError, NotProved
from tests.rigorous.certificate.forgery import ABSENT, Forgery

FIRST = "states.0"
X = "state-1/x.npy"


@pytest.fixture
def forgery(stored_states, tmp_path):
    return Forgery(stored_states, tmp_path / "forged.zip")


@pytest.fixture
def theorem(judged_states, stored_states):
    return judged_states(stored_states)


def only(forgery, index):
    """Keep one state of the certificate."""
    forgery.put(X, forgery.members[f"state-{index + 1}/x.npy"])
    return forgery.set("states", lambda states: [states[index]])


def test_the_stored_states_are_the_known_ones(theorem):
    """The values come from Fourier collocation."""
    even, odd, asymmetric = theorem.claims
    assert theorem.certificate.alpha == Fraction(67, 100)
    assert [claims.symmetry for claims in theorem.claims] == ["even", "odd", "asymmetric"]
    assert [claims.unstable for claims in theorem.claims] == [0, 2, 1]
    assert even.value[0] < 1.3039449277 < even.value[1]
    assert (odd.value, asymmetric.speed) == ((0, 0), None)


def test_the_stored_drifting_state_moves(judged_states, stored_drifting):
    (claims,) = judged_states(stored_drifting).claims
    low, high = claims.speed
    assert low * high > 0
    assert claims.unstable == 1


def test_the_verifier_alone_inverts_well_enough_for_heavy_weights(stored_heavy_weights):
    (checked,) = judge_states(read_any_certificate(stored_heavy_weights)).checked
    assert checked.count.unstable == 0


def test_a_certificate_is_written_as_it_is_read(stored_states, forgery):
    stored_manifest = forgery.manifest
    write_states_certificate(forgery.path, read_any_certificate(stored_states), stored_manifest["machine"])
    written = Forgery(forgery.path, None)
    assert written.manifest == stored_manifest
    assert written.members == forgery.members


def test_both_verifiers_give_the_same_claims(forgery, theorem, capfd):
    path = only(forgery, 0).save()
    assert command.main([str(path), "--json"]) == 0
    alone = json.loads(capfd.readouterr().out)
    proof = snakeproof.verify(path, backend="numpy")
    assert (proof.proved, alone["verdict"], alone["at"]) == (True, "states", "0.67")
    assert repr(proof) == "<Proof: Swift-Hohenberg 3-5, 1 localized state>"
    (state,) = alone.pop("states")
    assert state == theorem.claims[0].as_dict() | {"stability_note": None}
    assert state.items() <= proof.single_states[0].as_dict().items()
    assert alone.items() <= proof.as_dict().items()


def test_both_verifiers_refuse_a_forgery(forgery, capfd):
    path = forgery.set("at", "68/100").save()
    assert command.main([str(path), "--json"]) == 1
    alone = json.loads(capfd.readouterr().out)
    proof = snakeproof.verify(path, backend="numpy")
    assert (alone["verdict"], alone["states"], proof.proved) == ("not proved", [], False)
    assert alone.items() <= proof.as_dict().items()
    assert "state 1" in proof.reason
    assert "no such states" in str(proof)
    assert "of x and t" in str(proof)


def test_what_needs_a_loop_refuses_states(stored_states):
    with pytest.raises(InputError, match="certificate of single states, and holds no loop"):
        read_certificate(stored_states)


UNREADABLE = {
    "format 2": ("format", 2, "holds what only format 3 has"),
    "another subject": ("subject", "rungs", "upgrade snakeproof"),
    "a loop beside the states": ("proof", {}, "no other keys than"),
    "a key of a state": (f"{FIRST}.rung", 1, "no other keys than"),
    "an unknown claim": (f"{FIRST}.claims.nonlinearly_stable", True, "no other keys than"),
    "no claim on the speed": (f"{FIRST}.claims.speed", ABSENT, "with the key speed"),
    "true for a count": (f"{FIRST}.claims.unstable", True, "unstable must be a whole number"),
    "a float for the value": ("at", 0.67, "manifest.at must be text"),
    "an exponent": ("at", "1e999999999", "manifest.at must be text"),
    "a zero denominator": ("at", "1/0", "manifest.at must be text"),
    "a long value": ("at", "1/" + "7" * 401, "at most 400 digits"),
    "no states": ("states", [], "a list of 1 to 2000"),
    "a front": (f"{FIRST}.existence.kind", "front", "kind must be one of"),
    "too many modes": (f"{FIRST}.existence.truncation.orbit", 10**6, "from 1 to 3000"),
    "another truncation": (f"{FIRST}.existence.truncation.orbit", 7, "must hold float64 of shape"),
    "a huge count": (f"{FIRST}.stability.low_modes", 10**6, "states[0].stability: "),
    "an integral of an even state": (f"{FIRST}.existence.first_integral", [], "only a standing state"),
}


@pytest.mark.parametrize("case", UNREADABLE)
def test_the_reader_refuses(forgery, case):
    place, value, cause = UNREADABLE[case]
    with pytest.raises(InputError, match=re.escape(cause)):
        read_any_certificate(forgery.set(place, value).save())


def test_a_stored_claim_is_checked_and_is_not_printed(forgery, theorem):
    def judged():
        return judge_states(read_any_certificate(forgery.save()), lambda _: theorem.checked)

    forgery.set(f"{FIRST}.claims.value", [0, 2])
    assert judged().claims == theorem.claims
    forgery.set("states.1.claims.unstable", 0)
    with pytest.raises(NotProved, match="claims, state 2: its count is 2, not 0"):
        judged()


def test_a_proof_of_something_else_is_not_taken(theorem):
    certificate = theorem.certificate
    first, *others = certificate.states
    other_model = replace(certificate.model, equations=("-" + certificate.model.equations[0],))
    moved = replace(first.segment, nodes=2 * first.segment.nodes)
    unlike = replace(first.segment, problem=replace(first.segment.problem, alpha=Fraction(1)))
    for forged in [
        replace(certificate, alpha=Fraction(2, 3)),
        replace(certificate, model=other_model),
        replace(certificate, states=(replace(first, segment=moved), *others)),
        replace(certificate, states=(replace(first, segment=unlike), *others)),
        replace(certificate, states=(replace(first, radii=replace(first.radii, r0=1e-300)), *others)),
    ]:
        with pytest.raises(NotProved, match="state 1: the proof is that of another"):
            judge_states(forged, lambda _: theorem.checked)


def test_the_count_of_another_state_is_not_taken(theorem):
    stable, unstable, last = theorem.checked
    states = tuple(replace(stored, claims=None) for stored in theorem.certificate.states)
    exchanged = [stable, replace(unstable, stability=stable.stability), last]
    with pytest.raises(NotProved, match="state 2: the count is that of another state"):
        judge_states(replace(theorem.certificate, states=states), lambda _: exchanged)


def test_a_state_is_not_counted_twice_and_none_is_no_theorem(theorem):
    certificate = theorem.certificate
    with pytest.raises(NotProved, match="state 4: it may be the same as an earlier state"):
        judge_states(replace(certificate, states=2 * certificate.states), lambda _: 2 * theorem.checked)
    with pytest.raises(NotProved, match="there is no state"):
        judge_states(replace(certificate, states=()))


def test_a_damaged_last_state_is_found_before_any_work(forgery):
    forgery.put("state-3/x.npy", np.nan * forgery.array("state-3/x.npy"))
    with pytest.raises(NotProved, match="state 3: x̄, η or ν holds NaN"):
        judge_states(read_any_certificate(forgery.save()), lambda _: pytest.fail("the work began"))


def test_the_same_steady_equations_with_time_reversed_get_no_count(forgery):
    only(forgery, 0).set("problem.equations.0", lambda equation: f"-{equation}")
    with pytest.raises(NotProved, match="stability, state 1"):
        judge_states(read_any_certificate(forgery.save()))


def test_a_drifting_state_is_tied_to_its_time_derivative(stored_drifting, tmp_path):
    forgery = Forgery(stored_drifting, tmp_path / "forged.zip")
    forgery.set("problem.equations.0", lambda equation: f"2*{equation}")
    with pytest.raises(NotProved, match="radii polynomial, state 1"):
        judge_states(read_any_certificate(forgery.save()))


def test_an_even_state_does_not_pass_for_an_odd_one(forgery):
    only(forgery, 0).set(f"{FIRST}.existence.kind", "odd state").set(f"{FIRST}.claims.symmetry", "odd")
    with pytest.raises(NotProved, match="radii polynomial, state 1"):
        judge_states(read_any_certificate(forgery.save()))


def test_the_reason_for_no_count_quotes_nothing_of_the_certificate(forgery):
    only(forgery, 0).set(f"{FIRST}.stability", None)
    forgery.set(f"{FIRST}.claims.unstable", None).set(f"{FIRST}.claims.gap", None)
    forgery.set("problem.constants", {"it_is_proved_stable": "u_t"})
    forgery.set("problem.equations.0", lambda equation: f"{equation} + it_is_proved_stable")
    (state,) = judge_states(read_any_certificate(forgery.save())).as_dict()["states"]
    assert state["stability_note"].startswith("the time derivatives cannot be read")
    assert "proved" not in state["stability_note"]


def test_a_state_without_a_count_still_verifies(forgery):
    only(forgery, 0).set(f"{FIRST}.stability", None)
    forgery.set(f"{FIRST}.claims.unstable", None).set(f"{FIRST}.claims.gap", None)
    (state,) = judge_states(read_any_certificate(forgery.save())).as_dict()["states"]
    assert (state["unstable"], state["stability_note"]) == (None, "the certificate holds no count for it")
