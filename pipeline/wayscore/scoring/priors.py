"""The factors of risk that come from the map. Those of evidence are in the folders of its kinds.

Each factor says, for every street, how much of some drawback it has: 0 for none and 1 for all of
it. To add one, write such a function, list it in PRIORS and give it a weight in RiskWeights.
"""

from collections.abc import Callable
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from wayscore.runtime.arrays import Floats
from wayscore.scoring.inputs import ScoringInputs, of_map

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")

_UNKNOWN = 0.5  # halfway between having a drawback and being known not to
_LAMP_SPACING_M = 40.0
_SHOP_SPACING_M = 50.0


class Prior(NamedTuple):
    measure: Callable[[ScoringInputs], Floats]
    by_day: float = 1.0  # what it counts for, against by night
    by_car: bool = True


def darkness(inputs: ScoringInputs) -> Floats:
    """By the `lit` tag. Where there is none, mapped lamps count."""
    return np.asarray(inputs.lighting["unlit"].to_numpy() + doubtful_lighting(inputs))


def doubtful_lighting(inputs: ScoringInputs) -> Floats:
    lit, unlit = inputs.lighting[["lit", "unlit"]].to_numpy().T
    untagged = np.clip(1 - lit - unlit, 0, 1)
    return np.asarray(untagged * _UNKNOWN * _no_lamps(inputs))


@of_map
def doubtful_footway(inputs: ScoringInputs) -> Floats:
    streets = inputs.streets
    is_main = streets["highway"].str.removesuffix("_link").isin(MAIN_ROADS)
    return np.asarray((is_main & streets["sidewalk"].isna()) * _UNKNOWN)


def with_vague_stations(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A station is mapped among its tracks, and may be entered from any side and level."""
    return features.assign(
        radius_m=features["radius_m"].mask(features["kind"] == "station", np.inf)
    )


def _no_footway(inputs: ScoringInputs) -> Floats:
    return np.maximum(inputs.share_of_length("no_sidewalk_m"), doubtful_footway(inputs))


@of_map
def _no_lamps(inputs: ScoringInputs) -> Floats:
    lamps = inputs.count_in_reach(inputs.features_of("lamp"), inputs.scoring.risk.lamp_radius_m)
    return _lack(lamps, inputs.length_m, _LAMP_SPACING_M)


@of_map
def _no_shop_fronts(inputs: ScoringInputs) -> Floats:
    shops = inputs.count_in_reach(inputs.features_of("shop"), inputs.scoring.risk.shop_radius_m)
    return _lack(shops, inputs.length_m, _SHOP_SPACING_M)


@of_map
def _far_from_transit(inputs: ScoringInputs) -> Floats:
    stops = with_vague_stations(inputs.features_of("stop", "station"))
    return inputs.remoteness(stops, inputs.scoring.risk.transit_radius_m)


def _lack(count: Floats, length_m: Floats, spacing_m: float) -> Floats:
    """1 without any, falling to 0 with one every `spacing_m`."""
    return np.asarray(np.clip(1 - count * spacing_m / np.maximum(length_m, spacing_m), 0, 1))


PRIORS = {
    "base": Prior(lambda inputs: np.ones(len(inputs.streets))),
    "shop_fronts": Prior(_no_shop_fronts),
    "transit": Prior(_far_from_transit),
    "lighting": Prior(darkness, by_day=0.0),
    "footway": Prior(_no_footway, by_car=False),
    "underpass": Prior(lambda inputs: inputs.share_of_length("tunnel_m"), by_car=False),
}
