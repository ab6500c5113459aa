"""Writing a certificate, in the format of docs/certificate.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from snakeproof.bridge.storage.files import write_archive
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.content import Certificate, ShortPart
from snakeproof.rigorous.certificate.reader import (
    EVEN_FORMAT,
    FORMAT,
    LOOP,
    LOOP_FOLDER,
    REQUIRED_WEIGHTS,
    STATES,
    certificate_in,
    member_names,
    rung_folder,
    short_folder,
)
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.certificate.states_reader import any_certificate_in, state_member
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.first_integral import stored_terms
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import Layout, Manifold, weight_names
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.theorems.rungs import RungChain


def write_certificate(
    path: Path, certificate: Certificate, records: Mapping[str, Any], machine: object
) -> None:
    """Write the certificate to `path`. An old file is replaced only if the verifier can read the new one.

    `records` say how the proof went, and `machine` where it ran; `verify` reads neither. The records are
    stored among the claims, and a claim overrides a record of the same name.
    """
    claims = dict(records)
    if certificate.claims is not None:
        claims |= certificate.claims.as_dict()
    # Without anything new, the releases that read only format 2 can verify it too.
    heading = {"format": FORMAT, "subject": LOOP} if certificate.has_ladders else {"format": EVEN_FORMAT}
    manifest = {
        **heading,
        "problem": certificate.model.table(),
        "claims": claims,
        "proof": _proof_entry(certificate),
        "machine": machine,
    }
    arrays = _arrays_of(certificate.segments, LOOP_FOLDER)
    for number, part in enumerate(certificate.short, 1):
        arrays |= _arrays_of(part.segments, short_folder(number))
    for number, chain in enumerate(certificate.rungs, 1):
        arrays |= _arrays_of(chain.segments, rung_folder(number))
    write_archive(path, manifest, arrays, certificate_in)


def write_states_certificate(
    path: Path, certificate: StatesCertificate, machine: object, read_back: bool = True
) -> None:
    """Write a certificate of single states, all of which have their claims. `machine` is a record.

    With `read_back`, an old file is replaced only if the verifier can read the new one.
    """
    manifest = {
        "format": FORMAT,
        "subject": STATES,
        "problem": certificate.model.table(),
        "at": str(certificate.alpha),
        "states": [_state_entry(state) for state in certificate.states],
        "machine": machine,
    }
    arrays = {state_member(number): state.segment.nodes for number, state in enumerate(certificate.states, 1)}
    write_archive(path, manifest, arrays, any_certificate_in if read_back else None)


def _state_entry(state: StoredState) -> dict[str, Any]:
    """Return the manifest's entry for one state: its claims, and the choices of its two proofs."""
    assert state.claims is not None
    problem = state.segment.problem
    existence = {
        "kind": problem.layout.kind.name,
        "free_flat": problem.layout.free_flat,
        "origin": problem.system.origin,
        "shear": problem.system.shear,
        "stable_level": problem.gauge.stable_level,
        "stable_scale": problem.gauge.stable_scale,
        "first_integral": None if problem.first_integral is None else stored_terms(problem.first_integral),
        "truncation": _truncation_entry(problem.layout),
        **_norms_entry(state.segment, state.radii),
    }
    return {
        "claims": state.claims.as_dict(),
        "existence": existence,
        "stability": None if state.choices is None else state.choices.table(),
        "peaks": state.approx_peaks,
        "dips": state.approx_dips,
    }


def _arrays_of(segments: Sequence[Segment[Connection]], folder: str) -> dict[str, Array]:
    """Return x̄ and η of each segment, under their names in this folder of the zip file."""
    arrays = {}
    for number, segment in enumerate(segments, 1):
        nodes_member, eta_member = member_names(folder, number)
        arrays[nodes_member] = segment.nodes
        arrays[eta_member] = segment.eta
    return arrays


def _proof_entry(certificate: Certificate) -> dict[str, Any]:
    """Return the manifest's `proof`: all that the verifier needs beside the equations and the arrays."""
    layout = certificate.segments[0].problem.layout
    entry = {
        "doubled_period": not layout.orientable,
        "origin": certificate.system.origin,
        "shear": certificate.system.shear,
        **asdict(certificate.gauge),
        "segments": list(map(_segment_entry, certificate.segments, certificate.radii)),
        "epsilon": certificate.epsilon,
        "short": [_short_part_entry(part) for part in certificate.short],
    }
    if certificate.has_ladders:
        entry["odd"] = certificate.odd
    if certificate.rungs:
        pairs = certificate.rungs[0].segments[0].problem
        assert isinstance(pairs, PairProblem)
        entry["first_integral"] = stored_terms(pairs.first_integral)
        entry["rungs"] = [_rung_entry(chain) for chain in certificate.rungs]
    return entry


def _rung_entry(chain: RungChain) -> dict[str, Any]:
    """Return the manifest's entry for one short rung, or for one family of long ones."""
    return {
        "kind": chain.segments[0].problem.layout.kind.name,
        "epsilon": chain.epsilon,
        "segments": list(map(_segment_entry, chain.segments, chain.radii)),
    }


def _short_part_entry(part: ShortPart) -> dict[str, Any]:
    """Return the manifest's entry for the short states of one snake. The file counts joints from 1."""
    layout = part.segments[0].problem.layout
    entry: dict[str, Any] = {
        "joint": part.joint + 1,
        "negative_epsilon": layout.kind.epsilon_sign < 0,
        "segments": list(map(_segment_entry, part.segments, part.radii)),
    }
    if part.is_odd:
        entry["odd"] = True
    if part.stretches:
        entry["stretches"] = [choices.table() for choices in part.stretches]
    return entry


def _segment_entry(segment: Segment[Connection], radii: Radii) -> dict[str, Any]:
    """Return the manifest's entry for one segment: its truncation, degrees, weights and radii."""
    layout = segment.problem.layout
    return {
        "truncation": _truncation_entry(layout),
        "degree": segment.degree,
        "inverse_degree": segment.inverse_degree,
        "cut_degree": segment.cut_degree,
        **_norms_entry(segment, radii),
    }


def _norms_entry(segment: Segment[Connection], radii: Radii) -> dict[str, Any]:
    """Return the weights ν and μ of a segment, and its radii."""
    return {
        "nu": _weights_entry(segment),
        "mu": dict(zip(segment.problem.layout.unknowns.spaces, radii.mu, strict=True)),
        "r0": radii.r0,
        "r_star": radii.r_star,
    }


def _truncation_entry(layout: Layout) -> dict[str, Any]:
    """Return the highest kept modes: one for each Taylor order of a manifold, and one for an orbit."""
    return {
        family.name: widths if isinstance(family, Manifold) else widths[0]
        for family, widths in layout.widths.items()
    }


def _weights_entry(segment: Segment[Connection]) -> dict[str, float]:
    """Return the weights ν under a certificate's names. A slope that is 0 is left out."""
    named = {}
    for family in segment.problem.layout.families:
        for field, name in weight_names(family).items():
            value = getattr(segment.nu[family.name], field)
            if field in REQUIRED_WEIGHTS or value != 0:
                named[name] = value
    return named
