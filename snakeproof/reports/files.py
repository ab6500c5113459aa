"""The files of a report."""

from __future__ import annotations

from pathlib import Path

from snakeproof.bridge.storage.text_files import require_folder, write_csv, write_text
from snakeproof.reports import latex, references
from snakeproof.reports.figures import Figures
from snakeproof.reports.theorem import loop_latex
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.statement.content import LoopStatement
from snakeproof.rigorous.statement.terminal import BOUND_COLUMNS, bound_rows


def write_report(
    folder: Path, theorem: Theorem, statement: LoopStatement, text: str, sha256: str | None, norm_name: str
) -> list[Path]:
    """Write a report into `folder`, and return the paths of its files.

    `statement` states the theorem, and `text` is how the terminal prints it. `sha256` is the hash of the
    certificate, if there is a file. The bifurcation diagram is drawn against the norm of this name.
    """
    require_folder(folder)
    figures = Figures(theorem)
    drawn = figures.all(norm_name)
    segments = theorem.as_dict()["segments"]
    short_segments = sum(len(part.segments) for part in theorem.certificate.short)
    rung_segments = sum(len(chain.segments) for chain in theorem.certificate.rungs)
    theorem_tex = loop_latex(statement, len(segments), short_segments, sha256, rung_segments)
    bounds_tex = latex.bounds(segments)
    figures_tex = latex.figures(statement, figures.data, norm_name)
    paths = [
        write_text(folder / "theorem.txt", text + "\n"),
        write_text(folder / "theorem.tex", theorem_tex),
        write_text(folder / "bounds.tex", bounds_tex),
        write_csv(folder / "bounds.csv", [["segment", *BOUND_COLUMNS], *bound_rows(segments)]),
        write_text(folder / "report.tex", latex.document(statement, theorem_tex, bounds_tex, figures_tex)),
        write_text(folder / "figures.tex", figures_tex),
        write_text(folder / "references.bib", references.bibtex()),
    ]
    for name, figure in drawn.items():
        paths += figure.save_as(folder, name)
    for name, table in figures.data.all().items():
        paths.append(write_csv(folder / f"{name}.csv", table.rows(statement.model.names)))
    return paths
