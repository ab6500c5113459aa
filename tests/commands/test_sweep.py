"""`sweep` believes nothing in its folder, keeps what is proved there, and keeps every caveat."""

import csv
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from snakeproof.accel.curves import continuation
from snakeproof.cli.program import main
from snakeproof.reports import plots
from snakeproof.results.sweep import Sweep
from snakeproof.results.sweep_folder import SweepFolder
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.sources import load
from tests.known import FOLDS
from tests.rigorous.certificate.forgery import Forgery

KEPT = Path("out/b=2.cert.zip")


def table(name="sweep.csv"):
    with Path("out", name).open(newline="") as file:
        return list(csv.DictReader(file))


def printed(rows):
    model = Model.read({"parameter": rows[0]["parameter"], "f1": "v", "f2": f"{rows[0]['parameter']}*u"})
    return str(Sweep("b", model, rows))


def verdicts():
    return [(row["b"], row["verdict"]) for row in table()]


def assert_encloses(row, folds, name="alpha"):
    for key, alpha in zip(("min", "max"), folds, strict=True):
        low, high = (float(row[f"{name}_{key}_{end}"]) for end in ("lower", "upper"))
        assert low < alpha < high < low + 1e-5


class Prover:
    """In place of the search and the bounds: it has the stored loop, which `judge` accepts for b = 2 only."""

    def __init__(self, certificate, bounds):
        self.certificate, self.bounds = certificate, bounds
        self.calls, self.resumed, self.on_cpu, self.fails = 0, 0, True, False

    def __call__(self, problem, *_):
        self.calls += 1
        if self.fails:
            raise NotProved("first front", "no front was found")
        theorem = judge(replace(self.certificate, model=problem.model, claims=None), lambda _: self.bounds)
        return replace(theorem, products_on_cpu=self.on_cpu), self.resumed


@pytest.fixture
def prover(monkeypatch, bounded, stored_format_2, known_bounds):
    certificate, bounds = bounded(stored_format_2)
    prover = Prover(replace(certificate, epsilon=None), bounds)
    monkeypatch.setattr("snakeproof.api.prove.prove_problem", prover)
    return prover


@pytest.fixture
def sweep(run, prover, monkeypatch):
    monkeypatch.setattr(plots, "draw_pinning", lambda *_: None)

    def command(values, problem="sh-snaking", *more):
        status, result, notes = run("sweep", problem, "--set", values, "-o", "out", *more)
        return status, result["results"], notes

    return command


def test_a_sweep_goes_past_failures_and_draws_the_region(run, prover):
    status, result, _ = run("sweep", "sh-snaking", "--set", "b=4/2,-1/3,2", "-o", "out")
    proved, failed = result["results"]
    assert (status, failed["verdict"], failed["certificate"]) == (1, "not proved", None)
    assert (proved["value"], proved["verdict"], proved["resumed"]) == ("2", "snaking", False)
    assert read_certificate(Path(proved["certificate"])).model.name == "Swift-Hohenberg, b = 2"
    assert list(table()[0])[:9] == [
        *("b", "verdict", "winding", "orientable", "alpha_min_lower", "alpha_min_upper"),
        *("alpha_max_lower", "alpha_max_upper", "reason"),
    ]
    assert [Fraction(row["b"]) for row in table()] == [2, Fraction(-1, 3)]
    assert_encloses(table()[0], FOLDS["sh-snaking"])
    low, high = table("pinning.csv")
    assert (float(low["b"]), low["alpha_min_lower"]) == (-1 / 3, "")
    assert_encloses(high, FOLDS["sh-snaking"])
    assert Path("out/pinning.pdf").read_bytes().startswith(b"%PDF")
    assert Path("out/pinning.png").read_bytes().startswith(b"\x89PNG")


def test_a_certificate_of_the_same_task_is_verified_and_not_proved_again(sweep, prover):
    _, (first,), _ = sweep("b=2")
    status, (again,), _ = sweep("b=2")
    assert (status, again, prover.calls) == (0, first | {"resumed": True}, 1)
    assert not Path("out/earlier").exists()


@pytest.mark.parametrize("more", ["period = 9.35", "front = 2", "flat = [0, 0]", "[proof]\ndigits = 7"])
def test_other_choices_are_proved_anew_and_lose_nothing(sweep, prover, swift_hohenberg, more):
    sweep("b=2", swift_hohenberg(2, 0.35))
    before, prover.fails = KEPT.read_bytes(), True
    status, (row,), _ = sweep("b=2", swift_hohenberg(2, 0.35, more))
    assert (status, row["verdict"], row["resumed"], prover.calls) == (1, "not proved", False, 2)
    assert verdicts() == [("2", "snaking")]
    assert "other choices" in table()[0]["caveats"]
    assert [path.read_bytes() for path in (KEPT, *Path("out/earlier").iterdir())] == [before] * 2


def test_another_start_is_another_task(sweep, prover, stored_certificate):
    sweep("b=2")
    for resumed in (False, True):
        assert sweep("b=2", "sh-snaking", "--from", stored_certificate)[1][0]["resumed"] == resumed


def test_a_certificate_edited_to_match_is_not_believed(sweep):
    sweep("b=2")
    forgery = Forgery(KEPT, Path("out/b=0.cert.zip"))
    forgery.set("problem.f2", lambda f2: f2.replace(" + 2*u^2", "")).save()
    assert read_certificate(forgery.path).model.system == load("sh-snaking", {"b": "0"}).model.system
    Path("out/b=3.cert.zip").write_bytes(KEPT.read_bytes())
    assert [row["verdict"] for row in sweep("b=0,3")[1]] == ["not proved"] * 2
    assert verdicts() == [("2", "snaking"), ("0", "not proved"), ("3", "not proved")]


@pytest.mark.parametrize(
    ("place", "value", "stands"),
    [
        ("claims.verdict", "=1+1", False),
        ("problem.name", "=1+1", True),
        ("claims.alpha_max", [0.25, 7777.0], True),
    ],
)
def test_nothing_stored_is_passed_on(sweep, prover, place, value, stands):
    sweep("b=2")
    Forgery(KEPT, KEPT).set(place, value).save()
    Path("out/sweep.csv").write_text("b,verdict\n2,=1+1\n5,snaking\n")
    prover.fails = True
    _, rows, notes = sweep("b=2")
    assert verdicts() == [("2", "snaking" if stands else "not proved")]
    for text in (notes, str(rows), printed(rows), Path("out/sweep.csv").read_text()):
        assert "1+1" not in text
        assert "7777" not in text


def test_a_failing_sweep_keeps_the_proved_rows(sweep):
    sweep("b=2")
    status, rows, _ = sweep("b=0.5")
    assert (status, len(rows), verdicts()) == (1, 1, [("2", "snaking"), ("0.5", "not proved")])
    assert "pinning region" not in printed(rows)
    assert_encloses(table()[0], FOLDS["sh-snaking"])
    assert not Path("out/earlier").exists()


def test_the_table_of_other_equations_is_set_aside(sweep, tmp_path):
    sweep("b=2")
    before = Path("out/sweep.csv").read_bytes()
    (tmp_path / "r.toml").write_text(
        'parameter = "r"\nequations = "r*u - (1 + d_xx)^2 u + b*u^2 - alpha*u^3"\n'
        "[constants]\nb = 2\nalpha = 2"
    )
    _, rows, notes = sweep("b=1", "r.toml")
    (copy,) = Path("out/earlier").glob("sweep.*.csv")
    assert (copy.read_bytes(), verdicts()) == (before, [("1", "not proved")])
    assert str(copy) in notes
    assert printed(rows).split("\n")[0].split()[2:] == ["least", "r", "greatest", "r"]
    assert (table()[0]["parameter"], list(table("pinning.csv")[0])[1]) == ("r", "r_min_lower")


def test_the_text_claims_a_loop_and_no_state(sweep, monkeypatch, capsys):
    """This prover proves no localized state, so the text must hold for a loop alone."""
    monkeypatch.setattr(Model, "printed_names", ("u", "v", "p1"))
    assert main(["sweep", "sh-snaking", "--set", "b=2", "-o", "out"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "The least and the greatest p1 on that loop" in text
    assert "pinning region. Nothing is claimed of states outside it" in text
    assert "infinitely many" not in text
    assert table()[0]["parameter"] == "alpha"


def test_the_caveats_are_kept(sweep, prover):
    prover.resumed, prover.on_cpu = 3, False
    status, (row,), _ = sweep("b=2")
    assert (status, row["products_on"], row["resumed_segments"]) == (0, "gpu", 3)
    assert (table()[0]["products_on"], table()[0]["resumed_segments"]) == ("gpu", "3")
    for text in (" ".join(row["caveats"]), table()[0]["caveats"], printed([row])):
        assert "assumes IEEE arithmetic" in text
        assert "3 segments came from saved work" in text
    (verified,) = sweep("b=2")[1]
    assert (verified["resumed"], verified["products_on"], verified["caveats"]) == (True, "cpu", [])


def test_saved_work_counts_only_once_it_verifies(sweep, prover, monkeypatch):
    def refuse(*_):
        raise NotProved("radii polynomial", "it is not negative")

    prover.resumed = 3
    monkeypatch.setattr("snakeproof.api.verify.verify_certificate", refuse)
    status, (row,), _ = sweep("b=2")
    assert (status, row["alpha_min"], verdicts()) == (1, None, [("2", "not proved")])


@pytest.mark.parametrize("reason", ["=1+1", "+1", "-1+1", "@SUM(1)", "\t=1"])
def test_no_cell_starts_a_formula(tmp_path, reason):
    row = dict.fromkeys(["alpha_min", "alpha_max"]) | {"value": "-0.5", "winding": -1, "reason": reason}
    SweepFolder(tmp_path, "b").write_table([row | {"caveats": [reason]}])
    with (tmp_path / "sweep.csv").open(newline="") as file:
        (cells,) = csv.DictReader(file)
    assert (cells["b"], cells["winding"], cells["reason"], cells["caveats"]) == (
        "-0.5",
        "-1",
        *[f"'{reason}"] * 2,
    )


def test_a_front_that_was_not_carried_proves_nothing(run, monkeypatch):
    """b = 1.6 has no front at the file's alpha, so the search to which the sweep falls back finds none."""
    monkeypatch.setattr(continuation, "carry_to_system", lambda front, _: front)
    monkeypatch.setattr("snakeproof.bridge.pipeline.snake_front.first_snake", lambda *_, **__: None)
    status, result, notes = run("sweep", "sh-snaking", "--set", "b=1.6", "-o", "out")
    assert status == 1
    assert "no front was found at alpha = 0.35" in result["results"][0]["reason"]
    assert "No front could be carried" in notes
    assert "First front" not in notes
    assert "other fronts" not in notes


@pytest.mark.slow
def test_a_sweep_follows_the_window_and_a_moving_flat_state(run, tmp_path):
    """Swift-Hohenberg 2-3 in w = u + 3 + b r, with r = -alpha."""
    u = "(w - 3 - b*r)"
    (tmp_path / "p.toml").write_text(
        f'variables = "w"\nparameter = "r"\nequations = "(r - 1)*{u} - 2*w_xx - w_xxxx + b*{u}^2 - {u}^3"\n'
        "[constants]\nb = 2\n[start]\nr = -0.35\nflat = 2.3"
    )
    status, result, notes = run("sweep", "p.toml", "--set", "b=8/5", "-o", "out")
    assert (status, result["results"][0]["value"]) == (0, "1.6"), result
    assert "carried to r = -0." in notes
    assert "r = -0.35" not in notes
    folds = [-alpha for alpha in reversed(FOLDS["swift-hohenberg-23"])]
    assert_encloses(table()[0], folds)
    assert_encloses(table("pinning.csv")[0], folds, "r")
