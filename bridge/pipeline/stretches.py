"""Finding and proving the stable and the unstable stretches of a snake's short states."""

from __future__ import annotations

import numpy as np

from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.rigorous.arithmetic.rounding import Mask
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability.count import NoCount
from snakeproof.rigorous.stability.self_adjoint import self_adjoint_coefficient
from snakeproof.rigorous.theorems.loop import along_pieces
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.theorems.stretches import StretchChoices, clearances, proved_stretch, state_at

_CLEARANCE = 1.5
"""A stretch keeps this margin, since a verifier has another A(s), and so slightly other bounds."""
_SHORTEST = 0.03
"""A run is not worth a count if it spans less than this share of the chain's range of the parameter."""
_ANCHORS = (0.5, 0.25, 0.75)
"""The states that are tried for a stretch's count lie at these shares of its range of the parameter."""


def why_no_stretches(model: Model) -> str | None:
    """Return why this model can have no proved stretches, or None if it is of their form."""
    try:
        self_adjoint_coefficient(model)
    except NotProved as failure:
        return failure.cause
    return None


def _runs(is_clear: Mask) -> list[tuple[int, int]]:
    """Return the first and the last index of each longest run of true entries."""
    edges = np.flatnonzero(np.diff(is_clear, prepend=False, append=False)).tolist()
    return [(start, stop - 1) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _proved_run(model: Model, foot: Foot, first: int, last: int, engine: Engine) -> StretchChoices:
    """Return choices that prove the run of pieces, or raise NotProved with the reason of the last attempt."""
    alphas = along_pieces(foot.tubes)["alpha"].mid[first : last + 1]
    reason = ""
    for share in _ANCHORS:
        anchor = first + int(np.abs(alphas - (alphas[0] + share * (alphas[-1] - alphas[0]))).argmin())
        counted = count_state(state_at(model, foot, anchor), engine)
        if isinstance(counted.result, NoCount):
            reason = counted.result.reason
            continue
        assert counted.choices is not None
        choices = StretchChoices(first, last, anchor, counted.choices)
        proved_stretch(model, foot, choices)
        return choices
    raise NotProved("stretches", reason)


@np.errstate(all="ignore")
def stretches_of(model: Model, foot: Foot, engine: Engine) -> tuple[list[StretchChoices], list[str]]:
    """Return the choices of each proved stretch between two folds, and a sentence on each that fails.

    A model that can have no stretches gets neither: `why_no_stretches` gives its reason.
    """
    if why_no_stretches(model) is not None:
        return [], []
    alphas = along_pieces(foot.tubes)["alpha"].mid
    proved = []
    sentences = []
    for first, last in _runs(clearances(foot.tubes) > _CLEARANCE):
        if abs(alphas[last] - alphas[first]) < _SHORTEST * np.ptp(alphas):
            continue
        try:
            proved.append(_proved_run(model, foot, first, last, engine))
        except NotProved as failure:
            span = f"{model.printed_names[2]} = {alphas[first]:.6g} to {alphas[last]:.6g}"
            sentences.append(f"The stability of the short states from {span} is not proved: {failure.cause}.")
    return proved, sentences
