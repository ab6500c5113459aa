"""What a notebook shows of a proof's results, and a proved state on any grid."""

import numpy as np
import pytest

import snakeproof
from snakeproof.results.samples import sampled
from snakeproof.results.sweep import Sweep
from snakeproof.rigorous.equations.model import Model


@pytest.fixture(scope="module")
def states(verified):
    return verified.states("0.4", peaks=0, backend="numpy")


def test_each_result_is_short_and_plots_itself(verified, states):
    row = {"value": "2", "alpha_min": verified.alpha_min, "alpha_max": verified.alpha_max}
    sweep = Sweep("b", verified._model, [row])
    results = [
        verified,
        verified.profile(0.3),
        verified.loop(8),
        sweep,
        states,
        states[0],
        states[0].at([0, 1]),
    ]
    for result in results:
        assert len(repr(result)) < 100
        assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_showing_a_proof_solves_for_nothing(verified, monkeypatch):
    monkeypatch.setattr("snakeproof.reports.data.diagram_beside", lambda *_: pytest.fail("it is slow"))
    page = verified._repr_html_()
    assert "snaking proved" in page
    assert "h &gt;= " in page
    assert "data:image/png" in page


def test_a_state_has_its_true_tails_far_beyond_its_table(states):
    """The flat state's eigenvalues solve (1 + λ²)² = −0.4, so the tail obeys u'' = 2 Re λ u' − |λ|² u."""
    (state,) = states
    assert state.at(state.x).u == pytest.approx(state.u, abs=state.error)
    x = np.array([[100.0, 300.0], [-100.0, -300.0]])
    assert state.x[-1] < 100
    far = state.at(x)
    root = -np.sqrt(-1 + 1j * np.sqrt(0.4))
    assert far["v"] == pytest.approx(
        2 * root.real * np.sign(x) * far["u'"] - abs(root) ** 2 * far["u"], rel=1e-6, abs=0
    )
    assert (far["u"] != 0).all()
    assert state.at(1e300)["u"] == 0


def test_samples_have_the_authors_names(tmp_path):
    model = Model.read({"variables": ["v", "u"], "f1": "u", "f2": "alpha*v"})
    samples = sampled(model, [0, 1], lambda x: x + np.arange(4)[:, None])
    assert {name: column[0] for name, column in samples.items()} == {"v": 0, "v'": 1, "u": 2, "u'": 3}
    samples.save(tmp_path / "state.csv")
    assert (tmp_path / "state.csv").read_text().startswith("x,v,v',u,u'\n")


@pytest.mark.parametrize("x", ["far", [0, np.nan], [1j], None, [[0], [0, 1]]])
def test_a_grid_that_is_none_is_refused(states, x):
    with pytest.raises(snakeproof.InputError, match="x must be"):
        states[0].at(x)


def test_auto_needs_rising_points(states, tmp_path):
    with pytest.raises(snakeproof.InputError, match="rising order"):
        states[0].at([1, 0]).save_auto(tmp_path / "state.dat")
