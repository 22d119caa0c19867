"""Cut water, parks and railways into vector tiles of bounded size, for the page."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.geo.shapes import cut_at_antimeridian
from wayscore.runtime.arrays import Objects
from wayscore.store.versions import Version
from wayscore.web.sea import find_sea
from wayscore.web.tile_layers import Frame, area_layer, line_layer, point_layer, to_world
from wayscore.web.tiles import MAX_BYTES, cached_gzip

_EXTENT = 4096
_STREAM_ZOOM = 13
_ENOUGH_STREETS = 20_000
# As shares of a tile's side.
_TOLERANCE = 1 / 2048
_LEAST_SIZE = 1 / 256
_LEAST_NAMED = 1 / 12


class TerrainTiles:
    """`streets` has points on the streets, by which the sea is told from the land."""

    def __init__(self, terrain: gpd.GeoDataFrame, streets: Objects) -> None:
        sea = find_sea(terrain.geometry[terrain["kind"] == "coastline"].to_numpy(), streets)
        rows = [*zip(terrain["kind"], terrain["name"], strict=True), *[("water", None)] * len(sea)]
        shapes = to_world(cut_at_antimeridian([*terrain.geometry, *sea]))
        is_area = shapely.get_dimensions(shapes) == 2
        shapes[is_area] = shapely.make_valid(shapes[is_area])
        # A river or a railway is mapped in short pieces, and needs them all.
        size = np.where(is_area, np.sqrt(shapely.area(shapes)), np.inf)
        table = pd.DataFrame(rows, columns=["kind", "name"]).assign(is_area=is_area, size=size)
        table.loc[table["kind"] == "stream", "size"] = _LEAST_SIZE / 2**_STREAM_ZOOM
        # What is left out of a tile that is too large is what comes last here.
        table = table[table["kind"] != "cliff"].sort_values("size", ascending=False, kind="stable")
        self._table, self._shapes = table, shapely.STRtree(shapes[table.index])
        self._middles = shapely.point_on_surface(self._shapes.geometries)
        self.compressed = cached_gzip(self.encode)

    def encode(self, frame: Frame) -> bytes:
        rows = np.sort(self._shapes.query(shapely.box(*frame.box)))
        rows = rows[self._table["size"].to_numpy()[rows] >= _LEAST_SIZE / 2**frame.z]
        while len(content := self._layers(frame, rows)) > MAX_BYTES:
            rows = rows[: int(len(rows) * 0.95 * MAX_BYTES / len(content))]
        return content

    def _layers(self, frame: Frame, rows: np.ndarray) -> bytes:
        side, box = 0.5**frame.z, shapely.box(*frame.box)
        table, middles = self._table.iloc[rows], self._middles[rows]
        shapes = shapely.intersection(self._shapes.geometries[rows], box)
        shapes = shapely.simplify(shapes, _TOLERANCE * side)
        is_area, own = table["is_area"].to_numpy(), table[["kind", "name"]]
        is_named = is_area & (table["name"].notna() & (table["size"] >= _LEAST_NAMED * side))
        is_named = is_named.to_numpy() & shapely.contains(box, middles)
        each = np.arange((~is_area).sum())
        return (
            area_layer("areas", frame, _EXTENT, shapes[is_area], own[is_area][["kind"]])
            + line_layer("lines", frame, _EXTENT, shapes[~is_area], each, own[~is_area])
            + point_layer("labels", frame, _EXTENT, middles[is_named], own[is_named])
        )


def read_terrain(version: Version, edges: gpd.GeoDataFrame) -> TerrainTiles | None:
    if "terrain.parquet" not in version.manifest.files:
        return None
    if not len(terrain := version.table("terrain")):
        return None
    some = edges.geometry.to_numpy()[:: len(edges) // _ENOUGH_STREETS + 1]
    return TerrainTiles(terrain, shapely.get_point(some, 0))
