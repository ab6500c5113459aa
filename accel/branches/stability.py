"""The number of unstable eigenvalues along a track, and its Hopf points.

Perturbations of a symmetric state are even or odd, and each parity is counted apart. A real eigenvalue is 0
at a fold in the state's own parity, and at a pitchfork in the other. These points cut the track into legs.
In a leg the spectrum is computed at a few stations, and by bisection wherever two of them differ.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from snakeproof.accel.branches.data import Counts
from snakeproof.accel.branches.discrete.banded import Numbers
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.pitchfork import NOISE, weakest_mode
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.spectrum import Linearised, flat_count, uniform_eigenvalues
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.track import Station, Track, with_zeros
from snakeproof.rigorous.arithmetic.rounding import Mask

_STRIDE = 8
"""The spectrum is computed at least at every so many stations."""
_ON_AXIS = 1e-5
"""At a Hopf point the real part must be below this share of the imaginary part."""


@dataclass(frozen=True)
class Spectrum:
    """The unstable eigenvalues of one parity."""

    count: int
    oscillating: Numbers
    """Those above the real axis, the nearest to the imaginary axis first."""
    is_sure: bool = True
    """Whether the sign of the eigenvalue nearest to 0 is known."""

    @staticmethod
    def of(unstable: Numbers) -> Spectrum:
        return Spectrum(len(unstable), np.sort_complex(unstable[unstable.imag > 0]))


@dataclass(frozen=True)
class _Parity:
    """The perturbations that have the symmetry of the state, or those that have the other."""

    is_own: bool

    def linearised(self, solution: Solution) -> Linearised:
        return Linearised.at(solution, solution.grid if self.is_own else solution.grid.of_other_parity())

    def spectrum(self, solution: Solution) -> Spectrum:
        """Return the count. The sign of a determinant says if it lacks a real eigenvalue that is tiny."""
        if solution.grid.size == 1:
            eigenvalues = uniform_eigenvalues(solution.equations, solution.values[0], solution.alpha)
            return Spectrum.of(eigenvalues[eigenvalues.real > 0])
        linearised = self.linearised(solution)
        spectrum = Spectrum.of(linearised.unstable_eigenvalues())
        try:
            if linearised.translation is None:
                sign = linearised.shifted(0.0).determinant_sign
            else:
                sign, _ = weakest_mode(linearised)
        except NoSolution:
            sign = 0.0
        if sign * (-1) ** spectrum.count < 0:
            spectrum = replace(spectrum, count=spectrum.count + 1)
        return replace(spectrum, is_sure=abs(sign) > NOISE)

    def is_cut_by(self, station: Station) -> bool:
        """Return whether an eigenvalue of this parity lies on the imaginary axis at the station."""
        if isinstance(station.test, _HopfTest):
            return station.test.parity == self
        return station.kind == ("fold" if self.is_own else "pitchfork")


@dataclass(frozen=True)
class _HopfTest:
    """The real part of the eigenvalue of one parity that is nearest to a complex number."""

    parity: _Parity
    near: complex

    def eigenvalue(self, solution: Solution) -> complex:
        if solution.grid.size == 1:
            eigenvalues = uniform_eigenvalues(solution.equations, solution.values[0], solution.alpha)
            return complex(eigenvalues[np.nanargmin(np.abs(eigenvalues - self.near))])
        return self.parity.linearised(solution).eigenvalue_near(self.near)

    def __call__(self, solution: Solution) -> float:
        return self.eigenvalue(solution).real


def _legs(stations: Sequence[Station], parity: _Parity) -> list[Sequence[Station]]:
    cuts = [index for index, station in enumerate(stations) if parity.is_cut_by(station)]
    return [stations[first + 1 : last] for first, last in pairwise([-1, *cuts, len(stations)])]


def _spectra_in(leg: Sequence[Station], parity: _Parity) -> dict[Station, Spectrum]:
    """Return the spectra at so many of the stations that the count changes only between neighbours."""
    spectra: dict[Station, Spectrum] = {}

    def signature(index: int) -> tuple[int, bool]:
        if leg[index] not in spectra:
            spectra[leg[index]] = parity.spectrum(leg[index].solution)
        return spectra[leg[index]].count, spectra[leg[index]].is_sure

    def bisect(first: int, last: int) -> None:
        differ = signature(first) != signature(last)
        if last - first > (1 if differ else _STRIDE):
            middle = (first + last) // 2
            bisect(first, middle)
            bisect(middle, last)

    if leg:
        bisect(0, len(leg) - 1)
    return spectra


def _hopf_point(step: Step, parity: _Parity, eigenvalue: complex) -> Station | None:
    """Return the station at which this eigenvalue crosses the imaginary axis, if it does within the step."""
    try:
        solution = step.zero_of(_HopfTest(parity, eigenvalue))
        crossing = _HopfTest(parity, eigenvalue).eigenvalue(solution)
    except NoSolution:
        return None
    if not abs(crossing.real) < _ON_AXIS * abs(crossing.imag):
        return None
    return Station(solution, "hopf", _HopfTest(parity, crossing), frequency=abs(crossing.imag))


def _crossing_eigenvalues(before: Spectrum, after: Spectrum) -> Numbers:
    """Return the unstable eigenvalues of one spectrum, above the real axis, that the other may lack."""
    fewer, more = sorted([before.oscillating, after.oscillating], key=len)
    return more if len(more) > len(fewer) else more[:0]


def _with_hopf_points(
    stations: Sequence[Station], parity: _Parity, spectra: Mapping[Station, Spectrum]
) -> list[Station]:
    """Return the stations, and a new one wherever a complex pair crosses between two that have a spectrum."""
    result = list(stations)
    for first, last in pairwise(station for station in stations if station in spectra):
        stretch = stations[stations.index(first) : stations.index(last) + 1]
        is_plain = not any(parity.is_cut_by(station) for station in stretch)
        if is_plain and spectra[first].count == spectra[last].count:
            continue  # At most, two real eigenvalues have met.
        for eigenvalue in _crossing_eigenvalues(spectra[first], spectra[last]).tolist():
            for before, after in pairwise(stretch):
                try:
                    step = Step.between(before.solution, after.solution)
                except NoSolution:
                    continue
                if (point := _hopf_point(step, parity, eigenvalue)) is not None:
                    result.insert(result.index(after), point)
                    break
    return result


def _counts(stations: Sequence[Station], parity: _Parity, spectra: Mapping[Station, Spectrum]) -> Counts:
    """Return the count at each station: that of the nearest spectrum in its leg, if possible of a sure one.

    A station between two legs, or in a leg without a spectrum, has the lesser count of its neighbours.
    """
    known: dict[Station, int] = {}
    for leg in _legs(stations, parity):
        computed = [index for index, station in enumerate(leg) if station in spectra]
        sources = np.array([index for index in computed if spectra[leg[index]].is_sure] or computed)
        if len(sources):
            for index, station in enumerate(leg):
                known[station] = spectra[leg[sources[np.abs(sources - index).argmin()]]].count
    places = [index for index, station in enumerate(stations) if station in known]
    counts = np.zeros(len(stations), dtype=np.int64)
    for index, station in enumerate(stations):
        after = int(np.searchsorted(places, index))
        neighbours = [index] if station in known else places[max(after - 1, 0) : after + 1]
        counts[index] = min((known[stations[place]] for place in neighbours), default=0)
    return counts


def _flat_counts(stations: Sequence[Station], are_localized: bool) -> Counts:
    """Return the count of the flat state at each station, or of the one in its tails."""
    solutions = [station.solution for station in stations]
    flats = [solution.flat if are_localized else solution.values[0] for solution in solutions]
    counts = [flat_count(one.equations, flat, one.alpha) for one, flat in zip(solutions, flats, strict=True)]
    # At a special point of the flat state itself, the eigenvalues on the axis must not count.
    for index, station in enumerate(stations[1:-1], start=1):
        if station.test is _tail_test or (station.kind and not are_localized):
            counts[index] = min(counts[index - 1], counts[index + 1])
    return np.array(counts, dtype=np.int64)


def _tail_eigenvalue(solution: Solution) -> complex:
    """Return the rightmost eigenvalue that the flat state in the tails has for uniform perturbations."""
    eigenvalues = uniform_eigenvalues(solution.equations, solution.flat, solution.alpha)
    return complex(eigenvalues[np.nan_to_num(eigenvalues.real, nan=-np.inf).argmax()])


def _tail_test(solution: Solution) -> float:
    return _tail_eigenvalue(solution).real


def _with_hopf_points_of_tails(track: Track) -> Track:
    """Return the track with a Hopf point wherever the flat state in its tails has one."""
    stations = [
        replace(one, frequency=abs(_tail_eigenvalue(one.solution).imag)) if one.test is _tail_test else one
        for one in with_zeros(track, "hopf", _tail_test).stations
    ]
    return replace(track, stations=tuple(stations))


def with_stability(track: Track) -> tuple[Track, Counts, Mask]:
    """Return the track with its Hopf points, the count at each station, and where its tails are unstable."""
    is_localized = track.kind not in ("flat", "periodic")
    parities = [_Parity(True)] if track.kind in ("flat", "rung") else [_Parity(True), _Parity(False)]
    stations = list((_with_hopf_points_of_tails(track) if is_localized else track).stations)
    usable = {station for station in stations if station.kind is None}
    if track.kind == "periodic":
        usable.discard(stations[0])  # The roll of amplitude 0 has no translation.
    if is_localized:
        usable -= {one for one, count in zip(stations, _flat_counts(stations, True), strict=True) if count}

    spectra: dict[_Parity, dict[Station, Spectrum]] = {}
    for parity in parities:
        spectra[parity] = {}
        for leg in _legs(stations, parity):
            spectra[parity] |= _spectra_in([station for station in leg if station in usable], parity)
        stations = _with_hopf_points(stations, parity, spectra[parity])

    track = replace(track, stations=tuple(stations))
    tails = _flat_counts(stations, True) if is_localized else np.zeros(len(stations), dtype=np.int64)
    if track.kind == "flat":
        return track, _flat_counts(stations, False), tails > 0
    counts = np.sum([_counts(stations, parity, spectra[parity]) for parity in parities], axis=0)
    return track, np.where(tails > 0, tails, counts), tails > 0
