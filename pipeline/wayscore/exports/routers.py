"""Weight files for OSRM, GraphHopper and openrouteservice.

They fit a router that was built from the same map.
"""

import json
from itertools import pairwise

import numpy as np
import shapely

from wayscore.exports.archived_map import read_archived_map
from wayscore.exports.job import LIMITED_FACTOR, Files, Job
from wayscore.exports.segments import mapped_segments
from wayscore.exports.turn_penalties import osrm_turn_penalties
from wayscore.geo.shapes import cut_at_antimeridian
from wayscore.hours.rules import Access

_BANDS = (np.inf, 6.0, 3.0, 1.5)
_BAND_WIDTH_M = 4.0
_LEAST_KMH, _LEAST_RATE = 0.1, 1e-4  # so that rounding closes nothing


def osrm(job: Job) -> Files:
    """`from_node,to_node,speed_kmh,rate`: the speed stays true, and the rate holds the penalty.

    A speed of 0 closes a segment.
    """
    segments = mapped_segments(job)
    edges = job.streets.edges.iloc[segments["edge_id"]]
    speed_ms = (edges["length_m"] / edges["travel_time_s"]).fillna(1.0).to_numpy()
    factor = job.cost_factor[segments["edge_id"]]
    # OSRM's profile may lack the pavement, such as one that is a cycleway, and then needs the road.
    factor = np.where(
        job.edges["use_sidepath"].to_numpy()[segments["edge_id"]], LIMITED_FACTOR, factor
    )
    factor = np.where(segments["is_barred"], np.inf, factor)
    table = segments[["node_id", "next_id"]].assign(
        speed_kmh=(speed_ms * 3.6).round(1).clip(_LEAST_KMH) * np.isfinite(factor),
        rate=(speed_ms / factor).round(4).clip(_LEAST_RATE) * np.isfinite(factor),
    )
    # A gate's edge and the next share a pair of nodes, as may two ways; the worse counts.
    table = table.sort_values("rate", kind="stable").drop_duplicates(["node_id", "next_id"])
    files = job.with_credits(table.sort_index().to_csv(header=False, index=False))
    return files | {".turns.csv": osrm_turn_penalties(job, segments).encode()}


def graphhopper(job: Job) -> Files:
    """A custom model. It takes areas, not edges, so streets are buffered in a few bands."""
    index = job.streets.index
    penalty = np.zeros(len(index.lines))
    np.maximum.at(penalty, job.streets.edges["street_id"], job.penalty)
    priority: list[dict[str, str]] = []
    areas = []
    for number, (high, low) in enumerate(pairwise(_BANDS), 1):
        is_in_band = (low <= penalty) & (penalty < high)
        if not is_in_band.any():
            continue
        strips = shapely.buffer(
            index.lines[is_in_band], _BAND_WIDTH_M, quad_segs=1, cap_style="flat"
        )
        band = shapely.transform(
            shapely.union_all(strips).simplify(1), index.plane.lon_lat, interleaved=False
        )
        outline = shapely.set_precision(cut_at_antimeridian([band])[0], 1e-6).__geo_interface__
        areas.append(
            {"type": "Feature", "id": f"risk{number}", "properties": {}, "geometry": outline}
        )
        factor = f"{1 / penalty[is_in_band].mean():.3f}"
        priority.append(
            {"else_if" if priority else "if": f"in_risk{number}", "multiply_by": factor}
        )
    model = {"priority": priority, "areas": {"type": "FeatureCollection", "features": areas}}
    return job.with_credits(json.dumps(model, separators=(",", ":")))


def openrouteservice(job: Job) -> Files:
    """`osmId,risk`: one value from 0 to 1 for each way, which multiplies its cost by 1 + value.

    So the value is the way's mean penalty less 1, and a penalty above 2 acts as 2. A way with a
    closed part, be it only a gate, has 1. So has one that the graph leaves out, which would
    otherwise get the server's default, and might be cheaper than the streets around it.
    """
    segments = mapped_segments(job)
    weighted = segments.assign(penalty=job.penalty[segments["edge_id"]] * segments["length_m"])
    ways = weighted.groupby("way_id")[["penalty", "length_m"]].sum()
    risk = (ways["penalty"] / ways["length_m"]).fillna(1.0) - 1
    is_closed = segments["is_barred"] | (job.access[segments["edge_id"]] == Access.NO)
    risk[segments["way_id"][is_closed].unique()] = 1.0
    if osm := read_archived_map(job.streets.version):
        risk = risk.reindex(np.union1d(risk.index, osm.way_ids), fill_value=1.0)
    else:
        job.notes.append(
            "Only the graph's own ways are listed, and openrouteservice gives the map's others "
            "its default value. To list them, export from the store with wayscore[build]."
        )
    table = risk.clip(0, 1).rename_axis("osmId").rename("risk")
    return job.with_credits(table.to_csv(float_format="%.2f"))
