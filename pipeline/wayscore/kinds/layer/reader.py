"""Each feature of a vector file is a shape, with what it counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from wayscore.kinds.layer.clipping import clip_to_map
from wayscore.kinds.layer.settings import LayerSource
from wayscore.kinds.layer.values import read_values, scale_values
from wayscore.plugins import Gathering, Layout, TableReader, agreeing, counted, reject

# ArcGIS numbers `OBJECTID` and `FID` anew whenever a layer is reloaded, so they are no ids.
_IDS = ("featureid", "assetid", "globalid", "uuid", "guid", "id")
_NOUNS = ("point", "line", "area")  # by dimension
# As well-known text, as GeoJSON, as the `type` of GeoJSON that was taken apart, or as WKB.
_LINE_OR_AREA = (
    r"(?i)(?:SRID=\d+;)?(?:multi)?(?:linestring|polygon) *Z?M? *\("
    r'|\{.*"(?:multi)?(?:linestring|polygon)"'
    r"|(?:\\x|0x)?010[2356]0000[02]0[0-9a-f]{32}"
)
_TYPES = ("LineString", "Polygon", "MultiLineString", "MultiPolygon")


class LayerReader(TableReader[LayerSource]):
    layout = Layout(("geometry",), usual={"id": _IDS})
    noun = "feature"

    def recognises(self, sample: pd.DataFrame, name: str) -> bool:
        """Lines or areas make a layer. Points could be anything."""
        return bool(sample.attrs.get("has_lines_or_areas")) or any(
            _holds_lines_or_areas(str(title), cells) for title, cells in sample.head(50).items()
        )

    def choose_layout(self, source: LayerSource, sample: pd.DataFrame, name: str) -> Layout:
        named = {str(field): column for field, column in source.columns.items()}
        if source.value:
            named["value"] = source.value
        return replace(
            self.layout,
            optional=("value", "id") if source.value else ("id",),
            named=named,
            renamable=True,
            settings=("value",),
            layers=source.layer,
        )

    def reach_m(self, source: LayerSource) -> float:
        return max(source.radii_m)

    def interpret(self, source: LayerSource, records: pd.DataFrame) -> pd.DataFrame:
        _add_notes(records, read_values(source, records))
        dimension = shapely.get_dimensions(records["geometry"].to_numpy())
        records["radius_m"] = np.array(source.radii_m)[dimension]
        return records

    def locate(self, source: LayerSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        shapes = records["geometry"].to_numpy(object, copy=True)
        shapes[records["reason"] != ""] = None
        records["geometry"] = clip_to_map(shapes, run, self.reach_m(source))
        reject(records, "outside_map", where=records["geometry"].isna())
        is_used = (records["reason"] == "").to_numpy()
        value, notes = scale_values(source, np.where(is_used, records["value"], 0.0))
        if not is_used.any() and (records["reason"] == "outside_map").any():
            notes.append("no feature lies on the map; if some should, check the source's `crs:`")
        records["value"] = value
        _add_notes(records, notes)
        return records

    def describe(self, source: LayerSource, records: pd.DataFrame) -> list[str]:
        used = records[records["reason"] == ""]
        dimension = shapely.get_dimensions(used["geometry"].to_numpy())
        counts = np.bincount(dimension, minlength=len(_NOUNS))
        sentences = [
            f"{counted(count, noun)} {agreeing(count, 'counts', 'count')} for the streets "
            + (f"within {radius_m:g} m." if radius_m else "inside.")
            for count, noun, radius_m in zip(counts, _NOUNS, source.radii_m, strict=True)
            if count
        ]
        if not source.value:
            sentences.append("Every feature counts as 1, since `value` names no column.")
        elif len(used):
            value, notes = scale_values(source, used["value"].to_numpy(float))
            sentences.append(f"Features count from {value.min():g} to {value.max():g}.")
            sentences += [f"{note[0].upper()}{note[1:]}." for note in notes]
        where = "that it does not cover" if source.weight < 0 else "that it covers"
        return [*sentences, f"The layer adds to the risk of the streets {where}."]


def _holds_lines_or_areas(title: str, cells: pd.Series) -> bool:
    cells = cells[cells != ""]
    fits = cells.isin(_TYPES) if title.endswith(".type") else cells.str.match(_LINE_OR_AREA)
    return bool(2 * fits.sum() > len(cells))


def _add_notes(records: pd.DataFrame, notes: list[str]) -> None:
    records.attrs["notes"] = [*records.attrs.get("notes", ()), *notes]
