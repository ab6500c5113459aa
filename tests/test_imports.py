"""Imports run one way: snakeproof → bridge → accel → rigorous."""

import ast
import sys
from pathlib import Path

import pytest

import snakeproof

ROOT = Path(__file__).resolve().parents[1]
ALLOWED = {
    "rigorous": {"numpy", "flint"},
    "accel": {"rigorous", "numpy", "scipy"},
    "bridge": {"accel", "rigorous", "numpy", "threadpoolctl", "h5py", "distributed"},
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "a relative import" if node.level else node.module.partition(".")[0]


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_what_lies_below_it(package):
    found = {name for path in (ROOT / package).rglob("*.py") for name in imported_by(path)}
    assert package in found
    assert found - {package} - sys.stdlib_module_names <= ALLOWED[package]


def test_one_module_of_the_trusted_base_wraps_flint():
    assert [path.name for path in (ROOT / "rigorous").glob("*.py") if "flint" in imported_by(path)] == [
        "scalars.py"
    ]


def test_released_names_stay():
    released = {
        "InputError",
        "Profile",
        "Proof",
        "__version__",
        "doctor",
        "fronts",
        "prove",
        "sweep",
        "verify",
    }
    assert released <= set(snakeproof.__all__)
