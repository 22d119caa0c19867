"""Excel and Parquet as plain rows or columns of text."""

import io
from collections.abc import Iterator

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from wayscore.errors import WayscoreError
from wayscore.geo import WGS84
from wayscore.tables.delimited import Row

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET_MARK = b"PAR1"


def read_sheets(content: bytes, name: str) -> dict[str, Iterator[Row]]:
    """Return the rows of each sheet, by its name."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    except CalamineError as error:
        raise WayscoreError(
            f"{name} is not a readable Excel workbook; if it is a zip file, unpack it"
        ) from error
    return {
        title: (
            (number, [_as_text(cell) for cell in cells]) for number, cells in enumerate(rows, 1)
        )
        for title, rows in sheets.items()
    }


def read_parquet(content: bytes, name: str) -> pd.DataFrame:
    try:
        table = pq.ParquetFile(pa.BufferReader(content)).read()
        if b"geo" not in (table.schema.metadata or {}):
            return table.to_pandas(ignore_metadata=True)
        frame = gpd.read_parquet(io.BytesIO(content))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off Parquet file") from error
    return with_coordinates(pd.DataFrame(frame), frame.geometry)


def column_as_text(column: pd.Series) -> pd.Series:
    if column.dtype == object or column.dtype.kind == "f":
        return column.map(_as_text, na_action="ignore").astype("str").fillna("")
    return column.astype("str").fillna("")


def with_coordinates(frame: pd.DataFrame, shapes: gpd.GeoSeries) -> pd.DataFrame:
    """Add a point on each shape. Where there are shapes, they outrank coordinate columns."""
    if shapes.isna().all():
        return frame
    points = (shapes.to_crs(WGS84) if shapes.crs else shapes).representative_point()
    located = pd.DataFrame({"latitude": points.y.to_numpy(), "longitude": points.x.to_numpy()})
    return pd.concat([located, frame.reset_index(drop=True)], axis=1)


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)
