"""Tightening the tolerances of those families that a diagnosis blames."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from snakeproof.accel.tuning.diagnosis import AnyDiagnosis, perron_derivatives
from snakeproof.accel.tuning.tolerances import Tolerances

# A share is the part of the Perron root of Z1 that some of its entries make up.
_LARGEST_COLUMN_SHARE = 0.05
"""A family whose tail columns have a larger share gets a tighter coupling."""
_WANTED_COLUMN_SHARE = 0.08
_COUPLING_FACTORS = (0.03, 0.6)
"""The coupling is multiplied by the wanted share over the present one, kept within these limits."""
_LARGEST_SHARE_OF_ALL_ROWS = 0.4
_LARGEST_ROW_SHARE = 0.13
"""If the tail rows of all families exceed the first share, a family whose own exceed this one is blamed."""
_STIFFNESS_FACTOR = 0.8

_PARTS_OF_Y0 = 3
"""Each family's tail may take one of so many parts of what the goal allows Y0."""
_NEGLIGIBLE = 1e-9
"""To weigh one family alone, the others' Y0 gets this factor. With 0, their units could vanish."""
_OVERSHOOT = 1.3
_RESIDUAL_DIVISORS = (2, 1e3)
"""The residual is divided by a little more than the family's excess, kept within these limits."""


def tightened(tolerances: Tolerances, diagnosis: AnyDiagnosis) -> Tolerances:
    """Return tolerances under which the truncation should no longer keep the bounds from their goal.

    If Z fails through Z0, they stay as they are: only a higher degree of A can mend that.
    """
    if diagnosis.z1_fails:
        return _against_z1(tolerances, diagnosis)
    if diagnosis.z_fails:
        return tolerances
    return _against_y0(tolerances, diagnosis)


def _against_z1(tolerances: Tolerances, diagnosis: AnyDiagnosis) -> Tolerances:
    """Tighten the coupling or the stiffness of the families that make up most of the Perron root of Z1."""
    bounds = diagnosis.bounds
    problem = bounds.segment.problem
    derivatives = perron_derivatives(bounds.z1.value)
    column_shares = derivatives * bounds.z1_columns.value
    row_shares = derivatives * bounds.z1_rows.value
    rows_matter = row_shares.sum() > _LARGEST_SHARE_OF_ALL_ROWS
    for family in problem.families:
        blocks = [problem.unknowns.index[block] for block in family.blocks]
        tighter = tolerances.of(family.name)
        column_share = column_shares[:, blocks].sum()
        if column_share > _LARGEST_COLUMN_SHARE:
            factor = float(np.clip(_WANTED_COLUMN_SHARE / column_share, *_COUPLING_FACTORS))
            tighter = replace(tighter, coupling=tighter.coupling * factor)
        if rows_matter and row_shares[blocks].sum() > _LARGEST_ROW_SHARE:
            tighter = replace(tighter, stiffness=tighter.stiffness * _STIFFNESS_FACTOR)
        tolerances = tolerances.with_family(family.name, tighter)
    return tolerances


def _against_y0(tolerances: Tolerances, diagnosis: AnyDiagnosis) -> Tolerances:
    """Tighten the residual of each family whose tail takes more than its part of the allowed Y0."""
    problem = diagnosis.bounds.segment.problem
    tail = diagnosis.bounds.y0_tail.value
    for family in problem.families:
        in_family = [block in family.blocks for block in problem.unknowns.spaces]
        excess = _PARTS_OF_Y0 * diagnosis.excess(np.where(in_family, tail, _NEGLIGIBLE * tail))
        if excess > 1:
            divisor = float(np.clip(_OVERSHOOT * excess, *_RESIDUAL_DIVISORS))
            present = tolerances.of(family.name)
            tighter = replace(present, residual=present.residual / divisor)
            tolerances = tolerances.with_family(family.name, tighter)
    return tolerances
