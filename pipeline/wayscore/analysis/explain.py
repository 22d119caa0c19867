"""Why an edge or a route has its scores.

The factors are read from the graph. Each crime's share is computed again, by the code that scored
it, because storing every pair of a crime and a street would dwarf the graph.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from wayscore.analysis.score_parts import ScoreParts, rank_in_city
from wayscore.analysis.summaries import summarise
from wayscore.errors import WayscoreError
from wayscore.evidence.matching.reach import is_precise
from wayscore.evidence.table import with_all_columns
from wayscore.evidence.tracing import TRACE_COLUMNS
from wayscore.runtime.arrays import Floats
from wayscore.schema.columns import ACCESS, SCORES
from wayscore.scored import own_risk
from wayscore.scored.edge_access import EdgeAccess
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.crime import CORRIDOR_M, Crimes, crime_exposure, weigh_crimes
from wayscore.scoring.factors import RiskPreferences, factors_of
from wayscore.scoring.hooks import ExplainedList, Matches
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import cited_under
from wayscore.scoring.navigability import street_landmarks
from wayscore.store.parquet import json_records

MAX_LISTED = 100

_DAY_S = 86_400
_LEAST_ADJUSTMENT = 0.01
# The figure that each list gives beside a piece of evidence.
_FIGURES: dict[ExplainedList, str] = {
    "reports": "weight",
    "buses": "value",
    "photos": "weight",
    "districts": "value",
}
_DESCRIBING = (
    *("edge_id", "edge_key", "name", "highway", "lit", "sidewalk", "length_m", "secluded_m"),
    *(*ACCESS, "access_day", "access_night"),
)


class Explainer:
    def __init__(self, streets: ScoredStreets) -> None:
        self._streets, self._access = streets, EdgeAccess(streets)
        manifest, table = streets.manifest, streets.version.table
        # A graph without them was scored by plain distance.
        has_dividers = "dividers.parquet" in manifest.files
        self.inputs = ScoringInputs(
            streets.mode,
            streets.index,
            table("features"),
            with_all_columns(table("evidence")),
            manifest.as_of,
            manifest.zone,
            manifest.scoring,
            conditions=streets.tables.frame("conditions") if has_dividers else pd.DataFrame(),
            dividers=table("dividers") if has_dividers else pd.DataFrame(),
        )

    def with_risk(self, streets: ScoredStreets) -> Self:
        """Return one for the same streets under a caller's own risk, which shares the evidence."""
        explainer = copy(self)
        explainer._streets, explainer._access = streets, EdgeAccess(streets)
        explainer.crimes, explainer._parts = self.crimes, self._parts
        return explainer

    def explain(
        self,
        edge_ids: Sequence[int],
        preferences: RiskPreferences,
        ends: tuple[float, float] = (0.0, 1.0),
    ) -> dict[str, Any]:
        """Explain a chain of edges, entered and left at the shares of their length in `ends`."""
        streets = self._streets
        if not all(0 <= edge < len(streets.edges) for edge in edge_ids):
            raise WayscoreError(f"this graph's edges have the ids 0 to {len(streets.edges) - 1}")
        edges = self._access.table.iloc[list(edge_ids)]
        street, share = edges["street_id"], np.ones(len(edges))
        share[:1] -= ends[0]
        share[-1:] -= 1 - ends[1]
        travelled = np.bincount(street, share, len(streets.factors)).astype(float)

        risk = travelled @ streets.risk_factors(preferences)
        total = risk.sum()
        if own := streets.own_risk:
            total = share @ own.values[edges["edge_id"]]
            risk[own_risk.FACTOR] = share @ own.added(preferences.column)[edges["edge_id"]]
        crimes = self.crimes_behind(travelled, preferences)
        crimes = crimes.assign(distance_m=self._distances_m(crimes, edges, ends))
        lists = {key: self._matched_under(key, street) for key in _FIGURES}
        classic = self._behind_classic(street)
        shown = edges.filter([*_DESCRIBING, *SCORES])  # An older graph lacks some.
        return {
            "version": streets.manifest.version,
            "as_of": streets.manifest.as_of.isoformat(),
            "period": "night" if preferences.is_night else "day",
            "edges": [
                row | {"hours": self._access.limits(row["edge_id"])} for row in json_records(shown)
            ],
            "length_m": float(share @ edges["length_m"]),
            "risk": float(total),
            "walkers": self._walkers(edges, share, travelled, preferences),
            "risk_factors": risk.sort_values(ascending=False).to_dict(),
            "navigability_factors": (
                travelled @ factors_of(streets.factors, "navigability")
            ).to_dict(),
            "crime_count": len(crimes),
            "crimes_beside": self._beside(crimes),
            "scaled_up_sources": [
                name for name in crimes["source"].unique() if self.crimes.fits[name].scaled_up
            ],
            "crime_by_label": crimes.groupby("label")["risk"]
            .sum()
            .sort_values(ascending=False)
            .to_dict(),
            "crimes": self._listed(crimes, "risk", "distance_m"),
            **{key: self._with_summaries(key, rows) for key, rows in lists.items()},
            "list_counts": {key: len(rows) for key, rows in lists.items()}
            | {"classic": len(classic)},
            "added_factors": {
                name: factor.model_dump() | self._cited_for(name, street)
                for name, factor in streets.manifest.added_factors.items()
            },
            "adjustments": {
                kind: summary.model_dump() | self._cited_for(cited_under(kind), street)
                for kind, summary in streets.manifest.adjustments.items()
            },
            "classic": self._listed(classic, "distance_m"),
            "landmarks": self._landmarks_of(street),
            "warnings": streets.tables.warnings(),
        }

    def explain_street(self, edge_id: int, preferences: RiskPreferences) -> dict[str, Any]:
        """Explain one edge, with what only a single street has: its rank, parts and summaries."""
        why, edges = self.explain([edge_id], preferences), self._streets.edges
        (edge,), street = why["edges"], int(edges["street_id"].iloc[edge_id])
        # Format version 1 had another rule for confidence.
        has_parts = self._streets.manifest.format_version > 1
        score = "safety_night" if preferences.is_night else "safety"
        why["rank"] = rank_in_city(edges, edge_id, score)
        why["classic_parts"] = self._parts.of_classic(street, edge["safety_classic"])
        why["confidence_parts"] = (
            self._parts.of_confidence(street, edge["confidence"]) if has_parts else []
        )
        return why | {"summaries": summarise(why)}

    @cached_property
    def _parts(self) -> ScoreParts:
        return ScoreParts(self.inputs, self.crimes, self._matches)

    @cached_property
    def crimes(self) -> Crimes:
        return weigh_crimes(self.inputs, self._streets.manifest.crime_fits(self._streets.mode))

    @cached_property
    def _landmarks(self) -> pd.DataFrame:
        return street_landmarks(self.inputs).sort_values("points", ascending=False)

    @cached_property
    def _cited(self) -> pd.DataFrame:
        return self._streets.version.table(f"{self._streets.mode}/cited")

    @cached_property
    def _matches(self) -> pd.DataFrame:
        return self._streets.version.table(f"{self._streets.mode}/matches")

    def walker_share(self, preferences: RiskPreferences) -> Floats:
        """Return what each street's incidents were multiplied by, for the people who share them."""
        column, streets = f"{preferences.column}.crime", self._streets
        own, plain = streets.factors[column].to_numpy(), streets.unadjusted[column].to_numpy()
        is_scaled = (plain > 0) & preferences.is_per_walker
        return np.asarray(np.divide(own, plain, out=np.ones(len(own)), where=is_scaled))

    def _walkers(
        self, edges: pd.DataFrame, share: Floats, travelled: Floats, preferences: RiskPreferences
    ) -> dict[str, float | None] | None:
        """Return how the risk allows for other people, or None if it does not."""
        if not preferences.is_per_walker:
            return None
        length_m = share * edges["length_m"].to_numpy()
        column = "footfall_night" if preferences.is_night else "footfall"
        plain = travelled * self._streets.unadjusted[f"{preferences.column}.crime"].to_numpy()
        counted = float(plain @ self.walker_share(preferences))
        return {
            "footfall": float(length_m @ edges[column] / (length_m.sum() or 1.0)),
            "is_adjusted": self._is_footfall_adjusted(edges, column),
            "incident_multiplier": counted / plain.sum() if counted else None,
        }

    def crimes_behind(self, travelled: Floats, preferences: RiskPreferences) -> pd.DataFrame:
        """Return the crimes that add to the risk, the weightiest first."""
        samples = self.inputs.samples.weighted(travelled * self.walker_share(preferences))
        settings = self.inputs.scoring.risk
        weight = settings.weights.crime * dict(preferences.multipliers).get("crime", 1)
        by_period = crime_exposure(self.crimes, samples).by_point * weight
        by_point = by_period[:, int(preferences.is_night)]
        risk = np.bincount(self.crimes.points.row, by_point, len(self.crimes.rows))
        crimes = self.crimes.rows.assign(risk=risk)[risk > 0]
        return crimes.sort_values(["risk", "evidence_id"], ascending=False)

    def _distances_m(
        self, crimes: pd.DataFrame, edges: pd.DataFrame, ends: tuple[float, float]
    ) -> Floats:
        """Return how far each crime is from the part of the edges that is travelled."""
        if crimes.empty:
            return np.empty(0)
        plane = self.inputs.index.plane
        lines = plane.project(edges["geometry"])
        if ends != (0, 1):
            last = len(lines) - 1
            for row in {0, last}:
                shares = ends[0] if row == 0 else 0, ends[1] if row == last else 1
                lines[row] = substring(lines[row], *shares, normalized=True)
        tree, places = shapely.STRtree(lines), plane.project(crimes["geometry"])
        return np.asarray(tree.query_nearest(places, return_distance=True, all_matches=False)[1])

    def _beside(self, crimes: pd.DataFrame) -> dict[str, Any]:
        """Count the crimes known to lie within 50 m. The others add less, from further off."""
        is_beside = (crimes["distance_m"] <= CORRIDOR_M / 2) & is_precise(crimes)
        beside, others = crimes.loc[is_beside, ["time", "span_s"]], crimes["distance_m"][~is_beside]
        oldest = beside.loc[beside["time"].idxmin()] if len(beside) else None
        return {
            "within_m": CORRIDOR_M / 2,
            "count": len(beside),
            "since": None if oldest is None else self.date(oldest["time"], oldest["span_s"]),
            "furthest_other_m": float(others.to_numpy().max(initial=0)),
        }

    def _matches_under(self, key: ExplainedList) -> dict[str, Matches]:
        return {m.kind: m for m in self.inputs.factors.of(Matches) if m.listed_under == key}

    def _matched_under(self, key: ExplainedList, street: pd.Series) -> pd.DataFrame:
        pairs = pd.concat([one.find(self.inputs) for one in self._matches_under(key).values()])
        return self._evidence_on(street, pairs)

    def _with_summaries(self, key: ExplainedList, evidence: pd.DataFrame) -> list[dict[str, Any]]:
        rows, matches = self._listed(evidence, _FIGURES[key]), self._matches_under(key)
        for row in rows:
            if summary := matches[row["kind"]].summary:
                row["summary"] = summary.format_map(row)
        return rows

    def _cited_for(self, name: str, street: pd.Series) -> dict[str, Any]:
        """This comes from what the graph holds, as a factor's package may not be installed."""
        if f"{self._streets.mode}/cited.parquet" not in self._streets.manifest.files:
            return {"evidence": [], "evidence_count": 0}
        evidence = self._evidence_on(street, self._cited[self._cited["factor"] == name])
        return {"evidence": self._listed(evidence, "weight"), "evidence_count": len(evidence)}

    def _is_footfall_adjusted(self, edges: pd.DataFrame, column: str) -> bool:
        name = f"{self._streets.mode}/modelled_footfall"
        if f"{name}.parquet" not in self._streets.manifest.files:
            return False
        modelled = self._streets.version.table(name)[column].to_numpy()[edges["street_id"]]
        return not np.allclose(edges[column], modelled, rtol=_LEAST_ADJUSTMENT)

    def _evidence_on(self, street: pd.Series, pairs: pd.DataFrame) -> pd.DataFrame:
        """Return the evidence paired with these streets, the weightiest first if it has weights."""
        pairs = pairs[pairs["street_id"].isin(street)]
        if "weight" in pairs:
            weights = pairs.groupby("evidence_id")["weight"].max()
            found = weights.sort_values(ascending=False, kind="stable").reset_index()
        else:
            found = pairs[["evidence_id"]].drop_duplicates()
        return found.merge(self.inputs.all_evidence, on="evidence_id")

    def _behind_classic(self, street: pd.Series) -> pd.DataFrame:
        matches = self._matches[self._matches["street_id"].isin(street)]
        nearest = matches.sort_values("distance_m").drop_duplicates("evidence_id")
        return nearest.merge(self.inputs.all_evidence, on="evidence_id")

    def _landmarks_of(self, street: pd.Series) -> list[dict[str, Any]]:
        seen = self._landmarks[self._landmarks["street_id"].isin(street)].drop_duplicates("osm_id")
        link = "https://www.openstreetmap.org/" + seen["osm_id"]
        return json_records(seen[["name", "tag", "points"]].assign(link=link))

    def _listed(self, evidence: pd.DataFrame, *figures: str) -> list[dict[str, Any]]:
        if evidence.empty:
            return []
        evidence = evidence.head(MAX_LISTED)
        times = zip(evidence["time"], evidence["span_s"], strict=True)
        listed = evidence[
            ["evidence_id", "source", "kind", "label", "link", *TRACE_COLUMNS, *figures]
        ]
        listed = listed.astype({"row": "Int64"})
        return json_records(listed.assign(date=[self.date(*time) for time in times]))

    def date(self, time: pd.Timestamp, span_s: int) -> str | None:
        """Write a time in the city's zone, no more precisely than it is known."""
        if pd.isna(time):
            return None
        days = span_s / _DAY_S
        form = (
            "%Y" if days > 32 else "%Y-%m" if days > 2 else "%Y-%m-%d" if days else "%Y-%m-%d %H:%M"
        )
        return f"{time.tz_convert(self._streets.manifest.zone):{form}}"
