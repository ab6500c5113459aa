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
    FORMAT,
    LOOP_FOLDER,
    REQUIRED_WEIGHTS,
    certificate_in,
    member_names,
    short_folder,
)
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import Layout, Manifold, weight_names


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
    manifest = {
        "format": FORMAT,
        "problem": certificate.model.table(),
        "claims": claims,
        "proof": _proof_entry(certificate),
        "machine": machine,
    }
    arrays = _arrays_of(certificate.segments, LOOP_FOLDER)
    for number, part in enumerate(certificate.short, 1):
        arrays |= _arrays_of(part.segments, short_folder(number))
    write_archive(path, manifest, arrays, certificate_in)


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
    return {
        "doubled_period": not layout.orientable,
        "origin": certificate.system.origin,
        "shear": certificate.system.shear,
        **asdict(certificate.gauge),
        "segments": list(map(_segment_entry, certificate.segments, certificate.radii)),
        "epsilon": certificate.epsilon,
        "short": [_short_part_entry(part) for part in certificate.short],
    }


def _short_part_entry(part: ShortPart) -> dict[str, Any]:
    """Return the manifest's entry for the short states of one snake. The file counts joints from 1."""
    layout = part.segments[0].problem.layout
    return {
        "joint": part.joint + 1,
        "negative_epsilon": layout.kind.epsilon_sign < 0,
        "segments": list(map(_segment_entry, part.segments, part.radii)),
    }


def _segment_entry(segment: Segment[Connection], radii: Radii) -> dict[str, Any]:
    """Return the manifest's entry for one segment: its truncation, degrees, weights and radii."""
    layout = segment.problem.layout
    return {
        "truncation": _truncation_entry(layout),
        "degree": segment.degree,
        "inverse_degree": segment.inverse_degree,
        "cut_degree": segment.cut_degree,
        "nu": _weights_entry(segment),
        "mu": dict(zip(layout.unknowns.spaces, radii.mu, strict=True)),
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
