"""Whole diagrams, against the values of another method."""

from functools import cache
from itertools import groupby, pairwise

import numpy as np
import pytest

from snakeproof.bridge.pipeline.diagram import compute_diagram
from snakeproof.runtime.sources import load
from tests.accel.branches.known_diagrams import (
    COLLAPSED_FOLDS,
    HOMOCLINIC,
    PROBLEMS,
    lugiato_lefever,
    one_equation,
    swift_hohenberg,
)

ACCURACY = 2e-8
SNAKING = ["swift-hohenberg", "cubic-quintic", pytest.param("lugiato-lefever", marks=pytest.mark.slow)]
LABELS = {"max": "even, maximum at the centre", "min": "even, minimum at the centre", "odd": "odd"}


@cache
def diagram_of(name):
    return compute_diagram(load(PROBLEMS[name]), folds=8)


def of_kind(diagram, *kinds):
    return [branch for branch in diagram.branches if branch.kind in kinds]


def snakes_of(name):
    by_label = {branch.label: branch for branch in of_kind(diagram_of(name), "even", "odd")}
    assert len(by_label) == 2
    return [(by_label[LABELS[known["centre"]]], known) for known in HOMOCLINIC[name]["snakes"]]


def crossings(branch, alpha):
    """Yield the mass, the counts on both sides and the speed, wherever the branch passes this value."""
    alphas = branch.alpha
    for index in np.flatnonzero((alphas[:-1] - alpha) * (alphas[1:] - alpha) < 0):
        share = (alpha - alphas[index]) / (alphas[index + 1] - alphas[index])
        mass, speed = (
            (1 - share) * values[index] + share * values[index + 1]
            for values in (branch.norms["l2-all"] ** 2, branch.speed)
        )
        yield mass, set(branch.unstable[index : index + 2].tolist()), speed


def runs(counts):
    return [count for count, _ in groupby(counts.tolist())]


@pytest.mark.parametrize("name", SNAKING)
def test_folds_pitchforks_and_the_maxwell_point_agree_with_collocation(name):
    diagram = diagram_of(name)
    assert diagram.snaking == "homoclinic"
    maxwell = diagram.maxwell and diagram.maxwell.alpha
    assert maxwell == pytest.approx(HOMOCLINIC[name]["maxwell"], abs=ACCURACY)
    for snake, known in snakes_of(name):
        assert len(snake.values("fold")) == 8
        assert snake.values("fold")[:6] == pytest.approx(known["folds"], abs=ACCURACY)
        assert snake.values("pitchfork")[:5] == pytest.approx(known["pitchforks"], abs=ACCURACY)
        assert snake.values("hopf") == []


@pytest.mark.parametrize("name", SNAKING)
def test_the_digits_that_agree_are_right(name):
    for snake, known in snakes_of(name):
        for point, value in zip(snake.points("fold"), known["folds"], strict=False):
            assert point.digits >= 7
            assert abs(point.alpha - value) < point.error + 2e-10
            assert snake.alpha[point.index] == point.alpha


@pytest.mark.parametrize("name", SNAKING)
def test_the_counts_on_the_snakes_agree_with_collocation(name):
    for snake, known in snakes_of(name):
        found = list(crossings(snake, HOMOCLINIC[name]["value"]))
        assert len(found) >= len(known["states"])
        for (mass, counts, _), (known_mass, count) in zip(found, known["states"], strict=False):
            assert mass == pytest.approx(known_mass, rel=0.02)
            assert counts == {count}


@pytest.mark.parametrize("name", SNAKING)
def test_rungs_join_the_pitchforks_and_drift_without_an_energy(name):
    rungs = of_kind(diagram_of(name), "rung")
    for rung, known in zip(rungs[: len(HOMOCLINIC[name]["rungs"])], HOMOCLINIC[name]["rungs"], strict=True):
        assert rung.values("pitchfork") == pytest.approx(known["ends"], abs=ACCURACY)
        if known["state"]:
            ((mass, counts, speed),) = crossings(rung, HOMOCLINIC[name]["value"])
            assert mass == pytest.approx(known["state"]["mass"], rel=2e-3)
            assert counts == {known["state"]["unstable"]}
            assert abs(speed) == pytest.approx(known["state"]["speed"], rel=1e-2, abs=1e-9)
    on_snakes = {alpha for snake, _ in snakes_of(name) for alpha in snake.values("pitchfork")}
    assert {alpha for rung in rungs for alpha in rung.values("pitchfork")} <= on_snakes


def test_the_flat_and_periodic_branches_of_swift_hohenberg():
    diagram = diagram_of("swift-hohenberg")
    (flat,) = of_kind(diagram, "flat")
    (periodic,) = of_kind(diagram, "periodic")
    assert diagram.turing == [0.0]
    assert not flat.norm.any()
    assert flat.unstable.tolist() == (flat.alpha < 0).astype(int).tolist()
    (fold,) = periodic.points("fold")
    assert set(periodic.unstable[1 : fold.index]) == {1}
    assert set(periodic.unstable[fold.index :]) == {0}
    # By the normal form, alpha = (38 b²/9 − 3) a² for the roll 2a cos x, whose mean square is 2a².
    assert periodic.alpha[1] == pytest.approx((38 * 4 / 9 - 3) * periodic.norm[1] ** 2 / 2, rel=0.02)
    assert all(branch.norm[0] == 0 and branch.alpha[0] == 0 for branch in of_kind(diagram, "even"))


@pytest.mark.parametrize(
    ("name", "maxwell", "accuracy"),
    [("dark-solitons", 2.1753, 1e-4), pytest.param("gardner-kawahara", 0.5, 1e-10, marks=pytest.mark.slow)],
)
def test_a_collapsed_snake_closes_in_on_its_front(name, maxwell, accuracy):
    diagram = diagram_of(name)
    snake = of_kind(diagram, "even")[0]
    assert diagram.snaking == snake.snaking == "collapsed"
    assert diagram.maxwell.alpha == pytest.approx(maxwell, abs=accuracy)
    assert snake.values("fold")[:6] == pytest.approx(COLLAPSED_FOLDS[name], abs=ACCURACY)
    midway = [(first.index + last.index) // 2 for first, last in pairwise(snake.points("fold"))]
    assert snake.unstable[midway].tolist() == [0, 1, 0, 1, 0, 1, 0]


def test_a_soliton_loses_its_stability_to_a_complex_pair():
    diagram = compute_diagram(load(lugiato_lefever(5, 1, start=3.2)))
    (solitons,) = of_kind(diagram, "even")
    (hopf,) = solitons.points("hopf")
    assert runs(solitons.unstable) == [1, 0, 2]
    assert solitons.unstable[hopf.index : hopf.index + 2].tolist() == [0, 2]
    assert 2.5 < hopf.alpha < 3.2
    assert hopf.digits >= 7
    assert [counts for _, counts, _ in crossings(solitons, 3.2)] == [{1}, {2}]
    assert diagram.snaking is None
    assert not solitons.is_lost


def test_with_real_eigenvalues_a_pulse_widens_into_a_front_without_a_fold():
    diagram = compute_diagram(load(one_equation("u_t = -u_xxxx/50 + u_xx - c*u + 3*u^2 - 4*u^3", "c")))
    (pulses,) = of_kind(diagram, "even")
    assert diagram.maxwell.alpha == pytest.approx(0.5, abs=1e-10)
    assert diagram.snaking is None
    assert pulses.values("fold") == []
    assert set(pulses.unstable) == {1}
    assert [branch.values("fold") for branch in of_kind(diagram, "flat")] == [[], [pytest.approx(9 / 16)]]


def test_supercritical_rolls_give_no_localized_state_and_a_reason():
    diagram = compute_diagram(load(swift_hohenberg(0.5)))
    assert [branch.kind for branch in diagram.branches] == ["flat", "periodic"]
    assert "subcritical" in diagram.notes[0]


@pytest.mark.parametrize("f2", ["-(1 + alpha)*u - 2*v", "1 + u^2 + alpha^2", "0", "log(u) - alpha*v"])
def test_a_degenerate_model_ends_with_a_note(f2):
    diagram = compute_diagram(load({"f1": "v", "f2": f2}))
    assert not diagram.has_localized_states
    assert any(note.startswith("No localized state was found") for note in diagram.notes)


def test_a_branch_that_runs_away_is_cut_and_still_passes_the_start():
    equations = ["u_t = u_xx - alpha*u + u^3", "v_t = v_xx - 30*v + u^2"]
    diagram = compute_diagram(load({"equations": equations, "start": {"alpha": 9}}))
    (pulses,) = of_kind(diagram, "even")
    assert "runs away" in pulses.ending
    assert 9 < pulses.alpha.max() < 100
    # The pulse is √(2 alpha) sech(√alpha x).
    assert pulses.norm**2 == pytest.approx(4 * np.sqrt(pulses.alpha), rel=1e-6)
    assert pulses.norms["max"] == pytest.approx(np.sqrt(2 * pulses.alpha), rel=1e-4)


@pytest.mark.slow
def test_a_branch_that_is_born_at_a_pole_is_drawn_once():
    equation = "0.0083 u_xxxx/(1 - c) - u_xx/(120*(1 - c)) + u + 3 u^2/(4*(1 - c)) = 0"
    diagram = compute_diagram(load(one_equation(equation, "c", start=0.9)))
    assert len(of_kind(diagram, "even")) == 1


@pytest.mark.slow
def test_where_the_tails_oscillate_in_time_the_count_is_theirs():
    equations = ["u_t = u_xx + (v - u)/(1 + (v - u)^2) - 0.05*u", "v_t = 8*v_xx + 0.02*(j - (v - u))"]
    diagram = compute_diagram(load({"equations": equations, "parameter": "j"}), folds=2)
    (hopf,) = of_kind(diagram, "flat")[0].values("hopf")
    # The trace of the reactions' matrix vanishes there.
    assert (hopf**2 - 1) / (1 + hopf**2) ** 2 == pytest.approx(0.07)
    for snake in of_kind(diagram, "even"):
        assert snake.values("hopf") == pytest.approx([hopf] * len(snake.values("hopf")))
        assert snake.values("hopf")
        assert snake.tails_unstable.tolist() == (snake.alpha < hopf - 1e-7).tolist()
        assert set(snake.unstable[snake.tails_unstable]) == {2}


@pytest.mark.slow
def test_without_time_derivatives_there_are_no_counts_but_an_energy_gives_rungs():
    diagram = compute_diagram(load("sh-snaking"), folds=2)
    assert all(branch.unstable is None for branch in diagram.branches)
    assert "no time derivatives" in diagram.notes[0]
    first_rung = of_kind(diagram, "rung")[0]
    assert first_rung.values("pitchfork") == pytest.approx([0.3256113986, 0.4829660614], abs=ACCURACY)


@pytest.mark.slow
def test_a_front_to_a_non_orientable_roll_gives_isolas():
    diagram = compute_diagram(load("sh-isolas"))
    isolas = of_kind(diagram, "even")
    assert [isola.is_closed and isola.alpha[0] == isola.alpha[-1] for isola in isolas] == [True, True]
    assert diagram.snaking is None
    assert diagram.turing == [0.0]
    # The folds of long isolas tend to those of the loop of fronts.
    for isola in isolas:
        assert max(isola.values("fold")) == pytest.approx(0.470487503, abs=2e-3)


@pytest.mark.slow
def test_snakes_with_one_kind_of_centre_are_named_by_their_dips():
    equations = ["u - u^3 - v + k + u_xx", "2*u - v + 30*v_xx"]
    diagram = compute_diagram(load({"equations": equations, "parameter": "k"}), folds=1)
    labels = {snake.label for snake in of_kind(diagram, "even")}
    assert labels == {"even, with 1, 3, 5, … dips", "even, with 2, 4, 6, … dips"}
