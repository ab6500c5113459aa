"""The odd snakes, rungs and stretches in a report: each is marked just where it is proved."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.branches.ladder_branches import proved_stretches
from snakeproof.reports.data import FigureData
from snakeproof.reports.diagram_figure import diagram_picture
from snakeproof.reports.theorem import loop_latex
from snakeproof.rigorous.statement.content import loop_statement


@pytest.fixture(scope="module")
def data(ladders_theorem):
    return FigureData(ladders_theorem, with_stability=False)


def arcs_of(data, kind):
    return [arc for arc in data.ladders.curves if arc.kind == kind]


def test_one_of_two_mirror_images_is_drawn(data):
    (even,) = data.diagram.stored
    assert even.centre == "maximum"
    assert len(arcs_of(data, "odd")) == 1


def test_the_odd_snake_is_odd_and_has_no_jump(data, ladders_theorem):
    (odd,) = arcs_of(data, "odd")
    lengths = np.array([point.shape.half_length for point in odd.points])
    assert lengths[0] == pytest.approx(ladders_theorem.ladders.odd_feet[0].from_length, abs=1e-3)
    assert np.abs(np.diff(lengths)).max() < 0.5
    assert np.abs(np.diff([point.norm for point in odd.points])).max() < 0.1
    for point in odd.points[::25]:
        u, slope, v, _ = point.shape.rows(np.zeros(1))[:, 0]
        assert max(abs(u), abs(v)) < 1e-6 < 1 < abs(slope)
        least, greatest = point.shape.extremes()
        assert -least == greatest > 1


def test_each_rung_runs_from_the_even_snake_to_the_odd_one(data):
    """The norms of its ends come from the two halves, and those of the snakes from the loop."""
    (even,) = data.diagram.stored
    (odd,) = arcs_of(data, "odd")

    def is_on(snake, end):
        return any(
            abs(point.alpha - end.alpha) < 1e-3 and abs(point.norm - end.norm) < 0.02
            for point in snake.points
        )

    rungs = arcs_of(data, "rung")
    assert len(rungs) > 3
    for rung in rungs:
        ends = rung.points[0], rung.points[-1]
        assert sorted((is_on(even, end), is_on(odd, end)) for end in ends) == [(False, True), (True, False)]


def test_a_stretch_is_marked_from_its_first_state_to_its_last(data, ladders_theorem):
    (part,) = ladders_theorem.ladders.parts
    for arc, stretch in zip(data.ladders.stretches, part.stretches, strict=True):
        assert (arc.kind, arc.stable) == ("odd", stretch.stable)
        for point, (low, high) in zip((arc.points[0], arc.points[-1]), stretch.alpha, strict=True):
            assert low < point.alpha < high


def test_a_stretch_that_the_theorem_does_not_print_is_not_marked(ladders_theorem):
    localized = ladders_theorem.claims.localized
    unprinted = replace(localized, ladders=replace(localized.ladders, stretches=()))
    theorem = replace(ladders_theorem, claims=replace(ladders_theorem.claims, localized=unprinted))
    assert list(proved_stretches(theorem)) == []


def test_the_legend_and_the_table_name_the_marks(data):
    (legend,) = diagram_picture(data.scene("l2")).legends
    labels = {text.get_text() for text in legend.get_texts()}
    assert {"odd", "asymmetric", "proved to exist", "proved to exist, and stable"} <= labels
    assert "stability are proved only where they are marked" in legend.get_title().get_text()
    marked = {(part["kind"], part["stability"]) for part in data.ladders.table().parts}
    assert {("odd", "unknown"), ("rung", "unknown"), ("odd", "stable")} <= marked


def test_each_theorem_has_its_label_and_stability_its_time_derivative(ladders_theorem):
    latex = loop_latex(loop_statement(ladders_theorem), 7, 3, None, 3)
    for label in ("odd-states", "rungs", "stretches"):
        assert f"\\label{{thm:snakeproof-{label}}}" in latex
        assert f"\\ref{{thm:snakeproof-{label}}}" in latex
    assert "each time derivative" not in " ".join(latex.split())
