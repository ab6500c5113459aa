from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import snakeproof
from snakeproof.rigorous.equations.model import Model


def swift_hohenberg(u, v, alpha):
    return v, -(1 + alpha) * u + 2 * u**2 - u**3 - 2 * v


def assert_solves(f, x, states, alpha):
    def field(_, flat):
        u, du, v, dv = flat.reshape(4, -1)
        f1, f2 = f(u, v, alpha)
        return (np.diff(x) * [du, f1, dv, f2]).ravel()

    ahead = solve_ivp(field, (0, 1), states[:, :-1].ravel(), "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    assert np.abs(ahead.reshape(4, -1) - states[:, 1:]).max() < 1e-7


def test_an_exported_front_agrees_with_an_integrator(run, stored_certificate, tmp_path):
    status, result, _ = run("profile", stored_certificate, "--at", 0.37, "-o", "front.csv")
    assert status == 0
    assert (tmp_path / "front.csv").read_text().startswith("x,u,du,v,dv\n")
    x, *states = np.loadtxt(tmp_path / "front.csv", delimiter=",", skiprows=1).T
    assert_solves(swift_hohenberg, x, np.array(states), result["alpha"])
    assert np.abs(np.array(states)[:, -1]).max() < 1e-3
    assert np.interp(x[0] + result["period"], x, states[0]) == pytest.approx(states[0][0], abs=3e-3)
    assert 0 < max(result["error"].values()) < 1e-5


@pytest.mark.parametrize("at", [0, 0.5, 1])
def test_a_proof_gives_fronts_as_arrays(proved, at):
    front = proved("sh-isolas")[0].profile(at)
    assert_solves(swift_hohenberg, front.x, np.array([front.u, front.du, front.v, front.dv]), front.alpha)
    assert front.x[0] < 0 == front.proved_range[0] < front.proved_range[1] <= front.x[-1]


@pytest.mark.parametrize("at", ["1.5", "nan"])
def test_a_position_off_the_loop_is_refused(run, stored_certificate, at):
    status, result, _ = run("profile", stored_certificate, "--at", at, "-o", "front.csv")
    assert status == 2
    assert "from 0 to 1" in result["error"]


@pytest.mark.usefixtures("known_bounds")
def test_each_front_at_a_value_can_be_picked(run, stored_format_2, verified, tmp_path):
    periods = []
    for pick in (1, 2):
        status, result, _ = run("profile", stored_format_2, "--value", "2/5", "--pick", pick, "-o", "f.csv")
        assert (status, result["alpha"], result["exact"], len(result["places"])) == (0, 0.4, True, 2)
        assert result["at"] == result["places"][pick - 1]
        assert verified.profile(result["at"]).alpha == pytest.approx(0.4, abs=1e-10)
        assert 0 < max(result["error"].values()) < 1e-5
        x, *states = np.loadtxt(tmp_path / "f.csv", delimiter=",", skiprows=1).T
        assert_solves(swift_hohenberg, x, np.array(states), 0.4)
        periods.append((result["at"], result["period"]))
    assert periods[1][0] - periods[0][0] > 0.1
    assert "exactly the given alpha" in str(verified.profile(value=0.4))


def test_at_a_joint_a_value_is_met_once_and_is_not_called_exact(verified):
    front = verified.profile(value=verified.profile(0).alpha)
    assert len(front.places) == 2
    at_joint = next(k for k, at in enumerate(front.places, 1) if min(at, 1 - at) < 1e-6)
    front = verified.profile(value=verified.profile(0).alpha, pick=at_joint)
    assert not front.exact
    assert "only to be within its error" in str(front)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either a position"),
        ({"at": 0.5, "value": 0.4}, "either a position"),
        ({"at": 0.5, "pick": 1}, "goes with a value"),
        ({"value": 0.4, "pick": 3}, "no front 3 at alpha = 0.4: the stored loop has 2"),
        ({"value": 0.4, "pick": 0}, "no front 0"),
        ({"value": 0.6}, "outside the pinning region"),
        ({"value": "0.4933332"}, "too near the fold"),
    ],
)
def test_a_front_that_is_not_there_is_refused(verified, arguments, cause):
    with pytest.raises(snakeproof.InputError, match=cause):
        verified.profile(**arguments)


@pytest.mark.parametrize("value", ["-0.0135", "-1.35e-2", "-.0135", "-27/2000"])
@pytest.mark.parametrize("command", [["states", "--at"], ["profile", "--value"]])
def test_a_negative_value_is_no_option(run, stored_certificate, command, value):
    status, result, _ = run(command[0], stored_certificate, command[1], value, "-o", "out")
    assert status == 2
    assert f"alpha = {value} lies outside" in result["error"]


def test_the_parameter_keeps_its_own_name(verified, tmp_path):
    table = {key: str(value).replace("alpha", "mu") for key, value in verified.problem.items()}
    model = Model.read({"f1": table["f1"], "f2": table["f2"], "parameter": "mu"})
    theorem = replace(verified._theorem, certificate=replace(verified._theorem.certificate, model=model))
    proof = replace(verified, _theorem=theorem)
    texts = [str(proof.profile(value=0.4)), str(loop := proof.loop(2))]
    for text in [*texts, *(path.read_text() for path in loop.save(tmp_path))]:
        assert "mu" in text.replace("multiplier", "").replace("imum", "")
        assert "alpha" not in text
    assert {"alpha", "x", "u"} < proof.profile(0.3).as_dict()["error"].keys()


def test_text_has_the_printed_name_and_data_the_declared_one(verified, monkeypatch, tmp_path):
    monkeypatch.setattr(Model, "printed_names", ("u", "v", "p1"))
    front = verified.profile(value=0.4)
    loop = verified.loop(2)
    for result in (front, loop):
        assert "p1" in str(result)
        assert "alpha" not in str(result)
        assert result.as_dict()["parameter"] == "alpha"
    for path in loop.save(tmp_path):
        assert "alpha_lower" in path.read_text()


@pytest.mark.slow
def test_a_front_proved_in_sheared_variables_comes_in_the_models_own(proved):
    def gray_scott(u, v, a):
        reaction = v**2 / 2 + a * u * v**2 + 2 * a**2 * u * v + a**3 * u
        return (reaction + a * (u + v)) / 9, -reaction - a * v / 2

    front = proved("gray-scott")[0].profile(0.6)
    assert_solves(gray_scott, front.x, np.array([front.u, front.du, front.v, front.dv]), front.alpha)
