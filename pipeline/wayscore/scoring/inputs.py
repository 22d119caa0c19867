"""What every factor is computed from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, wraps
from typing import Any, Self, TypeVar
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.config.factor_set import FactorSet, built_in_factors
from wayscore.config.scoring import Scoring
from wayscore.evidence.matching.index import StreetIndex
from wayscore.evidence.matching.levels import Levels
from wayscore.evidence.matching.reach import Reach
from wayscore.evidence.matching.spreading import Samples, sample_streets
from wayscore.evidence.table import holds_at, weighs_nothing
from wayscore.geo import Plane
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects, per_metre
from wayscore.schema.conditions import Condition, length_with
from wayscore.scoring.coverage import DAY_S, YEAR_S, find_coverage
from wayscore.scoring.pavements import roads_of_pavements

CITED = {"street_id": "int64", "evidence_id": "int64", "weight": "float64"}

_MAX_STEP_M = 20.0
_UNADJUSTABLE = ("length_m", "levels", "reach", "road", "samples", "evidence")

T = TypeVar("T")


@dataclass(frozen=True)
class ScoringInputs:
    """What a factor is measured from: the streets of one mode, and the evidence around them.

    Both directions of a street are one street here. Treat all members as read-only. Other packages
    may rely on the members that the manual lists.

    Attributes:
        mode: The mode of the graph that is being scored, "walk" or "drive".
        as_of: The moment that the graph describes.
        zone: The city's time zone.
        footfall: A row for each street. `footfall` and `footfall_night` are its walkers an hour,
            and `guess` says how much of a guess they are, from 0 to 1.
    """

    mode: str
    index: StreetIndex
    features: gpd.GeoDataFrame
    all_evidence: gpd.GeoDataFrame
    as_of: datetime
    zone: ZoneInfo
    scoring: Scoring
    # Without this and `dividers`, evidence goes by plain distance, as in format version 1.
    conditions: pd.DataFrame = field(default_factory=pd.DataFrame)
    footfall: pd.DataFrame = field(default_factory=pd.DataFrame)
    factors: FactorSet = field(default_factory=built_in_factors)
    adjusted_lighting: pd.DataFrame | None = None
    dividers: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[str] = field(default_factory=list, repr=False)
    citations: list[pd.DataFrame] = field(default_factory=list, init=False, repr=False)
    _derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def _of_map(self) -> dict[object, Any]:
        return {}

    @property
    def streets(self) -> gpd.GeoDataFrame:
        """A GeoDataFrame in WGS84 with a row for each street, in order of `street_id`."""
        return self.index.streets

    @property
    def plane(self) -> Plane:
        """The city's projection to metres, with `xy(lon, lat)` and `project(shapes)`."""
        return self.index.plane

    @property
    def lines(self) -> Objects:
        """The streets' shapes, in the metres of `plane`."""
        return self.index.lines

    @cached_property
    def length_m(self) -> Floats:
        """The length of each street, in metres."""
        return np.asarray(self.streets["length_m"])

    @property
    def lighting(self) -> pd.DataFrame:
        """The shares of each street's length that are known to be `lit` and `unlit`.

        Where a pavement's own tags do not say, those of its road do.
        """
        if self.adjusted_lighting is not None:
            return self.adjusted_lighting.copy()
        return self.once_for_map(_mapped_lighting).copy()

    @cached_property
    def levels(self) -> Levels:
        return Levels.of(self.streets, self.conditions)

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.index, self.levels, self.dividers, self.scoring.max_match_m)

    @cached_property
    def road(self) -> Ints:
        """For each pavement that is mapped apart, the `street_id` of its road.

        Any other street has its own `street_id` here.
        """
        return roads_of_pavements(self.index, self.levels)

    @cached_property
    def samples(self) -> Samples:
        step_m = min(_MAX_STEP_M, self.scoring.risk.kernel_m)
        return sample_streets(self.index.lines, step_m, self.levels)

    @cached_property
    def evidence(self) -> gpd.GeoDataFrame:
        """What holds at the as-of time. Nothing later, and nothing weightless, touches a score."""
        holds = holds_at(self.all_evidence, self.as_of) & ~weighs_nothing(self.all_evidence)
        return self.all_evidence if holds.all() else self.all_evidence[holds]

    def evidence_of(self, kind: str) -> gpd.GeoDataFrame:
        """Return the rows of the evidence table that have this `kind` and hold at `as_of`."""
        return self.evidence[self.evidence["kind"] == kind]

    def evidence_near(
        self, kind: str, *, radius_m: float, half_life_days: float | None = None
    ) -> pd.DataFrame:
        """Pair the points, lines or areas of one kind of evidence with the streets near them.

        A point is paired only with the streets that can be reached from it. The pairs are cited, so
        `explain` lists their evidence under your factor.

        Args:
            kind: The `kind` of the evidence.
            radius_m: How far from the evidence a street may be, in metres.
            half_life_days: The age at which evidence counts half. By default age does not matter.

        Returns:
            A row for each pair, with `street_id`, `evidence_id`, `label`, `share` and `weight`.
            `share` is the part of the street's length that is within the radius. `weight` is the
            evidence's confidence, times its `value` if it has one, halved for each half-life.
        """
        rows = self.evidence_of(kind)
        weight = rows["confidence"] * rows["value"].fillna(1.0)
        if half_life_days is not None:
            weight *= (0.5 ** (self.age_days(rows) / half_life_days)).fillna(1.0)
        row, street, share = self.index.shares_within(rows.geometry, radius_m=radius_m)
        near, count = self.near(rows, radius_m), len(self.streets)
        is_kept = np.isin(row * count + street, near["point"] * count + near["street_id"])
        is_kept |= shapely.get_type_id(rows.geometry.to_numpy()[row]) != shapely.GeometryType.POINT
        row, street, share = row[is_kept], street[is_kept], share[is_kept]
        pairs = rows[["evidence_id", "label"]].assign(weight=weight).iloc[row]
        pairs = pairs.assign(street_id=street, share=share).reset_index(drop=True)
        self.cite(pairs.assign(weight=pairs["weight"] * share))
        return pairs

    def sum_near(
        self, kind: str, *, radius_m: float, half_life_days: float | None = None
    ) -> Floats:
        """Return for each street the sum of `weight` times `share` over `evidence_near`."""
        pairs = self.evidence_near(kind, radius_m=radius_m, half_life_days=half_life_days)
        total = np.bincount(pairs["street_id"], pairs["weight"] * pairs["share"], len(self.streets))
        return total.astype(float)

    def cite(self, pairs: pd.DataFrame) -> None:
        """Name evidence that `explain` should list under the factor that is being measured.

        `pairs` has `street_id`, `evidence_id`, and a `weight` by which they are ranked.
        """
        self.citations.append(pairs[list(CITED)].astype(CITED))

    def tell(self, sentence: str) -> None:
        """Add a warning to the graph, which its report and every route then show."""
        self.notes.append(f"{sentence.rstrip('.')}.")

    def once(self, compute: Callable[[Self], T]) -> T:
        """Return `compute(inputs)`. The function is called only once for these inputs."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        result: T = self._derived[compute]
        return result

    def once_for_map(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """As `once`, for what no evidence or adjustment touches. It outlasts `changed`."""
        if (key := (compute, arguments)) not in self._of_map:
            self._of_map[key] = compute(self, *arguments)
        result: T = self._of_map[key]
        return result

    def changed(self, **changes: Any) -> Self:
        """Return these inputs with other footfall, lighting or evidence, and the same indexes."""
        changed = replace(self, **changes)
        kept = vars(self).keys() & _UNADJUSTABLE
        if "all_evidence" in changes:
            kept.discard("evidence")
        vars(changed).update({name: vars(self)[name] for name in kept}, _of_map=self._of_map)
        return changed

    def years_covered(self, rows: pd.DataFrame) -> float:
        """Return the years that one source's rows of evidence cover, not counting its gaps."""
        rows = rows[rows["time"].notna()]
        if rows.empty:
            return 0.0
        start_s = (rows["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
        coverage = find_coverage(start_s, rows["span_s"].to_numpy(float), self.as_of.timestamp())
        return coverage.days * DAY_S / YEAR_S

    def age_days(self, rows: pd.DataFrame) -> pd.Series:
        """Return the age at `as_of` of each of these rows of evidence, in days."""
        return (self.as_of - rows["time"]).dt.total_seconds() / DAY_S

    def mean_by_street(self, pairs: pd.DataFrame, column: str) -> Floats:
        """Return the mean of a column over each street's pairs, by `weight`; 0 without any."""
        street, count = pairs["street_id"], len(self.streets)
        total = np.bincount(street, pairs["weight"] * pairs[column], count)
        weight = np.bincount(street, pairs["weight"], count)
        return np.asarray(total / np.where(weight > 0, weight, 1.0))

    def features_of(self, *kinds: str) -> gpd.GeoDataFrame:
        """Return the map's points of these kinds, such as "lamp", "signal", "shop" or "stop"."""
        return self.features[self.features["kind"].isin(kinds)]

    def near(self, points: gpd.GeoDataFrame, radius_m: float | Floats) -> pd.DataFrame:
        """Pair points with the streets that can be reached from them within a radius in metres.

        Each pair has `point` (the point's position among the rows), `street_id` and `distance_m`.
        Unlike `evidence_near`, this cites nothing.
        """
        return self.reach.within(points, radius_m)

    def count_near(self, points: gpd.GeoDataFrame, radius_m: float) -> Floats:
        """Count by plain distance, whatever lies between."""
        pairs = self.index.within(points.geometry.x, points.geometry.y, radius_m=radius_m)
        return np.bincount(pairs["street_id"], minlength=len(self.streets)).astype(float)

    def count_in_reach(self, points: gpd.GeoDataFrame, radius_m: float) -> Floats:
        street = self.near(points, radius_m)["street_id"]
        return np.bincount(street, minlength=len(self.streets)).astype(float)

    def remoteness(self, points: gpd.GeoDataFrame, radius_m: float) -> Floats:
        """0 right beside one of the points, rising to 1 at the radius."""
        remoteness = np.ones(len(self.streets))
        if radius_m:
            pairs = self.near(points, radius_m)
            np.minimum.at(remoteness, pairs["street_id"], pairs["effort_m"].to_numpy() / radius_m)
        return remoteness

    def is_underground(self, node_id: pd.Series) -> Flags:
        """Tell for each junction whether all its arms are below the ground there."""
        street = np.arange(len(self.streets))
        level = np.append(self.levels.at(street, 0.0), self.levels.at(street, 1.0))
        ends = np.append(self.streets["u"], self.streets["v"])
        return ~np.asarray(node_id.isin(ends[level & Condition.BELOW_GROUND.value == 0]))

    def share_of_length(self, column: str) -> Floats:
        return per_metre(self.streets[column].to_numpy(), self.length_m)

    def share_with(self, wanted: Condition) -> Floats:
        """Return how much of each street has any of these conditions."""
        return self.once_for_map(_share_with, wanted).copy()


def _mapped_lighting(inputs: ScoringInputs) -> pd.DataFrame:
    own = np.column_stack([inputs.share_of_length("lit_m"), inputs.share_of_length("unlit_m")])
    untagged = (1 - own.sum(axis=1)).clip(0) * (inputs.road != np.arange(len(own)))
    return pd.DataFrame(own + untagged[:, None] * own[inputs.road], columns=["lit", "unlit"])


def _share_with(inputs: ScoringInputs, wanted: Condition) -> Floats:
    edge = inputs.streets["edge_id"].to_numpy()
    length_m = length_with(inputs.conditions, wanted, edge.max() + 1)
    return per_metre(length_m[edge], inputs.length_m)


def derived(compute: Callable[[ScoringInputs], T]) -> Callable[[ScoringInputs], T]:
    """Compute once for each `ScoringInputs` what several factors need."""

    @wraps(compute)
    def cached(inputs: ScoringInputs) -> T:
        return inputs.once(compute)

    return cached


def of_map(compute: Callable[[ScoringInputs], T]) -> Callable[[ScoringInputs], T]:
    """Compute once what depends only on the map and the settings."""

    @wraps(compute)
    def cached(inputs: ScoringInputs) -> T:
        return inputs.once_for_map(compute)

    return cached
