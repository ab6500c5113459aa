"""Initial guesses from the JLD2 segments that G. W. Duchesne published with the paper."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Complex, Front
from snakeproof.accel.points.scales import SIGMA0, STABLE_LEVEL, reframed, rescaling
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.search.first_front import TRACING, pinned
from snakeproof.rigorous.equations.model import printable
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError, NotProved, require
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FRONT, MANIFOLDS, ORBIT, ROLL, SCALARS, STABLE, Layout

_STAGE = "candidate"
_MOST_NODES, _MOST_ENTRIES, _MOST_ORDERS = 200, 100_000, 100


def _integers(record: Any) -> list[int]:
    return [k for item in record for k in _integers(item)] if isinstance(record, tuple) else [int(record)]


def _front(system: System, spaces: Any, vector: Complex) -> Front:
    """One node, in our unknowns: no velocities in the manifolds, and P indexed by j − k and j + k."""
    orders = [_integers(space) for space in spaces]
    cosine, bundle = orders[0][0], orders[4][0]
    (width, _, taylor), (orbit,), (stable, _) = (orders[k] for k in (8, 12, 17))
    if min(cosine, bundle, width - 2, taylor, orbit, stable) < 1 or max(width, taylor, stable) > _MOST_ORDERS:
        raise ValueError("its orders are out of range")
    first = [1, 4 * cosine + 2, 1, 8 * bundle + 4, 4 * (2 * width + 1) * (taylor + 1)]
    sizes = [*first, 5, 4 * orbit + 4, 1, 10, 4 * (stable + 1) ** 2]
    if len(vector) != sum(sizes):
        raise ValueError(f"a node has {len(vector)} entries, where its orders call for {sum(sizes)}")
    if not np.isfinite(vector).all():
        raise ValueError("it holds NaN or infinity")
    alpha, _, floquet, _, w, ends, a, omega, eigenpairs, p = np.split(vector, np.cumsum(sizes[:-1]))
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
    layout = Layout.of(
        FRONT, {ROLL: (width,) * (taylor + 1), ORBIT: (orbit,), STABLE: widths}, bool(first_mode > 1e-6)
    )
    front = Front(system, Gauge(SIGMA0, STABLE_LEVEL, (), 1.0), layout, np.zeros(layout.unknowns.size))
    scalars = {"alpha": alpha[0], "omega": omega[0], "floquet": floquet[0], "length": ends[0]}
    scalars |= {"theta_re": ends[1], "theta_im": ends[2], "decay": eigenvalue, "spin": eigenvalue.imag}
    front = front.with_scalars({name: value.real for name, value in scalars.items()})
    front = front.with_series(ORBIT, np.concatenate([chebyshev[..., :0:-1], chebyshev], axis=-1))
    return pinned(front.with_phase(STABLE, end * turn).with_series(ROLL, roll).with_series(STABLE, spiral))


def _values(dataset: Any, most: int) -> Any:
    """A small file can declare a dataset of any size."""
    if dataset.size > most or dataset.dtype.itemsize > 4096 or dataset.nbytes > 16 * _MOST_ENTRIES:
        raise ValueError(f"it declares {dataset.size} values where the limit is {most}")
    return dataset[()]


def _could_be_front(front: Front) -> bool:
    """What moving a node to another gauge divides by, or takes the logarithm of."""
    scales = [rescaling(front, front.gauge, manifold) for manifold in MANIFOLDS]
    sizes = np.abs([*(front[name] for name in ("omega", "floquet", "length", "decay", "spin")), *scales])
    return bool((sizes > 1e-50).all() and (sizes < 1e50).all() and np.abs(front.x).max() < 1e50)


@np.errstate(all="ignore")
def read_segment(path: Path, system: System) -> list[Front]:
    """The nodes of one file, unsolved, each in a gauge that it obeys."""
    try:
        import h5py
    except ImportError:
        raise InputError('reading JLD2 files needs h5py: install the extra, pip install ".[jld2]"') from None
    try:
        with h5py.File(path, "r") as file:
            records = [_values(file[reference], 1) for reference in _values(file["X_grid"], _MOST_NODES)]
            pairs = [_values(file[record["coefficients"]], _MOST_ENTRIES) for record in records]
        fronts = [
            _front(system, record["space"].item()[0], pair["re"] + 1j * pair["im"])
            for record, pair in zip(records, pairs, strict=True)
        ]
        usable = all(map(_could_be_front, fronts))
    except ZeroDivisionError:
        usable = False
    except Exception as error:  # h5py reports damage through errors of every kind.
        cause = printable(str(error)[:200])
        raise InputError(f"{path} is not a segment in the authors' JLD2 layout: {cause}") from None
    if not usable:
        raise InputError(f"{path} holds a node that is no front: a rate, length or scale is zero or huge")
    if len(fronts) < 3:
        raise InputError(f"{path} holds fewer than three nodes")
    return fronts


def candidate_files(folder: Path) -> list[Path]:
    """In numeric order, so that 10 follows 9."""
    # macOS leaves a hidden ._name beside each file that it copies to another disk.
    found = [path for path in folder.glob("*.[jJ][lL][dD]2") if not path.name.startswith(".")]
    paths = sorted(found, key=lambda path: ([int(k) for k in re.findall("[0-9]+", path.name)], path))
    if not paths:
        raise InputError(f"{folder} is not a folder that holds .jld2 files")
    return paths


def _alike(one: Front, other: Front) -> bool:
    """Whether `other` can be moved to the gauge of `one`."""
    try:
        scales = [rescaling(other, one.gauge, manifold) for manifold in MANIFOLDS]
    except ZeroDivisionError:
        return False
    return one.layout.orientable == other.layout.orientable and all(0 < scale < np.inf for scale in scales)


def _meet(end: Front, start: Front) -> bool:
    if not _alike(end, start):
        return False
    gap = (reframed(start, end.gauge).in_layout(end.layout).x - end.x) / end.coordinate_units
    return bool(np.abs(gap).max() < 1e-3)


def _solved(front: Front, ahead: Front, path: Path) -> Front:
    cause = f"the node of {path.name} at alpha = {front['alpha']:.6g} is not near"
    require(_alike(front, ahead), _STAGE, f"{cause} the next node", "Check that the file is whole.")
    units = front.coordinate_units[: len(SCALARS)]
    direction = (reframed(ahead, front.gauge).scalars - front.scalars) / units**2
    front = front.in_layout(Spectrum.of(front).layout(front.layout, TRACING / 10))
    try:
        return resolve(front, Plane(front.scalars, direction), TRACING)[0]
    except Diverged:
        advice = "Check that the files belong to this problem."
        raise NotProved(_STAGE, f"{cause} a front of these equations", advice) from None


@np.errstate(all="ignore")
def candidate_loop(folder: Path, system: System) -> list[Front]:
    """The files' nodes, solved again for `system`, provided that they form a closed loop."""
    paths = candidate_files(folder)
    segments = [read_segment(path, system) for path in paths]
    for k, (path, nodes) in enumerate(zip(paths, segments, strict=True)):
        following = (k + 1) % len(paths)
        end, start = nodes[-1], segments[following][0]
        if not _meet(end, start):
            raise NotProved(
                _STAGE,
                f"the segments do not close: there is a gap from the end of {path.name} "
                f"(alpha = {end['alpha']:.6g}) to the start of {paths[following].name} "
                f"(alpha = {start['alpha']:.6g})",
                "Supply every segment of the loop, or leave --candidate out.",
            )
    return [
        _solved(front, ahead, path)
        for path, nodes in zip(paths, segments, strict=True)
        for front, ahead in pairwise(nodes)
    ]
