"""The tables that a graph hands out. Its factors and its evidence join to its edges."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.table import with_all_columns
from wayscore.geo.shapes import representative_points
from wayscore.scored import own_risk
from wayscore.scored.schemas import REJECTED
from wayscore.scored.streets import ScoredStreets

_MOST_VAGUE_M = 250.0  # Evidence that is vaguer or further away than this has no street.


def edges_with_keys(streets: ScoredStreets) -> gpd.GeoDataFrame:
    """A graph of format version 1 has no `edge_key` of its own."""
    if "edge_key" in streets.edges:
        return streets.edges
    return streets.edges.assign(edge_key=streets.tables.edge_keys().to_pandas())


def factors_by_edge(streets: ScoredStreets) -> pd.DataFrame:
    """Return a row for each edge, so that columns of this and of the edges line up."""
    ids = streets.tables.arrays("edges", "edge_id", "street_id")
    shares = streets.factors.drop(columns="street_id").iloc[ids["street_id"]]
    table = pd.concat([pd.DataFrame(ids), shares.reset_index(drop=True)], axis=1)
    if own := streets.own_risk:
        for column in own_risk.COLUMNS:
            table[f"{column}.{own_risk.FACTOR}"] = own.added(column)
    return table


def evidence_with_streets(streets: ScoredStreets) -> gpd.GeoDataFrame:
    """Return the evidence in use, each piece with the street that is nearest to its middle."""
    evidence = with_all_columns(streets.version.table("evidence"))
    shapes = evidence.geometry.to_numpy()
    is_placed = np.isin(shapely.get_dimensions(shapes), (0, 1)) & ~shapely.is_empty(shapes)
    is_placed &= evidence["radius_m"].to_numpy() <= _MOST_VAGUE_M
    # Police records share a few points, and a search for each record would take far longer.
    middles = shapely.get_coordinates(representative_points(shapes[is_placed]))
    points, which = np.unique(middles[:, 0] + 1j * middles[:, 1], return_inverse=True)
    nearest, nearest_m = streets.index.nearest(points.real, points.imag, max_m=_MOST_VAGUE_M)
    street, distance_m = np.full(len(shapes), -1), np.full(len(shapes), np.nan)
    street[is_placed], distance_m[is_placed] = nearest[which], nearest_m[which]
    _, first_edge = np.unique(streets.edges["street_id"], return_index=True)
    return evidence.assign(
        street_id=pd.arrays.IntegerArray(street, street < 0),
        edge_id=pd.arrays.IntegerArray(first_edge[street], street < 0),
        street_distance_m=np.where(street < 0, np.nan, distance_m),
    )


TABLES: dict[str, Callable[[ScoredStreets], pd.DataFrame]] = {
    "nodes": lambda streets: streets.nodes,
    "edges": edges_with_keys,
    "factors": factors_by_edge,
    "evidence": evidence_with_streets,
    "rejected": lambda streets: with_all_columns(streets.version.table("rejected"), REJECTED),
}
