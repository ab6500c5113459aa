"""The sentences of `left_out`: what `prove` was asked for, and has not proved."""

from __future__ import annotations

from snakeproof.bridge.pipeline.extent import Extent
from snakeproof.bridge.pipeline.rungs import why_no_rungs
from snakeproof.rigorous.certificate.verdict import Theorem


def _missing_short_states(theorem: Theorem) -> list[str]:
    localized = theorem.claims.localized
    if localized is None:
        return ["No short state is proved, since the long states that they would join are not."]
    if not localized.curves:
        return ["No short state is proved: the shorter isolas are not connected to the long ones."]
    even = [
        f"Snake {number}, with a {centre} at the centre, is proved through none of its short folds."
        for number, (centre, folds) in enumerate(localized.curves, start=1)
        if not folds
    ]
    odd = [
        f"Odd snake {number} is proved through none of its short folds."
        for number, folds in enumerate(localized.ladders.odd_curves, start=1)
        if not folds
    ]
    return even + odd


def _missing_rungs(theorem: Theorem) -> list[str]:
    localized = theorem.claims.localized
    if localized is None or theorem.long is None:
        return ["No rung is proved, since the snakes on which it would end are not."]
    rungs = localized.ladders.rungs
    if rungs is None:
        return [why_no_rungs(theorem.long) or "No rung is proved: none could be traced, bounded and joined."]
    sentences = []
    if not rungs.infinitely_many:
        sentences.append("The long rungs are not proved, but only those that are listed.")
    if not rungs.listed:
        sentences.append("No short rung is proved, but only the long ones.")
    return sentences


def shortfalls(theorem: Theorem, extent: Extent) -> list[str]:
    """Return a sentence on each part that this extent asks for and the theorem lacks."""
    sentences = []
    if extent >= Extent.WHOLE:
        sentences += _missing_short_states(theorem)
    if extent >= Extent.LADDERS:
        sentences += _missing_rungs(theorem)
    return sentences
