"""`fronts`: what the search finds at the starting value of the parameter. Nothing here is proved."""

from __future__ import annotations

from typing import Any

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.front import Front, roll_multiplier
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.selection import MOST_LISTED, listed_fronts
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.first_fronts import Counter, flat_state, search_start
from snakeproof.rigorous.certificate.statement import aligned
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ROLL, STABLE
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Source, load


def _description(front: Front, roll: Roll) -> dict[str, Any]:
    angles = np.linspace(0, 2 * np.pi, 2049)
    u = front.on_manifold(ROLL, angles, 0 * angles)[0]
    return {
        "alpha": front["alpha"],
        "period": front.period,
        "amplitude": float(np.ptp(u)) / 2,
        "multiplier": roll_multiplier(front["floquet"], front.layout.orientable),
        "bundle": "orientable" if front.layout.orientable else "non-orientable",
        "direct": roll.shot.direct,
        "angle": float(np.angle(front.phase(STABLE)) % (2 * np.pi)),
    }


@one_at_a_time
@np.errstate(all="ignore")
def fronts(problem: Source, *, progress: bool = False) -> list[dict[str, Any]]:
    """The simplest distinct fronts at the problem's starting value, in floating point.

    The list is empty if there is none. Each has the keys:

    - front: its row, which `front` in [start] takes;
    - parameter and alpha: the parameter's name and its value;
    - flat: the flat state;
    - period, amplitude (half the range of the first variable), multiplier and bundle, of the roll;
    - direct: whether it grows to the roll with no pulse before;
    - angle: where it meets a small circle around the flat state. No two fronts share one.
    """
    loaded, rows = load(problem), list[dict[str, Any]]()
    with reporting(progress) as reporter:
        reporter.note(f"{loaded.model.name}, read as\n{loaded.model}")
        try:
            here, failure = search_start(loaded, reporter)
        except NotProved as error:
            reporter.note(str(error))
            return []
        shared = {"parameter": loaded.model.names[2], "flat": flat_state(loaded, here).tolist()}
        reporter.status("solving for the fronts")
        counter, total = Counter(reporter), min(len(here.rolls), MOST_LISTED)
        for front, roll in listed_fronts(here):
            rows.append({"front": len(rows) + 1} | _description(front, roll) | shared)
            counter("solving for the fronts", len(rows), total)
        if failure and not rows:
            reporter.note(str(failure))
    return rows


def as_text(listed: list[dict[str, Any]]) -> str:
    if not listed:
        return "No front was found. Try another value of the parameter in [start], or a range [low, high]."
    keys = ("period", "amplitude", "multiplier")
    rows = [
        [
            str(one["front"]),
            *(f"{one[key]:.6g}" for key in keys),
            one["bundle"],
            "direct" if one["direct"] else "after a pulse",
            f"{one['angle']:.6f}",
        ]
        for one in listed
    ]
    where = f"{listed[0]['parameter']} = {shown(listed[0]['alpha'], 1.0, 8)}"
    return (
        f"Fronts at {where}, the simplest first (numerical, unproved):\n\n"
        f"{aligned([['front', *keys, 'bundle', 'approach', 'angle'], *rows])}\n\n"
        "Pick one in [start]: by its row, as front = 1, or by period or bundle."
    )
