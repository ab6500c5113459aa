"""Quotients and elementary functions of enclosures (Lemma 24)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import factorial
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import interpolation
from snakeproof.rigorous.arithmetic.constants import elementary, rational
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.sequences.enclosure import NOTHING, Enclosure, Enclosures
from snakeproof.rigorous.sequences.space import grid, hull
from snakeproof.rigorous.sequences.weights import Weights

_MOST_HALVINGS = 12
_LARGEST_GRID = 2**17


class Singular(ArithmeticError):
    """A call could not be enclosed. Its argument may reach a singularity, or be too large."""

    def __init__(self, call: Call) -> None:
        self.call = call


class _Unbounded(ArithmeticError):
    pass


def _geometric(size: Bound) -> Bound:
    """size/(1 − size), which needs size < 1."""
    if not size.value < 1:
        raise _Unbounded
    return size * (Ball.exact(1) - Ball.exact(size.value)).reciprocal_size()


class Functions(Enclosures):
    """The algebra in which an expression graph is enclosed."""

    def __init__(self, count: int, weights: Weights, tolerance: float, sharp: bool = False) -> None:
        super().__init__(count, weights, tolerance, sharp)
        self._reciprocals: dict[Enclosure, tuple[Enclosure, Bound]] = {}

    def call(self, call: Call, argument: Enclosure) -> Enclosure:
        if call.function == "pi":
            return Enclosure.scalar(elementary("pi", Ball.exact(0)))
        try:
            result: Enclosure = getattr(self, call.function)(argument)
        except _Unbounded:
            raise Singular(call) from None
        return result

    def _line(self, constant: Fraction | int, slope: Fraction | int, x: Enclosure) -> Enclosure:
        return self.sum([self.number(Fraction(constant)), self.product(self.number(Fraction(slope)), x)])

    def _guess(self, function: Callable[..., Any], *arguments: Enclosure) -> Enclosure:
        """A polynomial near function(arguments), from a grid on the weighted torus. Any will do."""
        accuracy, fourier, taylor = self.tolerance**0.5 / 300, self.weights.fourier, self.weights.taylor
        orders, width = (2 ** (size - 1).bit_length() for size in hull(*(x.box for x in arguments)))

        def sampled(x: Enclosure) -> Any:
            (n, m), torus = grid(x.box, x.low), np.zeros((len(x.mid), orders, 2 * width), dtype=complex)
            modes = (x.mid[:, 0] + 1j * x.mid[:, 1]) * taylor**m
            m %= orders
            torus[:, m, -n], torus[:, m, n] = modes.conj() * fourier**-n, modes * fourier**n
            return np.fft.ifft2(torus, norm="forward")

        while True:
            low = -(orders // 3) if any(x.low < 0 for x in arguments) else 0
            result = np.fft.fft2(function(*map(sampled, arguments)), norm="forward")
            result = np.roll(result[..., :width], -low, axis=1)
            sizes = np.abs(result).max(axis=0)
            if not np.isfinite(sizes).all():
                raise _Unbounded
            kept = sizes > accuracy * max(sizes.max(), function is np.log)
            tall, wide = orders > 1 and kept[-2:].any(), width > 1 and kept[:, -2:].any()
            if not (tall or wide):
                break
            if orders * width > _LARGEST_GRID // 4:
                raise _Unbounded  # The modes do not decay, and products of so many would take hours.
            orders, width = orders * (1 + int(tall)), width * (1 + int(wide))
        kept[-low, 0] = True
        used, width = np.flatnonzero(kept.any(axis=1)), np.flatnonzero(kept.any(axis=0))[-1] + 1
        result, low = (result * kept)[:, used[0] : used[-1] + 1, :width], low + int(used[0])
        result = np.tensordot(interpolation(len(result))[0], result, 1)
        degree = np.flatnonzero(np.abs(result).max(axis=(1, 2)) > accuracy * sizes.max()).max(initial=0)
        n, m = grid(result.shape[1:], low)
        result = result[: min(degree, (self.count - 1) // 2) + 1] / (fourier**n * taylor**m)
        return self.polynomial(np.stack([result.real, result.imag * (n > 0)], axis=1), low)

    def _near_reciprocal(self, x: Enclosure) -> tuple[Enclosure, Bound]:
        """w, and a bound of ‖1/x − w‖: with r = 1 − x w, 1/x = w + w r/(1 − r)."""
        if x not in self._reciprocals:
            w = self._guess(np.reciprocal, x)
            r = self._line(1, -1, self.product(x, w))
            self._reciprocals[x] = w, self.norm(w) * _geometric(self.norm(r))
        return self._reciprocals[x]

    def quotient(self, a: Enclosure, x: Enclosure) -> Enclosure:
        """With r = a − x y: a/x = y + w r + (1/x − w) r. An error in x meets ‖a/x‖, and not ‖a‖ ‖1/x‖."""
        (w, error), y = self._near_reciprocal(x), self._guess(np.divide, a, x)
        r = self.sum([a, self.product(self.number(Fraction(-1)), self.product(x, y))])
        r = self.trimmed(r, self.norm(a).value.item())
        return self.trimmed(self.sum([y, self.product(w, r)])).widened(error * self.norm(r))

    def reciprocal(self, x: Enclosure) -> Enclosure:
        return self.quotient(self.number(Fraction(1)), x)

    def log(self, x: Enclosure) -> Enclosure:
        """With r = x exp(−w) − 1: log x = w + log(1 + r). As w is real at real points, x > 0 there."""
        w = self._guess(np.log, x)
        r = self.trimmed(self._line(-1, 1, self.product(x, self.exp(self._line(0, -1, w)))), 1.0)
        return self.sum([w, r]).widened(self.norm(r) * _geometric(self.norm(r)))

    def _halved(self, x: Enclosure) -> tuple[Enclosure, int]:
        """x/2^k with a norm of at most 1, and k."""
        for halvings in range(_MOST_HALVINGS):
            y = self.product(self.number(Fraction(1, 2**halvings)), x)
            if self.norm(y).value <= 1:
                return y, halvings
        raise _Unbounded

    def _even_and_odd(self, y: Enclosure, sign: int) -> tuple[Enclosure, Enclosure]:
        """cosh y and sinh y if the sign is 1, or cos y and sin y if it is −1, for ‖y‖ ≤ 1."""
        size, square = Fraction(self.norm(y).value.item()), self.product(y, y)
        powers = [self.number(Fraction(1)), square]
        # The terms from the order j on add up to at most 2 size^j / j!.
        while (beyond := 2 * size ** (2 * len(powers)) / factorial(2 * len(powers))) > self.tolerance:
            powers.append(self.trimmed(self.product(powers[-1], square), factorial(2 * len(powers))))
        even, odd = (
            self.sum(
                [
                    self.product(self.number(Fraction(sign**k, factorial(2 * k + j))), p)
                    for k, p in enumerate(powers)
                ]
            )
            for j in (0, 1)
        )
        return even.widened(rational(beyond).size()), self.product(y, odd).widened(rational(beyond).size())

    def _centred(self, x: Enclosure) -> tuple[Ball, Enclosure, int]:
        """c, y and k, with x = c + 2^k y and ‖y‖ ≤ 1."""
        centre = Ball.exact(x.within((1, 1), 0).mid[:, 0].mean())
        return centre, *self._halved(self.sum([x, Enclosure.scalar(-centre)]))

    def exp(self, x: Enclosure) -> Enclosure:
        centre, y, halvings = self._centred(x)
        result = self.sum(self._even_and_odd(y, 1))
        for _ in range(halvings):
            result = self.product(result, result)
        return self.product(Enclosure.scalar(elementary("exp", centre)), result)

    def _wave(self, x: Enclosure, sine: bool) -> Enclosure:
        centre, y, halvings = self._centred(x)
        cos, sin = self._even_and_odd(y, -1)
        for _ in range(halvings):
            cos, sin = self._line(1, -2, self.product(sin, sin)), self._line(0, 2, self.product(sin, cos))
        c, s = (elementary(name, centre) for name in ("cos", "sin"))
        a, b = map(Enclosure.scalar, (s, c) if sine else (c, -s))
        return self.sum([self.product(a, cos), self.product(b, sin)])

    def sin(self, x: Enclosure) -> Enclosure:
        return self._wave(x, True)

    def cos(self, x: Enclosure) -> Enclosure:
        return self._wave(x, False)

    def tanh(self, x: Enclosure) -> Enclosure:
        """Doublings would magnify a remainder r, so that is added last. With t = tanh(x − r) and d = tanh r,

        tanh x = t + (1 − t²) d/(1 + t d), where ‖d‖ ≤ ‖r‖/(1 − ‖r‖).
        """
        t, d = self._doubled_tanh(replace(x, far=NOTHING)), _geometric(x.far)
        slope = self.norm(self._line(1, -1, self.product(t, t)))
        return t.widened(slope * d * (Bound.of(1) + _geometric(self.norm(t) * d)))

    def _doubled_tanh(self, x: Enclosure) -> Enclosure:
        """By tanh 2y = 2 tanh y/(1 + tanh² y), whose quotients exclude the poles."""
        y, halvings = self._halved(x)
        cosh, sinh = self._even_and_odd(y, 1)
        result = self.quotient(sinh, cosh)
        for _ in range(halvings):
            half_sum = self._line(Fraction(1, 2), Fraction(1, 2), self.product(result, result))
            result = self.quotient(result, half_sum)
        return result


class SeriesEvaluation(Evaluation[Enclosure]):
    """Takes A + B/x as it stands, where x holds a series.

    Term by term, 1/x would magnify what cancels in B.
    """

    def __init__(self, algebra: Functions, values: Mapping[str, Enclosure], series: Sequence[str]) -> None:
        super().__init__(algebra, values, series)
        self._functions, self._nodes = algebra, dict[Expression, Enclosure]()

    def _divided(self, expression: Expression, call: Call) -> Enclosure:
        others = Expression(tuple(term for term in expression.terms if call not in term[0]))
        cofactors = (
            (m[: m.index(call)] + m[m.index(call) + 1 :], c) for m, c in expression.terms if call in m
        )
        try:
            quotient = self._functions.quotient(self(Expression.collect(cofactors)), self(call.argument))
        except _Unbounded:
            raise Singular(call) from None
        return self._functions.sum([self(others), quotient])

    def __call__(self, expression: Expression) -> Enclosure:
        if expression not in self._nodes:
            calls = (
                factor for monomial, _ in expression.terms for factor in monomial if isinstance(factor, Call)
            )
            divisors = [
                c for c in calls if c.function == "reciprocal" and self._large & {*c.argument.variables}
            ]
            whole = self._divided(expression, divisors[0]) if divisors else super().__call__(expression)
            self._nodes[expression] = whole
        return self._nodes[expression]
