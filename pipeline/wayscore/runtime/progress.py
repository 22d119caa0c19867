"""How far long work has come, for whoever is watching."""

import logging
import sys
import time
from collections.abc import Collection, Iterator
from typing import Self, TypeVar

log = logging.getLogger(__name__)

T = TypeVar("T")

_SILENT_S = 2.0
_REDRAW_S, _LOG_S = 0.5, 5.0


class Progress:
    """Log lines where those are wanted, as in a command, or else one line that is rewritten.

    That line is only for a terminal or a notebook. Short work, or work without a name, is silent.
    """

    def __init__(self, what: str | None, total: int) -> None:
        self._what, self._total, self._done = what, total, 0
        self._due, self._is_drawn = time.monotonic() + _SILENT_S, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_drawn:
            self._draw(end="\n")

    def __str__(self) -> str:
        return f"{self._what}: {self._done:,} of {self._total:,}"

    def advance(self, count: int) -> None:
        self._done += count
        if self._what is None or (now := time.monotonic()) < self._due:
            return
        if log.isEnabledFor(logging.INFO):
            log.info("%s", self)
            self._due = now + _LOG_S
        elif "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty()):
            self._draw(end="")
            self._due, self._is_drawn = now + _REDRAW_S, True

    def _draw(self, end: str) -> None:
        print(f"\r{self}", end=end, file=sys.stderr, flush=True)


def track(items: Collection[T], what: str) -> Iterator[T]:
    """Yield the items, and show how many are done."""
    with Progress(what, len(items)) as progress:
        for item in items:
            yield item
            progress.advance(1)
