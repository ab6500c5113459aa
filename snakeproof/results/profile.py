"""The result of `Proof.profile`: one front of a proved loop as arrays, with a proved error (Lemma 26).

A position T on the loop runs from 0 to 1, and gives each segment an equal share. Within a segment, the
coordinate s runs from −1 to 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import Chebyshev

from snakeproof.accel.curves.stored_loop import StoredLoop, plotted_times
from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.accel.points.front import Front
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.results.display import as_html
from snakeproof.results.parameter_value import Value, exact_value, require_in_pinning_region
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.decimals import rounded_up
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.theorems.loop_samples import Crossing
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

COLUMNS = ("x", "u", "du", "v", "dv")
_ROWS_A_PERIOD = 100
"""The mean number of rows in one oscillation of the roll, or of the decaying tail if that is faster."""
_SAME_POSITION = 1e-9
"""Positions this close count as one. A root at a joint is found in both segments, with rounding errors."""
_BRACKET_MARGIN = 2.0
"""A value is bracketed at two points where the stored parameter differs from it by so many errors."""


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """One front, that is, a heteroclinic orbit from a roll to the flat state, sampled in space.

    Get one from `Proof.profile`. The arrays hold the deviation from the flat state. They start with one
    period of the roll, and end where the front has decayed. `str` says what is proved of them.
    """

    at: float
    """The front's position on the loop, from 0 to 1."""
    alpha: float
    """The value of the parameter. That of the true front is within `error["alpha"]` of it."""
    period: float
    """The roll's period, numerically."""
    x: Array
    """The points in space. The front leaves the roll's local unstable manifold at x = 0."""
    u: Array
    """The first variable, less its value at the flat state."""
    du: Array
    """The derivative of `u` in x."""
    v: Array
    """The second variable, less its value at the flat state."""
    dv: Array
    """The derivative of `v` in x."""
    proved_range: tuple[float, float]
    """The rows with x in this range have a proved error. The others are numerical."""
    error: dict[str, float]
    """A bound for "alpha" and for each array. There is one true front such that every row in
    `proved_range` is within these distances of one of its points."""
    parameter: str = "alpha"
    """The name of the parameter, whose value `alpha` holds."""
    places: list[float] = field(default_factory=list)
    """If a value of the parameter was given, the positions at which the loop has it, numerically."""
    exact: bool = False
    """Whether the true front is proved to have exactly the given value of the parameter."""
    caveats: list[str] = field(default_factory=list)
    """A sentence on a GPU's products, and one on saved work, if the error bounds rest on them."""
    _model: Model = field(kw_only=True)

    @property
    def _printed_parameter(self) -> str:
        return self._model.printed_names[2]

    def as_dict(self) -> dict[str, Any]:
        """Return what `profile --json` prints. It does not hold the arrays."""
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
        """Write the columns x, u, du, v and dv to the CSV file at `path`."""
        columns = [getattr(self, name).tolist() for name in COLUMNS]
        write_csv(Path(path), [COLUMNS, *zip(*columns, strict=True)])

    def plot(self) -> Picture:
        """Return a Matplotlib figure of both variables against x, with a mark on the proved range."""
        from snakeproof.reports.quick_plots import front_picture  # Matplotlib is slow to import.

        return front_picture(self._model, self.x, self.u, self.v, self.proved_range)

    def __repr__(self) -> str:
        return f"<Profile: a front near {self._printed_parameter} = {self.alpha:.8g}, in {len(self.x)} rows>"

    def _repr_html_(self) -> str:
        return as_html(str(self))

    def __str__(self) -> str:
        paragraphs = [self._claim()]
        if self.places:
            paragraphs.append(self._note_on_given_value())
        return "\n\n".join([*paragraphs, *self.caveats])

    def _claim(self) -> str:
        """State what Lemma 26 proves of the rows and of the parameter, and what is only numerical."""
        first, second, parameter = self._model.printed_names
        column_errors = ", ".join(f"{name} {rounded_up(self.error[name], 2)}" for name in COLUMNS)
        return (
            f"A front at {parameter} = {self.alpha!r}, in {len(self.x)} rows that hold its deviation from "
            "the flat state.\n"
            f"The columns u and v stand for {first} and {second}, and du and dv for their derivatives in x.\n"
            "Proved: there is a true front, a heteroclinic orbit from a roll to the flat state, whose "
            f"{parameter} is\nwithin {rounded_up(self.error['alpha'], 2)} of that value. "
            f"Each row with 0 <= x <= {self.proved_range[1]!r} is within these errors\n"
            f"of one of its points, column by column: {column_errors}.\n"
            f"The other rows are numerical, and so is the roll's period, {self.period:.6g}."
        )

    def _note_on_given_value(self) -> str:
        """Say whether the given value is met exactly (Lemma 26(5)), and where else the loop has it."""
        parameter = self._printed_parameter
        if self.exact:
            certainty = f"The true front is proved to have exactly the given {parameter}."
        else:
            certainty = (
                f"The true front's {parameter} is proved only to be within its error of the value above, "
                "not to be the given one."
            )
        positions = ", ".join(f"{position:.6f}" for position in self.places)
        number = self.places.index(self.at) + 1
        return (
            f"{certainty}\n"
            f"Numerically, the given value is met at these positions on the loop: {positions}.\n"
            f"This front is number {number} of them; --pick takes another."
        )


@dataclass(frozen=True)
class Position:
    """A position on a stored loop, and how it was chosen."""

    at: float
    """The position T, from 0 to 1."""
    segment: int
    """The index of the segment that holds it."""
    s: float
    """The coordinate within that segment, from −1 to 1."""
    value: Fraction | None = None
    """The value of the parameter by which it was chosen, if it was."""
    all_with_value: tuple[float, ...] = ()
    """Every position at which the stored loop has `value`, numerically. `at` is one of them."""


@np.errstate(all="ignore")
def place_of(certificate: Certificate, at: float | None, value: Value | None, pick: int | None) -> Position:
    """Return the position that the user asks for: `at` itself, or the `pick`-th with this `value`.

    Exactly one of `at` and `value` must be given. Raises `InputError` if there is no such position.
    This is numerical, and needs no proof of the certificate.
    """
    if (at is None) == (value is None):
        raise InputError("give either a position on the loop or a value of the parameter")
    if value is not None:
        return _position_with_value(certificate, value, 1 if pick is None else pick)
    if pick is not None:
        raise InputError("pick goes with a value of the parameter, not with a position")
    if isinstance(at, bool) or not isinstance(at, Real) or not 0 <= float(at) <= 1:
        raise InputError(
            f"the position on the loop must be a number from 0 to 1, not {at!r}; "
            f"for a value of {certificate.model.printed_names[2]}, use --value"
        )
    segment, s = StoredLoop(certificate.segments).locate(float(at))
    return Position(float(at), segment, s)


def _position_with_value(certificate: Certificate, value: Value, pick: int) -> Position:
    """Return the `pick`-th position, counted from 1, at which the stored parameter equals `value`."""
    alpha = exact_value(certificate, value, "fronts")
    require_in_pinning_region(certificate, value, alpha)
    positions = _approx_positions_with(certificate, float(alpha))
    if type(pick) is not int or not 1 <= pick <= len(positions):
        raise InputError(
            f"there is no front {pick!r} at {certificate.model.printed_names[2]} = {value}: "
            f"the stored loop has {len(positions)} there"
        )
    at = positions[pick - 1]
    segment, s = StoredLoop(certificate.segments).locate(at)
    return Position(at, segment, s, alpha, tuple(positions))


def _stored_parameter(segment: Segment[Connection]) -> Chebyshev:
    """Return the stored value of the parameter along a segment, as a polynomial in s."""
    values_at_nodes = segment.nodes[:, segment.problem.unknowns.index["alpha"]]
    return Chebyshev(lobatto_coefficients(values_at_nodes))


def _approx_positions_with(certificate: Certificate, value: float) -> list[float]:
    """Return the positions at which the stored parameter equals `value`, in increasing order."""
    segment_count = len(certificate.segments)
    positions: list[float] = []
    for index, segment in enumerate(certificate.segments):
        # The certificate need not be verified yet, so its numbers may defeat the root finder.
        with suppress(np.linalg.LinAlgError):
            roots = (_stored_parameter(segment) - value).roots()
            in_segment = (roots.imag == 0) & (np.abs(roots) <= 1 + _SAME_POSITION)
            s = np.sort(roots.real[in_segment].clip(-1, 1))
            positions += ((index + (s + 1) / 2) / segment_count).tolist()
    return _without_repetitions(positions)


def _without_repetitions(positions: list[float]) -> list[float]:
    """Drop each position that nearly equals the next one round the loop, on which 1 is the same as 0.

    >>> _without_repetitions([0.0, 0.25, 0.25, 1.0])
    [0.0, 0.25]
    """
    if len(positions) <= 1:
        return positions
    successors = [*positions[1:], positions[0]]
    return [
        position
        for position, successor in zip(positions, successors, strict=True)
        if (successor - position) % 1 > _SAME_POSITION
    ]


def _true_orbit(tube: Tube[Connection], position: Position) -> Orbit:
    """Return an enclosure of a true front at `position`, from the proved segment `tube`.

    If the position was chosen by a value of the parameter, try for a `Crossing`: a front with exactly
    that value, which lies between two points where the parameter is proved to be below and above it
    (Lemma 26(5)). Next to a joint or a fold there are no two such points, and a plain `Orbit` is returned.
    """
    if position.value is not None:
        parameter = _stored_parameter(tube.segment)
        _, sampled_values = parameter.linspace()
        # The error of the stored parameter, and an allowance for that of the root `position.s`.
        error = tube.error("alpha").value.item() + _SAME_POSITION * np.ptp(sampled_values)
        slope = parameter.deriv()(position.s)
        half_width = _BRACKET_MARGIN * error / abs(slope)
        with suppress(NotProved):
            return Crossing(tube, position.s, float(half_width), position.value)
    return Orbit(tube, position.s)


def _approx_outer_rows(front: Front, intervals: int) -> tuple[Array, Array]:
    """Return the numerical rows before and after the proved ones, which divide [0, L] into `intervals`.

    L is the front's "length", the distance between its two local manifolds. The new rows have the same
    spacing, and the columns of `COLUMNS`.
    """
    spacing = front["length"] / intervals
    start, end = plotted_times(front)
    x_before = spacing * np.arange(math.floor(start / spacing), 0.0)
    x_after = spacing * np.arange(intervals + 1.0, math.ceil(end / spacing) + 1)
    flat_u, flat_v = front.flat
    flat_state = np.array([[flat_u], [0.0], [flat_v], [0.0]])

    def rows_at(x: Array) -> Array:
        return np.vstack([x, front.states(x) - flat_state]).T

    return rows_at(x_before), rows_at(x_after)


@np.errstate(all="ignore")
def profile_of(
    certificate: Certificate, tube: Tube[Connection], position: Position, caveats: Sequence[str] = ()
) -> Profile:
    """Sample the front at `position`. `tube` is the proved segment of `certificate` that holds it.

    The rows between the two local manifolds are midpoints of enclosures (Lemma 26), and their errors also
    cover printing them in decimals. `caveats` say what the proof of `tube` assumes beyond a CPU's work.
    """
    orbit = _true_orbit(tube, position)
    approx_front = StoredLoop(certificate.segments).front(position.at)
    tail_period = 2 * np.pi / abs(approx_front["spin"])
    shortest_period = min(approx_front.period, tail_period)
    intervals = math.ceil(approx_front["length"] / shortest_period * _ROWS_A_PERIOD)

    # The times from −1 to 1 are the points x from 0 to the front's length.
    proved_rows = orbit.deviations(np.linspace(-1, 1, intervals + 1))
    rows_before, rows_after = _approx_outer_rows(approx_front, intervals)
    x, u, du, v, dv = np.concatenate([rows_before, proved_rows.mid, rows_after]).T.copy()

    alpha = orbit.first("alpha")
    error = {"alpha": printed_error(alpha[None]).value.item()}
    error.update(zip(COLUMNS, printed_error(proved_rows).value.tolist(), strict=True))
    exact = isinstance(orbit, Crossing)
    reported_alpha = float(alpha.mid)
    if exact and position.value is not None:
        reported_alpha = float(position.value)
    return Profile(
        at=position.at,
        alpha=reported_alpha,
        period=approx_front.period,
        x=x,
        u=u,
        du=du,
        v=v,
        dv=dv,
        proved_range=(0.0, float(proved_rows.mid[-1, 0])),
        error=error,
        parameter=certificate.model.names[2],
        places=list(position.all_with_value),
        exact=exact,
        caveats=list(caveats),
        _model=certificate.model,
    )
