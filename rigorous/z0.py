"""Z0: the finite block of I − A(s) DF(x̄(s)), for all s (Lemma 11)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rigorous.assembly import ADDITIONS, jacobian, jacobian_bound
from rigorous.chebyshev import Expansion, at_zeros
from rigorous.equations import VALUE, Key
from rigorous.inverse import Gains
from rigorous.layout import FAMILIES, SCALARS, Layout
from rigorous.norms import Norms
from rigorous.products import Multiply
from rigorous.rounding import TINY, UNIT, Array, Bound
from rigorous.scalars import compound, lebesgue


def _at_nodes(chebyshev: Array, coefficients: Array) -> Iterator[Array]:
    """fl(Σ T_k coefficients[k]) at each node, a few nodes to each pass over the coefficients."""
    flat = coefficients.reshape(len(coefficients), -1)
    for start in range(0, len(chebyshev), 4):
        values = chebyshev[start : start + 4, : len(flat)] @ flat
        yield from values.reshape(-1, *coefficients.shape[1:])


def _defect(layout: Layout, norms: Norms, left: Array, right: Array, multiply: Multiply) -> Bound:
    """The block norms of I − fl(left · right), with the underflow of that product added."""
    columns = []
    for names in (SCALARS, *(family.blocks for family in FAMILIES)):
        span = layout.unknowns.span(names)
        used = np.flatnonzero(right[:, span].any(axis=1))
        product = multiply(left.take(used, axis=1), right[used, span])
        diagonal = np.arange(span.start, span.stop)
        product[diagonal, diagonal - span.start] -= 1.0
        columns.append((norms.weights @ Bound.of(product)).value)
    computed = Bound(np.concatenate(columns, axis=1)) * (Bound.of(1) + Bound.of(UNIT))
    return norms.operator(computed + norms.weights.sum(axis=1)[:, None] * Bound.of(TINY))


def finite_block(
    layout: Layout,
    terms: dict[Key, Expansion],
    inverse: Array,
    norms: Norms,
    gains: Gains,
    multiply: Multiply,
) -> tuple[Bound, Bound]:
    """Bound ‖I − A A†‖ and ‖A (DF − A†)‖ on the finite block. A† is DF with its degree cut."""
    terms = {key: term for key, term in terms.items() if key[1] != VALUE}
    lengths = [len(inverse), len(terms["arclength", "alpha"].coefficients)]
    count = sum(lengths) - 1
    chebyshev = at_zeros(count - 1, count)

    streams = [_at_nodes(chebyshev.mid, term.coefficients) for term in terms.values()]
    worst = Bound.of(0)
    for left, *values in zip(_at_nodes(chebyshev.mid, inverse), *streams, strict=True):
        right = jacobian(layout, dict(zip(terms, values, strict=True)))
        worst = worst.join(_defect(layout, norms, left, right, multiply))

    def through_inverse(sizes: dict[Key, Bound]) -> Bound:
        return norms.operator(gains.columns @ jacobian_bound(layout, sizes))

    # Each factor has the error of the nodes and of underflow; the counts are its rounded sums.
    each_factor = [Bound(chebyshev.rad).max(), Bound.of(UNIT)]
    error = compound([*lengths, ADDITIONS, layout.rows.size], 2 * each_factor)
    rounding = error * through_inverse({key: term.polynomial_size() for key, term in terms.items()})
    rest = through_inverse({key: term.rest for key, term in terms.items()})
    return lebesgue(count) * (worst + rounding), rest
