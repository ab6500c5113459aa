"""Imports run one way: snakeproof → bridge → accel → rigorous."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
ALLOWED = {
    "rigorous": {"numpy", "flint"},
    "accel": {"snakeproof.rigorous", "numpy", "scipy"},
    "bridge": {
        "snakeproof.accel",
        "snakeproof.rigorous",
        "numpy",
        "threadpoolctl",
        "h5py",
        "distributed",
    },
}
ORDER = {
    "rigorous": "interrupts failure arithmetic equations sequences contraction problems unproved "
    "stability theorems certificate statement program command",
    "accel": "settings floats field points search curves tuning branches stability",
    "bridge": "input storage execution pipeline",
    "snakeproof": "problems runtime reports results api bench cli __main__",
}
"""The folders and loose files of each package. Each may import only those before it."""


def modules_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ("." * node.level + f"{node.module}.{alias.name}" for alias in node.names)


def imported_by(path):
    """Other packages by their name, and ours as `snakeproof.rigorous` and so on."""
    names = (name.split(".") for name in modules_in(path))
    return {".".join(parts[: 2 if parts[0] == "snakeproof" else 1]) for parts in names}


def sources(package):
    """Without what the links in snakeproof/ lead to."""
    paths = (ROOT / package).rglob("*.py")
    return sorted(path for path in paths if path.resolve().is_relative_to(ROOT / package))


@pytest.mark.parametrize("package", ORDER)
def test_a_folder_imports_only_the_folders_before_it(package):
    order = ORDER[package].split()
    prefix = "snakeproof." if package == "snakeproof" else f"snakeproof.{package}."
    upward, folders = [], set()
    for path in sources(package):
        folder = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        if folder != "__init__":
            folders.add(folder)
            later = {prefix + name for name in order[order.index(folder) + 1 :]}
            upward += [
                (path.name, name)
                for name in modules_in(path)
                for one in later
                if f"{name}.".startswith(f"{one}.")
            ]
    assert upward == []
    assert folders == set(order)


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_what_lies_below_it(package):
    found = {name for path in sources(package) for name in imported_by(path)}
    assert f"snakeproof.{package}" in found
    assert found - {f"snakeproof.{package}"} - sys.stdlib_module_names <= ALLOWED[package]


def test_the_top_package_never_imports_the_others_by_their_bare_names():
    found = {name for path in sources("snakeproof") for name in imported_by(path)}
    assert "snakeproof.bridge" in found
    assert not found & ALLOWED.keys()


def test_one_folder_of_the_trusted_base_wraps_flint():
    folders = {path.parent for path in sources("rigorous") if "flint" in imported_by(path)}
    assert folders == {ROOT / "rigorous" / "arithmetic"}
