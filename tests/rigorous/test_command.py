"""`snakeproof-verify`: the verdict, the claims and the exit status of `verify`, from rigorous/ alone."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from snakeproof.cli import program as cli
from snakeproof.rigorous import command, program
from tests.rigorous.certificate.forgery import FIRST, Forgery

ROOT = Path(__file__).resolve().parents[2]
SHARED = ("verdict", "reason", "error", "winding", "orientable", "alpha_min", "alpha_max", "folds", "flat")
SHARED += ("localized", "problem", "products_on")


@pytest.fixture
def forgery(stored_format_2, tmp_path):
    return Forgery(stored_format_2, tmp_path / "forged.zip")


@pytest.fixture
def run(capfd):
    def run(*words, main=command.main):
        return main([*map(str, words)]), *capfd.readouterr()

    return run


def shared(result):
    return {key: result[key] for key in SHARED if key in result}


def process(*words, before="", **streams):
    code = f"import sys\nfrom snakeproof.rigorous.command import main\n{before}\nsys.exit(main())"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([sys.executable, "-c", code, *map(str, words)], cwd=ROOT, text=True, **streams)


def test_it_proves_what_verify_proves_and_imports_only_the_trusted_base(stored_format_2, verified):
    spy = "import atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = process(stored_format_2, "--json", before=spy)
    assert done.returncode == 0
    result = json.loads(done.stdout)
    assert shared(result) == shared(verified.as_dict())
    assert [row["r0"] for row in result["segments"]] == [row["r0"] for row in verified.segments]
    loaded = [name.split(".") for name in done.stderr.split() if not name.startswith(("_", "cython"))]
    assert {name[0] for name in loaded} - sys.stdlib_module_names <= {
        "numpy",
        "flint",
        "snakeproof",
        "sitecustomize",
    }
    assert {name[1] for name in loaded if name[0] == "snakeproof" and name[1:]} == {"rigorous"}


def test_its_text_is_that_of_verify(run, stored_format_2, bounded, verified, monkeypatch):
    monkeypatch.setattr(program, "plain_supplier", lambda _: bounded(stored_format_2)[1])
    status, out, err = run(stored_format_2)
    assert (status, err) == (0, "")
    assert "snaking proved" in out
    assert out.partition("\nsegment ")[0] == str(verified).partition("\nsegment ")[0]


@pytest.mark.parametrize(
    ("place", "value", "status"),
    [
        ("problem.f1", "2*v", 1),
        (f"{FIRST}.r0", -1, 1),
        ("proof.segments", lambda segments: segments[:2], 1),
        ("format", 1, 2),
        ("format", 3, 2),
        ("problem.f1", "v +", 2),
    ],
)
def test_a_refusal_is_that_of_verify(run, forgery, place, value, status):
    path = forgery.set(place, value).save()
    ours, theirs = run(path, "--json"), run("verify", path, "--json", "--backend", "numpy", main=cli.main)
    assert ours[0] == theirs[0] == run(path)[0] == status
    assert shared(json.loads(ours[1])) == shared(json.loads(theirs[1]))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "required: CERT"),
        (["a", "b"], "unrecognized"),
        (["a", "--js"], "unrecognized"),
        (["absent.zip"], "cannot be read"),
    ],
)
def test_bad_usage(run, words, cause):
    status, out, err = run(*words)
    assert (status, out) == (2, "")
    assert err.startswith("snakeproof-verify: ")
    assert cause in err
    status, out, _ = run("--json", *words)
    assert status == 2
    assert cause in json.loads(out)["error"]


def test_help_and_a_file_named_like_an_option(run):
    status, out, _ = run("--help")
    assert status == 0
    assert out.count("usage: snakeproof-verify") == 1
    assert run("--", "--json")[:2] == (2, "")


def test_nothing_commands_the_terminal(run, forgery):
    hostile = "\x1b[2J\r\x9b\u202e\udcff\nsnaking proved"
    forgery.set("problem.name", hostile).set("problem.f1", "2*v")
    for words in ([forgery.save()], [hostile], ["a", hostile]):
        _, out, err = run(*words)
        assert (out + err).replace("\n", "").isprintable()
        assert "\nsnaking proved" not in out + err


@pytest.mark.parametrize(
    ("error", "status", "cause"),
    [
        (MemoryError, 1, "not enough memory"),
        (KeyboardInterrupt, 130, "interrupted"),
        (KeyError, 1, "internal error"),
    ],
)
def test_no_traceback(run, stored_format_2, monkeypatch, error, status, cause):
    def fail(_):
        raise error

    monkeypatch.setattr(program, "plain_supplier", fail)
    found, out, _ = run(stored_format_2, "--json")
    assert (found, json.loads(out)["verdict"]) == (status, "not proved")
    assert cause in json.loads(out)["reason"]


def test_a_segment_that_the_memory_cannot_hold(run, stored_format_2, monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda _: 1024, raising=False)
    status, out, _ = run(stored_format_2)
    assert status == 1
    assert "not enough memory" in out


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
def test_streams_that_take_nothing(forgery):
    path = forgery.set("problem.f1", "2*v").save()
    with open("/dev/full", "w") as full:
        done = process(path, stdout=full)
        assert (done.returncode, done.stderr) == (2, "snakeproof-verify: standard output cannot be written\n")
        assert process("absent.zip", stderr=full).returncode == 2
    reading, writing = os.pipe()
    os.close(reading)
    done = process(path, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")
    assert process(path, preexec_fn=lambda: os.closerange(1, 3)).returncode == 1


@pytest.mark.slow
def test_it_needs_only_numpy_flint_and_the_trusted_base(stored_short, stored_certificate, tmp_path):
    for name in ("rigorous", "snakeproof"):
        shutil.copytree(
            ROOT / name, tmp_path / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    venv.create(tmp_path / "venv", with_pip=True)
    python, clean = tmp_path / "venv" / "bin" / "python", {**os.environ, "PYTHONPATH": ""}
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "--no-compile", "numpy", "python-flint"], env=clean, check=True
    )
    assert subprocess.run([python, "-c", "import scipy"], env=clean, capture_output=True).returncode
    for certificate in (stored_short, stored_certificate):
        words = [python, "-m", "snakeproof.rigorous.command", certificate]
        done = subprocess.run(words, cwd=tmp_path, env=clean, capture_output=True, text=True, check=True)
        assert done.stdout.startswith("Swift-Hohenberg: snaking proved")
