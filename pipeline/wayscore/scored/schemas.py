"""The tables that scoring adds to those of the map."""

from collections.abc import Iterable

import pyarrow as pa

from wayscore.network import streets
from wayscore.schema.columns import SCORES
from wayscore.schema.week import SLOT_NAMES
from wayscore.store.parquet import TIMESTAMP

EDGES = pa.schema(
    [
        *(field for field in streets.EDGES if field.name != "geometry"),
        *((name, pa.float64()) for name in SCORES),
        streets.EDGES.field("geometry"),
    ]
)
# One row for each node, in the order of the nodes.
JUNCTIONS = pa.schema(
    [
        ("node_id", pa.int64()),
        ("arms", pa.int64()),
        ("has_signal", pa.bool_()),
        ("landmark", pa.string()),
        ("landmark_points", pa.float64()),
    ]
)
MATCHES = pa.schema(
    [("street_id", pa.int64()), ("evidence_id", pa.int64()), ("distance_m", pa.float32())]
)
# The evidence behind each added factor, and as `kind.<kind>` behind each kind's adjustments.
CITED = pa.schema(
    [
        ("factor", pa.string()),
        ("street_id", pa.int64()),
        ("evidence_id", pa.int64()),
        ("weight", pa.float64()),
    ]
)
# Of a graph whose footfall was adjusted: each street's before that, from which a back-test starts.
MODELLED_FOOTFALL = pa.schema([("footfall", pa.float64()), ("footfall_night", pa.float64())])
# Of a graph whose lighting was adjusted: each edge's lengths by the map alone, for a back-test.
MAPPED_LIGHTING = pa.schema([(name, pa.float64()) for name in ("lit_m", "unlit_m", "secluded_m")])
# Of the drive graph: what an edge's travel time is multiplied by in each slot of the week.
SLOWDOWNS = pa.schema(
    [
        ("edge_id", pa.int64()),
        ("bus_passes", pa.float32()),  # behind its figures; without any, they are of its class
        *((name, pa.float32()) for name in SLOT_NAMES),
    ]
)
# Points to each rejected record in the raw archive. Graphs hold no source's text.
REJECTED = pa.schema(
    [
        ("source", pa.string()),
        ("reason", pa.string()),
        ("item", pa.string()),
        ("row", pa.int64()),
        ("link", pa.string()),
        ("sha256", pa.string()),
        ("count", pa.int64()),  # 1, unless the row also stands for further bus fixes
        # Format 1 lacks the rest. All are null where the run did not have them.
        ("evidence_id", pa.int64()),
        ("record_id", pa.string()),
        ("record_key", pa.int64()),
        ("kind", pa.string()),
        ("label", pa.string()),
        ("time", TIMESTAMP),
        ("span_s", pa.int64()),
        ("lat", pa.float64()),
        ("lon", pa.float64()),
        ("radius_m", pa.float64()),
        ("confidence", pa.float64()),
        ("place_name", pa.string()),
        ("corrected", pa.string()),
        ("retelling_of", pa.int64()),  # of a retold story: the `evidence_id` of the one that counts
    ]
)


def factors(columns: Iterable[str]) -> pa.Schema:
    """One row for each street, and a column named `<score>.<factor>` for each contribution."""
    shares = [(column, pa.float64()) for column in columns if column != "street_id"]
    return pa.schema([("street_id", pa.int64()), *shares])
