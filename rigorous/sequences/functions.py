"""Quotients and elementary functions of enclosures (Lemma 24).

A function of a series is taken point by point on the weighted torus, and a logarithm is the continuous
branch there that is real at the real points. docs/mathematics/functions.md has that definition. Each method
either shows that its function is defined for every member of the argument and encloses it, or raises.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import factorial

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary, rational
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.approx_functions import PointwiseFunction, approx_function
from snakeproof.rigorous.sequences.enclosure import NO_REMAINDER, Enclosure, Enclosures
from snakeproof.rigorous.sequences.weights import Weights

_HALVINGS_TRIED = 12
"""An argument is divided by 2⁰, …, 2¹¹ to bring its norm down to 1. One that is larger still is refused."""

_HYPERBOLIC = 1
_CIRCULAR = -1
"""The sign of y² in the Taylor series of cosh y and sinh y, and in those of cos y and sin y."""


class Singular(ArithmeticError):
    """The function `call` could not be enclosed. Its argument may reach a singularity, or be too large."""

    def __init__(self, call: Call) -> None:
        self.call = call


class _Unbounded(ArithmeticError):
    """A step of Lemma 24 failed. The code that knows which call was being enclosed raises `Singular`."""


def _geometric_sum(size: Bound) -> Bound:
    """Return a bound of size + size² + … = size/(1 − size). Raise _Unbounded unless size < 1."""
    if not size.value < 1:
        raise _Unbounded
    gap = Ball.exact(1) - Ball.exact(size.value)
    return size * gap.reciprocal_size()


def _taylor_tail(size: Fraction, order: int) -> Fraction:
    """Return 2·size^order/order!, which bounds Σ size^j/j! over j ≥ order, if size ≤ 1 and order ≥ 1."""
    return 2 * size**order / factorial(order)


class Functions(Enclosures):
    """The algebra in which an expression is enclosed: sums and products, and also quotients and functions.

    >>> algebra = Functions(count=1, weights=Weights(1.0), tolerance=2.0**-50)
    >>> log_two = algebra.log(algebra.number(Fraction(2)))
    >>> round(algebra.norm(log_two).value.item(), 10)
    0.6931471806
    """

    def __init__(self, count: int, weights: Weights, tolerance: float, sharp: bool = False) -> None:
        super().__init__(count, weights, tolerance, sharp)
        self._near_reciprocals: dict[Enclosure, tuple[Enclosure, Bound]] = {}

    def call(self, call: Call, argument: Enclosure) -> Enclosure:
        """Enclose the function that `call` names, at `argument`. Raise Singular if that fails."""
        if call.function == "pi":
            return Enclosure.scalar(elementary("pi", Ball.exact(0)))
        method = getattr(self, call.function)
        try:
            result: Enclosure = method(argument)
        except _Unbounded:
            raise Singular(call) from None
        return result

    def _scaled(self, factor: Fraction | int, x: Enclosure) -> Enclosure:
        """Enclose factor·x."""
        return self.product(self.number(Fraction(factor)), x)

    def _affine(self, constant: Fraction | int, slope: Fraction | int, x: Enclosure) -> Enclosure:
        """Enclose constant + slope·x."""
        return self.sum([self.number(Fraction(constant)), self._scaled(slope, x)])

    def _guess(self, function: PointwiseFunction, *arguments: Enclosure) -> Enclosure:
        """Enclose one exact polynomial that is near function(*arguments), to serve as w or y in Lemma 24.

        How near it is does not matter to soundness. But the lemma needs it to lie in the same algebra of
        series as the arguments, and that is checked here, since the code that guesses is not trusted.
        """
        guess = approx_function(function, arguments, self)
        if guess is None:
            raise _Unbounded

        # A series is real at real points if its modes with n = 0 are real, since the modes n < 0 are the
        # conjugates of the stored ones. A guess of log x that is not real could pick another branch, or
        # pass a negative x.
        imaginary_parts = guess.coefficients[:, 1, :, 0]
        require((imaginary_parts == 0).all(), "functions", "the guess of a function of a series is not real")
        # A guess with negative orders says nothing about |σ| < ν_T. It would pass 1/σ as a Taylor series.
        arguments_have_negative_orders = any(x.low < 0 for x in arguments)
        require(
            guess.low >= 0 or arguments_have_negative_orders,
            "functions",
            "the guess of a function of a Taylor series has negative orders",
        )
        return self.polynomial(guess.coefficients, guess.low)

    def _near_reciprocal(self, x: Enclosure) -> tuple[Enclosure, Bound]:
        """Show that x is invertible. Return a guess w of 1/x, and a bound of ‖1/x − w‖.

        If the residual r = 1 − x·w has ‖r‖ < 1, then 1/x = w + w·r/(1 − r).
        """
        if x not in self._near_reciprocals:
            guess = self._guess(np.reciprocal, x)
            residual = self._affine(1, -1, self.product(x, guess))
            error = self.norm(guess) * _geometric_sum(self.norm(residual))
            self._near_reciprocals[x] = (guess, error)
        return self._near_reciprocals[x]

    def quotient(self, a: Enclosure, x: Enclosure) -> Enclosure:
        """Enclose a/x, from a guess y of the quotient and a guess w of 1/x.

        With the residual d = a − x·y, the quotient is y + w·d + (1/x − w)·d. In this form an error in x is
        multiplied by ‖a/x‖, and not by ‖a‖‖1/x‖, which can be far larger.
        """
        near_reciprocal, reciprocal_error = self._near_reciprocal(x)
        guess = self._guess(np.divide, a, x)
        residual = self.sum([a, self._scaled(-1, self.product(x, guess))])
        residual = self.trimmed(residual, self.norm(a).value.item())
        corrected = self.sum([guess, self.product(near_reciprocal, residual)])
        return self.trimmed(corrected).widened(reciprocal_error * self.norm(residual))

    def reciprocal(self, x: Enclosure) -> Enclosure:
        """Enclose 1/x."""
        return self.quotient(self.number(Fraction(1)), x)

    def log(self, x: Enclosure) -> Enclosure:
        """Enclose the continuous branch of log x that is real at real points, from a guess w of it.

        If the residual r = x·exp(−w) − 1 has ‖r‖ < 1, then log x = w + log(1 + r). `_guess` has checked that
        w is real at real points, so this also shows that x > 0 there.
        """
        guess = self._guess(np.log, x)
        ratio = self.product(x, self.exp(self._affine(0, -1, guess)))
        residual = self.trimmed(self._affine(-1, 1, ratio), 1.0)
        # log(1 + r) differs from r by at most ‖r‖² + ‖r‖³ + … in norm.
        size = self.norm(residual)
        higher_terms = size * _geometric_sum(size)
        return self.sum([guess, residual]).widened(higher_terms)

    def _halved(self, x: Enclosure) -> tuple[Enclosure, int]:
        """Return y = x/2^k and k, for the least k that gives ‖y‖ ≤ 1."""
        for halvings in range(_HALVINGS_TRIED):
            y = self._scaled(Fraction(1, 2**halvings), x)
            if self.norm(y).value <= 1:
                return y, halvings
        raise _Unbounded

    def _centred_and_halved(self, x: Enclosure) -> tuple[Ball, Enclosure, int]:
        """Return a double c, a series y with ‖y‖ ≤ 1, and a whole number k, such that x = c + 2^k·y.

        Any c will do. It is the mean of the constant mode over the nodes, so that a large constant costs no
        halvings.
        """
        constant_mode = x.within((1, 1), 0).mid[:, 0]
        centre = Ball.exact(constant_mode.mean())
        y, halvings = self._halved(self.sum([x, Enclosure.scalar(-centre)]))
        return centre, y, halvings

    def _taylor_sum(self, even_powers: Sequence[Enclosure], sign: int, shift: int) -> Enclosure:
        """Enclose Σ sign^k y^(2k)/(2k + shift)!, where even_powers[k] encloses y^(2k)."""
        terms = []
        for k, power in enumerate(even_powers):
            coefficient = Fraction(sign**k, factorial(2 * k + shift))
            terms.append(self._scaled(coefficient, power))
        return self.sum(terms)

    def _even_and_odd(self, y: Enclosure, sign: int) -> tuple[Enclosure, Enclosure]:
        """Enclose cosh y and sinh y if the sign is _HYPERBOLIC, or cos y and sin y if it is _CIRCULAR.

        This needs ‖y‖ ≤ 1. The Taylor series are summed until the terms left out are below the tolerance.
        """
        size = Fraction(self.norm(y).value.item())
        square = self.product(y, y)
        even_powers = [self.number(Fraction(1)), square]
        next_order = 4
        while _taylor_tail(size, next_order) > self.tolerance:
            power = self.product(even_powers[-1], square)
            # The power will be divided by this factorial, so it can be trimmed that much more coarsely.
            even_powers.append(self.trimmed(power, factorial(next_order)))
            next_order += 2

        even = self._taylor_sum(even_powers, sign, shift=0)
        odd = self.product(y, self._taylor_sum(even_powers, sign, shift=1))
        # This pays for the terms from `next_order` on, which both sums leave out.
        left_out = rational(_taylor_tail(size, next_order)).size()
        return even.widened(left_out), odd.widened(left_out)

    def exp(self, x: Enclosure) -> Enclosure:
        """Enclose exp x. With x = c + 2^k·y, that is e^c times cosh y + sinh y, squared k times."""
        centre, y, halvings = self._centred_and_halved(x)
        cosh, sinh = self._even_and_odd(y, _HYPERBOLIC)
        result = self.sum([cosh, sinh])
        for _ in range(halvings):
            result = self.product(result, result)
        return self.product(Enclosure.scalar(elementary("exp", centre)), result)

    def _cos_and_sin_about_centre(self, x: Enclosure) -> tuple[Ball, Enclosure, Enclosure]:
        """Return a double c, and enclosures of cos(x − c) and sin(x − c), by the double-angle formulas."""
        centre, y, halvings = self._centred_and_halved(x)
        cos, sin = self._even_and_odd(y, _CIRCULAR)
        for _ in range(halvings):
            sin_squared = self.product(sin, sin)
            sin_times_cos = self.product(sin, cos)
            cos = self._affine(1, -2, sin_squared)
            sin = self._affine(0, 2, sin_times_cos)
        return centre, cos, sin

    def _combination(self, a: Ball, x: Enclosure, b: Ball, y: Enclosure) -> Enclosure:
        """Enclose a·x + b·y, for real numbers a and b."""
        return self.sum([self.product(Enclosure.scalar(a), x), self.product(Enclosure.scalar(b), y)])

    def sin(self, x: Enclosure) -> Enclosure:
        """Enclose sin x, as sin c · cos(x − c) + cos c · sin(x − c) for a double c."""
        centre, cos, sin = self._cos_and_sin_about_centre(x)
        return self._combination(elementary("sin", centre), cos, elementary("cos", centre), sin)

    def cos(self, x: Enclosure) -> Enclosure:
        """Enclose cos x, as cos c · cos(x − c) − sin c · sin(x − c) for a double c."""
        centre, cos, sin = self._cos_and_sin_about_centre(x)
        return self._combination(elementary("cos", centre), cos, -elementary("sin", centre), sin)

    def tanh(self, x: Enclosure) -> Enclosure:
        """Enclose tanh x, and show that x reaches no pole.

        The doublings would magnify the remainder r of x, so it is left out of them and added last. With
        t = tanh(x − r) and τ = tanh r, the addition theorem gives tanh x = t + (1 − t²)·τ/(1 + t·τ).
        """
        t = self._tanh_by_doubling(replace(x, far=NO_REMAINDER))
        # The Taylor coefficients of tanh lie in [−1, 1], so this bounds ‖τ‖.
        tau_size = _geometric_sum(x.far)
        slope = self.norm(self._affine(1, -1, self.product(t, t)))
        over_denominator = Bound.of(1) + _geometric_sum(self.norm(t) * tau_size)
        return t.widened(slope * tau_size * over_denominator)

    def _tanh_by_doubling(self, x: Enclosure) -> Enclosure:
        """Enclose tanh x from tanh y = sinh y/cosh y for y = x/2^k, and tanh 2y = 2 tanh y/(1 + tanh² y).

        Each quotient shows that its denominator is invertible, and that excludes the poles.
        """
        y, halvings = self._halved(x)
        cosh, sinh = self._even_and_odd(y, _HYPERBOLIC)
        result = self.quotient(sinh, cosh)
        half = Fraction(1, 2)
        for _ in range(halvings):
            half_denominator = self._affine(half, half, self.product(result, result))
            result = self.quotient(result, half_denominator)
        return result


class SeriesEvaluation(Evaluation[Enclosure]):
    """Encloses expressions at the given `values`, of which those named in `series` are series.

    It differs from `Evaluation` in one respect. If a denominator x holds a series, an expression A + B/x is
    enclosed with B summed first and divided once. Term by term, 1/x would magnify what cancels in B.
    """

    def __init__(self, algebra: Functions, values: Mapping[str, Enclosure], series: Sequence[str]) -> None:
        super().__init__(algebra, values, series)
        self._functions = algebra
        self._series_names = frozenset(series)
        self._enclosed: dict[Expression, Enclosure] = {}

    def __call__(self, expression: Expression) -> Enclosure:
        """Enclose the expression, or return the cached enclosure. Raise Singular if a call in it fails."""
        if expression not in self._enclosed:
            reciprocal = self._first_reciprocal_of_series(expression)
            if reciprocal is None:
                self._enclosed[expression] = super().__call__(expression)
            else:
                self._enclosed[expression] = self._with_one_division(expression, reciprocal)
        return self._enclosed[expression]

    def _first_reciprocal_of_series(self, expression: Expression) -> Call | None:
        """Return the first factor 1/x of any term whose x holds a series, or None if there is none."""
        for monomial, _ in expression.terms:
            for factor in monomial:
                if not isinstance(factor, Call) or factor.function != "reciprocal":
                    continue
                if not self._series_names.isdisjoint(factor.argument.variables):
                    return factor
        return None

    def _with_one_division(self, expression: Expression, reciprocal: Call) -> Enclosure:
        """Enclose the expression as A + B/x, where `reciprocal` is 1/x and A has the terms without it.

        A term with a power of 1/x gives up one such factor, so B may hold further divisions by x.
        """
        undivided_terms = []
        numerator_terms = []
        for monomial, coefficient in expression.terms:
            if reciprocal in monomial:
                other_factors = list(monomial)
                other_factors.remove(reciprocal)
                numerator_terms.append((other_factors, coefficient))
            else:
                undivided_terms.append((monomial, coefficient))

        numerator = self(Expression.collect(numerator_terms))
        denominator = self(reciprocal.argument)
        try:
            quotient = self._functions.quotient(numerator, denominator)
        except _Unbounded:
            raise Singular(reciprocal) from None
        undivided = self(Expression(tuple(undivided_terms)))
        return self._functions.sum([undivided, quotient])
