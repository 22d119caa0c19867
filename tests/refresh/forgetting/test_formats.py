"""A record leaves a file of any format, and the other rows read as before."""

import bz2
import gzip
import io
import json
import zipfile
from types import SimpleNamespace

import geopandas as gpd
import pandas as pd
import pytest

from tests.support.forgetting import forget, night
from tests.support.maps import at
from tests.support.scanning import unpacked
from wayscore.connectors.files import read_file
from wayscore.readers.erasing.rows import without_rows
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder
from wayscore.tables import Layout, read_table

NAME = "Quillfeather"
CODECS = ("utf-8", "utf-16-le")
LAYOUT = Layout(("lat", "lon", "time"), ("id", "label"))
CRIMES = pd.DataFrame(
    {
        "id": ["C-11", "C-24", "C-37", "C-45"],
        "lat": [at(100 * n, 0)[0] for n in range(4)],
        "lon": [at(100 * n, 0)[1] for n in range(4)],
        "date": [f"2024-05-1{n} 12:00" for n in range(4)],
        "category": ["assault", "robbery", "theft", "assault"],
        "remarks": ["café", f'Told by\n"{NAME}", a witness', "", "none"],
    }
)
RECORDS = CRIMES.to_dict("records")
POINTS = gpd.GeoDataFrame(
    CRIMES.drop(columns=["lat", "lon"]),
    geometry=gpd.points_from_xy(CRIMES.lon, CRIMES.lat),
    crs=4326,
)
CSV = CRIMES.to_csv(index=False)


def zipped(**members):
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return written.getvalue()


def two_sheets(path):
    with pd.ExcelWriter(path) as book:
        CRIMES[2:].to_excel(book, sheet_name="June", index=False)
        CRIMES[:2].to_excel(book, sheet_name="May", index=False)


def kml():
    def placemark(record):
        cells = (f'<Data name="{k}"><value>{record[k]}</value></Data>' for k in POINTS.columns[:-1])
        point = f"<Point><coordinates>{record['lon']},{record['lat']}</coordinates></Point>"
        return f"<Placemark><ExtendedData>{''.join(cells)}</ExtendedData>{point}</Placemark>"

    return f"<kml><Document>{''.join(map(placemark, RECORDS))}</Document></kml>"


FILES = {
    "plain.csv": CSV,
    "western.csv": CSV.replace("\n", "\r\n").encode("cp1252"),
    "wide.tsv": CRIMES.to_csv(index=False, sep="\t").encode("utf-16"),
    "packed.csv.gz": gzip.compress(CSV.encode()),
    "packed.csv.bz2": bz2.compress(CSV.encode()),
    "several.zip": zipped(
        a_csv=CRIMES[2:].to_csv(index=False), b_json=json.dumps(RECORDS[:2]), b_txt=NAME
    ),
    "list.json": json.dumps(RECORDS),
    "wrapped.json": json.dumps({"count": 4, "data": RECORDS}),
    "lines.jsonl": "\n".join(map(json.dumps, RECORDS)),
    "points.geojson": POINTS.to_json(),
    "page.html": f"<html><body>{CRIMES.astype(str).to_html(index=False)}</body></html>",
    "places.kml": kml(),
    "book.xlsx": two_sheets,
    "columns.parquet": CRIMES.astype({"remarks": "category"}).to_parquet,
    "shapes.parquet": POINTS.to_parquet,
    "grid.shp": POINTS.to_crs(27700).to_file,
}


def content_of(name, folder):
    content = FILES[name]
    if callable(content):
        content(folder / name)
        return read_file(folder / name)
    return content.encode() if isinstance(content, str) else content


def cut(content, folder, *ids):
    """Return the file without these records, and how it is read before and after."""
    readings = []

    def read(entry, archive):
        readings.append(read_table(archive.read(entry), "crimes", LAYOUT))
        return readings[-1]

    archive = Archive(Folder.at(folder), "police")
    entry = archive.keep(content, role="table", origin="crimes")
    source = SimpleNamespace(encoding=None)
    left = without_rows(source, archive, entry, read, lambda records: records["id"].isin(ids))
    return left, readings[0], readings[-1]


def holds(content, *words):
    layers = list(unpacked(content))
    return any(
        word.encode(codec) in layer for word in words for codec in CODECS for layer in layers
    )


def without(records, *ids):
    return records[~records["id"].isin(ids)].filter(["row", *LAYOUT.fields]).to_dict("list")


@pytest.mark.parametrize("name", FILES)
def test_the_record_goes_and_the_others_keep_their_rows(name, tmp_path):
    content = content_of(name, tmp_path)
    assert holds(content, NAME)

    left, before, after = cut(content, tmp_path, "C-24")

    assert len(after) == 3
    assert without(after) == without(before, "C-24")
    assert not holds(left, NAME, "C-24")


def test_delimited_text_keeps_all_its_other_bytes(tmp_path):
    lines = FILES["western.csv"].splitlines(keepends=True)
    left, *_ = cut(FILES["western.csv"], tmp_path, "C-24")
    assert left == b"".join([*lines[:2], b"\r\n\r\n", *lines[4:]])


@pytest.mark.parametrize("name", ["plain.csv", "list.json", "lines.jsonl", "columns.parquet"])
def test_every_record_of_a_file_can_go_one_after_another(name, tmp_path):
    content = content_of(name, tmp_path)
    for id_ in ("C-24", "C-45", "C-37", "C-11"):
        content, before, after = cut(content, tmp_path, id_)
        assert without(after) == without(before, id_)
        assert not holds(content, id_)
    assert after.empty


def test_a_row_that_settles_how_the_others_are_read_is_not_taken_out_in_silence(town, refused):
    dates = ["01/02/2024 10:00", "25/03/2024 10:00", "03/04/2024 10:00", "05/06/2024 10:00"]
    town.write("crimes.csv", CRIMES.assign(date=dates).to_csv(index=False))
    town.add_source("incidents", "police", path="crimes.csv")
    before = night(town)

    assert "`date_order`" in refused("forget", town.config, "police:C-24", "--yes")

    town.settings["sources"][0]["date_order"] = "day-first"
    forget(town, "police:C-24")
    assert without(night(town)) == without(before, "C-24")
