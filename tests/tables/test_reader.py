import bz2
import gzip
import io
import json

import geopandas as gpd
import pandas as pd
import pytest

from wayscore import WayscoreError
from wayscore.tables import Layout, parse_coordinates, read_table

LAYOUT = Layout(("lat", "lon"), ("name",), renamable=True)
TEXTS = Layout(("text",), ("id",))
CSV = "name,lat,lon\nCafé Zoë,51.5,-3.25\nMill,51.625,-3\n"
FRAME = pd.read_csv(io.StringIO(CSV))
POINTS = gpd.GeoDataFrame(
    FRAME[["name"]], geometry=gpd.points_from_xy(FRAME.lon, FRAME.lat), crs=4326
)


def saved(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def read(content, layout=LAYOUT, **options):
    return read_table(
        content.encode() if isinstance(content, str) else content, "t", layout, **options
    )


FORMS = {
    "plain": CSV,
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "code page": CSV.encode("cp1252"),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "title": "Stations, 2024\n\n" + CSV,
    "separator line": "sep=;\n" + CSV.replace(",", ";"),
    "empty rows": CSV.replace("\n", "\r\n,,\r\n\r\n"),
    "full width": CSV.replace("51.5", "５１．５").replace(" ", "\xa0"),
    "old mac": CSV.replace("\n", "\r"),
    "other names": CSV.replace("name,lat,lon", " Stop Name , LATITUDE , Lng "),
    "repeated header": CSV.replace("Mill", "name,lat,lon\nMill"),
    "hemispheres": "name,lat,lon\nCafé Zoë,51°30'N,3.25 W\nMill,51.625° N,3W\n",
    "sides first": "name,lat,lon\nCafé Zoë,N 51.5,W3.25\nMill,n51°37.5',W 3°\n",
    "accountants": CSV.replace("-3.25", "(3.25)").replace("-3", "3-"),
    "padding": CSV.replace("Mill,", "Mill\0\0,\u200e"),
    "excel": saved(FRAME.to_excel, startrow=2, index=False),
    "parquet": saved(FRAME.to_parquet),
    "geoparquet": saved(POINTS.to_crs(27700).to_parquet),
    "geojson": POINTS.to_json(),
    "projected geojson": POINTS.to_crs(3857).to_json(),
    "json records": FRAME.to_json(orient="records"),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json lines with a comma": FRAME.to_json(orient="records", lines=True)[:-1] + ",\n",
    "wrapped json": f'{{"count": 2, "results": {FRAME.to_json(orient="records")}}}',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_records(form):
    table = read(FORMS[form])
    points = parse_coordinates(table["lat"], table["lon"])
    assert table["name"].tolist() == ["Café Zoë", "Mill"]
    assert points["lat"].tolist() == pytest.approx([51.5, 51.625], abs=1e-6)
    assert points["lon"].tolist() == pytest.approx([-3.25, -3], abs=1e-6)


def test_rows_are_numbered_as_in_an_editor():
    assert read('title\nname,lat,lon\n"two\nlines",1,2\n\nb,3,4\n')["row"].tolist() == [3, 6]


def test_a_broken_line_costs_only_itself():
    table = read('name,lat,lon\n"open,1,2\nb,3,4\nc,5,6,7\n"d",8,9\n')
    assert table["malformed"].tolist() == [True, False, True, False]
    assert table["name"].tolist() == ["", "b", "", "d"]


def test_two_stray_quotes_do_not_swallow_the_rows_between_them():
    table = read('lat,lon,name\n1,2,"a\n3,4,b\n5,6,c 6"\n7,8,d\n')
    assert table["malformed"].tolist() == [True, False, False, False]


def test_a_cut_off_last_row_is_not_used():
    assert read("lat,lon,name\n1,2,a\n3,4.1")["malformed"].tolist() == [False, True]


@pytest.mark.parametrize("bad", ['{"id": 1, "text": "cut', "not json", "[1]"])
def test_a_bad_json_line_costs_only_itself(bad):
    table = read(f'{bad}\n\n{{"id": 2, "text": "b"}}\n', TEXTS)
    assert table.to_numpy().tolist() == [[1, True, "", ""], [3, False, "b", "2"]]


def test_one_json_line_is_one_record():
    assert read('{"id": "a", "text": "b", "tags": []}\n', TEXTS)["text"].tolist() == ["b"]


def test_a_long_id_keeps_its_digits_beside_a_missing_one():
    table = read('{"id": 1790000000000000001, "text": "a"}\n{"text": "b"}', TEXTS)
    assert table["id"].tolist() == ["1790000000000000001", ""]


def test_half_an_emoji_is_dropped():
    assert read(r'[{"lat": 1, "lon": 2, "name": "\ud83d\ude00a\ud83d"}]')["name"][0] == "😀a"


def test_named_columns_outrank_the_usual_ones():
    layout = Layout(("lat", "lon"), named={"lat": "Breite"})
    assert read("lat,breite,lon\n1,2,3\n", layout)["lat"].tolist() == ["2"]


def test_a_stray_byte_does_not_spoil_the_other_letters():
    assert read("name,lat,lon\nTöölö,1,2\nx".encode() + b"\xff,3,4")["name"][0] == "Töölö"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Töölö", "São João", "Straße", "Café “Zoë” – £5", "l’étalage"]),
        ("cp1250", ["Łódź Główna", "Świętokrzyska"]),
        ("cp1254", ["Şişli Meydanı", "Beşiktaş"]),
        ("mac_roman", ["Café Zoë", "Müller"]),
        ("cp1251", ["Красная площадь", "Улица Ленина", "Вокзал"]),
        ("cp932", ["東京駅まえ", "新宿の交番"]),
    ],
)
def test_a_code_page_is_told_from_a_few_names_with_a_warning(encoding, names, caplog):
    content = "name,lat,lon\n" + "".join(f"{name},51.5881,-2.9977\n" for name in names * 20)
    assert read(content.encode(encoding))["name"].tolist() == names * 20
    assert "the source's `encoding`" in caplog.text


def test_no_setting_is_advised_where_there_is_none(caplog):
    read("text\nCafé\n".encode("cp1252"), TEXTS)
    assert caplog.text.rstrip().endswith("save it as UTF-8")


def test_a_stated_encoding_is_used():
    content = "name,lat,lon\nŁódź,1,2\n".encode("cp1250")
    assert read(content, encoding="cp1250")["name"].tolist() == ["Łódź"]


def test_a_feature_without_a_geometry_is_kept_without_coordinates():
    collection = json.loads(POINTS.to_json())
    collection["features"][0]["geometry"] = None
    assert read(json.dumps(collection))["lat"].tolist() == ["", "51.625"]


@pytest.mark.parametrize("content", ["lat,lon\n", '{"type":"FeatureCollection","features":[]}'])
def test_a_table_may_have_no_rows(content):
    assert read(content).empty


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("<!doctype html><p>Sorry", "web page"),
        ("north,lon\n1,2\n", r"no column for lat; name it with `columns.*'north', 'lon'"),
        (gzip.compress(CSV.encode())[:-12], "cut-off compressed"),
        (FORMS["parquet"][:100], "cut-off Parquet"),
        (FORMS["excel"][:100], "Excel"),
        ('{"features": [', "not valid JSON"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_an_unreadable_file_names_the_cause(content, message):
    with pytest.raises(WayscoreError, match=message):
        read(content)


def test_coordinates_that_are_no_place_get_a_reason():
    lat = pd.Series(["51", "", "NULL", "north", "91", "inf", "0"], dtype="str")
    lon = pd.Series(["0"] * 7, dtype="str")
    assert parse_coordinates(lat, lon)["reason"].tolist() == [
        "",
        *["no_coordinates"] * 2,
        *["bad_coordinates"] * 3,
        "zero_coordinates",
    ]


def test_a_text_may_run_over_lines_that_hold_commas():
    content = b'date,text\n2024-05-01,"Advisory\n\nSlow, very slow."\n2024-05-02,Clear\n'
    table = read_table(content, "posts.csv", Layout(("time", "text")))
    assert table["text"].tolist() == ["Advisory\n\nSlow, very slow.", "Clear"]
