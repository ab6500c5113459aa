"""One proved localized state."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from snakeproof.accel.points.whole_line import approx_rows
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.results.display import as_html, counted
from snakeproof.results.samples import Samples, sampled
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.decimals import exact_number, interval, rounded_up
from snakeproof.rigorous.certificate.states_content import StoredState
from snakeproof.rigorous.certificate.states_verdict import CheckedState
from snakeproof.rigorous.statement.wording import caveats
from snakeproof.rigorous.theorems.proved_state import ProvedState
from snakeproof.rigorous.theorems.state_table import StateTable
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_COLUMNS = ("x", "u", "du", "v", "dv")
_KEYS = (
    *("symmetry", "centre", "peaks", "dips", "norm", "value", "slope", "flat", "half_length"),
    *("half_length_bounds", "speed", "unstable", "gap", "stability_note", "error", "file"),
)


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """A proved localized state. Get one from `states`. The arrays include the flat state."""

    symmetry: str
    """"even", "odd" or "asymmetric"."""
    centre: str | None
    """What the first variable of an even state has at x = 0: "maximum", "minimum" or "undecided"."""
    peaks: int
    """A numerical count."""
    dips: bool
    """Whether the pattern is one of dips, which `peaks` then counts. That is numerical."""
    norm: float
    """The L² norm of the first variable less its flat value. It is numerical."""
    value: list[float]
    """Encloses the first variable at x = 0."""
    slope: list[float]
    """Encloses its derivative there."""
    flat: list[float]
    """Encloses its limit as |x| grows."""
    half_length: float
    """The distance from the centre to where the state enters the flat state's local manifold, roughly."""
    half_length_bounds: list[float] | None
    """Encloses that distance, for an even or an odd state."""
    speed: list[float] | None
    """Encloses the speed c of the solution U(x − c t). None if the state is proved to stand still."""
    unstable: int | None
    """The proved number of eigenvalues with a positive real part, or None if there is no count."""
    gap: float | None
    """With a count: the simple eigenvalue 0 is the only spectrum whose real part is at most this in size."""
    stability_note: str | None
    """Why there is no count, or None if there is one."""
    error: float
    """Bounds the error of every entry of `u`. The other arrays are numerical."""
    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    file: str | None = None
    _proof: ProvedState = field(kw_only=True)
    _products_on_cpu: bool = field(kw_only=True)

    def as_dict(self) -> dict[str, Any]:
        """Return this state's entry in what `states --json` prints."""
        return {key: getattr(self, key) for key in _KEYS}

    def save(self, path: Location) -> None:
        """Write the columns x, u, du, v, dv as CSV."""
        columns = [getattr(self, name).tolist() for name in _COLUMNS]
        write_csv(Path(path), [_COLUMNS, *zip(*columns, strict=True)])

    def at(self, x: ArrayLike) -> Samples:
        """Return the state at any points, under the model's own names. These values are numerical.

        The tails are those of the flat state's stable manifold, so they decay and oscillate as the true
        ones do, however far out.
        """
        return sampled(self._proof.model, x, lambda points: _approx_rows(self._proof, points))

    def save_auto(self, path: Location) -> None:
        """Write the state on its own grid as a data file for AUTO. `at(x).save_auto` takes any other grid."""
        self.at(self.x).save_auto(path)

    def plot(self) -> Picture:
        """Return a Matplotlib figure of both variables against x."""
        return self.at(self.x).plot()

    def _parameter_text(self) -> str:
        return f"{self._proof.model.printed_names[2]} = {exact_number(self._proof.alpha)}"

    def _centre_text(self) -> str:
        """Return the enclosure at x = 0 that tells this state from others of its symmetry."""
        first = self._proof.model.printed_names[0]
        if self.symmetry == "odd":
            return f"{first}'(0) in {interval(self.slope)}"
        return f"{first}(0) in {interval(self.value)}"

    def _peaks_text(self) -> str:
        return counted(self.peaks, "dip" if self.dips else "peak")

    def __repr__(self) -> str:
        facts = [self._centre_text(), self._peaks_text()]
        if self.symmetry != "even":
            facts.append(self.symmetry)
        if self.unstable is not None:
            facts.append(counted(self.unstable, "unstable eigenvalue"))
        return f"<State at {self._parameter_text()}: {', '.join(facts)}>"

    def __str__(self) -> str:
        first = self._proof.model.printed_names[0]
        kind = f"an {self.symmetry} localized state"
        lines = [f"Proved: {kind} at {self._parameter_text()}, with {self._centre_text()}."]
        if self.speed is not None:
            lines.append(f"Its speed lies in {interval(self.speed)}.")
        if self.unstable is None:
            lines.append(
                f"It has no count of unstable eigenvalues: {str(self.stability_note).removesuffix('.')}."
            )
        else:
            lines.append(f"It has exactly {counted(self.unstable, 'unstable eigenvalue')}.")
        lines.append(
            f"Each entry of the array u is within {rounded_up(self.error, 2)} of the true {first}. The other "
            f"arrays are numerical,\nand so is the count of {self._peaks_text()}."
        )
        return "\n".join([*lines, *caveats(self._products_on_cpu, resumed_segments=0)])

    def _repr_html_(self) -> str:
        return as_html(str(self))


def _approx_rows(proved: ProvedState, x: Array) -> Array:
    """Return the rows u, u', v, v' of the stored state, in the model's variables, at any points."""
    return approx_rows(proved.model, proved.tube.segment, x)


def _approx_norm(proved: ProvedState, table: StateTable) -> float:
    """Return the L² norm of u less its limit, from an even grid that is twice as long as the table."""
    x = np.linspace(2 * table.x[0], 2 * table.x[-1], 2 * len(table.x))
    u = sampled(proved.model, x, lambda points: _approx_rows(proved, points)).u
    return float(np.sqrt(np.trapezoid((u - np.mean(proved.flat)) ** 2, x)))


def state_of(checked: CheckedState, stored: StoredState, table: StateTable) -> State:
    """Return a proved state on the whole line, with numerical values in the columns after the first two.

    The claims of `stored` are those that its proof has given.
    """
    assert stored.claims is not None
    proved = checked.state
    _, du, v, dv = _approx_rows(proved, table.x)
    return State(
        **stored.claims.as_dict(),
        peaks=stored.approx_peaks,
        dips=stored.approx_dips,
        norm=_approx_norm(proved, table),
        half_length=sum(proved.half_length) / 2,
        stability_note=checked.stability_note,
        error=table.error,
        x=table.x,
        u=table.u,
        du=du,
        v=v,
        dv=dv,
        _proof=proved,
        _products_on_cpu=checked.count is None or checked.count.products_on_cpu,
    )
