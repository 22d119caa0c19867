"""A record leaves a file of any format, and the other rows read as before."""

import bz2
import gzip
import io
import json
import zipfile

import geopandas as gpd
import pandas as pd
import pytest

from tests.support.forgetting import forget, night, records_of
from tests.support.maps import at
from tests.support.scanning import files_holding

NAME = "Quillfeather"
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
    marks = (
        "<Placemark><ExtendedData>"
        + "".join(f'<Data name="{k}"><value>{r[k]}</value></Data>' for k in POINTS.columns[:-1])
        + f"</ExtendedData><Point><coordinates>{r['lon']},{r['lat']}</coordinates></Point></Placemark>"
        for r in RECORDS
    )
    return f"<kml><Document>{''.join(marks)}</Document></kml>"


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
    "page.txt": f"<html><body>{CRIMES.to_html(index=False, float_format=repr)}</body></html>".replace(
        "np.float64(", ""
    ).replace(")", ""),
    "places.kml": kml(),
    "book.xlsx": two_sheets,
    "columns.parquet": CRIMES.astype({"remarks": "category"}).to_parquet,
    "shapes.parquet": POINTS.to_parquet,
    "grid.gpkg": POINTS.to_crs(27700).to_file,
    "grid.shp": POINTS.to_crs(27700).to_file,
}


def add_file(town, name):
    content = FILES[name]
    content(town.folder / name) if callable(content) else town.write(name, content)
    town.add_source("incidents", "police", path=name)


def without(records, *ids):
    left = records[~records["record_id"].isin(ids)]
    return left[["record_id", "record_key", "row", "label", "time", "lat", "lon"]].to_dict("list")


@pytest.mark.parametrize("name", FILES)
def test_the_record_goes_and_the_others_keep_their_rows(town, name):
    add_file(town, name)
    before = night(town)
    assert files_holding(town.store, NAME)

    forget(town, "police:C-24")

    assert without(night(town)) == without(before, "C-24")
    assert not files_holding(town.store, NAME, "C-24")


@pytest.mark.parametrize("name", ["plain.csv", "list.json", "lines.jsonl", "columns.parquet"])
def test_every_record_of_a_file_can_go_one_after_another(town, name):
    add_file(town, name)
    before = night(town)
    forget(town, "police:C-11")
    forget(town, "police:C-24")
    assert without(records_of(town)) == without(before, "C-11", "C-24")

    forget(town, "police:C-37", "police:C-45")

    assert night(town).empty
    assert not files_holding(town.store, NAME, *CRIMES["id"])


def test_a_row_that_settles_how_the_others_are_read_is_not_taken_out_in_silence(town, refused):
    dates = ["01/02/2024 10:00", "25/03/2024 10:00", "03/04/2024 10:00", "05/06/2024 10:00"]
    town.write("crimes.csv", CRIMES.assign(date=dates).to_csv(index=False))
    town.add_source("incidents", "police", path="crimes.csv")
    before = night(town)

    assert "`date_order`" in refused("forget", town.config, "police:C-24", "--yes")

    town.settings["sources"][0]["date_order"] = "day-first"
    forget(town, "police:C-24")
    assert without(night(town)) == without(before, "C-24")
