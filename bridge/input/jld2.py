"""Reading one of the JLD2 segments that G. W. Duchesne published with the paper, as a list of fronts.

A JLD2 file is HDF5. Its dataset `X_grid` refers to one record for each node of the segment. A record has
the node's `coefficients`, which are one complex vector, and its `space`, which gives the orders of each
component of that vector. The fronts are guesses: they are solved again before anything is proved.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from snakeproof.accel.points.front import Complex, Front
from snakeproof.accel.points.scales import SIGMA0, STABLE_LEVEL, rescaling
from snakeproof.accel.search.first_front import pinned
from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FRONT, MANIFOLDS, ORBIT, ROLL, STABLE, Layout

# A small file can declare data of any size, so each size is checked before anything is read.
_MOST_NODES = 200
_MOST_ENTRIES = 100_000
_MOST_ORDERS = 100
_LARGEST_RECORD = 4096
_BYTES_OF_A_COMPLEX = 16

# Where in a node's `space` the first component of each series stands.
_PLACE_OF_THE_ROLL = 0
_PLACE_OF_THE_BUNDLE = 4
_PLACE_OF_THE_ROLL_MANIFOLD = 8
_PLACE_OF_THE_ORBIT = 12
_PLACE_OF_THE_STABLE_MANIFOLD = 17

_COMPONENTS = 4
"""The authors store u, u', v and v' of each series. Our manifolds keep only u and v."""
_NEGLIGIBLE_MODE = 1e-6
"""A Fourier mode of the roll that is at most this share of the largest counts as absent."""
_TINY = 1e-50
_HUGE = 1e50


@dataclass(frozen=True)
class _Orders:
    """The highest mode or Taylor order of each series in one of the authors' nodes."""

    roll_modes: int
    bundle_modes: int
    manifold_modes: int
    """The highest Fourier mode of the roll's manifold."""
    manifold_order: int
    """The highest Taylor order of the roll's manifold."""
    orbit_modes: int
    stable_order: int
    """The highest power of each of the stable manifold's two variables."""


@np.errstate(all="ignore")
def read_segment(path: Path, system: System) -> list[Front]:
    """Return the nodes of one file as unsolved fronts of `system`, each in a gauge that it obeys."""
    h5py = _import_h5py()
    try:
        with h5py.File(path, "r") as file:
            references = _read_dataset(file["X_grid"], _MOST_NODES)
            records = [_read_dataset(file[reference], 1) for reference in references]
            vectors = [_read_dataset(file[record["coefficients"]], _MOST_ENTRIES) for record in records]
        fronts = [
            _front(system, record["space"].item()[0], vector["re"] + 1j * vector["im"])
            for record, vector in zip(records, vectors, strict=True)
        ]
        usable = all(map(_could_be_a_front, fronts))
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


def _import_h5py() -> ModuleType:
    """Return the optional module h5py, or say how to install it."""
    try:
        import h5py
    except ImportError:
        raise InputError('reading JLD2 files needs h5py: install the extra, pip install ".[jld2]"') from None
    module: ModuleType = h5py
    return module


def _read_dataset(dataset: Any, most: int) -> Any:
    """Return the values of an HDF5 dataset, provided that it declares at most `most`, of a modest size."""
    if (
        dataset.size > most
        or dataset.dtype.itemsize > _LARGEST_RECORD
        or dataset.nbytes > _BYTES_OF_A_COMPLEX * _MOST_ENTRIES
    ):
        raise ValueError(f"it declares {dataset.size} values where the limit is {most}")
    return dataset[()]


def _integers(record: Any) -> list[int]:
    """Return all the integers of a record of nested tuples, in their order."""
    if not isinstance(record, tuple):
        return [int(record)]
    return [integer for item in record for integer in _integers(item)]


def _orders(spaces: Any) -> _Orders:
    """Return the orders that a node's `space` states. Raise ValueError if they are out of range."""
    stated = [_integers(space) for space in spaces]
    roll_modes = stated[_PLACE_OF_THE_ROLL][0]
    bundle_modes = stated[_PLACE_OF_THE_BUNDLE][0]
    manifold_modes, _, manifold_order = stated[_PLACE_OF_THE_ROLL_MANIFOLD]
    (orbit_modes,) = stated[_PLACE_OF_THE_ORBIT]
    stable_order, _ = stated[_PLACE_OF_THE_STABLE_MANIFOLD]
    too_low = (
        min(roll_modes, bundle_modes, manifold_order, orbit_modes, stable_order) < 1 or manifold_modes < 3
    )
    too_high = max(manifold_modes, manifold_order, stable_order) > _MOST_ORDERS
    if too_low or too_high:
        raise ValueError("its orders are out of range")
    return _Orders(roll_modes, bundle_modes, manifold_modes, manifold_order, orbit_modes, stable_order)


def _split(vector: Complex, orders: _Orders) -> dict[str, Complex]:
    """Return the parts of a node's vector, by name. Raise ValueError unless it is finite and fits the orders.

    The roll and its bundle are not needed: they are the orders 0 and 1 of the roll's manifold.
    """
    # The parts are in the order of the file.
    sizes = {
        "alpha": 1,
        "roll": 4 * orders.roll_modes + 2,
        "floquet": 1,
        "bundle": _COMPONENTS * (2 * orders.bundle_modes + 1),
        "roll_manifold": _COMPONENTS * (2 * orders.manifold_modes + 1) * (orders.manifold_order + 1),
        "length": 1,
        "theta": 2,
        "stable_end": 2,
        "orbit": _COMPONENTS * (orders.orbit_modes + 1),
        "omega": 1,
        "eigenpairs": 2 * (1 + _COMPONENTS),
        "stable_manifold": _COMPONENTS * (orders.stable_order + 1) ** 2,
    }
    total = sum(sizes.values())
    if len(vector) != total:
        raise ValueError(f"a node has {len(vector)} entries, where its orders call for {total}")
    if not np.isfinite(vector).all():
        raise ValueError("it holds NaN or infinity")
    ends = np.cumsum(list(sizes.values()))
    return dict(zip(sizes, np.split(vector, ends[:-1]), strict=True))


def _stable_manifold(parts: dict[str, Complex], order: int) -> tuple[Complex, complex, complex]:
    """Return the stable manifold in our form: its series, its eigenvalue, and the phase of the orbit's end.

    The authors index the series by the powers j and k of two conjugate variables. We index it by the order
    m = j + k and the mode n = j − k. We also take the eigenvalue whose imaginary part is positive, and turn
    the angle so that the mode (1, 1) of u is real and positive.
    """
    by_powers = parts["stable_manifold"].reshape(_COMPONENTS, order + 1, order + 1)[::2]
    k, j = np.indices(by_powers.shape[1:])
    series = np.zeros((2, 2 * order + 1, 2 * order + 1), dtype=complex)
    series[:, j + k, order + j - k] = by_powers

    eigenvalue = parts["eigenpairs"][0]
    phase = complex(*parts["stable_end"].real) / STABLE_LEVEL
    if eigenvalue.imag < 0:
        eigenvalue = eigenvalue.conjugate()
        phase = phase.conjugate()
        series = series[..., ::-1]

    turn = np.exp(1j * np.angle(series[0, 1, order + 1]))
    return series * turn ** -np.arange(-order, order + 1), eigenvalue, phase * turn


def _layout(orders: _Orders, roll_manifold: Complex) -> Layout:
    """Return the truncation that holds all of a node's modes.

    A roll with no first Fourier mode is stored over twice its period, which is the non-orientable case.
    """
    roll = np.abs(roll_manifold[:, 0])
    first_mode = roll[:, orders.manifold_modes + 1].max() / roll.max()
    widths = {
        ROLL: (orders.manifold_modes,) * (orders.manifold_order + 1),
        ORBIT: (orders.orbit_modes,),
        STABLE: tuple(min(m, orders.stable_order) for m in range(2 * orders.stable_order + 1)),
    }
    return Layout.of(FRONT, widths, orientable=bool(first_mode > _NEGLIGIBLE_MODE))


def _front(system: System, spaces: Any, vector: Complex) -> Front:
    """Return one of the authors' nodes in our unknowns, in a gauge that its manifolds obey as they are."""
    orders = _orders(spaces)
    parts = _split(vector, orders)
    # Each series is indexed by component, order m and mode n = −N, …, N.
    roll_manifold = parts["roll_manifold"].reshape(_COMPONENTS, orders.manifold_order + 1, -1)[::2]
    chebyshev = parts["orbit"].reshape(_COMPONENTS, 1, -1)
    orbit = np.concatenate([chebyshev[..., :0:-1], chebyshev], axis=-1)
    stable_manifold, eigenvalue, stable_phase = _stable_manifold(parts, orders.stable_order)
    scalars = {
        "alpha": parts["alpha"][0].real,
        "omega": parts["omega"][0].real,
        "floquet": parts["floquet"][0].real,
        "length": parts["length"][0].real,
        "theta_re": parts["theta"][0].real,
        "theta_im": parts["theta"][1].real,
        "decay": eigenvalue.real,
        "spin": eigenvalue.imag,
    }

    layout = _layout(orders, roll_manifold)
    unscaled_gauge = Gauge(SIGMA0, STABLE_LEVEL, (), 1.0)
    front = Front(system, unscaled_gauge, layout, np.zeros(layout.unknowns.size))
    front = front.with_scalars(scalars)
    front = front.with_phase(STABLE, stable_phase)
    front = front.with_series(ROLL, roll_manifold)
    front = front.with_series(ORBIT, orbit)
    front = front.with_series(STABLE, stable_manifold)
    return pinned(front)


def _could_be_a_front(front: Front) -> bool:
    """Return whether no unknown is huge, and no rate, length or scale is tiny.

    Moving a front to another gauge divides by these, or takes their logarithms.
    """
    scalars = [front[name] for name in ("omega", "floquet", "length", "decay", "spin")]
    scales = [rescaling(front, front.gauge, manifold) for manifold in MANIFOLDS]
    sizes = np.abs([*scalars, *scales])
    return bool((sizes > _TINY).all() and (sizes < _HUGE).all() and np.abs(front.x).max() < _HUGE)
