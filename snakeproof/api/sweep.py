"""`sweep`: one proof for each value of a constant. Nothing in its folder is believed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.api.prove import choices_of, prove_loaded, read_hashed, verify_loaded
from snakeproof.api.seeds import Start, StoredSeed, SweptSeed
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.input.formula import as_text as as_formula
from snakeproof.bridge.input.formula import parse_number
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.loop_trace import Seed
from snakeproof.bridge.storage.text_files import require_file, require_folder
from snakeproof.results import sweep as pinning
from snakeproof.results.loop import own_claims
from snakeproof.results.proof import NOT_PROVED, Proof
from snakeproof.results.sweep import Row
from snakeproof.rigorous.certificate.archive import open_archive
from snakeproof.rigorous.certificate.statement import caveats
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.resources import Resources, resources
from snakeproof.runtime.sources import Location, Source, load

_CLAIMS = ("verdict", "winding", "orientable", "alpha_min", "alpha_max")
_LONGEST_TITLE = 100
"""Of the problem's own name, which leaves a certificate's name room for the swept value."""
_OTHER_CHOICES = "Verified from an earlier certificate, which was made with other choices or another start."


def _label(value: Fraction) -> str:
    """A decimal if that is exact, and else a fraction."""
    decimal = Decimal(value.numerator) / value.denominator
    return f"{decimal:f}" if decimal == value else str(value)


def _path(folder: Path, constant: str, value: Fraction) -> Path:
    return folder / f"{constant}={_label(value).replace('/', '_over_')}.cert.zip"


def _problem_at(source: Source, constant: str, value: Fraction) -> Problem:
    problem = load(source, {constant: str(value)})
    name = f"{problem.model.name[:_LONGEST_TITLE]}, {constant} = {_label(value)}"
    return replace(problem, model=replace(problem.model, name=name))


class _Sweep:
    def __init__(
        self, source: Source, constant: str, folder: Path, stored: StoredSeed | None, using: Resources
    ) -> None:
        self._source, self._constant, self._folder, self._using = source, constant, folder, using
        self._seed = stored or SweptSeed(source, constant, using.progress)

    def _row(self, value: Fraction, problem: Problem, proof: Proof, resumed: bool) -> Row:
        claims = own_claims(proof._proved(), problem.settings.digits).as_dict() if proof else proof.as_dict()
        return (
            {"value": _label(value)}
            | {key: claims[key] for key in _CLAIMS}
            | {"reason": proof.reason}
            | {"certificate": str(_path(self._folder, self._constant, value)) if proof else None}
            | {"resumed": resumed, "parameter": problem.model.names[2], "products_on": proof.products_on}
            | {"resumed_segments": proof.resumed_segments}
            | {"caveats": caveats(proof.as_dict()) if proof else []}
        )

    def _verified(self, path: Path, problem: Problem) -> Proof | None:
        """Only if it is for these very equations. No word of its own is passed on, not even a failure's."""
        with suppress(InputError):
            stored, sha256 = read_hashed(path)
            if replace(stored.model, name=problem.model.name) == problem.model:
                return verify_loaded(replace(stored, model=problem.model), sha256, self._using) or None
        return None

    def _earlier(self, value: Fraction) -> Row | None:
        path, problem = (
            _path(self._folder, self._constant, value),
            _problem_at(self._source, self._constant, value),
        )
        if (proof := self._verified(path, problem)) is None:
            self._using.progress.note(f"{path} is no proof for these equations, and is not used.")
            return None
        with open_archive(path) as archive:
            recorded = archive.manifest()["claims"].get("choices")
        same = recorded == choices_of(problem, self._seed.origin)
        return self._row(value, problem, proof, True) | {"caveats": [] if same else [_OTHER_CHOICES]}

    def earlier(self) -> dict[Fraction, Row]:
        """What the certificates in the folder prove."""
        pattern = re.compile(
            re.escape(self._constant) + r"=(-?[0-9]+(?:\.[0-9]+|_over_[1-9][0-9]*)?)\.cert\.zip"
        )
        found = (pattern.fullmatch(path.name) for path in self._folder.iterdir())
        rows = {}
        for value in sorted({Fraction(match[1].replace("_over_", "/")) for match in found if match}):
            with suppress(InputError):
                if _path(self._folder, self._constant, value).exists() and (row := self._earlier(value)):
                    rows[value] = row
        return rows

    def prove(self, value: Fraction, problem: Problem) -> Row:
        path, seed = _path(self._folder, self._constant, value), self._seed
        first: Seed = None
        if isinstance(seed, StoredSeed):
            first = partial(seed.carried, problem, self._using.progress)
        elif value != seed.own:
            first = partial(seed.carried, value)
        if path.is_file():
            pinning.set_aside(path)
        proof = prove_loaded(problem, path, first, self._using, origin=seed.origin)
        if proof.resumed_segments and not self._verified(path, problem):
            reason = "saved work: the certificate made from it does not verify. Run the same command again."
            proof = Proof(problem.model, proof.backend, proof.products_on, proof.seconds, NOT_PROVED, reason)
        return self._row(value, problem, proof, False)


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
) -> list[dict[str, Any]]:
    """Prove the problem for each value of one of its constants, going on past failures.

    The folder `output` gets a certificate for each proved value, sweep.csv, and a picture of the pinning
    region. A certificate that is there already is verified, and then stands for its value if it was made
    with the same choices. `start` is as for `prove`.

    Each row has the keys value, verdict, winding, orientable, alpha_min, alpha_max, reason, certificate,
    resumed, parameter, products_on, resumed_segments and caveats.
    """
    place, folder = f"a value of {constant}", Path(output)
    numbers = dict.fromkeys(parse_number(as_formula(value, place), {}, place) for value in values)
    if not numbers:
        raise InputError(f"there is no value of {constant} to try")
    problems = {number: _problem_at(problem, constant, number) for number in numbers}
    stored, rows = None if start is None else StoredSeed(start), list[Row]()
    require_folder(folder)
    for path in (folder / pinning.TABLE, *(_path(folder, constant, number) for number in numbers)):
        require_file(path)

    with resources(backend, progress, workers, scheduler) as using:
        work = _Sweep(problem, constant, folder, stored, using)
        table = work.earlier()
        if pinning.holds_more(folder / pinning.TABLE, constant, table.values()):
            copy = pinning.set_aside(folder / pinning.TABLE)
            using.progress.note(f"The table that was there has rows that are not this sweep's: see {copy}.")
        for number, loaded in problems.items():
            earlier = table.pop(number, None)
            rows.append(earlier if earlier and not earlier["caveats"] else work.prove(number, loaded))
            table[number] = earlier if earlier and rows[-1]["reason"] else rows[-1]
            pinning.write_table(folder, constant, table.values())
            pinning.write_region(folder, constant, loaded.model.names[2], table.values())
    return rows
