"""`states` from a problem, the files that it keeps, and the damaged certificates that it refuses."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.curves.damage import require_undamaged
from snakeproof.bridge.pipeline import state_jobs
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.stability.count import NoCount
from tests.rigorous.certificate.forgery import Forgery, X

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
GARDNER_KAWAHARA = {"parameter": "c", "equations": ["u_t = -u_xxxx - u_xx - c*u + 3*u^2 - 4*u^3"]}


def test_a_problem_gives_states_with_counts_and_a_certificate(run):
    """The masses and the counts come from Fourier collocation."""
    status, result, _ = run("states", "swift-hohenberg", "--at", "2/5", "--peaks", 1, "--all", "--workers", 1)
    assert (status, result["at"], result["unproved"]) == (0, "2/5", [])
    states = result["states"]
    assert [state["symmetry"] for state in states] == [*4 * ["even"], "asymmetric"]
    assert [state["unstable"] for state in states] == [1, 0, 2, 2, 1]
    masses = [1.5911468413, 4.1411754848, 6.0105765822, 2.3220825906, 5.114878264]
    assert [state["norm"] ** 2 for state in states] == pytest.approx(masses, rel=1e-6)
    assert {(state["speed"], state["stability_note"]) for state in states} == {(None, None)}
    assert states[4]["file"] == "swift-hohenberg-states/state-05-at-0.4-asymmetric-1-peaks.csv"
    stored = read_any_certificate(Path(result["certificate"]))
    for state, in_certificate in zip(states, stored.states, strict=True):
        assert in_certificate.claims.as_dict().items() <= state.items()


def test_each_value_keeps_its_files_and_no_run_loses_any(tmp_path):
    def files_after(value, **options):
        snakeproof.states("sh-snaking", value, 0, output=tmp_path, backend="numpy", **options)
        paths = [path for path in tmp_path.rglob("*") if path.is_file()]
        return {str(path.relative_to(tmp_path)): path.read_bytes() for path in paths}

    first = files_after("0.4", auto=True)
    state = "state-01-at-0.4-minimum-0-peaks"
    assert set(first) == {f"{state}.csv", f"{state}.dat", "states-at-0.4.cert.zip", "states-at-0.4.txt"}
    assert b"At alpha = 0.4 exactly" in first["states-at-0.4.txt"]
    second = files_after("0.39")
    assert first.items() < second.items()
    third = files_after("2/5")
    assert f"{state}.dat" not in third
    assert {name: third[f"earlier/run-1/{name}"] for name in first} == first
    assert all(third[name] == second[name] for name in second.keys() - first.keys())


def test_an_interrupted_run_has_saved_its_states(run, tmp_path, monkeypatch):
    prove_guess = state_jobs.prove_guess

    def interrupted_at_the_second(job, engine):
        if any(tmp_path.glob("out/*.csv")):
            raise KeyboardInterrupt
        return prove_guess(job, engine)

    monkeypatch.setattr(state_jobs, "prove_guess", interrupted_at_the_second)
    status, _, _ = run("states", "sh-snaking", "--at", 0.4, "--peaks", 1, "-o", "out", "--workers", 1)
    assert status == 130
    status, result, _ = run("verify", "out/states-at-0.4.cert.zip", "--workers", 1)
    (state,) = result["states"]
    assert status == 0
    assert state["value"][0] < 0.864408747 < state["value"][1]
    assert state["unstable"] is None
    assert "time derivative" in state["stability_note"]


def scaled_columns(columns, factor):
    def damage(forgery):
        for name in [name for name in forgery.members if name.endswith("x.npy")]:
            nodes = forgery.array(name)
            nodes[:, columns] *= factor
            forgery.put(name, nodes)

    return damage


DAMAGE = {
    "NaN": lambda forgery: forgery.put(X, np.nan * forgery.array(X)),
    "a huge winding": lambda forgery: forgery.set("claims.winding", 10**6),
    "no winding": lambda forgery: forgery.set("claims.winding", 0),
    "the opposite winding": lambda forgery: forgery.set("claims.winding", lambda winding: -winding),
    "a false fold": lambda forgery: forgery.set("claims.folds.0.alpha", [0.41, 0.42]),
    "a false range": lambda forgery: forgery.set("claims.alpha_max", [0.35, 0.36]),
    "a zero Floquet exponent": scaled_columns(2, 0.0),
    "a tiny Floquet exponent": scaled_columns(2, 1e-9),
    "another period": scaled_columns(1, 1e3),
    "a taller roll": scaled_columns(slice(10, 14), 1e3),
    "another level": lambda forgery: forgery.set("proof.sigma0", lambda level: level / 2),
    "other equations": lambda forgery: forgery.set("problem.f2", lambda f: f.replace("2*u^2", "2.001*u^2")),
    "a lost segment": lambda forgery: forgery.set("proof.segments", lambda segments: segments[:-1]),
}


@pytest.mark.parametrize("case", DAMAGE)
def test_a_damaged_certificate_is_refused(run, stored_format_2, tmp_path, case):
    forgery = Forgery(stored_format_2, tmp_path / "damaged.zip")
    DAMAGE[case](forgery)
    status, result, _ = run("states", forgery.save(), "--at", 0.4, "-o", "out")
    assert status == 2
    assert "the certificate is damaged" in result["error"]
    assert not (tmp_path / "out").exists()


def test_a_damaged_segment_hides_no_front_from_profile(run, stored_format_2, tmp_path):
    forgery = Forgery(stored_format_2, tmp_path / "damaged.zip")
    DAMAGE["NaN"](forgery)
    status, result, _ = run("profile", forgery.save(), "--value", 0.4, "-o", "front.csv")
    assert status == 2
    assert "the certificate is damaged" in result["error"]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["stored_sheared", "stored_short", "stored_with_function"])
def test_a_sound_certificate_is_not_called_damaged(request, source):
    assert require_undamaged(read_certificate(request.getfixturevalue(source))) is None


def test_a_certificate_of_states_is_no_source_of_guesses(run, stored_states):
    status, result, _ = run("states", stored_states, "--at", 0.67)
    assert status == 2
    assert "holds no loop of fronts" in result["error"]


@pytest.mark.slow
def test_a_state_is_proved_without_its_count(run, monkeypatch):
    words = ["states", "swift-hohenberg", "--at", 0.4, "--peaks", 0, "--workers", 1]
    count_state = state_jobs.count_state

    def failing(state, engine):
        return replace(count_state(state, engine), result=NoCount("the circle is too short"), choices=None)

    monkeypatch.setattr(state_jobs, "count_state", failing)
    for more, note in [([], "the circle is too short"), (["--no-stability"], "it was not asked for")]:
        status, result, _ = run(*words, *more)
        (state,) = result["states"]
        assert (status, state["unstable"], state["stability_note"]) == (0, None, note)
        assert run("verify", result["certificate"], "--workers", 1)[0] == 0


@pytest.mark.slow
def test_collapsed_snaking_needs_no_loop():
    """The first folds lie at c = 0.6409, 0.4671, 0.5100 and 0.4973, so the snake passes 0.48 three times."""
    found = snakeproof.states(GARDNER_KAWAHARA, "0.48", backend="numpy")
    on_zero = sorted(
        (state for state in found if state.value[0] > 0.3 > state.flat[1]), key=lambda one: one.norm
    )
    assert [state.unstable for state in on_zero][-2:] == [0, 1]


@pytest.mark.slow
def test_workers_share_the_states(stored_states):
    found = snakeproof.states("swift-hohenberg", 0.4, 1, workers=2, backend="numpy")
    assert [state.unstable for state in found] == [1, 0, 2, 2]
    assert len(snakeproof.verify(stored_states, workers=2, backend="numpy").single_states) == 3
