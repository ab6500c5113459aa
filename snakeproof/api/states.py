"""The public function `states`, which proves the localized states at one value of the parameter."""

from __future__ import annotations

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from snakeproof.api.certificate_files import read_undamaged_loop
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.storage.files import require_distinct
from snakeproof.bridge.storage.text_files import require_file, write_text
from snakeproof.results.parameter_value import Value
from snakeproof.results.states import States
from snakeproof.results.states_at_value import Request, folder_for, states_of
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.runtime.resources import resources
from snakeproof.runtime.sources import Location, Source, echo_of, load


def _is_certificate(source: Location) -> bool:
    """Return whether the source is named as a zip file, or is one. A problem file never is."""
    path = Path(source)
    return path.suffix.lower() == ".zip" or (path.is_file() and zipfile.is_zipfile(path))


def _read(source: Source) -> Certificate | Problem:
    """Return the loop of fronts or the problem that the source holds. Raise `InputError` if it is damaged."""
    if isinstance(source, Mapping) or not _is_certificate(source):
        return load(source)
    return read_undamaged_loop(Path(source))


@one_at_a_time
def states(
    source: Source,
    value: Value,
    peaks: int = 9,
    *,
    all: bool = False,
    stability: bool = True,
    output: Location | None = None,
    latex: Location | None = None,
    auto: bool = False,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> States:
    """Look for the localized states at one value of the parameter, and prove each that is found.

    Each state has a proof of its own. If the equations have time derivatives, the number of its unstable
    eigenvalues is proved too. There may be other states.

    Args:
        source: A problem, as for `prove`, whose diagram supplies the guesses. Or the path of a certificate
            from `prove`, whose loop of fronts does.
        value: The exact value of the parameter. A float is the decimal that it prints as.
        peaks: States with up to so many peaks are sought, from 0 to 200.
        all: Whether to seek the odd and the asymmetric states too, and not only the even ones.
        stability: Whether to count the unstable eigenvalues.
        output: A folder for each state's CSV, the certificate and the theorem. Each state is saved as soon
            as it is proved. With None, nothing is written.
        latex: A file for the theorem as LaTeX. It is written if any state is proved.
        auto: Whether to write a data file for AUTO beside each CSV.
        backend: "numpy", "cupy", or "auto" to take a GPU for large problems, if one works.
        workers: The number of local processes that share the states, or "auto".
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to use in their place.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `States`, which is a list of `State`. Its `unproved` has a sentence on each state that was
        expected and is not proved.

    Raises:
        InputError: The source cannot be read or is damaged, a file cannot be written, or another argument
            cannot be used.

    >>> states("swift-hohenberg", "0.4", peaks=-1)
    Traceback (most recent call last):
    snakeproof.rigorous.failure.InputError: the number of peaks must be a whole number from 0 to 200
    """
    request = Request(_read(source), value, peaks, all, stability, output, auto)
    request.exact_value()
    with folder_for(output):
        if latex is not None:
            require_file(Path(latex))
            if not isinstance(source, Mapping):
                require_distinct(Path(latex), Path(source))
        with resources(backend, progress, workers, scheduler) as using:
            if isinstance(request.source, Problem):
                using.progress.note(echo_of(request.source.model, with_time=True))
            found = states_of(request, using)
    if latex is not None and found:
        write_text(Path(latex), found.as_latex())
    return found
