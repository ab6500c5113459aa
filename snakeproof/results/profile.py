"""One front of a proved loop, as arrays and as CSV."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev

from snakeproof.accel.curves.stored_loop import StoredLoop, span
from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.results.state import Value, exact_value
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.statement import rounded_up
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.theorems.loop_samples import Crossing
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error
from snakeproof.runtime.sources import Location

COLUMNS = ("x", "u", "du", "v", "dv")
_ROWS_A_PERIOD = 100
_SAME_PLACE = 1e-9
"""A root at a joint is found in both segments, each time with a rounding error."""
_BRACKET = 2.0
"""A value is bracketed where the stored parameter differs from it by so many times its error."""


@dataclass(frozen=True, eq=False)
class Profile:
    """A front, as the deviation from the flat state. Get one from `Proof.profile`."""

    at: float
    alpha: float
    period: float
    """The roll's."""
    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    proved_range: tuple[float, float]
    """The rows with x in this range have a proved error. The others are numerical."""
    error: dict[str, float]
    """Each such row is within these distances of a point of one true front; so is alpha."""
    parameter: str = "alpha"
    """The name of what `alpha` holds."""
    places: list[float] = field(default_factory=list)
    """If a value of the parameter was given: where on the loop it has that, numerically."""
    exact: bool = False
    """Whether that true front is proved to have exactly the given value."""

    def as_dict(self) -> dict[str, Any]:
        """What `profile --json` prints."""
        return {
            "at": self.at,
            "alpha": self.alpha,
            "period": self.period,
            "rows": len(self.x),
            "proved_range": list(self.proved_range),
            "error": self.error,
            "parameter": self.parameter,
            "places": self.places,
            "exact": self.exact,
        }

    def save(self, path: Location) -> None:
        """Write the columns x, u, du, v, dv as CSV."""
        columns = (getattr(self, name).tolist() for name in COLUMNS)
        write_csv(Path(path), [COLUMNS, *zip(*columns, strict=True)])

    def __str__(self) -> str:
        name = self.parameter
        errors = ", ".join(
            f"{name if key == 'alpha' else key} {rounded_up(error, 2)}" for key, error in self.error.items()
        )
        lines = [
            f"The front at {name} = {self.alpha!r}, in {len(self.x)} rows, with period {self.period:.6g}.",
            f"Proved errors for 0 <= x <= {self.proved_range[1]!r}: {errors}.",
            "The other rows are numerical.",
        ]
        if self.places:
            places = ", ".join(f"{place:.6f}" for place in self.places)
            lines += [
                f"The true front has exactly the given {name}."
                if self.exact
                else f"The true front's {name} is proved only to be within its error.",
                f"Numerically, the loop has that value at T = {places}. This is number "
                f"{self.places.index(self.at) + 1}; --pick takes another.",
            ]
        return "\n".join(lines)


@dataclass(frozen=True)
class Place:
    """A place `at` on the loop: the index of its segment, and s there."""

    at: float
    segment: int
    s: float
    value: Fraction | None = None
    """If it was picked from `places`, where the parameter has this value."""
    places: tuple[float, ...] = ()


def stored_loop(certificate: Certificate) -> StoredLoop:
    return StoredLoop(certificate.segments)


def _alpha(segment: Segment[Connection]) -> Chebyshev:
    return Chebyshev(lobatto_coefficients(segment.nodes[:, segment.problem.unknowns.index["alpha"]]))


def _places_with(certificate: Certificate, value: float) -> list[float]:
    found = []
    for k, segment in enumerate(certificate.segments):
        with suppress(np.linalg.LinAlgError):
            roots = (_alpha(segment) - value).roots()
            own = roots.real[(roots.imag == 0) & (np.abs(roots) <= 1 + _SAME_PLACE)].clip(-1, 1)
            found += ((k + (np.sort(own) + 1) / 2) / len(certificate.segments)).tolist()
    return [
        at
        for k, at in enumerate(found)
        if len(found) == 1 or (found[(k + 1) % len(found)] - at) % 1 > _SAME_PLACE
    ]


@np.errstate(all="ignore")
def place_of(certificate: Certificate, at: float | None, value: Value | None, pick: int | None) -> Place:
    if (at is None) == (value is None):
        raise InputError("give either a place on the loop or a value of the parameter")
    if value is None:
        if pick is not None:
            raise InputError("pick goes with a value of the parameter, not with a place")
        if isinstance(at, bool) or not isinstance(at, Real) or not 0 <= float(at) <= 1:
            raise InputError(
                f"the place on the loop must be a number from 0 to 1, not {at!r}; "
                f"for a value of {certificate.model.names[2]}, use --value"
            )
        return Place(float(at), *stored_loop(certificate).locate(float(at)))
    alpha, where = exact_value(certificate, value, what="fronts"), f"{certificate.model.names[2]} = {value}"
    places, pick = _places_with(certificate, float(alpha)), 1 if pick is None else pick
    if type(pick) is not int or not 1 <= pick <= len(places):
        raise InputError(f"there is no front {pick!r} at {where}: the stored loop has {len(places)} there")
    return Place(places[pick - 1], *stored_loop(certificate).locate(places[pick - 1]), alpha, tuple(places))


def _orbit(tube: Tube[Connection], place: Place) -> Orbit:
    """With the exact value, unless a joint or a fold is too near to bracket that."""
    if place.value is not None:
        error = tube.error("alpha").value.item() + _SAME_PLACE * np.ptp(_alpha(tube.segment).linspace()[1])
        reach = _BRACKET * error / abs(_alpha(tube.segment).deriv()(place.s))
        with suppress(NotProved):
            return Crossing(tube, place.s, float(reach), place.value)
    return Orbit(tube, place.s)


@np.errstate(all="ignore")
def profile_of(certificate: Certificate, tube: Tube[Connection], place: Place) -> Profile:
    """`tube` is the proved segment that holds the place."""
    orbit, front = _orbit(tube, place), stored_loop(certificate).front(place.at)
    period = min(front.period, 2 * np.pi / abs(front["spin"]))
    count = math.ceil(front["length"] / period * _ROWS_A_PERIOD)
    alpha, rows = orbit.first("alpha"), orbit.deviations(np.linspace(-1, 1, count + 1))
    (start, end), step = span(front), front["length"] / count
    before = step * np.arange(math.floor(start / step), 0.0)
    after = step * np.arange(count + 1.0, math.ceil(end / step) + 1)
    flat = np.kron(front.flat, [1, 0])[:, None]
    early, late = (np.vstack([times, front.states(times) - flat]).T for times in (before, after))
    errors = [printed_error(alpha[None]).value.item(), *printed_error(rows).value.tolist()]
    x, u, du, v, dv = np.concatenate([early, rows.mid, late]).T.copy()
    error = dict(zip(("alpha", *COLUMNS), errors, strict=True))
    exact, proved = isinstance(orbit, Crossing), (0.0, float(rows.mid[-1, 0]))
    value = float(place.value if exact and place.value is not None else alpha.mid)
    name, places = certificate.model.names[2], list(place.places)
    return Profile(place.at, value, front.period, x, u, du, v, dv, proved, error, name, places, exact)
