import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.maps import at, text_at
from wayscore import WayscoreError
from wayscore.frames import files
from wayscore.frames.places import pair_up, read_places
from wayscore.frames.shapes import read_shapes
from wayscore.graph import streets_of

LAT, LON = HERE = at(200, 200)
POINT = shapely.Point(LON, LAT)
IN_METRES = gpd.GeoSeries([POINT], crs=4326).to_crs(27700)


@pytest.fixture
def gazetteer(graph):
    return lambda: streets_of(graph).gazetteer


@pytest.mark.parametrize(
    "place",
    [
        POINT,
        shapely.force_3d(POINT, 12),
        POINT.buffer(1e-6),
        IN_METRES,
        IN_METRES.to_frame("site"),
        gpd.GeoSeries([POINT]),
        gpd.GeoDataFrame({"name": ["x"]}, geometry=[POINT]).iloc[0],
        pd.DataFrame({"Longitude": [LON], "Latitude": [LAT]}),
        pd.Series({"lon": LON, "lat": LAT}),
        {"lat": LAT, "lon": LON},
        np.array(HERE),
        pd.Series(HERE),
        iter(HERE),
        [HERE],
    ],
    ids=lambda place: type(place).__name__,
)
def test_every_form_of_a_place_is_the_same_place(graph, place):
    route = graph.route(place, at(600, 200), algorithm="shortest")
    assert route.geometry.coords[0] == pytest.approx((LON, LAT), abs=2e-6)


def test_explain_takes_a_frame_in_any_system(graph):
    place = gpd.GeoSeries([shapely.Point(at(100, 400)[::-1])], crs=4326).to_crs(3857)
    assert graph.explain(place)["edges"][0]["name"] == "Cedar Street"


def test_a_route_says_that_it_took_a_point_for_a_polygon(graph):
    assert "Polygon" in graph.route(POINT.buffer(1e-4), at(0, 0)).notes[-1]


@pytest.mark.parametrize(
    ("place", "remedy"),
    [
        (shapely.Point(LAT, LON), r"swapped.*Point\(lon, lat\)"),
        (shapely.Point(28.6, 120), "swap x and y"),
        (IN_METRES.iloc[0], "set_crs"),
        (IN_METRES.set_crs(None, allow_override=True), "set_crs"),
        (IN_METRES.set_crs(4326, allow_override=True), "allow_override"),
        (pd.DataFrame({"x": IN_METRES.x, "y": IN_METRES.y}), "GeoDataFrame with its `crs`"),
        (shapely.Point(), "no geometry"),
        (gpd.GeoSeries([POINT, POINT]), "one place, not 2"),
        (pd.DataFrame({"name": ["a"]}), "columns named lat and lon"),
    ],
)
def test_a_wrong_place_is_refused_with_the_remedy(graph, place, remedy):
    with pytest.raises(WayscoreError, match=remedy) as raised:
        graph.route(at(0, 0), place)
    assert raised.value.field == "to"


@pytest.mark.parametrize(
    "index",
    [["b", "a", "b"], [7, 7, 3], pd.MultiIndex.from_tuples([("way", 1), ("node", 1), ("way", 2)])],
)
def test_the_callers_ids_come_back_and_an_empty_row_stops_nothing(index, gazetteer):
    frame = gpd.GeoDataFrame(geometry=[POINT, None, shapely.Point()], index=index, crs=4326)
    places = read_places(frame.to_crs(3857), "origins", gazetteer)
    assert list(places.ids) == list(index)
    assert list(places.errors) == ["", "it has no geometry", "it has no geometry"]
    assert places.lat == pytest.approx([LAT, np.nan, np.nan], nan_ok=True)


def test_a_list_may_mix_all_forms(gazetteer):
    given = [HERE, POINT, text_at(200, 200), IN_METRES, "Nowhere", None, IN_METRES.iloc[0]]
    places = read_places(given, "origins", gazetteer)
    assert places.lon[:4] == pytest.approx([LON] * 4)
    assert [bool(error) for error in places.errors] == [False] * 4 + [True] * 3


def test_ids_that_look_like_axes_are_ids(gazetteer):
    assert list(read_places({"x": HERE, "y": POINT}, "origins", gazetteer).ids) == ["x", "y"]


def test_one_place_is_paired_with_every_row(gazetteer):
    one, two, three = (read_places([HERE] * n, "places", gazetteer) for n in (1, 2, 3))
    assert [list(side.ids) for side in pair_up(one, three)] == [[0, 0, 0], [0, 1, 2]]
    with pytest.raises(WayscoreError, match=r"2 origins and 3 destinations.*matrix"):
        pair_up(two, three)


def test_polygons_are_mended_and_other_rows_get_an_error():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    frame = gpd.GeoDataFrame(geometry=[bow_tie, POINT, None], crs=4326)
    rows, shapes, errors = read_shapes(frame, "zones", "polygons")
    assert (shapes[0].area, rows.geometry[0]) == (2, bow_tie)
    assert list(errors) == ["", "it is a Point, not a polygon", "it has no geometry"]
    with pytest.raises(WayscoreError, match="must hold lines, not a Point"):
        read_shapes(IN_METRES, "tracks", "lines")


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".gpkg", ".geojson"])
def test_a_table_that_is_written_reads_back_as_its_places(tmp_path, gazetteer, suffix):
    ids, path = pd.Index(["007", "=1+1"], name="id"), tmp_path / f"places{suffix}"
    table = gpd.GeoDataFrame({"edges": [[1, 2], []]}, ids, geometry=[POINT, None], crs=4326)
    files.write_table(table.to_crs(27700), path, {"attribution": "the map"})
    places, _ = files.read_places_file(path, gazetteer)
    assert list(places.ids) == list(ids)
    assert (places.lat[0], places.lon[0]) == pytest.approx(HERE)
    assert places.errors[1].endswith("it has no coordinates")
    assert suffix != ".csv" or "'=1+1" in path.read_text()


def test_one_of_several_layers_must_be_named(tmp_path, gazetteer):
    for layer in ("homes", "schools"):
        gpd.GeoDataFrame({"id": [layer]}, geometry=IN_METRES).to_file(
            path := tmp_path / "places.gpkg", layer=layer
        )
    with pytest.raises(WayscoreError, match="as in `--layer homes`"):
        files.read_places_file(path, gazetteer)
    assert list(files.read_places_file(path, gazetteer, layer="schools")[0].ids) == ["schools"]


def test_places_may_be_eastings_and_northings(tmp_path, gazetteer):
    (path := tmp_path / "places.csv").write_text(
        f"Easting,Northing\n{IN_METRES[0].x},{IN_METRES[0].y}\n"
    )
    places, _ = files.read_places_file(path, gazetteer, crs="EPSG:27700")
    assert (places.lat[0], places.lon[0]) == pytest.approx(HERE)


def test_pairs_may_be_names(tmp_path, gazetteer):
    (path := tmp_path / "pairs.csv").write_text(f'from,to\nCedar Street,"{text_at(200, 200)}"\n,x')
    origins, destinations = files.read_pairs_file(path, gazetteer)
    assert (origins.lat[0], destinations.lat[0]) == pytest.approx((at(0, 400)[0], LAT))
    assert origins.errors[1] == "no place is given"
