"""scripts/gpu, on a machine with no package index."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
WITHOUT_CUPY = "import sys; sys.modules['cupy'] = None"


@pytest.fixture
def gpu_script(tmp_path):
    """Runs a copy of the script, given the source of `cupy` and what `nvidia-smi` prints."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for name in ("snakeproof", "accel", "bridge", "rigorous"):
        shutil.copytree(ROOT / name, tmp_path / name, symlinks=True)
    fakes = tmp_path / "fakes"
    fakes.mkdir()

    def call(*arguments, cupy=None, driver=None):
        (fakes / ("cupy.py" if cupy else "sitecustomize.py")).write_text(cupy or WITHOUT_CUPY)
        (fakes / "nvidia-smi").write_text(f"#!/bin/sh\necho '{driver}'\nexit {0 if driver else 9}\n")
        (fakes / "nvidia-smi").chmod(0o755)
        environment = os.environ | {
            "PATH": f"{fakes}{os.pathsep}{os.environ['PATH']}",
            "PYTHON": sys.executable,
            "PYTHONPATH": str(fakes),
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": str(fakes),
        }
        command = [tmp_path / "scripts/gpu", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return done.returncode, done.stderr

    return call


@pytest.mark.parametrize("cupy", [None, "def asarray(_): raise RuntimeError('no driver')\nasnumpy = list"])
def test_no_gpu_is_found_before_anything_is_installed(gpu_script, tmp_path, cupy):
    status, error = gpu_script("result.json", cupy=cupy)
    assert (status, error.partition(": no GPU: ")[0]) == (1, "scripts/gpu")
    assert ("no driver" if cupy else "cupy is not installed") in error
    assert not (tmp_path / "build").exists()


def test_the_cupy_at_hand_is_the_one_that_is_tried(gpu_script):
    status, error = gpu_script("result.json", "cuda12", "--short", cupy="asarray = asnumpy = list")
    assert status == 1
    assert "no GPU: CuPy found no working GPU: module 'cupy' has no attribute '__version__'" in error


def test_the_cuda_libraries_at_hand_are_found_where_cupy_seeks_them(gpu_script):
    """CuPy looks for those that pip installed in `site.getsitepackages()` alone."""
    folder = sysconfig.get_path("purelib")
    cupy = f"""
import site
asarray = asnumpy = list
assert {folder!r} in site.getsitepackages(), "libcublas is not found"
__version__ = "13.0"
"""
    _, error = gpu_script("result.json", cupy=cupy)
    assert "no GPU: CuPy 13.0 is too old" in error


def test_links_that_a_copy_has_lost_are_restored(gpu_script, tmp_path):
    """One link is missing, one has become a text file, and one has become a copy of its folder."""
    package = tmp_path / "snakeproof"
    for name in ("accel", "bridge", "rigorous"):
        (package / name).unlink()
    (package / "bridge").write_text("../bridge")
    shutil.copytree(tmp_path / "rigorous", package / "rigorous")
    _, error = gpu_script("result.json", cupy="asarray = asnumpy = list")
    assert error.count("Restoring the link") == 2
    # `doctor` says this, so all three packages were imported.
    assert "module 'cupy' has no attribute '__version__'" in error
    assert "pytest-benchmark" not in (needs := next(tmp_path.glob("build/*/needs.txt")).read_text())
    assert all(name in needs for name in ("jinja2", "hypothesis", "pytest"))


def test_a_file_in_the_place_of_a_link_is_named_and_kept(gpu_script, tmp_path):
    link = tmp_path / "snakeproof" / "accel"
    link.unlink()
    link.write_text("notes")
    status, error = gpu_script("result.json", cupy="asarray = asnumpy = list")
    assert status == 2
    assert "snakeproof/accel must be a link to ../accel" in error
    assert link.read_text() == "notes"


@pytest.mark.parametrize(
    ("version", "given", "wanted"), [("12.4", [], "12"), ("13.0", [], "13"), ("13.0", ["cuda12"], "12")]
)
def test_cupy_is_sought_among_the_wheels_for_the_drivers_cuda(gpu_script, version, given, wanted):
    driver = f"| NVIDIA-SMI 580.1   Driver Version: 580.1   CUDA Version: {version}  |"
    status, error = gpu_script("result.json", *given, "--wheels", "scripts", driver=driver)
    assert status == 2
    assert f"No matching distribution found for cupy-cuda{wanted}x" in error
    assert "give --wheels FOLDER" in error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name the result file"),
        (["missing/result.json"], "folder does not exist"),
        (["result.json", "cuda11"], "usage"),
        (["result.json", "--wheels", "missing"], "needs a folder"),
    ],
)
def test_bad_usage(gpu_script, arguments, cause):
    status, error = gpu_script(*arguments)
    assert status == 2
    assert cause in error


def test_the_manual_names_every_wheel_that_the_script_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    names = {re.match(r"[\w-]+", need)[0] for need in needs} - {"pytest-benchmark"}
    manual = (ROOT / "docs" / "hardware.md").read_text(encoding="utf-8")
    advice = manual.partition("pip download")[2].partition("In a checkout")[0]
    assert names <= set(re.findall(r"[\w-]+", advice))
