"""Put an item at the point that a person gave."""

from collections.abc import Callable

import pandas as pd
import shapely

from wayscore.corrections.items import Item, lacks
from wayscore.errors import WayscoreError
from wayscore.readers.contexts import Gathering

_KINDS_WITH_REACH = ("layer",)  # Their radius is how far they act, and no vagueness.


def check_move(
    reject_far_from_streets: Callable[[pd.DataFrame], None],
    kind: str | None,
    lat: float,
    lon: float,
) -> None:
    """Raise unless evidence of this kind would count at the point."""
    points = pd.DataFrame({"lat": [lat, lon], "lon": [lon, lat], "kind": kind, "radius_m": 0.0})
    points = points[points["lat"].abs() <= 90].assign(reason="")
    reject_far_from_streets(points)
    given, *swapped = points["reason"]
    if given == "no_street_nearby":
        raise WayscoreError(f"no street is near {lat:.5f},{lon:.5f}")
    if given:
        hint = "; `lat` and `lon` seem to be swapped" * (swapped == [""])
        raise WayscoreError(f"{lat:.5f},{lon:.5f} is outside the map{hint}")


def check_movable(item: Item) -> None:
    if not lacks(item, "geometry") and not isinstance(item["geometry"], shapely.Point):
        raise WayscoreError("the item is a line or an area; change its shape in its source")


def moved(item: Item, lat: float, lon: float, run: Gathering) -> Item:
    """Return the columns that change. Nothing of the old place is left in them."""
    exact = {
        "geometry": shapely.Point(lon, lat),
        "shape": shapely.Point(run.plane.xy(lon, lat)),
        "course": None,
        "place_name": None,
        "radius_m": item.get("radius_m") if item["kind"] in _KINDS_WITH_REACH else 0.0,
        # By these, stories of one event and posts on one problem find each other.
        "reach_m": 0.0,
        "is_placed": True,
        "names": (),
    }
    return {"lat": lat, "lon": lon, **{name: exact[name] for name in exact if name in item}}
