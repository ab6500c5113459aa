"""A proved even localized state, and a list of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.bridge.storage.text_files import write_csv
from snakeproof.results.display import as_html, counted
from snakeproof.results.samples import Samples, sampled
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.decimals import exact_number, interval, rounded_up
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.content import state_figures
from snakeproof.rigorous.theorems.single_state import EvenState
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_COLUMNS = ("x", "u", "du", "v", "dv")
_FARTHEST = 1e30
"""Every tail has underflowed long before this distance, and the angle of its waves is still finite."""


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """A proved even localized state. Get one from `Proof.states`. The arrays include the flat state."""

    centre: str
    """"maximum" or "minimum": what the first variable has at x = 0, or "undecided"."""
    peaks: int
    """A numerical count. In a pattern of dips, it counts those."""
    value: list[float]
    """Encloses the first variable at x = 0."""
    flat: list[float]
    """Encloses its limit as |x| grows."""
    half_length: float
    """The distance from the centre to where the state enters the flat state's local manifold, roughly."""
    error: float
    """Bounds the error of every entry of `u`. The other arrays are numerical."""
    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    file: str | None = None
    _proof: EvenState = field(kw_only=True)
    _model: Model = field(kw_only=True)

    def as_dict(self) -> dict[str, Any]:
        """Return this state's entry in what `states --json` prints."""
        keys = "centre", "peaks", "value", "flat", "half_length", "error", "file"
        return {key: getattr(self, key) for key in keys}

    def save(self, path: Location) -> None:
        """Write the columns x, u, du, v, dv as CSV."""
        columns = [getattr(self, name).tolist() for name in _COLUMNS]
        write_csv(Path(path), [_COLUMNS, *zip(*columns, strict=True)])

    def at(self, x: ArrayLike) -> Samples:
        """Return the state at any points, under the model's own names. These values are numerical.

        The tails are those of the flat state's stable manifold, so they decay and oscillate as the true
        ones do, however far out.
        """
        return sampled(self._model, x, lambda points: _approx_rows(self._model, self._proof, points))

    def save_auto(self, path: Location) -> None:
        """Write the state on its own grid as a data file for AUTO. `at(x).save_auto` takes any other grid."""
        self.at(self.x).save_auto(path)

    def plot(self) -> Picture:
        """Return a Matplotlib figure of both variables against x."""
        return self.at(self.x).plot()

    def _parameter_text(self) -> str:
        alpha = self._proof.tube.segment.problem.alpha
        assert alpha is not None
        return f"{self._model.printed_names[2]} = {exact_number(alpha)}"

    def __repr__(self) -> str:
        first = self._model.printed_names[0]
        peaks = counted(self.peaks, "peak")
        return f"<State at {self._parameter_text()}: {first}(0) in {interval(self.value)}, {peaks}>"

    def __str__(self) -> str:
        first = self._model.printed_names[0]
        return (
            f"Proved: an even localized state at {self._parameter_text()}, with {first}(0) in "
            f"{interval(self.value)}.\nEach entry of the array u is within {rounded_up(self.error, 2)} of "
            f"the true {first}. The other arrays are numerical,\nand so is the count of "
            f"{counted(self.peaks, 'peak')}."
        )

    def _repr_html_(self) -> str:
        return as_html(str(self))


class States(list[State]):
    """The list that `Proof.states` returns. A notebook shows a line for each state."""

    def __init__(self, model: Model, states: list[State]) -> None:
        super().__init__(states)
        self._model = model

    def _repr_html_(self) -> str:
        heading = f"Proved: {counted(len(self), 'even localized state')}. The counts of peaks are numerical."
        return as_html("\n".join([heading, *map(repr, self)]))

    def plot(self) -> Picture:
        """Return a Matplotlib figure with the first variable of each state."""
        from snakeproof.reports.quick_plots import states_picture  # Matplotlib is slow to import.

        return states_picture(self._model, [(state.x, state.u) for state in self])


@np.errstate(under="ignore")
def _approx_rows(model: Model, proved: EvenState, x: Array) -> Array:
    """Return the rows u, u', v, v' of the stored state, in the model's variables, at any points."""
    stored = StoredLoop([proved.tube.segment])
    half = stored.front(0.0)
    rows = half.states(np.minimum(np.abs(x), _FARTHEST))
    rows[::2] += stored.offset(model.equilibrium, half["alpha"])[:, None]
    rows[1::2] *= np.sign(x)
    return rows


def state_of(model: Model, proved: EvenState, peaks: int) -> State:
    """Return a proved state on the whole line, with numerical values in the columns after the first two."""
    x = np.concatenate([-proved.x[:0:-1], proved.x])
    _, du, v, dv = _approx_rows(model, proved, x)
    figures = state_figures(proved)
    return State(
        centre=figures.centre,
        peaks=peaks,
        value=list(figures.value),
        flat=list(figures.flat),
        half_length=sum(proved.half_length) / 2,
        error=figures.error,
        x=x,
        u=np.concatenate([proved.u[:0:-1], proved.u]),
        du=du,
        v=v,
        dv=dv,
        _proof=proved,
        _model=model,
    )
