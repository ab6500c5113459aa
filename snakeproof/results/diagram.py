"""The result of `diagram`. Nothing in it is proved."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakeproof.accel.branches.data import BifurcationDiagram
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.reports.diagram_data import branches_table, points_table, states_table
from snakeproof.results.branch import Branch
from snakeproof.results.diagram_text import DiagramText
from snakeproof.results.display import as_html, counted
from snakeproof.rigorous.equations.model import Model
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_TABLES = {
    "diagram.csv": branches_table,
    "diagram-points.csv": points_table,
    "diagram-states.csv": states_table,
}
FILES = ("diagram.pdf", "diagram.png", *_TABLES)


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """A numerical bifurcation diagram. Get one from `snakeproof.diagram`. `str` lists its special points."""

    branches: list[Branch]
    """The flat and the periodic branches, then the snakes, then the rungs."""
    snaking: str | None
    """"homoclinic", "collapsed" or None."""
    turing: list[float]
    """The values of the parameter at the Turing points."""
    maxwell: float | None
    """The Maxwell point. For collapsed snaking, it is where a front joins the two flat states."""
    notes: list[str]
    """Sentences on what is missing, such as why there is no stability."""
    parameter: str
    """The name of the parameter, whose values `alpha` holds."""
    _computed: BifurcationDiagram
    _model: Model
    _norm: str
    files: tuple[str, ...] = ()
    """The files that `snakeproof.diagram` wrote."""

    @property
    def has_localized_states(self) -> bool:
        """Whether any branch is even, odd or a rung."""
        return self._computed.has_localized_states

    def as_dict(self) -> dict[str, Any]:
        """Return what `diagram --json` prints."""
        return {
            "proved": False,
            "parameter": self.parameter,
            "snaking": self.snaking,
            "turing": self.turing,
            "maxwell": self.maxwell,
            "notes": self.notes,
            "branches": [branch.as_dict() for branch in self.branches],
            "problem": self._model.table(),
            "files": list(self.files),
        }

    def plot(self, norm: str | None = None) -> Picture:
        """Return a Matplotlib figure, against `norm` or else the one that `snakeproof.diagram` was given."""
        from snakeproof.reports.diagram_figure import numerical_picture  # Matplotlib is slow to import.

        return numerical_picture(self._model, self._computed, self._norm if norm is None else norm)

    def save(self, folder: Location, norm: str | None = None) -> list[Path]:
        """Write the figure and the three tables into `folder`, made if need be, and return their paths."""
        folder = Path(folder)
        picture = self.plot(norm)
        require_folder(folder)
        paths = picture.save_as(folder, "diagram")
        for name, table_of in _TABLES.items():
            paths.append(write_csv(folder / name, table_of(self._computed).rows(self._model.names)))
        return paths

    def __repr__(self) -> str:
        snaking = f"{self.snaking or 'no'} snaking"
        return f"<Diagram: {counted(len(self.branches), 'branch')}, {snaking}, numerical>"

    def __str__(self) -> str:
        return str(DiagramText(self._model, self._computed))

    def _repr_html_(self) -> str:
        return as_html("\n".join([repr(self), *self.notes]), self.plot())


def diagram_of(model: Model, computed: BifurcationDiagram, norm: str) -> Diagram:
    """Return a computed diagram as the user gets it. By default it is drawn against this norm."""
    return Diagram(
        branches=[Branch._of(branch, model) for branch in computed.branches],
        snaking=computed.snaking,
        turing=computed.turing,
        maxwell=None if computed.maxwell is None else computed.maxwell.alpha,
        notes=list(computed.notes),
        parameter=model.names[2],
        _computed=computed,
        _model=model,
        _norm=norm,
    )
