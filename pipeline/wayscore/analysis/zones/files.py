"""The user's zones, such as wards or police districts, from any file of polygons."""

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from wayscore.decoding import read_whole
from wayscore.errors import WayscoreError, describe
from wayscore.evidence.records import notes_of
from wayscore.frames.files import with_options
from wayscore.geo import Plane
from wayscore.geo.shapes import shapes_near
from wayscore.readers.shapes import read_features
from wayscore.runtime.arrays import Objects
from wayscore.tables import Layout, bundle_siblings, sample_table
from wayscore.tables.reader import MissingColumnError

_USUAL_NAMES = ("name", "zone", "zonename", "ward", "wardname", "district", "beat", "title")
_NAME = re.compile(r"(?i)name|nm$|^nom|label|title")
_AREA = re.compile(r"(?i)zone|ward|district|beat|precinct|sector|neigh|communit|borough|division")
_CODE = re.compile(r"(?i)(code|cd|id|no|num|number)$")
_NO_NAME = re.compile(r"(?i)geo|wk[tb]|shape|polygon|^l(at|on)|^(st_?)?area$|perimeter|colou?r|url")
_AROUND_DEGREES = 3.0
_SIDE_DEGREES = 0.01  # A longer side, which is straight in degrees, would be bent in metres.
_SHOWN = 8
_OPTIONS = "--zones-"


class ZoneFile(NamedTuple):
    path: Path
    name_column: str | None = None
    crs: str | None = None  # if the file names none
    layer: str | None = None


class Zones(NamedTuple):
    names: list[str]
    areas: Objects  # in WGS84
    notes: list[str]

    def in_metres(self, plane: Plane) -> Objects:
        """Return what lies around the city of each zone, which may be nothing."""
        corner = np.array([plane.lon, plane.lat])
        around = shapely.box(*(corner - _AROUND_DEGREES), *(corner + _AROUND_DEGREES))
        areas = _mended(shapes_near(self.areas, plane.lon))
        near = shapely.segmentize(_mended(shapely.intersection(areas, around)), _SIDE_DEGREES)
        return _mended(plane.project(near))


def read_zones(file: ZoneFile) -> Zones:
    """Polygons of one name are one zone. A row without a polygon is left out, with a note."""
    name = file.path.name
    try:
        content = bundle_siblings(file.path) or read_whole(file.path)
    except OSError as error:
        raise WayscoreError(f"cannot read {file.path}: {describe(error)}") from error
    features = _read(content, name, file)
    is_area = shapely.get_dimensions(features["geometry"].to_numpy()) == 2
    if not is_area.any():
        raise WayscoreError(f"{name} holds no polygons that can be read, so it has no zones")

    names = features["name"].str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    names = names.str.replace(r"\s+", " ", regex=True)
    names = names.mask(names.str.isdigit(), "Zone " + names)
    numbers = pd.Series(np.arange(1, len(names) + 1), names.index).astype("str")
    notes = [f"{with_options(note, _OPTIONS)}." for note in notes_of(features)]
    if (names[is_area] == "").all():
        notes.append(f"No column of {name} names its zones, so they are numbered.")
    names = names.mask(names == "", "Unnamed zone " + numbers)
    if not is_area.all():
        notes.append(f"{name} has no readable polygon for {some_of([*names[~is_area]])}.")
    areas = features.loc[is_area, "geometry"].groupby(names[is_area], sort=False)
    joined = {str(zone): shapely.union_all(parts.to_numpy()) for zone, parts in areas}
    return Zones([*joined], np.array([*joined.values()], object), notes)


def some_of(names: list[str]) -> str:
    return ", ".join(names[:_SHOWN]) + f" and {len(names) - _SHOWN:,} more" * (len(names) > _SHOWN)


def _read(content: bytes, name: str, file: ZoneFile) -> pd.DataFrame:
    column = file.name_column or _likeliest_name(sample_table(io.BytesIO(content), name))
    layout = Layout(
        ("geometry",),
        ("name",),
        named={"name": column} if column else {},
        chosen=frozenset(() if file.name_column else ("name",)),
        usual={"name": _USUAL_NAMES},
        layers=(file.layer,) if file.layer else (),
    )
    try:
        return read_features(content, name, layout, file.crs)
    except MissingColumnError as error:
        if "geometry" in layout.missing(error.header) or not file.name_column:
            raise WayscoreError(f"{name} holds no polygons, so it has no zones") from error
        has = [one for one in error.header if one not in ("geometry", "latitude", "longitude")]
        raise WayscoreError(f"{name} has no column {column!r}; it has {some_of(has)}") from error
    except WayscoreError as error:
        raise WayscoreError(with_options(str(error), _OPTIONS)) from error


def _likeliest_name(sample: pd.DataFrame) -> str | None:
    """Prefer words to codes, and a ward's name to that of the city which all the wards are in."""

    def rank(column: str) -> tuple[bool | int, ...]:
        values = sample[column][sample[column] != ""]
        is_words = values.str.contains(r"[^\x00-@]").any() and not _CODE.search(column)
        is_likely = bool(_NAME.search(column) or _AREA.search(column))
        tells_apart = values.nunique() >= min(len(sample), 2)
        is_name = bool(_NAME.search(column))
        return tells_apart, is_likely and is_words, is_words, is_likely, values.nunique(), is_name

    def could_name(column: str) -> bool:
        if _NO_NAME.search(column) and not _NAME.search(column):
            return False
        values = sample[column]
        is_measure = values.str.fullmatch(r"-?\d+\.\d*[1-9]\d*").any()
        return bool((values != "").any() and not is_measure and values.str.len().median() <= 80)

    return max(filter(could_name, sample.columns), key=rank, default=None)


def _mended(shapes: Objects) -> Objects:
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
