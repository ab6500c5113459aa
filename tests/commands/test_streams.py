"""Standard output and error that are full, closed or piped, and text that a terminal would obey."""

import errno
import json
import os
import queue
import subprocess
import sys
from pathlib import Path

import pytest

import snakeproof
from snakeproof.bridge.storage import text_files
from snakeproof.cli.program import main
from snakeproof.runtime import progress_line, streams

ROOT = Path(__file__).resolve().parents[2]
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def shell(line, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment} | options
    return subprocess.run(
        ["sh", "-c", f'exec "$0" -m snakeproof {line}', sys.executable], cwd=ROOT, text=True, **options
    )


@needs_full
@pytest.mark.parametrize("line", ["doctor", "--help", "verify absent.zip --json"])
def test_a_full_standard_output_is_named(line):
    done = shell(f"{line} >/dev/full")
    assert done.returncode == 2
    assert done.stderr.endswith("snakeproof: standard output cannot be written: No space left on device\n")


@pytest.mark.parametrize("redirection", [pytest.param("2>/dev/full", marks=needs_full), "2>&- <&-"])
def test_a_useless_standard_error_changes_nothing(redirection):
    done = shell(f"verify absent.zip --json {redirection}")
    assert done.returncode == 2
    assert "absent.zip cannot be read" in json.loads(done.stdout)["error"]


def test_a_closed_standard_output_leaves_the_status():
    done = shell("doctor >&-")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_reader_that_has_gone():
    reader, writer = os.pipe()
    os.close(reader)
    done = shell("verify --json", stdout=writer)
    os.close(writer)
    assert done.returncode == 141
    assert done.stderr.endswith("required: CERT\n")


@needs_full
def test_progress_that_cannot_be_shown_does_not_end_the_work(monkeypatch):
    with (
        open("/dev/full", "w") as full,
        streams.owned_by_command([]),
        progress_line.reporting(True) as progress,
    ):
        monkeypatch.setattr(sys, "stderr", full)
        progress.note("lost")
        progress.status("counting", 1, 2)
        assert os.path.samestat(os.fstat(full.fileno()), os.stat(os.devnull))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["prove"], "required: PROBLEM"),
        (["verify", "c.zip", "--backend", "abacus"], "invalid choice"),
        (["verify", "c.zip", "--colour"], "unrecognized arguments"),
        (["prove", "sh-snaking", "--workers", "some"], "number of workers"),
        (["profile", "c.zip", "-o", "f.csv", "--at"], "expected one argument"),
        (["profile", "c.zip", "-o", "f.csv", "--at", "0", "--value", "1"], "not allowed with"),
        (["disprove"], "invalid choice"),
        ([], "required: COMMAND"),
    ],
)
def test_a_usage_error_is_json_too(run, arguments, cause):
    status, result, error = run(*arguments)
    assert status == 2
    assert cause in result["error"]
    assert cause in error
    assert result.get("verdict") == ("not proved" if arguments[:1] in (["prove"], ["verify"]) else None)


def test_without_json_a_usage_error_prints_the_usage_alone(capsys):
    assert main(["prove"]) == 2
    out, error = capsys.readouterr()
    assert (out, error[:23]) == ("", "usage: snakeproof prove")


@pytest.mark.parametrize("command", [["verify"], ["prove"], ["doctor"], ["bench", "--compare"]])
def test_control_characters_in_a_name_are_spelled_out(run, command):
    name = "a\x1b[2J\x07\r\x9b\u202eβ\nSnaking proved"
    status, _, error = run(*command, name)
    assert status == 2
    assert r"a\x1b[2J\x07\r\x9b\u202eβ\nSnaking proved" in error
    assert error.replace("\n", "").isprintable()


def test_results_and_progress_are_spelled_out_too(capsys):
    with streams.owned_by_command(["-o", "two\nlines.zip"]), progress_line.reporting(True) as progress:
        progress.note("The certificate is\ntwo\nlines.zip\x1b")
        streams.to_output("one\ntwo\nlines.zip\x1b")
    assert capsys.readouterr() == (
        "one\ntwo\\nlines.zip\\x1b\n",
        "The certificate is\ntwo\\nlines.zip\\x1b\n",
    )


@pytest.mark.parametrize(
    "command",
    ["report", "profile", "loop", "states", "prove", "trace", "sweep", "bench", "diagram", "pinning"],
)
def test_an_unwritable_folder_is_found_before_the_work(run, monkeypatch, stored_certificate, command):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    more = {
        "report": [stored_certificate],
        "profile": [stored_certificate, "--at", 0],
        "loop": [stored_certificate],
        "states": [stored_certificate, "--at", 0.4],
        "prove": ["sh-snaking"],
        "trace": ["sh-snaking"],
        "sweep": ["sh-snaking", "--set", "b=2"],
        "bench": [],
        "diagram": ["sh-snaking"],
        "pinning": ["sh-snaking", "--over", "b=1:2"],
    }
    monkeypatch.setattr(text_files, "TemporaryFile", full)
    monkeypatch.setattr(
        "snakeproof.runtime.resources.select_backend", lambda _: pytest.fail("the work began")
    )
    status, result, _ = run(command, *more[command], "-o", "out")
    assert status == 2
    assert "out cannot be written: No space left on device" in result["error"]


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="needs a folder that even root cannot write")
def test_a_folder_that_refuses_everyone():
    with pytest.raises(snakeproof.InputError, match="/proc cannot be written"):
        text_files.require_folder(Path("/proc"))


def test_a_piped_stage_without_a_count_shows_life(monkeypatch):
    lines = queue.SimpleQueue()
    monkeypatch.setattr(progress_line, "to_error", lines.put)
    with progress_line.reporting(True) as progress:
        for step in range(1000):
            progress.status(f"step {step}")
    assert lines.empty()
    monkeypatch.setattr(progress_line, "_HEARTBEAT_SECONDS", 0.001)
    with progress_line.reporting(True) as progress:
        progress.status("searching")
        assert [lines.get(timeout=60).partition(" (")[0] for _ in range(2)] == ["searching"] * 2
