"""Random formulas, each both as an expression and as a function that computes it as it was drawn."""

import operator
from fractions import Fraction
from math import prod

from flint import arb
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from snakeproof.rigorous.equations.expression import PI, Call, Expression

POINT = {"u": Fraction(-2, 3), "v": Fraction(5, 7), "alpha": Fraction(-11, 10)}
U, V = Expression.term(1, "u"), Expression.term(1, "v")


def in_arb(function, x):
    """For a ball or a power series."""
    if function == "pi":
        return arb.pi()
    if function == "tanh":
        return 1 - 2 / ((2 * x).exp() + 1)
    return 1 / x if function == "reciprocal" else getattr(x, function)()


def direct(expression, point):
    """The value in Arb, term by term."""

    def factor(name):
        return in_arb(name.function, direct(name.argument, point)) if isinstance(name, Call) else point[name]

    terms = (
        prod(map(factor, names), start=arb(c.numerator) / c.denominator) for names, c in expression.terms
    )
    return sum(terms, arb(0))


def seeded(examples):
    """Settings under which Hypothesis tries the same examples in every run, and stores nothing."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        phases=[Phase.explicit, Phase.generate, Phase.shrink],
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def formulas(draw, depth=3):
    """Draw an expression that is defined at every real point, and a function that computes it in Arb."""
    if depth == 0:
        name = draw(st.sampled_from([*POINT, "pi"]))
        numerator = draw(st.sampled_from([-2, -1, 1, 2]))
        factor = PI if name == "pi" else Expression.term(1, name)
        return Expression.term(
            Fraction(numerator, 3)
        ) * factor, lambda at: at.get(name, arb.pi()) * numerator / 3
    f, f_in_arb = draw(formulas(depth - 1))
    g, g_in_arb = draw(formulas(depth - 1))
    combine = draw(st.sampled_from([operator.add, operator.sub, operator.mul]))
    function = draw(st.sampled_from(["reciprocal", "log", "exp", "sin", "cos", "tanh"]))
    must_be_positive = function in ("reciprocal", "log")

    def combined_in_arb(at):
        argument = 2 + g_in_arb(at) ** 2 if must_be_positive else g_in_arb(at)
        return combine(f_in_arb(at), in_arb(function, argument))

    argument = Expression.term(2) + g * g if must_be_positive else g
    return combine(f, argument.apply(function)), combined_in_arb
