"""`diagram` and `pinning`, as a user meets them. The numerical methods have tests of their own."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.branches.data import BifurcationDiagram, Estimate, PinningCurves
from snakeproof.reports.curves import smooth_stretches
from snakeproof.results.diagram import diagram_of
from snakeproof.runtime.sources import BUILT_IN

# From Fourier collocation on two long boxes.
FIRST_FOLDS = {"maximum": [0.444203752, 0.325595918], "minimum": [0.485405711, 0.330866231]}
PINNING_REGION = {1.6: (0.184009591, 0.211054405), 2.0: (0.331013515, 0.493333235)}
RENAMED = {
    "variables": ["w"],
    "parameter": "mu",
    "equations": ["w_t = -(1 + d_xx)^2*w - mu*w + 2*w^2 - w^3"],
    "start": {"mu": 0.35},
}


@pytest.fixture(scope="module")
def diagram(tmp_path_factory):
    return snakeproof.diagram(RENAMED, tmp_path_factory.mktemp("diagram"), folds=3)


@pytest.fixture
def computed(monkeypatch):
    """Makes the command take a diagram that is computed already."""
    return lambda result: monkeypatch.setattr(
        "snakeproof.api.diagram.compute_diagram", lambda *_, **__: result
    )


def table(paths, name):
    (path,) = [path for path in map(str, paths) if path.endswith(name)]
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def legend_of(picture):
    (legend,) = picture.legends
    return [legend.get_title().get_text(), *(text.get_text() for text in legend.texts)]


def test_the_json_has_each_branch(run, computed, diagram):
    computed(diagram._computed)
    status, result, _ = run("diagram", "swift-hohenberg")
    assert (status, result["proved"], result["snaking"]) == (0, False, "homoclinic")
    assert result["turing"] == pytest.approx([0], abs=1e-9)
    assert result["maxwell"] == pytest.approx(0.4470584, abs=1e-6)
    assert "swift-hohenberg-diagram/diagram.pdf" in result["files"]
    assert {branch["kind"] for branch in result["branches"]} == {"flat", "periodic", "even", "rung"}
    for branch in result["branches"]:
        assert len(branch["alpha"]) == len(branch["norm"]) == len(branch["unstable"])
        assert (branch["speed"] is not None) == (branch["kind"] == "rung")
        for centre, folds in FIRST_FOLDS.items():
            if centre in branch["label"]:
                assert branch["folds"][:2] == pytest.approx(folds, abs=1e-7)


def test_the_tables_hold_every_point_under_the_authors_names(diagram):
    rows = table(diagram.files, "diagram.csv")
    assert [float(row["mu"]) for row in rows] == [alpha for one in diagram.branches for alpha in one.alpha]
    assert [int(row["unstable"]) for row in rows] == [n for one in diagram.branches for n in one.unstable]
    points = table(diagram.files, "diagram-points.csv")
    folds = [float(row["mu"]) for row in points if row["kind"] == "fold"]
    assert folds == [fold for branch in diagram.branches for fold in branch.folds]
    assert list(table(diagram.files, "diagram-states.csv")[0]) == ["panel", "branch", "mu", "x", "w", "w_xx"]


def test_the_text_has_only_the_digits_that_agree(diagram):
    snake = next(branch for branch in diagram._computed.branches if "maximum" in branch.label)
    first, second = snake.points("fold")[:2]
    rough = replace(snake, special=(replace(first, error=2e-5), replace(second, error=None)))
    text = str(diagram_of(diagram._model, BifurcationDiagram((rough,), None, None, ()), "l2"))
    assert "Nothing in it is proved" in text.splitlines()[0]
    assert "folds       0.4442, 0.32560?\n" in text
    assert "single grid" in " ".join(text.split())
    assert "single grid" not in " ".join(str(diagram).split())


def test_solid_is_stable_and_a_curve_turns_at_its_folds(diagram):
    snake = next(branch for branch in diagram.branches if "maximum" in branch.label)
    lines = [line for line in snake.plot().axes[0].lines if len(line.get_xdata()) > 1]
    first, second, *_ = snake.folds
    assert [line.is_dashed() for line in lines[:3]] == [True, False, True]
    assert lines[1].get_xdata()[[0, -1]] == pytest.approx([first, second], abs=1e-5)
    assert lines[1].get_xdata().max() <= first
    assert len(lines[1].get_xdata()) > 100


def test_no_curve_strays_from_its_points(diagram):
    for branch in diagram._computed.branches:
        for name, norms in branch.norms.items():
            drawn = np.concatenate([stretch.norm for stretch in smooth_stretches(branch, name)])
            assert np.abs(drawn - drawn.clip(norms.min(), norms.max())).max() <= 0.01 * np.ptp(norms) + 1e-12


def test_without_stability_no_line_claims_any(diagram):
    branches = tuple(replace(branch, unstable=None) for branch in diagram._computed.branches)
    result = diagram_of(diagram._model, replace(diagram._computed, branches=branches), "max")
    picture = result.plot()
    assert not {"stable", "unstable"} & set(legend_of(picture))
    curves = [line for axes in picture.axes[:2] for line in axes.lines if len(line.get_xdata()) > 2]
    assert curves
    assert all(line.get_path_effects() for line in curves)
    assert picture.axes[0].get_ylabel() == "max $w$"
    assert all(branch["unstable"] is None for branch in result.as_dict()["branches"])


def test_the_figure_says_that_it_is_numerical_and_embeds_no_type_3_font(diagram):
    title, *entries = legend_of(diagram.plot())
    assert title == "Numerical: nothing here is proved"
    assert not [entry for entry in entries if "proved" in entry]
    with open(diagram.files[0], "rb") as file:
        pdf = file.read()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


@pytest.mark.parametrize("kept", [0, 2])
def test_with_no_localized_state_the_rest_is_drawn(run, computed, diagram, tmp_path, kept):
    computed(BifurcationDiagram(diagram._computed.branches[:kept], None, None, ("None was found.",)))
    status, result, _ = run("diagram", "swift-hohenberg", "-o", "out")
    assert (status, len(result["branches"]), result["notes"]) == (1, kept, ["None was found."])
    assert all((tmp_path / path).stat().st_size for path in result["files"])


@pytest.mark.parametrize("kind", ["flat", "periodic", "even", "rung"])
def test_a_state_of_a_branch_solves_the_equation_on_any_grid(diagram, kind):
    branch = next(branch for branch in diagram.branches if branch.kind == kind)
    state = branch.state(len(branch.alpha) // 2)
    x = np.linspace(-150, 150, 30001)
    values = state.at(x)
    w = values["w"]
    fourth = np.gradient(values["w_xx'"], x, edge_order=2)
    assert np.abs(fourth + 2 * values["w_xx"] + (1 + state.alpha) * w - 2 * w**2 + w**3).max() < 2e-3
    assert (np.abs(w).max() > 0.1) == (kind != "flat")
    with pytest.raises(snakeproof.InputError, match="index of a state"):
        branch.state(len(branch.alpha))


def test_results_are_short_in_a_notebook(diagram):
    for result in (diagram, diagram.branches[2], diagram.branches[2].state(-1)):
        assert len(repr(result)) < 90
        assert "numerical" in repr(result).lower()
    assert "data:image/png" in diagram._repr_html_()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["diagram", "--folds", "0"], "folds must be a whole number from 1"),
        (["diagram", "--norm", "l3"], "invalid choice"),
        (["pinning", "--over", "b=1.6"], "as in b=1.6:2"),
        (["pinning", "--over", "b=2:2"], "low below high"),
        (["pinning", "--over", "b=1:nan"], "a value of b"),
        (["pinning", "--over", "c=1:2"], "constant"),
        (["pinning", "--over", "b=1:2", "--over", "b=2:3"], "give --over once"),
        (["pinning", "--over", "b=1:2", "--steps", "0"], "steps must be a whole number from 1"),
        (["pinning", "--over", "b=1:2", "--sweep", "absent"], "absent is no folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(run, tmp_path, words, cause):
    status, result, _ = run(words[0], "swift-hohenberg", *words[1:])
    assert status == 2
    assert cause in result["error"]
    assert not any(tmp_path.iterdir())


def test_pinning_gives_both_edges_at_each_value(run):
    status, result, _ = run("pinning", "swift-hohenberg", "--over", "b=1.6:2", "--steps", 1)
    assert (status, result["constant"], result["proved"], result["proved_values"]) == (0, "b", False, [])
    assert result["values"] == list(PINNING_REGION)
    edges = np.transpose([result["alpha_min"], result["alpha_max"]])
    assert edges == pytest.approx(np.array(list(PINNING_REGION.values())), abs=1e-6)
    assert [float(row["maxwell"]) for row in table(result["files"], "curves.csv")] == result["maxwell"]


@pytest.mark.usefixtures("known_bounds")
def test_pinning_draws_only_the_certificates_that_verify(monkeypatch, stored_format_2, tmp_path):
    """The stored certificate is that of b = 2. Its copy for b = 1.8, and the sweep's table, are lies."""
    edges = (Estimate(0.2, 1e-9), None)
    curves = PinningCurves((1.6, 2.0), edges, edges, (None, None), ())
    monkeypatch.setattr("snakeproof.api.pinning.compute_pinning", lambda *_, **__: curves)
    for value in ("1.8", "2", "3"):
        shutil.copy(stored_format_2, tmp_path / f"b={value}.cert.zip")
    lie = "b,alpha_min_lower,alpha_min_upper,alpha_max_lower,alpha_max_upper\n1.7,0,0,1,1\n"
    (tmp_path / "pinning.csv").write_text(lie)
    result = snakeproof.pinning(BUILT_IN["sh-snaking"], ("b", 1.6, 2), tmp_path)
    (row,) = result.proved_values
    assert row["value"] == "2"
    assert row["localized_proved"]
    assert result.notes == [
        f"{tmp_path / 'b=1.8.cert.zip'} is no proof for these equations, and is not drawn."
    ]
    (mark,) = [line for line in result.plot().axes[0].lines if line.get_label().startswith("proved")]
    low, high = mark.get_ydata()
    assert PINNING_REGION[2.0][0] < low < high < PINNING_REGION[2.0][1] < high + 1e-6
    assert [row["b"] for row in table(result.files, "proved.csv")] == ["2.0"]
    assert (tmp_path / "pinning.csv").read_text() == lie
    numerical, proved = str(result).split("Proved by a sweep")
    assert "Numerical, and not proved" in numerical
    assert "[0.3310134, 0.3310136]" in proved
    assert json.loads(json.dumps(result.as_dict(), allow_nan=False))["alpha_min"] == [0.2, None]
