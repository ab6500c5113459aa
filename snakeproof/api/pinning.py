"""The public function `pinning`, which continues the pinning region in a constant.

Its curves are numerical. Of a sweep's folder it believes only the certificates, once they have verified.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from snakeproof.api.swept_problems import exact_constant, problem_at, verified_for
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.pipeline.pinning import compute_pinning
from snakeproof.bridge.storage.text_files import require_file, require_folder
from snakeproof.results.pinning import FILES, Pinning, pinning_of
from snakeproof.results.sweep import Row, row_of
from snakeproof.results.sweep_folder import SweepFolder
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.resources import resources
from snakeproof.runtime.sources import Location, Source, constant_in, echo_of, load

DEFAULT_STEPS = 40
_MOST_STEPS = 2000
Over = str | Sequence[str | int | float | Fraction]


@one_at_a_time
def pinning(
    problem: Source,
    over: Over,
    output: Location | None = None,
    *,
    steps: int = DEFAULT_STEPS,
    sweep: Location | None = None,
    progress: bool = False,
) -> Pinning:
    """Continue the edges of the pinning region and the Maxwell point in a constant, in floating point.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        over: One of the problem's [constants] and its range, as "b=1.6:2" or ("b", 1.6, 2).
        output: A folder for the figure and its data as CSV. With None, nothing is written.
        steps: The range is cut into so many equal steps, from 1 to 2000.
        sweep: The folder of a `sweep` of this constant; by default, `output`. Each of its certificates
            within the range is verified, and is drawn as proved if it is for these very equations.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A `Pinning`. Its curves are not proved.

    Raises:
        InputError: The problem or the range cannot be read, the problem has no such constant, or a folder
            or another argument cannot be used.

    >>> pinning("swift-hohenberg", "b=2:1.6")
    Traceback (most recent call last):
    snakeproof.rigorous.failure.InputError: the range of b must be low:high, with low below high
    """
    constant, low, high = _constant_and_range(over)
    if type(steps) is not int or not 1 <= steps <= _MOST_STEPS:
        raise InputError(f"the number of steps must be a whole number from 1 to {_MOST_STEPS}")
    model = load(problem).model
    for end in (low, high):
        problem_at(problem, constant, end)
    if sweep is not None and not Path(sweep).is_dir():
        raise InputError(f"{sweep} is no folder, so it holds no sweep")
    if output is not None:
        require_folder(Path(output))
        for name in FILES:
            require_file(Path(output) / name)

    values = [low + (high - low) * Fraction(step, steps) for step in range(steps + 1)]
    with reporting(progress) as reporter:
        reporter.note(echo_of(model))
        own_value = constant_in(problem, constant)
        at_value = partial(problem_at, problem, constant)
        curves = compute_pinning(at_value, own_value, values, name=constant, progress=reporter)
    proved: list[Row] = []
    notes: list[str] = []
    if (swept := output if sweep is None else sweep) is not None:
        proved, notes = _verified_rows(problem, SweepFolder(Path(swept), constant), low, high, progress)
    if sweep is not None and not proved and not notes:
        notes.append(f"{sweep} has no certificate of a sweep of {constant} within this range.")
    result = pinning_of(model, constant, curves, proved, notes)
    if output is None:
        return result
    return replace(result, files=tuple(map(str, result.save(output))))


def _constant_and_range(over: Over) -> tuple[str, Fraction, Fraction]:
    """Read the name of a constant and the exact ends of its range."""
    parts: Sequence[str | int | float | Fraction] = ()
    if isinstance(over, str):
        match = re.fullmatch("([^=:]+)=([^=:]+):([^=:]+)", over)
        parts = match.groups() if match else ()
    elif isinstance(over, Sequence):
        parts = over
    if len(parts) != 3 or not isinstance(parts[0], str):
        raise InputError("give a constant and its range, as in b=1.6:2")
    constant = parts[0].strip()
    low = exact_constant(constant, parts[1])
    high = exact_constant(constant, parts[2])
    if not low < high:
        raise InputError(f"the range of {constant} must be low:high, with low below high")
    return constant, low, high


def _verified_rows(
    source: Source, folder: SweepFolder, low: Fraction, high: Fraction, progress: bool
) -> tuple[list[Row], list[str]]:
    """Return a row for each certificate within the range that verifies, and a sentence on each other one."""
    values = [value for value in folder.values_with_certificates() if low <= value <= high]
    rows: list[Row] = []
    notes: list[str] = []
    if not values:
        return rows, notes
    with resources("numpy", progress) as using:
        for value in values:
            path = folder.certificate_path(value)
            proof = None
            # A file may be named for a value at which the problem cannot be read.
            with suppress(InputError):
                problem = problem_at(source, folder.constant, value)
                proof = verified_for(problem, path, using)
            if proof is None:
                notes.append(f"{path} is no proof for these equations, and is not drawn.")
            else:
                rows.append(row_of(value, problem, proof, path, resumed=True))
    return rows, notes
