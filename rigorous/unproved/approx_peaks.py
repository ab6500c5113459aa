"""Counting the peaks of a localized state, in plain floating point. Nothing here is proved."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.chebyshev import Polynomials
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import EPSILON, ORBIT, ROLL, STABLE
from snakeproof.rigorous.sequences.space import grid

_SAMPLES_A_RADIAN = 24


def count_peaks(half: Array, flat: float, crest: float) -> int:
    """Of the even function with these samples from its centre on: the maxima above (flat + crest)/2."""
    whole = np.concatenate([half[:0:-1], half])
    middle = whole[1:-1]
    return int(((middle > whole[:-2]) & (middle >= whole[2:]) & (middle > (flat + crest) / 2)).sum())


def approx_peaks(segment: Segment[Connection], s: float, plateau: float) -> int:
    """Of the state that follows the roll of x̄(s) for `plateau` radians on each side."""
    layout, sigma0 = segment.problem.layout, segment.problem.gauge.sigma0
    point = np.asarray(chebval(s, Polynomials.through(segment.nodes).coefficients.mid))
    x = {block: point[span] for block, span in layout.unknowns.slices.items()}
    re, im = layout.space(ROLL).spread(x[ROLL.blocks[0]])
    n, m = grid(re.shape)
    modes, epsilon = (re + 1j * im) * (1 + (n > 0)), x.get(EPSILON, np.zeros(1))

    def on_roll(angles: Array, levels: Array) -> Array:
        waves = np.exp(1j * np.outer(n[0], angles))
        images = (modes[1:].conj() @ waves) * (epsilon / levels) ** m[1:, :1]
        return np.asarray(((modes @ waves) * levels ** m[:, :1]).sum(axis=0).real + images.sum(axis=0).real)

    times = np.linspace(-plateau, 0, int(np.clip(plateau, 0, 4000) * _SAMPLES_A_RADIAN), endpoint=False)
    passing = on_roll(np.arctan2(x["theta_im"], x["theta_re"]) + times, sigma0 * np.exp(x["floquet"] * times))
    start = -1 - 2 * np.minimum(plateau, 0) * (x["omega"] / x["length"]).item()
    orbit = chebval(
        np.linspace(start, 1, 20 * layout.orbit_modes), x[ORBIT.blocks[0]] * layout.space(ORBIT).multiplicity
    )
    crest = (modes[0] @ np.exp(1j * np.outer(n[0], np.linspace(0, np.pi, 512)))).real.max()
    return count_peaks(np.concatenate([passing, orbit]), x[STABLE.blocks[0]][0] * layout.free_flat, crest)
