import geopandas as gpd
import pytest
import shapely

from tests.support.maps import at, box
from wayscore.analysis.zones.files import ZoneFile, read_zones
from wayscore.errors import WayscoreError


def area(*corners):
    return shapely.Polygon([at(*corner)[::-1] for corner in corners])


WEST, EAST = area(*box(-100, -500, 700, 500)), area(*box(700, -500, 2000, 500))


def write(path, shapes, crs=4326, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs).to_file(path)
    return path


@pytest.fixture(scope="module")
def zoned(find, tmp_path_factory):
    zones = {
        "West": WEST,
        "East": EAST,
        "Both": WEST | EAST,
        "Bow tie": area((3700, -300), (4900, 300), (4900, -300), (3700, 300)),
        "Field": area(*box(2000, 1000, 2500, 1500)),
        "Far side": shapely.box(170, -50, 175, -45),
        "Post": shapely.Point(-3, 51.5),
    }
    path = tmp_path_factory.mktemp("zones") / "zones.geojson"
    found = find(zones=ZoneFile(write(path, [*zones.values()], ward=[*zones])), top=1)
    return found, {one["properties"]["zone"]: one for one in found["features"]}


def test_a_stretch_ends_at_the_border_and_says_where_it_goes_on(zoned):
    west, east = zoned[1]["West"], zoned[1]["East"]
    assert WEST.buffer(1e-5).contains(shapely.geometry.shape(west["geometry"]))
    lengths = [one["properties"]["length_m"] for one in (west, east)]
    assert lengths == pytest.approx([250, 200], abs=25)
    assert "It goes on beyond the border, into East, Both." in west["properties"]["notes"]


def test_overlapping_and_invalid_zones_have_their_lists(zoned):
    assert zoned[1]["Both"]["properties"]["incidents_on"] == 40
    assert zoned[1]["Bow tie"]["properties"]["incidents_on"] == 12


def test_zones_without_streets_or_polygons_are_named(zoned):
    found, _ = zoned
    assert "The graph has no street in Field, Far side." in found["warnings"]
    assert "zones.geojson has no readable polygon for Post." in found["warnings"]
    assert found["zones"][4] == {"name": "Field", "has_streets": False, "hotspots": 0}


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({"WD23CD": ["W05", "W06"], "WD23NM": ["Dock", "Hill"]}, ["Dock", "Hill"]),
        ({"name": ["Town", "Town"], "ward": ["Dock", "Hill"]}, ["Dock", "Hill"]),
        ({"objectid": [1, 2], "beat_num": [111, 112], "km2": [0.5, 1.5]}, ["Zone 111", "Zone 112"]),
        ({"name": ["Dock", "Dock"]}, ["Dock"]),
        ({}, ["Unnamed zone 1", "Unnamed zone 2"]),
    ],
)
def test_the_column_of_names_is_found_unaided(tmp_path, columns, names):
    path = write(tmp_path / "zones.geojson", [WEST, EAST], **columns)
    assert read_zones(ZoneFile(path)).names == names


def test_a_projected_shapefile_is_read_with_the_files_beside_it(tmp_path):
    path = write(tmp_path / "zones.shp", [WEST], 27700, name=["West"], code=["w"])
    zones = read_zones(ZoneFile(path, "code"))
    assert zones.names == ["w"]
    assert zones.areas[0].hausdorff_distance(WEST) < 1e-6


def test_messages_name_the_options_that_mend_a_file(tmp_path):
    path = tmp_path / "zones.csv"
    path.write_text(f'name,wkt\nWest,"{gpd.GeoSeries([WEST], crs=4326).to_crs(27700)[0].wkt}"\n')
    with pytest.raises(WayscoreError, match="set `--zones-crs` to the EPSG code"):
        read_zones(ZoneFile(path))
    assert read_zones(ZoneFile(path, crs="EPSG:27700")).areas[0].hausdorff_distance(WEST) < 1e-6
    with pytest.raises(WayscoreError, match="no column 'ward'; it has name"):
        read_zones(ZoneFile(path, "ward"))


def test_layers_of_wards_and_of_districts_are_not_mixed_unasked(tmp_path):
    for layer in ("wards", "districts"):
        zone = gpd.GeoDataFrame({"name": [layer]}, geometry=[WEST], crs=4326)
        zone.to_file(path := tmp_path / "zones.gpkg", layer=layer)
    with pytest.raises(WayscoreError, match="as in `--zones-layer wards`"):
        read_zones(ZoneFile(path))
    assert read_zones(ZoneFile(path, layer="districts")).names == ["districts"]
    assert read_zones(ZoneFile(path, layer="*")).names == ["wards", "districts"]


def test_zones_of_another_place_are_refused(find, tmp_path):
    path = write(tmp_path / "zones.geojson", [shapely.box(51, -4, 52, -2)], name=["Swapped"])
    with pytest.raises(WayscoreError, match=r"no zone of zones\.geojson holds a street"):
        find(zones=ZoneFile(path))
