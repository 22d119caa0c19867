"""`graph.zones`."""

import logging
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.zones.cutting import StreetShares, areas_near, cut_streets, points_in
from wayscore.evidence.table import EvidenceKind
from wayscore.frames.shapes import read_shapes
from wayscore.geo.shapes import representative_points, shapes_near
from wayscore.runtime.arrays import Floats, Objects
from wayscore.scored.streets import ScoredStreets

log = logging.getLogger(__name__)

NO_STREET = "no street of the graph lies in it"

_MEANS = ("safety", "safety_night", "safety_classic", "navigability", "confidence")
_SUMS = ("length_m", "risk", "risk_night", "incident_rate")


def score_zones(streets: ScoredStreets, polygons: Any) -> gpd.GeoDataFrame:
    """Return the caller's rows with the scores of the streets in each, and its evidence."""
    rows, shapes, errors = read_shapes(polygons, "polygons", "polygons")
    areas = areas_near(shapes, streets.manifest.plane.lon)
    scores = sum_streets(streets, cut_streets(streets.index, areas), len(areas))
    errors = np.where((errors == "") & (scores["length_m"] == 0), NO_STREET, errors)
    scores = scores.join(_count_evidence(streets, areas)).assign(
        mapped_share=_mapped_shares(streets, areas),
        error=pd.Series(errors, dtype="str").mask(errors == ""),
    )
    if taken := [name for name in scores if name in rows]:
        log.warning("The polygons' own %s now end in _given", ", ".join(taken))
        rows = rows.drop(columns=[f"{name}_given" for name in taken], errors="ignore")
        rows = rows.rename(columns={name: f"{name}_given" for name in taken})
    return rows.assign(**{name: column.array for name, column in scores.items()})


def sum_streets(streets: ScoredStreets, shares: StreetShares, zones: int) -> pd.DataFrame:
    """Return a row for each zone. One without a street has a `length_m` of 0, and no scores.

    A street counts once, with the mean of its directions. Graphs of format 1 lack `incident_rate`.
    """
    edges = streets.edges
    by_street = pd.DataFrame(edges).reindex(columns=[*_MEANS, *_SUMS]).astype(float)
    parts = by_street.groupby(edges["street_id"].to_numpy()).mean().iloc[shares.street]
    parts[[*_MEANS]] = parts[[*_MEANS]].mul(parts["length_m"], axis=0)
    sums = parts.mul(shares.share, axis=0).groupby(shares.zone).sum(min_count=1)
    sums = sums[sums["length_m"] > 0].reindex(range(zones))
    length_m = sums["length_m"]
    return pd.DataFrame(
        {
            "length_m": length_m.fillna(0.0),
            "risk": sums["risk"],
            "risk_night": sums["risk_night"],
            "risk_per_km": 1000 * sums["risk"] / length_m,
            "risk_night_per_km": 1000 * sums["risk_night"] / length_m,
            **{name: sums[name] / length_m for name in _MEANS},
            "incident_rate": sums["incident_rate"],
        }
    )


def index_evidence(evidence: gpd.GeoDataFrame, lon: float) -> shapely.STRtree:
    """A line or an area counts where its middle is."""
    return shapely.STRtree(shapes_near(representative_points(evidence.geometry.to_numpy()), lon))


def _count_evidence(streets: ScoredStreets, areas: Objects) -> pd.DataFrame:
    evidence = streets.version.table("evidence")
    zone, row = points_in(areas, index_evidence(evidence, streets.manifest.plane.lon))
    chosen = {
        "evidence": np.ones(len(evidence), bool),
        "incidents": evidence["kind"] == EvidenceKind.CRIME,
        **{f"evidence.{name}": evidence["source"] == name for name in streets.manifest.sources},
    }
    return pd.DataFrame(
        {
            name: np.bincount(zone[np.asarray(is_chosen)[row]], minlength=len(areas))
            for name, is_chosen in chosen.items()
        }
    )


def _mapped_shares(streets: ScoredStreets, areas: Objects) -> Floats:
    """Return how much of each area lies within the outline of the streets."""
    lines = shapes_near(streets.edges.geometry.to_numpy(), streets.manifest.plane.lon)
    outline = shapely.convex_hull(shapely.multilinestrings(lines))
    with np.errstate(invalid="ignore"):
        return np.asarray(shapely.area(shapely.intersection(areas, outline)) / shapely.area(areas))
