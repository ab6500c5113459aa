"""The hash of the source, by which saved work and workers are matched with this version."""

from pathlib import Path

from snakeproof.bridge.execution.machine import code_fingerprint

ROOT = Path(__file__).resolve().parents[3]
uncached_fingerprint = code_fingerprint.__wrapped__


def test_the_fingerprint_changes_with_every_source_file_of_the_three_packages(monkeypatch):
    packages = ("rigorous", "accel", "bridge")
    sources = {path: path.read_bytes() for name in packages for path in (ROOT / name).rglob("*.py")}
    read = []

    def read_bytes(path):
        read.append(path.resolve())
        return sources[path.resolve()]

    monkeypatch.setattr(Path, "read_bytes", read_bytes)
    fingerprints = {uncached_fingerprint()}
    assert sorted(read) == sorted(sources)
    for name in packages:
        sources[ROOT / name / "__init__.py"] += b"\n"
        fingerprints.add(uncached_fingerprint())
    assert len(fingerprints) == 1 + len(packages)
