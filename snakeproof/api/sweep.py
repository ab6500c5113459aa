"""The public function `sweep`, which proves a problem for each of several values of a constant.

A sweep believes nothing that it finds in its folder. A certificate there counts only once it is verified.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.api.prove import prove_loaded, recorded_choices
from snakeproof.api.seeds import Start, StoredSeed, SweptSeed
from snakeproof.api.swept_problems import exact_constant, problem_at, verified_for
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.loop_trace import Seed
from snakeproof.results.proof import NOT_PROVED, Proof
from snakeproof.results.sweep import Row, Sweep, row_of
from snakeproof.results.sweep_folder import SweepFolder, set_aside
from snakeproof.rigorous.certificate.archive import open_archive
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.input_warnings import issue_warnings
from snakeproof.runtime.resources import Resources, resources
from snakeproof.runtime.sources import Location, Source

_OTHER_CHOICES = "Verified from an earlier certificate, which was made with other choices or another start."
_BAD_SAVED_WORK = "saved work: the certificate made from it does not verify. Run the same command again."


@one_at_a_time
@np.errstate(all="ignore")
def sweep(
    problem: Source,
    constant: str,
    values: Iterable[str | int | float | Fraction],
    output: Location,
    *,
    start: Start | None = None,
    backend: str = "auto",
    workers: int | str = 1,
    scheduler: Any = None,
    progress: bool = False,
) -> Sweep:
    """Prove the problem for each value of one of its constants, and go on past any failure.

    A certificate that is in the folder already is verified first. If it verifies, and was made with the
    same [start], [proof] and `start`, its value is not proved again.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        constant: The name of one of the problem's [constants].
        values: Its values. Each is exact: text such as "8/5" is read as a formula, and a float as the
            decimal that it prints as.
        output: A folder. It gets a certificate for each proved value, the table sweep.csv, and a picture
            of the pinning region (the range of the parameter that the loop of fronts spans).
        start: The path of a certificate, or a proved `Proof`, from which a front is carried to each value.
            By default the front is found for the value that the problem itself gives the constant.
        backend: "numpy", "cupy", or "auto" to take a GPU for large problems, if one works.
        workers: The number of local processes that share the segments of a loop, or "auto" for as many
            as make the work faster.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to use in place of
            local processes.
        progress: Whether to report on standard error how the work is going.

    Returns:
        A list with a dict for each distinct value, in the order given. `plot()` draws it. The keys are:

        value: The constant's value, as exact text.
        verdict, winding, orientable, alpha_min, alpha_max, reason, products_on, resumed_segments: As in
            a `Proof`.
        localized_proved: Whether the localized states are proved too. If not, `verdict` only says what
            the loop's winding suggests.
        parameter: The parameter's name.
        certificate: The path of the certificate, or None if the value is not proved.
        resumed: Whether the row comes from verifying the certificate of an earlier run.
        caveats: A sentence on a GPU's products, and one on saved work, if the proof rests on them.

    Raises:
        InputError: The problem or a value cannot be read, the problem has no such constant, the folder
            cannot be written, or another argument cannot be used.

    >>> sweep("sh-snaking", "b", [], "results")
    Traceback (most recent call last):
    snakeproof.rigorous.failure.InputError: there is no value of b to try
    """
    folder = SweepFolder(Path(output), constant)
    problems = {value: problem_at(problem, constant, value) for value in _exact_values(constant, values)}
    first_problem = next(iter(problems.values()))
    issue_warnings(first_problem, problem)
    stored_seed = None if start is None else StoredSeed(start)
    folder.require_writable(problems.keys())
    with resources(backend, progress, workers, scheduler) as using:
        seed = stored_seed or SweptSeed(problem, constant, using.progress)
        rows = _Sweeper(problem, folder, seed, using).run(problems)
    return Sweep(constant, first_problem.model, rows)


def _exact_values(constant: str, values: Iterable[str | int | float | Fraction]) -> list[Fraction]:
    """Return the values as fractions, in their order and without repetitions. There must be at least one."""
    exact_values = [exact_constant(constant, value) for value in values]
    if not exact_values:
        raise InputError(f"there is no value of {constant} to try")
    return list(dict.fromkeys(exact_values))


@dataclass(frozen=True)
class _Sweeper:
    """Proves the values of one sweep, and keeps the files in its folder up to date."""

    source: Source
    folder: SweepFolder
    seed: StoredSeed | SweptSeed
    using: Resources

    def run(self, problems: dict[Fraction, Problem]) -> list[Row]:
        """Return a row for each value in `problems`, and write the table and the picture after each.

        The table on disk holds more than the returned rows: it keeps every value that an earlier
        certificate proves, even if this run does not ask for it, or fails to prove it anew.
        """
        table = self._rows_of_earlier_certificates()
        if self.folder.table_may_prove_more_than(table.values()):
            copy = set_aside(self.folder.table_path)
            self.using.progress.note(
                f"The table that was there has rows that are not this sweep's: see {copy}."
            )
        rows = []
        for value, problem in problems.items():
            # Taking the row out, and putting it back, lists this run's values last and in their order.
            earlier_row = table.pop(value, None)
            # The only caveat that an earlier row can have is that it was made with other choices.
            if earlier_row is not None and not earlier_row["caveats"]:
                row = earlier_row
            else:
                row = self._prove(value, problem)
            rows.append(row)
            if row["reason"] and earlier_row is not None:
                table[value] = earlier_row
            else:
                table[value] = row
            self.folder.write_table(table.values())
            self.folder.write_pinning_region(problem.model, table.values())
        return rows

    def _rows_of_earlier_certificates(self) -> dict[Fraction, Row]:
        """Verify the certificates that are in the folder already, and return a row for each that passes."""
        rows = {}
        for value in self.folder.values_with_certificates():
            # A file may be named for a value at which the problem cannot be read.
            with suppress(InputError):
                row = self._row_of_earlier_certificate(value)
                if row is not None:
                    rows[value] = row
        return rows

    def _row_of_earlier_certificate(self, value: Fraction) -> Row | None:
        """Return the row that the certificate for `value` proves, or None if it proves none.

        The row has a caveat if the certificate records other choices than those of this sweep.
        """
        path = self.folder.certificate_path(value)
        problem = problem_at(self.source, self.folder.constant, value)
        proof = verified_for(problem, path, self.using)
        if proof is None:
            self.using.progress.note(f"{path} is no proof for these equations, and is not used.")
            return None
        with open_archive(path) as archive:
            earlier_choices = archive.manifest()["claims"].get("choices")
        same_choices = earlier_choices == recorded_choices(problem, self.seed.origin)
        row = row_of(value, problem, proof, path, resumed=True)
        row["caveats"] = [] if same_choices else [_OTHER_CHOICES]
        return row

    def _prove(self, value: Fraction, problem: Problem) -> Row:
        """Prove one value, and return its row. A certificate that it may replace is copied aside first."""
        path = self.folder.certificate_path(value)
        if path.is_file():
            set_aside(path)
        seed = self._seed_for(value, problem)
        proof = prove_loaded(problem, path, seed, self.using, origin=self.seed.origin)
        # Saved work lies in the folder too, so a proof that used some counts only once it verifies.
        if proof.resumed_segments and verified_for(problem, path, self.using) is None:
            proof = Proof(
                problem.model, proof.backend, proof.products_on, proof.seconds, NOT_PROVED, _BAD_SAVED_WORK
            )
        return row_of(value, problem, proof, path, resumed=False)

    def _seed_for(self, value: Fraction, problem: Problem) -> Seed:
        """Return a function that carries a front to this value, or None where the search finds it."""
        if isinstance(self.seed, StoredSeed):
            return partial(self.seed.carried, problem, self.using.progress)
        if value == self.seed.original_value:
            return None
        return partial(self.seed.carried, value)
