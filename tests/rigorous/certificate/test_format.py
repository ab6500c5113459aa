"""docs/certificate.md is enough to read a certificate."""

import re
from pathlib import Path

import numpy as np
import pytest

from snakeproof.accel.points.front import Front
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.problems.layout import BLOCKS, ORBIT, ROLL, STABLE
from tests.layouts import make_layout
from tests.rigorous.certificate.forgery import Forgery

PAGE = (Path(__file__).parents[3] / "docs" / "certificate.md").read_text(encoding="utf-8")
NAMED = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", PAGE))))


def test_the_page_lists_the_blocks_in_order():
    section = PAGE.partition("## Order of the coordinates")[2].partition("\n## ")[0]
    cells = " ".join(line.split("|")[1] for line in section.splitlines() if line.startswith("| `"))
    assert tuple(re.findall(r"`(\w+)`", cells)) == BLOCKS


@pytest.mark.parametrize("doubled", [False, True])
def test_the_order_of_the_coordinates(stored_certificate, doubled):
    roll, orbit, stable = (4, 3, 2), 5, (0, 1, 2, 1, 9)
    modes = {
        ROLL: [
            (n, m) for m, top in enumerate(roll) for n in range(top + 1) if not doubled or (n + m) % 2 == 0
        ],
        ORBIT: [(n, 0) for n in range(orbit + 1)],
        STABLE: [(n, m) for m, top in enumerate(stable) for n in range(m % 2, min(m, top) + 1, 2) if m >= 1],
    }
    stored, layout = read_certificate(stored_certificate), make_layout(not doubled, roll, orbit, stable)
    front = Front(stored.system, stored.gauge, layout, np.arange(float(layout.unknowns.size)))
    listed = list(front.scalars)
    for family, kept in modes.items():
        for series in front.series(family):
            middle = series.shape[1] // 2
            listed += [series[m, middle + n].real for n, m in kept]
            listed += [series[m, middle + n].imag for n, m in kept if n > 0 and m > 0]
    assert listed == list(front.x)


def test_the_example_runs(stored_certificate):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    names = {}
    exec(code.replace('"sh-snaking.cert.zip"', repr(str(stored_certificate))), names)
    assert names["manifest"]["format"] == 1
    assert np.array_equal(names["alpha"], read_certificate(stored_certificate).segments[0].nodes[:, 0])


def keys(value):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return {name for key, item in items for name in (key, *keys(item)) if isinstance(name, str)}


def test_the_page_names_every_key(forgery_2):
    assert keys(forgery_2.manifest) <= NAMED


def test_the_page_names_the_keys_of_a_model_with_functions(stored_with_function):
    manifest = Forgery(stored_with_function, None).manifest
    assert {*manifest["problem"], *manifest["claims"], *keys(manifest["proof"])} <= NAMED


def test_a_short_state_has_two_more_scalars(forgery_2):
    x, eta = (forgery_2.array(f"short-1/segment-1/{name}.npy") for name in ("x", "eta"))
    floquet, epsilon, plateau = x[:, [2, 10, 11]].T
    assert epsilon == pytest.approx(forgery_2.get("proof.sigma0") ** 2 * np.exp(-2 * floquet * plateau), 1e-3)
    assert eta.shape == (len(x), 12)
