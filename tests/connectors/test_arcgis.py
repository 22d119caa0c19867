import json
import logging

import pytest
import shapely

from tests.support.arcgis import LAYER, ArcgisLayer, error
from tests.support.maps import at
from tests.support.records import archive_of, archived, refreshed, used
from tests.support.servers import Reply
from wayscore import WayscoreError
from wayscore.config.city import Http
from wayscore.connectors import arcgis, arcgis_paging
from wayscore.connectors.http import Client
from wayscore.errors import FetchError
from wayscore.kinds.incidents.settings import IncidentsSource
from wayscore.readers.shapes import read_shapes

pytestmark = pytest.mark.usefixtures("on_foot")

QUERY = f"{LAYER}/query"
TOKEN = "s3cret-Token.42"


def source_at(url, **settings):
    return IncidentsSource.model_validate(
        {"name": "a", "kind": "incidents", "url": url, **settings}
    )


def tables(url, **settings):
    source = source_at(url, **settings)
    with Client(Http(delay_s=0, backoff_s=0, retries=2), url, source.headers) as client:
        return dict(arcgis.whole_layer(source, client))


def ids(url, **settings):
    features = [f for one in tables(url, **settings).values() for f in json.loads(one)["features"]]
    return [(one.get("attributes") or one["properties"])["OBJECTID"] for one in features]


def up_to(last):
    return list(range(1, last + 1))


def at_offset(offset, act):
    return lambda query: act() if query.get("resultOffset") == str(offset) else None


@pytest.mark.parametrize(
    ("end", "api"),
    [
        ("FeatureServer/0", "arcgis"),
        ("MapServer/3/query/", "arcgis"),
        ("featureserver/12?token=${T}", "arcgis"),
        ("FeatureServer", "arcgis"),
        ("FeatureServer/0/query?outFields=*&where=1%3D1", "arcgis"),
        ("FeatureServer/0/query?where=a&resultOffset=&resultRecordCount=&f=geojson", "arcgis"),
        ("FeatureServer/0/query?where=a&resultRecordCount=50&f=json", None),
        ("FeatureServer/0/query?outStatistics=[1]&f=json", None),
        ("MapServer/0/query?where=a&f=kmz", None),
        ("FeatureServer/0/7/attachments/1", None),
        ("MapServer/WFSServer?request=GetFeature", None),
    ],
)
def test_a_layer_is_recognised_by_its_address(end, api):
    assert source_at(f"https://example.org/rest/services/A/{end}").api == api


@pytest.mark.parametrize(
    ("query", "settings", "message"),
    [
        ("?resultRecordCount=5", {"api": "arcgis"}, "take `resultRecordCount` out of `url`"),
        ("", {"options": {"box": "1"}}, "no option 'box'"),
        ("", {"options": {"bbox": "3,2,1,4"}}, "west,south,east,north"),
    ],
)
def test_settings_that_cannot_work_are_refused(query, settings, message):
    with pytest.raises(ValueError, match=message):
        source_at(f"https://example.org{QUERY}{query}", **settings)


@pytest.mark.parametrize("count", [0, 3, 10])
@pytest.mark.parametrize(
    "lacks",
    ["", "pagination", "offset", "flag", "description count ids", "flag pagination description"],
)
def test_every_row_comes_once_whatever_the_server_lacks(site, lacks, count):
    assert ids(ArcgisLayer(site, lacks=lacks.split()).fill(count).url) == up_to(count)


@pytest.mark.parametrize(("lacks", "most_requests"), [((), 8), (("ranges",), 12)])
def test_many_rows_without_pages_come_by_ranges_or_lists_of_ids(site, lacks, most_requests):
    layer = ArcgisLayer(site, most=200, lacks=("pagination", *lacks)).fill(900)
    assert ids(layer.url) == up_to(900)
    assert len(site.requests) <= most_requests


@pytest.mark.parametrize(
    "lacks", ["offset ids", "pagination ids count", "flag pagination ids count"]
)
def test_a_layer_that_cannot_be_had_whole_is_not_taken_in_part(site, lacks):
    with pytest.raises(FetchError, match=r"sent only 3 (of its 10 )?rows.*`where`"):
        ids(ArcgisLayer(site, lacks=lacks.split()).fill(10).url)


def test_paging_goes_on_after_short_and_empty_pages(site):
    layer = ArcgisLayer(site, lacks=("ids", "count")).fill(20)
    layer.hidden = {2, 5, 6, 7, 8, 9, 10, 11, 12}
    assert ids(layer.url) == [1, 3, 4, *range(13, 21)]


def test_a_page_is_no_larger_than_the_setting_or_the_server_allows(site):
    layer = ArcgisLayer(site).fill(4)
    for page_size, asked in ((2, "2"), (500, "3")):
        site.requests.clear()
        assert ids(layer.url, page_size=page_size) == up_to(4)
        assert site.hits(QUERY)[0].query["resultRecordCount"] == asked


def test_no_row_is_skipped_when_others_are_deleted_or_added_between_pages(site):
    layer = ArcgisLayer(site).fill(10)
    layer.before_page = at_offset(3, lambda: layer.delete(1, 2) or layer.put(11))
    assert ids(layer.url) == up_to(11)


def test_a_layer_that_is_loaded_anew_meanwhile_is_not_counted_twice(site):
    layer = ArcgisLayer(site, most=20).fill(40)

    def reload():
        layer.delete(*up_to(40))
        for id_ in range(101, 141):
            layer.put(id_)

    layer.before_page = at_offset(20, reload)
    with pytest.raises(FetchError, match=r"20 rows .* vanished"):
        ids(layer.url)


@pytest.mark.parametrize(
    "fault", [error(500, "Error performing query"), error(429, "Slow"), "<html>", Reply(status=503)]
)
def test_a_passing_error_is_tried_again_but_not_for_ever(site, fault):
    layer, faults = ArcgisLayer(site).fill(5), [fault] * 5
    layer.before_page = at_offset(3, lambda: faults.pop() if faults else None)
    with pytest.raises(FetchError):
        ids(layer.url)
    assert len(faults) == 2
    assert ids(layer.url) == up_to(5)


def test_a_wrong_condition_gets_the_servers_words(site):
    with pytest.raises(FetchError, match=r"400 .*Invalid query parameters.*`where`") as raised:
        ids(ArcgisLayer(site).url, where="Nothing = 1")
    assert raised.value.permanent


def test_an_error_among_the_pages_leaves_last_nights_rows_in_use(town, site):
    layer = ArcgisLayer(site).fill(5)
    town.add_source("incidents", url=layer.url)
    assert town.run().manifest.sources["incidents"].used == 5
    layer.put(6)
    layer.before_page = at_offset(3, lambda: error(500, "Database is down"))
    source = town.run().manifest.sources["incidents"]
    assert (source.status, source.used) == ("stale", 5)
    assert "Database is down" in source.note


@pytest.mark.parametrize(("given", "problem"), [("", "wants a token"), ("?token=old", "expired")])
def test_a_token_error_names_the_remedy(site, given, problem):
    with pytest.raises(FetchError, match=f"{problem}.*X-Esri-Authorization") as raised:
        ids(ArcgisLayer(site, token=TOKEN).url + given)
    assert "old" not in str(raised.value)
    assert len(site.requests) == 1


@pytest.mark.parametrize(
    ("query", "headers"),
    [(f"?token={TOKEN}", {}), ("", {"X-Esri-Authorization": "Bearer ${ARCGIS_TOKEN}"})],
)
def test_a_token_reaches_neither_the_store_nor_the_log(
    town, site, monkeypatch, caplog, query, headers
):
    monkeypatch.setenv("ARCGIS_TOKEN", TOKEN)
    monkeypatch.setattr(arcgis_paging, "_PROGRESS_S", 0)
    caplog.set_level(logging.DEBUG, "wayscore")
    layer = ArcgisLayer(site, token=TOKEN).fill(4)
    layer.put(5, Photo=f"https://example.org/1?token={TOKEN}")
    town.add_source("incidents", url=layer.url + query, headers=headers)
    assert len(refreshed(town)) == 5
    assert "3 rows fetched" in caplog.text
    archive = archive_of(town)
    kept = town.stored_bytes() + archive.read(*archive.entries("table"))
    assert TOKEN.encode() not in kept + caplog.text.encode()


def test_a_service_without_a_layers_number_lists_its_layers(site):
    listed = {"layers": [{"id": 2, "name": "Lamps"}], "tables": [{"id": 5, "name": "Counts"}]}
    site[LAYER.removesuffix("/0")] = json.dumps(listed)
    with pytest.raises(FetchError, match=r"Server/2. It has 2 \(Lamps\), 5 \(Counts\)"):
        ids(site.url + LAYER.removesuffix("0"))


def test_where_since_and_bbox_narrow_the_query_of_the_address(site):
    layer = ArcgisLayer(site).fill(6)
    layer.put(2, time="2019-01-01T12:00")
    layer.put(3, shapely.Point(0, 50_000))
    url = f"{layer.url}/query?where=OBJECTID%3C6+OR+OBJECTID%3E9&outFields=Offense&f=pjson"
    settings = {"where": "Offense <> 'row 4'", "since": "2020-01-01"}
    assert ids(url, **settings, options={"bbox": "-3.1,51.4,-2.9,51.6"}) == [1, 5]


def test_since_does_not_guess_among_several_dates(site):
    layer = ArcgisLayer(site).fill(1)
    layer.fields.append({"name": "Reported", "type": "esriFieldTypeDate"})
    with pytest.raises(FetchError, match="one of Occurred, Reported as `columns"):
        ids(layer.url, since="2020-01-01")
    assert ids(layer.url, since="2020-01-01", columns={"time": "occurred"}) == [1]


def test_a_query_for_geojson_is_paged_too(town, site):
    url = f"{ArcgisLayer(site).fill(7).url}/query?where=1%3D1&outFields=*&f=geojson"
    town.add_source("incidents", url=url)
    assert used(refreshed(town), "label") == [f"row {id_}" for id_ in up_to(7)]


def test_a_query_for_one_page_warns_of_the_rest(town, site, caplog):
    url = f"{ArcgisLayer(site).fill(7).url}/query?where=1=1&outFields=*&resultRecordCount=9&f=json"
    town.add_source("incidents", url=url)
    assert len(refreshed(town)) == 3
    assert "more rows than it sent" in caplog.text


@pytest.mark.parametrize(
    ("described", "in_utc"),
    [
        ({"dateFieldsTimeReference": {"timeZone": "GMT Standard Time"}}, "21:15"),
        ({"datesInUnknownTimezone": True}, "20:15"),
    ],
)
def test_dates_are_in_utc_unless_their_zone_is_unknown(town, site, described, in_utc):
    town.add_source("incidents", url=ArcgisLayer(site, **described).fill(1).url)
    assert f"{refreshed(town)['time'].item():%H:%M}" == in_utc


def test_codes_get_their_names_from_the_layers_description(town, site):
    def domain(name):
        return {"type": "codedValue", "codedValues": [{"code": 1, "name": name}]}

    types = [{"id": 7, "name": "Grave", "domains": {"Offense": domain("Robbery")}}]
    layer = ArcgisLayer(site, typeIdField="Grade", types=types)
    layer.fields[1]["domain"] = domain("Theft")
    layer.put(1, offense=1, Grade=0)
    layer.put(2, offense=1, Grade=7)
    town.add_source("incidents", url=layer.url)
    assert list(refreshed(town)["label"]) == ["Theft", "Robbery"]


@pytest.mark.parametrize(("stored", "asked"), [(3857, "4326"), (2263, "4326"), (27700, "27700")])
def test_a_layer_on_another_datum_is_transformed_here(town, site, stored, asked):
    town.add_source("incidents", url=ArcgisLayer(site, wkid=stored).fill(1).url)
    assert tuple(refreshed(town).loc[0, ["lat", "lon"]]) == pytest.approx(at(1, 0), abs=1e-5)
    assert site.hits(QUERY)[0].query["outSR"] == asked


def test_a_table_without_shapes_has_its_places_in_columns(town, site):
    layer = ArcgisLayer(site, lacks=("geometry",))
    layer.put(1, Latitude=51.5, Longitude=-3.0)
    town.add_source("police_stations", url=layer.url)
    assert tuple(refreshed(town).loc[0, ["lat", "lon", "reason"]]) == (51.5, -3.0, "")


def test_lines_and_areas_keep_all_their_parts(site):
    layer = ArcgisLayer(site, most=1)
    layer.put(1, shapely.MultiLineString([[(0, 0), (9, 0)], [(0, 9), (9, 9)]]))
    layer.put(2, shapely.box(0, 0, 90, 90) - shapely.box(30, 30, 60, 60))
    line, area = read_shapes(*tables(layer.url).values(), "the layer")
    assert (len(line.geoms), len(area.interiors)) == (2, 1)


def test_complaints_come_from_a_layer(town, site):
    layer = ArcgisLayer(site)
    for id_ in up_to(4):
        layer.put(id_, Description=f"lamp {id_} is out", Status="Open")
    town.add_source("complaints", url=layer.url, columns={"time": "Occurred"})
    assert used(refreshed(town)) == [f"lamp {id_} is out" for id_ in up_to(4)]


def test_an_empty_layer_has_no_records(town, site):
    town.add_source("incidents", url=ArcgisLayer(site).url)
    assert refreshed(town).empty


def test_a_large_layer_is_cut_into_tables_of_which_none_is_small(site, monkeypatch):
    monkeypatch.setattr(arcgis, "TABLE_ROWS", 4)
    parts = tables(ArcgisLayer(site).fill(9).url).values()
    assert [len(json.loads(part)["features"]) for part in parts] == [4, 5]


def test_the_archive_grows_only_by_what_changes(town, site):
    def size():
        refreshed(town)
        files = (town.store / "raw").rglob("*")
        return sum(file.stat().st_size for file in files if file.is_file())

    layer = ArcgisLayer(site, most=500).fill(1500)
    town.add_source("incidents", url=layer.url)
    first = size()
    assert size() == first
    layer.delete(700)
    layer.put(1501)
    assert size() < 1.2 * first
    assert len(archived(town)) == 1500


def test_a_check_asks_for_one_small_page(town, site, cli):
    town.add_source("incidents", url=ArcgisLayer(site, most=50).fill(200).url)
    status, out, _ = cli("check", town.config)
    assert (status, "20 records" in out) == (0, True)
    assert [request.query["resultRecordCount"] for request in site.hits(QUERY)] == ["20"]


def test_a_page_that_is_no_layer_is_refused(site):
    site[LAYER] = site[QUERY] = json.dumps({"currentVersion": 11.1})
    with pytest.raises(WayscoreError, match="without `features`"):
        ids(site.url + LAYER)
