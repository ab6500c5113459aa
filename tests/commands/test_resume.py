"""Finished work survives a kill, and is used for the same task only."""

import errno
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.bridge.pipeline import arc_jobs, loop_trace, workspace
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.expression import Expression
from tests.known import assert_proves


def test_a_killed_run_resumes_without_redoing_segments(run, tmp_path, monkeypatch):
    command = [sys.executable, "-m", "snakeproof", "prove", "sh-snaking", "-o", "c.zip", "--workers", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        halfway = next(line for line in process.stderr if "segments: 4 of" in line)
        process.kill()
    assert "left" in halfway
    assert not (tmp_path / "c.zip").exists()
    saved = len(list(tmp_path.glob("c.zip.work/*arc*.zip")))

    proved = []
    prove_arc = arc_jobs.prove_arc
    fsync = os.fsync
    monkeypatch.setattr(
        arc_jobs, "prove_arc", lambda job, engine: proved.append(job[1]) or prove_arc(job, engine)
    )
    monkeypatch.setattr(loop_trace, "first_fronts", None)

    def full_disk(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full_disk)
    status, _, error = run("prove", "sh-snaking", "-o", "c.zip")
    assert (status, proved) == (2, [saved])
    assert "No space left" in error

    monkeypatch.setattr(os, "fsync", fsync)
    status, result, _ = run("prove", "sh-snaking", "-o", "c.zip")
    assert status == 0
    assert_proves(result, "sh-snaking")
    assert min(proved) == saved == result["resumed_segments"] >= 4
    assert [path.name for path in tmp_path.iterdir()] == ["c.zip"]


@pytest.fixture
def folder(tmp_path):
    Workspace(tmp_path / "work", "task").save("item", ({Fraction(1, 3): Bound(np.arange(3.0))}, None, "text"))
    return tmp_path / "work"


def test_saved_work_comes_back(folder):
    table, *rest = Workspace(folder, "task").load("item")
    assert (table[Fraction(1, 3)].value.tolist(), rest) == ([0, 1, 2], [None, "text"])


def test_work_of_another_problem_or_version_is_neither_used_nor_removed(folder, monkeypatch):
    assert Workspace(folder, "another task").load("item") is None
    monkeypatch.setattr(workspace, "code_fingerprint", lambda: "another version")
    assert Workspace(folder, "task").load("item") is None
    Workspace(folder, "task").clear()
    assert len(list(folder.iterdir())) == 1


def test_renamed_or_damaged_work_is_not_used(folder):
    (path,) = folder.iterdir()
    path.with_name(path.name.replace("item", "other")).write_bytes(path.read_bytes())
    assert Workspace(folder, "task").load("other") is None
    path.write_bytes(path.read_bytes()[:-40])
    assert Workspace(folder, "task").load("item") is None


def test_a_plain_proof_leaves_the_work_of_an_interrupted_whole_one(
    run, tmp_path, monkeypatch, judged, stored_format_2
):
    found = []

    def prove_problem(problem, seed, runner, saved, whole):
        found.append((saved.load("arc-0"), saved.load("foot-0")))
        if len(found) == 1:
            saved.save("arc-0", "loop")
            saved.save("foot-0", "short")
            raise KeyboardInterrupt
        saved.save("arc-1", "more")
        return judged(stored_format_2), 0

    monkeypatch.setattr("snakeproof.api.prove.prove_problem", prove_problem)
    command = ["prove", "sh-snaking", "-o", "c.zip", "--backend", "numpy"]
    assert run(*command, "--whole")[0] == 130
    status, _, error = run(*command)
    assert status == 0
    assert "unfinished `prove --whole` stays in c.zip.work" in error
    assert run(*command, "--whole")[0] == 0
    assert found[1:] == [("loop", "short")] * 2
    assert [path.name for path in tmp_path.iterdir()] == ["c.zip"]


def test_half_written_work_of_any_task_is_removed(folder):
    (folder / ".another-task-arc-3.zip.0123abcd.partial").touch()
    Workspace(folder, "task").clear()
    assert not folder.exists()


def test_nested_powers_of_functions_are_saved_once_each(folder):
    nested = Expression.term(1, "u")
    for _ in range(24):
        nested = nested.apply("sin") * nested.apply("sin")
    Workspace(folder, "task").save("nested", nested)
    loaded = Workspace(folder, "task").load("nested")
    assert (loaded, loaded.calls, loaded.variables) == (nested, nested.calls, ("u",))
