"""What the benchmarks share: their data, and measuring a job in a process of its own."""

import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from math import inf
from multiprocessing import get_context
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("WAYSCORE_TEST_DATA", Path(__file__).parents[2] / "shared/data"))

# Takes the job's arguments, imports and sets up, and returns the part to be timed.
Job = Callable[..., Callable[[], Any]]


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak_mb: float  # of the whole process, imports included
    result: Any


def measure(job: Job, *arguments: Any, repeats: int = 3) -> Measure:
    """Return the medians of several runs, each in a new process."""
    runs = []
    for _ in range(repeats):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs.append(pool.submit(_run, job, arguments).result())
    return Measure(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.peak_mb for run in runs),
        runs[0].result,
    )


def judge(name: str, figure: float, *, at_most: float = inf, at_least: float = -inf) -> bool:
    is_met = at_least <= figure <= at_most
    target = f"at most {at_most:g}" if at_most < inf else f"at least {at_least:g}"
    print(f"{name}: {figure:.3g} (target: {target}) {'met' if is_met else 'MISSED'}")
    return is_met


def _run(job: Job, arguments: tuple[Any, ...]) -> Measure:
    timed = job(*arguments)
    started = time.perf_counter()
    result = timed()
    return Measure(time.perf_counter() - started, _peak_mb(), result)


def _peak_mb() -> float:
    if sys.platform == "linux":
        # getrusage would count the parent's peak too, which a new process inherits.
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
