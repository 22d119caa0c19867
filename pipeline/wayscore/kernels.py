"""Decorators for numba that keep a function's type."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function on first use, and keep the result on disk."""
    return cast(F, numba.njit(cache=True, nogil=True)(function))


def inlined(function: F) -> F:
    """Compile a small helper into its callers, which spares them passing arrays."""
    return cast(F, numba.njit(inline="always")(function))


def bare(function: F) -> F:
    """Compile a hot loop that creates no array, and so need not count references to any.

    With named tuples of arrays, that counting can take longer than the work itself.
    """
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))


def bare_inlined(function: F) -> F:
    """A small helper for both kinds of kernel."""
    return cast(F, numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function))


# In a kernel, `int` leaves an unsigned number as it is.
signed = cast(Callable[[int], int], numba.int64)
