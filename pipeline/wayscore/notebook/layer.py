"""A layer for folium that stays small for a whole city, and shows outside text only as text.

folium's own GeoJSON layer is several times as large, and puts properties into its page as HTML.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import folium
import numpy as np
import pandas as pd
import shapely
from folium.map import Layer
from folium.template import Template

from wayscore.errors import BadArgumentError, WayscoreError, brief
from wayscore.geo.shapes import shapes_near
from wayscore.notebook.cards import word_number
from wayscore.runtime.arrays import Ints, Objects

_SCALE = 100_000  # steps of about a metre
_TILE_OPACITY = 0.5
# The page is HTML, and folium reads what it has rendered as a template once more.
_UNSAFE_IN_A_PAGE = {ord(mark): f"\\u{ord(mark):04x}" for mark in "<>&{}"}


class Style(NamedTuple):
    label: str  # in the legend, unless it is empty
    colour: str
    weight: float = 2.0
    is_dashed: bool = False
    is_point: bool = False


class Drawing(NamedTuple):
    """Later shapes lie on top of earlier ones."""

    title: str
    shapes: Objects  # lines and points in WGS84
    styles: Sequence[Style]
    style_of: Ints  # for each shape
    tooltips: pd.DataFrame  # a row for each shape
    notes: Sequence[str]
    attribution: Sequence[str]


def draw(drawing: Drawing, m: folium.Map | None, tiles: Any) -> folium.Map:
    """Add it to a map, or to a new one with these tiles, and bring it into view."""
    if m is None:
        m = _new_map(tiles)
    elif not isinstance(m, folium.Map):
        raise BadArgumentError(f"m must be a folium map, as `explore` returns, not {brief(m)}")
    parts, row = shapely.get_parts(drawing.shapes, return_index=True)
    parts, row = parts[~shapely.is_empty(parts)], row[~shapely.is_empty(parts)]
    if len(parts):
        parts = shapes_near(parts, shapely.get_coordinates(parts[0])[0, 0])
        west, south, east, north = shapely.total_bounds(parts).tolist()
        m.fit_bounds([[south, west], [north, east]], padding=(20, 20), max_zoom=17)
    _CanvasLayer(drawing, _encoded(parts, row)).add_to(m)
    return m


class _CanvasLayer(Layer):  # type: ignore[misc]
    _template = Template(
        """{% macro script(this, kwargs) %}
        var {{ this.get_name() }} = (
        {{ this.code }}
        )({{ this._parent.get_name() }}, JSON.parse({{ this.data }}));
        {% endmacro %}"""
    )

    def __init__(self, drawing: Drawing, parts: list[list[int]]) -> None:
        # A control of layers would show the name as HTML.
        super().__init__("".join(c for c in drawing.title if c not in "<>&{}"), overlay=True)
        self._name = "Wayscore"
        self.code = Path(__file__).with_name("layer.js").read_text()
        content = {
            "title": drawing.title,
            "scale": _SCALE,
            "parts": parts,
            "styles": [style._asdict() for style in drawing.styles],
            "style_of": np.asarray(drawing.style_of).tolist(),
            "columns": [_column(column) for _, column in drawing.tooltips.items()],
            "notes": list(drawing.notes),
            "attribution": "; ".join(drawing.attribution),
        }
        text = json.dumps(content, separators=(",", ":"))
        self.data = json.dumps(text).translate(_UNSAFE_IN_A_PAGE)


def _new_map(tiles: Any) -> folium.Map:
    m = folium.Map(tiles=None, control_scale=True, max_zoom=19)
    if isinstance(tiles, folium.TileLayer):
        tiles.add_to(m)
    elif tiles is not None:
        try:
            folium.TileLayer(tiles, opacity=_TILE_OPACITY).add_to(m)
        except (ValueError, TypeError, AttributeError) as error:
            raise WayscoreError(
                f"folium knows no tiles {brief(tiles)}; give a name such as 'OpenStreetMap', "
                "a `folium.TileLayer`, or None for no background"
            ) from error
    return m


def _encoded(parts: Objects, row: Ints) -> list[list[int]]:
    """Return for each part its row, then each corner as a step from the corner before."""
    corners, part = shapely.get_coordinates(shapely.simplify(parts, 1 / _SCALE), return_index=True)
    whole = np.rint(corners[:, ::-1] * _SCALE).astype(np.int64)
    steps = np.diff(whole, axis=0, prepend=[[0, 0]]).ravel().tolist()
    ends = (2 * np.searchsorted(part, np.arange(len(parts) + 1))).tolist()
    return [[one, *steps[ends[n] : ends[n + 1]]] for n, one in enumerate(row.tolist())]


def _column(column: pd.Series) -> tuple[str, list[str], list[int]]:
    """Return its name, its distinct texts, and which of them each row has, or -1."""
    words = word_number if pd.api.types.is_float_dtype(column) else str
    codes, texts = pd.factorize(column.astype(object).map(words, na_action="ignore"))
    return str(column.name), texts.tolist(), codes.tolist()
