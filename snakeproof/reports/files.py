"""The files of a report."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import BinaryIO

from matplotlib.figure import Figure

from snakeproof.bridge.storage.files import replacing
from snakeproof.bridge.storage.text_files import require_folder, write_csv, write_text
from snakeproof.reports import latex, references
from snakeproof.reports.figures import Figures
from snakeproof.reports.theorem import as_latex
from snakeproof.rigorous.certificate import statement
from snakeproof.rigorous.certificate.verdict import Theorem


def render(figure: Figure, file: BinaryIO, kind: str, dpi: int = 160) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format=kind, dpi=dpi)


def write_report(folder: Path, theorem: Theorem, result: statement.Result) -> list[Path]:
    require_folder(folder)
    model, figures = theorem.certificate.model, Figures(theorem)
    drawn, captions = figures.all(), latex.captions(theorem, result, figures.data)
    paths = [
        write_text(folder / "theorem.txt", statement.as_text(model, result) + "\n"),
        write_text(folder / "theorem.tex", as_latex(theorem, result)),
        write_text(folder / "bounds.tex", latex.bounds(result)),
        write_csv(folder / "bounds.csv", [["segment", *statement.COLUMNS], *statement.table_rows(result)]),
        write_text(folder / "report.tex", latex.document(theorem, result, captions)),
        write_text(folder / "figures.tex", latex.figures(captions)),
        write_text(folder / "references.bib", references.bibtex()),
    ]
    for name, figure in drawn.items():
        for kind in ("pdf", "png"):
            paths.append(folder / f"{name}.{kind}")
            with replacing(paths[-1]) as file:
                render(figure, file, kind)
    tables = figures.data.all()
    return paths + [
        write_csv(folder / f"{name}.csv", table.rows(model.names)) for name, table in tables.items()
    ]
