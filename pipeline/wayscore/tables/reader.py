"""Read the wanted fields of a table, telling its format from its content."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pandas as pd

from wayscore.decoding import read_whole, within_memory
from wayscore.errors import WayscoreError, describe
from wayscore.tables import error_replies, formats
from wayscore.tables.columns import NAMES_SHOWN, Layout
from wayscore.tables.coordinates import split_points
from wayscore.tables.delimited import HEADER_SEARCH_ROWS, Row, split_rows
from wayscore.tables.formats import Part
from wayscore.tables.parts import Opener
from wayscore.tables.shapes import parse_shapes

_TITLES_SHOWN = 5
_POINT_COLUMN = re.compile(r"(?i)point|geo|wkt|shape|coord|location|position|gps|lat.*l(on|ng)")
_SHAPE_COLUMN = re.compile(rf"{_POINT_COLUMN.pattern}|wkb|line|polygon|boundary")
# Fixed-width exports pad with NUL, and text from a web page brings marks that have no width.
_PADDING = " \t\r\n\v\f\x85\u2028\u2029\0\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"


class MissingColumnError(WayscoreError):
    """No row of the table names all the columns that are needed."""

    def __init__(self, message: str, likeness: int = 0, header: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.likeness = likeness  # how many wanted columns the likeliest header has
        self.header, self.width = header, len(header)


def read_table(
    content: bytes, name: str, layout: Layout, *, encoding: str | None = None, declared: str = ""
) -> pd.DataFrame:
    """Return one row per record, with each of the layout's fields as trimmed text.

    An absent field or an empty cell is "". `row` is the line, sheet row or feature number that a
    user would look up, and `malformed` marks a line that does not split into the header's columns.
    `encoding` is the user's word, and `declared` a server's. `attrs["notes"]` lists any warnings.
    """

    def read(layout: Layout) -> pd.DataFrame:
        with within_memory(name):
            parts = Opener(layout, encoding, declared).parts(content, name)
            return _join_fitting(parts, name, layout)

    try:
        return read(layout)
    except MissingColumnError as error:
        for column in _shape_columns(error.header, layout):
            table = read(replace(layout, named={**layout.named, "geometry": column}))
            if table.empty or any(parse_shapes(table["geometry"].head(1000)).shapes):
                return table
        for column in _point_columns(error.header, layout):
            table = read(replace(layout, named={**layout.named, "lat": column, "lon": column}))
            if table.empty or (split_points(table["lat"])[0] != "").any():
                return table
        raise


def _shape_columns(header: Sequence[str], layout: Layout) -> list[str]:
    """Return the columns whose names say that they may hold shapes, where nothing gives a place."""
    if not (
        layout.has_shapes and {"geometry", "lat"} & {*layout.missing(header)} - {*layout.named}
    ):
        return []
    return [column for column in header if _SHAPE_COLUMN.search(column)]


def _point_columns(header: Sequence[str], layout: Layout) -> list[str]:
    """Return the columns whose names say that they may hold both coordinates, where none does."""
    if not {"lat", "lon"} <= {*layout.missing(header)} - {*layout.named}:
        return []
    return [column for column in header if _POINT_COLUMN.search(column)]


def read_given(
    table: str | os.PathLike[str] | pd.DataFrame, name: str, layout: Layout
) -> pd.DataFrame:
    """Read a table that a caller gave as a file or as a DataFrame."""
    if isinstance(table, gpd.GeoDataFrame):
        table = formats.with_shapes(pd.DataFrame(table), table.geometry, layout)
    if isinstance(table, pd.DataFrame):
        return tidy(from_frame(table, name, layout), layout)
    try:
        content = read_whole(Path(table))
    except OSError as error:
        raise WayscoreError(f"cannot read {name}: {describe(error)}") from error
    return read_table(content, name, layout)


def tidy(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Bring the columns that were found into the form that `read_table` returns."""
    blank = pd.Series("", table.index, "str").array
    columns = {
        "row": table["row"].to_numpy("int64"),
        "malformed": table["malformed"].to_numpy(bool),
        **{
            field: tidy_text(table[field].astype("str")).array if field in table else blank
            for field in layout.fields
        },
    }
    tidied = pd.DataFrame(columns, table.index)
    tidied.attrs = table.attrs
    return tidied


def tidy_text(column: pd.Series) -> pd.Series:
    if not column.str.isascii().all():
        column = column.str.normalize("NFKC")  # full-width digits, non-breaking spaces
    # A spreadsheet keeps a cell as text by starting it with an apostrophe.
    return column.str.strip(_PADDING).str.removeprefix("'")


def _join_fitting(parts: Iterable[Part], name: str, layout: Layout) -> pd.DataFrame:
    """Join the parts that have the wanted columns. The others hold notes or other things."""
    read: list[tuple[Part, pd.DataFrame]] = []
    unfit: list[tuple[Part, MissingColumnError]] = []
    for part in _named_layers(parts, name, layout.layers) if layout.layers else parts:
        try:
            read.append((replace(part, table=""), _from_part(part, name, layout)))
        except MissingColumnError as error:
            unfit.append((part if part.page else replace(part, table=""), error))
    if not read:
        raise _why_none_fits(unfit, name)
    left_out = [part for part, _ in unfit]
    if layout.layers == () and len(full := [part.title for part, table in read if len(table)]) > 1:
        raise WayscoreError(
            f"{name} has several layers: {_listed(full)}; name the one to use, as in "
            f"`layer: {full[0]}`, or take them all with `layer: '*'`"
        )
    if layout.layers is None and any(part.is_points and len(table) for part, table in read):
        left_out += [part for part, _ in read if part.is_points is False]  # districts, or streets
        read = [(part, table) for part, table in read if part.is_points is not False]
    if read[0][0].page:  # The tables with fewer of the wanted columns are the page's furniture.
        most = max(table.shape[1] for _, table in read)
        read = [(part, table) for part, table in read if table.shape[1] == most]
    notes = [note for part, table in read for note in (*part.notes, *table.attrs.get("notes", ()))]
    notes += [f"{part.fault}; it was left out" for part in left_out if part.fault]
    if titles := [part.title for part in left_out if part.title and not part.is_sheet]:
        notes.append(
            f"{name}: left out {_listed(titles)}, which hold other columns or other shapes"
        )
    joined = pd.concat([tidy(table, layout) for _, table in read], ignore_index=True)
    joined.attrs = {
        "notes": list(dict.fromkeys(notes)),
        "reprojected": all(table.attrs.get("reprojected") for _, table in read),
        "names_no_crs": any(table.attrs.get("names_no_crs") for _, table in read),
    }
    return joined


def _named_layers(parts: Iterable[Part], name: str, patterns: Sequence[str]) -> Iterator[Part]:
    """A layer in a zip file also goes by its name without the folder and the suffix."""
    titles, unused = [], dict.fromkeys(patterns)
    for part in parts:
        titles.append(part.title)
        names = (part.title, PurePosixPath(part.title).stem, re.sub(r"^.*?\.\w+ ", "", part.title))
        fitting = [
            pattern
            for pattern in patterns
            for title in map(str.casefold, names)
            if title == pattern.casefold() or fnmatchcase(title, pattern.casefold())
        ]
        unused = {pattern: None for pattern in unused if pattern not in fitting}
        if fitting:
            yield part
    if unused and titles:
        has = f"it has {_listed(titles)}" if any(titles) else "it has no named layers"
        raise WayscoreError(
            f"{name} has no layer {next(iter(unused))!r}, which `layer` names; {has}"
        )


def _listed(titles: Sequence[str]) -> str:
    more = f" and {len(titles) - _TITLES_SHOWN} more" * (len(titles) > _TITLES_SHOWN)
    return ", ".join(titles[:_TITLES_SHOWN]) + more


def _from_part(part: Part, name: str, layout: Layout) -> pd.DataFrame:
    if isinstance(part.table, pd.DataFrame):
        table = from_frame(part.table, name, layout)
        table.attrs = part.table.attrs
        return table if part.lines is None else on_lines(table, part.lines)
    if not isinstance(part.table, str):
        return _from_rows(iter(part.table), f"the web page {name}" if part.page else name, layout)
    try:
        return _from_rows(split_rows(part.table, layout), name, layout)
    except MissingColumnError:
        if not part.title:
            error_replies.check_text(part.table, name)
        raise


def _why_none_fits(unfit: list[tuple[Part, MissingColumnError]], name: str) -> WayscoreError:
    if not unfit:
        return WayscoreError(f"{name} holds no table")
    part, error = max(unfit, key=lambda pair: pair[1].likeness)
    if not error.likeness and (faults := [other.fault for other, _ in unfit if other.fault]):
        return WayscoreError(faults[0])
    tables = [other.table for other, _ in unfit if isinstance(other.table, list)]
    if part.page and error.likeness < 2 and not error_replies.holds_records(part.page, tables):
        return error_replies.page_error(part.page, name)
    return error


def from_frame(frame: pd.DataFrame, name: str, layout: Layout) -> pd.DataFrame:
    frame, numbers = formats.without_placeholders(frame)
    header = [str(column) for column in frame.columns]
    if len(frame) and layout.missing(header):
        raise _missing_column(name, header, layout)
    table = pd.DataFrame({"row": numbers, "malformed": False})
    for field, position in layout.find(header).items():
        table[field] = formats.column_as_text(frame.iloc[:, position]).to_numpy()
    return table


def on_lines(table: pd.DataFrame, lines: Mapping[int, bool]) -> pd.DataFrame:
    """Give the rows of JSON Lines their numbers. `lines` says of each whether it is malformed."""
    own = pd.Series(lines, dtype=bool).iloc[table["row"] - 1]
    return table.assign(row=own.index.to_numpy("int64"), malformed=own.to_numpy())


def _from_rows(rows: Iterator[Row], name: str, layout: Layout) -> pd.DataFrame:
    header = _take_header(rows, name, layout)
    found = layout.find(header)
    positions, width = list(found.values()), len(header)
    records = []
    for number, cells in rows:
        if cells is None or "".join(cells[width:]).strip():
            records.append((number, True, *[""] * len(positions)))
        elif cells != header and "".join(cells).strip():
            count = len(cells)
            records.append((number, False, *[cells[at] if at < count else "" for at in positions]))
    return pd.DataFrame(records, columns=["row", "malformed", *found])


def _take_header(rows: Iterator[Row], name: str, layout: Layout) -> list[str]:
    """Consume rows up to and including the header, which may stand below a title."""
    seen: list[list[str]] = [[]]
    for _, cells in islice(rows, HEADER_SEARCH_ROWS):
        if cells and not layout.missing(cells):
            return cells
        seen.append(cells or [])
    likeliest = max(seen, key=lambda cells: (len(layout.find(cells)), len(cells)))
    raise _missing_column(name, likeliest, layout)


def _missing_column(name: str, header: Sequence[str], layout: Layout) -> MissingColumnError:
    field = layout.missing(header)[0]
    has = ", ".join(repr(column[:30]) for column in header[:NAMES_SHOWN] if column) or "none"
    if field in layout.named:
        by = f"`{field}` names" if field in layout.settings else f"`columns` names for {field}"
        problem = f"has no column {layout.named[field]!r}, which {by}"
    elif field == "geometry":
        problem = "has no shapes, and no columns of latitude and longitude"
        problem += "; name a column of WKT with `columns: {geometry: ...}`" * layout.renamable
    elif layout.renamable:
        problem = f"has no column for {field}; name it with `columns: {{{field}: ...}}`"
    else:
        problem = f"has no column named {field}"
    message = f"{name} {problem} (its columns: {has})"
    return MissingColumnError(message, len(layout.find(header)), header)
