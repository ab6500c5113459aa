"""The loop as data."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import snakeproof
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.rigorous.problems.layout import ROLL
from tests.known import FOLDS
from tests.rigorous.certificate.forgery import Forgery


@pytest.mark.usefixtures("known_bounds")
def test_the_files_hold_the_loop_and_its_folds(run, stored_format_2, verified):
    status, result, _ = run("loop", stored_format_2, "--steps", 50, "-o", "out")
    data, folds = (np.genfromtxt(name, delimiter=",", names=True, dtype=None) for name in result["files"])
    assert (status, data["T"].tolist()) == (0, [k / 50 for k in range(51)])
    for key in ("alpha", "phase", "period", "multiplier"):
        ends = np.transpose([data[f"{key}_lower"], data[f"{key}_upper"]])
        assert ends.tolist() == result[key] == getattr(verified.loop(50), key).tolist()
        assert 0 < np.diff(ends).min() <= np.diff(ends).max() < 1e-5
    assert data["phase_lower"][-1] - data["phase_lower"][0] == pytest.approx(2 * np.pi * verified.winding)
    for fold, claimed in zip(folds, verified.folds, strict=True):
        assert [fold["kind"], [fold["alpha_lower"], fold["alpha_upper"]]] == list(claimed.values())
        assert fold["T_lower"] < fold["T"] < fold["T_upper"] < fold["T_lower"] + 0.01
        known = FOLDS["sh-snaking"][int(fold["kind"] == "maximum")]
        assert verified.profile(fold["T"]).alpha == pytest.approx(known, abs=1e-7)


@pytest.mark.parametrize("name", ["sh-snaking", pytest.param("sh-isolas", marks=pytest.mark.slow)])
def test_the_period_and_the_multiplier_are_those_of_an_integrator(proved, name):
    def field(_, z):
        (u, du, v, dv), tangents = z[:4], z[4:].reshape(4, 4)
        slope = -(1 + alpha) + 4 * u - 3 * u**2
        jacobian = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [slope, 0, -2, 0]])
        return np.append([du, v, dv, -(1 + alpha) * u + 2 * u**2 - u**3 - 2 * v], jacobian @ tangents)

    proof = proved(name)[0]
    loop = proof.loop(10)
    front = StoredLoop(proof._theorem.certificate.segments).front(0.3)
    alpha, period = loop.alpha[3].mean(), loop.period[3].mean()
    start = front.on_manifold(ROLL, np.zeros(1), np.zeros(1))[:, 0]
    end = solve_ivp(field, (0, period), np.append(start, np.eye(4)), "DOP853", rtol=1e-12, atol=1e-13).y[
        :, -1
    ]
    assert end[:4] == pytest.approx(start, abs=1e-5)
    assert max(np.linalg.eigvals(end[4:].reshape(4, 4)), key=abs) == pytest.approx(
        loop.multiplier[3].mean(), rel=1e-4
    )


@pytest.mark.usefixtures("known_bounds")
def test_a_certificate_that_does_not_verify_gives_no_data(run, stored_format_2, tmp_path):
    forged = Forgery(stored_format_2, tmp_path / "c.zip").set("claims.winding", 3).save()
    status, result, _ = run("loop", forged, "-o", "out")
    assert (status, result["verdict"], list(Path("out").iterdir())) == (1, "not proved", [])


@pytest.mark.parametrize("steps", [0, 10**6, 2.5, True])
def test_a_useless_number_of_steps_is_refused(verified, steps):
    with pytest.raises(snakeproof.InputError, match="number of steps"):
        verified.loop(steps)


def test_the_text_claims_at_least_these_folds_and_marks_what_is_numerical(verified):
    loop = verified.loop(1)
    text = " ".join(str(loop).split())
    assert "Along the stored loop, alpha has at least these local extremes" in text
    assert "position on the loop numerical position" in text
    assert "local extremes" not in str(replace(loop, folds=[]))


def test_the_data_keep_the_caveats_of_their_proof(verified):
    on_gpu = replace(verified, _theorem=replace(verified._theorem, products_on_cpu=False))
    assert "GPU" in str(on_gpu.loop(1))
    assert "GPU" in str(on_gpu.profile(0.3))
    assert "GPU" not in str(verified.loop(1))
