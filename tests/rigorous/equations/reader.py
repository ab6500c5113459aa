"""A conventional reader of printed equations, on power series in x. It shares no code with the product.

It knows only what the print says. For it `u_t` is always a derivative, `pi`, `e` and `i` are always the
numbers, and an operator acts on the very next factor. It raises Unclear wherever readers could disagree.
"""

import operator
import re
from fractions import Fraction

from flint import acb, acb_series

TOKEN = re.compile(r"\d+(?:\.\d+)?(?:e-?\d+)?|\w+|\S")
SPELLINGS = {"α": "alpha", "β": "beta", "ν": "nu"}
LOOK_ALIKES = str.maketrans("\u0430\u0391\u03bfν𝑤lO", "aAovw10")


class Unclear(AssertionError):
    """Two readers could take the text in different ways."""


def require(condition, cause):
    if not condition:
        raise Unclear(cause)


def constant(value):
    return acb_series([value])


def conj(series):
    return acb_series([coefficient.conjugate() for coefficient in series.coeffs()], prec=series.prec)


def differentiated(series, letters):
    for letter in letters:
        series = series.derivative() if letter == "x" else constant(0)
    return series


FUNCTIONS = {
    **{name: operator.methodcaller(name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan")},
    "sinh": lambda z: (z.exp() - (-z).exp()) / 2,
    "cosh": lambda z: (z.exp() + (-z).exp()) / 2,
    "sech": lambda z: 2 / (z.exp() + (-z).exp()),
    "tanh": lambda z: 1 - 2 / ((2 * z).exp() + 1),
    "conj": conj,
    "Re": lambda z: (z + conj(z)) / 2,
    "Im": lambda z: (z - conj(z)) / acb(0, 2),
}


def is_operator(value):
    """An operator is a Python function of a series."""
    return not isinstance(value, acb_series)


def times(left, right):
    if is_operator(right):
        return lambda series: times(left, right(series))
    return left(right) if is_operator(left) else left * right


def plus(left, right):
    if is_operator(left) or is_operator(right):
        return lambda series: times(left, series) + times(right, series)
    return left + right


def power(base, exponent):
    whole = exponent[0].unique_fmpz() if len(exponent.coeffs()) <= 1 else None
    if whole is None:
        return (exponent * base.log()).exp()
    result = constant(1)
    for _ in range(abs(int(whole))):
        result = times(base, result) if not is_operator(base) else times(result, base)
    return 1 / result if whole < 0 else result


class Reader:
    """Reads one formula. `values` gives the series of each name that the print lists."""

    def __init__(self, text, values):
        self.tokens = [*TOKEN.findall(text), ""]
        self.position = 0
        self.values = values
        self.open_bars = 0

    def peek(self, offset=0):
        return self.tokens[self.position + offset]

    def take(self, *wanted):
        if wanted and self.peek() not in wanted:
            return None
        self.position += 1
        return self.peek(-1)

    def whole(self):
        value = self.sum()
        require(self.peek() == "", f"unexpected {self.peek()}")
        return value

    def sum(self):
        if self.peek() == "-":
            is_power = self.peek(2) == "^" and not re.fullmatch(r".+_[xt]+", self.peek(1))
            require(not is_power, "-u^2 could be (-u)^2")
            total = constant(0)
        else:
            total = self.product()
        while sign := self.take("+", "-"):
            total = plus(total, times(constant(1 if sign == "+" else -1), self.product()))
        return total

    def product(self):
        start = self.position
        value = self.power()
        while sign := self.take("*", "/"):
            factor_start = self.position
            factor = self.power()
            if sign == "/":
                require(not is_operator(value), "an operator could act on the divisor")
                is_coefficient = re.fullmatch(r"\d+/\d+", "".join(self.tokens[start : self.position]))
                is_whole_denominator = self.peek() != "/" and (self.peek() != "*" or is_coefficient)
                require(is_whole_denominator, "a/b*c could be a/(b*c)")
                require(self.tokens[factor_start - 3 : self.position] != ["^", "3", "/", "2"], "u^(3/2)?")
                factor = 1 / factor
            elif is_operator(value) and not is_operator(factor):
                require(self.tokens[factor_start + 1] != "^", "d_x*u^2 could be (d_x*u)^2")
            value = times(value, factor)
        return value

    def power(self):
        if self.take("|"):
            require(self.open_bars == 0, "bars within bars")
            self.open_bars += 1
            inside = self.sum()
            self.open_bars -= 1
            require(self.take("|") and self.take("^"), "a modulus needs a power")
            return power(inside * conj(inside), self.atom() / 2)
        is_scientific = re.fullmatch(r"\d.*e.*", self.peek())
        base = self.subscripted(self.atom())
        if not self.take("^"):
            return base
        require(not is_scientific, "2e3^2 could be 2e9")
        require(re.fullmatch(r"\(|[\d.]+|[^\W\d]\w*", self.peek()), "an exponent of several symbols")
        require(self.peek() == "(" or self.peek(1) != "(", "an exponent of several symbols")
        # The subscript of u^(2)_xx is taken to be that of the whole power.
        return self.subscripted(power(base, self.atom()))

    def subscripted(self, value):
        if re.fullmatch("_[xt]+", self.peek()):
            return differentiated(value, self.take()[1:])
        return value

    def bracket(self):
        outer_bars = self.open_bars
        self.open_bars = 0
        value = self.sum()
        self.open_bars = outer_bars
        require(self.take(")"), "an open bracket")
        return value

    def atom(self):
        token = self.take()
        if token == "(":
            return self.bracket()
        if token[0].isdigit():
            require(not re.match(r"0\d", token), "010 could be octal")
            number = Fraction(token)
            return constant(acb(number.numerator) / number.denominator)
        if token in FUNCTIONS:
            require(self.take("("), f"{token} of what?")
            value = FUNCTIONS[token](self.bracket())
            require(not self.peek().startswith("_"), "sin(u)_x could be sin(u_x)")
            return value
        return self.name(token)

    def name(self, token):
        numbers = {"pi": acb.pi(), "π": acb.pi(), "e": acb(1).exp(), "i": acb(0, 1)}
        if token in numbers:
            return constant(numbers[token])
        if derivative := re.fullmatch("(.+)_([xt]+)", token):
            stem, letters = derivative.groups()
            require(len(letters) <= 6, "too many letters to count")
            if stem == "d":
                require("d" not in self.values, "d_x could be a derivative of d")
                return lambda series: differentiated(series, letters)
            return differentiated(self.name(stem), letters)
        require(token in self.values, f"{token} is not listed")
        return self.values[token]


def require_distinct(names):
    """Require names that a reader can tell from each other, and from the usual symbols."""
    for name in names:
        require(re.fullmatch("[A-Za-zαβνΨ][A-Za-z0-9_]*", name), f"{name!a} is a strange name")
        require(not re.fullmatch(r"[xtlO]|e\d*|.*_[xyzt]+", name), f"{name} looks like something else")
        require(not any(name in (a + b, a + "xx") for a in names for b in names), f"{name} is a product")
    in_terminal = {name.translate(LOOK_ALIKES) for name in names}
    in_latex = {SPELLINGS.get(name, name).replace("_", "") for name in names}
    require(len(in_terminal) == len(in_latex) == len(names), f"two of {names} look alike")


def _residuals(equations, constants, values):
    """Return left minus right for each equation, once the constants are defined in any order that works."""
    waiting = dict(definition.split(" = ") for definition in constants)
    require_distinct([*values, *(definition.split(" = ")[0] for definition in constants)])
    while waiting:
        name = next(name for name in waiting if waiting.keys().isdisjoint(TOKEN.findall(waiting[name])))
        values[name] = Reader(waiting.pop(name), values).whole()
    residuals = []
    for equation in equations:
        left, right = re.sub(r"(\w+)''", r"(\1)_xx", equation).split("=")
        residuals.append(Reader(left, values).whole() - Reader(right, values).whole())
    return residuals


def _values(variables, parameter, is_complex, u, v, alpha):
    require_distinct([*variables, parameter])
    functions = [u + acb(0, 1) * v] if is_complex else [u, v]
    return dict(zip(variables, functions, strict=False)) | {parameter: constant(alpha)}


def residuals_in_terminal(text, u, v, alpha):
    """Return left minus right for each equation of `str(model)`, along the series u and v."""
    text = re.sub(r"\n {8}", " ", re.sub(r"\\\n {8}", "", text))
    lines = [line.strip() for line in text.split("\n")]
    listing = re.search(r"for the (real|complex) functions? (.+) of x, with the parameter (.+)", text)
    values = _values(listing[2].split(" and "), listing[3], listing[1] == "complex", u, v, alpha)
    constants = re.search("and the constants? (.+)", text)
    equations = lines[: lines.index(listing[0])]
    has_time = re.search(r"_x*t", " ".join(equations) + (constants[1] if constants else ""))
    require(bool(has_time) == ("each time derivative is 0" in text), "is the state steady?")
    return _residuals(equations, constants[1].split(", ") if constants else [], values)


_LAYOUT = r"\\displaybreak\[0\]|\\backslash |\\left|\\right|\\big[lr]|\\quad|\{\}|&|\\itshape "
_GROUP = r"\{([^{}]*)\}"
_GROUPS = [
    (rf"\\frac{_GROUP}{_GROUP}", r"((\1)/(\2))"),
    (rf"\\sqrt{_GROUP}", r"(sqrt(\1))"),
    (rf"\\overline{_GROUP}", r"(conj(\1))"),
    (rf"\\(?:operatorname|mbox){_GROUP}", r"\1"),
    (rf"\^{_GROUP}", r"^(\1)"),
    (rf"_{_GROUP}", r"_\1"),
    (rf"{_GROUP}''", r"\1''"),
]


def _operator(found):
    letter, order = found.groups()
    return f"(d_{letter}^{order or 1})"


def linear(latex):
    """Return LaTeX as one line, with brackets for what its layout shows."""
    text = re.sub(_LAYOUT, "", latex)
    text = re.sub(r"\\partial_(.)(?:\^\{(\d+)\})?", _operator, text)
    while "{" in text:
        before = text
        for pattern, replacement in _GROUPS:
            text = re.sub(pattern, replacement, text)
        require(text != before, f"cannot read {text}")
    text = re.sub(r"\\,|\\cdot", "*", text)
    text = re.sub(r"\\[lr]vert", "|", text)
    # A raised exponent leaves no doubt about a minus before its base.
    return re.sub(r"(^|[(=|])\s*-", r"\g<1>0 - ", text.replace("\\", ""))


def residuals_in_latex(display, remarks, parameter, u, v, alpha):
    """The same for the display, whose unknowns the remarks list. `parameter` is the parameter's LaTeX."""
    body = display.removeprefix("\\begin{align*}\n").removesuffix("\n\\end{align*}")
    body = body.replace("\\\\\n&\\quad {} ", "")
    body, _, constants = body.partition(", \\\\\n&\\text{with } ")
    variables = [linear(name) for name in re.findall(r"\$(.*?)\$", remarks.partition("$x$")[0])]
    values = _values(variables, linear(parameter), "is complex" in remarks, u, v, alpha)
    definitions = [linear(definition).strip() for definition in constants.split(",\\quad") if definition]
    return _residuals([linear(row) for row in body.split(", \\\\\n")], definitions, values)
