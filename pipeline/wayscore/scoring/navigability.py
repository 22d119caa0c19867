"""`navigability`: how easy a street is to recognise (Kaur 2022, 2.3.3).

Each factor gives every street some points. To add one, write such a function and list it in
FACTORS; a drawback gives negative points. The sum is clipped to 0-15.
"""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.arrays import Floats
from wayscore.scoring.buses import lost_signal
from wayscore.scoring.congestion import disruption
from wayscore.scoring.hazards import UNDERFOOT, presence
from wayscore.scoring.priors import MAIN_ROADS
from wayscore.scoring.scenes import mean_effect, share_seen
from wayscore.scoring.surroundings import Surroundings

_BY_TAG = {
    10.0: "railway=station amenity=bus_station amenity=place_of_worship amenity=hospital "
    "amenity=university amenity=townhall amenity=theatre aeroway=terminal leisure=stadium "
    "shop=mall tourism=museum tourism=attraction tourism=zoo historic=monument historic=castle "
    "historic=fort historic=city_gate building=cathedral building=stadium man_made=lighthouse",
    6.0: "amenity=school amenity=college amenity=library amenity=marketplace amenity=cinema "
    "amenity=police amenity=fire_station amenity=courthouse leisure=park tourism=hotel "
    "shop=department_store man_made=tower man_made=bridge man_made=water_tower railway=halt",
    4.0: "amenity=fuel amenity=post_office amenity=fountain shop=supermarket",
    3.0: "amenity=bank amenity=pharmacy amenity=pub railway=subway_entrance",
}
_PROMINENCE = {tag: points for points, tags in _BY_TAG.items() for tag in tags.split()}
_BY_KIND = {
    "station": 6.0,
    "landmark": 2.0,
    "shop": 2.0,
    "nightlife": 2.0,
    "police": 2.0,
    "stop": 1.0,
}
_MAX_EXTENT_M = 100.0  # A large park or campus is not seen from every street around its centre.
_SIGNAL_RADIUS_M = 15.0


def rate_landmarks(around: Surroundings) -> gpd.GeoDataFrame:
    """Return the features that are landmarks, with their `points` and their `extent_m`."""
    settings, features = around.scoring.navigability, around.features_of(*_BY_KIND)
    points = features["tag"].map(_PROMINENCE).fillna(features["kind"].map(_BY_KIND))
    points = features["tag"].map(settings.prominence).fillna(points).astype(float)
    return features.assign(
        points=points + features["notable"] * settings.notable,
        extent_m=features["radius_m"].clip(upper=_MAX_EXTENT_M),
    )[points > 0]


def best_landmarks(around: Surroundings) -> pd.DataFrame:
    """Return `street_id`, `points`, `osm_id`, `tag` and `name` of each street's best landmark."""
    features = rate_landmarks(around)
    radius_m = around.scoring.navigability.landmark_radius_m + features["extent_m"].to_numpy()
    pairs = around.near(features, radius_m)
    seen = features[["points", "osm_id", "tag", "name"]].iloc[pairs["point"]].reset_index(drop=True)
    ranked = pairs.join(seen).sort_values(["points", "distance_m"], ascending=[False, True])
    return ranked.drop_duplicates("street_id")


def _landmark(around: Surroundings) -> Floats:
    best, points = best_landmarks(around), np.zeros(len(around.streets))
    points[best["street_id"]] = best["points"]
    return points


def _signal(around: Surroundings) -> Floats:
    signals = around.count_near(around.features_of("signal"), _SIGNAL_RADIUS_M)
    return np.asarray((signals > 0) * around.scoring.navigability.signal)


def _name(around: Surroundings) -> Floats:
    return np.asarray(around.streets["name"].notna() * around.scoring.navigability.name)


def _road_class(around: Surroundings) -> Floats:
    highway = around.streets["highway"]
    share = highway.isin(MAIN_ROADS) + highway.isin(("tertiary", "pedestrian")) / 2
    return np.asarray(share * around.scoring.navigability.main_road)


def _hazard(around: Surroundings) -> Floats:
    return 0 - presence(around, UNDERFOOT, by_length=False) * around.scoring.navigability.hazard


def _congestion(around: Surroundings) -> Floats:
    return 0 - disruption(around) * around.scoring.navigability.congestion


def _dead_zone(around: Surroundings) -> Floats:
    return 0 - lost_signal(around) * around.scoring.navigability.dead_zone


def _scene(around: Surroundings) -> Floats:
    return mean_effect(around, "navigability") * share_seen(around)


FACTORS: dict[str, Callable[[Surroundings], Floats]] = {
    "landmark": _landmark,
    "signal": _signal,
    "name": _name,
    "road_class": _road_class,
    "hazard": _hazard,
    "congestion": _congestion,
    "dead_zone": _dead_zone,
    "scene": _scene,
}


def navigability_factors(around: Surroundings) -> pd.DataFrame:
    """Return each factor's points for each street, as `navigability.<factor>`."""
    return pd.DataFrame({f"navigability.{name}": score(around) for name, score in FACTORS.items()})
