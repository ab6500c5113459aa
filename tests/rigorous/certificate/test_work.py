"""A small file that proves nothing is refused before any costly bound."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.points.spectrum import MOST_UNKNOWNS
from snakeproof.cli.program import main
from snakeproof.rigorous.certificate.budget import MOST_WORK
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.unproved import work as works
from snakeproof.rigorous.unproved.screening import screen
from snakeproof.rigorous.unproved.work import refuse_hopeless, work
from tests.layouts import changed_layout
from tests.rigorous.certificate.forgery import ETA, FIRST, X, all_zeros, padded


@pytest.fixture
def refusal(monkeypatch, capsys):
    """The status and the reason of `verify`, which may bound no more than a single node."""

    def forbidden(*_):
        pytest.fail("a whole segment was bounded")

    for module in ("bridge.execution.engine", "rigorous.certificate.verdict"):
        monkeypatch.setattr(f"snakeproof.{module}.bound_segment", forbidden)

    def run(path):
        status = main(["verify", str(path), "--backend", "numpy", "--json"])
        result = json.loads(capsys.readouterr().out)
        assert result["verdict"] == "not proved"
        assert "internal error" not in result["reason"]
        return status, result["reason"]

    return run


def costly(forgery):
    return forgery.set(f"{FIRST}.inverse_degree", 64).set(f"{FIRST}.cut_degree", 128)


def alone(forgery):
    forgery.members = {name: forgery.members[name] for name in (X, ETA)}
    return costly(padded(forgery, 1000)).set("proof.segments", lambda segments: segments[:1])


def test_one_long_open_segment(forgery, refusal):
    status, reason = refusal(alone(forgery).save(zipfile.ZIP_DEFLATED))
    assert forgery.path.stat().st_size < 120_000
    assert (status, reason.partition(": ")[0]) == (1, "joints, segment 1")


def test_one_long_segment_that_is_closed_by_force(forgery, refusal):
    for name in (X, ETA):
        array = alone(forgery).array(name)
        forgery.put(name, np.vstack([array[:-1], array[:1]]))
    status, reason = refusal(forgery.save())
    assert (status, reason.partition(": ")[0]) == (1, "hypotheses, segment 1")


def test_a_segment_of_zeros(forgery, refusal):
    status, reason = refusal(all_zeros(forgery, 1))
    assert (status, reason.partition(": ")[0]) == (1, "hypotheses, segment 1")


@pytest.mark.parametrize("kept", [0, 10])
def test_a_loop_with_zeros_for_one_segment_or_its_series(forgery, refusal, kept):
    x = costly(forgery).array(X)
    x[:, kept:] = 0
    status, reason = refusal(forgery.put(X, x).save())
    assert status == 1
    assert "segment 1: " in reason


@pytest.mark.parametrize(
    "more",
    [
        "(u + v)^12",
        "u*(u + u_x^2)^5",
        "u*exp(20*u^3*v)",
        " + ".join(f"tanh({k}*u/7 + v/9)/1000" for k in range(1, 21)),
        "sin(" * 8 + "u" + ")" * 8,
    ],
    ids=lambda text: text[:16],
)
def test_costly_equations_that_the_loop_does_not_solve(forgery_2, refusal, more):
    status, reason = refusal(forgery_2.set("problem.f2", lambda f: f"{f} + {more}").save())
    assert status == 1
    assert "no orbit that near x̄ solves the equations" in reason


@pytest.mark.parametrize(
    ("place", "value"), [("proof.sigma0", -0.951), (f"{FIRST}.r0", 1e-12), (f"{FIRST}.r_star", 0.05)]
)
def test_a_costly_segment_is_tried_at_one_node(forgery, refusal, place, value):
    status, reason = refusal(costly(forgery).set(place, value).save())
    assert (status, reason.partition(": ")[0]) == (1, "radii polynomial, segment 1")
    with pytest.raises(NotProved, match=r"^radii polynomial, segment 1"):
        judge(read_certificate(forgery.path))


def test_too_much_work(forgery, refusal):
    with pytest.raises(InputError, match=r"segments\[0\] takes more work than the limit of 3e\+14"):
        read_certificate(costly(padded(forgery, 2200)).save())
    assert refusal(forgery.path)[0] == 2


def repeated(forgery, count):
    """The first segment, so many times."""
    for number in range(2, count + 1):
        for name in (X, ETA):
            forgery.put(name.replace("1", str(number)), forgery.members[name])
    return forgery.set("proof.segments", lambda segments: segments[:1] * count)


def test_too_much_work_in_all(forgery):
    costly(padded(forgery, 1800))
    assert len(read_certificate(repeated(forgery, 7).save()).segments) == 7
    with pytest.raises(InputError, match=r"the work in all is over the limit of 3e\+16"):
        read_certificate(repeated(forgery, 200).save())


def test_many_long_constants(forgery_2, refusal):
    constants = {f"c{number}": "+".join("1" * 49_000) for number in range(80)}
    forgery_2.set("problem.constants", constants)
    forgery_2.set("problem.f2", lambda f: f"{f} + 0*({' + '.join(constants)})")
    status, reason = refusal(forgery_2.save(zipfile.ZIP_DEFLATED))
    assert status == 2
    assert "the formulas together are longer than the limit" in reason


def test_a_shear_that_multiplies_the_terms_is_refused_before_it_is_applied(forgery_2, monkeypatch):
    moved = System.moved

    def unless_sheared(system, expression):
        assert not system.shear
        return moved(system, expression)

    monkeypatch.setattr(System, "moved", unless_sheared)
    more = " + ".join(f"sin({k}*v^6*v_x^6)" for k in range(1, 100))
    forgery_2.set("problem.f2", lambda f: f"{f} + {more}").set("proof.shear", 0.3)
    with pytest.raises(InputError, match="more terms than the limit of 50000"):
        read_certificate(forgery_2.save())


def test_a_shear_that_multiplies_the_derivatives(forgery_2):
    forgery_2.set("problem.f2", lambda f: f"{f} + sin(v^9*sin(v^9*sin(v^9)))")
    read_certificate(forgery_2.save())
    with pytest.raises(InputError, match="shear and origin cannot be applied: the second derivatives"):
        read_certificate(forgery_2.set("proof.shear", 0.5).save())


def test_the_terms_are_counted_on_every_segment(forgery, monkeypatch):
    monkeypatch.setattr("snakeproof.rigorous.certificate.budget._MOST_TERMS_IN_ALL", 60)
    # Swift-Hohenberg has six terms.
    with pytest.raises(InputError, match=r"segments\[10\], the equations have more terms in all"):
        read_certificate(repeated(forgery, 12).save())


def test_the_largest_polynomial_of_the_first_release_is_read(forgery):
    forgery.set("problem.f2", lambda f: f"{f} + u*(1 + u + v + alpha)^11/10^30").set("proof.shear", 0.3)
    assert read_certificate(forgery.save()).system.f[1].degree == 12


def test_the_limit_is_above_the_largest_segment_that_prove_takes(loop):
    segment = loop.segments[0]
    layout = segment.problem.layout
    for change in (
        {"orbit": 1870},
        {"roll": (40,) * 45, "orbit": 100},
        {"stable": tuple(range(81)), "orbit": 200},
    ):
        problem = replace(segment.problem, layout=changed_layout(layout, **change))
        assert 0.95 * MOST_UNKNOWNS < problem.unknowns.size < 1.01 * MOST_UNKNOWNS
        nodes = np.zeros((65, problem.unknowns.size))
        largest = replace(segment, problem=problem, nodes=nodes, inverse_degree=64, cut_degree=128)
        assert MOST_WORK / 2 < work(largest) < MOST_WORK


@pytest.mark.parametrize(
    "source",
    ["stored_certificate", "stored_isolas", "stored_sheared", "stored_short", "stored_with_function"],
)
def test_true_segments_pass_the_screen_with_room(request, source):
    for segment, radii in read_certificate(request.getfixturevalue(source)).candidates:
        assert screen(segment, replace(radii, r0=radii.r0 / 10)) is None


def test_an_orbit_that_errs_as_much_as_r0_allows_passes_the_screen(loop):
    segment, radii = loop.candidates[0]
    radii, blocks = replace(radii, r0=1e-4), segment.problem.unknowns
    for block in ("alpha", "length", "orbit_u", "orbit_du"):
        mode = 11 if "orbit" in block else 0
        weight = 2 * segment.nu["orbit"].fourier ** mode if mode else 1
        nodes = segment.nodes.copy()
        nodes[:, blocks.slices[block].start + mode] += radii.errors.value[blocks.index[block]] / weight
        screen(replace(segment, nodes=nodes), radii)
        with pytest.raises(NotProved):
            screen(replace(segment, nodes=nodes), replace(radii, r0=1e-12))


def test_a_true_segment_passes_at_one_node_with_no_lenience(stored_short, monkeypatch):
    monkeypatch.setattr(works, "_LENIENCE", 1.0)
    for segment, radii in read_certificate(stored_short).candidates[::4]:
        assert refuse_hopeless(replace(segment, inverse_degree=64), radii) is None


def test_an_ordinary_segment_is_not_bounded_twice(stored_short, monkeypatch):
    monkeypatch.setattr(works, "bound_segment", lambda *_, **__: pytest.fail("a node was bounded"))
    for candidate in read_certificate(stored_short).candidates:
        refuse_hopeless(*candidate)
