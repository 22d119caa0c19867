"""The columns of the edges table."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

SCORES = (
    *("safety_classic", "risk", "risk_night", "safety", "safety_night"),
    *("navigability", "confidence", "incident_rate", "footfall", "footfall_night", "effort"),
)
MEASURES = (
    "length_m",
    "travel_time_s",
    "lit_m",
    "unlit_m",
    "no_sidewalk_m",
    "tunnel_m",
    "outline_m",
    "secluded_m",
)
NEW_IN_FORMAT_2 = ("secluded_m", "incident_rate", "footfall", "footfall_night", "effort")
ACCESS = ("destination_only", "use_sidepath")
# Text that exports add: an edge's rules, and what they and its flags allow at some times.
OPENING = ("hours", "access_day", "access_night", "access")
BEARINGS = ("start_bearing", "end_bearing")
# A bearing is taken over this much of a street, as its first few metres often flare or kink.
BEARING_SPAN_M = 18.0


def _flag(text: str | bool) -> bool:
    """`bool` itself takes the text "False" for true."""
    return str(text) == "True"


GRAPHML_DTYPES: Mapping[str, Callable[[str], object]] = MappingProxyType(
    {
        "edge_id": int,
        "street_id": int,
        **dict.fromkeys(ACCESS, _flag),
        **dict.fromkeys((*MEASURES, *BEARINGS, *SCORES), float),
    }
)
"""The types of the edge attributes in an exported GraphML file.

Pass it as `osmnx.load_graphml(path, edge_dtypes=wayscore.GRAPHML_DTYPES)`. Without it, osmnx leaves
the scores as text.
"""
