"""The sentences on odd snakes, rungs and stretches say what is proved, and only where it is."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.certificate.conclusions import proved_claims
from snakeproof.rigorous.certificate.ladder_conclusions import ladder_claims
from snakeproof.rigorous.statement.content import loop_statement
from tests.rigorous.statement.printing import theorem_words
from tests.rigorous.theorems.made_up_odd import OddCircle, made_up_ladders

pytestmark = pytest.mark.usefixtures("coarse_extremes")


def with_ladders(**changes):
    theorem, ladders = made_up_ladders()
    ladders = replace(ladders, **changes)
    proved = proved_claims(theorem.loop, theorem.long, theorem.feet, ladder_claims(theorem.long, ladders))
    return replace(theorem, claims=proved.rounded(2), ladders=ladders)


def test_the_odd_snakes_have_their_own_start_and_distance():
    theorem = OddCircle(x=lambda t: {"length": 3 + 2 * np.cos(2 * t)}).odd_theorem()
    statement = loop_statement(theorem)
    odd = theorem.ladders.odd
    assert statement.odd_curves.start != statement.curves.start
    assert odd.from_length < statement.odd_curves.start < 1.03 * odd.from_length
    assert statement.odd_curves.distance > odd.convergence[0]
    assert not statement.odd_curves.distinct
    assert not statement.odd_curves.centres_proved


def test_the_sentences_on_odd_snakes_and_mirror_images():
    theorem = with_ladders()
    words = theorem_words(theorem)
    start = loop_statement(theorem).odd_curves.start
    assert (
        "odd localized states, called long, that form 2 unbounded curves, the odd snakes, which may" in words
    )
    assert f"the negative of each long odd state with h > {start:g} lies on the other one" in words
    assert "ends on odd snake 2, which continues it" in words
    assert "The negative of the curve that ends on odd snake 2 ends on odd snake 1." in words
    assert "The negative of the curve that ends on snake 2 ends on snake 1." in words
    assert "ends on snake 1, which continues it" not in words


def test_nothing_is_said_of_what_is_not_proved():
    unmirrored = OddCircle(x=lambda t: {"alpha": np.cos(t)})
    words = theorem_words(unmirrored.odd_theorem())
    assert "odd snakes" in words
    assert not any(word in words for word in ("mirror", "rung", "stable if", "Gohberg"))
    assert "odd localized" not in theorem_words(unmirrored.theorem())


def test_odd_isolas():
    theorem = OddCircle(turns=0).odd_theorem()
    assert (
        "odd localized states, called long, that form an infinite stack of closed curves, the odd isolas. "
        in theorem_words(theorem)
    )
    assert theorem.claims.localized.ladders.odd_curves == ()
    assert theorem.claims.localized.ladders.odd_from_length > theorem.ladders.odd.from_length


def test_the_rungs_and_the_stretches():
    words = theorem_words(with_ladders())
    assert (
        "It has this rung. alpha at one end on alpha at the other on "
        "[0.09, 0.12] snake 2 [0.69, 0.72] odd snake 1" in words
    )
    assert (
        "at most 30.4. The first end lies on snake 1 and snake 2 in turn, "
        "and the second on odd snake 1 and odd snake 2 in turn." in words
    )
    assert "the first end has alpha in [0.09, 0.12], the second end has alpha in [0.69, 0.72]." in words
    assert "snake 2 [6.999, 7.002] [0.22, 0.59] stable" in words
    assert "with the same even ends" in words
    assert "Gohberg" in words


def test_an_unstable_stretch_and_no_long_rungs():
    _, ladders = made_up_ladders()
    even_part, odd_part = ladders.parts
    unstable = replace(even_part, stretches=(replace(even_part.stretches[0], stable=False),))
    words = theorem_words(with_ladders(parts=(unstable, odd_part), rungs=replace(ladders.rungs, families=())))
    assert "[0.22, 0.59] unstable" in words
    assert "a rung for each" not in words
