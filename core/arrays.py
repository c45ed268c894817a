"""The array type and the compiler that numerical code shares."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from numba import njit
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Shape, element type and frame (court or pixels) are stated where an array is defined."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile on first use, cache the machine code, and release the GIL while it runs."""
    return cast(_Function, njit(cache=True, nogil=True)(function))
