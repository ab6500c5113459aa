"""Ctrl-C prints no traceback, even during the imports."""

import json
import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from snakeproof.cli import commands

ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
INTERRUPT_AT_AN_IMPORT = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Interrupter())
"""


def script(name):
    """What an installer writes for this program."""
    module, function = SCRIPTS[name].split(":")
    return f"from {module} import {function}\nsys.exit({function}())"


def interrupted(start, module, words, handler=signal.SIG_DFL):
    return subprocess.run(
        [sys.executable, "-c", INTERRUPT_AT_AN_IMPORT.format(module=module) + start, *words],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, handler),
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("program", "start", "module"),
    [
        ("snakeproof", script("snakeproof"), "importlib.metadata"),
        ("snakeproof", "runpy.run_module('snakeproof', run_name='__main__')", "numpy"),
        ("snakeproof-verify", script("snakeproof-verify"), "json"),
        # NumPy imports this from C, and turns an interruption there into an ImportError.
        ("snakeproof-verify", script("snakeproof-verify"), "datetime"),
    ],
    ids=["script", "module", "verifier", "from C"],
)
def test_ctrl_c_during_the_imports(program, start, module):
    command = ["verify"] if program == "snakeproof" else []
    done = interrupted(start, module, [*command, "absent.zip", "--json"])
    assert (done.returncode, done.stderr) == (130, f"{program}: interrupted\n")
    assert json.loads(done.stdout)["verdict"] == "not proved"


def test_a_background_job_still_ignores_ctrl_c():
    done = interrupted(script("snakeproof-verify"), "numpy", ["--help"], signal.SIG_IGN)
    assert (done.returncode, done.stderr) == (0, "")


def test_ctrl_c_that_a_late_import_turns_into_another_error(run, monkeypatch):
    def load_a_library(_):
        try:
            raise KeyboardInterrupt
        except KeyboardInterrupt as interruption:
            raise ImportError("initialization failed") from interruption

    monkeypatch.setattr(commands, "read_certificate", load_a_library)
    assert run("profile", "c.zip", "--at", 0, "-o", "f.csv")[:2] == (130, {"error": "interrupted"})
