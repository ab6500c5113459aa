"""Initial guesses from the JLD2 segments that G. W. Duchesne published with the paper."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from accel.first_front import TRACING, pinned
from accel.framing import SIGMA0, STABLE_LEVEL, reframed, rescaling
from accel.front import Complex, Front
from accel.newton import Diverged, Plane
from accel.spectrum import Spectrum, resolve
from bridge.errors import InputError
from rigorous.failure import NotProved
from rigorous.gauge import Gauge
from rigorous.layout import ORBIT, ROLL, SCALARS, STABLE, Layout
from rigorous.system import System

_STAGE = "candidate"


def _integers(record: Any) -> list[int]:
    return [k for item in record for k in _integers(item)] if isinstance(record, tuple) else [int(record)]


def _front(system: System, spaces: Any, vector: Complex) -> Front:
    """One node, in our unknowns: no velocities in the manifolds, and P indexed by j − k and j + k."""
    orders = [_integers(space) for space in spaces]
    cosine, bundle, (width, _, taylor), (orbit,), (stable, _) = (
        orders[0][0],
        orders[4][0],
        *(orders[k] for k in (8, 12, 17)),
    )
    sizes = [
        1,
        4 * cosine + 2,
        1,
        8 * bundle + 4,
        4 * (2 * width + 1) * (taylor + 1),
        5,
        4 * orbit + 4,
        1,
        10,
    ]
    alpha, _, floquet, _, w, ends, a, omega, eigenpairs, p = np.split(vector, np.cumsum(sizes))
    roll = w.reshape(4, taylor + 1, 2 * width + 1)[::2]
    chebyshev = a.reshape(4, 1, orbit + 1)
    square = p.reshape(4, stable + 1, stable + 1)[::2]
    k, j = np.indices(square.shape[1:])
    spiral = np.zeros((2, 2 * stable + 1, 2 * stable + 1), dtype=complex)
    spiral[:, j + k, stable + j - k] = square
    eigenvalue, end = eigenpairs[0], complex(ends[3].real, ends[4].real) / STABLE_LEVEL
    if eigenvalue.imag < 0:
        eigenvalue, end, spiral = eigenvalue.conjugate(), end.conjugate(), spiral[..., ::-1]
    turn = np.exp(1j * np.angle(spiral[0, 1, stable + 1]))
    spiral = spiral * turn ** -np.arange(-stable, stable + 1)

    first_mode = np.abs(roll[:, 0, width + 1]).max() / np.abs(roll[:, 0]).max()
    widths = tuple(min(m, stable) for m in range(2 * stable + 1))
    layout = Layout(bool(first_mode > 1e-6), (width,) * (taylor + 1), orbit, widths)
    front = Front(system, Gauge(SIGMA0, STABLE_LEVEL, (), 1.0), layout, np.zeros(layout.unknowns.size))
    scalars = {"alpha": alpha[0], "omega": omega[0], "floquet": floquet[0], "length": ends[0]}
    scalars |= {"theta_re": ends[1], "theta_im": ends[2], "decay": eigenvalue, "spin": eigenvalue.imag}
    front = front.with_scalars({name: value.real for name, value in scalars.items()})
    front = front.with_series(ORBIT, np.concatenate([chebyshev[..., :0:-1], chebyshev], axis=-1))
    return pinned(front.with_phase(STABLE, end * turn).with_series(ROLL, roll).with_series(STABLE, spiral))


def read_segment(path: Path, system: System) -> list[Front]:
    """The nodes of one file, unsolved, each in a gauge that it obeys."""
    try:
        import h5py
    except ImportError:
        raise InputError('reading JLD2 files needs h5py: install the extra, pip install ".[jld2]"') from None
    try:
        with h5py.File(path, "r") as file:
            records = [file[reference][()] for reference in file["X_grid"]]
            pairs = [file[record["coefficients"]][()] for record in records]
        spaces = records[0]["space"].item()[0]
        fronts = [_front(system, spaces, pair["re"] + 1j * pair["im"]) for pair in pairs]
    except (OSError, KeyError, ValueError, IndexError, TypeError) as error:
        raise InputError(f"{path} is not a segment in the authors' JLD2 layout: {error}") from None
    if len(fronts) < 3 or not all(np.isfinite(front.x).all() for front in fronts):
        raise InputError(f"{path} holds NaN or infinity, or fewer than three nodes")
    return fronts


def candidate_files(folder: Path) -> list[Path]:
    """In numeric order, so that 10 follows 9."""
    paths = sorted(
        folder.glob("*.jld2"), key=lambda path: ([int(k) for k in re.findall("[0-9]+", path.name)], path)
    )
    if not paths:
        raise InputError(f"{folder} is not a folder that holds .jld2 files")
    return paths


def _meet(end: Front, start: Front) -> bool:
    if end.layout.orientable != start.layout.orientable or not rescaling(start, end.gauge, ROLL) > 0:
        return False
    gap = (reframed(start, end.gauge).in_layout(end.layout).x - end.x) / end.coordinate_units
    return bool(np.abs(gap).max() < 1e-3)


def _solved(front: Front, ahead: Front, path: Path) -> tuple[Front, Spectrum]:
    direction = (reframed(ahead, front.gauge).scalars - front.scalars) / front.coordinate_units[
        : len(SCALARS)
    ] ** 2
    front = front.in_layout(Spectrum.of(front).layout(front.layout.orientable, TRACING / 10))
    try:
        return resolve(front, Plane(front.scalars, direction), TRACING)
    except Diverged:
        cause = f"{path.name}, at alpha = {front['alpha']:.6g}, is not near a front of these equations"
        raise NotProved(_STAGE, cause, "Check that the files belong to this problem.") from None


def candidate_loop(folder: Path, system: System) -> list[tuple[Front, Spectrum]]:
    """The files' nodes, solved again for `system`, provided that they form a closed loop."""
    paths = candidate_files(folder)
    segments = [read_segment(path, system) for path in paths]
    for k, (path, nodes) in enumerate(zip(paths, segments, strict=True)):
        following = (k + 1) % len(paths)
        end, start = nodes[-1], segments[following][0]
        if not _meet(end, start):
            raise NotProved(
                _STAGE,
                f"the segments do not close: there is a gap from the end of {path.name} (alpha = {end['alpha']:.6g}) "
                f"to the start of {paths[following].name} (alpha = {start['alpha']:.6g})",
                "Supply every segment of the loop, or leave --candidate out.",
            )
    return [
        _solved(front, ahead, path)
        for path, nodes in zip(paths, segments, strict=True)
        for front, ahead in pairwise(nodes)
    ]
