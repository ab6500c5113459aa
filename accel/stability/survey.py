"""A cheap trial of a count on a short circle, which shows what the real one will need."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

import numpy as np

from snakeproof.accel.stability.basis import balanced_basis
from snakeproof.accel.stability.flat_spectrum import SampledResolvent, essential_edge, slowest_decay
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.stability import inequalities
from snakeproof.rigorous.stability.choices import MOST_ROWS, MOST_STEPS
from snakeproof.rigorous.stability.circle_count import CircleOperator, DenseAlgebra, Diagonalised
from snakeproof.rigorous.stability.count import TAIL_SLACK, TOO_MANY_MODES
from snakeproof.rigorous.stability.flat_resolvent import FlatResolvent
from snakeproof.rigorous.stability.galerkin import invariant_phases
from snakeproof.rigorous.stability.linearisation import SAME_BASIS, Basis, linearisation
from snakeproof.rigorous.stability.operator import OVERHANG, Circle, Operator, Samples, Weight
from snakeproof.rigorous.stability.rectangle import spectral_rectangle
from snakeproof.rigorous.stability.state import StateToCount
from snakeproof.rigorous.stability.taylor import GridTooCoarse
from snakeproof.rigorous.stability.trigonometric import convex_hull, error_between_nodes, fitted
from snakeproof.rigorous.unproved.approx_spectrum import ApproxEigenbasis, approx_eigenbasis, approx_modes

TOO_MANY_STEPS = f"the state would have to be sampled at more than {2 * MOST_STEPS} points"
MORE_MODES = 1.25
"""The factor by which the low modes grow when there are too few."""

_DECAY_LENGTHS = 5.0
"""The short circle reaches so many decay lengths beyond the state's orbit, and as many more each retry."""
_SLOWEST_DECAY_LENGTHS = 2.0
"""It also reaches so many decay lengths of the most extended eigenfunction that there could be."""
_FIRST_STEP = 0.1
"""The first spacing of the grid that is tried, times the flat state's wavenumber."""
_ROUGH_FIT = 1e-6
"""On the short circle, the potential is fitted to about this share of its size."""
_TAIL_COUPLING = 0.6
"""The low modes reach at least to where M_t·v is this."""
_MOST_SCHUR_ERROR = 0.35
_GAP_OF_EDGE = 0.15
_GAP_OF_NEAREST = 0.5
"""γ is at most these shares of the distance from the axis to the essential spectrum, and to an eigenvalue."""
_TRANSLATION_OF_GAP = 0.1
"""The trial is accurate enough if it moves the eigenvalue 0 by less than this share of γ."""
_MOST_TRIALS = 6


@dataclass(frozen=True)
class Scales:
    """The lengths of a state."""

    core: float
    """Beyond this distance from the centre, the state lies on the flat state's stable manifold."""
    decay: float
    """The rate at which it then decays."""
    wavenumber: float
    """The modulus of the flat state's spatial eigenvalues."""

    @staticmethod
    def of(state: StateToCount) -> Scales:
        halves = [state.right] if state.left is None else [state.right, state.left]
        return Scales(
            core=max(half.end.upper().item() for half in halves),
            decay=min(-half.decay.mid.item() for half in halves),
            wavenumber=float(np.hypot(state.right.decay.mid, state.right.spin.mid)),
        )


@dataclass(frozen=True)
class SampledPotential:
    """An operator's potential on a short circle."""

    operator: Operator
    weight: Weight
    circle: Circle
    samples: Samples

    @property
    def size(self) -> float:
        """The largest size v of the potential."""
        return self.weight.size_of(self.samples.values.size()).max().value.item()

    @property
    def uncertainty(self) -> float:
        """The size of the potential's error, which comes from that of the state."""
        return self.weight.size_of(Bound(self.samples.values.rad).max(axis=0)).value.item()

    def flat_resolvent(self, gap: float) -> FlatResolvent:
        """Return the flat state's resolvent on the rectangle for this γ, or raise NotProved."""
        hull = convex_hull(self.samples, self.circle, Bound.of(np.zeros(self.samples.second.value.shape)))
        return FlatResolvent(self.operator, self.weight, spectral_rectangle(self.operator, hull, gap))

    def degree_for(self, error: float) -> int:
        """Return the least degree on this circle whose Fourier modes leave out less than `error`."""
        steps = self.circle.steps
        # The window takes away the kink where the ends of the short circle meet.
        window = np.exp(-30 * (np.arange(-steps, steps) / steps) ** 24)
        values = self.samples.values.mid[OVERHANG : OVERHANG + 2 * steps] * window[:, None, None, None]
        amplitudes = 2 * np.hypot(*approx_modes(values, steps - 1))
        left_out = self.weight.size_of(Bound(np.cumsum(amplitudes[::-1], axis=0)[::-1])).value
        return int(np.clip((left_out > error).sum(), 1, steps - 1))

    def error_between_nodes(self, degree: int) -> float:
        """Return the part of the fit's error that comes from the spacing of this grid."""
        fit = fitted(self.samples, self.circle, degree, self.operator.seems_symmetric)
        return self.weight.size_of(error_between_nodes(self.samples, fit)).value.item()


@dataclass(frozen=True)
class Survey:
    """What the trial on a short circle found."""

    potential: SampledPotential
    scales: Scales
    basis: Basis
    gap: float
    low_wavenumber: float
    """The low modes must reach this wavenumber."""
    resolvent: float
    """The bound R0 on the short circle."""


def even_steps(half_length: float, spacing: float) -> int:
    """Return an even number of steps that are no longer than `spacing`, or raise NotProved if too many."""
    require(half_length / spacing <= MOST_STEPS, STAGE, TOO_MANY_STEPS)
    return 2 * ceil(half_length / spacing / 2)


def _sampled(operator: Operator, scales: Scales, half_length: float, spacing: float) -> SampledPotential:
    """Sample the potential, on a grid that is refined until the state can be enclosed between its nodes."""
    while True:
        circle = Circle(half_length, even_steps(half_length, spacing))
        try:
            samples = operator.potential.sampled(circle)
        except GridTooCoarse:
            spacing /= 2
            continue
        is_finite = np.isfinite(samples.values.rad).all() and np.isfinite(samples.eighth.value).all()
        require(is_finite, STAGE, "the linearisation may be singular along the state")
        weight = Weight(scales.wavenumber, order=samples.values.shape[1] - 1)
        return SampledPotential(operator, weight, circle, samples)


def _resampled(
    potential: SampledPotential, operator: Operator, scales: Scales, longer: float
) -> SampledPotential:
    """Sample an operator with the spacing of an earlier sample, on a circle that is longer by so much."""
    circle = potential.circle
    return _sampled(operator, scales, circle.half_length + longer, circle.spacing.mid.item())


def _gap_for(eigenvalues: Array, edge: float) -> tuple[float, float]:
    """Return γ, and the modulus of the eigenvalue that stands for translation."""
    translation = np.abs(eigenvalues).argmin()
    nearest = np.abs(np.delete(eigenvalues, translation).real).min()
    return float(min(_GAP_OF_EDGE * -edge, _GAP_OF_NEAREST * nearest)), float(abs(eigenvalues[translation]))


def _reusing(basis: ApproxEigenbasis) -> DenseAlgebra:
    return DenseAlgebra(eigensolver=lambda _: basis)


def _trial(
    potential: SampledPotential, low_wavenumber: float, edge: float
) -> tuple[float, float, list[Diagonalised]]:
    """Diagonalise on the short circle. Return γ, the eigenvalue of translation, and the bounds for that γ."""
    operator = potential.operator
    degree = potential.degree_for(_ROUGH_FIT * potential.size)
    fit = fitted(potential.samples, potential.circle, degree, operator.seems_symmetric)
    low_modes = ceil(low_wavenumber * potential.circle.half_length / np.pi)
    spaces = invariant_phases(operator, fit)
    require(
        operator.components * len(spaces[0]) * max(low_modes, degree // 2) <= MOST_ROWS, STAGE, TOO_MANY_MODES
    )
    on_circle = CircleOperator(operator, fit, potential.weight, low_modes)
    bases = [approx_eigenbasis(on_circle.low_block(phases).mid) for phases in spaces]
    gap, translation = _gap_for(np.concatenate([basis.real + 1j * basis.imaginary for basis in bases]), edge)
    rectangle = potential.flat_resolvent(gap).rectangle
    bounds = [
        on_circle.diagonalised(phases, rectangle, _reusing(basis))
        for phases, basis in zip(spaces, bases, strict=True)
    ]
    return gap, translation, bounds


def survey_operator(potential: SampledPotential, scales: Scales, basis: Basis) -> Survey:
    """Try the count with more modes, or on a longer circle, until its bounds are of use."""
    edge = essential_edge(potential.operator, scales.wavenumber)
    # A PDE that is not well posed has no rectangle, and that is the better reason.
    flat = potential.flat_resolvent(_GAP_OF_EDGE * abs(edge) if edge < 0 else 0.0)
    require(edge < 0, STAGE, "the flat state is numerically unstable, and with it the essential spectrum")
    # With dispersion, an eigenfunction that oscillates in time decays much more slowly than the state.
    reach = scales.core + _SLOWEST_DECAY_LENGTHS / slowest_decay(potential.operator, flat.rectangle)
    if reach > potential.circle.half_length:
        potential = _resampled(potential, potential.operator, scales, reach - potential.circle.half_length)
    on_line = SampledResolvent.of(flat, 0.0)
    low_wavenumber = max(on_line.first_below(_TAIL_COUPLING / TAIL_SLACK / potential.size), scales.wavenumber)

    for _ in range(_MOST_TRIALS):
        gap, translation, spaces = _trial(potential, low_wavenumber, edge)
        if gap < 2 * potential.uncertainty:
            break
        on_tail = TAIL_SLACK * on_line.suprema[np.searchsorted(on_line.wavenumbers, low_wavenumber) - 1]
        tail = inequalities.tail_resolvent(Bound.of(on_tail), Bound.of(potential.size))
        if not all(inequalities.schur_error(space, tail).value < _MOST_SCHUR_ERROR for space in spaces):
            low_wavenumber *= MORE_MODES
        elif translation > _TRANSLATION_OF_GAP * gap:
            potential = _resampled(potential, potential.operator, scales, _DECAY_LENGTHS / scales.decay)
        else:
            resolvent = max(inequalities.fitted_resolvent(space, tail).value.item() for space in spaces)
            return Survey(potential, scales, basis, gap, low_wavenumber, resolvent)
    raise NotProved(STAGE, too_near_the_axis(gap))


def too_near_the_axis(gap: float) -> str:
    """Return the reason for a state whose spectrum leaves only this γ."""
    return (
        f"besides that of translation, the spectrum comes within about {gap / _GAP_OF_NEAREST:.0e} of the "
        "imaginary axis, which the bounds do not resolve; the state may be near a fold or another bifurcation"
    )


def survey(state: StateToCount, least_half_length: float = 0.0) -> Survey:
    """Return what a count of this state will need, or raise NotProved with the reason why it has none."""
    scales = Scales.of(state)
    operator = linearisation(state)
    half_length = max(scales.core + _DECAY_LENGTHS / scales.decay, least_half_length)
    potential = _sampled(operator, scales, half_length, _FIRST_STEP / scales.wavenumber)
    basis = SAME_BASIS
    if operator.components == 2 and operator.dispersion is None:
        reactions = operator.flat[0].mid + potential.samples.values.mid[:, 0]
        basis = balanced_basis(operator.flat[2].mid, reactions)
        potential = _resampled(potential, linearisation(state, basis), scales, 0.0)
    return survey_operator(potential, scales, basis)
