"""The page's maps: of the city, of each zone, and of each stretch."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.hotspots.describing import named_places
from wayscore.analysis.hotspots.results import Hotspot, Listing
from wayscore.geo.shapes import nearest_to_centroid
from wayscore.network.edges import is_through_road
from wayscore.network.rules import ROADS
from wayscore.report.hotspots.canvas import Canvas
from wayscore.runtime.arrays import Objects
from wayscore.scored.streets import ScoredStreets

_WIDTH, _CARD = 700, (300, 216)
_AROUND_M = 2000.0  # A zone's map shows so much of it around its stretches.
_STYLES = ("path", "street", "through", "main")  # as they are drawn
# A style is left out of a map that is wider than this.
_WIDEST_M = {"path": 3500.0, "street": 14_000.0, "through": 40_000.0, "main": np.inf}
_DIVIDERS = {
    **dict.fromkeys(("water", "river", "coastline"), "water"),
    "railway": "railway",
    "motorway": "main",
}
_AREAS = ("town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet", "locality")
_SHOWN_SHARE, _SHOWN_M = 0.1, 1200.0  # A vague report that weighs so much widens its map so far.


class Maps:
    def __init__(self, streets: ScoredStreets) -> None:
        index, version, self._plane = streets.index, streets.version, streets.manifest.plane
        highway = index.streets["highway"]
        is_main = highway.isin(["motorway", "trunk", "primary", "secondary"])
        cases = [is_main, is_through_road(index.streets), highway.isin([*ROADS, "pedestrian"])]
        names = index.streets["name"].fillna(index.streets["ref"])
        ways = {
            "style": np.select(cases, _STYLES[:0:-1], "path"),
            "name": names.where(highway != "platform").str.replace(r"\s+", " ", regex=True),
            "line": index.lines,
        }
        self._ways, self._index = pd.DataFrame(ways), index
        self._dividers: dict[str, Objects] = {}
        if "dividers.parquet" in streets.manifest.files:
            table = version.table("dividers")
            for style, own in table.groupby(table["kind"].map(_DIVIDERS)):
                self._dividers[str(style)] = self._plane.project(own.geometry)
        places = named_places(version, self._plane)
        self._places = places.assign(order=_prominence(places)).sort_values("order", kind="stable")

    def of_zones(self, listings: list[Listing], targets: list[str]) -> Canvas:
        """Show every zone that has streets, with its number in the table."""
        city = shapely.box(*shapely.total_bounds(self._index.lines))
        shown = [(n, one) for n, one in enumerate(listings) if one.area and one.has_streets]
        areas = np.array([one.area for _, one in shown])
        inside = shapely.intersection(areas, city.buffer(100))
        canvas = Canvas.around(inside, _WIDTH, 400, least_m=1000)
        ways = self._draw_ways(canvas)
        canvas.draw("border", shapely.boundary(areas))
        canvas.draw(
            "stretch", np.array([s.shape for _, one in shown for s in one.hotspots], object)
        )
        for (n, one), area in zip(shown, inside, strict=True):
            middle = shapely.get_point(shapely.maximum_inscribed_circle(area), 0)
            if not canvas.label_point(str(one.zone), "zone", 11, middle):
                canvas.pin(str(n + 1), targets[n], middle)
        _label_streets(canvas, ways, 12)
        return canvas

    def of_list(self, listing: Listing, targets: Mapping[int, str], height: int) -> Canvas:
        """Show one list's stretches by their rank, in their zone if it has one."""
        spots = listing.hotspots
        shapes = np.array([spot.shape for spot in spots], object)
        framed = shapes
        if listing.area:
            around = shapely.box(*shapely.total_bounds(shapes)).buffer(_AROUND_M)
            framed = np.append(shapes, listing.area.intersection(around))
        canvas = Canvas.around(framed, _WIDTH, height, least_m=1500)
        ways = self._draw_ways(canvas)
        if listing.area:
            canvas.draw("border", np.array([listing.area.boundary]))
        _draw_stretches(canvas, shapes)
        for spot in spots:
            canvas.pin(str(spot.rank), targets[spot.rank], nearest_to_centroid(spot.shape))
        self._label_places(canvas, 16, up_to=2, space=10)
        _label_streets(canvas, ways, 22)
        self._label_places(canvas, 22 - len(canvas.labels) // 2, space=22)
        return canvas

    def of_stretch(self, spot: Hotspot) -> Canvas:
        rows = spot.evidence[spot.evidence["position"] != "district"]
        x, y = self._plane.xy(rows["lon"].to_numpy(float), rows["lat"].to_numpy(float))
        rows = rows.assign(point=shapely.points(x, y))
        is_main = (rows["share"] >= _SHOWN_SHARE) & (rows["distance_m"] <= _SHOWN_M)
        framed = np.array([spot.shape.buffer(40), *rows.loc[is_main, "point"]])
        canvas = Canvas.around(framed, *_CARD, least_m=420)
        ways = self._draw_ways(canvas)
        canvas.draw("raised", np.array([spot.raised_shape]))
        _draw_stretches(canvas, np.array([spot.shape]))
        _draw_records(canvas, rows[shapely.intersects(canvas.view, rows["point"].to_numpy(object))])
        for beside in (10, 18, 26) if spot.name else ():
            if canvas.label_line(str(spot.name), "own", 9.5, np.array([spot.shape]), beside=beside):
                break
        first = (spot.description.start, spot.description.end, *spot.raised_streets)
        own = [label.text for label in canvas.labels]
        _label_streets(canvas, ways[~ways["name"].isin(own)], 12, first)
        named = self._places["name"].map(
            f"{spot.description.text}{spot.description.locality}".count
        )
        self._label_places(canvas, 2, among=self._places[named > 0])
        self._label_places(canvas, 4, space=8)
        return canvas

    def _draw_ways(self, canvas: Canvas) -> pd.DataFrame:
        ways = self._ways.iloc[np.sort(self._index.meeting(np.array([canvas.view]))[1])]
        for style, lines in self._dividers.items():
            canvas.draw(style, lines[shapely.intersects(canvas.view, lines)])
        width_m = canvas.width * canvas.unit_m
        ways = ways[ways["style"].map(_WIDEST_M) >= width_m]
        for style in _STYLES:
            canvas.draw(style, ways.loc[ways["style"] == style, "line"].to_numpy(object))
        return ways

    def _label_places(
        self,
        canvas: Canvas,
        most: int,
        *,
        up_to: float = np.inf,
        space: float = 1.0,
        among: pd.DataFrame | None = None,
    ) -> None:
        places = self._places if among is None else among
        places = places[shapely.intersects(canvas.view, places["point"].to_numpy(object))]
        said = [label.text for label in canvas.labels]
        places = places[(places["order"] < up_to) & ~places["name"].isin(said)]
        for place in places.drop_duplicates("name").head(20 * max(most, 0)).itertuples():
            style, size = ("area", 10.5) if place.order < 1 else ("place", 8.5)
            most -= canvas.label_point(place.name, style, size, place.point, space=space)
            if most <= 0:
                return


def _prominence(places: pd.DataFrame) -> np.ndarray:
    """Areas come first, below 1, then stations, then the rest."""
    area = places["tag"].map({f"place={tag}": n / len(_AREAS) for n, tag in enumerate(_AREAS)})
    is_station = (places["kind"] == "station") | places["name"].str.endswith(" station")
    is_public = places["tag"].isin(["amenity=police", "amenity=hospital"])
    cases = [area.notna(), is_station, places["notable"].eq(True) | (places["kind"] == "police")]
    cases += [places["kind"] == "listed", is_public | (places["kind"] == "landmark")]
    return np.select(cases, [area, 1, 2, 3, 4], 5)


def _draw_stretches(canvas: Canvas, shapes: Objects) -> None:
    canvas.draw("casing", shapes)
    canvas.draw("stretch", shapes)
    for shape in shapely.buffer(canvas.place(shapes), 2.5):
        canvas.reserve(shape)


def _draw_records(canvas: Canvas, rows: pd.DataFrame) -> None:
    """Records of one point are one circle, whose area shows their number."""
    style = np.select(
        [rows["kind"] != "crime", rows["position"] == "vague"], ["other", "vague"], ""
    )
    heaps = rows.groupby([style, "lat", "lon"]).agg(
        point=("point", "first"), records=("point", "size"), radius_m=("radius_m", "max")
    )
    largest = 11 if canvas.unit_m < 3 else 6
    most = max(heaps["records"].max(), 40) if len(heaps) else 1
    for (style, *_), heap in heaps.sort_values("records", ascending=False).iterrows():
        radius = max(largest * (heap["records"] / most) ** 0.5, 2.2)
        if style == "vague":
            canvas.dot("reach", heap["point"], heap["radius_m"] / canvas.unit_m)
        text = str(heap["records"]) if radius >= 2 + 1.9 * len(str(heap["records"])) + 1.5 else ""
        canvas.dot(
            style or "incidents", heap["point"], 3 if style else radius, "" if style else text
        )


def _label_streets(
    canvas: Canvas, ways: pd.DataFrame, most: int, first: tuple[str | None, ...] = ()
) -> None:
    named = ways.dropna(subset="name")
    weight = shapely.length(named["line"].to_numpy(object)) * np.exp2(
        named["style"].map(_STYLES.index).astype(int)
    )
    names = weight.groupby(named["name"]).sum().nlargest(4 * most).index
    rows = named.groupby("name").indices
    for name in dict.fromkeys([*(name for name in first if name and name in rows), *names]):
        most -= canvas.label_line(name, "road", 8.5, named["line"].to_numpy(object)[rows[name]])
        if most <= 0:
            return
