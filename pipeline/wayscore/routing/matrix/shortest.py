"""A matrix of shortest routes: what `Router.route` does for one pair, for rows of them."""

from functools import cache
from threading import Lock

import numpy as np

from wayscore.routing.batch.snaps import Snapped
from wayscore.routing.matrix.metric import Pairs
from wayscore.routing.matrix.moving import Choices, look_around, move_together
from wayscore.routing.matrix.open_ways import OpenWays, Outcome, traffic_of
from wayscore.routing.pieces import CLOSED_SLACK_M, DETACHED_SLACK_M, PieceMap
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.arrays import Floats, Ints


def is_plain(router: Router, request: Request) -> bool:
    """Tell whether a request's routes are the cheapest paths under some costs."""
    if request.options.algorithm != "shortest":
        return False
    # What must be passed is chosen in free flow, and the route to pass it by in traffic.
    traffic = traffic_of(router, request)
    return not (request.preferences.avoid and traffic and traffic.slows_cost)


class ShortestRows:
    """All points are on the map. Threads may share it."""

    def __init__(self, router: Router, request: Request, destinations: Snapped) -> None:
        self._streets, self._destinations = router.streets, destinations
        self._ways = OpenWays(router, request)
        self._around, self._looking = cache(self._look_around_destinations), Lock()

    def find(self, origins: Snapped) -> tuple[Floats, Ints]:
        """Return the label and the `Outcome` of each pair, origin by origin."""
        whole = Pairs.all_of(origins.snaps, self._destinations.snaps)
        labels, outcome = self._ways.find(whole)

        # First for ends on detached pieces, and then for those just inside a closed place.
        for failure in (Outcome.UNCONNECTED, Outcome.CLOSED):
            if not len(rows := np.flatnonzero(outcome == failure)):
                continue
            of_start, _, slack_m = self._pieces(failure)
            starts = look_around(self._streets, origins, of_start, slack_m)
            with self._looking:
                ends = self._around(failure)
            moved, pairs = move_together(starts, ends, whole.start[rows], whole.end[rows])
            labels[rows[moved]], anew = self._ways.find(pairs)
            outcome[rows[moved]] = np.where(anew == Outcome.UNCONNECTED, failure, anew)
        return labels, outcome

    def _pieces(self, failure: Outcome) -> tuple[PieceMap, PieceMap, float]:
        """Return those for starts and for ends, and how far an end may move into one."""
        if failure == Outcome.CLOSED:
            return self._ways.closed.piece_of, self._ways.closed.piece_of, CLOSED_SLACK_M
        return self._streets.pieces.of_start, self._streets.pieces.of_end, DETACHED_SLACK_M

    def _look_around_destinations(self, failure: Outcome) -> tuple[Choices, Choices]:
        _, of_end, slack_m = self._pieces(failure)
        return look_around(self._streets, self._destinations, of_end, slack_m)
