import json

import pytest

from snakeproof.bridge.pipeline import loop_proof
from snakeproof.cli.program import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command with --json in an empty folder: its status, its JSON and its standard error."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out), err

    return command


@pytest.fixture
def swift_hohenberg(tmp_path):
    """Writes a Swift-Hohenberg problem file."""

    def write(b, alpha, more=""):
        path = tmp_path / "problem.toml"
        f2 = "-(1 + alpha)*u - 2*v + b*u^2 - u^3"
        path.write_text(f'f1 = "v"\nf2 = "{f2}"\n[constants]\nb = {b}\n[start]\nalpha = {alpha}\n{more}')
        return path

    return write


@pytest.fixture
def known_bounds(monkeypatch, bounded, stored_format_2):
    """A command reuses the bounds of the stored format-2 loop. Any other segment is bounded anew."""
    _, known = bounded(stored_format_2)
    anew = loop_proof.bounds_anew

    def known_for(segment):
        return next((bounds for bounds in known if bounds.digest(segment) == bounds.seal), None)

    def supplier(runner, candidates, **options):
        found = [known_for(segment) for segment, _ in candidates]
        return found if all(found) else anew(runner, candidates, **options)

    monkeypatch.setattr(loop_proof, "bounds_anew", supplier)
    monkeypatch.setattr("snakeproof.cli.commands.bounds_anew", supplier)
