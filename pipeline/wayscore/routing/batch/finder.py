"""Find the routes of many trips under one request."""

from wayscore.errors import BadEndError, NoRouteError
from wayscore.routing.batch.threads import until_stopped
from wayscore.routing.batch.trips import Answer, Points
from wayscore.routing.request import Request
from wayscore.routing.router import Router


class RouteFinder:
    """Threads may share it."""

    def __init__(self, router: Router, request: Request) -> None:
        self._router, self._request = router, request

    def find(self, origins: Points, destinations: Points) -> list[Answer]:
        return [self._route(origins, destinations, n) for n in until_stopped(range(len(origins)))]

    def _route(self, origins: Points, destinations: Points, row: int) -> Answer:
        if error := origins.errors[row] or destinations.errors[row]:
            return Answer(error)
        a, b = ((float(side.lat[row]), float(side.lon[row])) for side in (origins, destinations))
        notes = self._request.notes + tuple(
            dict.fromkeys(origins.notes[row] + destinations.notes[row])
        )
        try:
            return Answer.of(self._router.route(a, b, *self._request._replace(notes=notes)))
        except (BadEndError, NoRouteError) as error:
            return Answer(str(error))
