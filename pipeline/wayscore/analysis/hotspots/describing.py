"""Say where a stretch is, as a person would."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from wayscore.analysis.hotspots.pieces import Pieces
from wayscore.analysis.hotspots.roads import Roads
from wayscore.analysis.hotspots.stretches import Stretch
from wayscore.geo import Plane
from wayscore.runtime.arrays import Objects
from wayscore.store.versions import VersionFiles

_JUNCTION_M = 25.0
_AT_M = 60.0
_NEAR_M = 200.0
_AREA_M = 1500.0
_WINDING = 1.4  # A stretch that is longer than this against a straight line has no direction.
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_SORTS = {
    **dict.fromkeys(("trunk", "primary", "secondary"), "main road"),
    **dict.fromkeys(("residential", "living_street"), "residential street"),
    **dict.fromkeys(("footway", "path", "bridleway", "corridor"), "footpath"),
    **{name: name for name in ("motorway", "steps", "track", "ferry", "pier", "platform")},
    "service": "service road",
    "cycleway": "cycle path",
    "pedestrian": "pedestrian way",
}


class Description(NamedTuple):
    text: str  # such as "High Street, from Bridge Street to Station Approach"
    start: str | None  # the street or the place right at each end
    end: str | None
    locality: str | None


class _Mark(NamedTuple):
    """Something with a name, as seen from a point."""

    name: str
    distance_m: float
    direction: str  # in which the point lies from it

    @property
    def at(self) -> str:
        return self.name if self.distance_m <= _AT_M else self.vicinity

    @property
    def vicinity(self) -> str:
        if self.distance_m <= _NEAR_M:
            return f"near {self.name}"
        return f"{_metres(self.distance_m)} {self.direction} of {self.name}"


_DEAD_END = _Mark("its end", 0.0, "")


class _Named:
    def __init__(self, names: Objects, shapes: Objects) -> None:
        self._names, self._shapes, self._tree = names, shapes, shapely.STRtree(shapes)

    def nearest(self, point: shapely.Point, within_m: float, *, but: str = "") -> _Mark | None:
        found = np.sort(self._tree.query(point, "dwithin", within_m))
        found = found[[name.casefold() != but.casefold() for name in self._names[found]]]
        if not len(found):
            return None
        best = found[shapely.distance(self._shapes[found], point).round().argmin()]
        line = shapely.shortest_line(self._shapes[best], point)
        return _Mark(self._names[best], line.length, _direction(*shapely.get_coordinates(line)))


def named_places(version: VersionFiles, plane: Plane) -> pd.DataFrame:
    """Return `name`, `kind`, `tag` and `point`, in metres, of the map's and the lists' places."""
    features, places = version.table("features"), version.table("places")
    features = features[features["name"].notna() & (features["kind"] != "lamp")]
    rows = pd.concat([features, places[places["kind"] == "listed"]], ignore_index=True)
    table = pd.DataFrame(rows[["name", "kind", "tag", "notable"]]).fillna({"tag": ""})
    names = table["name"].str.replace(r"\s+", " ", regex=True)
    return table.assign(name=names, point=plane.project(rows.geometry))


class Describer:
    def __init__(
        self, pieces: Pieces, roads: Roads, highway: Objects, places: pd.DataFrame
    ) -> None:
        """`highway` is by street, and `places` are those of `named_places`."""
        self._pieces, self._roads, self._highway = pieces, roads, highway
        self._all_ways = shapely.STRtree(pieces.lines)
        is_named, is_area = roads.name != "", places["tag"].str.startswith("place=")
        self._streets = _Named(roads.name[is_named], pieces.lines[is_named])
        self._landmarks, self._areas, self._places = (
            _Named(rows["name"].to_numpy(object), rows["point"].to_numpy(object))
            for rows in (
                places[places["kind"].isin(["landmark", "station", "police", "nightlife"])],
                places[is_area & ~places["tag"].isin(["place=city", "place=square"])],
                places[~is_area],
            )
        )

    def describe(self, stretch: Stretch) -> Description:
        ends, middle = self._ends(stretch), self.middle(stretch)
        start, end = (self._at(point, stretch.name) for point in ends)
        where = _extent(stretch, ends, start, end) or self._vicinity(middle, stretch.name)
        text = f"{self._title(stretch)}, {where}" if where else self._title(stretch)
        locality = None
        if area := self._areas.nearest(middle, _AREA_M):
            locality = area.name
        elif (place := self._places.nearest(middle, _AREA_M)) and place.name not in text:
            locality = place.vicinity
        return Description(text, _exact_name(start), _exact_name(end), locality)

    def _title(self, stretch: Stretch) -> str:
        """Return the name, or else what sort of way most of it is."""
        if stretch.name:
            return stretch.name
        highway = self._highway[self._pieces.street[stretch.pieces]]
        most = pd.Series(self._pieces.length_m[stretch.pieces]).groupby(highway).sum().idxmax()
        return f"Unnamed {'slip road' if most.endswith('_link') else _SORTS.get(most, 'road')}"

    def middle(self, stretch: Stretch) -> shapely.Point:
        shape = self._pieces.shape(stretch.pieces)
        return shapely.get_point(shapely.shortest_line(shape, shape.centroid), 0)

    def _at(self, end: shapely.Point, own: str) -> _Mark | None:
        if street := self._streets.nearest(end, _JUNCTION_M, but=own):
            return street
        if len(self._all_ways.query(end, "dwithin", 0.1)) == 1:
            return _DEAD_END
        return self._landmarks.nearest(end, _AT_M, but=own) or self._nearest(end, own, _NEAR_M)

    def _nearest(self, point: shapely.Point, own: str, within_m: float) -> _Mark | None:
        marks = (one.nearest(point, within_m, but=own) for one in (self._streets, self._places))
        return min(filter(None, marks), key=lambda mark: mark.distance_m, default=None)

    def _vicinity(self, middle: shapely.Point, own: str) -> str:
        mark = self._landmarks.nearest(middle, _AT_M, but=own)
        for within_m in (_NEAR_M, _AREA_M if own else 4 * _AREA_M):
            mark = mark or self._nearest(middle, own, within_m)
        return mark.vicinity if mark else ""

    def _ends(self, stretch: Stretch) -> Objects:
        """Return the two ends of pieces that are furthest apart, from the west or the north."""
        lines = self._pieces.lines[stretch.pieces[self._roads.along_m[stretch.pieces] > 0]]
        tips = shapely.get_coordinates([shapely.get_point(lines, at) for at in (0, -1)])
        ends = tips[[*np.unravel_index(cdist(tips, tips).argmax(), (len(tips), len(tips)))]]
        east_m, north_m = ends[1] - ends[0]
        is_forward = east_m > 0 if abs(east_m) > abs(north_m) else north_m < 0
        return np.asarray(shapely.points(ends if is_forward else ends[::-1]))


def _extent(stretch: Stretch, ends: Objects, start: _Mark | None, end: _Mark | None) -> str:
    """Return "" unless the ends say where the stretch lies."""
    if start is None or (end and start is _DEAD_END):
        start, end, ends = end, start, ends[::-1]
    if start is None or start is _DEAD_END:
        return ""
    if not (stretch.name or (end and max(start.distance_m, end.distance_m) <= _AT_M)):
        return ""  # Without a name, loose ends would fit the next way as well.
    if end and end.name != start.name:
        return f"from {start.at} to {end.at}"
    if not _exact_name(start):
        return ""
    if end or stretch.length_m > _WINDING * shapely.distance(*ends):
        return f"off {start.name}"
    direction = _direction(*shapely.get_coordinates(ends))
    return f"for {_metres(stretch.length_m)} {direction} from {start.name}"


def _exact_name(mark: _Mark | None) -> str | None:
    return mark.name if mark and mark is not _DEAD_END and mark.distance_m <= _AT_M else None


def _direction(start: np.ndarray, end: np.ndarray) -> str:
    return _COMPASS[round(float(np.degrees(np.arctan2(*(end - start)))) / 45) % len(_COMPASS)]


def _metres(length_m: float) -> str:
    return (
        f"{max(round(length_m, -1), 10):.0f} m" if length_m < 995 else f"{length_m / 1000:.1f} km"
    )
