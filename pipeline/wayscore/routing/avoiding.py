"""Close the edges that a request avoids, except those that its trip cannot do without."""

from collections.abc import Callable, Mapping

import numpy as np

from wayscore.routing.exploring import EdgeCosts, Endpoint
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Floats, Ints
from wayscore.scored.avoided import AvoidedStretches

# Against this, any detour is short. Steps and obstacles come first, as they may bar the way.
_COST_PER_METRE = 1e5
_BARRING = {"steps": 1e3, "obstacle": 1e3}


class Avoidance:
    """Some kinds of caution on one graph."""

    def __init__(self, by_kind: Mapping[str, AvoidedStretches], length_m: Floats) -> None:
        self._edge, self._from_m, self._to_m = map(
            np.concatenate, zip(*by_kind.values(), strict=True)
        )
        self._per_metre = np.repeat(
            [_COST_PER_METRE * _BARRING.get(kind, 1.0) for kind in by_kind],
            [len(stretches.edge) for stretches in by_kind.values()],
        )
        self._length_m = length_m
        whole = self._per_metre * (self._to_m - self._from_m)
        self.penalty = np.bincount(self._edge, whole, len(length_m)).astype(float)

    def close(
        self,
        costs: EdgeCosts,
        start: Endpoint,
        end: Endpoint,
        cheapest: Callable[[EdgeCosts], Ints],
    ) -> EdgeCosts:
        """The way with the least penalty stays open, so there is a route whenever there was one."""
        penalty = self.penalty.copy()
        for edge in {start.edge, start.twin, end.edge, end.twin} - {NONE}:
            penalty[edge] = self.penalty_of_part(edge, _share(start, edge), _share(end, edge))
        needed = cheapest(costs._replace(cost=costs.cost + penalty, slowdowns=costs.slowdowns[:0]))
        cost = np.where(penalty > 0, np.inf, costs.cost)
        cost[needed] = costs.cost[needed]
        return costs._replace(cost=cost)

    def penalty_of_part(self, edge: int, start: float | None, end: float | None) -> float:
        """Count only what lies on the part that a route travels, scaled to the whole edge."""
        if start is not None and end is not None and start < end:
            parts = [(start, end)]
        else:
            parts = [(start, 1.0)] if start is not None else []
            parts += [(0.0, end)] if end is not None else []
        own, penalty = self._edge == edge, 0.0
        for low_m, high_m in np.multiply(parts, self._length_m[edge]):
            overlap_m = np.minimum(self._to_m[own], high_m) - np.maximum(self._from_m[own], low_m)
            penalty += self._per_metre[own] @ overlap_m.clip(0)
        return penalty / sum(high - low for low, high in parts)


def _share(stop: Endpoint, edge: int) -> float | None:
    return stop.share if edge == stop.edge else 1 - stop.share if edge == stop.twin else None
