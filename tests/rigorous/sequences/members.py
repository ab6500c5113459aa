"""True series for enclosures to hold, as {(n, m): the mode's values at SAMPLES}, for n of both signs."""

import numpy as np
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.sequences.enclosure import NO_REMAINDER, Enclosure

COUNT = 9
NODES = np.cos(np.pi * (np.arange(COUNT) + 0.5) / COUNT)
SAMPLES = np.concatenate([NODES, np.cos(np.linspace(0, np.pi, 32))])
SLACK = 1e-11
"""The true series are computed in doubles, so each term that they try is made far larger than this."""


def weight(weights, n, m):
    return weights.fourier ** abs(n) * weights.taylor**m


def norm(series, weights):
    return sum(abs(value) * weight(weights, *mode) for mode, value in series.items())


def modes_of(array, low):
    """From an array that is indexed by sample, order and n ≥ 0."""
    modes = {(n, m + low): array[:, m, n] for m, n in np.ndindex(array.shape[1:])}
    return {(-n, m): np.conj(value) for (n, m), value in modes.items()} | modes


def added(*terms):
    return {mode: sum(term.get(mode, 0) for term in terms) for mode in set().union(*terms)}


def multiplied(a, b):
    result = {}
    for (n, m), p in a.items():
        for (k, j), q in b.items():
            result[n + k, m + j] = result.get((n + k, m + j), 0) + p * q
    return result


def member(random, weights, box, low=0, degree=0, noise=0.0, rest=0.0, far=0.0, aligned=True, decay=1.0):
    """An enclosure, and a series on its very edge in `noise`, `rest` and `far`.

    If `aligned`, every mode and every error has the phase e^(in) at s = 1, so that nothing cancels there,
    and is a multiple of T_degree, which is largest away from the nodes.
    """
    m, n = np.indices(box)

    def phases():
        return (
            np.exp(1j * n)
            if aligned
            else np.where(n, np.exp(7j * random.random(box)), random.choice([-1, 1], box))
        )

    def sizes(scale):
        return scale * random.uniform(0.5, 1, box) * decay ** (n + abs(m + low))

    def shape():
        return chebval(SAMPLES, np.eye(degree + 1)[degree] if aligned else random.normal(size=degree + 1))

    centre = sum(shape()[:, None, None] * sizes(1.0) * phases() for _ in range(2))
    noises, rests, wobble = sizes(noise), sizes(rest), shape()
    errors = (wobble / np.abs(wobble[:COUNT]).max())[:, None, None] * noises * phases()
    errors += np.cos(40 * (1 - SAMPLES))[:, None, None] * rests * phases()
    outer = box[1] + 1, low + box[0]
    remainder = np.full(len(SAMPLES), far / 2 / weight(weights, *outer)) * np.exp(1j * outer[0])
    mid = np.stack([centre.real, centre.imag], axis=1)[: COUNT if degree else 1]
    enclosure = Enclosure(
        mid,
        degree,
        Bound(noises),
        Bound(rests) if rest else None,
        Bound.of(far) if far else NO_REMAINDER,
        low,
    )
    beyond = {outer: remainder, (-outer[0], outer[1]): remainder.conj()} if far else {}
    return enclosure, added(modes_of(centre + errors, low), beyond)


def assert_holds(algebra, x, series):
    """All that follows from the definition: at the nodes, for the sizes, and for the expansions in s."""

    def excess(centre, allowed, at=slice(None)):
        own = {mode: value[at] for mode, value in series.items()}
        gaps, allowed = added(own, modes_of(-centre, x.low)), modes_of(allowed[None], x.low)
        over = {mode: np.maximum(abs(gap) - allowed.get(mode, 0), 0) for mode, gap in gaps.items()}
        return np.max(norm(over, algebra.weights)) - SLACK * (1 + algebra.norm(x).value)

    assert x.degree < COUNT
    assert not x.mid[:, 1, :, 0].any()
    rest = 0 if x.rest is None else x.rest.value
    assert excess(x.mid[:, 0] + 1j * x.mid[:, 1], x.noise.value + rest, slice(COUNT)) <= x.far.value
    for moduli in (x.moduli, x.sharp_moduli):
        assert excess(np.zeros((1, *x.box)), moduli.value) <= x.far.value
    assert np.max(norm(series, algebra.weights)) <= algebra.norm(x).value * (1 + SLACK)
    for degree in {x.degree // 2, x.degree}:
        expansion = x.expansion(degree)
        re, im = np.moveaxis(chebval(SAMPLES, expansion.coefficients), -1, 1)
        assert excess(re + 1j * im, np.hypot(*expansion.rest.value)) <= x.far.value
    assert not np.abs(x.expansion(COUNT).coefficients[x.degree + 1 :]).max() > SLACK * (
        1 + x.size.value.max()
    )
