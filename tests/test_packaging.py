"""What an installation holds, and that it runs beside a user's own modules of our packages' names."""

import json
import os
import shutil
import site
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.known import assert_proves

ROOT = Path(__file__).resolve().parents[1]
INNER = ("accel", "bridge", "rigorous")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
IMPORT_ALL = """
import importlib, pkgutil, sys, snakeproof
for module in pkgutil.walk_packages(snakeproof.__path__, "snakeproof."):
    assert importlib.import_module(module.name).__file__.startswith(sys.prefix), module.name
import accel, bridge, rigorous
print(accel.MINE, bridge.MINE, rigorous.MINE, snakeproof.__version__)
"""


def call(*command, cwd, **variables):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def environment_in(folder):
    """An empty environment that borrows this one's dependencies, but not its editable snakeproof."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return packages


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy, so that no build leaves anything here or takes anything stale from here."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("snakeproof", *INNER, "scripts", "tests", "benchmarks"):
        shutil.copytree(
            ROOT / name, folder / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture
def home(tmp_path):
    (folder := tmp_path / "home").mkdir()
    for name in INNER:
        (folder / f"{name}.py").write_text("MINE = 'mine'\n")
    return folder


@pytest.fixture(
    scope="module",
    params=["wheel", *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("sdist", "git"))],
)
def installed(request, checkout, tmp_path_factory):
    """The folders of an installation's commands and packages."""
    folder = tmp_path_factory.mktemp("installed")
    packages, pip = environment_in(folder), (folder / "bin/python", "-m", "pip")
    if request.param == "wheel":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", folder, checkout, cwd=folder)
        (source,) = folder.glob("*.whl")
    elif request.param == "sdist":
        call(folder / "bin/python", "-m", "build", "--sdist", "--outdir", folder, checkout, cwd=folder)
        (source,) = folder.glob("*.tar.gz")
    else:
        git = (
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        )
        for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "All"]):
            call(*git, *step, cwd=checkout)
        source = f"git+{checkout.as_uri()}"
    call(*pip, "install", "--no-deps", "--ignore-installed", "--no-compile", source, cwd=folder)
    return folder / "bin", packages


def test_only_snakeproof_is_installed_and_all_of_it(installed, checkout):
    def files(folder):
        paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {path.relative_to(folder).as_posix() for path in paths}

    commands, packages = installed
    assert {path.name.partition("-")[0] for path in packages.iterdir()} == {"snakeproof", "borrowed.pth"}
    inner = {f"{name}/{path}" for name in INNER for path in files(checkout / name)}
    assert files(packages / "snakeproof") == files(checkout / "snakeproof") | inner
    assert not any(path.is_symlink() for path in (packages / "snakeproof").iterdir())
    assert {path.name for path in commands.glob("snakeproof*")} == {"snakeproof", "snakeproof-verify"}


def test_it_imports_and_runs_beside_a_users_modules(installed, home):
    *theirs, version = call(installed[0] / "python", "-c", IMPORT_ALL, cwd=home).split()
    assert theirs == ["mine"] * 3
    assert f'version = "{version}"' in (ROOT / "pyproject.toml").read_text()
    assert json.loads(call(installed[0] / "snakeproof", "doctor", "--json", cwd=home))["ok"]


@pytest.mark.slow
def test_it_proves_beside_a_users_modules(installed, home):
    prove = (installed[0] / "python", "-m", "snakeproof", "prove", "sh-snaking", "--workers", "2", "--json")
    assert_proves(json.loads(call(*prove, cwd=home)), "sh-snaking")


@pytest.mark.slow
def test_scripts_run_installs_the_checkout_itself(checkout, home, tmp_path):
    environment_in(folder := tmp_path / "environment")
    printed = call(checkout / "scripts/run", "doctor", "--json", cwd=home, SNAKEPROOF_VENV=str(folder))
    assert json.loads(printed)["ok"]
    where = "import snakeproof.bridge.execution.pool as pool, bridge; print(pool.__file__, bridge.MINE)"
    printed = call(folder / "bin/python", "-c", where, cwd=home)
    assert printed == f"{checkout / 'snakeproof/bridge/execution/pool.py'} mine\n"
    bare = "import importlib.util, sys; print(*map(importlib.util.find_spec, sys.argv[1:]))"
    assert call(folder / "bin/python", "-c", bare, *INNER, "tests", cwd=tmp_path).split() == ["None"] * 4
