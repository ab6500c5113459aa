"""Problem files as people type and save them, and their refusal through the command line."""

import codecs
import json
import re
from dataclasses import fields
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.accel.settings import Settings
from snakeproof.bridge.input.toml_file import LARGEST_FILE
from snakeproof.cli.program import main
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.layout import BLOCKS
from snakeproof.runtime.sources import load
from tests.bridge.input.fuzzing import seeded

CLEAN = """\
name = "Swift-Hohenberg"
f1 = "v"
f2 = "-(1 + alpha)*u + b*u^2 - u^3 - 2*v"

[constants]
b = 1.8

[start]
alpha = 0.25
bundle = "non-orientable"
"""
F2 = "-(1 + alpha)*u + b*u^2 - u^3 - 2*v"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "model.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


def test_a_clean_file(saved):
    problem = load(saved(CLEAN))
    assert problem.model.table()["f2"] == "-u - 2*v - alpha*u + 9/5*u^2 - u^3"
    assert (problem.alpha, problem.period, problem.orientable) == ((0.25, 0.25), None, False)
    assert problem.settings == Settings()


SAME = {
    "BOM": codecs.BOM_UTF8 + CLEAN.encode(),
    "two BOMs": 2 * codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16 LE": codecs.BOM_UTF16_LE + changed("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "UTF-32 LE": codecs.BOM_UTF32_LE + CLEAN.encode("utf-32-le"),
    "UTF-32 BE": codecs.BOM_UTF32_BE + changed("alpha", "α").encode("utf-32-be"),
    "CRLF": changed("\n", "\r\n"),
    "CRLF twice converted": changed("\n", "\r\r\n"),
    "CR": changed("\n", "\r"),
    "many CR": CLEAN + "\r" * 200_000,
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
    "code fence": f"```toml\n{CLEAN}```\n",
    "indented, with comments": changed("\n", "  # α is C:\\new\n\t"),
    "no-break spaces": changed(" = ", "\u00a0=\u00a0"),
    "typeset": changed(F2, "−(1 + α)u + b·u² − u³ − 2v"),
    "MATLAB": changed(F2, "-(1 + alpha).*u + b*u.^2 - u.^3 - 2*v;"),
    "Fortran": changed("1.8", '"18.0d-1"').replace("2*v", "2.d0*v"),
    "LaTeX": changed(F2, r"-\left(1 + \alpha\right)\,u + b u^{2} - u^3 - \frac{4}{2} v"),
    "LaTeX in single quotes": changed(f'"{F2}"', r"'$-(1 + \alpha)\,u + b \cdot u^2 - u^3 - 2v$'"),
    "a difference": changed("1.8", '"2 - 0.2"'),
    "Python": changed("^", "**"),
    "escapes": changed("+ alpha", "+\\n\\u03b1"),
    "several lines": changed(f'"{F2}"', '"""\n-(1 + alpha)*u\n+ b*u^2 \\\n- u^3 - 2*v\n"""'),
    "single quotes": changed('"', "'"),
    "Greek key": changed("alpha = ", "α = "),
    "fraction": changed("1.8", '"9/5"'),
    "exponent": changed("1.8", "1_8e-1"),
    "range of one value": changed("0.25", '["1/4", 0.25]'),
    "bundle in other letters": changed("non-orientable", "Ｎon Orientable."),
}


@pytest.mark.parametrize("way", SAME)
def test_any_ordinary_way_to_save_it_reads_the_same(saved, way):
    assert load(saved(SAME[way])) == load(saved(CLEAN))


def test_the_name_defaults_to_the_files(saved):
    assert load(saved(changed("Swift-Hohenberg", ""))).model.name == "model"


def test_a_range_and_a_period(saved):
    problem = load(saved(changed("0.25", "[−0.5, 2]\nperiod = 6.43")))
    assert (problem.alpha, problem.period) == ((-0.5, 2), 6.43)


def test_a_flat_state_a_row_and_no_value(saved):
    problem = load(saved(changed("alpha = 0.25", 'flat = {v = 26, u = "b"}\nfront = 3\nperiod = "2 pi"')))
    assert (problem.flat, problem.front, problem.period) == ((1.8, 26), 3, pytest.approx(6.283185307))
    assert (problem.from_turing, problem.alpha) == (True, (0, 0))
    assert load(saved(CLEAN.partition("[start]")[0])).from_turing
    assert (load(saved(CLEAN + "flat = 5")).flat, load(saved(CLEAN)).from_turing) == ((5,), False)


@pytest.mark.parametrize("name", ["flat", "front"])
def test_a_parameter_may_have_the_name_of_a_key(saved, name):
    problem = load(saved(f'parameter = "{name}"\n' + changed("alpha", name)))
    assert (problem.alpha, problem.flat, problem.front) == ((0.25, 0.25), None, None)


def test_every_choice_can_be_overridden(saved):
    counts = {"roll_modes": 20, "roll_orders": 11, "orbit_modes": 90, "stable_orders": 12, "degree": 14}
    counts |= {"inverse_degree": 6, "cut_degree": 7, "segments": 9, "digits": 8}
    reals = {
        "shear": -1,
        "roll_scale": 0.5,
        "stable_scale": 0.75,
        "nu_roll_fourier": 1.5,
        "nu_roll_taylor": 1.6,
    }
    reals |= {"nu_orbit": 1.1, "nu_stable_fourier": 1.7, "nu_stable_taylor": 1.8}
    lines = "".join(f"{key} = {value}\n" for key, value in (counts | reals).items())
    settings = load(saved(f"{CLEAN}[proof]\n{lines}μ = {{ alpha = 4, orbit_du = 0.5 }}")).settings
    mu = tuple({"alpha": 4, "orbit_du": 0.5}.get(block, 1) for block in BLOCKS)
    assert settings == Settings(**counts, **reals, mu=mu)
    assert all(getattr(settings, field.name) is not None for field in fields(Settings))


def test_overrides_as_typed(saved):
    settings = load(saved(f'{CLEAN}[proof]\nν_orbit = "11/10"\ndigits = "8"\ndegree = 12.0')).settings
    assert settings == Settings(nu_orbit=1.1, digits=8, degree=12)
    assert type(settings.degree) is int


def proof(line):
    return f"{CLEAN}[proof]\n{line}\n"


REFUSED = {
    "unknown key 'f_2' in the problem; did you mean f2?": changed("f2 =", "f_2 ="),
    "unknown key 'Start' in the problem; did you mean start?": changed("[start]", "[Start]"),
    "unknown key 'alpa' in [start]; did you mean alpha?": changed("alpha =", "alpa ="),
    "'alpha' in the problem; it belongs under [start]": "alpha = 1\n" + CLEAN,
    "'digits' in [start]; it belongs under [proof]": CLEAN + "digits = 8",
    "'equilibrium' in [start]; it belongs above": CLEAN + "equilibrium = [0, 0]",
    "equilibrium belongs above the first [section]": changed("b = 1.8", "b = 1.8\nequilibrium = [0, 0]"),
    "the key f1 is missing": changed('f1 = "v"', ""),
    "f2, column 18: unknown name 'c'": changed("b*u^2", "c*u^2"),
    "f2, column 18: erf(…) is unknown": changed("b*u^2", "erf(u)"),
    "f1, column 2: division by zero": changed('"v"', '"v/0"'),
    "f1 is not reversible: the term v_x": changed('"v"', '"v\'"'),
    "f2, column 18: unknown name 'nu'": changed("b*u^2", "\\nu*u^2"),
    "f1, column 2: the degree exceeds the limit of 12": changed('"v"', '"v^13"'),
    "f1, column 41: brackets are nested deeper": changed('"v"', '"' + "(" * 9999 + '"'),
    "f1 must be a number, or a formula in quotes": changed('"v"', "true"),
    "(0, 0) is no equilibrium: there f1 = alpha": "equilibrium = [0, 0]\n" + changed('"v"', '"v + alpha"'),
    "(1, 0) is no equilibrium: there f2 = -1/5 - alpha": "equilibrium = [1, 0]\n" + CLEAN,
    "equilibrium may depend on alpha only": 'equilibrium = ["v", 0]\n' + CLEAN,
    "equilibrium must list two values": "equilibrium = {u = 0, w = 0}\n" + CLEAN,
    "Leave it out, and the flat state is found": 'equilibrium = ["1/alpha", 0]\n' + CLEAN,
    "variables must be a list of two names": 'variables = ["u", "v", "w"]\n' + CLEAN,
    "three different names": 'variables = ["u", "α"]\n' + CLEAN,
    "'2x' cannot name the parameter": 'parameter = "2x"\n' + CLEAN,
    "must be names in quotes": f"parameter = 0x{'f' * 9000}\n" + CLEAN,
    "name must be text": changed('"Swift-Hohenberg"', "1.5"),
    "alpha is a variable or the parameter": changed("b = 1.8", "b = 1.8\nα = 1"),
    "[constants] gives one name twice": changed("b = 1.8", "β = 1\nbeta = 2"),
    "'a-b' cannot name a constant": changed("b = 1.8", "a-b = 1"),
    "the constants above it": changed("b = 1.8", 'b = "2*c"\nc = 1'),
    "the constant b must be a finite number": changed("1.8", "nan"),
    "the constant b has more than 300 digits": changed("1.8", "1e999999999"),
    "outside the limits of 1e-100 and 1e100": changed("1.8", "1e-150"),
    "more than 100 constants": changed("b = 1.8", "\n".join(f"b{k} = 1" for k in range(101))),
    "[start] needs one value or range": 'parameter = "r"\n' + changed("1 + alpha", "1 + r") + "r = 1",
    "'0.3-0.4' may be a range, or a difference; give one number": changed("0.25", '"0.3-0.4"'),
    "'0.3 - 0.4' may be a range": changed("0.25", '"0.3 – 0.4"'),
    "'1/8-1/2' may be a range": changed("0.25", '"1/8-1/2"'),
    "'[-0.4 -0.3]' may be a range": changed("0.25", '"[-0.4 -0.3]"'),
    "'0.35+-0.05' may be a range": changed("0.25", '"0.35+-0.05"'),
    "'1.6-2' may be a range, or a difference; give one value": changed("1.8", '"1.6-2"'),
    "column 12); a range is written [0.3, 0.4]": changed("0.25", "0.3-0.4"),
    "column 14); a range is written [0.3, 0.4]": changed("0.25", "[0.3 0.4]"),
    "16.0d-1 may be a number, or use your d": changed("b = 1.8", 'b = "16.0d-1"\nd = 8'),
    "u(3) may be an index": changed('"v"', '"u(3)"'),
    "the constant b is not defined": changed("1.8", '"sqrt(3 - pi)"'),
    "flat in [start] must list one or two numbers": CLEAN + "flat = [1, 2, 3]",
    "front in [start] must be the number of a row": CLEAN + "front = 0",
    "give either equations, or f1 and f2": 'equations = ["u_xxxx"]\n' + CLEAN,
    "a third component is out of scope": 'equations = ["u_xx", "v_xx", "w_xx"]',
    "complex = true goes with one entry": "complex = true\n" + CLEAN,
    "rename your i": 'complex = true\nequations = "u_xx"\n[constants]\ni = 1',
    "the parameter alpha is in no equation": 'equations = "u_xxxx + u"',
    "call the parameter r": 'equations = "u_xxxx + r"\nparameter = "r"\n[constants]\nα = 1\n[start]\nα = 1',
    "equation 1 is not reversible: the term alpha*u_x": 'equations = "u_t = u_xxxx + α ∂x u"',
    "equation 1, column 10: an explicit x": 'equations = "u_xxxx + x u"',
    "too high an order": 'equations = "α u = (1 + ∂x²)³ u"',
    "alpha in [start] must be a number, or a range": changed("0.25", "[1, 2, 3]"),
    "[low, high], in that order": changed("0.25", "[2, 1]"),
    "alpha in [start] is too large": changed("0.25", "1e30"),
    "period in [start] must exceed 0": CLEAN + "period = -6",
    'must be "orientable" or "non-orientable"': changed('"non-orientable"', f"0x{'f' * 9000}"),
    "'degre' in [proof]; did you mean degree?": proof("degre = 8"),
    "degree in [proof] must be a whole number from 2 to 64": proof("degree = 65"),
    "segments in [proof] must be a whole number": proof("segments = 2.5"),
    "digits in [proof] must be a number": proof("digits = true"),
    "nu_orbit in [proof] must exceed 1": proof("nu_orbit = 1.00000000000000000001"),
    "roll_scale in [proof] must exceed 0": proof("roll_scale = 0"),
    "mu must be a section": proof("mu = 2"),
    "unknown key 'omgea' in mu; did you mean omega?": proof("mu = {omgea = 2}"),
    "mu.alpha must exceed 0": proof("mu = {alpha = -1}"),
    "(at line 2, column 6); use straight quotes": changed('"v"', "“v”"),
    "(at line 9, column 10); write decimals with a point": changed("0.25", "0,25"),
    "a digit on each side": changed("0.25", ".25"),
    "(at line 6, column 6); each key stands once": changed("1.8", "9/5"),
    "Cannot declare ('line 999',) twice": '["line 999"]\n["line 999"]\n',
    "(at end of document)": 'f1 = """v',
    "line 1 is not valid UTF-8": changed("Swift", "Müller").encode("cp1252"),
    "line 10 is not valid UTF-16-LE": codecs.BOM_UTF16_LE + CLEAN.encode("utf-16-le")[:-1],
    "a certificate goes to `verify`": b"PK\x03\x04",
    "it is empty": " \n",
    "larger than the limit of 256 KiB": CLEAN + "#" * LARGEST_FILE,
    "a value is nested too deeply": "f1 = " + "[" * 100_000,
    "too long a number": changed("1.8", "1e" + "9" * 50),
    "a key is nested too deeply": "a." * 100_000 + "a = 1",
    "Invalid statement (at line 1": "α" * 100_000,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_has_status_2_and_names_the_file_and_the_cause(saved, capsys, tmp_path, cause):
    path = saved(REFUSED[cause])
    assert main(["prove", str(path), "-o", str(tmp_path / "out.zip")]) == 2
    out, err = capsys.readouterr()
    assert err.startswith(f"snakeproof: {path}: ")
    assert cause in err
    assert len(err) < 600 + len(str(path))
    assert (out, list(tmp_path.iterdir())) == ("", [path])


def test_a_refusal_in_json(saved, capsys):
    assert main(["prove", str(saved(changed('"v"', '"v/0"'))), "--json"]) == 2
    result = json.loads(capsys.readouterr().out)
    assert result["verdict"] == "not proved"
    assert "f1, column 2" in result["reason"]


def test_a_missing_file_and_a_folder(tmp_path, capsys):
    assert main(["fronts", str(tmp_path / "absent.toml")]) == main(["fronts", str(tmp_path)]) == 2
    missing, folder = capsys.readouterr().err.splitlines()
    assert "no such file" in missing
    assert "cannot be read" in folder


def test_a_formula_is_never_run(saved, tmp_path):
    witness = tmp_path / "witness"
    with pytest.raises(InputError, match="is unknown"):
        load(saved(changed('"v"', f"\"open('{witness.as_posix()}', 'w')\"")))
    assert not witness.exists()


LINES = (
    'variables = ["u", "v"]\nparameter = "α"\nequilibrium = [0, 0]\n'
    + CLEAN
    + "period = 6\n[proof]\ndegree = 8\nnu_orbit = 2\nmu = {alpha = 2}\n"
).split("\n")
VALUES = [
    *("1", "-1", "0", "1e400", "1e-299", "inf", "true", '""', '"u"', "2020-01-01", "12:00:00"),
    *("[]", "[1, 2]", "[[1], {}]", '["u", "v"]', "{}", "{u = 1}", "0x" + "f" * 5000),
]
OTHER_VALUE = st.sampled_from(VALUES).map(lambda value: ("value", value))
OTHER_LINE = st.sampled_from(LINES).map(lambda line: ("line", line))
STRAY_CHARACTER = st.tuples(
    st.just("character"),
    st.sampled_from("\"'[]{}=,.\\#\r\t\x7fα−"),
    st.integers(0, max(map(len, LINES))),
    st.integers(0, 1),
)


def edited(line, edit):
    match edit:
        case ("value", value):
            key = line.split("=")[0].strip("[]")
            return f"{key} = {value}"
        case ("character", character, column, overwritten):
            column %= len(line) + 1
            return line[:column] + character + line[column + overwritten :]
        case ("line", other):
            return other


def test_randomly_edited_files_are_read_or_refused(saved):
    refused = []

    @seeded(600)
    @given(st.integers(0, len(LINES) - 1), OTHER_VALUE | STRAY_CHARACTER | OTHER_LINE)
    def check(row, edit):
        lines = [*LINES[:row], edited(LINES[row], edit), *LINES[row + 1 :]]
        try:
            load(saved("\n".join(lines)))
        except InputError:
            refused.append((row, edit))

    check()
    assert 300 < len(refused) < 580


def test_the_reference_page_has_every_override_and_a_valid_example(saved):
    page = (Path(__file__).parents[3] / "docs" / "problem-file.md").read_text(encoding="utf-8")
    assert [field.name for field in fields(Settings) if f"`{field.name}`" not in page] == []
    *files, overrides = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    problems = [load(saved(file + overrides)) for file in files]
    assert [problem.model.names[2] for problem in problems] == ["r", "b", "rho", "β"]
    assert {problem.settings.digits for problem in problems} == {9}
