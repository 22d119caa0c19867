"""Write a file's tables anew without some rows: as CSV, JSON Lines, a web page or GeoPackage."""

import codecs
import csv
import io
import json
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from wayscore.errors import WayscoreError
from wayscore.tables import formats
from wayscore.tables.columns import PLACEHOLDER
from wayscore.tables.editing.cutting import NO_RECORDS, blank_lines
from wayscore.tables.editing.rows import Rows

_ADDED_COLUMNS = 2  # the point that the reader puts on each shape
# GDAL stamps a GeoPackage with the time, and equal files must stay equal.
_NO_TIME = {"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"}


class _File(NamedTuple):
    suffix: str
    content: bytes


def rewrite(tables: Sequence[Rows], cuts: Mapping[int, Collection[int]]) -> Iterator[bytes]:
    """Yield one file, or a zip file of several. Last comes one without records, if none is left."""
    gone = [cuts.get(position, ()) for position in range(len(tables))]
    if all(table.part.page for table in tables):
        yield _as_page(zip(tables, gone, strict=True)).content
    elif len(tables) == 1:
        yield _as_file(tables[0], gone[0]).content
    else:
        titles = [table.part.title for table in tables]
        yield _zipped(titles, list(map(_as_file, tables, gone)))
    if len(tables) == 1 and len(gone[0]) == len(tables[0].numbers):
        yield NO_RECORDS


def _as_file(table: Rows, gone: Collection[int]) -> _File:
    """Text starts with a byte-order mark, which outranks the source's `encoding`."""
    content = table.part.table
    if isinstance(content, str):
        return _File(".csv", codecs.BOM_UTF8 + blank_lines(content, table.lines_of(gone)))
    if not isinstance(content, pd.DataFrame):
        return _as_csv(table, gone)
    if formats.STORED_SHAPES in content:
        return _as_geopackage(content, gone, table.part.title)
    return _as_json_lines(table, content, gone)


def _as_csv(table: Rows, gone: Collection[int]) -> _File:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(_left(table, gone))
    return _File(".csv", text.getvalue().encode("utf-8-sig", errors="replace"))


def _as_page(tables: Iterable[tuple[Rows, Collection[int]]]) -> _File:
    lines = ["<!doctype html>"]
    for table, gone in tables:
        cells = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in _left(table, gone))
        lines += ["<table>", *(f"<tr>{row or '<td></td>'}</tr>" for row in cells), "</table>"]
    return _File(".html", "\n".join(lines).encode("utf-8-sig", errors="replace"))


def _left(table: Rows, gone: Collection[int]) -> Iterator[list[str]]:
    return ([] if number in gone else cells or [] for number, cells in table.split())


def _as_json_lines(table: Rows, frame: pd.DataFrame, gone: Collection[int]) -> _File:
    lines = [""] * max(table.numbers, default=0)
    for number, record in zip(table.numbers, _as_text(frame).to_dict("records"), strict=False):
        if number not in gone:
            is_malformed = table.part.lines and table.part.lines[number]
            lines[number - 1] = "?" if is_malformed else json.dumps(record)
    content = "\n".join(lines).encode() if any(lines) else NO_RECORDS
    return _File(".jsonl", codecs.BOM_UTF8 + content)


def _as_geopackage(frame: pd.DataFrame, gone: Collection[int], title: str) -> _File:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    columns = _as_text(frame.iloc[:, _ADDED_COLUMNS:-1])
    shapes, positions = frame[formats.STORED_SHAPES].array.copy(), [row - 1 for row in gone]
    columns.iloc[positions], shapes[positions] = "", None
    columns.loc[columns.index[positions], PLACEHOLDER] = "true"
    columns[formats.STORED_SHAPES] = shapes
    layer = gpd.GeoDataFrame(columns, geometry=formats.STORED_SHAPES)
    names = {"FID": "wayscore_row", "GEOMETRY_NAME": "wayscore_shape", "SPATIAL_INDEX": "NO"}
    with TemporaryDirectory(prefix="wayscore-") as folder:
        path = Path(folder, "layer.gpkg")
        pyogrio.set_gdal_config_options(_NO_TIME)
        try:
            pyogrio.write_dataframe(
                layer if layer.crs else layer.set_crs('LOCAL_CS["Undefined",UNIT["metre",1]]'),
                path,
                layer=_stem(title),
                layer_options=names,
            )
        except (DataLayerError, DataSourceError) as error:
            raise WayscoreError(f"its layer cannot be written as a GeoPackage: {error}") from error
        finally:
            pyogrio.set_gdal_config_options(dict.fromkeys(_NO_TIME))
        return _File(".gpkg", path.read_bytes())


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Of columns with one name, the reader takes the first."""
    frame = frame.loc[:, ~frame.columns.duplicated()]
    columns = {str(title): formats.column_as_text(column) for title, column in frame.items()}
    return pd.DataFrame(columns, frame.index)


def _zipped(titles: Sequence[str], files: Sequence[_File]) -> bytes:
    """Each has a numbered folder, since the members of a zip file are read by name."""
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as archive:
        for number, (title, file) in enumerate(zip(titles, files, strict=True)):
            if file.content.removeprefix(codecs.BOM_UTF8).strip():
                member = zipfile.ZipInfo(f"{number:04}/{_stem(title)}{file.suffix}")
                archive.writestr(member, file.content, zipfile.ZIP_DEFLATED)
    return written.getvalue()


def _stem(title: str) -> str:
    """Return the name by which a source's `layer` knows a table."""
    path = PurePosixPath(title)
    return (path.stem if path.suffix.lower() in formats.SUFFIXES else path.name) or "table"
