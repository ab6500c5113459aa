"""A proved loop as data: enclosures along it, and the places of its folds."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.claims import Claims, named, outward
from snakeproof.rigorous.certificate.statement import aligned, interval
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.layout import SCALARS
from snakeproof.rigorous.theorems.loop_samples import fold_places, samples
from snakeproof.runtime.sources import Location

MOST_STEPS = 10_000
_ROLL = ("phase", "period", "multiplier")
_PLACE_STEP = Fraction(1, 10**5)
"""The enclosure of a fold's place is a few hundred times as wide."""
_FINE = 4096
"""Points a segment among which a fold's numerical place is picked."""


def column_name(parameter: str, others: Collection[str]) -> str:
    """The parameter's own name, unless another column has it."""
    return "parameter" if parameter in others else parameter


def both_ends(*names: str) -> list[str]:
    return [f"{name}_{end}" for name in names for end in ("lower", "upper")]


def own_claims(theorem: Theorem, digits: int | None = None) -> Claims:
    """What the loop itself proves, however loosely its certificate states that."""
    loop, verdict = theorem.loop, theorem.claims.verdict
    claims = Claims(verdict, loop.winding, loop.orientable, loop.alpha_min, loop.alpha_max, named(loop.folds))
    return claims.rounded(digits)


@dataclass(frozen=True, eq=False)
class Loop:
    """Get one from `Proof.loop`. Row k of each enclosure is [lower, upper], at the place k/steps."""

    parameter: str
    """The name of what `alpha` holds."""
    at: Array
    alpha: Array
    phase: Array
    """The angle on the roll at which the front leaves it, continued along the loop."""
    period: Array
    multiplier: Array
    """The roll's unstable Floquet multiplier."""
    folds: list[dict[str, Any]]
    """Each has its kind, the enclosures alpha and place, and the numerical place `at`."""
    caveats: list[str]

    def as_dict(self) -> dict[str, Any]:
        """What `loop --json` prints, without the files."""
        arrays = {key: getattr(self, key).tolist() for key in ("at", "alpha", *_ROLL)}
        return {"parameter": self.parameter, **arrays, "folds": self.folds, "caveats": self.caveats}

    def save(self, folder: Location) -> list[Path]:
        """Write loop-data.csv and loop-folds.csv into `folder`, and return their paths."""
        require_folder(folder := Path(folder))
        name = column_name(self.parameter, ("T", *_ROLL))
        rows = np.column_stack([self.at, self.alpha, self.phase, self.period, self.multiplier]).tolist()
        folds = [[fold["kind"], fold["at"], *fold["place"], *fold["alpha"]] for fold in self.folds]
        return [
            write_csv(folder / "loop-data.csv", [["T", *both_ends(name, *_ROLL)], *rows]),
            write_csv(folder / "loop-folds.csv", [["kind", "T", *both_ends("T", name)], *folds]),
        ]

    def __str__(self) -> str:
        rows = [
            [fold["kind"], interval(fold["alpha"]), interval(fold["place"]), str(fold["at"])]
            for fold in self.folds
        ]
        heading = (
            f"Enclosures of {self.parameter}, the phase, the period and the multiplier at {len(self.at)} "
            "places T of the loop. Its folds:"
        )
        table = aligned([["fold", self.parameter, "T", "T, numerically"], *rows])
        return "\n\n".join([heading, table, *self.caveats])


def require_steps(steps: int) -> None:
    if type(steps) is not int or not 1 <= steps <= MOST_STEPS:
        raise InputError(f"the number of steps must be a whole number from 1 to {MOST_STEPS}")


def _ends(values: Ball) -> Array:
    """One step further out, so that they hold as printed decimals too."""
    return np.asarray(np.nextafter(np.stack([values.lower(), values.upper()], axis=1), [-np.inf, np.inf]))


def _folds(theorem: Theorem) -> list[dict[str, Any]]:
    places, values = StoredLoop(theorem.certificate.segments).scalars(_FINE)
    alpha, ends, folds = values[SCALARS.index("alpha")], fold_places(theorem.loop), []
    for (kind, value), low, high in zip(
        own_claims(theorem).folds, ends.lower()[:, 0].tolist(), ends.upper()[:, 1].tolist(), strict=True
    ):
        low, high = outward((low, high), _PLACE_STEP)
        height = np.where((places - low) % 1 <= high - low, alpha if kind == "maximum" else -alpha, -np.inf)
        at = round(float(places[height.argmax()]), 5)
        folds.append({"kind": kind, "alpha": list(value), "place": [low, high], "at": at})
    return folds


@np.errstate(all="ignore")
def loop_of(theorem: Theorem, steps: int, caveats: list[str]) -> Loop:
    require_steps(steps)
    values = samples(theorem.loop, [Fraction(k, steps) for k in range(steps + 1)])
    alpha, phase, period, multiplier = (_ends(values[key]) for key in ("alpha", *_ROLL))
    name, at = theorem.certificate.model.names[2], np.arange(steps + 1) / steps
    return Loop(name, at, alpha, phase, period, multiplier, _folds(theorem), caveats)
