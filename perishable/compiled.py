"""The one way in which we compile a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **options: Any) -> Function:
    """Compile with numba, free of the GIL, and cached on disk wherever a cache can be written."""
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, **options))
    except RuntimeError:  # numba found no writable folder
        return cast(Function, numba.njit(function, nogil=True, **options))


def lean_kernel(function: Function) -> Function:
    """A kernel that creates and returns no array, so it need not count references to any.

    Counting takes most of the time in a loop that hands slices to small functions.
    """
    return kernel(function, _nrt=False, error_model="numpy", forceinline=True)
