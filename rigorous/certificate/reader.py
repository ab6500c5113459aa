"""Reading a certificate of format 1 or 2: a zip of manifest.json and float64 arrays (docs/certificate.md)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snakeproof.rigorous.certificate.archive import Archive, open_archive
from snakeproof.rigorous.certificate.claims import Claims, Folds, Localized
from snakeproof.rigorous.certificate.content import Candidate, Certificate, ShortPart
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.expression import Undefined
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    FRONT,
    PASSAGES,
    FamilyKey,
    Layout,
    Manifold,
    Widths,
    weight_names,
)
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.unproved.work import work

FORMAT = 2
MOST_SEGMENTS = 10_000
MOST_UNKNOWNS = 20_000
MOST_WORK = 3e14
"""Operations for one segment: above those of the most unknowns and highest degrees that `prove` takes.

Their sum needs no limit, since each segment is paid for only when those before it are proved.
"""
_MOST_SNAKES = 64
_LARGEST_COEFFICIENT = 10**200
_DEGREES = {"degree": 64, "inverse_degree": 64, "cut_degree": 128}
_WIDTH, _ORDERS, _ORBIT = 200, 128, 3000


def member_names(folder: str, number: int) -> tuple[str, str]:
    return f"{folder}segment-{number}/x.npy", f"{folder}segment-{number}/eta.npy"


@dataclass(frozen=True)
class _Entry:
    """A value of the manifest that knows its place, for the error message."""

    value: Any
    place: str

    def _expect(self, fits: bool, what: str) -> None:
        if not fits:
            raise InputError(f"{self.place} must be {what}")

    def of_type(self, kind: type, what: str) -> Any:
        self._expect(type(self.value) is kind, what)
        return self.value

    def __getitem__(self, key: str) -> _Entry:
        self._expect(key in self.of_type(dict, "an object"), f"an object with the key {key}")
        return _Entry(self.value[key], f"{self.place}.{key}")

    def get(self, key: str) -> _Entry | None:
        return None if self.of_type(dict, "an object").get(key) is None else self[key]

    def items(self, least: int, most: int) -> list[_Entry]:
        self._expect(least <= len(self.of_type(list, "a list")) <= most, f"a list of {least} to {most} items")
        return [_Entry(value, f"{self.place}[{k}]") for k, value in enumerate(self.value)]

    def integer(self, least: int, most: int) -> int:
        self._expect(
            type(self.value) is int and least <= self.value <= most, f"a whole number from {least} to {most}"
        )
        return int(self.value)

    def number(self) -> float:
        exact = type(self.value) is float or (type(self.value) is int and abs(self.value) <= 2**53)
        self._expect(exact and math.isfinite(self.value), "a finite number")
        return float(self.value)

    def word(self) -> str:
        return str(self.of_type(str, "text")[:40])

    def truth(self) -> bool:
        return bool(self.of_type(bool, "true or false"))

    def interval(self) -> tuple[float, float]:
        low, high = self.items(2, 2)
        return low.number(), high.number()


def _gauge(proof: _Entry) -> Gauge:
    components = proof["bundle_scale"].items(2, 2)
    modes = len(components[0].items(1, _WIDTH))
    bundle = tuple(tuple(mode.interval() for mode in one.items(modes, modes)) for one in components)
    sigma0, level, scale = (proof[key].number() for key in ("sigma0", "stable_level", "stable_scale"))
    return Gauge(sigma0, level, bundle, scale)


def _widths(truncation: _Entry, family: FamilyKey) -> Widths:
    """A manifold has a list with one width for each order, and a Chebyshev series has one number."""
    if isinstance(family, Manifold):
        return tuple(width.integer(0, _WIDTH) for width in truncation[family.name].items(2, _ORDERS))
    return (truncation[family.name].integer(1, _ORBIT),)


def _weights(nu: _Entry, family: FamilyKey) -> Weights:
    """A slope that the certificate leaves out is 0."""
    given = {}
    for field, name in weight_names(family).items():
        if field in ("fourier", "taylor") or nu.get(name):
            given[field] = nu[name].number()
    return Weights(**given)


def _segment(archive: Archive, names: tuple[str, str], entry: _Entry, like: Connection) -> Candidate:
    families = like.layout.families
    layout = like.layout.with_widths({family: _widths(entry["truncation"], family) for family in families})
    if layout.unknowns.size > MOST_UNKNOWNS:
        raise InputError(f"{entry.place} has more than {MOST_UNKNOWNS} unknowns")
    degree, inverse, cut = (entry[key].integer(0, most) for key, most in _DEGREES.items())
    sizes = layout.unknowns.size, len(layout.scalars)
    nodes, eta = (archive.array(name, (degree + 1, size)) for name, size in zip(names, sizes, strict=True))
    nu = {family.name: _weights(entry["nu"], family) for family in families}
    mu = tuple(entry["mu"][block].number() for block in layout.unknowns.spaces)
    radii = Radii(mu, entry["r0"].number(), entry["r_star"].number())
    segment = Segment(replace(like, layout=layout), nu, nodes, eta, inverse, cut)
    try:
        if work(segment) > MOST_WORK:
            raise InputError(f"{entry.place} takes more work than the limit of {MOST_WORK:.0e} operations")
    except Undefined as error:
        raise InputError(f"in differentiating its equations: {error}") from None
    return segment, radii


def _chain(
    archive: Archive, folder: str, entry: _Entry, like: Connection
) -> tuple[tuple[Segment[Connection], ...], tuple[Radii, ...]]:
    entries = enumerate(entry["segments"].items(1, MOST_SEGMENTS), 1)
    segments, radii = zip(
        *(_segment(archive, member_names(folder, k), one, like) for k, one in entries), strict=True
    )
    return segments, radii


def _short_part(archive: Archive, folder: str, entry: _Entry, loop: Connection) -> ShortPart:
    like = replace(loop, layout=loop.layout.as_kind(PASSAGES[-1 if entry["negative_epsilon"].truth() else 1]))
    return ShortPart(entry["joint"].integer(1, MOST_SEGMENTS) - 1, *_chain(archive, folder, entry, like))


def _folds(entry: _Entry) -> Folds:
    return tuple(
        (fold["kind"].word(), fold["alpha"].interval()) for fold in entry["folds"].items(0, MOST_SEGMENTS)
    )


def _localized(entry: _Entry) -> Localized:
    length, distance, rate = (
        entry["convergence"][key].number() for key in ("from_length", "distance", "rate")
    )
    return Localized(
        entry["alpha"].interval(),
        entry["from_length"].number(),
        entry["from_peaks"].integer(0, 10**6),
        tuple((curve["centre"].word(), _folds(curve)) for curve in entry["curves"].items(0, MOST_SEGMENTS)),
        entry["centres_proved"].truth(),
        entry["distinct"].truth(),
        (length, distance, rate),
    )


def _claims(entry: _Entry) -> Claims:
    flat, localized = entry.get("flat"), entry.get("localized")
    return Claims(
        entry["verdict"].word(),
        entry["winding"].integer(-(10**6), 10**6),
        entry["orientable"].truth(),
        entry["alpha_min"].interval(),
        entry["alpha_max"].interval(),
        _folds(entry),
        None if flat is None else tuple(ends.interval() for ends in flat.items(2, 2)),
        None if localized is None else _localized(localized),
    )


def _model(entry: _Entry) -> Model:
    try:
        return Model.read(entry.value)
    except InputError as error:
        raise InputError(f"{entry.place}: {error}") from None


def _system(model: Model, proof: _Entry) -> System:
    origin = proof["origin"].interval() if "origin" in proof.value else (0.0, 0.0)
    system = replace(
        model.system, origin=origin, shear=proof["shear"].number() if "shear" in proof.value else 0.0
    )
    try:
        nodes = [*system.f, *(call.argument for f in system.f for call in f.calls)]
    except Undefined as error:
        raise InputError(f"{proof.place}.shear and origin cannot be applied: {error}") from None
    if any(abs(c) > _LARGEST_COEFFICIENT for node in nodes for _, c in node.terms):
        raise InputError(f"{proof.place}.shear or origin makes a coefficient of the equations too large")
    return system


def certificate_in(archive: Archive) -> Certificate:
    manifest = _Entry(archive.manifest(), "manifest")
    version = manifest["format"].integer(1, 10**9)
    if version > FORMAT:
        raise InputError(
            f"it has format {version}, and this release reads up to {FORMAT}: upgrade snakeproof"
        )
    proof = manifest["proof"]
    model, gauge, claims = _model(manifest["problem"]), _gauge(proof), _claims(manifest["claims"])
    system = _system(model, proof)
    parts, epsilon = proof.get("short"), proof.get("epsilon")
    short = parts.items(0, _MOST_SNAKES) if parts else []
    newer = model.format > 1, claims.localized, claims.flat, epsilon, short, *system.origin
    if version == 1 and any(newer):
        raise InputError("it says format 1, and holds what only format 2 has")
    layout = Layout.of(
        FRONT,
        dict.fromkeys(FRONT.families, ()),
        not proof["doubled_period"].truth(),
        free_flat=not system.origin_is_flat,
    )
    like = Connection(system, gauge, layout)
    return Certificate(
        model,
        *_chain(archive, "", proof, like),
        claims,
        None if epsilon is None else epsilon.number(),
        tuple(_short_part(archive, f"short-{k}/", part, like) for k, part in enumerate(short, 1)),
    )


def read_certificate(path: Path) -> Certificate:
    """Checks types and sizes only. Whether the content proves anything is for `judge` to find."""
    with open_archive(path) as archive:
        return certificate_in(archive)
