"""One mode of a published version, with whatever is derived from its tables on demand."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wayscore.arrays import Floats
from wayscore.artifact.versions import Version
from wayscore.errors import blaming
from wayscore.scoring.factors import Emphasis, choose_multipliers
from wayscore.sun import is_dark

# Most routes need none of these, and importing them would take longer than all the rest.
if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from wayscore.gazetteer import Gazetteer
    from wayscore.matching.index import StreetIndex


class ScoredStreets:
    def __init__(self, version: Version, mode: str) -> None:
        version.manifest.check_mode(mode)
        self.version = version
        self.manifest = version.manifest
        self.mode = mode

    @cached_property
    def nodes(self) -> "gpd.GeoDataFrame":
        return self.version.table(f"{self.mode}/nodes")

    @cached_property
    def edges(self) -> "gpd.GeoDataFrame":
        return self.version.table(f"{self.mode}/edges")

    @cached_property
    def chains(self) -> "pd.DataFrame":
        return self.version.table(f"{self.mode}/chains")

    @cached_property
    def factors(self) -> "pd.DataFrame":
        return self.version.table(f"{self.mode}/factors")

    @cached_property
    def index(self) -> "StreetIndex":
        from wayscore.matching.index import StreetIndex

        return StreetIndex(self.edges, self.manifest.plane)

    @cached_property
    def gazetteer(self) -> "Gazetteer":
        from wayscore.gazetteer import Gazetteer

        return Gazetteer(self.version.table("places"))

    def emphasis(
        self, at: str | datetime | None, profile: str | None, weights: Mapping[str, float] | None
    ) -> Emphasis:
        """Check a request's time, profile and weights. Without a time, it is day."""
        multipliers = choose_multipliers(self.manifest.scoring, profile, weights)
        if (moment := self.moment(at)) is None:
            return Emphasis(str(at).lower() == "night", multipliers)
        return Emphasis(bool(is_dark(moment.timestamp(), *self.manifest.map.centre)), multipliers)

    def moment(self, at: str | datetime | None) -> datetime | None:
        """Return a request's time on the city's clock, if it gives more than day or night."""
        if at is None or str(at).lower() in ("day", "night"):
            return None
        from wayscore.tables import parse_moment

        zone = self.manifest.zone
        with blaming("at"):
            return parse_moment(at, zone, name="at", needs_clock=True).astimezone(zone)

    def risk(self, emphasis: Emphasis) -> Floats:
        """Return each edge's risk as a request means it."""
        if not emphasis.multipliers:
            return np.asarray(self.edges[emphasis.column])
        by_street = emphasis.weigh(self.factors).sum(axis=1).to_numpy()
        return np.asarray(by_street[self.edges["street_id"]])

    def idle_factors(self, emphasis: Emphasis) -> list[str]:
        """Return a note on each factor that is stressed although no street has any of it."""
        period = "by night" if emphasis.is_night else "by day"
        return [
            f"{name} adds no risk to any street {period}, so its weight changes nothing."
            for name, weight in emphasis.multipliers
            if weight > 0 and f"{emphasis.column}.{name}" not in self._active_factors
        ]

    @cached_property
    def _active_factors(self) -> set[str]:
        columns = self.version.arrays(f"{self.mode}/factors")
        return {name for name, values in columns.items() if values.any()}
