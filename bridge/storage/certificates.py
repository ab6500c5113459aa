"""Writing a certificate (docs/certificate.md). It is read back by the verifier's own reader first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from snakeproof.bridge.storage.files import write_archive
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.reader import FORMAT, certificate_in, member_names
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import Manifold, weight_names


def _named_weights(segment: Segment[Connection]) -> dict[str, float]:
    """Return ν under a certificate's names. A slope that is 0 is left out."""
    named = {}
    for family in segment.problem.layout.families:
        for field, name in weight_names(family).items():
            value = getattr(segment.nu[family.name], field)
            if value or field in ("fourier", "taylor"):
                named[name] = value
    return named


def _entry(segment: Segment[Connection], radii: Radii) -> dict[str, Any]:
    layout = segment.problem.layout
    return {
        "truncation": {
            family.name: widths if isinstance(family, Manifold) else widths[0]
            for family, widths in layout.widths.items()
        },
        "degree": segment.degree,
        "inverse_degree": segment.inverse_degree,
        "cut_degree": segment.cut_degree,
        "nu": _named_weights(segment),
        "mu": dict(zip(layout.unknowns.spaces, radii.mu, strict=True)),
        "r0": radii.r0,
        "r_star": radii.r_star,
    }


def write_certificate(
    path: Path, certificate: Certificate, records: Mapping[str, Any], machine: object
) -> None:
    """`records` go among the claims, but `verify` does not read them."""
    arrays: dict[str, Array] = {}

    def chain(folder: str, segments: Sequence[Segment[Connection]], radii: Sequence[Radii]) -> dict[str, Any]:
        for number, segment in enumerate(segments, 1):
            arrays.update(zip(member_names(folder, number), (segment.nodes, segment.eta), strict=True))
        return {"segments": list(map(_entry, segments, radii))}

    proof = {
        "doubled_period": not certificate.segments[0].problem.layout.orientable,
        "origin": certificate.system.origin,
        "shear": certificate.system.shear,
        **asdict(certificate.gauge),
        **chain("", certificate.segments, certificate.radii),
        "epsilon": certificate.epsilon,
        "short": [
            {
                "joint": part.joint + 1,
                "negative_epsilon": part.segments[0].problem.layout.kind.epsilon_sign < 0,
            }
            | chain(f"short-{k}/", part.segments, part.radii)
            for k, part in enumerate(certificate.short, 1)
        ],
    }
    claims = {**records, **(certificate.claims.as_dict() if certificate.claims else {})}
    manifest = {"format": FORMAT, "problem": certificate.model.table(), "claims": claims, "proof": proof}
    write_archive(path, manifest | {"machine": machine}, arrays, certificate_in)
