"""Reading a certificate of single states, which has format 3 (docs/certificate.md).

The reader checks types, sizes and limits only. Whether the content proves anything is for `judge_states`.
"""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path

import numpy as np

from snakeproof.rigorous.certificate.archive import Archive, open_archive
from snakeproof.rigorous.certificate.budget import Budget
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.manifest import Entry
from snakeproof.rigorous.certificate.reader import (
    MOST_PEAKS,
    STATES,
    loop_in,
    read_layout,
    read_model,
    read_norms,
    read_subject,
    read_system,
)
from snakeproof.rigorous.certificate.state_claims import StateClaims
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.layout import STATE_KINDS, Layout
from snakeproof.rigorous.problems.states import StateProblem, state_problem
from snakeproof.rigorous.stability.choices import Choices

# These limits keep a stranger's file from exhausting time or memory. No theorem depends on their values.
MOST_STATES = 2000
MOST_DIGITS_OF_VALUE = 400
_MOST_UNSTABLE = 10**6
_DIGITS = f"[0-9]{{1,{MOST_DIGITS_OF_VALUE}}}"
_EXACT_VALUE = re.compile(f"-?{_DIGITS}(/(?!0){_DIGITS})?")

_CLAIM_KEYS = (
    "symmetry",
    "centre",
    "value",
    "slope",
    "flat",
    "half_length_bounds",
    "speed",
    "unstable",
    "gap",
)


def state_member(number: int) -> str:
    """Return the name in the zip file of x̄ for a state, which is counted from 1."""
    return f"state-{number}/x.npy"


def is_storable(alpha: Fraction) -> bool:
    """Return whether a certificate can hold this value of the parameter."""
    return bool(max(abs(alpha.numerator), alpha.denominator) < 10**MOST_DIGITS_OF_VALUE)


def read_any_certificate(path: Path) -> Certificate | StatesCertificate:
    """Return what the file holds, a loop or single states. Raise `InputError` if it is unreadable."""
    with open_archive(path) as archive:
        return any_certificate_in(archive)


def any_certificate_in(archive: Archive) -> Certificate | StatesCertificate:
    """Return the certificate that an open archive holds. See `read_any_certificate`."""
    manifest = Entry(archive.manifest(), "manifest")
    if read_subject(manifest) == STATES:
        return _states_in(archive, manifest)
    return loop_in(archive, manifest)


def _states_in(archive: Archive, manifest: Entry) -> StatesCertificate:
    """Return the states of an open archive, given its parsed manifest."""
    manifest.allow_only(("format", "subject", "problem", "at", "states", "machine"))
    model = read_model(manifest["problem"])
    alpha = _read_value(manifest["at"])
    budget = Budget()
    states = []
    for number, entry in enumerate(manifest["states"].items(1, MOST_STATES), start=1):
        state = _read_state(archive, state_member(number), entry, model, alpha)
        budget.charge(state.segment, entry.place)
        states.append(state)
    return StatesCertificate(model, alpha, tuple(states))


def _read_value(entry: Entry) -> Fraction:
    """Return the exact value of the parameter, which is text such as "-27/2000"."""
    if type(entry.value) is not str or not _EXACT_VALUE.fullmatch(entry.value):
        raise InputError(
            f"{entry.place} must be text with a whole number or a quotient of two, "
            f"each of at most {MOST_DIGITS_OF_VALUE} digits"
        )
    return Fraction(entry.value)


def _read_state(archive: Archive, member: str, entry: Entry, model: Model, alpha: Fraction) -> StoredState:
    """Return one state. Its array is read only once its shape is known to be within the limits."""
    entry.allow_only(("claims", "existence", "stability", "peaks", "dips"))
    claims = _read_claims(entry["claims"])
    peaks = entry["peaks"].integer(0, MOST_PEAKS)
    dips = entry["dips"].boolean()
    stability = entry.get("stability")
    choices = None if stability is None else _read_choices(stability)

    existence = entry["existence"]
    problem = _read_problem(existence, model, alpha)
    nodes = archive.array(member, (1, problem.layout.unknowns.size))
    eta = np.zeros((1, len(problem.scalars)))
    nu, radii = read_norms(existence, problem.layout)
    segment = Segment(problem, nu, nodes, eta, inverse_degree=0, cut_degree=0)
    return StoredState(segment, radii, choices, peaks, dips, claims)


def _read_problem(existence: Entry, model: Model, alpha: Fraction) -> StateProblem:
    """Return the zero problem of one state: its kind, variables, gauge and truncation."""
    kind = STATE_KINDS.get(existence["kind"].word())
    if kind is None:
        raise InputError(f"{existence.place}.kind must be one of {', '.join(map(repr, STATE_KINDS))}")
    no_widths = dict.fromkeys(kind.families, ())
    template = Layout.of(kind, no_widths, free_flat=existence["free_flat"].boolean())
    layout = read_layout(existence, template)
    system = read_system(existence, model)
    level = existence["stable_level"].number()
    scale = existence["stable_scale"].number()
    integral = existence.get("first_integral")
    terms = None if integral is None else integral.value
    try:
        return state_problem(model, alpha, layout, system.origin, system.shear, level, scale, terms)
    except InputError as error:
        raise InputError(f"{existence.place}: {error}") from None
    except NotProved as failure:
        raise InputError(f"{existence.place}: {failure.cause}") from None


def _read_choices(stability: Entry) -> Choices:
    try:
        return Choices.read(stability.value)
    except InputError as error:
        raise InputError(f"{stability.place}: {error}") from None


def _read_claims(entry: Entry) -> StateClaims:
    """Return what the certificate claims of one state. A claim that we could not check is refused.

    Every key must be there, because a null `speed` is itself a claim.
    """
    entry.allow_only(_CLAIM_KEYS)
    given = {key: None if entry[key].value is None else entry[key] for key in _CLAIM_KEYS}
    centre, half_length, speed, unstable, gap = (
        given[key] for key in ("centre", "half_length_bounds", "speed", "unstable", "gap")
    )
    return StateClaims(
        symmetry=entry["symmetry"].word(),
        centre=None if centre is None else centre.word(),
        value=entry["value"].pair(),
        slope=entry["slope"].pair(),
        flat=entry["flat"].pair(),
        half_length_bounds=None if half_length is None else half_length.pair(),
        speed=None if speed is None else speed.pair(),
        unstable=None if unstable is None else unstable.integer(0, _MOST_UNSTABLE),
        gap=None if gap is None else gap.number(),
    )
