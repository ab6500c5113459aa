"""Faults planted in accel/ and bridge/ may cost a proof, and never give a false one."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution import engine
from snakeproof.bridge.pipeline import loop_proof, loop_trace
from snakeproof.bridge.pipeline.arc_jobs import ArcJobs
from snakeproof.bridge.pipeline.arc_proof import Proved
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.bridge.storage import certificates
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.runtime.sources import load
from tests.known import assert_proves
from tests.rigorous.certificate.forgery import Forgery

OTHER_EQUATIONS = "equations, segment 1: the segment solves other equations"


def swift_hohenberg(b):
    return {
        "f1": "v",
        "f2": "-(1 + alpha)*u + b*u^2 - u^3 - 2*v",
        "constants": {"b": b},
        "start": {"alpha": 0.35},
    }


@pytest.fixture
def work(bounded, stored_format_2, monkeypatch):
    """The finished arcs for b = 2, which every `prove` now gets, whatever its problem. Tests alter them."""
    certificate, bounds = bounded(stored_format_2)
    arcs = list(map(Proved, bounds, certificate.radii))
    monkeypatch.setattr(loop_proof, "_trace_and_plan", lambda *_: "a plan")
    monkeypatch.setattr(ArcJobs, "of_loop", lambda *_: arcs)
    return arcs


@pytest.fixture
def refusal(tmp_path):
    def run(b=2):
        proof = snakeproof.prove(swift_hohenberg(b), tmp_path / "proof.zip", backend="numpy")
        assert (proof.verdict, proof.alpha_min, proof.localized) == ("not proved", None, None)
        assert not (tmp_path / "proof.zip").exists()
        return proof.reason

    return run


def test_with_no_fault_the_work_proves(work):
    proof = snakeproof.prove(swift_hohenberg(2), backend="numpy")
    assert_proves(proof.as_dict(), "sh-snaking")
    assert proof.localized


@pytest.mark.parametrize("b", ["1.6", "2 + 1/10^30"])
def test_a_plan_for_other_equations(work, refusal, b):
    assert refusal(b).startswith(OTHER_EQUATIONS)


def test_saved_work_for_other_equations(work, tmp_path, monkeypatch, refusal):
    planted = Workspace(tmp_path / "work", "b = 2")
    planted.save("arcs", work)
    monkeypatch.setattr(ArcJobs, "of_loop", lambda *_: list(planted.load("arcs")))
    assert refusal("1.6").startswith(OTHER_EQUATIONS)


@pytest.fixture
def sweep_with_a_lazy_follow(stored_format_2, bounded, tmp_path, monkeypatch):
    segment = bounded(stored_format_2)[0].segments[0]
    front = Front(segment.problem.system, segment.problem.gauge, segment.problem.layout, segment.nodes[0])
    monkeypatch.setattr("snakeproof.api.seeds.find_front", lambda *_: front)
    monkeypatch.setattr("snakeproof.accel.curves.continuation.carry_to_system", lambda front, *_: front)

    def run():
        (row,) = snakeproof.sweep("sh-snaking", "b", ["1.6"], tmp_path, backend="numpy")
        assert (row["verdict"], row["certificate"]) == ("not proved", None)
        assert "snaking" not in (tmp_path / "sweep.csv").read_text()
        return row["reason"]

    return run


def test_a_follow_that_returns_its_input(work, sweep_with_a_lazy_follow, monkeypatch):
    def plan(problem, seed, *_):
        assert seed().system == work[0].bounds.segment.problem.system != problem.model.system
        return "a plan"

    monkeypatch.setattr(loop_proof, "_trace_and_plan", plan)
    assert sweep_with_a_lazy_follow().startswith(OTHER_EQUATIONS)


@pytest.mark.slow
def test_a_seed_of_other_equations_that_nothing_before_the_verifier_notices(
    sweep_with_a_lazy_follow, monkeypatch
):
    monkeypatch.setattr(loop_trace, "_starts", lambda _, seed, *__: iter([seed()]))
    assert sweep_with_a_lazy_follow().startswith(OTHER_EQUATIONS)


def with_segment(arc, **changes):
    return replace(arc, bounds=replace(arc.bounds, segment=replace(arc.bounds.segment, **changes)))


def with_problem(arc, **changes):
    return with_segment(arc, problem=replace(arc.bounds.segment.problem, **changes))


def with_system(arc, **changes):
    return with_problem(arc, system=replace(arc.bounds.segment.problem.system, **changes))


def test_work_relabelled_with_the_wanted_equations(work, refusal):
    b = str(2 + Fraction(1, 10**30))
    work[:] = [with_system(arc, f2=load(swift_hohenberg(b)).model.system.f2) for arc in work]
    assert refusal(b).startswith("bounds, segment 1")


@pytest.mark.parametrize(
    "change", [{"shear": 1e-30}, {"shear": 0.5}, {"origin": (1e-30, 0.0)}, {"origin": (1.0, 0.0)}]
)
def test_a_wrong_shear_or_origin(work, refusal, change):
    work[:] = [with_system(arc, **change) for arc in work]
    assert "segment 1: " in refusal()


def test_a_system_whose_derived_equations_were_overwritten(work, refusal):
    """It compares and prints as b = 1.6, and is bounded as b = 2."""
    system = replace(load(swift_hohenberg("1.6")).model.system)
    vars(system)["f"] = work[0].bounds.segment.problem.system.f
    work[:] = [with_problem(arc, system=system) for arc in work]
    assert refusal("1.6").startswith(OTHER_EQUATIONS)


def test_an_overwritten_system_leaves_no_rows_behind_for_an_equal_one(loop):
    problem, honest = loop.segments[0].problem, load(swift_hohenberg("1.61")).model.system
    forged = replace(honest)
    vars(forged)["f"] = problem.system.f
    false, true = (replace(problem, system=system).families for system in (forged, honest))
    assert all(one.rows != other.rows for one, other in zip(false, true, strict=True))


def test_a_model_whose_system_disagrees_with_its_text(work, refusal, monkeypatch):
    problem = load(swift_hohenberg("1.6"))
    model = replace(problem.model, system=work[0].bounds.segment.problem.system)
    monkeypatch.setattr("snakeproof.api.prove.load", lambda _: replace(problem, model=model))
    assert refusal("1.6").startswith(OTHER_EQUATIONS)


def test_any_bound_edited_on_its_way(work, refusal):
    honest = work[3]
    names = [name for name, value in vars(honest.bounds).items() if isinstance(value, Bound)]
    assert len(names) >= 9
    for name in names:
        better = getattr(honest.bounds, name).value * (2 if name == "reach" else 0.5)
        work[3] = replace(honest, bounds=replace(honest.bounds, **{name: Bound(better)}))
        assert refusal().startswith("bounds, segment 4: they were altered"), name


def test_a_segment_edited_on_its_way(work, refusal):
    segment, honest = work[3].bounds.segment, work[3]
    nodes, gauge = segment.nodes.copy(), replace(segment.problem.gauge, stable_scale=0.2)
    nodes[1, -1] += 1e-3
    for changes in ({"nodes": nodes}, {"cut_degree": 0}):
        work[3] = with_segment(honest, **changes)
        assert refusal().startswith("bounds, segment 4")
    work[3] = honest
    work[:] = [with_problem(arc, gauge=gauge) for arc in work]
    assert refusal().startswith("bounds, segment 1")


@pytest.mark.parametrize("order", ["012345", "0213456", "6543210", "0023456"])
def test_arcs_lost_or_reordered(work, refusal, order):
    work[:] = [work[int(k)] for k in order]
    assert "there is a gap" in refusal()


def test_bounds_swapped_between_workers(bounded, stored_format_2, monkeypatch):
    bounds = bounded(stored_format_2)[1]
    monkeypatch.setattr(loop_proof, "bound_again", lambda job, _: bounds[job[0] % len(bounds)])
    assert snakeproof.verify(stored_format_2, backend="numpy").reason.startswith("bounds, segment 1")


@pytest.mark.parametrize(
    "change", [{"r0": 1e-12}, {"r0": 0.0}, {"r0": np.nan}, {"r_star": 0.1}, {"mu": (1.0,) * 18}]
)
def test_wrong_radii(work, refusal, monkeypatch, change):
    monkeypatch.setattr(
        loop_proof, "joined_radii", lambda _, radii: [*radii[:-1], replace(radii[-1], **change)]
    )
    assert "segment 7: " in refusal()


def test_too_large_an_epsilon_costs_only_the_long_states(work, monkeypatch):
    monkeypatch.setattr(loop_proof, "largest_epsilon", lambda *_: 0.5)
    proof = snakeproof.prove(swift_hohenberg(2), backend="numpy")
    assert_proves(proof.as_dict(), "sh-snaking")
    assert proof.localized is None
    assert "No localized state is proved here" in str(proof)


FAULTS = {
    "zero": lambda a: 0 * a,
    "tiny": lambda a: 1e-6 * a,
    "NaN": lambda a: np.where(a == a.max(), np.nan, a),
    "float32": lambda a: a.astype(np.float32),
    "one matrix short": lambda a: a[:-1],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_inverse_cannot_hide_a_false_segment(stored_format_2, tmp_path, monkeypatch, fault):
    invert = engine.approximate_inverse
    monkeypatch.setattr(engine, "approximate_inverse", lambda *given: FAULTS[fault](invert(*given)))
    path = Forgery(stored_format_2, tmp_path / "false.zip").set("proof.sigma0", -0.9501).save()
    assert "segment 1: " in snakeproof.verify(path, backend="numpy").reason


def other_constant(manifest, arrays):
    manifest["problem"]["f2"] += " + u^2/10^5"


def narrower_claim(manifest, arrays):
    manifest["claims"]["alpha_min"] = [0.33101355, 0.3310136]


def single_precision(manifest, arrays):
    arrays.update({name: array.astype(np.float32) for name, array in arrays.items()})


@pytest.mark.parametrize("fault", [other_constant, narrower_claim, single_precision])
def test_a_writer_that_changes_something(work, tmp_path, monkeypatch, fault):
    """What is printed still holds, and `verify` refuses the file."""
    write = certificates.write_archive

    def faulty(path, manifest, arrays, *check):
        fault(manifest, arrays)
        write(path, manifest, arrays, *check)

    monkeypatch.setattr(certificates, "write_archive", faulty)
    proof = snakeproof.prove(swift_hohenberg(2), tmp_path / "proof.zip", backend="numpy")
    assert_proves(proof.as_dict(), "sh-snaking")
    assert proof.problem["f2"] == load(swift_hohenberg(2)).model.table()["f2"]
    if fault is narrower_claim:
        monkeypatch.setattr(loop_proof, "bound_again", lambda job, _: work[job[0] - 1].bounds)
    assert not snakeproof.verify(tmp_path / "proof.zip", backend="numpy")
