"""Let one thread call off long work that another is doing."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextvars import ContextVar
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class Cancellable(Generic[P, T]):
    """Work that ends at its next `stop_if_cancelled`, once it has been cancelled."""

    def __init__(self, work: Callable[P, T]) -> None:
        self._work, self.is_cancelled = work, False

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        token = _running.set(self)
        try:
            stop_if_cancelled()
            return self._work(*args, **kwargs)
        finally:
            _running.reset(token)

    def cancel(self) -> None:
        self.is_cancelled = True


_running: ContextVar[Cancellable[..., Any] | None] = ContextVar("running", default=None)


def stop_if_cancelled() -> None:
    """Call this between the steps of long work. Outside a `Cancellable` it does nothing."""
    if (work := _running.get()) and work.is_cancelled:
        raise CancelledError


def until_cancelled(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        stop_if_cancelled()
        yield item
