"""Models that try to mislead a reader, as tables for `Model.read`."""

from hypothesis import strategies as st

HONEST_NAMES = ["u", "v", "a", "r", "A", "alpha", "β", "b1", "D_u", "rain", "d", "ν"]
MISLEADING_NAMES = [
    *("u_t", "u_xx", "v_x", "a_x", "u_y", "_xx", "d_xx", "d_x", "d_t", "uv", "uxx"),
    *("pi", "π", "i", "e", "e5", "x", "t", "sin", "exp", "l", "O"),
    *("α", "b_1", "bl", "u1", "v1", "p1", "c1", "\u0430", "\u0391", "\u03bf", "\u05d0", "ü", "𝑤"),
]
NUMBERS = ["1", "2", "3", "007", "0.5", "2e-1", "1e1"]

_SUM = " + ".join(f"{k}*u^{k}" for k in range(1, 12))
TOO_WIDE = {
    name: {"f1": "v", "f2": f2}
    for name, f2 in {
        "spaces": "u" + " " * 500 + "- v",
        "number": "0." + "123456789" * 30 + "*u",
        "product": "*".join(["2"] * 150) + "*u",
        "quotient": f"({_SUM})/(2 + {_SUM})*v",
        "root": f"sqrt(1 + {_SUM})*conj({_SUM})",
        "exponent": f"2^({_SUM})",
        "brackets": "(" * 38 + "u + v" + ")" * 38,
        "calls": "sin(" * 20 + "u" + ")" * 20,
        "subscript": "u + u_" + "t" * 200 + " + (alpha)_" + "x" * 9 + " + d_" + "t" * 200 + "*u",
        "pages": " + ".join([_SUM] * 40),
    }.items()
}
TOO_WIDE["names"] = {"variables": ["雪" * 40, "v"], "parameter": "w" * 40, "f1": "v", "f2": "雪" * 40}


def _filled(form, *parts):
    return st.tuples(*parts).map(lambda texts: form.format(*texts))


def _positive(atoms):
    """Formulas that are positive wherever the atoms are. Each can stand as a factor or as a term."""
    numbers = st.sampled_from(NUMBERS)

    def larger(inner):
        return st.one_of(
            _filled("{}*{}", inner, inner),
            _filled("{}/{}*{}", inner, atoms, inner),
            _filled("{}/{}/{}", inner, atoms, atoms),
            _filled("({}  +{})", inner, inner),
            _filled("{}^{}", atoms, st.sampled_from(["2", "(2)", "3/2", "1e0", "(1/2)", "(-1)"])),
            _filled("{}^({})_{}", atoms, numbers, st.sampled_from(["xx", "t", "xxxxxxx"])),
            _filled("2^{}", atoms | _filled("cos({})", atoms)),
            _filled("(9 + (-{}^2/200))", atoms),
            _filled("|1 + |{}|^2|^2", atoms),
            _filled("{}({})", st.sampled_from(["sqrt", "tanh", "sech"]), inner),
        )

    return st.recursive(atoms, larger, max_leaves=3)


def _operator_term(numbers, variable):
    """A term of second order in the variable, with constants wherever the notation allows them."""
    operators = st.one_of(
        st.sampled_from(["d_xx", "d_x^2", "d_x*d_x", "(d_t + d_xx)"]),
        _filled("(d_xx*{})", numbers),
        _filled("d_x*{}*d_x", numbers),
        _filled("d_xx/{}", numbers),
        _filled("(d_xx*{} + {})*{}", numbers, numbers, numbers),
    )
    operands = st.sampled_from([variable, f"{variable}^2", f"sin({variable})", f"({variable} + 1)"])
    return st.one_of(
        _filled("{}*{}", operators, operands),
        _filled(variable + "*{}*{}/{}", operators, operands, numbers),
        st.sampled_from([f"sin({variable})_xx", f"{variable}_xx", f"{variable}_t", f"{variable}_x^2"]),
    )


@st.composite
def tables(draw):
    """Draw a table of any of the four forms. `Model.read` accepts most of them."""
    names = st.sampled_from(HONEST_NAMES) | st.sampled_from(MISLEADING_NAMES)
    first, second, parameter, constant = draw(st.lists(names, min_size=4, max_size=4, unique=True))
    form = draw(st.sampled_from(["two equations", "f1 and f2", "fourth order", "complex"]))
    variables = [first] if form in ("fourth order", "complex") else [first, second]
    numbers = st.sampled_from([*NUMBERS, parameter, constant, "pi"])
    real_variables = st.just(f"Re({first})") if form == "complex" else st.sampled_from(variables)
    formulas = _positive(real_variables | numbers)
    source = f"{draw(st.sampled_from(['', '-']))}{draw(formulas)} - {constant}*{draw(formulas)}"
    table = {"variables": variables, "parameter": parameter}
    table["constants"] = {constant: draw(_positive(st.sampled_from(NUMBERS)))}
    if form == "f1 and f2":
        return table | {"f1": draw(formulas), "f2": source}
    if form == "complex":
        return table | {
            "complex": True,
            "equations": [f"i*({first})_xx + |{first}|^2*conj({first}) = {source}"],
        }
    second_order = draw(_operator_term(numbers, variables[-1]))
    if form == "fourth order":
        return table | {"equations": [f"({first})_xxxx = {source} + {second_order}"]}
    return table | {"equations": [f"{source} + {second_order} - ({first})_xx", f"({second})_xx = {first}"]}
