import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.support.maps import at, box, grid
from tests.support.tiles import decode, frame_at
from wayscore.geo import Plane
from wayscore.network.terrain import terrain_table
from wayscore.store.versions import find_version
from wayscore.web import terrain_tiles
from wayscore.web.terrain_tiles import TerrainTiles, read_terrain
from wayscore.web.tile_layers import Frame

FRAME = frame_at(13, 400, 400)
STREETS = shapely.points([at(0, 0)[::-1], at(800, 800)[::-1]])


@pytest.fixture(scope="module")
def terrain():
    osm = grid().ring(100, box(220, 220, 580, 580)).ring(110, box(300, 300, 400, 400))
    osm.relation(11, 12, type="multipolygon", natural="water", name="Mill Pond")
    osm.ring(120, box(620, 620, 680, 680), leisure="park")
    osm.node(130, 0, 100).node(131, 400, 100).node(132, 800, 100)
    osm.way(130, 131, highway=None, railway="rail")
    osm.way(131, 132, highway=None, railway="rail", tunnel="yes")
    read = osm.read()
    return terrain_table(read, Plane.around(read.lon, read.lat))


def test_a_tile_holds_water_with_its_island_a_park_and_the_railway_above_ground(terrain, tmp_path):
    content = TerrainTiles(terrain, STREETS).encode(FRAME)
    areas, lines, labels = (
        decode(content, FRAME, tmp_path, layer).to_crs(27700)
        for layer in ("areas", "lines", "labels")
    )
    area_m2 = dict(zip(areas["kind"], areas.area, strict=True))
    assert area_m2 == pytest.approx({"water": 360**2 - 100**2, "park": 60**2}, rel=0.03)
    assert list(lines["kind"]) == ["railway"]
    assert lines.length.sum() == pytest.approx(400, abs=3)
    assert list(labels["name"]) == ["Mill Pond"]


def test_a_tile_that_is_too_large_loses_its_smallest_areas(terrain, tmp_path, monkeypatch):
    tiles = TerrainTiles(terrain, STREETS)
    monkeypatch.setattr(terrain_tiles, "MAX_BYTES", limit := len(tiles.encode(FRAME)) - 1)
    assert len(content := tiles.encode(FRAME)) <= limit
    assert list(decode(content, FRAME, tmp_path, "areas")["kind"]) == ["water"]


def test_a_lake_on_the_antimeridian_is_drawn_on_both_sides_only():
    lake = shapely.Polygon([(179.9, 1), (-179.9, 1), (-179.9, 1.2), (179.9, 1.2)])
    table = gpd.GeoDataFrame({"kind": ["water"], "name": [None]}, geometry=[lake])
    tiles = TerrainTiles(table, shapely.points(np.array([[179.8, 1]])))
    assert [bool(tiles.encode(Frame(6, x, 31))) for x in (0, 32, 63)] == [True, False, True]


def test_a_version_without_terrain_has_none_to_draw():
    version = find_version("tests/promises/stores/0.1.0/store")
    assert read_terrain(version, version.table("walk/edges")) is None
