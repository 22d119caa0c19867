"""For commands: places, pairs and shapes from a user's file, and a table to a file."""

import io
import json
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import pyogrio

from wayscore.decoding import read_whole
from wayscore.errors import WayscoreError, describe
from wayscore.evidence.records import notes_of
from wayscore.frames.places import FAULTS, GetGazetteer, Places, places_of_shapes, read_places
from wayscore.geo import WGS84
from wayscore.geo.shapes import cut_at_antimeridian, unwrap_shapes
from wayscore.readers.shapes import read_features
from wayscore.store.paths import Folder
from wayscore.tables import Layout, bundle_siblings, parse_coordinates, read_table
from wayscore.tables.columns import USUAL_NAMES
from wayscore.tables.reader import MissingColumnError

_FORMULA = r"^(?=\s*[=+\-@]|[\t\r'])"
_USUAL = {
    "lat": (*USUAL_NAMES["lat"], "northing"),
    "lon": (*USUAL_NAMES["lon"], "easting"),
    "id": ("id", "uid", "stopid", "code"),
    "name": ("name", "stopname", "placename", "title", "place", "address"),
    "from": ("from", "origin", "start"),
    "to": ("to", "destination", "end"),
    "from_id": ("fromid", "originid"),
    "to_id": ("toid", "destinationid"),
}
_IDS = ("id", "from_id", "to_id")


class ShapeFile(NamedTuple):
    rows: gpd.GeoDataFrame  # in WGS84 and by id, with `name`; an unreadable geometry is None
    errors: list[str]  # why each row has no geometry, or ""
    notes: list[str]  # warnings on how the file was read


def read_shapes_file(
    path: Path, *, id_column: str | None = None, crs: str | None = None, layer: str | None = None
) -> ShapeFile:
    """Read points, lines or polygons. The ids are `id_column`, or `id`, or `name`, or count from 1.

    `crs` counts where the file names no system.
    """
    named = {"id": id_column} if id_column else {}
    layers = (layer,) if layer else ()
    layout = Layout(("geometry",), ("id", "name"), named, usual=_USUAL, layers=layers)
    try:
        table = read_features(_content(path), path.name, layout, crs)
    except WayscoreError as error:
        error.args = (with_options(str(error)),)
        raise
    shapes = gpd.GeoSeries(table["geometry"].to_numpy(), crs=WGS84)
    rows = gpd.GeoDataFrame({"name": table["name"].to_numpy()}, geometry=shapes)
    reasons = table["reason"].mask((table["reason"] == "") & shapes.isna(), "no_coordinates")
    notes = [with_options(note) for note in notes_of(table)]
    return ShapeFile(rows.set_axis(_ids(table, "id", "name")), _errors(table, reasons), notes)


def read_places_file(
    path: Path,
    gazetteer: GetGazetteer,
    *,
    id_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> tuple[Places, list[str]]:
    """Return the places and any warnings. A file without coordinates may name its places."""
    try:
        rows, errors, notes = read_shapes_file(path, id_column=id_column, crs=crs, layer=layer)
    except MissingColumnError as error:
        layout = Layout(("name",), ("id",), {"id": id_column} if id_column else {}, usual=_USUAL)
        if layout.missing(error.header):
            raise
        table = read_table(_content(path), path.name, layout)
        return _named(table, "name", _ids(table, "id", "name"), gazetteer), notes_of(table)
    places = places_of_shapes(rows.geometry, path.name)
    return Places.of(places.ids, places.lat, places.lon, errors, places.notes), notes


def read_pairs_file(path: Path, gazetteer: GetGazetteer) -> tuple[Places, Places]:
    """Read `from_lat,from_lon,to_lat,to_lon`, or else `from,to` as names.

    The ids are `from_id` and `to_id`, or `id` for both, or count from 1.
    """
    content, axes = _content(path), ("from_lat", "from_lon", "to_lat", "to_lon")
    try:
        table = read_table(content, path.name, Layout(axes, _IDS, usual=_USUAL))
    except MissingColumnError as error:
        if (layout := Layout(("from", "to"), _IDS, usual=_USUAL)).missing(error.header):
            raise
        table = read_table(content, path.name, layout)

    def ends(end: str) -> Places:
        ids = _ids(table, f"{end}_id", "id")
        if end in table:
            return _named(table, end, ids, gazetteer)
        read = parse_coordinates(table[f"{end}_lat"], table[f"{end}_lon"])
        errors = _errors(table, read["reason"].mask(table["malformed"], "malformed_row"))
        return Places.of(ids, read["lat"], read["lon"], errors)

    return ends("from"), ends("to")


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before the work begins, a format that is unknown or a file that is also read."""
    taken = {path.resolve() for path in inputs if path}
    for path in outputs:
        if path.suffix.lower() not in _WRITERS:
            raise WayscoreError(f"end {path} in {', '.join(_WRITERS)} to give its format")
        if path.resolve() in taken:
            raise WayscoreError(f"{path} is given twice, and would be overwritten")
        taken.add(path.resolve())


def write_table(table: pd.DataFrame, path: Path, about: Mapping[str, str] | None = None) -> None:
    """Write all or nothing, in the format of the suffix. An index is kept if it has a name.

    `about`, such as `manifest.table_notes()`, becomes columns in CSV and metadata elsewhere.
    """
    check_outputs([path])
    is_kept = any(name is not None and name not in table for name in table.index.names)
    content = _WRITERS[path.suffix.lower()](table.reset_index(drop=not is_kept), dict(about or {}))
    Folder.at(path.parent).write(path.name, content)


def as_geojson(table: pd.DataFrame) -> dict[str, object]:
    """Return a FeatureCollection in WGS84. A table without shapes has null geometries."""
    rows = json.loads(
        _plain(table).to_json(orient="records", date_format="iso", double_precision=15)
    )
    shapes = [None] * len(table)
    if isinstance(table, gpd.GeoDataFrame):
        shapes = list(cut_at_antimeridian(_in_wgs84(table).geometry))
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": getattr(shape, "__geo_interface__", None),
        }
        for row, shape in zip(rows or [{}] * len(table), shapes, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def for_spreadsheets(table: pd.DataFrame) -> bytes:
    """An apostrophe keeps text from being run as a formula. Excel needs the byte order mark."""
    text = table.select_dtypes("str")
    safe = {name: text[name].str.replace(_FORMULA, "'", regex=True) for name in text}
    return str(table.assign(**safe).to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig")


def _csv(table: pd.DataFrame, about: dict[str, str]) -> bytes:
    flat = _flat(_plain(table))
    if isinstance(table, gpd.GeoDataFrame):
        flat["geometry"] = _in_wgs84(table).geometry.to_wkt(rounding_precision=7).astype("str")
    return for_spreadsheets(flat.assign(**{k: v for k, v in about.items() if k not in flat}))


def _parquet(table: pd.DataFrame, about: dict[str, str]) -> bytes:
    table.attrs = about
    table.to_parquet(file := io.BytesIO(), index=False)
    return file.getvalue()


def _geojson(table: pd.DataFrame, about: dict[str, str]) -> bytes:
    return json.dumps(about | as_geojson(table), ensure_ascii=False).encode()


def _geopackage(table: pd.DataFrame, about: dict[str, str]) -> bytes:
    flat = _flat(_plain(table))
    if isinstance(table, gpd.GeoDataFrame):
        shapes = unwrap_shapes(_in_wgs84(table).geometry)
        flat = gpd.GeoDataFrame(flat, geometry=gpd.array.from_shapely(shapes, crs=WGS84))
    with tempfile.TemporaryDirectory() as folder:
        pyogrio.write_dataframe(
            flat,
            path := Path(folder) / "wayscore.gpkg",
            dataset_options={"VERSION": "1.2"},  # as in the export of a graph
            layer_options={"DESCRIPTION": " ".join(about.values()), "FID": "gpkg_fid"},
        )
        return path.read_bytes()


_WRITERS: dict[str, Callable[[pd.DataFrame, dict[str, str]], bytes]] = {
    ".csv": _csv,
    ".parquet": _parquet,
    ".gpkg": _geopackage,
    ".geojson": _geojson,
}


def _in_wgs84(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return table if table.crs is None else table.to_crs(WGS84)


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(table).select_dtypes(exclude="geometry")


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """Write lists and dicts as JSON, for formats whose cells hold one value."""

    def text(cell: object) -> str:
        cell = cell.tolist() if hasattr(cell, "tolist") else cell
        return cell if isinstance(cell, str) else json.dumps(cell, ensure_ascii=False, default=str)

    nested = [
        name for name in table if table[name].dtype.kind == "O" and table[name].dtype != "str"
    ]
    cells = {name: table[name].astype(object).map(text, na_action="ignore") for name in nested}
    return table.assign(**{name: column.astype("str") for name, column in cells.items()})


def _content(path: Path) -> bytes:
    try:
        return bundle_siblings(path) or read_whole(path)
    except OSError as error:
        raise WayscoreError(f"cannot read {path}: {describe(error)}") from error


def _ids(table: pd.DataFrame, *columns: str) -> pd.Index:
    """Ids stay text, so that 007 is not 7."""
    for column in columns:
        if (table[column] != "").any():
            return pd.Index(table[column].str.replace(r"^(\d+)\.0$", r"\1", regex=True), name="id")
    return pd.RangeIndex(1, len(table) + 1, name="id")


def _errors(table: pd.DataFrame, reasons: pd.Series) -> list[str]:
    return [
        reason and f"row {row}: {FAULTS.get(reason) or reason.replace('_', ' ')}"
        for row, reason in zip(table["row"], reasons, strict=True)
    ]


def _named(table: pd.DataFrame, column: str, ids: pd.Index, gazetteer: GetGazetteer) -> Places:
    return read_places(table[column].mask(table[column] == "").set_axis(ids), column, gazetteer)


def with_options(message: str, prefix: str = "--") -> str:
    """The table reader speaks of a source's settings, for which commands have options."""
    message = re.sub(r"(?:the source's )?`(crs|layer):?( [^`]+)?`", rf"`{prefix}\1\2`", message)
    return message.replace("`columns` names for id", "gives the ids")
