"""Share out long work among threads, one for each core. The searches let other threads run.

Unlike processes, threads need no `__main__` guard, no copy of the graph, and no permission from
a worker process that may have no children.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from wayscore.runtime.cancelling import Cancellable, until_cancelled
from wayscore.runtime.cores import usable_cores
from wayscore.runtime.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

_CHUNK_S = 0.1
_FEW = 64  # So few may each be slow, and are spread over all cores.
_AHEAD_PER_CORE = 3


def map_chunks(
    work: Callable[[slice], R],
    count: int,
    what: str | None = None,
    *,
    sizes: tuple[int, int] = (8, 512),
) -> Iterator[R]:
    """Yield what `work` makes of consecutive slices of `range(count)`, only a few ahead.

    Within the least and the most of `sizes`, a slice is made to take a tenth of a second. Progress
    is shown under the name `what`, if there is one.
    """

    def timed(rows: slice) -> tuple[R, int, float]:
        began = time.perf_counter()
        return work(rows), rows.stop - rows.start, time.perf_counter() - began

    cores, chunks = usable_cores(), Cancellable(timed)
    pool = ThreadPoolExecutor(cores)
    least, most = sizes
    if count <= _FEW:
        least = min(least, math.ceil(count / cores))
    waiting, begun, size = deque[Future[tuple[R, int, float]]](), 0, least
    try:
        with Progress(what, count) as progress:
            while begun < count or waiting:
                while begun < count and len(waiting) < _AHEAD_PER_CORE * cores:
                    # Toward the end they shrink, so that all threads finish together.
                    left = count - begun
                    end = begun + min(max(min(size, left // (2 * cores)), least), left)
                    waiting.append(pool.submit(chunks, slice(begun, end)))
                    begun = end
                result, done, took_s = waiting.popleft().result()
                size = min(math.ceil(done * _CHUNK_S / max(took_s, 1e-6)), most)
                progress.advance(done)
                yield result
    finally:
        chunks.cancel()  # Nobody waits for them any more, as after Ctrl+C.
        pool.shutdown(wait=False, cancel_futures=True)


def map_items(work: Callable[[T], R], items: Sequence[T], what: str | None = None) -> Iterator[R]:
    """Yield what `work` makes of each item, in order."""

    def of_chunk(rows: slice) -> list[R]:
        return list(map(work, until_cancelled(items[rows])))

    for results in map_chunks(of_chunk, len(items), what):
        yield from results
