"""A stand-in for the module cupy, on NumPy.

It offers only names that CuPy has, and few of those. Like CuPy, it refuses to turn its arrays into
host arrays implicitly, or to mix the two, and is silent about a singular matrix. It also refuses
what CuPy allows at a hidden cost, or with another meaning than NumPy's: a read of one number, masks
and host arrays as indices, indices out of range, a scatter that hits one entry twice, and a copy that
overlaps its source.
"""

import math
import weakref
from types import ModuleType, SimpleNamespace

import numpy as np


class OutOfMemoryError(MemoryError):
    __module__ = "cupy.cuda.memory"


class CUDARuntimeError(RuntimeError):
    __module__ = "cupy_backends.cuda.api.runtime"


class CUBLASError(RuntimeError):
    __module__ = "cupy_backends.cuda.libs.cublas"


class CompileException(Exception):
    __module__ = "cupy.cuda.compiler"


def _values(array):
    if not isinstance(array, DeviceArray):
        raise TypeError(f"Unsupported type {type(array)}")
    return array._values


def _operand(value):
    return value if isinstance(value, int | float | complex | np.number) else _values(value)


def _picks(array):
    if _values(array).dtype.kind != "i":
        raise TypeError("a mask makes the host wait for the count of its entries")
    return array._values


def _index(index):
    plain = slice | int | np.integer | type(None) | type(...)
    parts = index if isinstance(index, tuple) else (index,)
    return tuple(part if isinstance(part, plain) else _picks(part) for part in parts)


def _elementwise(ufunc, in_place=False, reflected=False):
    def method(self, *others):
        operands = [self._values, *map(_operand, others)][:: -1 if reflected else 1]
        with np.errstate(all="ignore"):
            result = ufunc(*operands, out=self._values if in_place else None)
        if in_place:
            self._card.calls += 1
            return self
        return self._card.array(result)

    return method


def _method(name):
    return lambda self, *given, **named: self._card.array(getattr(self._values, name)(*given, **named))


def _refuse(*_, **__):
    raise TypeError("Implicit conversion to the host is not allowed")


_ARITHMETIC = (np.add, np.subtract, np.multiply, np.divide)


class DeviceArray:
    __array_ufunc__ = None
    __array__ = __bool__ = __float__ = __int__ = __complex__ = __eq__ = _refuse
    __abs__, __neg__, __gt__ = map(_elementwise, (np.abs, np.negative, np.greater))
    __add__, __sub__, __mul__, __truediv__ = map(_elementwise, _ARITHMETIC)
    __radd__, __rsub__, __rmul__, __rtruediv__ = (_elementwise(f, reflected=True) for f in _ARITHMETIC)
    __iadd__, __isub__, __imul__, __itruediv__ = (_elementwise(f, in_place=True) for f in _ARITHMETIC)
    reshape, ravel, max, astype = map(_method, ("reshape", "ravel", "max", "astype"))
    shape, size = property(lambda self: self._values.shape), property(lambda self: self._values.size)

    def __init__(self, card, values):
        self._card, self._values = card, values

    def __len__(self):
        return len(self._values)

    def __matmul__(self, other):
        with np.errstate(all="ignore"):
            return self._card.array(self._values @ _values(other))

    def __getitem__(self, index):
        return self._card.array(self._values[_index(index)])

    def __setitem__(self, index, value):
        index, value = _index(index), _operand(value)
        if not np.can_cast(np.result_type(value), self._values.dtype, "same_kind"):
            raise TypeError("the assignment would drop a part of each value")
        start = self._values.ndim - len(index) if index[0] is ... else 0
        if picks := [(at, self.shape[k]) for k, at in enumerate(index, start) if isinstance(at, np.ndarray)]:
            targets = np.ravel_multi_index(*zip(*picks, strict=True), mode="wrap")
            if targets.size and np.bincount(targets.ravel()).max() > 1:
                raise IndexError("on a GPU, which of two writes to one entry wins is undefined")
        elif np.may_share_memory(target := self._values[index], value) and (
            target.__array_interface__ != value.__array_interface__
        ):
            raise IndexError("on a GPU, a copy onto its own source is undefined")
        self._card.calls += 1
        self._values[index] = value

    def take(self, indices, axis=None):
        return self._card.array(self._values.take(_picks(indices), axis))


class Card:
    """One device, with its `cupy`. Tests set its faults and read its counts."""

    def __init__(self):
        self.multiply = np.matmul
        """Does `cupy.matmul`, from which the bounded products come. The operator @ is always right."""
        self.error = None
        """Raised by every allocation, if set."""
        self.math_mode = 0
        self.float64_slowdown = 2
        self.capacity = self.reported_capacity = 2**34
        self.used = self.pooled = self.pinned = self.peak = 0
        """Bytes. The pool holds those in use, and keeps those that are freed until it is emptied."""
        self._owners = set()
        self.reset_counts()
        runtime = SimpleNamespace(
            memGetInfo=lambda: (self.reported_capacity - self.pooled, self.reported_capacity),
            getDeviceProperties=lambda device: {"name": b"a stand-in"},
            driverGetVersion=lambda: 12000,
            cudaDevAttrSingleToDoublePrecisionPerfRatio=87,
            deviceGetAttribute=lambda attribute, device: {87: self.float64_slowdown}[attribute],
        )
        self.device = SimpleNamespace(
            id=0, cublas_handle=1, synchronize=lambda: setattr(self, "waits", self.waits + 1)
        )
        cublas = SimpleNamespace(getMathMode=lambda handle: {1: self.math_mode}[handle])
        pool = SimpleNamespace(
            free_bytes=lambda: self.pooled - self.used,
            used_bytes=lambda: self.used,
            total_bytes=lambda: self.pooled,
            free_all_blocks=lambda: setattr(self, "pooled", self.used),
        )
        pinned = SimpleNamespace(free_all_blocks=lambda: setattr(self, "pinned", 0))
        self.cupy = ModuleType("cupy")
        vars(self.cupy).update(
            {name: self._made(getattr(np, name)) for name in ("zeros", "eye")},
            __version__="14.1.0",
            asarray=self._asarray,
            asnumpy=self._asnumpy,
            empty=lambda shape, dtype=float: self.array(np.full(shape, np.nan, dtype)),
            argsort=lambda array: self.array(np.argsort(_values(array))),
            broadcast_to=lambda array, shape: self.array(np.broadcast_to(_values(array), shape)),
            concatenate=lambda arrays, axis=0: self.array(np.concatenate([*map(_values, arrays)], axis)),
            stack=lambda arrays: self.array(np.stack([*map(_values, arrays)])),
            matmul=self._matmul,
            linalg=SimpleNamespace(solve=self._solve, eig=self._eig),
            cuda=SimpleNamespace(runtime=runtime, cublas=cublas, Device=lambda: self.device),
            get_default_memory_pool=lambda: pool,
            get_default_pinned_memory_pool=lambda: pinned,
        )

    def reset_counts(self):
        self.uploads, self.downloads = [], []
        """The type and the shape of each transfer."""
        self.solves = []
        """The shape of each matrix or stack that was factored."""
        self.diagonalised = []
        """The shape of each matrix whose eigenvectors were computed."""
        self.products = self.waits = 0
        self.calls = 0
        """How many calls have made a new array or changed one. On a GPU, each is at least one launch."""

    def array(self, values):
        """Memory is in use for as long as any view of it lives."""
        if self.error is not None:
            raise self.error
        owner = values = np.asarray(values)
        while isinstance(owner.base, np.ndarray):
            owner = owner.base
        if id(owner) not in self._owners:
            if self.used + owner.nbytes > self.capacity:
                raise OutOfMemoryError(f"Out of memory allocating {owner.nbytes} bytes")
            self._owners.add(id(owner))
            self.calls += 1
            self.used += owner.nbytes
            self.peak, self.pooled = max(self.peak, self.used), max(self.pooled, self.used)
            weakref.finalize(owner, self._free, id(owner), owner.nbytes)
        return DeviceArray(self, values)

    def _free(self, key, size):
        self._owners.remove(key)
        self.used -= size

    def _made(self, make):
        return lambda shape, **named: self.array(make(shape, **named))

    def _asarray(self, host):
        self.uploads.append((host.dtype, host.shape))
        self.pinned = max(self.pinned, host.nbytes)
        return self.array(np.array(host))

    def _asnumpy(self, array):
        values = _values(array)
        self.downloads.append((values.dtype, values.shape))
        return values.copy()

    def _matmul(self, left, right):
        left, right = _values(left), _values(right)
        if not (left.ndim == right.ndim == 2 and left.dtype == right.dtype == np.float64):
            raise TypeError("the rounding bound covers real 2-D products only")
        self.products += 1
        return self.array(self.multiply(left, right))

    def _eig(self, matrix):
        """Unlike NumPy, CuPy returns complex arrays even if every eigenvalue is real."""
        self.diagonalised.append(matrix.shape)
        return tuple(self.array(part.astype(complex)) for part in np.linalg.eig(_values(matrix)))

    def _solve(self, matrices, right):
        matrices, right = _values(matrices), _values(right)
        if matrices.shape[:-1] != right.shape[:-1]:
            raise ValueError("a must have (..., M, M) shape and b must have (..., M, K)")
        self.solves.append(matrices.shape)
        solutions = np.ones(right.shape)
        for k in np.ndindex(matrices.shape[:-2]):
            try:
                solutions[k] = np.linalg.solve(matrices[k], right[k])
            except np.linalg.LinAlgError:
                continue
        return self.array(solutions)


def volume(transfers):
    return sum(dtype.itemsize * math.prod(shape) for dtype, shape in transfers)
