"""What a trend keeps of one version, so that only a few are in memory at a time."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from wayscore.analysis.trend.noise import Incidents
from wayscore.analysis.trend.subjects import Found, Subjects
from wayscore.analysis.zones.cutting import points_in
from wayscore.analysis.zones.scoring import index_evidence, sum_streets
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.table import EvidenceKind, holds_at, weighs_nothing
from wayscore.runtime.arrays import Flags
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.coverage import find_coverage
from wayscore.scoring.severity import severity_of
from wayscore.store.manifest import Manifest

# What the map says of a street. Its lit and secluded lengths may also come from evidence.
_OF_THE_MAP = ("u", "v", "highway", "lit", "sidewalk", "form")


class Snapshot(NamedTuple):
    manifest: Manifest
    scores: pd.DataFrame  # a row for each subject
    streets: pd.DataFrame  # zone, street (a hash of what the map says of it), length_m
    incidents: dict[str, Incidents]  # by source
    other_evidence: pd.DataFrame  # zone, source, evidence_id


class Snapshots:
    """Finds the subjects again only when the map has changed."""

    def __init__(self, subjects: Subjects) -> None:
        self._subjects = subjects
        self._last: tuple[object, Found] | None = None

    def take(self, streets: ScoredStreets) -> Snapshot:
        manifest, found = streets.manifest, self._find(streets)
        evidence = streets.version.table("evidence")
        evidence = evidence[holds_at(evidence, manifest.as_of)]
        zones = self._zones_of(found, index_evidence(evidence, manifest.plane.lon))
        is_crime = (evidence["kind"] == EvidenceKind.CRIME).to_numpy()
        counts = is_crime & ~weighs_nothing(evidence).to_numpy()
        incidents = {
            name: _incidents(evidence, zones, counts & (evidence["source"] == name), manifest)
            for name in evidence["source"][counts].unique()
        }
        scores = sum_streets(streets, found.shares, len(found.areas))
        zone, row = zones[:, ~is_crime].nonzero()
        others = evidence.loc[~is_crime, ["source", "evidence_id"]].iloc[row].assign(zone=zone)
        return Snapshot(
            manifest,
            scores.assign(incidents=zones @ is_crime.astype(np.int64)),
            _streets_of(streets, found),
            incidents,
            others,
        )

    def _find(self, streets: ScoredStreets) -> Found:
        edges = streets.edges
        names = hash_columns(edges, ["street_id", "name", "length_m"]).tobytes()
        key = streets.manifest.files[f"{streets.mode}/nodes.parquet"].sha256, names
        if self._last is None or self._last[0] != key:
            self._last = key, self._subjects.find(streets)
        return self._last[1]

    def _zones_of(self, found: Found, points: shapely.STRtree) -> sparse.csr_array:
        if self._subjects.share_borders:
            zone, row = points_in(found.areas, points)
        else:
            zone, row = points.query(found.areas, predicate="intersects")
        shape = len(found.areas), len(points.geometries)
        return sparse.csr_array((np.ones(len(zone), np.int64), (zone, row)), shape)


def _incidents(
    evidence: pd.DataFrame, zones: sparse.csr_array, is_own: Flags, manifest: Manifest
) -> Incidents:
    rows = evidence[is_own]
    start_s = (rows["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    span_s = rows["span_s"].to_numpy(float)
    weight = rows["confidence"].to_numpy() * severity_of(rows, manifest.scoring.risk)
    coverage = find_coverage(start_s, span_s, manifest.as_of.timestamp())
    return Incidents(start_s, span_s, weight, coverage, zones[:, np.flatnonzero(is_own)])


def _streets_of(streets: ScoredStreets, found: Found) -> pd.DataFrame:
    zone, street, share = found.shares
    rows = streets.index.streets
    length_m = rows["length_m"].to_numpy()[street] * share
    described = hash_columns(rows, _OF_THE_MAP)[street]
    return pd.DataFrame({"zone": zone, "street": described, "length_m": length_m})
