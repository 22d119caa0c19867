"""The tables that scoring adds to those of the map."""

import pyarrow as pa

from wayscore.network import streets

SCORES = ("safety_classic",)

EDGES = pa.schema(
    [
        *(field for field in streets.EDGES if field.name != "geometry"),
        *((name, pa.float64()) for name in SCORES),
        streets.EDGES.field("geometry"),
    ]
)
MATCHES = pa.schema(
    [("street_id", pa.int64()), ("evidence_id", pa.int64()), ("distance_m", pa.float32())]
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
    ]
)
