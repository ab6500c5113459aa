"""A certificate is written whole, exactly and readably, or not at all."""

import errno
import json
import os
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.bridge.storage.certificates import write_certificate
from snakeproof.cli.program import main
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load

OLD = b"an older certificate"


@pytest.fixture(scope="module")
def stored(stored_certificate):
    return read_certificate(stored_certificate)


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "proof.zip"
    path.write_bytes(OLD)
    return path


def manifest_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


@pytest.mark.parametrize(
    "source",
    ["stored_certificate", "stored_isolas", "stored_sheared", "stored_short", "stored_with_function"],
)
def test_it_is_written_to_the_last_bit(request, source, target):
    source = request.getfixturevalue(source)
    write_certificate(target, read_certificate(source), {}, {})
    new, old = manifest_of(target), manifest_of(source)
    assert new["format"] == 2
    assert new["problem"] == old["problem"]
    assert new["proof"] == {"shear": 0, "origin": [0, 0], "epsilon": None, "short": []} | old["proof"]
    claims = {"flat": None, "localized": None} | old["claims"]
    if claims["localized"] is not None:
        claims["localized"] |= LadderClaims().as_dict()  # These keys claim nothing.
    assert new["claims"].items() <= claims.items()
    with np.load(target) as ours, np.load(source) as theirs:
        assert ours.files == theirs.files
        assert all(ours[name].tobytes() == theirs[name].tobytes() for name in ours.files[1:])
    assert list(target.parent.iterdir()) == [target]


def test_a_certificate_with_equations_and_a_function_is_read_whole(stored_with_function):
    manifest = manifest_of(stored_with_function)
    certificate = read_certificate(stored_with_function)
    assert certificate.model.table() == manifest["problem"]
    assert {"equations", "constants"} <= manifest["problem"].keys()
    assert "sin" in {call.function for side in certificate.system.f for call in side.calls}
    assert all(segment.problem.layout.free_flat for segment in certificate.segments)
    assert [list(interval) for interval in certificate.claims.flat] == manifest["claims"]["flat"]
    assert certificate.epsilon == manifest["proof"]["epsilon"]
    with np.load(stored_with_function) as members:
        assert len(members.files) == 1 + 2 * len(certificate.segments)
        for number, segment in enumerate(certificate.segments, 1):
            assert np.array_equal(segment.nodes, members[f"segment-{number}/x"])
            assert np.array_equal(segment.eta, members[f"segment-{number}/eta"])


def test_a_typed_decimal_reaches_the_certificate_exactly(stored, tmp_path, target):
    problem = tmp_path / "typed.toml"
    problem.write_text('f1 = "1.1*v"\nf2 = "b*u"\n[constants]\nb = 1.1\n[start]\nalpha = 1')
    write_certificate(target, replace(stored, model=load(problem).model), {}, {})
    assert [manifest_of(target)["problem"][key] for key in ("f1", "f2")] == ["11/10*v", "11/10*u"]
    assert read_certificate(target).model == load(problem).model


def test_the_shear_is_stored_and_changes_the_system_but_not_the_model(stored, target):
    system = replace(stored.system, shear=-0.5)
    segments = tuple(replace(one, problem=replace(one.problem, system=system)) for one in stored.segments)
    write_certificate(target, replace(stored, segments=segments), {}, {})
    read = read_certificate(target)
    assert (read.system.shear, read.model, str(read.system.f[0])) == (-0.5, stored.model, "-1/2*u + v")


def test_a_record_cannot_stand_in_for_a_claim(stored, target):
    write_certificate(target, stored, {"winding": 5}, {})
    assert read_certificate(target).claims == stored.claims


@pytest.mark.parametrize("where", ["numpy.lib.format.write_array", "os.fsync", "pathlib.Path.replace"])
def test_a_full_disk_leaves_the_old_file(stored, target, monkeypatch, where):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(where, full)
    with pytest.raises(OSError, match="No space left") as failure:
        write_certificate(target, stored, {}, {})
    assert failure.value.filename == str(target)
    assert {path: path.read_bytes() for path in target.parent.iterdir()} == {target: OLD}


def test_an_interruption_leaves_the_old_file(stored, target, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("numpy.lib.format.write_array", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_certificate(target, stored, {}, {})
    assert {path: path.read_bytes() for path in target.parent.iterdir()} == {target: OLD}


def test_one_that_would_not_open_does_not_replace_the_old_file(stored, target):
    segments = (replace(stored.segments[0], inverse_degree=65), *stored.segments[1:])
    with pytest.raises(InputError, match=r"proof\.zip was not written, .*inverse_degree"):
        write_certificate(target, replace(stored, segments=segments), {}, {})
    assert {path: path.read_bytes() for path in target.parent.iterdir()} == {target: OLD}


def test_the_highest_overrides_can_be_stored(stored, target):
    # The automatic degree of the cut exceeds that of the inverse.
    segments = (replace(stored.segments[0], inverse_degree=64, cut_degree=79), *stored.segments[1:])
    write_certificate(target, replace(stored, segments=segments), {}, {})
    assert read_certificate(target).segments[0].cut_degree == 79


def test_a_long_name_in_another_script(stored, tmp_path):
    path = tmp_path / ("証" * 82 + ".zip")
    write_certificate(path, stored, {}, {})
    assert read_certificate(path).claims == stored.claims


@pytest.mark.parametrize(
    ("output", "cause"),
    [(".", "is a folder"), ("absent/proof.zip", "does not exist"), ("model.toml", "is the input itself")],
)
def test_an_unusable_output_is_refused_before_the_proof(tmp_path, capsys, output, cause):
    problem = tmp_path / "model.toml"
    problem.write_text('f1 = "v"\nf2 = "u"\n[start]\nalpha = 1')
    assert main(["prove", str(problem), "-o", str(tmp_path / output)]) == 2
    assert cause in capsys.readouterr().err
