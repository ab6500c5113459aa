"""The public function `diagram`, which computes a bifurcation diagram. Nothing here is proved."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.diagram import compute_diagram
from snakeproof.bridge.storage.text_files import require_file, require_folder
from snakeproof.reports.diagram_data import require_norm
from snakeproof.results.diagram import FILES, Diagram, diagram_of
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Location, Source, echo_of, load

DEFAULT_FOLDS = 8
_MOST_FOLDS = 100


@one_at_a_time
def diagram(
    problem: Source,
    output: Location | None = None,
    *,
    folds: int = DEFAULT_FOLDS,
    norm: str = "l2",
    progress: bool = False,
) -> Diagram:
    """Compute the problem's bifurcation diagram in floating point. Nothing in it is proved.

    It holds the flat and the periodic states, the snakes of localized states from small amplitude upward,
    and the rungs between them. If the equations have time derivatives, it has their stability too.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        output: A folder for the figure and its data as CSV. With None, nothing is written.
        folds: Each snake is followed through so many folds, from 1 to 100.
        norm: What the figure has on its vertical axis: "l2", "l2-all", "max" or "min".
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `Diagram`. If no localized state is found, `notes` says why, and the other branches are there.

    Raises:
        InputError: The problem cannot be read, the folder cannot be written, or another argument cannot
            be used.

    >>> diagram("swift-hohenberg", folds=0)
    Traceback (most recent call last):
    snakeproof.rigorous.failure.InputError: the number of folds must be a whole number from 1 to 100
    """
    loaded = load(problem)
    if type(folds) is not int or not 1 <= folds <= _MOST_FOLDS:
        raise InputError(f"the number of folds must be a whole number from 1 to {_MOST_FOLDS}")
    require_norm(norm)
    if output is not None:
        require_folder(Path(output))
        for name in FILES:
            require_file(Path(output) / name)
    with reporting(progress) as reporter:
        reporter.note(echo_of(loaded.model))
        result = diagram_of(loaded.model, compute_diagram(loaded, folds=folds, progress=reporter), norm)
    if output is None:
        return result
    return replace(result, files=tuple(map(str, result.save(output))))
