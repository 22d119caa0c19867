"""Share out long work among threads, one for each core. The searches let other threads run.

Unlike processes, threads need no `__main__` guard, no copy of the graph, and no permission from
a worker process that may have no children.
"""

import math
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from wayscore.routing.batch.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

_CHUNK_S = 0.1
_FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 8, 4, 512
_AHEAD_PER_CORE = 3

_worker = threading.local()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def map_chunks(work: Callable[[slice], R], count: int, what: str | None = None) -> Iterator[R]:
    """Yield what `work` makes of consecutive slices of `range(count)`, only a few ahead.

    Slices are sized to take a tenth of a second. Progress is shown under the name `what`, if any.
    """

    def timed(rows: slice) -> tuple[R, int, float]:
        began = time.perf_counter()
        return work(rows), rows.stop - rows.start, time.perf_counter() - began

    cores, stop = usable_cores(), threading.Event()
    pool = ThreadPoolExecutor(cores, initializer=setattr, initargs=(_worker, "stop", stop))
    waiting, begun, size = deque[Future[tuple[R, int, float]]](), 0, _FIRST_SIZE
    least = min(_LEAST_SIZE, math.ceil(count / cores / _AHEAD_PER_CORE))
    try:
        with Progress(what, count) as progress:
            while begun < count or waiting:
                while begun < count and len(waiting) < _AHEAD_PER_CORE * cores:
                    # Toward the end they shrink, so that all threads finish together.
                    left = count - begun
                    end = begun + min(size, max(left // (2 * cores), least), left)
                    waiting.append(pool.submit(timed, slice(begun, end)))
                    begun = end
                result, done, took_s = waiting.popleft().result()
                size = min(math.ceil(done * _CHUNK_S / max(took_s, 1e-6)), _MOST_SIZE)
                progress.advance(done)
                yield result
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def map_items(work: Callable[[T], R], items: Sequence[T], what: str | None = None) -> Iterator[R]:
    """Yield what `work` makes of each item, in order."""

    def of_chunk(rows: slice) -> list[R]:
        return list(map(work, until_stopped(items[rows])))

    for results in map_chunks(of_chunk, len(items), what):
        yield from results


def until_stopped(items: Sequence[T]) -> Iterator[T]:
    """For a loop in a thread's work. It raises once nobody waits for it, as after Ctrl+C."""
    stop = getattr(_worker, "stop", None)
    for item in items:
        if stop and stop.is_set():
            raise CancelledError
        yield item
