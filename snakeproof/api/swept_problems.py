"""A problem at one value of a constant, and the check that a certificate in a folder proves just that."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from snakeproof.api.certificate_files import read_with_hash
from snakeproof.api.verify import verify_loaded
from snakeproof.bridge.input import formula
from snakeproof.bridge.input.problem import Problem
from snakeproof.results.proof import Proof
from snakeproof.results.sweep import exact_text
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.resources import Resources
from snakeproof.runtime.sources import Source, load

_LONGEST_TITLE = 100
"""A problem's title is cut to this length, which leaves a certificate's title room for the swept value."""


def exact_constant(constant: str, value: str | int | float | Fraction) -> Fraction:
    """Read a value of the constant exactly. A float is the decimal that it prints as."""
    description = f"a value of {constant}"
    return formula.parse_number(formula.as_text(value, description), {}, description)


def problem_at(source: Source, constant: str, value: Fraction) -> Problem:
    """Read the problem with this value of the constant, and add the value to its title."""
    problem = load(source, {constant: str(value)}, warn=False)
    title = f"{problem.model.name[:_LONGEST_TITLE]}, {constant} = {exact_text(value)}"
    return replace(problem, model=replace(problem.model, name=title))


def verified_for(problem: Problem, path: Path, using: Resources) -> Proof | None:
    """Return the proof of the certificate at `path`, if it is for this very model and verifies.

    Otherwise return None. No text of the file is passed on: its title is replaced by the problem's,
    and the reason for a failure, which may quote the file, is dropped.
    """
    with suppress(InputError):
        certificate, sha256 = read_with_hash(path)
        retitled_model = replace(certificate.model, name=problem.model.name)
        if isinstance(certificate, Certificate) and retitled_model == problem.model:
            proof = verify_loaded(replace(certificate, model=problem.model), sha256, using)
            if proof.proved:
                return proof
    return None
