"""Each way to fail names its cause, and leaves what was there."""

import re

import pytest

import snakeproof
from snakeproof.bridge.execution import engine
from snakeproof.cli.program import main


def schnakenberg(alpha):
    reaction = "((1+u)^2*(1+v) - 1)"
    return {
        "f1": f"(alpha+0.2)*u - alpha*{reaction}",
        "f2": f"(alpha+0.2)^3*{reaction}/100",
        "start": {"alpha": alpha},
    }


def test_no_front_keeps_a_good_certificate(run, swift_hohenberg, tmp_path):
    (tmp_path / "good.zip").write_bytes(b"an earlier certificate")
    status, result, _ = run("prove", swift_hohenberg(0.5, 0.1), "-o", "good.zip")
    assert (status, result["verdict"], result["segments"]) == (1, "not proved", [])
    assert "no front was found at alpha = 0.1" in result["reason"]
    assert (tmp_path / "good.zip").read_bytes() == b"an earlier certificate"


@pytest.fixture
def no_snake(monkeypatch):
    """Spares following this Schnakenberg model's localized states, which takes long and finds no snake."""
    monkeypatch.setattr("snakeproof.bridge.pipeline.snake_front.first_snake", lambda *_, **__: None)


@pytest.mark.usefixtures("no_snake")
def test_real_eigenvalues_at_the_start():
    proof = snakeproof.prove(schnakenberg(0.1))
    assert not proof
    assert "at alpha = 0.1 the origin's eigenvalues are real" in proof.reason
    with pytest.raises(snakeproof.InputError, match="not proved"):
        proof.profile(0.5)
    with pytest.raises(snakeproof.InputError, match="not proved"):
        proof.loop()
    with pytest.raises(snakeproof.InputError, match="no loop to start from"):
        snakeproof.prove("sh-snaking", start=proof)


@pytest.mark.parametrize("follows_the_snake", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_eigenvalues_that_turn_real_nearby(request, follows_the_snake):
    if not follows_the_snake:
        request.getfixturevalue("no_snake")
    assert "eigenvalues turn real nearby, at alpha = 0.172732" in snakeproof.prove(schnakenberg(0.2)).reason


@pytest.mark.parametrize(
    ("f2", "cause"),
    [("-(1 + alpha)*u - 2*v", "linear"), ("-(1 - alpha)*u - 2*v - u^3", "not all hyperbolic")],
)
def test_systems_that_cannot_snake(f2, cause):
    assert cause in snakeproof.prove({"f1": "v", "f2": f2, "start": {"alpha": 0.3}}).reason


def test_a_bound_that_cannot_be_met(swift_hohenberg):
    reason = snakeproof.prove(swift_hohenberg(2, 0.35, "[proof]\norbit_modes = 12\nsegments = 7")).reason
    assert "near alpha = 0.3" in reason
    assert "Z1 on the block orbit" in reason


@pytest.mark.slow
def test_a_curve_that_ends_is_blamed_on_what_was_measured_there(monkeypatch):
    """The curves of further fronts would take long."""
    monkeypatch.setattr("snakeproof.bridge.pipeline.loop_trace._PATIENCE", 0)
    equation = "A_t = (-0.5 + 2i)A - (1 + 2i)|A|²A + (1 + i)A_xx + γ conj(A)"
    problem = {"variables": "A", "complex": True, "parameter": "γ", "equations": equation}
    reason = snakeproof.prove(problem | {"start": {"γ": [1.4, 1.76]}}).reason
    assert float(re.search(r"γ = ([\d.]+\d)", reason)[1]) == pytest.approx(1.438, abs=2e-3), reason
    assert "There the roll's period has grown" in reason
    assert "1.768" not in reason
    assert "alpha" not in reason


def test_not_enough_memory(monkeypatch, stored_certificate):
    monkeypatch.setattr(engine, "memory_limit", lambda: 2**20)
    reason = snakeproof.verify(stored_certificate).reason
    assert "segment 1: not enough memory: a segment of" in reason


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["prove", "sh-snake"], "built-in problems are"),
        (["prove", "sh-snaking", "-o", "missing/c.zip"], "does not exist"),
        (["prove", "sh-snaking", "--digits", "40"], "from 1 to 15"),
        (["prove", "sh-snaking", "--workers", "0"], "number of workers"),
        (["prove", "sh-snaking", "--candidate", "."], ".jld2"),
        (["sweep", "sh-snaking", "--set", "c=1,2", "-o", "out"], "no constant 'c'"),
        (["sweep", "sh-snaking", "--set", "b", "-o", "out"], "--set b=1.6"),
        (["prove", "sh-snaking", "--from", "missing.zip"], "cannot be read"),
        (["prove", "sh-snaking", "--from", "c.zip", "--candidate", "."], "not from both"),
        (["trace", "sh-snake", "-o", "out"], "built-in problems are"),
        (["verify", "missing.zip"], "cannot be read"),
    ],
)
def test_bad_usage_has_status_2(run, arguments, cause):
    status, result, error = run(*arguments)
    assert status == 2
    assert cause in error
    assert cause in result["error"]


def test_the_problem_file_is_not_replaced(run, swift_hohenberg):
    path = swift_hohenberg(2, 0.35)
    assert run("prove", path, "-o", path)[0] == 2
    assert path.read_text().startswith("f1")


def test_no_traceback_reaches_a_user(monkeypatch, capsys):
    monkeypatch.delenv("SNAKEPROOF_TRACEBACK", raising=False)
    monkeypatch.setattr(snakeproof, "doctor", lambda: 1 / 0)
    assert main(["doctor"]) == 1
    assert "internal error (ZeroDivisionError" in capsys.readouterr().err


def test_doctor(run):
    status, result, _ = run("doctor")
    assert (status, result["ok"], result["backends"]["numpy"]["available"]) == (0, True, True)
    assert all(result["probes"]["cpu"].values())
