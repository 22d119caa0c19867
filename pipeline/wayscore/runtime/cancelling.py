"""Let one thread call off long work that another is doing."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Cancellable(Generic[T]):
    """Work that ends at its next `stop_if_cancelled`, once it has been cancelled."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work, self.is_cancelled = work, False

    def __call__(self) -> T:
        token = _running.set(self)
        try:
            stop_if_cancelled()
            return self._work()
        finally:
            _running.reset(token)

    def cancel(self) -> None:
        self.is_cancelled = True


_running: ContextVar[Cancellable[Any] | None] = ContextVar("running", default=None)


def stop_if_cancelled() -> None:
    """Call this between the steps of long work. Outside a `Cancellable` it does nothing."""
    if (work := _running.get()) and work.is_cancelled:
        raise CancelledError
