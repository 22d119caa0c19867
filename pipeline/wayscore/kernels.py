"""Decorators for numba that keep a function's type."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

log = logging.getLogger(__name__)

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


@kernel
def start_numba() -> None:
    """Do nothing. The first kernel takes a third of a second, which a thread can spend early."""


# In a kernel, `int` leaves an unsigned number as it is.
signed = cast(Callable[[int], int], numba.int64)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when a kernel is not found on disk."""

    is_said = False

    def on_start(self, started: Any) -> None:
        if not self.is_said and started.data["dispatcher"].__module__.startswith("wayscore"):
            self.is_said = True
            log.info("Compiling; this happens only the first time")

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Notice())
