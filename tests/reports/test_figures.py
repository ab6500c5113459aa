"""Figures have no title, use the author's names, and have tick labels that can be read."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import pytest
from matplotlib.figure import Figure

from snakeproof.reports.diagram_figure import diagram_picture
from snakeproof.reports.figures import Figures
from snakeproof.reports.style import label
from snakeproof.reports.tables import FigureTable
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.equations.model import Model

RANGES = [
    (-0.0146485, -0.012452),
    (1000000.331, 1000000.493),
    (-1000000.493, -1000000.331),
    (1.1122002, 1.1146924),
    (24.4495781, 24.4495899),
    (-3e-9, 4e-9),
    (2.1e12, 2.3e12),
]


def sides(axes):
    return [getattr(axes, f"{side}axis") for side in "xyz" if hasattr(axes, f"{side}axis")]


def assert_legible(figure):
    figure.draw_without_rendering()
    every = [axis for axes in figure.axes for axis in sides(axes)]
    assert all(len(axis.get_ticklocs()) >= 2 and not axis.get_offset_text().get_text() for axis in every)
    labels = [tick.label1 for axis in every for tick in axis.get_major_ticks()]
    boxes = [text.get_window_extent() for text in labels if text.get_visible()]
    assert not [(a, b) for a, b in combinations(boxes, 2) if a.overlaps(b)]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)


@pytest.mark.parametrize("ends", RANGES)
def test_tick_labels_neither_overprint_nor_mislead(ends):
    figure = Figure(figsize=(2.4, 2.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(ends, ends)
    axes.set(xlabel="r", ylabel="r")
    assert_legible(fit_ticks(figure))
    for axis in sides(axes):
        name = axis.get_label_text().replace("−", "-")
        shift, power = re.fullmatch(r"r( [-+] [\d.]+)?(?:, in units of \$10\^\{(.*)\}\$)?", name).groups("0")
        for tick, text in zip(axis.get_ticklocs(), axis.get_majorticklabels(), strict=True):
            read = Decimal(text.get_text().replace("−", "-")).scaleb(int(power)) - Decimal(
                shift.replace(" ", "")
            )
            assert abs(float(read) - tick) < 1e-6 * (ends[1] - ends[0])


@pytest.mark.parametrize("ends", RANGES[:2])
def test_the_figures_of_a_narrow_range_are_legible(changed, quick, ends):
    def mapped(alpha):
        return ends[0] + (alpha - 0.3310135) / (0.4933332 - 0.3310135) * (ends[1] - ends[0])

    theorem = changed(lambda front: front.with_scalars({"alpha": mapped(front["alpha"])}))
    claims = replace(theorem.claims, alpha_min=(ends[0],) * 2, alpha_max=(ends[1],) * 2)
    figures = Figures(replace(theorem, claims=claims))
    assert_legible(figures.loop())
    assert_legible(diagram_picture(figures.data.scene("l2")))


def test_figures_have_the_authors_names_and_no_title(theorem, quick):
    model = Model.read({"variables": ["w", "flow_雪"], "parameter": "mu", "f1": "flow_雪", "f2": "mu*w"})
    figures = Figures(replace(theorem, certificate=replace(theorem.certificate, model=model))).all("l2")
    names = set()
    for figure in figures.values():
        assert_legible(figure)
        assert not figure.texts
        assert not any(axes.get_title() for axes in figure.axes)
        names |= {axis.get_label_text() for axes in figure.axes for axis in sides(axes)}
    assert {"$w$", r"$\mu$", "$v_{1}$", "$L^2$ norm of $w$"} <= names
    assert not re.search(r"alpha|α|\b[uv]\b", " ".join(names))


def test_a_part_of_a_complex_variable_is_set_as_one():
    model = Model.read({"variables": ["A"], "complex": True, "equations": ["A_xx + alpha*A"]})
    figure = Figure()
    figure.text(0, 0, name := label(model, model.names[0]))
    figure.draw_without_rendering()
    assert name == r"$\operatorname{Re} A$"


def test_a_column_of_ours_makes_way_for_the_authors_name():
    table = FigureTable([{"norm": [1, 2], "alpha": 3, "du": [4, 5]}])
    assert list(map(list, table.rows(["w", "z", "norm"]))) == [["_norm", "norm", "w'"], [1, 3, 4], [2, 3, 5]]
