"""Decorators for numba that keep a function's type, and need no folder to write to.

The cache classes, a dispatcher's `_cache` and the option `_nrt` are private to numba. They are used
only in this package, and pyproject.toml allows only the releases that they were tested with.
"""

import logging
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from wayscore.runtime.compiler import Kernel

log = logging.getLogger(__name__)

_SAME_WAIT_S = 10.0  # Kernels that are compiled with no longer gaps share one notice.

F = TypeVar("F", bound=Callable[..., Any])


class _InHome(caching.UserWideCacheLocator):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        """Without a home, numba would make a folder called `~` wherever the command was given."""
        if not Path(self.get_cache_path()).is_absolute():
            raise FileNotFoundError
        super().ensure_cache_path()


class _ReadOnly(caching.InTreeCacheLocator):  # type: ignore[misc]
    """Serves what was compiled before the installation became read-only."""

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        return cls(py_func, py_file) if Path(py_file).exists() else None


class _Locations(caching.CompileResultCacheImpl):  # type: ignore[misc]
    # No temporary folder is among them: whoever could write there would have their code run.
    _locator_classes = (
        *(caching.UserProvidedCacheLocator, caching.InTreeCacheLocator),
        *(_InHome, _ReadOnly),
    )


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written costs time and nothing else."""

    _impl_class = _Locations

    @property
    def is_read_only(self) -> bool:
        return isinstance(self._impl.locator, _ReadOnly)

    @property
    def is_empty(self) -> bool:
        try:
            return not self._cache_file._load_index()
        except Exception:  # as in `load_overload`
            return True

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        # numba unpickles an index before it sees that the source has changed. One that is damaged,
        # or names a class or a module that an upgrade has removed, may raise anything.
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # Saving reads the index too, which may have outlived `flush`.
            super().save_overload(sig, data)


def _compiled(function: F, **options: Any) -> F:
    """Do what `njit(cache=True)` does, which raises where nothing can be written."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = Kernel(function, {}, {"nopython": True, **options})
    with suppress(RuntimeError):  # It has no source file.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function on first use, and keep the result on disk."""
    return _compiled(function)


def inlined(function: F) -> F:
    """Compile a small helper into its callers, which spares them passing arrays."""
    return cast(F, numba.njit(inline="always")(function))


def bare(function: F) -> F:
    """Compile a hot loop that creates no array, and so need not count references to any.

    With named tuples of arrays, that counting can take longer than the work itself.
    """
    return _compiled(function, error_model="numpy", _nrt=False)


def bare_inlined(function: F) -> F:
    """A small helper for both kinds of kernel."""
    return _compiled(function, forceinline=True, error_model="numpy", _nrt=False)


def is_yet_to_be_stored(function: Callable[..., Any]) -> bool:
    """Tell whether a kernel will have to be compiled, and can then be kept on disk."""
    cache = getattr(function, "_cache", None)
    return isinstance(cache, _Cache) and not cache.is_read_only and cache.is_empty


@kernel
def start_numba() -> None:
    """Do nothing. The first kernel takes a third of a second, which a thread can spend early."""


# In a kernel, `int` leaves an unsigned number as it is.
signed = cast(Callable[[int], int], numba.int64)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the wait when a kernel is not found on disk."""

    quiet_until = -math.inf

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not isinstance(dispatcher, Kernel) or time.monotonic() < self.quiet_until:
            return
        if getattr(dispatcher._cache, "is_read_only", False):
            self.quiet_until = math.inf
            log.warning(
                "Compiling, as every start will: there is no folder to keep the result in. "
                "Set NUMBA_CACHE_DIR to one that only this user can write to"
            )
        else:
            _tell("Compiling wayscore's code for this computer; this happens only the first time")

    def on_end(self, ended: Any) -> None:
        if isinstance(ended.data["dispatcher"], Kernel):
            self.quiet_until = max(self.quiet_until, time.monotonic() + _SAME_WAIT_S)


def _tell(message: str) -> None:
    """Reach also a user who has not set up logging, unless they gave wayscore's logger a level."""
    if logging.getLogger("wayscore").level or (
        log.isEnabledFor(logging.INFO) and log.hasHandlers()
    ):
        log.info(message)
    elif sys.stderr:
        print(message, file=sys.stderr, flush=True)


event.register("numba:compile", _Notice())
