"""The layers of the files that GDAL reads: GeoPackage, FlatGeobuf, GML, shapefile and more."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from wayscore.decoding import LimitError, unpacking
from wayscore.errors import WayscoreError
from wayscore.runtime.plurals import counted
from wayscore.tables import gis_process
from wayscore.tables.columns import Layout
from wayscore.tables.formats import Part, with_shapes
from wayscore.tables.shapes import read_wkb


class Format(NamedTuple):
    title: str
    driver: str
    path: str  # the file or folder that GDAL opens


GEOPACKAGE = Format("GeoPackage", "GPKG", "layer.gpkg")
FLATGEOBUF = Format("FlatGeobuf file", "FlatGeobuf", "layer.fgb")
GML = Format("GML file", "GML", "layer.gml")
SHAPEFILE = Format("shapefile", "ESRI Shapefile", "layer.shp")
TOPOJSON = Format("TopoJSON file", "TopoJSON", "layer.topojson")
GEODATABASE = Format("file geodatabase", "OpenFileGDB", "layer.gdb")
MARKS = {b"SQLite format 3\0": GEOPACKAGE, b"fgb\x03fgb": FLATGEOBUF}

_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the time 0905 would become 905
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "OGR_STROKE_CURVE": "TRUE",
    "SHAPE_RESTORE_SHX": "YES",
    "PROJ_NETWORK": "OFF",
}
_STYLES = "layer_styles"  # a table that QGIS keeps in a GeoPackage


def read_layers(
    files: Mapping[str, bytes], kind: Format, name: str, layout: Layout, *, encoding: str = ""
) -> list[Part]:
    """Read files, given by their paths in an empty folder, with the one driver of their format."""
    most_bytes = min(
        unpacking.MAX_WHOLE_BYTES,
        max(unpacking.GROWS_FREELY_BYTES, unpacking.MAX_GROWTH * sum(map(len, files.values()))),
    )
    with TemporaryDirectory(prefix="wayscore-") as scratch:
        folder = Path(scratch)
        for path, content in files.items():
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_bytes(content)
        arguments = [str(folder / kind.path), scratch, str(most_bytes), encoding]
        done = subprocess.run(
            [sys.executable, "-P", gis_process.__file__, *arguments],
            env=_environment(kind.driver),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if done.returncode == gis_process.TOO_LARGE or b"MemoryError" in done.stderr:
            raise LimitError(f"{name} is too large to hold in memory; split it, or save it as CSV")
        if done.returncode:
            raise WayscoreError(f"{name} is a damaged or cut-off {kind.title}, or is none")
        return [
            _read_layer(folder / f"{number}.arrow", layer, name, layout)
            for number, layer in enumerate(json.loads(done.stdout))
            if layer["title"] != _STYLES
        ]


def is_gml(text: str) -> bool:
    head = text[:65536]
    return "www.opengis.net/gml" in head and bool(
        re.search(r"<(\w+:)?(\w*FeatureCollection|featureMembers?|member)\b", head)
    )


def is_topojson(text: str) -> bool:
    return bool(re.search(r'"type"\s*:\s*"Topology"', text[:1024] + text[-1024:]))


def _environment(driver: str) -> dict[str, str]:
    import pyogrio

    others = ",".join(other for other in pyogrio.list_drivers() if other != driver)
    return {**os.environ, **_SETTINGS, "GDAL_SKIP": others}


def _read_layer(path: Path, layer: dict[str, Any], name: str, layout: Layout) -> Part:
    with pa.OSFile(str(path)) as file:
        table = pa.ipc.open_file(file).read_all()
        if len(table) < layer["stated"]:
            raise WayscoreError(
                f"{name} is cut off: it holds {len(table):,} of its "
                f"{counted(layer['stated'], 'feature')}"
            )
        fields = [field.name for field in table.schema if not pa.types.is_binary(field.type)]
        fields = [field for field in fields if field != layer["shapes"]]
        added = ["latitude", "longitude"] if layer["shapes"] else []
        wanted = {*layout.narrow(fields), *layout.narrow([*added, *fields])}
        try:
            frame = pd.DataFrame(
                {field: _as_column(table[field]) for field in fields if field in wanted},
                index=range(len(table)),
            )
        except (pa.ArrowException, UnicodeError) as error:
            raise WayscoreError(f"{name} holds text that is not in its stated encoding") from error
        if not layer["shapes"]:
            return Part(layer["title"], frame)
        stored = table[layer["shapes"]].to_numpy()
    shapes = read_wkb(stored)
    located = gpd.GeoSeries(shapes, crs=_known_crs(layer["crs"], name))
    frame = with_shapes(frame, located, layout, pd.notna(stored) & shapely.is_missing(shapes))
    return Part(layer["title"], frame, is_points=not (shapely.get_dimensions(shapes) > 0).any())


def _as_column(values: pa.ChunkedArray) -> pd.Series:
    """Whole numbers become text at once, since a float would round an id."""
    values.validate(full=True)
    if pa.types.is_integer(values.type) or pa.types.is_string(values.type):
        return values.cast(pa.large_string()).to_pandas()
    return pd.Series(values.to_pylist(), dtype=object)


def _known_crs(stated: str | None, name: str) -> CRS | None:
    """A GeoPackage must name a system, so one without any names an "undefined" one."""
    if not stated:
        return None
    try:
        crs = CRS(stated)
    except ProjError as error:
        raise WayscoreError(f"{name} is in an unknown coordinate system") from error
    return None if crs.is_engineering or crs.name.lower().startswith("undefined") else crs
