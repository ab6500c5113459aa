"""The eigenvalues λ of λ M w = J w, where J is the derivative of the rows at a solution.

Those of a flat state are found for each wavenumber. For any other solution, the problem is projected on a
rational Krylov space. Its poles are positive, and span the time scales of the equations.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.discrete.banded import BandedOperator, Numbers
from snakeproof.accel.branches.discrete.equations import Equations, Terms
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import MOST_POINTS, Grid
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.rigorous.arithmetic.rounding import Array

_WAVENUMBERS = np.concatenate([[0.0], np.geomspace(1e-3, 1e2, 240)])
_SINGULAR_MASS = 1e-13
"""M is singular if its determinant is below this share of the two products that form it."""
_FLAT_NOISE = 1e-11
"""A growth rate below this share of the rates at the wavenumber 0 counts as 0."""
_POLE_RATIO = 8.0
_MOST_POLES = 8
_SLOWEST_POLE = 1e-2
"""The least pole, as a share of the flat state's slowest rate."""
_VECTORS_PER_POLE = 12
_EXHAUSTED = 1e-12
"""A new vector adds nothing if only this share of it lies outside the space."""
_CONVERGED = 1e-4
"""An eigenvalue needs no more work if its error is below this share of its real part."""
_NOISE = 1e-6
"""The projection does not give the sign of an eigenvalue below this share of the flat state's rate."""
_NEAR_AXIS = 0.02
"""A complex eigenvalue is solved for on a long grid if its real part is below this share of its size."""
_EIGENFUNCTION_DECAY = 8.0
"""That grid is longer than the state's by so many decay lengths of the eigenfunction."""
_INVERSE_ITERATIONS = 8
_EIGENVALUE_TOLERANCE = 1e-10
_SAME_EIGENVALUE = 1e-6


@np.errstate(all="ignore")
def _pencil_eigenvalues(matrices: Array, masses: Array) -> Numbers:
    """Return both roots of det(matrix − λ mass), for 2×2 matrices on the first axes. A lacking one is NaN."""
    (a, b), (c, d) = matrices
    (p, q), (r, s) = masses
    constant = a * d - b * c
    linear = a * s + d * p - b * r - c * q
    quadratic = p * s - q * r
    is_regular = np.abs(quadratic) > _SINGULAR_MASS * (np.abs(p * s) + np.abs(q * r))
    root = np.sqrt(linear**2 - 4 * quadratic * constant + 0j)
    half_sum = (linear + np.copysign(1.0, linear) * root) / 2
    return np.array([constant / half_sum, np.where(is_regular, half_sum / quadratic, np.nan)])


def _flat_eigenvalues(terms: Terms, wavenumbers: Array) -> Numbers:
    return _pencil_eigenvalues(terms.slopes[:, :, 0] - wavenumbers**2 * terms.slopes[:, :, 2], terms.mass)


def uniform_eigenvalues(equations: Equations, flat: Array, alpha: float) -> Numbers:
    """Return the eigenvalues of a flat state for perturbations that do not depend on x."""
    return _flat_eigenvalues(equations.terms_at_rest(flat, alpha), np.zeros(1))[:, 0]


def flat_count(equations: Equations, flat: Array, alpha: float) -> int:
    """Return the greatest number of unstable eigenvalues that a flat state has at any one wavenumber."""
    # Beside a Turing point, only a narrow band about this wavenumber is unstable.
    critical = np.sqrt(np.abs(np.trace(equations.gradient(flat, alpha))) / 2)
    eigenvalues = _flat_eigenvalues(equations.terms_at_rest(flat, alpha), np.append(_WAVENUMBERS, critical))
    noise = _FLAT_NOISE * np.nansum(np.abs(eigenvalues[:, 0]))
    return int((eigenvalues.real > noise).sum(axis=0).max())


class Linearised:
    """The eigenvalue problem at a solution, for perturbations with the symmetry of `grid`."""

    def __init__(self, grid: Grid, slopes: Array, mass: Array, translation: Array | None = None) -> None:
        self.grid = grid
        self.slopes = slopes
        self.mass = mass
        self.translation = translation
        # A component without a time derivative follows from the other, and is left out of the Krylov space.
        self._is_active = np.tile(mass.any(axis=(0, 2)), grid.size)

    @staticmethod
    def at(solution: Solution, grid: Grid) -> Linearised:
        terms = solution.terms()
        holds_translation = grid.symmetry == "none" or grid.symmetry != solution.grid.symmetry
        return Linearised(
            grid, terms.slopes, terms.mass, solution.slope().ravel() if holds_translation else None
        )

    def _with_room_for(self, eigenvalue: complex) -> Linearised:
        """Return the problem on a grid that is long enough for the tails of this eigenvalue's eigenfunction.

        With dispersion they may decay far more slowly than those of the state.
        """
        if self.grid.is_periodic:
            return self
        far = self.slopes[..., -1]
        squares = np.linalg.eigvals(
            np.linalg.solve(far[:, :, 2], eigenvalue * self.mass[..., -1] - far[:, :, 0])
        )
        decay_per_point = np.sqrt(squares + 0j).real.min() * self.grid.spacing
        wanted = _EIGENFUNCTION_DECAY / max(decay_per_point, _EIGENFUNCTION_DECAY / MOST_POINTS)
        extra = 2 * math.ceil(wanted / 2)
        margins = (extra if self.grid.symmetry == "none" else 0, extra)
        grid = replace(self.grid, size=self.grid.size + sum(margins))
        slopes, mass = (
            np.pad(array, [(0, 0)] * (array.ndim - 1) + [margins], mode="edge")
            for array in (self.slopes, self.mass)
        )
        return Linearised(grid, slopes, mass)

    def times_mass(self, vectors: Numbers) -> Numbers:
        """Return M times a vector, or times each column."""
        columns = vectors.reshape(self.grid.size, 2, -1)
        mass = self.mass.transpose(2, 0, 1)
        return np.asarray(mass[:, :, :1] * columns[:, :1] + mass[:, :, 1:] * columns[:, 1:]).reshape(
            vectors.shape
        )

    def shifted(self, shift: complex) -> BandedOperator:
        """Return J − shift·M."""
        coefficients = self.slopes.astype(np.result_type(float, shift))
        coefficients[:, :, 0] -= shift * self.mass
        return BandedOperator(self.grid, coefficients)

    def trial_vector(self) -> Array:
        """Return a vector with a share of every eigenfunction. It is the same in each run."""
        return np.random.default_rng(0).standard_normal(2 * self.grid.size)

    def rates(self) -> tuple[float, float]:
        """Return a typical slow rate, at the far end, and the fastest rate of the local reactions."""
        slopes = self.slopes
        uniform = np.abs(_pencil_eigenvalues(slopes[:, :, 0], self.mass))
        wavy = np.abs(_pencil_eigenvalues(slopes[:, :, 0] - slopes[:, :, 2], self.mass))
        rates = np.where(np.isfinite(uniform).any(), uniform, wavy)
        fastest = float(np.nanmax(rates[np.isfinite(rates)], initial=0.0)) or 1.0
        slowest = float(np.nanmin(rates[:, -1], initial=fastest))
        return max(slowest, fastest * _POLE_RATIO**-_MOST_POLES), fastest

    def _krylov_basis(self, poles: Array) -> Array:
        """Return orthonormal rows that span the space. If translation is possible, it is the first."""
        basis = np.empty((len(poles) * _VECTORS_PER_POLE + 1, 2 * self.grid.size))
        size = 0
        if self.translation is not None:
            basis[0] = self.translation * self._is_active / np.linalg.norm(self.translation[self._is_active])
            size = 1
        vector = self.trial_vector()
        for pole in poles.tolist():
            operator = self.shifted(pole)
            for _ in range(_VECTORS_PER_POLE):
                vector = operator.solve(self.times_mass(vector)) * self._is_active
                vector /= np.linalg.norm(vector)
                for _ in range(2):
                    vector -= (basis[:size] @ vector) @ basis[:size]
                remainder = np.linalg.norm(vector)
                if not remainder > _EXHAUSTED:
                    return basis[:size]
                basis[size] = vector = vector / remainder
                size += 1
        return basis[:size]

    def _iterated(self, shift: complex, vector: Numbers | None = None) -> complex:
        """Return the eigenvalue that inverse iteration reaches from a shift, or raise NoSolution."""
        current = self.trial_vector() if vector is None else vector
        for _ in range(_INVERSE_ITERATIONS):
            operator = self.shifted(complex(shift))
            for _ in range(3):
                previous = current / np.linalg.norm(current)
                current = operator.solve(self.times_mass(previous))
            change = 1 / np.vdot(previous, current)
            shift += complex(change)
            if abs(change) <= _EIGENVALUE_TOLERANCE * abs(shift):
                return shift
        raise NoSolution

    def eigenvalue_near(self, shift: complex) -> complex:
        """Return the eigenvalue on the whole line that is nearest to a complex shift, or raise NoSolution."""
        return self._with_room_for(shift)._iterated(shift)

    def _ritz_values(self) -> Iterator[tuple[complex, float, Numbers]]:
        """Yield each Ritz value that is not clearly stable or below the real axis, its error and vector."""
        slowest, fastest = self.rates()
        least_pole = _SLOWEST_POLE * slowest
        pole_count = min(math.ceil(math.log(fastest / least_pole, _POLE_RATIO)) + 1, _MOST_POLES)
        basis = self._krylov_basis(np.geomspace(fastest, least_pole, pole_count))

        # The eigenvalues of (J − pole·M)⁻¹ M are 1/(λ − pole).
        pole = math.sqrt(slowest * fastest) / math.e
        images = self.shifted(pole).solve(self.times_mass(basis.T)) * self._is_active[:, None]
        projected = basis @ images
        if not np.isfinite(projected).all():
            return
        first = 0 if self.translation is None else 1
        inverses, coordinates = np.linalg.eig(projected[first:, first:])
        outside = (images - basis.T @ projected)[:, first:]
        for inverse, column in zip(inverses.astype(complex), coordinates.T, strict=True):
            value = complex(pole + 1 / inverse)
            if value.imag >= 0 and value.real > -_NEAR_AXIS * value.imag:
                yield (
                    value,
                    float(np.linalg.norm(outside @ column) / abs(inverse) ** 2),
                    column @ basis[first:],
                )

    def _improved(self, value: complex, error: float, vector: Numbers, noise: float) -> complex:
        """Return the eigenvalue for which a Ritz value stands, or raise NoSolution if it stands for none."""
        if value.real < 0 and error > _NEAR_AXIS * abs(value):
            raise NoSolution
        if error > _CONVERGED * abs(value.real) + noise:
            value = self._iterated(value, vector)
        if abs(value.real) < _NEAR_AXIS * abs(value.imag):
            value = self.eigenvalue_near(value)
        return complex(
            value.real, abs(value.imag) if abs(value.imag) > _SAME_EIGENVALUE * abs(value) else 0.0
        )

    def unstable_eigenvalues(self) -> Numbers:
        """Return the unstable eigenvalues, but for real ones that are too small to have a known sign."""
        slowest, _ = self.rates()
        noise = _NOISE * slowest
        found: list[complex] = []
        for ritz_value, error, vector in sorted(self._ritz_values(), key=lambda triple: triple[1]):
            with suppress(NoSolution):
                value = self._improved(ritz_value, error, vector, noise)
                # Two eigenvalues may be all but equal. But a rough Ritz value may also lead to a known one.
                is_own = abs(value - ritz_value) <= _CONVERGED * abs(value) + noise
                if is_own or all(abs(value - other) > _CONVERGED * abs(value) for other in found):
                    found.append(value)
        unstable = [value for value in found if value.real > (0.0 if value.imag else noise)]
        return np.array(unstable + [value.conjugate() for value in unstable if value.imag], dtype=complex)
