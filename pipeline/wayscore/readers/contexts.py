"""What a reader is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.connectors.geocoders import Geocoders
from wayscore.evidence.matching.evidence import reject_far_from_streets
from wayscore.evidence.matching.index import StreetIndex
from wayscore.evidence.street_names import StreetNames
from wayscore.geo import Box, Plane
from wayscore.network.city_map import CityMap
from wayscore.places.addresses import AddressFinder
from wayscore.places.text.stretches import StretchFinder
from wayscore.runtime.arrays import Objects
from wayscore.store.archive import Archive
from wayscore.store.caches import caches_named
from wayscore.store.paths import Folder

if TYPE_CHECKING:
    from wayscore.places.text.geoparsing import Geoparser


@dataclass(frozen=True)
class Refreshing:
    """What a reader is given, as `run`, for one refresh of one source.

    Attributes:
        archive: The source's raw archive.
        watermark: A dict for noting how far the source has been read. If the refresh succeeds, what
            you put here comes back on the next run.
        offline: Whether the run must do without the network.
    """

    city: City
    archive: Archive
    watermark: dict[str, Any]
    map: CityMap | None = None  # only for a source that `needs_map`
    offline: bool = False
    bounds: Box | None = None  # in place of the map's

    @property
    def area(self) -> Box:
        """The map's bounds with a margin, rounded so that a small edit of it changes nothing."""
        if self.bounds:
            return self.bounds
        assert self.map, "a source that needs the map is given it"
        return self.map.bounds.rounded_outward(margin_steps=0.2)

    @cached_property
    def likely_map(self) -> CityMap | None:
        """The map; or for a refresh that does not wait for it, the only one that the store has."""
        if self.map:
            return self.map
        store = Folder.at(self.city.store)
        built = [cache for cache in caches_named(store, "maps") if cache.files().is_finished()]
        return CityMap(store, built[0].key) if len(built) == 1 else None


@dataclass(frozen=True)
class Gathering:
    """What a reader is given, as `run`, while archived records are turned into evidence.

    Attributes:
        as_of: The moment that the graph describes. Nothing from this moment on may be used.
        offline: Whether the run must do without the network.
    """

    city: City
    map: CityMap
    as_of: datetime
    offline: bool = False
    geocoders: Geocoders | None = None
    # Applies a person's corrections to the located rows of a source.
    correct: Callable[[Source, pd.DataFrame], pd.DataFrame] = lambda _, rows: rows

    def archive(self, source: Source) -> Archive:
        """Return the raw archive of a source."""
        return Archive(Folder.at(self.city.store), source.name)

    def reject_far_from_streets(self, located: pd.DataFrame) -> None:
        """Reject, in place, the rows that are off the map or far from every street."""
        reject_far_from_streets(located, self._indexes, self.map.bounds, self.city.scoring)

    def with_place_names(self, located: pd.DataFrame) -> pd.DataFrame:
        """Give the used rows that have no `place_name` the name of the street that they lie on."""
        return self._street_names.fill(located)

    @property
    def streets(self) -> gpd.GeoDataFrame:
        """A row for each street, in WGS84. They are the walk graph's streets if there is one."""
        return self._indexes[0].streets

    @property
    def lines(self) -> Objects:
        """The shapes of `streets`, in the metres of `plane`."""
        return self._indexes[0].lines

    @property
    def plane(self) -> Plane:
        """The city's projection to metres, with `xy(lon, lat)` and `project(shapes)`."""
        return self.map.plane

    @cached_property
    def geoparser(self) -> "Geoparser":
        from wayscore.places.text.geoparsing import Geoparser  # It needs the `pipeline` extra.

        assert self.geocoders, "texts are placed only when evidence is gathered"
        return Geoparser(self.city, self.map, self.geocoders, offline=self.offline)

    @cached_property
    def addresses(self) -> AddressFinder:
        return AddressFinder.of_map(self.map)

    @cached_property
    def stretches(self) -> StretchFinder:
        modes = self.city.network.modes
        return StretchFinder(self.map, "drive" if "drive" in modes else modes[0])

    @cached_property
    def _street_names(self) -> StreetNames:
        return StreetNames(self._indexes)

    @cached_property
    def _indexes(self) -> list[StreetIndex]:
        modes = sorted(self.city.network.modes, key=lambda mode: mode != "walk")
        return [StreetIndex(self.map.streets(mode), self.map.plane) for mode in modes]


@dataclass(frozen=True)
class Gathered:
    """What `Reader.gather` returns for all the sources of one kind.

    Attributes:
        located: A table for each source, by the source's name. Each row is a record, and becomes
            evidence unless it has a `reason`.
        accounts: Where evidence is drawn from many records, a table of those records for each
            source. A row may stand for as many records as its column `records` says.
        notes: Sentences for the report.
    """

    located: Mapping[str, pd.DataFrame]
    accounts: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()
    paces: pd.DataFrame | None = None  # measured travel times
