"""One branch of a numerical bifurcation diagram, and one state on it. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from snakeproof.accel.branches import data
from snakeproof.results.display import counted
from snakeproof.results.samples import Samples, sampled
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_SPLINE_DEGREE = 7
"""The degree of the spline between the points of a state's grid."""


@dataclass(frozen=True, eq=False, repr=False)
class NumericalState:
    """A state of a diagram, on the grid on which it was computed. Get one from `Branch.state`."""

    kind: str
    alpha: float
    """The value of the parameter."""
    speed: float
    """Its drift. It is 0 except on a rung."""
    x: Array
    u: Array
    v: Array
    """Both variables include the flat state."""
    _flat: Array
    _model: Model

    def _rows_at(self, x: Array) -> Array:
        """Return the rows u, u', v, v'. A periodic state repeats, and any other is flat beyond its grid."""
        values = np.column_stack([self.u, self.v])
        rows = np.zeros((4, len(x)))
        rows[::2] = (values[0] if self.kind == "flat" else self._flat)[:, None]
        if len(self.x) <= _SPLINE_DEGREE:
            return rows
        if self.kind == "periodic":
            grid = np.append(self.x, 2 * self.x[-1] - self.x[-2])
            spline = make_interp_spline(grid, [*values, values[0]], _SPLINE_DEGREE, bc_type="periodic")
            is_covered = np.ones(len(x), dtype=bool)
        else:
            spline = make_interp_spline(self.x, values, _SPLINE_DEGREE)
            is_covered = (self.x[0] <= x) & (x <= self.x[-1])
        rows[::2, is_covered] = spline(x[is_covered]).T
        rows[1::2, is_covered] = spline(x[is_covered], nu=1).T
        return rows

    def at(self, x: ArrayLike) -> Samples:
        """Return the state at any points, under the model's own names. It is interpolated on its grid."""
        return sampled(self._model, x, self._rows_at)

    def save(self, path: Location) -> None:
        """Write the state on its own grid as CSV, under the model's own names."""
        self.at(self.x).save(path)

    def save_auto(self, path: Location) -> None:
        """Write the state on its own grid as a data file for AUTO."""
        self.at(self.x).save_auto(path)

    def plot(self) -> Picture:
        """Return a Matplotlib figure of both variables against x."""
        return self.at(self.x).plot()

    def __repr__(self) -> str:
        return (
            f"<NumericalState: {self.kind}, at {self._model.printed_names[2]} = {self.alpha:.8g}, not proved>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """A numerical curve of states, from small amplitude upward. Get one from `Diagram.branches`."""

    kind: str
    """"flat", "periodic", "even", "odd" or "rung"."""
    label: str
    """What tells it from the other branches."""
    alpha: Array
    """The parameter at each point."""
    norm: Array
    """The L² norm of the first variable less its flat value. On a flat or periodic branch it is a mean."""
    norms: dict[str, Array]
    """That norm as "l2", and the others: "l2-all", "max" and "min"."""
    unstable: data.Counts | None
    """The number of unstable eigenvalues at each point, or None without time derivatives."""
    speed: Array | None
    """The drift at each point of a rung, and None on any other branch."""
    folds: list[float]
    pitchforks: list[float]
    hopf: list[float]
    """Values of the parameter, in their order along the branch."""
    ending: str
    """A sentence that says why the branch ends where it does."""
    lost: bool
    """Whether it ends because the method failed."""
    closed: bool
    """Whether it is an isola."""
    _computed: data.Branch
    _model: Model

    @staticmethod
    def _of(computed: data.Branch, model: Model) -> Branch:
        return Branch(
            kind=computed.kind,
            label=computed.label,
            alpha=computed.alpha,
            norm=computed.norm,
            norms=dict(computed.norms),
            unstable=computed.unstable,
            speed=computed.speed if computed.kind == "rung" else None,
            folds=computed.values("fold"),
            pitchforks=computed.values("pitchfork"),
            hopf=computed.values("hopf"),
            ending=computed.ending,
            lost=computed.is_lost,
            closed=computed.is_closed,
            _computed=computed,
            _model=model,
        )

    def as_dict(self) -> dict[str, Any]:
        """Return this branch's entry in what `diagram --json` prints."""
        keys = ("kind", "label", "alpha", "norm", "unstable", "speed", "folds", "pitchforks", "hopf")
        entries = {key: getattr(self, key) for key in (*keys, "ending", "lost", "closed")}
        return {key: np.asarray(entry).tolist() for key, entry in entries.items()}

    def state(self, index: int) -> NumericalState:
        """Return the state at the point with this index in `alpha`. A negative one counts from the end."""
        count = len(self.alpha)
        if not isinstance(index, Integral) or isinstance(index, bool) or not -count <= index < count:
            raise InputError(f"the index of a state must be a whole number below {count}, not {index!r}")
        state = self._computed.states[index]
        u, v = state.values
        return NumericalState(self.kind, state.alpha, state.speed, state.x, u, v, state.flat, self._model)

    def plot(self, norm: str = "l2") -> Picture:
        """Return a Matplotlib figure of this branch alone, against the norm of this name."""
        from snakeproof.reports.diagram_figure import numerical_picture  # Matplotlib is slow to import.

        return numerical_picture(
            self._model, data.BifurcationDiagram((self._computed,), None, None, ()), norm
        )

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.alpha), 'point')}, {counted(len(self.folds), 'fold')}"
        return f"<Branch: {self.label}; {sizes}, numerical>"
