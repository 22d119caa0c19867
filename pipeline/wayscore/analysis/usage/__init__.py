"""How many of some trips use each street."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from wayscore.analysis.usage.trips import read_trips, route_trips
from wayscore.frames.requests import check_request
from wayscore.routing.router import Router
from wayscore.scored.streets import ScoredStreets


def count_usage(
    streets: ScoredStreets,
    router: Router,
    origins: Any,
    destinations: Any,
    counts: Any,
    options: Mapping[str, Any],
) -> gpd.GeoDataFrame:
    """Return every edge, with its `trips` and the `street_trips` of both directions."""
    request = check_request(streets, **options)
    trips = read_trips(streets, origins, destinations, counts)
    paths, attrs = route_trips(router, request, trips)
    street = streets.edges["street_id"].to_numpy(np.int64)
    usage = streets.edges.assign(
        trips=trips.using(paths, np.arange(len(street))),
        street_trips=trips.using(paths, street)[street],
    )
    usage.attrs = attrs
    return usage
