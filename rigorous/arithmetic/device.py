"""The place where the large floating-point products are computed: this CPU, or a device that is handed in.

The trusted code imports no GPU library. It sees a GPU only through the four methods of `Device`.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.rounding import Array


class Device(Protocol):
    """Hardware that holds arrays, which can be indexed, reshaped, added and multiplied like NumPy's.

    A bound that uses its results assumes that its arithmetic obeys Lemma 1. `probes.py` tests that.
    """

    def upload(self, array: NDArray[Any]) -> Any:
        """Return the NumPy array as an array on the device."""

    def download(self, array: Any) -> Array:
        """Return an array on the device as a NumPy array."""

    def product(self, left: Any, right: Any) -> Any:
        """Return the floating-point matrix product of two real 2-D float64 arrays on the device."""

    def products(self, left: Any, right: Any) -> Any:
        """Return the stack of the `product` of each matrix of one stack with its match in the other."""


class _Cpu:
    """The device whose arrays are NumPy's, so that nothing has to be moved."""

    def upload(self, array: NDArray[Any]) -> Any:
        return array

    def download(self, array: Any) -> Array:
        return np.asarray(array)

    def product(self, left: Any, right: Any) -> Any:
        return np.matmul(left, right)

    def products(self, left: Any, right: Any) -> Any:
        return np.matmul(left, right)


CPU: Device = _Cpu()
