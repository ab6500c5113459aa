"""The number of a state's unstable eigenvalues on the whole line, proved (Theorems S13 and S14)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.stability import inequalities
from snakeproof.rigorous.stability.choices import MOST_ROWS, MOST_TAIL_ROWS, Choices
from snakeproof.rigorous.stability.circle_count import CircleOperator, DenseAlgebra
from snakeproof.rigorous.stability.flat_resolvent import FlatResolvent
from snakeproof.rigorous.stability.galerkin import invariant_phases
from snakeproof.rigorous.stability.inequalities import Lack, Shortfall
from snakeproof.rigorous.stability.linearisation import covered_evolution, linearisation
from snakeproof.rigorous.stability.operator import Circle, Operator, Weight
from snakeproof.rigorous.stability.rectangle import spectral_rectangle
from snakeproof.rigorous.stability.state import StateToCount
from snakeproof.rigorous.stability.trigonometric import convex_hull, fit_error, fitted

ON_CPU = DenseAlgebra()
UNSTABLE_FLAT_STATE = "the flat state is not shown to be stable, so the essential spectrum may be unstable"
TOO_MANY_MODES = f"it needs a matrix of more than {MOST_ROWS} rows"

TAIL_SLACK = 1.2
FLAT_SLACK = 2.0
"""The factors by which M_t, and M0 and M, may exceed their suprema. Only M_t has much effect on the work."""


@dataclass(frozen=True)
class Count:
    """What Theorem S14 proves of the linearisation about a state, on L² of the whole line.

    The essential spectrum lies in Re λ < −gap. The eigenvalue 0 of translation is algebraically simple, and
    is all the spectrum with |Re λ| ≤ gap.
    """

    unstable: int
    """The number of eigenvalues with Re λ > 0, with their algebraic multiplicities."""
    gap: float
    products_on_cpu: bool
    """False if a device computed the products of matrices, so that the count assumes its arithmetic."""
    seal: str = field(default="", repr=False, compare=False)
    """The digest of the state that was counted, so that a count that was misplaced on its way is noticed."""

    def is_of(self, state: StateToCount) -> bool:
        """Return whether this is the count of that very state."""
        return self.seal == state.digest()


@dataclass(frozen=True)
class NoCount:
    """A count that is not proved. This never says that the state is stable, or that it is not."""

    reason: str


@dataclass(frozen=True)
class Eigenvalues:
    """How many eigenvalues an operator has on the line, with their algebraic multiplicities."""

    central: int
    """Those with |Re λ| ≤ γ."""
    unstable: int
    """Those with Re λ > γ."""


def _flat_bounds(flat: FlatResolvent, circle: Circle, choices: Choices) -> tuple[Bound, Bound, Bound]:
    """Return M0, M and M_t: the bounds of the flat resolvent on the line, on the strip and on the tail."""
    on_line = flat.supremum(0.0, 0.0, FLAT_SLACK)
    require(np.isfinite(on_line.value), STAGE, UNSTABLE_FLAT_STATE)
    on_strip = flat.supremum(0.0, choices.strip, FLAT_SLACK)
    if not np.isfinite(on_strip.value):
        raise Shortfall(Lack.STRIP, np.inf)
    first_of_tail = circle.wavenumbers(np.array(choices.low_modes + 1))
    return on_line, on_strip, flat.supremum(first_of_tail.lower().item(), 0.0, TAIL_SLACK)


@np.errstate(all="ignore")
def count_eigenvalues(operator: Operator, choices: Choices, algebra: DenseAlgebra = ON_CPU) -> Eigenvalues:
    """Count the operator's eigenvalues with Re λ ≥ −γ, which are all its spectrum there (Theorem S13).

    Raise NotProved at the first inequality that fails.
    """
    circle = Circle(choices.half_length, choices.steps)
    beyond_cut = operator.potential.beyond(choices.cut)
    samples = operator.potential.sampled(circle)
    hull = convex_hull(samples, circle, beyond_cut)
    fit = fitted(samples, circle, choices.degree, operator.seems_symmetric)
    spaces = invariant_phases(operator, fit)
    rows_a_mode = operator.components * len(spaces[0])
    is_small = rows_a_mode * choices.low_modes <= MOST_ROWS and rows_a_mode * fit.degree <= MOST_TAIL_ROWS
    require(is_small, STAGE, TOO_MANY_MODES)

    weight = Weight(choices.wavenumber, order=hull.shape[1] - 1)
    size = weight.size_of(hull.size()).max()
    cut_error = weight.size_of(beyond_cut)
    error = weight.size_of(fit_error(samples, fit)) + cut_error

    rectangle = spectral_rectangle(operator, hull, choices.gap)
    on_line, on_strip, on_tail = _flat_bounds(FlatResolvent(operator, weight, rectangle), circle, choices)
    tail = inequalities.tail_resolvent(on_tail, size + error)

    on_circle = CircleOperator(operator, fit, weight, choices.low_modes)
    resolvent = Bound.of(0.0)
    central = unstable = 0
    for phases in spaces:
        space = on_circle.diagonalised(phases, rectangle, algebra)
        resolvent = resolvent.join(inequalities.fitted_resolvent(space, tail))
        central += space.central
        unstable += space.unstable

    gain = inequalities.circle_gain(resolvent, size, error)
    gain = inequalities.line_gain(gain, size, on_strip, choices)
    inequalities.line_resolvent(gain, size, on_line, cut_error)
    return Eigenvalues(central, unstable)


def proved_count(state: StateToCount, choices: Choices, algebra: DenseAlgebra = ON_CPU) -> Count:
    """Return the state's count (Theorem S14), or raise NotProved."""
    require_sound_arithmetic(CPU, "CPU")
    products_on_cpu = algebra.device is CPU
    if not products_on_cpu:
        require_sound_arithmetic(algebra.device, "GPU")
    operator = linearisation(state, (choices.basis_shear, choices.basis_scale))
    eigenvalues = count_eigenvalues(operator, choices, algebra)
    if eigenvalues.central != 1:
        raise Shortfall(Lack.GAP, eigenvalues.central)
    return Count(eigenvalues.unstable, choices.gap, products_on_cpu, seal=state.digest())


def count_unstable(state: StateToCount, choices: Choices, algebra: DenseAlgebra = ON_CPU) -> Count | NoCount:
    """Return the state's proved count, or the reason why these choices prove none."""
    try:
        return proved_count(state, choices, algebra)
    except NotProved as failure:
        return NoCount(failure.cause)


def why_no_count(model: Model) -> str | None:
    """Return why no state of this model can have a count, or None if its form is covered."""
    try:
        covered_evolution(model)
    except NotProved as failure:
        return failure.cause
    return None
