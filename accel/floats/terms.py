"""F and the terms of DF in floats, on a backend, for a batch of points at once.

The series rows are evaluated on a grid of the torus |z| = 1, |σ| = RADIUS, and come back through an FFT.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, lru_cache, reduce
from operator import add
from typing import Any
from weakref import WeakMethod, proxy

import numpy as np
from scipy.fft import next_fast_len

from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import frozen
from snakeproof.rigorous.contraction.inputs import entries_of
from snakeproof.rigorous.contraction.problem import (
    ARCLENGTH,
    ONES,
    SINE,
    VALUE,
    Family,
    Functional,
    Key,
    Reading,
    View,
    ZeroProblem,
)
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.sequences.space import Box, Space

RADIUS = 1.4
"""An FFT's noise is flat on its torus, and the weights magnify it. So the torus lies well out in σ."""


@lru_cache(maxsize=1024)
def _split(expression: Expression, by_modes: frozenset[str]) -> tuple[Expression, Expression]:
    """The terms that act mode by mode, and those that need the grid."""
    own = Expression(tuple(term for term in expression.terms if not by_modes.isdisjoint(term[0])))
    return own, expression - own


@lru_cache(maxsize=64)
def _tables(space: Space) -> tuple[Any, Any, Any, Any]:
    """Where each coordinate stands in a box of both parts; the reverse, with −1 for none; and n and m."""
    (n, m, part), (orders, width) = space.coordinates, space.box
    sources = (space.spread(np.arange(1.0, space.size + 1)) - 1).astype(np.intp)
    indices = np.arange(1.0 * width), np.arange(1.0 * orders)[:, None]
    return frozen((part * orders + m) * width + n), frozen(sources), frozen(indices[0]), frozen(indices[1])


def _weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """For its own object to hold. A cycle would keep a device's memory until the collector runs."""
    reference: Any = WeakMethod(method)
    return lambda *arguments: reference()(*arguments)


class _Known(dict[str, Any]):
    """The inputs of the rows by name, each computed when it is first asked for."""

    def __init__(self, values: dict[str, Any], inputs: Iterable[Any], compute: Any) -> None:
        super().__init__(values)
        self._inputs, self._compute = {one.name: one for one in inputs}, compute

    def __missing__(self, name: str) -> Any:
        self[name] = self._compute(self._inputs.get(name))
        return self[name]


class _Series:
    """The terms of one family. Each is complex, and indexed by point, order and n ≥ 0."""

    def __init__(self, terms: FloatTerms, family: Family) -> None:
        self._terms, self._family, self._xp = terms, family, terms.backend.xp
        (orders, width), self._below = family.space.box, terms.problem.mirrored_orders(family)
        # The modes that alias onto the truncation lie twice as far out, where all is below rounding.
        self._orders = 2 * next_fast_len(orders + 2, real=True) if orders > 1 else 1
        self._angles = 2 * next_fast_len(3 * width // 2 + 4, real=True)
        self.box = orders + 2 if self._below else self._orders, self._angles // 2
        """The modes of order m ≥ 0 that the grid resolves."""
        self.expressions, views = terms.problem.series_terms(family)
        self._one_sided = frozenset(view.name for view in views if view.one_sided)
        scalars, names = {k: x.reshape(-1, 1, 1) for k, x in terms.scalars.items()}, [v.name for v in views]
        self._by_modes = Evaluation(Pointwise(self._xp), _Known(scalars, views, _weakly(self._modes)), names)
        self._on_grid = Evaluation(
            Pointwise(self._xp), _Known(scalars, views, _weakly(self._sampled)), [SINE, *names]
        )
        self._spectrum = cache(_weakly(self._spectrum_of))

    def _modes(self, view: View, sign: int = 1) -> Any:
        """Of the orders m ≥ 0, or with sign = −1 of the orders −m."""
        _, _, n, m = map(self._terms.backend.upload, _tables(self._family.space))
        c = (1 + 0j * n * m)[None] if view.block == ONES else self._terms.series(view.block)
        c = c if sign > 0 else c.conj() * self._terms.mirror_powers(self._family, view.slope is not None)
        factors = 1j**view.n_power * n**view.n_power * (sign * m) ** view.m_power
        return c * (factors if view.one_sided else factors * RADIUS ** (sign * m))

    def _sampled(self, view: View | None) -> Any:
        xp, orders = self._xp, self._family.space.box[0]
        if view is None:
            return 2 * xp.sin(xp.arange(self._angles) * (2 * np.pi / self._angles)).reshape(1, 1, -1)
        values = xp.zeros((self._terms.count, self._orders, self._angles))
        if view.slope is None:
            values[:, :orders] = xp.fft.irfft(self._modes(view), self._angles, norm="forward")
        if self._below:
            values[:, :-orders:-1] = xp.fft.irfft(self._modes(view, -1)[:, 1:], self._angles, norm="forward")
        return xp.fft.rfft(values, axis=1) if orders > 1 else values

    def _spectrum_of(self, expression: Expression) -> Any:
        """Negative orders wrap round."""
        xp, values = self._xp, self._on_grid(expression)
        if isinstance(values, float) or values.shape[2] == 1:
            return values + xp.zeros((self._terms.count, 1, 1), dtype=complex)
        if self._orders > 1:
            values = xp.fft.irfft(values, self._orders, axis=1)
        return xp.fft.rfft(values, norm="forward")[..., : self.box[1]]

    def window(self, key: Key, box: Box, low: int = 0) -> Any:
        by_modes, on_grid = _split(self.expressions[key], self._one_sided)
        result = self._xp.zeros((self._terms.count, *box), dtype=complex)
        if on_grid.terms:
            spectrum = self._spectrum(on_grid)[..., : box[1]]
            first, stop = max(low, 0), min(low + box[0], self.box[0], spectrum.shape[1])
            if stop > first:
                result[:, first - low : stop - low, : spectrum.shape[2]] = spectrum[:, first:stop]
            if low < 0 and spectrum.shape[1] > 1:
                result[:, :-low, : spectrum.shape[2]] = spectrum[:, low:]
            if spectrum.shape[1] > 1:
                result *= (RADIUS ** (-1.0 * low - self._xp.arange(float(box[0]))))[:, None]
        if by_modes.terms:
            result[:, : self._family.space.box[0], : self._family.space.box[1]] += self._by_modes(by_modes)
        return result


class FloatTerms:
    """`points` is on the backend, with one point in each row. Nothing here is read back."""

    def __init__(self, problem: ZeroProblem, backend: Backend, points: Any) -> None:
        self.problem, self.backend, self.count, self._xp = problem, backend, len(points), backend.xp
        self._points = self._xp.concatenate([points, self._xp.zeros((self.count, 1))], axis=1)
        self.scalars = {name: points[:, k] for k, name in enumerate(problem.scalars)}
        self.series, self._turns, self._sums = (
            cache(_weakly(method)) for method in (self._series_of, self._turns_of, self._sums_of)
        )
        self.families = {family.name: _Series(proxy(self), family) for family in problem.families}
        self._border = Evaluation(
            Pointwise(self._xp), _Known(self.scalars, problem.readings_and_slopes, _weakly(self._reading))
        )

    def _series_of(self, block: str) -> Any:
        sources = self.backend.upload(_tables(self.problem.unknowns.spaces[block])[1])
        parts = self._points.take(
            self._xp.where(sources < 0, -1, sources + self.problem.unknowns.slices[block].start), axis=1
        )
        return parts[:, 0] + 1j * parts[:, 1]

    def mirror_powers(self, family: Family, slope: bool) -> Any:
        """ε^m for m ≥ 1, or its derivative in ε."""
        m, mirror = (
            self.backend.upload(_tables(family.space)[3]),
            self.scalars[str(family.mirror)].reshape(-1, 1, 1),
        )
        return m * mirror ** self._xp.maximum(m - 1, 0) if slope else mirror**m * (m > 0)

    def _turns_of(self, space: Space, phase: tuple[str, str] | int, n_power: int, slope: str | None) -> Any:
        n, xp = self.backend.upload(_tables(space)[2]), self._xp
        factor = (1 + (n > 0)) * 1j**n_power * n**n_power
        if isinstance(phase, int):
            return (factor * float(phase) ** n)[None]
        z = (self.scalars[phase[0]] + 1j * self.scalars[phase[1]])[:, None]
        if slope in phase:
            return factor * n * z ** xp.maximum(n - 1, 0) * (1 if slope == phase[0] else 1j)
        return factor * z**n

    def _levels(self, family: Family, level: float, m_power: int, mirrored: bool, slope: bool) -> Any:
        m = self.backend.upload(_tables(family.space)[3])
        return (
            self.mirror_powers(family, slope) * level**-m * (-m) ** m_power
            if mirrored
            else level**m * m**m_power
        )

    def _sums_of(self, block: str, *levels: Any) -> Any:
        return (self.series(block) * self._levels(self.problem.family_of[block], *levels)).sum(axis=1)

    def _sides(self, reading: Reading) -> list[tuple[Any, tuple[float, int, bool, bool]]]:
        family = self.problem.family_of[reading.block]
        turns = self._turns(family.space, reading.phase, reading.n_power, reading.slope)
        slope = reading.slope is not None and reading.slope == family.mirror
        sides = [False] * (not slope) + [True] * bool(self.problem.mirrored_orders(family))
        return [
            (turns.conj() if side else turns, (reading.level, reading.m_power, side, slope)) for side in sides
        ]

    def _kernel(self, reading: Reading | Functional) -> Any:
        family = self.problem.family_of[reading.block]
        if isinstance(reading, Functional):
            return self.backend.upload(_entries(reading, family.space))[None]
        kernel: Any = sum(
            turns[:, None] * self._levels(family, *levels) for turns, levels in self._sides(reading)
        )
        return self._coordinates(family.space, kernel.conj())

    def _reading(self, reading: Reading | Functional) -> Any:
        if isinstance(reading, Functional):
            return (self._points[:, self.problem.unknowns.slices[reading.block]] * self._kernel(reading)).sum(
                axis=1
            )
        return sum(
            (turns * self._sums(reading.block, *levels)).real.sum(axis=1)
            for turns, levels in self._sides(reading)
        )

    def _parts(self, series: Any) -> Any:
        return self._xp.concatenate([series.real, series.imag], axis=1).reshape(len(series), -1)

    def _coordinates(self, space: Space, series: Any) -> Any:
        return self._parts(series).take(self.backend.upload(_tables(space)[0]), axis=1)

    def residual(self) -> Any:
        """The finite rows of F, with 0 in the arclength row."""
        problem = self.problem
        rows = self._xp.zeros((self.count, problem.rows.size))
        for name, row in problem.border.items():
            rows[:, problem.rows.index[name]] = self._border(row)
        for block, family in problem.family_of.items():
            series = self.families[family.name].window(Key(block, VALUE), family.space.box)
            rows[:, problem.rows.slices[block]] = self._coordinates(family.row_space, series)
        return rows

    def signed_entries(self, eta: Any) -> Any:
        """What the picks of `assembly` index, for each point."""
        problem, xp, first = self.problem, self._xp, 1
        sizes = [
            window if isinstance(window, int) else 2 * window[0][0] * window[0][1]
            for window in problem.windows.values()
        ]
        signed = xp.zeros((self.count, 1 + 2 * sum(sizes)))
        for (key, window), size in zip(problem.windows.items(), sizes, strict=True):
            if not isinstance(window, int):
                signed[:, first : first + size] = self._parts(
                    self.families[problem.family_of[key.row].name].window(key, *window)
                )
            elif key in problem.kernels:
                parts = (
                    self._border(factor) * self._kernel(reading).T for factor, reading in problem.kernels[key]
                )
                signed[:, first : first + size] = reduce(add, parts).T
            elif key.row == ARCLENGTH:
                signed[:, first] = eta[:, problem.unknowns.index[key.column]]
            else:
                signed[:, first] = self._border(problem.border_terms[key])
            first += size
        signed[:, first:] = -signed[:, first - 1 : 0 : -1]
        return signed


@lru_cache(maxsize=64)
def _entries(functional: Functional, space: Space) -> Any:
    return frozen(entries_of(functional, space))
