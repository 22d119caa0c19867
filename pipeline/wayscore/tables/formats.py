"""What all formats are read into, and Excel and Parquet as plain rows or columns of text."""

import io
import json
import pickle
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any
from zipfile import BadZipFile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from wayscore.decoding import LimitError, check_size, measure_zip
from wayscore.errors import WayscoreError
from wayscore.geo import WGS84
from wayscore.geo.shapes import representative_points
from wayscore.runtime.arrays import Flags, Ints
from wayscore.tables import workbook_process
from wayscore.tables.columns import PLACEHOLDER, Layout
from wayscore.tables.delimited import Row
from wayscore.tables.shapes import format_shapes

# Of the files that count as tables in a folder. The content decides how each is read.
PLAIN_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"),
    *(".geojson", ".json", ".jsonl", ".ndjson", ".parquet"),
)
SUFFIXES = (*PLAIN_SUFFIXES, ".zip", ".shp", ".gpkg", ".kml", ".kmz", ".gml", ".fgb", ".georss")
ZIP_MARK = b"PK\x03\x04"
WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")
PARQUET_MARK = b"PAR1"
STORED_SHAPES = ":shapes"
# The memory that a workbook may take: this much, and this many times its unpacked size.
WORKBOOK_BYTES, WORKBOOK_GROWTH = 512 * 2**20, 32

_OUT_OF_MEMORY = re.compile(rb"MemoryError|memory allocation|Cell limit|PyObject pointer is null")
_VALUE_BYTES = 8


@dataclass(frozen=True)
class Part:
    """One table of a file: a sheet, a layer, a file in a zip file, or all of it."""

    title: str
    table: pd.DataFrame | Iterable[Row] | str  # columns, rows with a header, or delimited text
    notes: tuple[str, ...] = ()  # warnings for the user
    lines: Mapping[int, bool] | None = None  # of JSON Lines: whether each is malformed
    page: str = ""  # the web page that it stands in
    fault: str = ""  # why a zipped file, which may be only a note, could not be read
    is_sheet: bool = False
    is_points: bool | None = None  # of a layer with shapes


def notes_on_a_cut(stated: Mapping[str, Any], name: str) -> tuple[str, ...]:
    """Warn of a reply whose server (ArcGIS, WFS or OGC API) says that it holds only a part."""
    total = str(stated.get("numberMatched", stated.get("totalFeatures")))
    sent = str(stated.get("numberReturned"))
    if stated.get("exceededTransferLimit") is True:
        sign = "`exceededTransferLimit`"
    elif total.isdecimal() and sent.isdecimal() and int(sent) < int(total):
        sign = f"{int(sent):,} of {int(total):,}"
    else:
        return ()
    return (
        f"{name} is incomplete: its server has more records than it sent ({sign}); "
        "download the whole layer as a file, or give every page",
    )


def read_sheets(content: bytes, name: str) -> dict[str, Iterator[Row]]:
    """Return the rows of each sheet, by its name."""
    unreadable = WayscoreError(f"{name} is not a readable Excel workbook")
    try:
        size = measure_zip(content, name) if content.startswith(ZIP_MARK) else len(content)
    except BadZipFile as error:
        raise unreadable from error
    most_bytes = WORKBOOK_BYTES + WORKBOOK_GROWTH * size
    command = [sys.executable, "-P", workbook_process.__file__, str(most_bytes)]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    if done.returncode < 0 or (done.returncode and _OUT_OF_MEMORY.search(done.stderr)):
        raise LimitError(
            f"{name} spans too many cells to hold in memory; delete any stray cell far from the "
            "table, or save the table as CSV"
        )
    if done.returncode:
        raise unreadable
    return {
        title: (
            (number, [_as_text(cell) for cell in cells]) for number, cells in enumerate(rows, 1)
        )
        for title, rows in pickle.loads(done.stdout).items()
    }


def read_parquet(content: bytes, name: str, layout: Layout) -> pd.DataFrame:
    try:
        stored = pq.ParquetFile(pa.BufferReader(content))
        columns = layout.narrow(stored.schema_arrow.names)
        if geo := (stored.schema_arrow.metadata or {}).get(b"geo"):
            columns = list(dict.fromkeys([*columns, json.loads(geo)["primary_column"]]))
        check_parquet(io.BytesIO(content), name, columns)
        if not geo:
            return stored.read(columns).to_pandas(ignore_metadata=True)
        frame = gpd.read_parquet(io.BytesIO(content), columns=columns)
    except MemoryError:  # Arrow's own is an ArrowException too.
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off Parquet file") from error
    return with_shapes(pd.DataFrame(frame), frame.geometry, layout)


def check_parquet(
    file: IO[bytes], name: str, columns: list[str], *, most: float | None = None
) -> None:
    """Refuse a file in which these columns would unpack beyond the limits."""
    packed, metadata = file.seek(0, io.SEEK_END), pq.read_metadata(file)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    parts = [group.column(number) for group in groups for number in range(group.num_columns)]
    prefixes = tuple(f"{column}." for column in columns)
    parts = [part for part in parts if f"{part.path_in_schema}.".startswith(prefixes)]
    size = sum(part.total_uncompressed_size + _VALUE_BYTES * part.num_values for part in parts)
    check_size(name, size, packed=packed, most=most)

    # A text that is stored once may stand in every row. Arrow can count that without copying it.
    texts = {part.path_in_schema for part in parts if part.physical_type == "BYTE_ARRAY"}
    texts -= {part.path_in_schema for part in parts if "DELTA" in "".join(part.encodings)}
    coded = sorted(texts & {part.path_in_schema for part in parts if part.has_dictionary_page})
    if coded := [column for column in coded if column in columns]:
        stored = pq.ParquetFile(file, read_dictionary=coded)
        for batch in stored.iter_batches(columns=coded, use_threads=False):
            size += sum(map(_text_bytes, batch.columns))
            check_size(name, size, packed=packed, most=most)


def _text_bytes(column: pa.Array) -> int:
    if not isinstance(column, pa.DictionaryArray):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)


def column_as_text(column: pd.Series) -> pd.Series:
    if column.dtype == object or column.dtype.kind == "f":
        return column.map(_as_text, na_action="ignore").astype("str").fillna("")
    return column.astype("str").fillna("")


def without_placeholders(frame: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    """Return the rows that are records, and the number of each among all the rows."""
    numbers = np.arange(1, len(frame) + 1)
    if PLACEHOLDER not in frame.columns:
        return frame, numbers
    is_record = (column_as_text(frame[PLACEHOLDER]) == "").to_numpy()
    return frame[is_record].drop(columns=PLACEHOLDER), numbers[is_record]


def with_coordinates(frame: pd.DataFrame, shapes: gpd.GeoSeries) -> pd.DataFrame:
    """Add a point on each shape. Where there are shapes, they outrank coordinate columns."""
    if shapes.isna().all():
        return frame
    points = gpd.GeoSeries(representative_points(shapes.to_crs(WGS84) if shapes.crs else shapes))
    located = pd.DataFrame({"latitude": points.y.to_numpy(), "longitude": points.x.to_numpy()})
    frame = pd.concat([located, frame.reset_index(drop=True)], axis=1)
    # GeoJSON is taken to be in WGS84 where it names no system, so that proves nothing.
    frame.attrs["reprojected"] = bool(shapes.crs) and not shapes.crs.equals(WGS84)
    return frame


def with_shapes(
    frame: pd.DataFrame, shapes: gpd.GeoSeries, layout: Layout, is_unreadable: Flags | None = None
) -> pd.DataFrame:
    """Add a point on each shape and, if the layout wants it, the whole shape as text."""
    frame = with_coordinates(frame, shapes)
    if layout.keeps_stored_shapes:
        return frame if shapes.isna().all() else frame.assign(**{STORED_SHAPES: shapes.array})
    text = format_shapes(shapes, shapes.crs, is_unreadable) if layout.has_shapes else ()
    if any(text):
        frame.insert(0, "geometry", pd.array(text, "str"), allow_duplicates=True)
        frame.attrs["names_no_crs"] = shapes.crs is None
    dimensions = shapely.get_dimensions(shapes.to_numpy())
    frame.attrs["has_lines_or_areas"] = bool((dimensions > 0).sum() > (dimensions == 0).sum())
    return frame


def _as_text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)
