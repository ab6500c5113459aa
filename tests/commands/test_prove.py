"""Whole proofs, from the equations."""

import hashlib
from dataclasses import replace

import pytest

import snakeproof
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.problems.layout import ROLL, STABLE
from tests.known import FOLDS, assert_proves


@pytest.mark.parametrize(
    "name", ["sh-snaking", "sh-isolas", pytest.param("gray-scott", marks=pytest.mark.slow)]
)
def test_built_in_theorems(proved, name):
    proof, path = proved(name)
    assert_proves(proof.as_dict(), name)
    assert (proof.backend, proof.products_on) == ("numpy", "cpu")
    assert [entry.name for entry in path.parent.glob(f"{name}*")] == [path.name]
    assert proof.certificate_sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    assert proof.localized["from_peaks"] <= (30 if name == "sh-isolas" else 11)
    assert proof.localized["alpha"] == [proof.alpha_min[1], proof.alpha_max[0]]


def test_the_result_reads_as_a_theorem(proved):
    text = " ".join(str(proved("sh-snaking")[0]).split())
    assert "v'' = -u - 2*v - alpha*u + 2*u^2 - u^3" in text
    assert "[0.3310134, 0.3310136]" in text
    assert "two unbounded curves, the snakes" in text
    isolas = " ".join(str(proved("sh-isolas")[0]).split())
    assert "non-orientable" in isolas
    assert "infinite stack of closed curves, the isolas" in isolas
    assert "at least 4 folds" in isolas


def test_verify_accepts_a_new_certificate(proved, run):
    proof, path = proved("sh-snaking")
    status, result, _ = run("verify", path)
    assert status == 0
    assert_proves(result, "sh-snaking")
    assert result["alpha_min"] == proof.alpha_min
    assert result["localized"] == proof.localized
    assert result["certificate_sha256"] == proof.certificate_sha256


def test_a_certificate_that_changes_while_it_is_read_gets_no_hash(stored_format_2, tmp_path, monkeypatch):
    def read_and_replace(path):
        stored = read_certificate(path)
        path.write_bytes(b"another file")
        return stored

    (tmp_path / "c.zip").write_bytes(stored_format_2.read_bytes())
    monkeypatch.setattr("snakeproof.api.certificate_files.read_any_certificate", read_and_replace)
    with pytest.raises(snakeproof.InputError, match="changed while it was read"):
        snakeproof.verify(tmp_path / "c.zip")


@pytest.mark.parametrize(
    ("case", "missing"),
    [
        ("one foot", ["Snake 2, with a minimum at the centre"]),
        ("both feet", []),
        ("isolas", ["shorter isolas"]),
        ("no long states", ["long states"]),
    ],
)
def test_what_whole_leaves_out_is_said(run, monkeypatch, verified, case, missing):
    theorem, foot = verified._theorem, (("maximum", (0.44, 0.45)),)
    curves = {
        "one foot": (("maximum", foot), ("minimum", ())),
        "both feet": (("maximum", foot), ("minimum", foot)),
    }
    localized = replace(theorem.claims.localized, curves=curves.get(case, ()))
    claims = replace(theorem.claims, localized=None if case == "no long states" else localized)
    monkeypatch.setattr("snakeproof.api.prove.prove_problem", lambda *_: (replace(theorem, claims=claims), 0))
    # These claims are not the theorem's own, so they have no statement.
    monkeypatch.setattr(snakeproof.Proof, "_text", lambda _: "The theorem.")
    status, result, _ = run("prove", "sh-snaking", "--whole")
    assert status == 0
    for sentence, words in zip(result["left_out"], missing, strict=True):
        assert words in sentence
        assert sentence in str(snakeproof.prove("sh-snaking", whole=True))
    plain = snakeproof.prove("sh-snaking")
    assert (plain.left_out, plain.certificate_sha256) == ([], None)


def test_units_and_mixed_variables_do_not_matter(tmp_path):
    """Swift-Hohenberg 2-3, with x shorter by 30, U = 1000 u, V = (v + 9u)/500 and a = 100 alpha."""
    u, v = "(U/1000)", "(500*V - 9*U/1000)"
    f2 = f"-(1 + a/100)*{u} - 2*{v} + 1.6*{u}^2 - {u}^3"
    problem = {"variables": ["U", "V"], "parameter": "a", "start": {"a": 20}}
    problem |= {"f1": f"900*1000*{v}", "f2": f"900*({f2} + 9*{v})/500"}
    proof = snakeproof.prove(problem, tmp_path / "c.zip")
    assert_proves(proof.as_dict(), "swift-hohenberg-23", scale=100)
    assert max(row["unknowns"] for row in proof.segments) < 1000
    assert read_certificate(tmp_path / "c.zip").system.shear != 0
    assert snakeproof.verify(tmp_path / "c.zip").proved


@pytest.mark.slow
def test_nine_digits(run):
    status, result, _ = run("prove", "sh-snaking", "--digits", 9)
    assert status == 0
    for (low, high), alpha in zip(
        (result["alpha_min"], result["alpha_max"]), FOLDS["sh-snaking"], strict=True
    ):
        assert high - low < 1e-9
        assert low - 1e-9 < alpha < high + 1e-9


@pytest.mark.slow
def test_an_expert_can_override_every_choice(swift_hohenberg, tmp_path):
    choices = {"segments": 9, "degree": 18, "inverse_degree": 9, "cut_degree": 11, "shear": -1}
    choices |= {"roll_modes": 14, "roll_orders": 12, "orbit_modes": 110, "stable_orders": 13}
    choices |= {"nu_roll_fourier": 2, "nu_orbit": 1.1, "roll_scale": 0.9}
    path = swift_hohenberg(
        2, 0.35, "[proof]\n" + "".join(f"{key} = {value}\n" for key, value in choices.items())
    )
    assert_proves(snakeproof.prove(path, tmp_path / "c.zip").as_dict(), "sh-snaking")
    stored = read_certificate(tmp_path / "c.zip")
    assert (len(stored.segments), stored.system.shear) == (9, -1)
    for segment in stored.segments:
        assert (segment.degree, segment.inverse_degree, segment.cut_degree) == (18, 9, 11)
        layout, nu = segment.problem.layout, segment.nu
        assert (layout.widths[ROLL], layout.orbit_modes, len(layout.widths[STABLE])) == ((14,) * 13, 110, 14)
        assert (nu["roll"].fourier, nu["orbit"].fourier) == (2, 1.1)


@pytest.mark.slow
def test_from_the_authors_segments(run, reference):
    status, result, _ = run("prove", "sh-snaking", "--candidate", reference / "SH_Snake")
    assert status == 0
    assert_proves(result, "sh-snaking")
