"""What the checks of one city share."""

from dataclasses import dataclass
from typing import NamedTuple

from wayscore.config import City
from wayscore.geo import Box
from wayscore.geo.longitudes import lon_near
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder


class MapExtent(NamedTuple):
    bounds: Box
    lon: float  # of a point among its streets
    lat: float

    @classmethod
    def of(cls, bounds: Box) -> "MapExtent":
        return cls(bounds, *bounds.centre)

    def middle(self, reach: float) -> Box:
        """Return the part that lies within so many degrees of its point."""
        west, south, east, north = self.bounds.unwrapped
        lon = float(lon_near(self.lon, (west + east) / 2))
        return Box.wrapping(
            *(max(west, lon - reach), max(south, self.lat - reach)),
            *(min(east, lon + reach), min(north, self.lat + reach)),
        )


# Without a map, a service's address and key can still be tried. Each of them covers London.
_SOME_AREA = MapExtent.of(Box(-0.14, 51.50, -0.11, 51.52))


@dataclass
class Trial:
    city: City
    scratch_folder: str  # takes whatever a night would write to the store
    area: MapExtent | None = None  # known once the map has been checked
    has_store: bool = True  # whether it can be reached
    other_language_share: float = 0.0  # of a source's stories, at most, for the multilingual model

    @property
    def scratch_city(self) -> City:
        """The city with the scratch folder as its store, and no request tried twice."""
        http = self.city.http.model_copy(update={"retries": 0})
        return self.city.model_copy(update={"store": self.scratch_folder, "http": http})

    @property
    def scratch_store(self) -> Folder:
        return Folder.at(self.scratch_folder)

    @property
    def area_to_ask(self) -> MapExtent:
        return self.area or _SOME_AREA

    def archive(self, source: str) -> Archive:
        return Archive(self.scratch_store, source)
