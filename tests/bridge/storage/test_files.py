"""What a kill leaves half-written is removed, and nothing else is."""

import errno
import fcntl
import os
import signal
import subprocess
import sys
from pathlib import Path

from snakeproof.bridge.storage.files import replacing
from snakeproof.bridge.storage.text_files import write_text

ROOT = Path(__file__).resolve().parents[3]
KILLED_WRITER = """
import pathlib, signal, sys
from snakeproof.bridge.storage.files import replacing
with replacing(pathlib.Path(sys.argv[1])):
    signal.raise_signal(signal.SIGKILL)
"""


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_the_next_write_in_the_folder_removes_what_a_kill_left(tmp_path):
    done = subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path / "first.csv"], cwd=ROOT)
    assert done.returncode == -signal.SIGKILL
    assert [path.suffix for path in tmp_path.iterdir()] == [".partial"]
    write_text(tmp_path / "second.csv", "text")
    assert names_in(tmp_path) == {"second.csv"}


def test_what_an_earlier_release_left_goes_and_the_files_of_other_programs_stay(tmp_path):
    others = {".notes.0123abcd.partial", ".c[1].zip.partial", "c[1].zip.0123abcd.partial"}
    for name in [*others, ".c[1].zip.0123abcd.partial"]:
        (tmp_path / name).touch()
    write_text(tmp_path / "c[1].zip", "text")
    assert names_in(tmp_path) == {*others, "c[1].zip"}


def test_a_file_that_is_being_written_stays(tmp_path):
    path = tmp_path / "table.csv"
    with replacing(path) as file:
        file.write(b"slow")
        write_text(path, "quick")
    assert (names_in(tmp_path), path.read_text()) == ({"table.csv"}, "slow")


def test_a_file_that_is_removed_before_it_is_locked_is_made_again(tmp_path, monkeypatch):
    flock = fcntl.flock

    def let_another_run_in_first(file, operation):
        monkeypatch.setattr(fcntl, "flock", flock)
        write_text(tmp_path / "other.csv", "other")
        assert not Path(file.name).exists()
        flock(file, operation)

    monkeypatch.setattr(fcntl, "flock", let_another_run_in_first)
    assert write_text(tmp_path / "table.csv", "text").read_text() == "text"
    assert names_in(tmp_path) == {"table.csv", "other.csv"}


def test_a_file_system_with_no_locks_loses_nothing(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", no_locks)
    with replacing(tmp_path / "slow.csv"):
        write_text(tmp_path / "quick.csv", "text")
    assert names_in(tmp_path) == {"slow.csv", "quick.csv"}
