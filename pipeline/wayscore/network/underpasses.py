"""The ways that pass under a road or a railway, though no tag of theirs says so."""

import numpy as np
import shapely

from wayscore.geo import Plane
from wayscore.network.map_tags import terrain_kind
from wayscore.network.osm_data import OsmData, Shape, read_each
from wayscore.network.rules import ROADS, Tags
from wayscore.network.shapes import courses_of
from wayscore.runtime.arrays import Floats, Ints, Objects

HALF_DECK_M = 6.0  # from the line of a bridge to its side


def bridge_decks(osm: OsmData, plane: Plane) -> Objects:
    """Return the lines of the bridges that carry a road or a railway. A footbridge hides nobody."""
    is_deck = read_each(osm.way_tags, lambda t: _is_bridge(t) and t["highway"] in ROADS, bool)
    ways = np.flatnonzero(is_deck).tolist()
    roads = [Shape("", osm.way_tags[way], [osm.line(way)]) for way in ways]
    rails = [s for s in osm.shapes if _is_bridge(s.tags) and terrain_kind(s.tags) == "railway"]
    return np.asarray(shapely.get_parts(courses_of([*roads, *rails], plane)))


def may_be_underpass(tags: Tags) -> bool:
    """A street and its pavements stay in view under a bridge, unless they dip below the ground."""
    layer = tags.get("layer", "0")
    if tags.get("bridge", "no") != "no" or tags["highway"] == "ferry":
        return False
    is_street = tags["highway"] in ROADS or tags.get("footway") in ("sidewalk", "crossing")
    return layer.startswith("-") or (layer == "0" and not is_street)


def crossings_under(segments: Objects, decks: Objects) -> tuple[Ints, Floats]:
    """Return each segment that passes under a deck, and the x and y at which it does.

    A way that joins a bridge has a node on it, so its segments only touch the deck.
    """
    segment, deck = shapely.STRtree(decks).query(segments, "crosses")
    met = shapely.intersection(segments[segment], decks[deck])
    xy, pair = shapely.get_coordinates(met, return_index=True)
    return segment[pair], xy


def _is_bridge(tags: Tags) -> bool:
    return tags.get("bridge", "no") != "no"
