"""Tracing a curve, starting from a stored one, and going on to the next front."""

import re
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.curves import continuation
from snakeproof.accel.curves.endings import CurveWatch
from snakeproof.accel.floats.newton import Diverged
from snakeproof.api.seeds import StoredSeed
from snakeproof.bridge.execution.progress import Progress, Stopwatch
from snakeproof.bridge.input.problem import UNBOUNDED
from snakeproof.bridge.pipeline import loop_trace
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.sources import load
from tests.known import FOLDS, assert_proves
from tests.rigorous.certificate.forgery import Forgery

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PROBLEM = load("sh-snaking")


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(loop_trace, "first_fronts", lambda *_: pytest.fail("it searched"))


@pytest.fixture(scope="module")
def front(stored_certificate):
    return StoredSeed(stored_certificate).carried(PROBLEM, Progress())


@pytest.mark.usefixtures("no_search")
def test_a_closed_curve_from_a_certificate_of_other_equations(run, stored_certificate, tmp_path):
    (tmp_path / "p.toml").write_text('parameter = "mu"\nequations = "-mu*u - (1 + d_xx)^2 u + 1.6*u^2 - u^3"')
    status, result, _ = run("trace", "p.toml", "--from", stored_certificate, "-o", "out")
    assert (status, result["closed"], abs(result["winding"]), result["reasons"]) == (0, True, 1, [])
    rows = np.genfromtxt("out/curve.csv", delimiter=",", names=True)
    assert rows.dtype.names == ("step", "mu", "phase", "period", "multiplier", "amplitude")
    assert rows["mu"].tolist() == result["alpha"]
    assert (rows["mu"].min(), rows["mu"].max()) == pytest.approx(FOLDS["swift-hohenberg-23"], abs=2e-4)
    assert abs(rows["phase"][-1] - rows["phase"][0]) == pytest.approx(2 * np.pi)
    assert np.abs(np.diff(rows["phase"])).max() < 0.4
    assert [Path(name).read_bytes()[1:4] for name in result["files"]] == [b"tep", b"PDF", b"PNG"]


def test_a_curve_that_is_lost_is_kept_in_both_directions(monkeypatch, front, tmp_path):
    walk = continuation.walk

    def short_walk(*arguments, **options):
        steps = walk(*arguments, **options)
        yield from (next(steps) for _ in range(2))
        raise Diverged

    monkeypatch.setattr(continuation, "walk", short_walk)
    monkeypatch.setattr(loop_trace, "advice_on_the_snake", lambda *_: "")
    monkeypatch.setattr(loop_trace, "first_fronts", lambda *_: iter([front]))
    traced = snakeproof.trace("sh-snaking", tmp_path)
    assert (traced.closed, traced.winding, traced.step.tolist()) == (False, None, [-2, -1, 0, 1, 2])
    assert (np.diff(traced.alpha) > 0).all()
    assert traced.alpha[2] == pytest.approx(front["alpha"])
    for reason, end in zip(traced.reasons, traced.alpha[[0, -1]], strict=True):
        assert f"ends near alpha = {end:.6g}" in reason
    assert "does not close (numerical, unproved)" in str(traced)
    assert "pinning region" not in str(traced)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["curve.csv", "curve.pdf", "curve.png"]


def test_a_curve_is_followed_no_further_than_the_bounds():
    model = {"equations": "-alpha*u - (1 + d_xx)^2 u + 2*u^2 - u^3"}
    traced = snakeproof.trace(model | {"start": {"alpha": 0.4, "bounds": [0.38, 0.43]}})
    assert 0.38 <= traced.alpha.min() < 0.4 < traced.alpha.max() <= 0.43
    assert sorted(reason.partition(". ")[0][-4:] for reason in traced.reasons) == ["0.38", "0.43"]
    assert repr(traced) == f"<Trace: {traced.alpha.size} fronts, not closed, numerical>"
    assert "crosses the bound alpha = 0.43" in traced._repr_html_()
    assert [panel.get_yscale() for panel in traced.plot().axes] == ["linear"] * 4


def test_a_runaway_and_a_collapse_are_named_early():
    # Rescaled, the equation tends to u'''' + u + u^2 = 0 as c falls.
    # Its eigenvalues turn real near c = 0.998.
    equation = "2.9875/360*u_xxxx - 0.05/6*u_xx + (1 - c)*u + 3/4*u^2"
    traced = snakeproof.trace({"parameter": "c", "equations": equation, "start": {"c": 0.9}})
    runaway, collapse = traced.reasons
    assert "c seems to grow without bound, towards minus infinity" in runaway
    assert re.search("collapses.*period has grown.*are nearly real", collapse)
    assert -2000 < traced.alpha.min() < -500
    multiplier_panel = traced.plot().axes[2]
    assert (multiplier_panel.get_ylabel(), multiplier_panel.get_yscale()) == ("multiplier", "log")


def test_with_no_front_nothing_is_written(run, tmp_path):
    (tmp_path / "p.toml").write_text('f1 = "v"\nf2 = "-(1 + alpha)*u - 2*v"\n[start]\nalpha = 0.3')
    status, result, _ = run("trace", "p.toml", "-o", "out")
    assert (status, result["alpha"], list(Path("out").iterdir())) == (1, [], [])
    assert "linear" in result["reasons"][0]


def test_a_sheared_loop_is_carried_in_the_models_own_variables(stored_sheared):
    problem = load(EXAMPLES / "brusselator.toml")
    front = StoredSeed(stored_sheared).carried(problem, Progress())
    assert front.system == problem.model.system
    assert FOLDS["brusselator"][0] < front["alpha"] < FOLDS["brusselator"][1]


@pytest.mark.parametrize("fill", [0.0, np.nan, 1e200])
def test_a_stored_loop_that_is_no_loop_leaves_the_search(stored_certificate, tmp_path, fill):
    forgery = Forgery(stored_certificate, tmp_path / "c.zip")
    for name in list(forgery.members):
        forgery.put(name, np.full_like(forgery.array(name), fill))
    linear = {"f1": "v", "f2": "-(1 + alpha)*u - 2*v", "start": {"alpha": 0.3}}
    assert "linear" in snakeproof.prove(linear, start=forgery.save()).reason


@pytest.mark.slow
@pytest.mark.usefixtures("no_search")
def test_a_proof_starts_from_another(verified):
    proof = snakeproof.prove(EXAMPLES / "swift-hohenberg-23.toml", start=verified)
    assert_proves(proof.as_dict(), "swift-hohenberg-23")


class Search:
    """Offers three fronts, told apart by their alpha. Only the curve of `closing` closes."""

    def __init__(self, front, monkeypatch):
        self.closing, self.traced = None, []
        self.fronts = [front.with_scalars({"alpha": float(k)}) for k in (1, 2, 3)]
        monkeypatch.setattr(loop_trace, "first_fronts", lambda *_: iter(self.fronts))
        monkeypatch.setattr(loop_trace, "trace", self._trace)

    def _trace(self, first, report):
        self.traced.append(first["alpha"])
        report(first)
        if first["alpha"] != self.closing:
            raise NotProved("continuation", f"curve {first['alpha']:g} ends")
        return [first]

    def loop(self, seed=None, folder=None):
        return loop_trace.find_loop(PROBLEM, seed, Stopwatch(), Progress(), Workspace(folder, "task"))


@pytest.fixture
def search(front, monkeypatch):
    return Search(front, monkeypatch)


def test_the_next_front_is_tried(search):
    search.closing = 2
    assert (search.loop(), search.traced) == (search.fronts[1:2], [1, 2])


def test_if_all_fail_the_first_failure_is_told(search):
    with pytest.raises(NotProved, match=r"curve 1 ends.*Further fronts tried: 2"):
        search.loop()


def test_if_a_moved_start_gives_no_loop_both_failures_are_told(search, monkeypatch):
    def moved(*_):
        yield search.fronts[0]
        raise NotProved("first front", "none at the start")

    monkeypatch.setattr(loop_trace, "first_fronts", moved)
    with pytest.raises(NotProved, match=r"none at the start\. The snake's front .* curve 1 ends"):
        search.loop()


def test_a_further_curve_is_given_up_once_the_time_is_spent(search, monkeypatch):
    clock = type("Clock", (), {"monotonic": lambda: 2 * loop_trace._PATIENCE * len(search.traced)})
    monkeypatch.setattr(loop_trace, "time", clock)
    search.closing = 2
    with pytest.raises(NotProved, match="curve 1 ends"):
        search.loop()
    assert search.traced == [1, 2]


@pytest.mark.parametrize(("growth", "ends"), [(1.02, True), (1.0, False)])
def test_a_curve_ends_where_only_the_period_goes_on_growing(front, growth, ends):
    hear, heard = CurveWatch(front, UNBOUNDED).hear, []
    with pytest.raises(NotProved, match=r"near alpha = 0\.1.*period has grown") if ends else nullcontext():
        for k in range(100):
            hear(front.with_scalars({"alpha": 0.1 + 0.3 * 0.85**k, "omega": front["omega"] * growth**k}))
            heard.append(k)
    assert 50 < len(heard) < 60 if ends else len(heard) == 100


def watched(front, scalars_at, bounds=UNBOUNDED):
    watch = CurveWatch(front, bounds)
    for k in range(1, 150):
        watch.hear(front.with_scalars(scalars_at(k)))


def test_a_curve_collapses_where_only_the_multiplier_or_the_length_goes_on_changing(front):
    def settling(k):
        return {"alpha": 0.1 + 0.3 * 0.7**k}

    with pytest.raises(NotProved, match=r"collapses.*multiplier has fallen"):
        watched(front, lambda k: settling(k) | {"floquet": 3 * 0.95**k})
    with pytest.raises(NotProved, match=r"collapses.*length has grown"):
        watched(front, lambda k: settling(k) | {"length": 5 + 0.3 * k})


def test_a_bound_on_its_side_replaces_the_test_for_a_runaway(front):
    with pytest.raises(NotProved, match="towards infinity"):
        watched(front, lambda k: {"alpha": 1.2**k}, bounds=(0, np.inf))
    with pytest.raises(NotProved, match="crosses the bound alpha = 100000000"):
        watched(front, lambda k: {"alpha": 1.2**k}, bounds=(0, 1e8))


def test_a_saved_first_front_spares_the_search(search, tmp_path, monkeypatch):
    search.closing = 1
    search.loop(folder=tmp_path)
    monkeypatch.setattr(loop_trace, "first_fronts", None)
    (again,) = search.loop(folder=tmp_path)
    assert np.array_equal(again.x, search.fronts[0].x)


def test_a_traced_loop_outlives_an_interruption(search, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    search.closing = 2
    monkeypatch.setattr("snakeproof.bridge.pipeline.loop_proof.centred", interrupt)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            snakeproof.prove("sh-snaking", tmp_path / "c.zip")
        assert search.traced == [1, 2]


def test_a_carried_front_of_other_equations_is_not_traced(search):
    search.closing, carried = 1, search.fronts[2]
    other = replace(carried, system=load("sh-snaking", {"b": "1.6"}).model.system)
    assert search.loop(lambda: other) == search.loop(lambda: None) == search.fronts[:1]
    search.closing = 3
    assert (search.loop(lambda: carried), search.traced) == ([carried], [1, 1, 3])
