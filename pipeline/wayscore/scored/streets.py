"""One mode of a version in memory, with whatever is derived from its tables on demand."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from wayscore.config.scoring import MAX_SCORE
from wayscore.errors import BadArgumentError, WayscoreError, blame, blaming, brief
from wayscore.geo.sun import is_dark
from wayscore.runtime.arrays import Floats
from wayscore.schema.cautions import FOR_WALKERS_ONLY, parse_avoid
from wayscore.scored.graph_tables import GraphTables
from wayscore.scored.own_risk import OwnRisk
from wayscore.scoring.factors import RiskPreferences, choose_multipliers, choose_profile
from wayscore.store.versions import VersionFiles

# Most routes need none of these, and importing them would take longer than all the rest.
if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from wayscore.evidence.matching.index import StreetIndex
    from wayscore.places import Gazetteer

_UNKNOWN_IN_FORMAT_1 = {
    "obstacle": "stiles, kerbs and other obstacles",
    "no-pavement": "fast roads without a pavement",
}
_PERIODS = {
    **dict.fromkeys(("day", "by day", "daytime"), "day"),
    **dict.fromkeys(("night", "at night", "by night", "tonight", "after dark"), "night"),
}
_OWN_RISK_HAS_NO_FACTORS = (
    "this graph routes on your own risk, which has no factors to weigh; "
    "use the original graph, or add `graph.factors` into the values for `with_risk`"
)


class ScoredStreets:
    """The version may be a published one or a `MemoryVersion`."""

    def __init__(self, version: VersionFiles, mode: str) -> None:
        self.tables = GraphTables(version, mode)
        self.version = version
        self.manifest = version.manifest
        self.mode = mode
        self._active: dict[str, set[str]] = {}

    @property
    def own_risk(self) -> OwnRisk | None:
        """The caller's values, on a graph from `with_risk`."""
        return self.tables.own_risk

    def with_risk(self, values: Floats) -> "ScoredStreets":
        return _OwnRiskStreets(self, values)

    @cached_property
    def nodes(self) -> "gpd.GeoDataFrame":
        return self.tables.frame("nodes")

    @cached_property
    def edges(self) -> "gpd.GeoDataFrame":
        return self.tables.frame("edges")

    @cached_property
    def chains(self) -> "pd.DataFrame":
        return self.tables.frame("chains")

    @cached_property
    def factors(self) -> "pd.DataFrame":
        return self.tables.frame("factors")

    @cached_property
    def unadjusted(self) -> "pd.DataFrame":
        return self.tables.frame("unadjusted") if self.is_per_walker else self.factors

    @cached_property
    def index(self) -> "StreetIndex":
        from wayscore.evidence.matching.index import StreetIndex

        return StreetIndex(self.edges, self.manifest.plane)

    @cached_property
    def gazetteer(self) -> "Gazetteer":
        from wayscore.places import Gazetteer

        return Gazetteer.of_version(self.version)

    def preferences(
        self,
        at: str | datetime | None,
        profile: str | None = None,
        weights: Mapping[str, float] | None = None,
        avoid: str | Iterable[str] | None = None,
    ) -> RiskPreferences:
        """Check what a request minds. Without a time, it is day."""
        chosen = choose_profile(self.manifest.scoring, profile)
        weights = _check_weights(weights)
        multipliers = choose_multipliers(self.manifest.scoring, chosen, weights)
        if self.own_risk and multipliers:
            culprit = "weight" if weights else "profile"
            what = "" if weights else f"the profile {profile} weighs factors, but "
            raise blame(culprit, WayscoreError(what + _OWN_RISK_HAS_NO_FACTORS))
        if (moment := self.moment(at)) is None:
            is_night = _period_named(at) == "night"
        else:
            is_night = bool(is_dark(moment.timestamp(), *self.manifest.map.centre))
        is_unadjusted = self.is_per_walker and not (chosen.per_walker or self.own_risk)
        table = "unadjusted" if is_unadjusted else "factors"
        asked = parse_avoid([*chosen.avoid, *parse_avoid(avoid)])
        idle = tuple(kind for kind in asked if self.mode == "drive" and kind in FOR_WALKERS_ONLY)
        avoided = tuple(kind for kind in asked if kind not in idle)
        is_per_walker = self.is_per_walker and chosen.per_walker
        return RiskPreferences(
            is_night, multipliers, table, is_per_walker, avoided, chosen.simple, idle
        )

    @property
    def is_per_walker(self) -> bool:
        """Whether the risk allows for footfall. It does not by car, or in format version 1."""
        return f"{self.mode}/unadjusted.parquet" in self.manifest.files

    def moment(self, at: str | datetime | None) -> datetime | None:
        """Return a request's time on the city's clock, if it gives more than day or night."""
        if at is None or _period_named(at):
            return None
        if not isinstance(at, str | date | time | np.datetime64 | Real):
            advice = "write it as '22:00', '2024-01-31T22:00', 'day' or 'night', or give a datetime"
            raise blame("at", WayscoreError(f"at must be a time, not {brief(at)}; {advice}"))
        zone = self.manifest.zone
        if isinstance(at, datetime) and at.tzinfo:
            return at.astimezone(zone)
        from wayscore.tables import parse_moment

        with blaming("at"):
            return parse_moment(at, zone, name="at", needs_clock=True).astimezone(zone)

    def risk(self, preferences: RiskPreferences) -> Floats:
        """Return each edge's risk as a request means it."""
        if preferences.is_published:
            return np.asarray(self.edges[preferences.column])
        by_street = self.risk_factors(preferences).sum(axis=1).to_numpy()
        return np.asarray(by_street[self.edges["street_id"]])

    def risk_factors(self, preferences: RiskPreferences) -> "pd.DataFrame":
        """Return each factor's share of each street's published risk, as a request weighs it."""
        return preferences.weigh(
            self.factors if preferences.table == "factors" else self.unadjusted
        )

    def unheeded(self, preferences: RiskPreferences) -> Iterator[str]:
        """Yield a note on each thing that a request minds and this graph cannot act on."""
        period = "by night" if preferences.is_night else "by day"
        for name, weight in preferences.multipliers:
            if weight and f"{preferences.column}.{name}" not in self._active_factors(
                preferences.table
            ):
                yield f"{name} adds no risk to any street {period}, so its weight changes nothing."
        for kind in preferences.not_avoided:
            yield f"Avoiding {kind} is for walkers, and changes nothing by car."
        for kind in preferences.avoid if self.manifest.format_version == 1 else ():
            if unknown := _UNKNOWN_IN_FORMAT_1.get(kind):
                yield f"This graph is too old to know of {unknown}, so the route may have some."

    def _active_factors(self, table: str) -> set[str]:
        if table not in self._active:
            columns = self.tables.arrays(table)
            self._active[table] = {name for name, values in columns.items() if values.any()}
        return self._active[table]


def _period_named(at: object) -> str | None:
    return _PERIODS.get(at.strip().lower()) if isinstance(at, str) else None


class _OwnRiskStreets(ScoredStreets):
    """Whatever does not depend on the risk is the original's, and is made only once for both."""

    def __init__(self, original: ScoredStreets, values: Floats) -> None:
        super().__init__(original.version, original.mode)
        self._original, self.tables = original, original.tables.with_risk(values)
        self._values = values

    def with_risk(self, values: Floats) -> ScoredStreets:
        return self._original.with_risk(values)

    @cached_property
    def edges(self) -> "gpd.GeoDataFrame":
        from wayscore.scoring.risk import UNKNOWN_SAFETY, safety_of

        edges, risk = self._original.edges, self._values
        safety = safety_of(risk, edges["length_m"].to_numpy())
        if self.manifest.format_version == 1:  # A point stood for twice the risk, not three times.
            points = (safety - UNKNOWN_SAFETY) * np.log2(3)
            safety = np.clip(UNKNOWN_SAFETY + points, 0, MAX_SCORE)
        return edges.assign(risk=risk, risk_night=risk, safety=safety, safety_night=safety)

    nodes = cached_property(lambda self: self._original.nodes)
    chains = cached_property(lambda self: self._original.chains)
    factors = cached_property(lambda self: self._original.factors)
    unadjusted = cached_property(lambda self: self._original.unadjusted)
    index = cached_property(lambda self: self._original.index)
    gazetteer = cached_property(lambda self: self._original.gazetteer)


def _check_weights(weights: Any) -> Mapping[str, float] | None:
    if weights is None or isinstance(weights, Mapping):
        return weights
    if getattr(weights, "ndim", 0) == 1 and hasattr(weights, "to_dict"):  # a Series
        return dict(weights.to_dict())
    if isinstance(weights, str | list | tuple) and not weights:
        return None
    is_name = isinstance(weights, str) and weights.isidentifier()
    example = f"{{{weights if is_name else 'lighting'!r}: 10}}"
    message = (
        f"weights must be a dict of factors and numbers, as in {example}, not {brief(weights)}"
    )
    raise blame("weight", BadArgumentError(message))
