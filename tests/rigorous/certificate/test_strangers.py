"""A stranger's certificate is safe to open: what cannot be read gets status 2 and a cause."""

import json
import os
import pickle
import subprocess
import sys
import zipfile
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.cli.program import main
from snakeproof.rigorous.certificate import archive as archives
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.failure import InputError, NotProved
from tests.bridge.input.fuzzing import seeded
from tests.rigorous.certificate.forgery import ABSENT, ETA, FIRST, Forgery, X, all_zeros, npy, padded

ROOT = Path(__file__).parents[3]


def setting(place, value):
    return lambda forgery: forgery.set(place, value).save()


def putting(name, content):
    """`content` may be a function of the first array."""
    return lambda f: f.put(name, content(f.array(X)) if callable(content) else content).save()


def rewriting(change):
    def forge(forgery):
        forgery.path.write_bytes(change(forgery.save().read_bytes()))
        return forgery.path

    return forge


def header(text):
    return b"\x93NUMPY\x01\x00" + len(text).to_bytes(2, "little") + text.encode()


def bomb(**forged):
    return lambda forgery: forgery.put(X, forgery.members[X] + bytes(2**24)).save(
        zipfile.ZIP_DEFLATED, **forged
    )


def twice(forgery):
    with zipfile.ZipFile(forgery.save(), "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("manifest.json", "{}")
    return forgery.path


def crowded(forgery):
    forgery.members |= {f"{k}" + "x" * 60_000: b"" for k in range(80)}
    return forgery.save()


HUGE = "{'descr': '<f8', 'fortran_order': False, 'shape': (1000000, 1000000)}"
UNREADABLE = {
    "empty": (rewriting(lambda data: b""), "damaged, or is no certificate"),
    "truncated": (rewriting(lambda data: data[:-1000]), "damaged, or is no certificate"),
    "headless": (rewriting(lambda data: data[1000:]), "damaged, or is no certificate"),
    "flipped bit": (rewriting(lambda d: d[:50_000] + bytes([d[50_000] ^ 1]) + d[50_001:]), "Bad CRC"),
    "a pickle": (rewriting(lambda data: pickle.dumps([1])), "damaged, or is no certificate"),
    "two manifests": (twice, "two files of one name"),
    "huge directory": (crowded, "lists too many files"),
    "bzip2": (lambda forgery: forgery.save(zipfile.ZIP_BZIP2), "other than deflate"),
    "encrypted": (lambda forgery: forgery.save(flag_bits=1), "x.npy is encrypted"),
    "size forged far up": (lambda forgery: forgery.save(file_size=2**40), "x.npy is too large"),
    "size forged up": (lambda f: f.save(file_size=len(f.members[X]) + 8), "the length that the zip states"),
    "size forged down": (bomb(file_size=100_000), "does not have the length"),
    "bomb": (bomb(), "x.npy is too large"),
    "no manifest": (putting("manifest.json", ABSENT), "holds no manifest.json"),
    "huge manifest": (putting("manifest.json", b" " * 9 * 2**20), "manifest.json is too large"),
    "deep manifest": (putting("manifest.json", b"[" * 10**6), "damaged"),
    "wide manifest": (putting("manifest.json", b"[" + b"[]," * 10**6 + b"0]"), "manifest must be an object"),
    "repeated key": (putting("manifest.json", b'{"format": 1, "format": 1}'), "one key twice"),
    "long integer": (putting("manifest.json", b"9" * 10**5), "damaged"),
    "newer_format": (putting("manifest.json", b'{"format": 4}'), "format 4, and this release reads up to 3"),
    "format 3 with no subject": (setting("format", 3), "a loop or single states: upgrade snakeproof"),
    "states beside a loop": (setting("states", []), "holds what only format 3 has"),
    "format as text": (setting("format", "1"), "manifest.format must be a whole number"),
    "NaN": (setting(f"{FIRST}.r0", float("nan")), "manifest.json holds NaN"),
    "infinite claim": (setting("claims.alpha_max.1", float("inf")), "holds Infinity"),
    "inexact integer": (setting(f"{FIRST}.r0", 10**400), "segments[0].r0 must be a finite number"),
    "boolean winding": (setting("claims.winding", True), "winding must be a whole number"),
    "shear as text": (setting("proof.shear", "1"), "proof.shear must be a finite number"),
    "huge shear": (setting("proof.shear", 1e308), "shear or origin makes a coefficient"),
    "no weight": (setting(f"{FIRST}.mu.spin", ABSENT), "mu must be an object with the key spin"),
    "no segments": (setting("proof.segments", []), "segments must be a list of 1 to 10000"),
    "ragged scale": (setting("proof.bundle_scale.1", [[1, 0]]), "bundle_scale[1] must be a list of 4"),
    "huge degree": (setting(f"{FIRST}.degree", 10**9), "degree must be a whole number from 0 to 64"),
    "huge inverse": (setting(f"{FIRST}.inverse_degree", 10**6), "inverse_degree must be a whole number"),
    "huge cut": (setting(f"{FIRST}.cut_degree", 10**6), "cut_degree must be a whole number"),
    "huge orbit": (setting(f"{FIRST}.truncation.orbit", 10**9), "orbit must be a whole number"),
    "huge width": (setting(f"{FIRST}.truncation.roll.0", 10**9), "roll[0] must be a whole number"),
    "many orders": (setting(f"{FIRST}.truncation.stable", [1] * 10**5), "must be a list of 2 to 128"),
    "many unknowns": (setting(f"{FIRST}.truncation.roll", [200] * 128), "more than 20000 unknowns"),
    "other parity": (setting("proof.doubled_period", True), "x.npy is too large"),
    "no equation": (setting("problem.f2", ABSENT), "problem: give f1 and f2"),
    "constants": (setting("problem.constants", {"b": "3"}), "problem: no equation uses the constant b"),
    "code": (setting("problem.f1", "__import__('os').getpid()"), "problem: f1, column 12"),
    "huge power": (setting("problem.f1", "(u + v)^999"), "the degree exceeds"),
    "no array": (putting(ETA, ABSENT), "holds no segment-1/eta.npy"),
    "transposed": (putting(X, lambda x: x.T), "shape (18, 670), not float64 of shape (670, 18)"),
    "flat": (putting(X, np.ravel), "must hold float64 of shape (18, 670)"),
    "float32": (putting(X, lambda x: x.astype("f4")), "not float32"),
    "complex64": (putting(X, lambda x: x.astype("c8")), "not complex64"),
    "integers": (putting(X, lambda x: x.astype("i8")), "not int64"),
    "short array": (putting(X, lambda x: npy(x)[:-8]), "the length that its header states"),
    "long array": (putting(X, lambda x: npy(x) + bytes(8)), "the length that its header states"),
    "huge shape": (putting(X, header(HUGE)), "not float64 of shape (1000000, 1000000)"),
    "empty type": (putting(X, header(HUGE.replace("'<f8'", "()"))), "x.npy is damaged"),
    "deep header": (putting(X, header("-" * 4000 + "1")), "x.npy is damaged"),
    "npy version 2": (putting(X, lambda x: npy(x, version=(2, 0))), "version 1.0 of the .npy format"),
    "pickled array": (putting(X, pickle.dumps([1])), "x.npy is damaged, or is no .npy file"),
}


SHORT, NEWER = "proof.short.0", "says format 1, and holds what only format 2 has"
UNREADABLE_2 = {
    "relabelled": (setting("format", 1), NEWER),
    "epsilon as text": (setting("proof.epsilon", "0"), "epsilon must be a finite number"),
    "half an origin": (setting("proof.origin", [0]), "origin must be a list of 2"),
    "huge origin": (setting("proof.origin", [1e308, 0]), "makes a coefficient"),
    "other origin": (setting("proof.origin", [0.5, 0]), "x.npy must hold float64 of shape"),
    "joint 0": (setting(f"{SHORT}.joint", 0), "joint must be a whole number from 1"),
    "no sign": (setting(f"{SHORT}.negative_epsilon", 0), "must be true or false"),
    "empty part": (setting(f"{SHORT}.segments", []), "segments must be a list of 1"),
    "many parts": (setting("proof.short", lambda parts: 40 * parts), "short must be a list of 0 to 64"),
    "no ε": (setting(f"{SHORT}.segments.0.mu.epsilon", ABSENT), "with the key epsilon"),
    "no short array": (putting("short-2/segment-2/x.npy", ABSENT), "holds no short-2/segment-2/x.npy"),
    "peaks as text": (setting("claims.localized.from_peaks", "1"), "from_peaks must be a whole number"),
    "no rate": (setting("claims.localized.convergence.rate", ABSENT), "with the key rate"),
    "one flat value": (setting("claims.flat", [[0, 1]]), "flat must be a list of 2"),
}


@pytest.mark.parametrize("case", UNREADABLE_2)
def test_a_refusal_of_format_2(forgery_2, case):
    forge, cause = UNREADABLE_2[case]
    with pytest.raises(InputError, match=cause):
        read_certificate(forge(forgery_2))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("problem.f1", "sin(v)"),
        ("claims.flat", [[0, 1], [0, 1]]),
        ("claims.localized", None),
        ("proof.epsilon", 1e-9),
        ("proof.short", None),
        ("proof.origin", [0, 1]),
    ],
)
def test_format_1_holds_nothing_newer(forgery, stored_short, place, value):
    """An older release would ignore it, and so read another certificate."""
    with pytest.raises(InputError, match=NEWER):
        read_certificate(forgery.set(place, value or Forgery(stored_short, None).get(place)).save())


@pytest.mark.parametrize("case", UNREADABLE)
def test_a_refusal_has_status_2_and_names_the_cause(forgery, capsys, case):
    forge, cause = UNREADABLE[case]
    assert main(["verify", str(forge(forgery))]) == 2
    out, err = capsys.readouterr()
    assert err.startswith(f"snakeproof: {forgery.path}")
    assert cause in err
    assert out == ""


def test_a_pickle_is_never_loaded(forgery, tmp_path):
    class Witness:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "witness"),)

    forgery.put(ETA, npy(np.full((18, 10), Witness()), allow_pickle=True))
    with pytest.raises(InputError, match="not object"):
        read_certificate(forgery.save())
    assert not (tmp_path / "witness").exists()


def test_what_is_no_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_certificate(tmp_path / "absent.zip")
    with pytest.raises(InputError, match="is a folder"):
        read_certificate(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        with pytest.raises(InputError, match="not an ordinary file"):
            read_certificate(tmp_path / "pipe")


def test_the_whole_content_is_limited(stored_certificate, monkeypatch):
    monkeypatch.setattr(archives, "_LARGEST_CONTENT", 2**19)
    with pytest.raises(InputError, match="content is larger than the limit"):
        read_certificate(stored_certificate)


def test_another_byte_order_or_column_order_holds_the_same_numbers(forgery):
    nodes = forgery.array(X)
    forgery.put(X, np.asfortranarray(nodes.astype(">f8")))
    assert np.array_equal(read_certificate(forgery.save()).segments[0].nodes, nodes)


def test_a_name_cannot_command_the_terminal(forgery):
    forgery.set("problem.name", "a\x1b[2J\nsnaking proved\u202e")
    assert read_certificate(forgery.save()).model.name == "a [2J snaking proved"


CAPPED = """
import contextlib, io, json, resource, sys
from snakeproof.cli.program import main
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20, resource.getrlimit(resource.RLIMIT_AS)[1]))
for path in sys.argv[1:]:
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main(["verify", path, "--backend", "numpy", "--json"])
    print(json.dumps([status, json.loads(out.getvalue())["reason"]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_refusals_under_a_cap_on_memory(stored_certificate, tmp_path):
    expected = {forge: (2, cause) for forge, cause in UNREADABLE.values()}
    expected[lambda forgery: padded(forgery, orbit=1500).save()] = 1, "not enough memory"
    expected[lambda forgery: all_zeros(forgery, 32)] = 2, "too large for this machine's memory"
    paths = [forge(Forgery(stored_certificate, tmp_path / f"{k}.zip")) for k, forge in enumerate(expected)]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Traceback" not in done.stderr
    for line, (status, cause) in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert json.loads(line)[0] == status
        assert cause in json.loads(line)[1]


@pytest.fixture
def small(forgery):
    """One short segment, so that most of the bytes are structure."""
    forgery.set("proof.segments", lambda segments: segments[:1]).set("claims.segments", ABSENT)
    forgery.set(f"{FIRST}.truncation", {"roll": [3, 3], "orbit": 1, "stable": [0, 1]})
    forgery.set(f"{FIRST}.degree", 0).set("machine", ABSENT)
    forgery.members = {X: npy(np.arange(44.0)[None]), ETA: npy(np.ones((1, 10)))}
    return forgery


def content(path):
    """What was read, or None if it was refused."""
    try:
        read = read_certificate(path)
    except InputError:
        return None
    segments = [vars(one) | {"nodes": one.nodes.tobytes(), "eta": one.eta.tobytes()} for one in read.segments]
    return vars(read) | {"segments": segments}


def damages(size):
    """Return changes to data of this size: where each starts, how many bytes it takes, and what it puts."""

    def of_length(length):
        plain = st.sampled_from([b"", bytes(length), b"\xff" * length])
        random = st.binary(min_size=length, max_size=length)
        return st.tuples(st.integers(0, size - 1), st.just(length), plain | random)

    return st.one_of([of_length(length) for length in (1, 1, 2, 4)])


def damaged(data, start, length, new):
    return data[:start] + new + data[start + length :]


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_damaged_bytes_are_refused_or_change_nothing(small, compression):
    data = small.save(compression).read_bytes()
    whole = content(small.path)
    assert whole is not None
    refused = []

    @seeded(1000)
    @given(damages(len(data)))
    def check(damage):
        small.path.write_bytes(damaged(data, *damage))
        read = content(small.path)
        assert read in (None, whole)
        if read is None:
            refused.append(damage)

    check()
    assert len(refused) > 800


def test_damaged_array_headers_are_refused_or_read(small):
    head = small.members[X][:72]
    rest = small.members[X][72:]
    other_bytes = damages(len(head)).map(lambda damage: damaged(head, *damage))
    other_words = st.sampled_from([head.replace(old, new) for old, new in permutations(head.split(), 2)])
    refused = []

    @seeded(400)
    @given(other_bytes | other_words)
    def check(new_head):
        if content(small.put(X, new_head + rest).save()) is None:
            refused.append(new_head)

    check()
    assert 350 < len(refused) <= 400


def places(value, above=""):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [place for key, item in items for place in (f"{above}{key}", *places(item, f"{above}{key}."))]


VALUES = [
    *(None, ABSENT, True, 0, 1, -1, 2, 64, 10**30, 0.5, -0.0, 5e-324, 1e308, "", "u", "\ud800"),
    *([], {}, [0], [1, 2], [[1, 2]], ["u", "u"], {"u": 0, "v": 0}, [None, None]),
]


def test_random_manifest_values_give_no_theorem_and_no_crash(small, capsys):
    text = json.dumps(small.manifest)
    statuses = []

    @seeded(500)
    @given(st.sampled_from(places(small.manifest)), st.sampled_from(VALUES))
    def check(place, value):
        small.manifest = json.loads(text)
        if content(small.set(place, value).save()) is None:
            statuses.append(2)
            return
        with pytest.raises(NotProved):
            judge(read_certificate(small.path))
        # The command spends seconds before it judges, so only a few go on to it.
        if statuses.count(1) < 2:
            statuses.append(main(["verify", str(small.path), "--backend", "numpy"]))
            assert "internal error" not in capsys.readouterr().err
            assert statuses[-1] in (1, 2)
        else:
            statuses.append(None)

    check()
    assert set(statuses) == {None, 1, 2}
