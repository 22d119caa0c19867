"""The tables that format version 1 lacks, worked out from those that it has.

Its edges keep only the tags that cover most of their length, and no speed limits. So fast roads
and obstacles are not found there, and short steps, unlit stretches and tunnels count for their
whole edge.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.evidence.matching.index import StreetIndex
from wayscore.evidence.table import SCHEMA as EVIDENCE
from wayscore.network import seclusion
from wayscore.network.speeds import WALK_KMH
from wayscore.schema.conditions import Condition
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.sights import find_sights
from wayscore.store import parquet
from wayscore.turns import table as turns

if TYPE_CHECKING:
    from wayscore.scored.graph_tables import GraphTables

_LEAST_DELAY_S = 0.01
_LEAST_TUNNEL_M = 10.0  # A shorter one is most likely a passage through a building.


def work_out(stored: "GraphTables") -> dict[str, bytes]:
    """Return Parquet files by table. "effort" holds the column that the edges lack."""
    manifest, mode, edges = stored.manifest, stored.mode, stored.frame("edges")
    index, features = StreetIndex(edges, manifest.plane), stored.version.table("features")
    no_evidence = parquet.empty_frame(EVIDENCE)
    around = ScoringInputs(
        mode, index, features, no_evidence, manifest.as_of, manifest.zone, manifest.scoring
    )
    sights, factors = find_sights(around, edges), stored.frame("factors")
    efforts = turns.find_efforts(edges, sights, factors, mode, manifest.scoring)
    tables = {
        "turns": (efforts.turns, turns.SCHEMA),
        "effort": (pd.DataFrame({"effort": efforts.by_edge}), pa.schema({"effort": pa.float64()})),
        "conditions": (_conditions(around, edges), seclusion.SCHEMA),
    }
    return {name: parquet.encode(*table) for name, table in tables.items()}


def _conditions(around: ScoringInputs, edges: pd.DataFrame) -> pd.DataFrame:
    streets, lines = around.streets, around.index.lines
    tagged = streets[["highway", "name"]].assign(
        lit=streets["lit"].mask(streets["unlit_m"] > 0, "no"),
        sidewalk=streets["sidewalk"],
        tunnel=np.where(streets["tunnel_m"] >= _LEAST_TUNNEL_M, "yes", "no"),
        bridge=np.where(streets["form"] == "bridge", "yes", "no"),
    )
    tags = [
        {key: value for key, value in row.items() if value} for row in parquet.json_records(tagged)
    ]
    busy = around.index.plane.project(around.features_of(*seclusion.BUSY_KINDS).geometry)
    segments = seclusion.Segments(*seclusion.segments_of(lines))
    ways = seclusion.MappedWays(tags, segments, shapely.get_coordinates(busy), np.empty(0, object))
    # Steps that are a small part of an edge show only in its walking time.
    delay_s = streets["travel_time_s"] - streets["length_m"] * 3.6 / WALK_KMH
    has_steps = (delay_s > _LEAST_DELAY_S).to_numpy() & (around.mode == "walk")
    known = has_steps[segments.way] * Condition.STEPS.value
    return seclusion.find_conditions(edges, lines, segments.way, known, ways)
