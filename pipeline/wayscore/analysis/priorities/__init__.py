"""The streets on which removing a factor of risk would save some trips the most."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from wayscore.analysis.asking import period_of, tell
from wayscore.analysis.priorities.factors import (
    choose_factors,
    lighting_of,
    remarks_on_lighting,
    removable_risk,
)
from wayscore.analysis.priorities.savings import EdgeRisks, find_savings
from wayscore.analysis.usage.trips import Trips, read_trips, route_trips
from wayscore.frames.requests import check_request
from wayscore.frames.routes import find_routes
from wayscore.network.edges import one_per_street
from wayscore.routing.batch.paths import Paths
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.arrays import Floats
from wayscore.scored.streets import ScoredStreets

_COLUMNS = (
    *("street_id", "name", "beside", "highway", "length_m", "risk_saved", "trips"),
    *("risk_saved_if_all", "trips_if_all", "lighting", "confidence", "edge_id", "u", "v"),
    "geometry",
)


def rank_streets(
    streets: ScoredStreets,
    router: Router,
    origins: Any,
    destinations: Any,
    factor: Any,
    counts: Any,
    options: Mapping[str, Any],
) -> gpd.GeoDataFrame:
    """Return the streets on which the trips would save anything, the greatest saving first."""
    names = choose_factors(streets, factor)
    request = _request_for(streets, names, options)
    trips = read_trips(streets, origins, destinations, counts)
    risk, edges = streets.risk(request.preferences), streets.edges
    removable = removable_risk(streets, request.preferences, names)
    today, attrs = route_trips(router, request, trips)
    after = (
        _routes_on(streets, router, request, trips, risk - removable) if removable.any() else today
    )

    street = edges["street_id"].to_numpy(np.int64)
    risks = EdgeRisks(street, edges["v"].to_numpy(), risk, removable)
    savings = find_savings(risks, today, after, trips.counts)
    lighting = lighting_of(streets, request.preferences, names)
    table = one_per_street(edges.assign(lighting=lighting)).assign(
        risk_saved=savings.alone,
        trips=trips.using(today, street),
        risk_saved_if_all=savings.if_all,
        trips_if_all=trips.using(after, street),
    )
    ranked = table.loc[savings.alone + savings.if_all > 0].filter(_COLUMNS)
    order = ["risk_saved", "risk_saved_if_all"]
    ranked = ranked.sort_values(order, ascending=False, kind="stable", ignore_index=True)

    notes = list(remarks_on_lighting(ranked))
    if ranked.empty and removable.any() and attrs["trips_routed"]:
        notes.append(f"These trips meet no street on which {' or '.join(names)} adds any risk.")
    tell(notes)
    ranked.attrs = attrs | {
        "notes": attrs["notes"] + notes,
        "factors": names,
        "risk": float(risk[today.edge] * today.share @ trips.counts[today.trip]),
    }
    return ranked


def _request_for(streets: ScoredStreets, names: list[str], options: Mapping[str, Any]) -> Request:
    """Without a time, a factor that acts only at night is asked about at night."""
    request = check_request(streets, **options)
    preferences, what = request.preferences, " and ".join(names)
    if removable_risk(streets, preferences, names).any():
        return request
    other = preferences._replace(is_night=not preferences.is_night)
    acts_then = removable_risk(streets, other, names).any()
    if acts_then and options.get("at") is None:
        request = check_request(streets, **{**options, "at": "night"})
        note = (
            f"No time was given, and there is risk from {what} only at night, so night was taken."
        )
    else:
        advice = f" Ask about the {'night' if other.is_night else 'day'} with `at`." * int(
            acts_then
        )
        note = f"No street has any risk from {what} by {period_of(request)}.{advice}"
    return request._replace(notes=(*request.notes, note))


def _routes_on(
    streets: ScoredStreets, router: Router, request: Request, trips: Trips, risk: Floats
) -> Paths:
    """Route the trips on another risk, which already has the request's weights in it."""
    preferences = request.preferences._replace(
        multipliers=(), table="factors", is_per_walker=request.preferences.caps_seclusion
    )
    changed = router.with_risk(streets.tables.with_risk(risk))
    request = request._replace(preferences=preferences)
    return find_routes(changed, request, trips.origins, trips.destinations).paths
