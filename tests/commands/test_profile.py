import numpy as np
import pytest
from scipy.integrate import solve_ivp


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
def test_a_place_off_the_loop_is_refused(run, stored_certificate, at):
    status, result, _ = run("profile", stored_certificate, "--at", at, "-o", "front.csv")
    assert status == 2
    assert "from 0 to 1" in result["error"]


@pytest.mark.slow
def test_a_front_proved_in_sheared_variables_comes_in_the_models_own(proved):
    def gray_scott(u, v, a):
        reaction = v**2 / 2 + a * u * v**2 + 2 * a**2 * u * v + a**3 * u
        return (reaction + a * (u + v)) / 9, -reaction - a * v / 2

    front = proved("gray-scott")[0].profile(0.6)
    assert_solves(gray_scott, front.x, np.array([front.u, front.du, front.v, front.dv]), front.alpha)
