"""List the few edges that the least risky route of a trip could use.

The city is searched under looser rules: no caps, no ban on loops, and a price on cost in place of
the budget (Lagrangian relaxation). That bounds the weight of every true route over each edge.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.city_search import ROUNDING, Weights
from wayscore.routing.city_trip import CityTrip
from wayscore.routing.constrained import TIE_BREAK
from wayscore.routing.network import SLACK
from wayscore.routing.query import Path
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints

# Of the price at which the two best paths so far weigh the same. The first of those is the
# shortest, which sets it far too high.
_SHARES_OF_PRICE = (0.35, 1.0, 1.0, 1.0, 1.0)
_NEAR_ENOUGH = 1.01  # No price could raise the bound by more.
_MARGIN = 1.03  # A search goes on to this multiple of the least weight.


class Shortlist(NamedTuple):
    edges: Ints
    most: float  # No route within the budget that weighs this or less has any other edge.


class _Way(NamedTuple):
    weight: float  # without a price
    cost: float
    edges: Ints


class Shortlister:
    """Lists edges for one trip. Weights are the risk and trouble that `least_risk` minimises."""

    def __init__(
        self, streets: StreetArrays, trip: CityTrip, risk: Floats, shortest: Path, stretch: float
    ) -> None:
        (edges, share), trouble = shortest, streets.turns.trouble(streets.numbers["length_m"])
        usual = float((risk[edges] @ share or 1.0) / (trouble.length_m[edges] @ share or 1.0))
        self._trip, self._rows = trip, streets.turns.first_rows
        self._weights = trip.weigh(risk, trouble.length_m, usual * trouble.per_metre, usual)
        self._shortest = self._measure(edges)
        self._budget = self._shortest.cost * stretch + 2 * SLACK
        self._bounds: dict[float, Floats] = {}  # by price
        self._lightest = self._search(TIE_BREAK, self._shortest.weight, 1.0)

    def weigh(self, edges: Ints) -> float:
        """Return the weight of a path from the start to the end."""
        trouble_m = self._weights.trouble_m[self._rows[edges[:-1]] + edges[1:]].sum()
        return float(self._weights.own[edges].sum() + self._weights.per_metre * trouble_m)

    def beats_shortest(self, edges: Ints) -> bool:
        return self.weigh(edges) * ROUNDING < self._shortest.weight

    def find_lightest(self) -> Ints | None:
        """Return the edges of the lightest way of all, if it is within the budget."""
        return self._lightest.edges if self._lightest.cost + SLACK <= self._budget else None

    def list_likely(self) -> Shortlist:
        """List the edges of the routes that are nearly as light as any within the budget can be."""
        within = self._lightest
        if within.cost > self._budget:
            within = self._price_cost(within)
        return self._list(min(within.weight * ROUNDING, self._proven()))

    def list_up_to(self, weight: float) -> Shortlist:
        """List the edges of all routes that weigh up to so much, at the price last used."""
        self._search(self._searched.weights.price, weight, np.inf)
        return self._list(self._proven())

    def _price_cost(self, too_long: _Way) -> _Way:
        """Seek the price that gives the highest bound. Returns the best path within the budget."""
        within = self._shortest
        for share in _SHARES_OF_PRICE:
            even = (within.weight - too_long.weight) / (too_long.cost - within.cost)
            price = max(share * even, TIE_BREAK)
            found = self._search(price, within.weight, _MARGIN)
            highest = too_long.weight + even * (too_long.cost - self._budget)
            bound = found.weight + price * (found.cost - self._budget)
            if found.cost > self._budget:
                too_long = found
            else:
                within = found if found.weight < within.weight else within
            if within.weight <= self._proven() or highest <= bound * _NEAR_ENOUGH:
                break
        return within

    def _proven(self) -> float:
        """Return the weight up to which the last search has seen every route within the budget."""
        return self._searched.limit - self._searched.weights.price * self._budget

    def _search(self, price: float, most: float, margin: float) -> _Way:
        """Return the lightest way at a price. `most` is the weight of a route within the budget."""
        trip, limit = self._trip, (most + price * self._budget) * ROUNDING**2
        weights = trip.with_price(self._weights, price)
        bounds = self._bound(weights, limit)
        self._searched = trip.search(weights, bounds, limit, margin * ROUNDING**2)
        return self._measure(trip.lightest(self._searched))

    def _bound(self, weights: Weights, limit: float) -> Floats:
        """The least weight is concave in the price, so bounds at two prices give those between."""
        price, known = weights.price, self._bounds
        if price not in known:
            low = max((other for other in known if other < price), default=None)
            high = min((other for other in known if other > price), default=None)
            if low is not None and high is not None:
                share = (price - low) / (high - low)
                return (1 - share) * known[low] + share * known[high]
            known[price], _ = self._trip.bound(weights, limit)
        return known[price]

    def _list(self, most: float) -> Shortlist:
        limit = (most + self._searched.weights.price * self._budget) * ROUNDING
        edges = self._trip.list_edges(self._searched, limit)
        return Shortlist(np.append(edges, self._shortest.edges), most)

    def _measure(self, edges: Ints) -> _Way:
        return _Way(self.weigh(edges), float(self._weights.cost[edges].sum()), edges)
