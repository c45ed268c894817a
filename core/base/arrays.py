"""The array type, the compiler and the one vector helper that numerical code shares."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

from core.base.kernel_cache import KernelCache

Array: TypeAlias = NDArray[Any]
"""Shape, element type and frame (court or pixels) are stated where an array is defined."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_AXES = np.array([0, 1, 2, 0, 1])


def compiled(function: _Function) -> _Function:
    """Compile on first use, and cache the machine code.

    It keeps the GIL: a call of microseconds that let go would wait milliseconds to have it back.
    """
    return _kernel(function)


def pixel_kernel(function: _Function) -> _Function:
    """The same for work on pictures, which releases the GIL so that threads can share it."""
    return _kernel(function, nogil=True)


def float_kernel(function: _Function) -> _Function:
    """A pixel kernel whose arithmetic may be reordered. It must meet no NaN and no infinity.

    It is inlined into other kernels. A call would go to one reordering of it in the process that
    compiled it, and to another in a process that loaded it, so a new node would draw other pixels.
    """
    return _kernel(function, nogil=True, fastmath=True, error_model="numpy", forceinline=True)


def _kernel(function: _Function, **options: Any) -> _Function:
    dispatcher: Any = njit(**options)(function)
    dispatcher._cache = KernelCache(dispatcher)
    return cast(_Function, dispatcher)


def cross(first: Array, second: Array) -> Array:
    """Of vectors (..., 3). For a few of them it is much quicker than np.cross."""
    ahead, behind = _AXES[1:4], _AXES[2:]
    product: Array = first.take(ahead, -1) * second.take(behind, -1)
    product -= first.take(behind, -1) * second.take(ahead, -1)
    return product


def unit(vectors: Array) -> Array:
    units: Array = vectors / (np.sqrt(np.einsum("...i,...i", vectors, vectors)) + 1e-9)[..., None]
    return units
