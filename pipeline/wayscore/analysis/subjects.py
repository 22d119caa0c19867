"""From what a caller asks `explain` about, to the edges that are meant."""

import logging
import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from wayscore.analysis.explain import Explainer
from wayscore.analysis.following import find_edge, follow_route
from wayscore.errors import BadArgumentError, brief
from wayscore.frames.places import read_place
from wayscore.places import normalise
from wayscore.routing.route import Route, context_of
from wayscore.scored.streets import ScoredStreets

if TYPE_CHECKING:
    from wayscore.routing.router import Router

log = logging.getLogger(__name__)

_EDGE_KEY = re.compile(r"e-?\d+_-?\d+(_\w+)?")


def explain_route(
    explainer: Explainer, streets: ScoredStreets, route: Route, at: str | datetime | None
) -> dict[str, Any]:
    is_other_period = at is not None and streets.preferences(at).is_night != (
        route.period == "night"
    )
    edge_ids, preferences, notes = follow_route(streets, route)
    if is_other_period:
        notes.append(f"A route is explained for the time that it was found for: by {route.period}.")
    why = explainer.explain(edge_ids, preferences, context_of(route).end_shares)
    return why | {"warnings": [*notes, *why["warnings"]]}


def edge_meant(streets: ScoredStreets, router: Callable[[], "Router"], subject: Any) -> int:
    """Take an `edge_id`, an `edge_key`, a row of any version's edges, or a place."""
    if isinstance(subject, int | np.integer) and not isinstance(subject, bool):
        return int(subject)
    if isinstance(subject, str) and _EDGE_KEY.fullmatch(subject):
        return find_edge(streets, subject)
    if isinstance(subject, pd.DataFrame) and len(subject) == 1 and "edge_key" in subject:
        subject = subject.iloc[0]
    if isinstance(subject, pd.Series) and "edge_key" in subject:
        return find_edge(streets, str(subject["edge_key"]))
    if isinstance(subject, pd.Series | pd.DataFrame | Mapping) and "edge_ids" in subject:
        raise BadArgumentError(
            "a row of routes does not say which version its edge_ids are of; "
            "explain the Route that `graph.route` gives for the same ends"
        )
    if subject is None or isinstance(subject, bool | float):
        raise BadArgumentError(
            f"explain takes a Route, a place, a whole edge_id or an edge_key, not {brief(subject)}"
        )
    return _nearest_edge(streets, router, subject)


def _nearest_edge(streets: ScoredStreets, router: Callable[[], "Router"], place: Any) -> int:
    """Plain distance decides, and not how easy a street is to reach, as it does for a route's end.

    A street's name means an edge of that name, not the one that crosses it there.
    """
    from wayscore.routing.snapping import MAX_SNAP_M  # It imports numba.

    (lat, lon), name, notes = read_place(place, "the subject", lambda: streets.gazetteer)
    for note in notes:
        log.warning("%s", note)
    index = streets.index
    (street,), _ = index.nearest([lon], [lat], max_m=MAX_SNAP_M)
    if street < 0:  # The router says how far away the map is.
        return router().streets.snapper.nearest(lat, lon, among_all=True).edge
    if name:
        near = index.within([lon], [lat], radius_m=MAX_SNAP_M).sort_values("distance_m")
        names = index.streets["name"][near["street_id"]].dropna().map(normalise)
        if len(named := names.index[names.isin([normalise(name), normalise(str(place))])]):
            street = named[0]
    return int(index.streets["edge_id"][street])
