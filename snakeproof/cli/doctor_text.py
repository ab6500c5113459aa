"""The text that the command `doctor` prints."""

from __future__ import annotations

from typing import Any


def doctor_text(findings: dict[str, Any]) -> str:
    """Set out what `snakeproof.doctor` returns in three paragraphs: machine, backends and probes."""
    paragraphs = [_machine_lines(findings["machine"]), _backend_lines(findings), _probe_lines(findings)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _machine_lines(machine: dict[str, Any]) -> list[str]:
    """Name the versions of the packages, the hardware, and the BLAS library."""
    versions = ", ".join(f"{package} {version}" for package, version in machine["versions"].items())
    blas = "; ".join(machine["blas"]) or "unknown"
    threads = machine["threads"] or "unknown"
    return [
        versions,
        f"{machine['system']}, {machine['cpu']}, {machine['cores']} cores",
        f"BLAS: {blas}; threads: {threads}",
    ]


def _backend_lines(findings: dict[str, Any]) -> list[str]:
    """Describe each backend, or say why it cannot be used, and name the default."""
    lines = [f"{name}: {backend['detail']}" for name, backend in findings["backends"].items()]
    if findings["backend"] == "cupy":
        return [*lines, "--backend auto takes cupy for large problems, and numpy for the others."]
    return [*lines, "--backend auto takes numpy."]


def _probe_lines(findings: dict[str, Any]) -> list[str]:
    """Give the outcome of each probe of the arithmetic, on each device."""
    lines = []
    for device, outcomes in findings["probes"].items():
        for claim, passed in outcomes.items():
            outcome = "passed" if passed else "FAILED"
            lines.append(f"{outcome}  {device.upper()}: {claim}")
    return lines
