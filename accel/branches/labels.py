"""Names for the branches of even states, from what their first variable does at the centre."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.maxwell import mid_snake
from snakeproof.accel.branches.track import Track
from snakeproof.rigorous.unproved.approx_peaks import count_peaks, summit_of


def label_by_centre(state: Solution) -> str:
    if state.grid.symmetry == "odd":
        return "odd"
    return f"even, {'maximum' if state.values[0, 0] > state.values[1, 0] else 'minimum'} at the centre"


def _label_by_peaks(state: Solution) -> str:
    deviation = state.deviation[:, 0]
    summit = summit_of(deviation)
    counts = "1, 3, 5" if count_peaks(deviation, summit) % 2 else "2, 4, 6"
    return f"even, with {counts}, … {'peaks' if summit > 0 else 'dips'}"


def named_by_long_states(tracks: Sequence[Track]) -> list[Track]:
    """Return the tracks, with each even snake named by the centre of its long states.

    A shallow dent between two peaks may give both snakes one kind of centre. Then their peaks name them.
    """
    long_states = {
        track: mid_snake(track) for track in tracks if track.kind == "even" and track.snaking == "homoclinic"
    }
    labels = {track: label_by_centre(state) for track, state in long_states.items()}
    if len(set(labels.values())) < len(labels):
        labels = {track: _label_by_peaks(state) for track, state in long_states.items()}
    return [replace(track, label=labels.get(track, track.label)) for track in tracks]
