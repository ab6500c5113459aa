"""Series in z and σ as dictionaries of Arb numbers, with their derivatives in two directions.

It imports nothing of the project. Sums and products keep every mode. A function of a series is its
power series about the mean, without the modes below DROPPED.
"""

from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from math import perm

from flint import acb, acb_series, arb, ctx, fmpq

DROPPED = 1e-14
"""A function of a series leaves out the modes that are smaller than this."""
_MOST_POWERS = 80
"""A function's power series must have fallen below DROPPED within so many terms."""
_BITS = 256
remembered = lru_cache(maxsize=8192)


@contextmanager
def precise():
    """Let Arb work with `_BITS` bits, and with power series long enough for two derivatives."""
    precision_before = ctx.prec
    length_before = ctx.cap
    ctx.prec = _BITS
    ctx.cap = _MOST_POWERS + 3
    try:
        yield
    finally:
        ctx.prec = precision_before
        ctx.cap = length_before


class Series(dict):
    """{(n, m): coefficient of zⁿσᵐ}, for both signs. Compared by identity, so that results can be cached."""

    __hash__ = object.__hash__
    __eq__ = object.__eq__

    def __missing__(self, mode):
        return acb(0)


EMPTY = Series()


def combine(*pairs):
    """Return the sum of factor · series over the pairs (factor, series)."""
    result = Series()
    for factor, series in pairs:
        for mode, value in series.items():
            result[mode] = result.get(mode, 0) + factor * value
    return result


@remembered
def _added(a, b):
    result = Series(a)
    for mode, value in b.items():
        result[mode] = result.get(mode, 0) + value
    return result


@remembered
def _convolved(a, b):
    result = Series()
    for (n, m), p in a.items():
        for (k, j), q in b.items():
            result[n + k, m + j] = result.get((n + k, m + j), 0) + p * q
    return result


def _plus(a, b):
    """Return a + b. If one is empty, return the other itself, so that its cached results stay valid."""
    if a and b:
        return _added(a, b)
    return a or b


def _times(a, b):
    return _convolved(a, b) if a and b else EMPTY


@remembered
def _mapped(series, rule, arguments):
    result = Series()
    for (n, m), value in series.items():
        for mode, image in rule(n, m, value, *arguments):
            result[mode] = result.get(mode, 0) + image
    return result or EMPTY


class Jet:
    """value + a·first + b·second + ab·mixed, where a² = b² = 0. A number has only the mode (0, 0)."""

    def __init__(self, value, first=EMPTY, second=EMPTY, mixed=EMPTY):
        self.value = value
        self.first = first
        self.second = second
        self.mixed = mixed
        self.parts = (value, first, second, mixed)

    @property
    def modes(self):
        return set().union(*self.parts)

    @property
    def number(self):
        return self.value[0, 0]

    def __add__(self, other):
        return Jet(*map(_plus, self.parts, jet(other).parts))

    def __sub__(self, other):
        return self + -1 * jet(other)

    def __mul__(self, other):
        p, pa, pb, pab = self.parts
        q, qa, qb, qab = jet(other).parts
        return Jet(
            _times(p, q),
            _plus(_times(p, qa), _times(pa, q)),
            _plus(_times(p, qb), _times(pb, q)),
            _plus(_plus(_times(p, qab), _times(pab, q)), _plus(_times(pa, qb), _times(pb, qa))),
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, power):
        if power == 0:
            return ONE
        last_factor = self if power % 2 else 1
        return (self * self) ** (power // 2) * last_factor

    def mapped(self, rule, *arguments):
        """A real-linear map: `rule(n, m, value, *arguments)` lists the (mode, value) to which a mode goes."""
        return Jet(*(part and _mapped(part, rule, arguments) for part in self.parts))

    def apply(self, function):
        """Return the named function of this jet, by the chain rule."""
        g, slope, bend = (_derivative(function, self.value, order) for order in range(3))
        mixed = _plus(_times(slope, self.mixed), _times(bend, _times(self.first, self.second)))
        return Jet(g, _times(slope, self.first), _times(slope, self.second), mixed)


def constant(value):
    """Return the jet of a number that depends on nothing."""
    value = fmpq(value.numerator, value.denominator) if isinstance(value, Fraction) else value
    return Jet(Series({(0, 0): acb(value)}))


_constant = remembered(constant)
ZERO = Jet(EMPTY)
ONE = constant(1)


def jet(x):
    """Return x if it is a jet, and else the constant jet of that number."""
    if isinstance(x, Jet):
        return x
    return _constant(x) if x else ZERO


_FUNCTIONS = {
    "reciprocal": lambda t: 1 / t,
    "exp": acb_series.exp,
    "log": acb_series.log,
    "sin": acb_series.sin,
    "cos": acb_series.cos,
    "tanh": lambda t: 1 - 2 / ((2 * t).exp() + 1),
    "pi": lambda t: acb_series([arb.pi()]),
}


def _without_dust(series, scale=1.0):
    """Return the series without the modes that stay below DROPPED when multiplied by `scale`."""
    return Series({mode: value for mode, value in series.items() if abs(complex(value)) * scale > DROPPED})


@lru_cache(maxsize=64)
def _power_series(function, x):
    """Return the function's Taylor coefficients at the mean of x, and the powers of x less its mean."""
    wave = Series({mode: value for mode, value in x.items() if mode != (0, 0)})
    length = _MOST_POWERS + 3 if wave else 3
    taylor = _FUNCTIONS[function](acb_series([x[0, 0], 1], prec=length)).coeffs() + [acb(0)] * length
    powers = [ONE.value]
    while wave and powers[-1]:
        k = len(powers)
        assert k < _MOST_POWERS, "the power series converges too slowly"
        scale = max(abs(complex(c)) for c in taylor[k : k + 3]) * k
        powers.append(_without_dust(_convolved.__wrapped__(powers[-1], wave), scale))
    return taylor, powers


@remembered
def _derivative(function, x, order):
    """Return the derivative of this order of the named function, at the series x."""
    taylor, powers = _power_series(function, x)
    total = combine(*((taylor[k + order] * perm(k + order, order), p) for k, p in enumerate(powers)))
    return _without_dust(total) if len(powers) > 1 else total
