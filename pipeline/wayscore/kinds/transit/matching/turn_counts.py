"""What a day's buses teach about the way of each.

One trace seldom tells a road from the lane beside it. Buses keep to their lines, though, so the
fixes of all of them pile up on the right one.
"""

import numpy as np

from wayscore.evidence.matching.traces.roads import Roads
from wayscore.runtime.arrays import Floats, Ints

_PRIOR_BUSES = 1.0  # taken to have made every turn
_EMPTY_ROAD_COST = 3.0  # A metre without fixes costs this many times one that is thick with them.
_BLUR_M = 15.0  # A short edge collects the fixes of a longer piece of road.
# The density of fixes that halves the surcharge: this, plus a share of the highest nearby.
_SOME_FIXES_PER_M = 1 / 50
_SHARE_OF_BUSIEST = 0.3
_NEARBY_TURNS = 5


class TurnCounts:
    """Counts of the turns that buses took, and of the fixes on each edge."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._off = np.repeat(np.arange(len(roads.length_m)), np.diff(roads.first_turn))
        self._turns = np.zeros(len(roads.onto))
        self._fixes = np.zeros(len(roads.length_m))

    def add(self, off: Ints, onto: Ints, edge_of_fix: Ints) -> None:
        first = self._roads.first_turn[off]
        np.add.at(self._turns, first + onto - self._roads.onto[first], 1)
        np.add.at(self._fixes, edge_of_fix, 1)

    def roads(self) -> Roads:
        """Return the roads with rare turns and empty edges made dearer.

        Turns alone would not do: a bus that passes a lane between two fixes has only followed the
        prior, and its vote would confirm a mistake.
        """
        return self._roads._replace(
            turn_cost=self._roads.turn_cost + self._rarity(),
            metre_cost=self._roads.metre_cost * (1 + (_EMPTY_ROAD_COST - 1) * self._emptiness()),
        )

    def _rarity(self) -> Floats:
        """Of each turn, against the usual one off its edge."""
        made = self._turns + _PRIOR_BUSES
        usual = np.zeros(len(self._fixes))
        np.maximum.at(usual, self._off, made)
        return np.asarray(np.log(usual[self._off] / made))

    def _emptiness(self) -> Floats:
        """From 1 for an edge without fixes toward 0. Beside a busy road, strays count little."""
        density = self._fixes / (self._roads.length_m + _BLUR_M)
        busiest = density.copy()
        for _ in range(_NEARBY_TURNS):
            before, after = busiest[self._off], busiest[self._roads.onto]
            np.maximum.at(busiest, self._roads.onto, before)
            np.maximum.at(busiest, self._off, after)
        half = _SOME_FIXES_PER_M + _SHARE_OF_BUSIEST * busiest
        return np.asarray(half / (density + half))
