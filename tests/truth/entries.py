"""The terms of F and DF along a segment, held against the naive F at one s, entry by entry and in Arb."""

import numpy as np
from flint import acb, arb, arb_mat

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.assembly import panels, times_jacobian, unsigned_entries
from snakeproof.rigorous.contraction.problem import VALUE
from snakeproof.rigorous.contraction.y0 import column_of
from snakeproof.rigorous.contraction.z0 import coefficients_of
from tests.truth import naive
from tests.truth.jets import precise


def at(s, coefficients):
    """Return Σ coefficients[k] T_k(s) in Arb."""
    flat = coefficients.reshape(len(coefficients), -1)
    used = flat.any(axis=0)
    total = np.full(flat.shape[1], arb(0))
    chebyshev = arb_mat([[arb(s).chebyshev_t(k) for k in range(len(flat))]])
    total[used] = (chebyshev * arb_mat(flat[:, used].tolist())).entries() if used.any() else 0
    return total.reshape(coefficients.shape[1:])


def dense(problem, signed, absolute=False):
    """Return the finite block of DF from its signed entries, indexed by the unknown and then by the row."""
    matrix = np.zeros((problem.unknowns.size, problem.rows.size), dtype=signed.dtype)
    for panel in panels(problem):
        matrix[np.ix_(panel.columns, panel.rows)] = panel.entries(signed, absolute)
    return matrix


def _excess(truth, row, series, term):
    """Return the flat norm of the amounts by which the modes of a true series leave their enclosures."""
    nu = truth.case.segment.nu[naive.family_of(row)]
    turn = acb(0, 1) if row in naive.ORBITS else 1  # The orbit's rows are stored times i.
    parts = at(truth.s, term.expansion.coefficients)
    rest = term.expansion.rest.value
    total = 0.0
    stored = {(n, k + term.low) for k, n in np.ndindex(parts.shape[1:])}
    for n, m in stored | {mode for mode in series if mode[0] >= 0}:
        value = turn * series[n, m]
        place = np.s_[:, m - term.low, n]
        centre, radii = (parts[place], rest[place]) if (n, m) in stored else ((0, 0), (0, 0))
        # Below order 0 there are no rows, and the terms leave out the diagonal.
        if m >= 0 and (n or row not in naive.ORBITS):
            errors = np.abs([float(value.real - centre[0]), float(value.imag - centre[1])])
            total += np.hypot(*np.maximum(errors - radii, 0)) * (2 if n else 1) * nu.fourier**n * nu.taylor**m
    return total


@precise()
def assert_column_enclosed(truth, terms, column=VALUE):
    """Assert that the terms hold F, or its derivative in a scalar, with the whole tail.

    Return the width of the widest enclosure.
    """
    x = truth.centre
    enclosed = column_of(terms, column)
    widest = 0.0
    rows = truth.equations(x) if column == VALUE else truth.derivative(x, (column, 0, 0, 1))
    for row, series in rows.items():
        if row not in enclosed:
            assert all(abs(value) < 1e-50 for (_, m), value in series.items() if m >= 0), (row, column)
            continue
        term = enclosed[row]
        rest = term.expansion.rest.value
        if row in naive.ALL_SERIES:
            assert _excess(truth, row, series, term) <= term.far.value + truth.error, (row, column)
        else:
            error = abs(series[0, 0] - at(truth.s, term.expansion.coefficients).item())
            assert error <= rest.item(), (row, column)
        widest = max(widest, rest.max() + term.far.value)
    return widest


@precise()
def assert_jacobian_enclosed(truth, terms):
    """Assert that the terms hold the finite block of DF. Return the width of the widest enclosure."""
    problem = truth.problem
    identity = Bound(np.eye(problem.rows.size))
    errors = (truth.jacobian - dense(problem, at(truth.s, coefficients_of(problem, terms)))).astype(float)
    rests = {key: (terms[key].expansion.rest, terms[key].low) for key in problem.windows}
    # A remainder may be in any mode, and is known in a norm in which no mode here has a weight above 50.
    far = 50 * sum(terms[key].far.value for key in problem.windows)
    allowed = times_jacobian(problem, identity, unsigned_entries(problem, rests)).value.T + far
    column, row = np.unravel_index(np.argmax(np.abs(errors) - allowed), errors.shape)
    assert abs(errors[column, row]) <= allowed[column, row] + truth.error, (
        truth.rows[row],
        truth.unknowns[column],
    )
    return allowed.max()
