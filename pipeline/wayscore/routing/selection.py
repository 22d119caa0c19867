"""Choose which parts of a seed path to replace."""

import numpy as np

from wayscore.arrays import Floats
from wayscore.kernels import kernel


@kernel
def select_disjoint(gain: Floats) -> list[tuple[int, int]]:
    """OPTD: return the parts that share no edge and gain the most together, as (first, span).

    `gain[first, span - 1]` is for the part of `span` edges that starts at edge `first`. Only the
    suffixes of the recurrence (Kaur 2022, equation 3.5) are needed, which makes it quadratic.
    """
    count, max_span = gain.shape
    best = np.zeros(count + 1)
    chosen = np.zeros(count, np.int64)
    for first in range(count - 1, -1, -1):
        best[first] = best[first + 1]
        for span in range(1, min(max_span, count - first) + 1):
            total = gain[first, span - 1] + best[first + span]
            if gain[first, span - 1] > 0 and total > best[first]:
                best[first], chosen[first] = total, span

    parts = []
    first = 0
    while first < count:
        if chosen[first]:
            parts.append((first, chosen[first]))
        first += max(chosen[first], 1)
    return parts
