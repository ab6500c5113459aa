"""The user's own profile, however it was saved, and the bounds on the parameter."""

import numpy as np
import pytest

from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load

X = [-2.0, -1.5, -0.25, 0.0, 0.5, 1.0, 2.5, 4.0, 1200.5]
FIRST = [0.001, -0.125, 1.5, 2.0, 1.25, 0.5, -0.25, 0.0625, 0.0]
SECOND = [1.0, 1.5, 0.5, 0.25, 0.75, 1.125, 1.25, 1.0, 1.0]
ROWS = list(zip(X, FIRST, SECOND, strict=True))
PAIR = {"variables": ["n", "ρ"], "equations": ["n_xx = ρ - alpha*n", "ρ_xx = n^2 - ρ"]}
SINGLE = {"variables": ["w"], "equations": ["w_xxxx + alpha*w_xx + w = w^2"]}
COMPLEX = {"variables": ["A"], "complex": True, "equations": ["A_xx = (alpha + i) A - |A|^2 A"]}


def table(header, template, rows=ROWS):
    return header + "".join(template.format(*row) for row in rows)


def profile_of(value, model=PAIR):
    return load(model | {"start": {"alpha": 1, "profile": value}}).profile


@pytest.fixture
def read(tmp_path):
    def read(text, model=PAIR, encoding="utf-8"):
        (tmp_path / "p.csv").write_bytes(text.encode(encoding))
        return profile_of(tmp_path / "p.csv", model)

    return read


CLEAN = table("x,n,ρ\n", "{},{},{}\n")
SAVED = {
    "clean": CLEAN,
    "no header": table("", "{},{},{}\n"),
    "spaces": table("  x   n   rho\n", "{:12.5f} {:12.5f}\t{:12.5f}  \n"),
    "savetxt": table("# made at alpha = 1\n# x n rho\n", "{:.18e} {:.18e} {:.18e}\n"),
    "Fortran": table("", " {:.6E}  {:.6E}  {:.6E}\n").replace("E", "D"),
    "decimal commas": table("x;n;ρ\r\n", "{};{};{}\r\n").replace(".", ","),
    "decimal commas and spaces": table("", "{} {} {}\n").replace(".", ","),
    "quoted decimal commas": table('"x","n","ρ"\n', '"{}","{}","{}"\n').replace(".", ","),
    "spreadsheet": table("\ufeffProfile of n,,,\n,,,\nX (cm),N [mM],ρ(x),\ncm,mM,mM,\n", "{},{},{},\n,,,\n"),
    "index and other order": table(",ρ,note,x,n\n", "7,{2},ok,{0},{1}\n"),
    "another name for x": table("z\tn\tρ\n", "{}\t{}\t{}\n"),
    "falling, with a joint": table("x,n,ρ\n", "{},{},{}\n", [*ROWS[::-1], ROWS[3]]),
    "Unicode minus": CLEAN.replace("-", "−"),
    "one line each": "\n".join(" ".join(map(str, column)) for column in (X, FIRST, SECOND)),
    "written by states": table("x,u,du,v,dv\n", "{0},{1},9,{2},9\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_it_is_saved_reads_like_a_clean_one(read, form):
    profile = read(SAVED[form])
    assert (list(profile.x), list(profile.u), list(profile.v)) == (X, FIRST, SECOND)


def test_unicode_text_from_a_spreadsheet(read):
    assert read(CLEAN.replace(",", "\t"), encoding="utf-16") == read(CLEAN)


@pytest.mark.parametrize("header", ["", "x,n\n", "position,height\n"])
def test_the_first_variable_is_enough(read, header):
    profile = read(table(header, "{},{}\n"))
    assert (list(profile.x), list(profile.u), profile.v) == (X, FIRST, None)


def test_the_users_names_win_over_u_and_v(read):
    model = {"variables": ["v", "u"], "equations": ["v_xx = u - alpha*v", "u_xx = v^2 - u"]}
    assert list(read(table("x,u,v\n", "{0},{2},{1}\n"), model).u) == FIRST
    with pytest.raises(InputError, match="may hold your u, or else your first variable v"):
        read(SAVED["written by states"], model)


def test_names_that_differ_in_case_alone_are_kept_apart(read):
    model = {"variables": ["a", "A"], "equations": ["a_xx = A - alpha*a", "A_xx = a^2 - A"]}
    assert list(read(table("x,A,a\n", "{0},{2},{1}\n"), model).u) == FIRST
    assert read(table("x,a\n", "{},{}\n"), model).v is None
    with pytest.raises(InputError, match="no column a"):
        read(table("x,A\n", "{},{}\n"), model)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no line of two or more numbers"),
        (CLEAN.replace("1.5,0.5", ",0.5"), "line 4 has nothing in column 2"),
        (CLEAN.replace("0.0625", "NaN"), "line 9 has 'NaN' in column 2"),
        (CLEAN.replace("0.0625", "1e999"), "infinite"),
        (CLEAN + "mean,0.5,1\n", "line 11 has 'mean' in column 1"),
        (CLEAN.replace(",", ";").replace("1200.5", "1,200"), "line 10, the comma of 1,200 may mark decimals"),
        (CLEAN.replace("2.5,", "#DIV/0!,"), "line 8 has '#DIV/0!' in column 1"),
        (table("x,ρ,n\n", "{},{},\n"), "line 2 has nothing in column 3"),
        (table("x,ρ\n", "{},{}\n"), "no column n"),
        (table("x,n,n\n", "{},{},{}\n"), "two columns are called n"),
        (table("t,z,n\n", "{},{},{}\n"), "call the column of the positions x"),
        (table("x,a,b\n", "{},{},{}\n"), "unclear what its 3 columns hold: name x, n, ρ"),
        (table('"x" "n"\n', '"1" {} {}\n'), "unclear what its 3 columns hold"),
        (table("", "{},{},{},0\n"), "unclear what its 4 columns hold"),
        (table("", "{0},{1}\n{0},{2}\n"), "two different values at x = -2"),
        (table("", "{},{}\n", ROWS[:5]), "5 points"),
        (table("", "{},1\n"), "constant"),
    ],
)
def test_a_file_that_is_damaged_or_has_two_meanings_is_refused(read, text, cause):
    with pytest.raises(InputError, match=rf"the profile .*: .*{cause}"):
        read(text)


def test_a_third_column_of_a_single_equation_needs_a_name(read):
    assert list(read(table("x,w,w_xx\n", "{},{},{}\n"), SINGLE).v) == SECOND
    assert read(table("x,w,w_x\n", "{},{},{}\n"), SINGLE).v is None
    with pytest.raises(InputError, match="name x, w in a line above"):
        read(SAVED["no header"], SINGLE)


def test_a_path_starts_from_the_problem_file(tmp_path):
    problem = tmp_path / "p.toml"
    problem.write_text('f1 = "v"\nf2 = "alpha*u"\n[start]\nalpha = 1\nprofile = "state.txt"')
    with pytest.raises(InputError, match=r"the profile state\.txt: it cannot be read"):
        load(problem)
    (tmp_path / "state.txt").write_text(SAVED["no header"])
    assert load(problem).guess.v.tolist() == SECOND


def test_arrays(read):
    assert profile_of({"n": FIRST, "rho": np.array([SECOND]), "x": np.array(X)}) == read(CLEAN)
    whole = np.array(FIRST) + 1j * np.array(SECOND)
    assert profile_of({"x": X, "A": whole}, COMPLEX) == read(table("x,Re_A,Im(A)\n", "{},{},{}\n"), COMPLEX)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (3, "the name of a file, or a mapping"),
        ({"x": X, "m": FIRST}, "needs the keys x and n"),
        ({"x": X, "n": FIRST[1:]}, "different lengths"),
        ({"x": X, "n": [FIRST, FIRST]}, "n must be a list"),
        ({"x": X, "n": ["a"] * 9}, "n must be a list"),
        ({"x": X, "n": 1j * np.array(FIRST)}, "complex numbers"),
    ],
)
def test_arrays_that_are_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        profile_of(value)


def test_saved_work_tells_long_profiles_apart():
    x = np.arange(5000.0)
    assert repr(profile_of({"x": x, "n": x == 2000})) != repr(profile_of({"x": x, "n": x == 2001}))


def test_bounds():
    assert load(PAIR | {"start": {"bounds": [-np.inf, "1/2"]}}).bounds == (-np.inf, 0.5)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ({"profile": {"x": X, "n": FIRST}}, "needs the value of alpha"),
        ({"bounds": 1}, r"must be \[low, high\]"),
        ({"bounds": [2, 1]}, "in that order"),
        ({"bounds": [0, np.nan]}, "finite"),
        ({"bounds": [0, 1], "alpha": [0.5, 2]}, "must lie within its bounds"),
    ],
)
def test_a_start_that_is_refused(start, cause):
    with pytest.raises(InputError, match=cause):
        load(PAIR | {"start": start})
