"""The public function `trace`, which follows a curve of fronts numerically. Nothing here is proved."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from snakeproof.api.seeds import Start, StoredSeed
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.loop_trace import find_curve
from snakeproof.bridge.storage.text_files import require_folder
from snakeproof.results.trace import Trace, empty_trace, trace_of
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Location, Source, echo_of, load


@one_at_a_time
@np.errstate(all="ignore")
def trace(
    problem: Source, output: Location | None = None, *, start: Start | None = None, progress: bool = False
) -> Trace:
    """Follow the curve of fronts through the problem's first front, numerically.

    A front is a heteroclinic orbit from a roll (a periodic state) to the flat state. `prove` needs the
    curve to close. If it does not, `trace` follows it in both directions until it is lost, and says why.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        output: A folder for curve.csv, curve.pdf and curve.png. With None, nothing is written.
        start: The path of a certificate, or a proved `Proof`. One of its fronts is carried over to these
            equations, in place of the search.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `Trace`. If no first front is found, its arrays are empty and `reasons` says why.

    Raises:
        InputError: The problem or `start` cannot be read, or the folder cannot be written.

    A linear equation has no front:

    >>> curve = trace({"f1": "v", "f2": "-(1 + alpha)*u - 2*v", "start": {"alpha": 0.3}})
    >>> curve.closed, curve.alpha.size
    (False, 0)
    """
    loaded = load(problem)
    stored_seed = None if start is None else StoredSeed(start)
    if output is not None:
        require_folder(Path(output))
    with reporting(progress) as reporter:
        reporter.note(echo_of(loaded.model))
        carry_front = None if stored_seed is None else partial(stored_seed.carried, loaded, reporter)
        try:
            curve = find_curve(loaded, carry_front, reporter)
        except NotProved as failure:
            return empty_trace(loaded.model, str(failure))
    traced = trace_of(loaded.model, curve)
    if output is None:
        return traced
    paths = traced.save(output)
    return replace(traced, files=tuple(str(path) for path in paths))
