"""The report on single states: their theorem, their table, their profiles, and their marks on the diagram."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.branches.data import NORMS, BifurcationDiagram, Guess
from snakeproof.accel.points.whole_line import WholeState, approx_rows
from snakeproof.bridge.pipeline.state_diagram import diagram_through, guess_of
from snakeproof.bridge.storage.text_files import require_folder, write_csv, write_text
from snakeproof.reports import formulas, references
from snakeproof.reports.curves import StateMark
from snakeproof.reports.diagram_data import branches_table, points_table, scene_of
from snakeproof.reports.diagram_figure import diagram_picture
from snakeproof.reports.picture import Picture
from snakeproof.reports.quick_plots import states_picture
from snakeproof.reports.tables import FigureTable
from snakeproof.reports.templating import filled
from snakeproof.reports.theorem import states_latex
from snakeproof.rigorous.certificate.decimals import exact_number, interval
from snakeproof.rigorous.certificate.states_content import StoredState
from snakeproof.rigorous.certificate.states_verdict import StatesTheorem
from snakeproof.rigorous.statement.states_content import states_statement

_MOST_PROFILES = 18
"""More panels would not fit a page."""
_ENCLOSED = ("value", "slope", "flat", "speed")


class StatesReport:
    """The figures and the files of one theorem about single states. Every plotted value is numerical."""

    def __init__(self, theorem: StatesTheorem, with_branches: bool) -> None:
        """Without `with_branches`, no diagram is computed."""
        self._theorem = theorem
        self._certificate = theorem.certificate
        self._model = theorem.certificate.model
        self._with_branches = with_branches
        self._profiles = [
            guess_of(self._model, WholeState.of_segment(stored.segment))
            for stored in self._certificate.states
        ]
        self._norms = list(map(self._norms_of, self._certificate.states, self._profiles))

    def _norms_of(self, stored: StoredState, profile: Guess) -> dict[str, float]:
        """Return the value of each of NORMS for one state."""
        components = 2 if self._model.is_complex else len(self._model.variables)
        values = np.array([profile.u, profile.v])
        flat = approx_rows(self._model, stored.segment, np.array([np.inf]))[::2]
        masses = np.trapezoid((values - flat) ** 2, profile.x)
        return {
            "l2": float(np.sqrt(masses[0])),
            "l2-all": float(np.sqrt(masses[:components].sum())),
            "max": float(profile.u.max()),
            "min": float(profile.u.min()),
        }

    @cached_property
    def _diagram(self) -> BifurcationDiagram:
        if not self._with_branches:
            return BifurcationDiagram((), None, None, ())
        return diagram_through(self._certificate)

    def diagram_picture(self, norm_name: str) -> Picture:
        """Return the numerical diagram, with a mark at each proved state."""
        alpha = float(self._certificate.alpha)
        pairs = zip(self._theorem.claims, self._norms, strict=True)
        marks = [
            StateMark(number, alpha, norms[norm_name], claims.unstable)
            for number, (claims, norms) in enumerate(pairs, start=1)
        ]
        scene = scene_of(self._model, self._diagram, norm_name)
        flat_is_zero = all(claims.flat == (0.0, 0.0) for claims in self._theorem.claims)
        return diagram_picture(replace(scene, states=(), marks=marks, flat_is_zero=flat_is_zero))

    def profiles_picture(self) -> Picture:
        """Return the first variable of the states, each under its number in the theorem."""
        shown = self._profiles[:_MOST_PROFILES]
        return states_picture(self._model, [(profile.x, profile.u) for profile in shown])

    def _states_table(self) -> FigureTable:
        """Return a row for each state: what is proved of it, and then its numerical peaks and norms."""
        alpha = exact_number(self._certificate.alpha)
        rows = []
        for index, claims in enumerate(self._theorem.claims):
            row: dict[str, Any] = {"state": index + 1, "alpha": alpha}
            row |= {"symmetry": claims.symmetry, "centre": claims.centre}
            for name in _ENCLOSED:
                row[f"{name}_lower"], row[f"{name}_upper"] = getattr(claims, name) or (None, None)
            row |= {"unstable": claims.unstable, "gap": claims.gap}
            row |= {"peaks": self._certificate.states[index].approx_peaks}
            rows.append(row | {name: self._norms[index][name] for name in NORMS})
        return FigureTable(rows)

    def _profiles_table(self) -> FigureTable:
        numbered = enumerate(self._profiles, start=1)
        return FigureTable(
            [{"state": number, "x": one.x, "u": one.u, "v": one.v} for number, one in numbered]
        )

    def _table_latex(self) -> str:
        """Return the table that a paper would show: symmetry, peaks, norm, speed and count of each state."""
        rows = []
        for index, claims in enumerate(self._theorem.claims):
            rows.append(
                {
                    "number": index + 1,
                    "symmetry": claims.symmetry,
                    "speed": "0" if claims.speed is None else interval(claims.speed),
                    "unstable": "--" if claims.unstable is None else claims.unstable,
                    "peaks": self._certificate.states[index].approx_peaks,
                    "norm": formulas.number(f"{self._norms[index]['l2']:.5g}"),
                }
            )
        has_dips = all(stored.approx_dips for stored in self._certificate.states)
        has_time = self._model.printed.has_time_derivatives
        return filled("states-table.tex", rows=rows, has_dips=has_dips, has_time=has_time, **self._names())

    def _names(self) -> dict[str, str]:
        """Return the first variable, the parameter and its value, as the templates set them."""
        first, _, parameter = (formulas.named(self._model, name) for name in self._model.printed_names)
        return {"u": first, "alpha": parameter, "value": exact_number(self._certificate.alpha)}

    def write(self, folder: Path, text: str, sha256: str | None, norm_name: str) -> list[Path]:
        """Write the report into `folder`, and return the paths of its files.

        `text` is the theorem as the terminal prints it, and `sha256` is the hash of the certificate.
        """
        require_folder(folder)
        statement = states_statement(self._theorem)
        theorem_tex = states_latex(statement) + filled("states-proof.tex", statement=statement, sha256=sha256)
        table_tex = self._table_latex()
        figures_tex = filled(
            "states-figures.tex",
            statement=statement,
            norm=norm_name,
            is_computed=self._diagram.has_localized_states,
            shown=min(len(self._profiles), _MOST_PROFILES),
            **self._names(),
        )
        works = [work for work in references.works() if work["key"] in theorem_tex]
        parts = {"theorem": theorem_tex, "table": table_tex, "figures": figures_tex}
        texts = {f"{name}.tex": part for name, part in parts.items()}
        texts["report.tex"] = filled("states-report.tex", model=self._model, works=works, **parts)
        texts |= {"theorem.txt": text + "\n", "references.bib": references.bibtex()}
        paths = [write_text(folder / name, content) for name, content in texts.items()]

        paths += self.diagram_picture(norm_name).save_as(folder, "branches")
        paths += self.profiles_picture().save_as(folder, "profiles")
        tables = {
            "states": self._states_table(),
            "profiles": self._profiles_table(),
            "branches-numerical": branches_table(self._diagram),
            "branches-points": points_table(self._diagram),
        }
        for name, table in tables.items():
            paths.append(write_csv(folder / f"{name}.csv", table.rows(self._model.names)))
        return paths
