"""Reading the certificate of a loop: a zip of manifest.json and float64 arrays (docs/certificate.md).

The reader checks types, sizes and limits only. Whether the content proves anything is for `judge` to find.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from snakeproof.rigorous.certificate.archive import Archive, open_archive
from snakeproof.rigorous.certificate.budget import Budget, require_few_terms
from snakeproof.rigorous.certificate.claims import Claims, Localized
from snakeproof.rigorous.certificate.content import Candidate, Certificate, ShortPart
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.certificate.ladder_claims_reader import read_folds, read_ladder_claims
from snakeproof.rigorous.certificate.manifest import Entry
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.expression import Undefined
from snakeproof.rigorous.equations.first_integral import read_terms
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.sizes import require_few_derivative_terms
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    FRONT,
    ODD_PASSAGE,
    PAIR_KINDS,
    PASSAGES,
    FamilyKey,
    Layout,
    Manifold,
    Widths,
    weight_names,
)
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.theorems.rungs import RungChain
from snakeproof.rigorous.theorems.stretches import StretchChoices

FORMAT = 3
"""The newest format. Single states have it, and so has a loop with odd states, rungs or stretches."""
EVEN_FORMAT = 2
"""The format that `prove` writes for a loop with its even states alone."""
LOOP = "loop"
STATES = "states"
"""What a certificate may be about. From format 3 on, its manifest says so under the key `subject`."""
REQUIRED_WEIGHTS = ("fourier", "taylor")
"""The fields of `Weights` that a certificate must give. The others are slopes, which are 0 if absent."""

MOST_SEGMENTS = 10_000
MOST_UNKNOWNS = 20_000

# These limits keep a stranger's file from exhausting time or memory. No theorem depends on their values.
_MOST_CURVES = 10_000
_MOST_SHORT_PARTS = 64
_MOST_RUNGS = 256
_MOST_STRETCHES = 256
MOST_PEAKS = 10**6
_LARGEST_WINDING = 10**6
_LARGEST_FORMAT_NUMBER = 10**9
_LARGEST_COEFFICIENT = 10**200
_HIGHEST_DEGREE = 64
_HIGHEST_INVERSE_DEGREE = 64
_HIGHEST_CUT_DEGREE = 128
_HIGHEST_FOURIER_MODE = 200
_MOST_TAYLOR_ORDERS = 128
_HIGHEST_CHEBYSHEV_MODE = 3000

_KEYS_OF_THE_MANIFEST = ("format", "subject", "problem", "claims", "proof", "machine")
_KEYS_OF_THE_PROOF = (
    *("doubled_period", "origin", "shear", "sigma0", "stable_level", "bundle_scale", "stable_scale"),
    *("segments", "epsilon", "short", "odd", "rungs", "first_integral"),
)
_KEYS_OF_EVEN_STATES = (
    "alpha",
    "from_length",
    "from_peaks",
    "curves",
    "centres_proved",
    "distinct",
    "convergence",
)

LOOP_FOLDER = ""
"""The arrays of the loop's segments lie at the top of the zip file."""


def short_folder(number: int) -> str:
    """Return the folder in the zip file for the arrays of a short part, which is counted from 1."""
    return f"short-{number}/"


def rung_folder(number: int) -> str:
    """Return the folder in the zip file for the arrays of a chain of rungs, which is counted from 1."""
    return f"rung-{number}/"


def member_names(folder: str, number: int) -> tuple[str, str]:
    """Return the names in the zip file of x̄ and of η for a segment, which is counted from 1.

    >>> member_names(short_folder(2), 1)
    ('short-2/segment-1/x.npy', 'short-2/segment-1/eta.npy')
    """
    return f"{folder}segment-{number}/x.npy", f"{folder}segment-{number}/eta.npy"


def read_certificate(path: Path) -> Certificate:
    """Return the loop that the file holds, which is not yet believed. Raise `InputError` if it has none."""
    with open_archive(path) as archive:
        return certificate_in(archive)


def certificate_in(archive: Archive) -> Certificate:
    """Return the certificate that an open archive holds. See `read_certificate`."""
    manifest = Entry(archive.manifest(), "manifest")
    if read_subject(manifest) != LOOP:
        raise InputError("it is a certificate of single states, and holds no loop of fronts")
    return loop_in(archive, manifest)


def read_subject(manifest: Entry) -> str:
    """Return LOOP or STATES, or raise `InputError` if this release might overlook a part of the claims."""
    version = manifest["format"].integer(1, _LARGEST_FORMAT_NUMBER)
    if version > FORMAT:
        raise InputError(
            f"it has format {version}, and this release reads up to {FORMAT}: upgrade snakeproof"
        )
    if version <= EVEN_FORMAT:
        if manifest.has("subject") or manifest.has(STATES):
            raise InputError(f"it says format {version}, and holds what only format {FORMAT} has")
        return LOOP
    subject = manifest.get("subject")
    if subject is None or subject.word() not in (LOOP, STATES):
        raise InputError(
            f"it has format {version}, in which this release reads only a loop or single states: "
            "upgrade snakeproof"
        )
    return subject.word()


def loop_in(archive: Archive, manifest: Entry) -> Certificate:
    """Return the loop of an open archive, given its parsed manifest, for which `read_subject` gives LOOP."""
    version = manifest["format"].integer(1, FORMAT)
    proof = manifest["proof"]
    model = read_model(manifest["problem"])
    gauge = _read_gauge(proof)
    claims = _read_claims(manifest["claims"])
    system = read_system(proof, model)
    epsilon_entry = proof.get("epsilon")
    short_entries = proof.optional_items("short", _MOST_SHORT_PARTS)
    if version == 1 and _needs_format_2(model, claims, system, epsilon_entry, short_entries):
        raise InputError("it says format 1, and holds what only format 2 has")

    if version == FORMAT:
        _refuse_unknown_keys(manifest)

    template = _front_template(proof, system, gauge)
    budget = Budget()
    segments, radii = _read_chain(archive, LOOP_FOLDER, proof, template, budget)
    epsilon = None if epsilon_entry is None else epsilon_entry.number()
    short_parts = tuple(
        _read_short_part(archive, short_folder(number), entry, template, budget)
        for number, entry in enumerate(short_entries, 1)
    )
    if sum(len(part.stretches) for part in short_parts) > _MOST_STRETCHES:
        raise InputError(f"it has more stretches than the limit of {_MOST_STRETCHES}")
    rungs = _read_rungs(archive, proof, template, budget)
    has_odd_states = _is_set(proof, "odd")
    certificate = Certificate(model, segments, radii, claims, epsilon, short_parts, has_odd_states, rungs)
    claims_ladders = claims.localized is not None and claims.localized.ladders != LadderClaims()
    if version < FORMAT and (certificate.has_ladders or claims_ladders):
        raise InputError(f"it says format {version}, and holds what only format {FORMAT} has")
    return certificate


def _is_set(entry: Entry, key: str) -> bool:
    """Return an optional flag of an object, which is false if it is absent."""
    return entry.has(key) and entry[key].boolean()


def _refuse_unknown_keys(manifest: Entry) -> None:
    """Refuse a loop of format 3 with a part, or a claim about its states, that `judge` would overlook."""
    manifest.allow_only(_KEYS_OF_THE_MANIFEST)
    manifest["proof"].allow_only(_KEYS_OF_THE_PROOF)
    for part in manifest["proof"].optional_items("short", _MOST_SHORT_PARTS):
        part.allow_only(("joint", "negative_epsilon", "segments", "odd", "stretches"))
    localized = manifest["claims"].get("localized")
    if localized is not None:
        localized.allow_only((*_KEYS_OF_EVEN_STATES, *LadderClaims().as_dict()))


def _needs_format_2(
    model: Model, claims: Claims, system: System, epsilon: Entry | None, short_parts: Sequence[Entry]
) -> bool:
    """Return whether the certificate holds anything that format 1 lacks.

    Such a file may not call itself format 1. A release that knows only that format would ignore the
    newer keys, and so would read another certificate than we do.
    """
    return (
        model.format > 1
        or claims.localized is not None
        or claims.flat is not None
        or epsilon is not None
        or len(short_parts) > 0
        or any(system.origin)
    )


# What all the segments share.


def read_model(problem: Entry) -> Model:
    """Return the model that the manifest's `problem` states, parsed from its strict text."""
    try:
        return Model.read(problem.value)
    except InputError as error:
        raise InputError(f"{problem.place}: {error}") from None


def read_system(proof: Entry, model: Model) -> System:
    """Return the model's equations in the variables of the proof, which have an origin and a shear.

    Both are 0 if they are absent. They are refused if they make the equations or a coefficient too large.
    """
    origin = proof["origin"].pair() if proof.has("origin") else (0.0, 0.0)
    shear = proof["shear"].number() if proof.has("shear") else 0.0
    system = replace(model.system, origin=origin, shear=shear)
    try:
        require_few_terms(system)
        right_hand_sides = system.f
        require_few_derivative_terms(right_hand_sides)
        arguments = [call.argument for side in right_hand_sides for call in side.calls]
    except (Undefined, InputError) as error:
        raise InputError(f"{proof.place}.shear and origin cannot be applied: {error}") from None
    for expression in (*right_hand_sides, *arguments):
        if any(abs(coefficient) > _LARGEST_COEFFICIENT for _, coefficient in expression.terms):
            raise InputError(f"{proof.place}.shear or origin makes a coefficient of the equations too large")
    return system


def _read_gauge(proof: Entry) -> Gauge:
    """Return the levels and the scales of the two manifolds.

    `bundle_scale` has a list for u and one for v, of the same length. Each holds a real and an imaginary
    part for each Fourier mode.
    """
    components = proof["bundle_scale"].items(2, 2)
    mode_count = len(components[0].items(1, _HIGHEST_FOURIER_MODE))
    bundle_scale = []
    for component in components:
        modes = component.items(mode_count, mode_count)
        bundle_scale.append(tuple(mode.pair() for mode in modes))
    sigma0 = proof["sigma0"].number()
    stable_level = proof["stable_level"].number()
    stable_scale = proof["stable_scale"].number()
    return Gauge(sigma0, stable_level, tuple(bundle_scale), stable_scale)


def _front_template(proof: Entry, system: System, gauge: Gauge) -> Connection:
    """Return the zero problem of the loop's fronts with no modes yet. Each segment adds its truncation."""
    no_widths = dict.fromkeys(FRONT.families, ())
    orientable = not proof["doubled_period"].boolean()
    layout = Layout.of(FRONT, no_widths, orientable, free_flat=not system.origin_is_flat)
    return Connection(system, gauge, layout)


# The segments.


def _read_short_part(
    archive: Archive, folder: str, entry: Entry, front_template: Connection, budget: Budget
) -> ShortPart:
    """Return the segments of short states at the bottom of one snake, and where they join the loop."""
    epsilon_sign = -1 if entry["negative_epsilon"].boolean() else 1
    is_odd = _is_set(entry, "odd")
    if is_odd and epsilon_sign < 0:
        raise InputError(f"{entry.place} holds odd states, and those have no negative ε")
    layout = front_template.layout.as_kind(ODD_PASSAGE if is_odd else PASSAGES[epsilon_sign])
    # The file counts the loop's segments from 1, and `ShortPart` counts them from 0.
    joint = entry["joint"].integer(1, MOST_SEGMENTS) - 1
    segments, radii = _read_chain(archive, folder, entry, replace(front_template, layout=layout), budget)
    stretches = tuple(map(_read_stretch, entry.optional_items("stretches", _MOST_STRETCHES)))
    return ShortPart(joint, segments, radii, stretches)


def _read_stretch(entry: Entry) -> StretchChoices:
    try:
        return StretchChoices.read(entry.value)
    except InputError as error:
        raise InputError(f"{entry.place}: {error}") from None


def _read_rungs(
    archive: Archive, proof: Entry, front_template: Connection, budget: Budget
) -> tuple[RungChain, ...]:
    """Return the chain of each short rung, and of each family of long ones. They share one first integral."""
    entries = proof.optional_items("rungs", _MOST_RUNGS)
    if not entries:
        return ()
    system = front_template.system
    integral = read_terms(proof["first_integral"].value, system)
    chains = []
    for number, entry in enumerate(entries, 1):
        entry.allow_only(("kind", "epsilon", "segments"))
        kind = PAIR_KINDS.get(entry["kind"].word())
        if kind is None:
            raise InputError(f"{entry.place}.kind must be one of {', '.join(PAIR_KINDS)}")
        fronts = front_template.layout
        layout = Layout.of(kind, dict.fromkeys(kind.families, ()), fronts.orientable, fronts.free_flat)
        template = PairProblem(system, front_template.gauge, layout, None, integral)
        segments, radii = _read_chain(archive, rung_folder(number), entry, template, budget)
        epsilon = entry.get("epsilon")
        chains.append(RungChain(segments, radii, None if epsilon is None else epsilon.number()))
    return tuple(chains)


def _read_chain(
    archive: Archive, folder: str, entry: Entry, template: Connection, budget: Budget
) -> tuple[tuple[Segment[Connection], ...], tuple[Radii, ...]]:
    """Return the segments that `entry` lists, and the radii of each. Their arrays lie in `folder`."""
    segments = []
    all_radii = []
    for number, segment_entry in enumerate(entry["segments"].items(1, MOST_SEGMENTS), 1):
        segment, radii = _read_segment(archive, member_names(folder, number), segment_entry, template)
        budget.charge(segment, segment_entry.place)
        segments.append(segment)
        all_radii.append(radii)
    return tuple(segments), tuple(all_radii)


def _read_segment(
    archive: Archive, members: tuple[str, str], entry: Entry, template: Connection
) -> Candidate:
    """Return one segment and its radii. Its zero problem is the `template` with the entry's truncation.

    `members` names the arrays of x̄ and of η. They are read only once their shapes are known to be within
    the limits.
    """
    layout = read_layout(entry, template.layout)
    degree = entry["degree"].integer(0, _HIGHEST_DEGREE)
    inverse_degree = entry["inverse_degree"].integer(0, _HIGHEST_INVERSE_DEGREE)
    cut_degree = entry["cut_degree"].integer(0, _HIGHEST_CUT_DEGREE)

    nodes_member, eta_member = members
    nodes = archive.array(nodes_member, (degree + 1, layout.unknowns.size))
    eta = archive.array(eta_member, (degree + 1, len(layout.scalars)))

    nu, radii = read_norms(entry, layout)
    segment = Segment(replace(template, layout=layout), nu, nodes, eta, inverse_degree, cut_degree)
    return segment, radii


def read_layout(entry: Entry, template: Layout) -> Layout:
    """Return the `template` with the truncation of a segment's entry, unless that has too many unknowns."""
    widths = {family: _read_widths(entry["truncation"], family) for family in template.families}
    layout = template.with_widths(widths)
    if layout.unknowns.size > MOST_UNKNOWNS:
        raise InputError(f"{entry.place} has more than {MOST_UNKNOWNS} unknowns")
    return layout


def read_norms(entry: Entry, layout: Layout) -> tuple[dict[str, Weights], Radii]:
    """Return the weights ν of each family in a segment's entry, and its weights μ with its radii."""
    nu = {family.name: _read_weights(entry["nu"], family) for family in layout.families}
    mu = tuple(entry["mu"][block].number() for block in layout.unknowns.spaces)
    return nu, Radii(mu, entry["r0"].number(), entry["r_star"].number())


def _read_widths(truncation: Entry, family: FamilyKey) -> Widths:
    """Return the highest mode that the family keeps at each Taylor order.

    A manifold has a list with one width for each order, and a Chebyshev series has one number.
    """
    entry = truncation[family.name]
    if isinstance(family, Manifold):
        orders = entry.items(2, _MOST_TAYLOR_ORDERS)
        return tuple(width.integer(0, _HIGHEST_FOURIER_MODE) for width in orders)
    return (entry.integer(1, _HIGHEST_CHEBYSHEV_MODE),)


def _read_weights(nu: Entry, family: FamilyKey) -> Weights:
    """Return the weights ν of the family's norm. A slope that the certificate leaves out is 0."""
    given = {}
    for field, name in weight_names(family).items():
        if field in REQUIRED_WEIGHTS or nu.get(name) is not None:
            given[field] = nu[name].number()
    return Weights(**given)


# The claims.


def _read_claims(entry: Entry) -> Claims:
    """Return what the certificate claims about the loop, the flat state and the localized states."""
    flat_entry = entry.get("flat")
    localized_entry = entry.get("localized")
    verdict = entry["verdict"].word()
    winding = entry["winding"].integer(-_LARGEST_WINDING, _LARGEST_WINDING)
    orientable = entry["orientable"].boolean()
    alpha_min = entry["alpha_min"].pair()
    alpha_max = entry["alpha_max"].pair()
    folds = read_folds(entry)
    flat = None
    if flat_entry is not None:
        flat = tuple(interval.pair() for interval in flat_entry.items(2, 2))
    localized = None
    if localized_entry is not None:
        localized = _read_localized(localized_entry)
    return Claims(verdict, winding, orientable, alpha_min, alpha_max, folds, flat, localized)


def _read_localized(entry: Entry) -> Localized:
    """Return what the certificate claims about the localized states (Theorems 28 and 29)."""
    convergence = (
        entry["convergence"]["from_length"].number(),
        entry["convergence"]["distance"].number(),
        entry["convergence"]["rate"].number(),
    )
    alpha = entry["alpha"].pair()
    from_length = entry["from_length"].number()
    from_peaks = entry["from_peaks"].integer(0, MOST_PEAKS)
    curve_entries = entry["curves"].items(0, _MOST_CURVES)
    curves = tuple((curve["centre"].word(), read_folds(curve)) for curve in curve_entries)
    centres_proved = entry["centres_proved"].boolean()
    distinct = entry["distinct"].boolean()
    ladders = read_ladder_claims(entry)
    return Localized(alpha, from_length, from_peaks, curves, centres_proved, distinct, convergence, ladders)
