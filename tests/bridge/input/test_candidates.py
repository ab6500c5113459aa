"""The reader of the authors' JLD2 segments."""

import shutil
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.bridge.input.candidates import candidate_files, candidate_loop
from snakeproof.bridge.input.jld2 import read_segment
from snakeproof.cli.program import main
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.runtime.sources import load
from tests.bridge.input.fuzzing import seeded

SYSTEM = load("sh-snaking").model.system


def largest_residual(front):
    return np.abs(FloatTerms(front.problem, front.x[None]).residual()).max()


@pytest.mark.parametrize(
    ("folder", "problem", "orientable"),
    [("SH_Snake", "sh-snaking", True), ("SH_Isolas", "sh-isolas", False), ("GS_Snake", "gray-scott", True)],
)
def test_f_nearly_vanishes_on_the_authors_nodes(reference, folder, problem, orientable):
    system = load(problem).model.system
    nodes = [node for path in candidate_files(reference / folder) for node in read_segment(path, system)[::3]]
    assert {node.layout.orientable for node in nodes} == {orientable}
    # Their series are cut off, and F has rows at the edge of the truncation.
    assert np.max([largest_residual(node) for node in nodes]) < 1e-7


def test_f_does_not_vanish_for_other_equations(reference):
    system = load("sh-snaking", {"b": "2.001"}).model.system
    assert largest_residual(read_segment(candidate_files(reference / "SH_Snake")[0], system)[0]) > 1e-4


@pytest.mark.slow
def test_the_authors_loop_is_solved_again(reference):
    fronts = candidate_loop(reference / "SH_Snake", SYSTEM)
    alphas = [front["alpha"] for front in fronts]
    assert (min(alphas), max(alphas)) == pytest.approx((0.331, 0.4933), abs=1e-3)
    assert np.max([largest_residual(front) for front in fronts]) < 1e-4


def test_files_are_taken_in_numeric_order(tmp_path):
    names = ["grid_1.jld2", "grid_2.JLD2", "grid_9.jld2", "grid_10.jld2", "grid_011.jld2"]
    for name in [*reversed(names), "._grid_1.jld2", "notes.txt"]:
        (tmp_path / name).touch()
    assert [path.name for path in candidate_files(tmp_path)] == names


def prove_from(folder, tmp_path):
    return main(["prove", "sh-snaking", "--candidate", str(folder), "-o", str(tmp_path / "out.zip")])


@pytest.mark.parametrize("name", [".", "absent"])
def test_a_folder_without_segments(tmp_path, capsys, name):
    assert prove_from(tmp_path / name, tmp_path) == 2
    assert "is not a folder that holds .jld2 files" in capsys.readouterr().err


def test_without_h5py_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"needs h5py.*\[jld2\]"):
        read_segment(tmp_path / "1.jld2", SYSTEM)


def test_a_missing_segment_is_named_as_a_gap(reference, tmp_path, capsys):
    paths = candidate_files(reference / "SH_Snake")
    for path in paths[:2] + paths[3:]:
        shutil.copyfile(path, tmp_path / path.name)
    assert prove_from(tmp_path, tmp_path) == 1
    text = " ".join(capsys.readouterr().out.split())
    assert f"gap from the end of {paths[1].name}" in text
    assert f"to the start of {paths[3].name}" in text


def test_part_of_a_loop_does_not_close(reference):
    first, second = candidate_files(reference / "GS_Snake")
    with pytest.raises(NotProved, match=f"gap from the end of {second.name} .* start of {first.name}"):
        candidate_loop(reference / "GS_Snake", load("gray-scott").model.system)


def test_segments_of_another_problem(reference):
    with pytest.raises(NotProved, match="not near a front of these equations"):
        candidate_loop(reference / "SH_Snake", load("gray-scott").model.system)


ORDERS = [((3, 1),)] * 8 + [((3, 1), (2,))] * 4 + [(4,)] * 5 + [((2,), (2,))] * 4
LENGTH = 1 + 14 + 1 + 28 + 84 + 5 + 20 + 1 + 10 + 36


def write_segment(path, vectors, orders=ORDERS):
    """A small file in the authors' layout. A vector that is a number declares only its length."""
    h5py = pytest.importorskip("h5py")

    def type_of(value):
        return [(f"f{k}", type_of(item)) for k, item in enumerate(value)] if type(value) is tuple else "i8"

    space, pair = (tuple(orders),), [("re", "f8"), ("im", "f8")]
    record = np.dtype([("space", type_of(space)), ("coefficients", h5py.ref_dtype)])
    with h5py.File(path, "w") as file:
        nodes = []
        for k, vector in enumerate(vectors):
            size = {"shape": (vector,)} if isinstance(vector, int) else {"data": vector.view(pair)}
            values = file.create_dataset(f"values {k}", dtype=pair, **size)
            nodes.append(file.create_dataset(f"node {k}", data=np.array((space, values.ref), record)).ref)
        file.create_dataset("X_grid", data=np.array(nodes, h5py.ref_dtype))
    return path


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=(3, 2 * LENGTH)).view(complex)


def test_a_small_file_is_read(tmp_path):
    vectors = noise()
    nodes = read_segment(write_segment(tmp_path / "1.jld2", vectors), SYSTEM)
    assert [node["alpha"] for node in nodes] == list(vectors[:, 0].real)


@pytest.mark.parametrize(
    ("vectors", "orders", "cause"),
    [
        (noise()[:2], ORDERS, "fewer than three nodes"),
        ([], ORDERS, "fewer than three nodes"),
        (noise() * np.where(np.arange(LENGTH) == 70, np.nan, 1), ORDERS, "NaN or infinity"),
        (noise() * 0, ORDERS, "zero or huge"),
        (noise() * 1e200, ORDERS, "zero or huge"),
        (noise()[:, :-1], ORDERS, f"its orders call for {LENGTH}"),
        ([10**12], ORDERS, "declares 1000000000000 values"),
        (noise(), [*ORDERS[:17], ((10**9,), (2,))], "orders are out of range"),
        (noise(), ORDERS[:9], "not a segment in the authors' JLD2 layout"),
    ],
)
def test_a_file_with_unusable_content_is_refused(tmp_path, capsys, vectors, orders, cause):
    path = write_segment(tmp_path / "1.jld2", vectors, orders)
    assert prove_from(tmp_path, tmp_path) == 2
    message = capsys.readouterr().err.splitlines()[-1]
    assert str(path) in message
    assert cause in message


@pytest.mark.parametrize("kept", [0, 7, 600, -100])
def test_a_truncated_file_is_refused(tmp_path, kept):
    path = write_segment(tmp_path / "1.jld2", noise())
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"1\.jld2 is not a segment"):
        read_segment(path, SYSTEM)


def test_another_hdf5_file_is_refused(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "1.jld2", "w") as file:
        file.create_group("X_grid")
    with pytest.raises(InputError, match="not a segment"):
        read_segment(tmp_path / "1.jld2", SYSTEM)


def test_random_nodes_never_make_a_loop(tmp_path):
    pytest.importorskip("h5py")
    scalings = st.tuples(st.integers(0, LENGTH - 1), st.sampled_from([0, 0, 1e-30, 1e30]))
    few_or_many = st.lists(scalings, max_size=39) | st.lists(scalings, min_size=20, max_size=39)

    @seeded(60)
    @given(st.integers(0, 2**16), few_or_many)
    def check(seed, scaled_entries):
        vectors = noise(seed)
        for entry, factor in scaled_entries:
            vectors[:, entry] *= factor
        vectors[-1] = vectors[0]
        write_segment(tmp_path / "1.jld2", vectors)
        with pytest.raises((InputError, NotProved), match=r"1\.jld2"):
            candidate_loop(tmp_path, SYSTEM)

    check()
