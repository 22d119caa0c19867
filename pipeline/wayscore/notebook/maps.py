"""What `explore` draws of a graph, a route and a plan."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.errors import WayscoreError, check_choice
from wayscore.geo import WGS84
from wayscore.notebook.cards import word_number
from wayscore.runtime.arrays import Ints
from wayscore.runtime.plurals import counted
from wayscore.schema.cautions import KINDS, LOW_CONFIDENCE
from wayscore.schema.palette import SAFETY_CLASSES, UNKNOWN, Shade, safety_scale
from wayscore.store.manifest import Manifest

try:
    import folium
except ImportError as error:
    message = "explore needs folium; install wayscore with its `explore` extra"
    raise WayscoreError(message) from error

from wayscore.notebook.layer import Drawing, Style, draw

_RISING = ("#9ecae1", "#f2b950", "#e8710a", "#8c2d04", "#3b0f02")
_DISTINCT = ("#2b7bba", "#e8710a", "#1b9e77", "#7b3294", "#8c2d04", "#c51b7d", "#b8a100", "#222222")
_CUTS = (0.5, 0.75, 0.9, 0.99)  # Most scores are skewed, and the few highest matter most.
_SUMMED = ("risk", "risk_night", "incident_rate")
_MOST_WARNINGS = 3
_ROUTE_STYLES = {
    "shortest": Style("the shortest", "#444444", 3, is_dashed=True),
    "alternative": Style("an alternative", "#7b3294", 4),
    "route": Style("this route", "#1b7837", 6),
    "start": Style("start", "#2b7bba", 6, is_point=True),
    "destination": Style("destination", "#222222", 6, is_point=True),
    "caution": Style("a caution begins", SAFETY_CLASSES[1].colour, 4, is_point=True),
}


def graph_map(
    edges: gpd.GeoDataFrame,
    column: str,
    manifest: Manifest,
    warnings: Sequence[str],
    m: folium.Map | None,
    tiles: Any,
) -> folium.Map:
    """Each street is drawn once: in its less safe direction, or in that with the higher value."""
    check_choice("column", column, [str(name) for name in edges if name != edges.geometry.name])
    is_safety, notes = column in ("safety", "safety_night"), []
    edges = edges.reset_index(drop=True)
    if column.partition(".")[0] in _SUMMED:  # Otherwise the longest streets would look the worst.
        rate = edges[column] / edges["length_m"] * 1000
        edges[column := f"{column} per km"] = rate
    if pd.api.types.is_numeric_dtype(edges[column]):
        edges = edges.sort_values(column, ascending=not is_safety, na_position="first")
    if "street_id" in edges:
        edges = edges.drop_duplicates("street_id", keep="last")
    if is_safety:
        scale = safety_scale(manifest.format_version)
        styles, style_of = _by_safety(edges, column, scale.classes)
        notes.append(scale.caption)
    elif pd.api.types.is_any_real_numeric_dtype(edges[column]):
        styles, style_of = _by_size(edges[column].to_numpy(float, na_value=np.nan))
    else:
        styles, style_of = _by_value(edges[column].astype("str"))
    tooltips = pd.DataFrame(edges).filter(
        [*dict.fromkeys(("name", column, "confidence", "edge_id"))]
    )
    tooltips = tooltips.round({"safety": 1, "safety_night": 1, "confidence": 2})
    shapes = edges.geometry.to_crs(WGS84).to_numpy()
    title, notes = f"{manifest.city}: {column}", [*notes, *_some(warnings)]
    drawing = Drawing(title, shapes, styles, style_of, tooltips, notes, manifest.attribution)
    return draw(drawing, m, tiles)


def route_map(
    route: Mapping[str, Any],
    shortest: shapely.LineString,
    warnings: Sequence[str],
    attribution: Sequence[str],
    m: folium.Map | None,
    tiles: Any,
) -> folium.Map:
    """`route` is its GeoJSON feature."""
    own, line = route["properties"], shapely.geometry.shape(route["geometry"])

    def figures(of: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        return {name: of[prefix + name] for name in ("length_m", "risk", "secluded_m")}

    drawn = [
        *(
            ("alternative", shapely.geometry.shape(one["geometry"]), figures(one["properties"]))
            for one in own["alternatives"]
        ),
        *[("shortest", shortest, figures(own, "shortest_"))] * (not shortest.equals(line)),
        ("route", line, figures(own)),
        ("start", shapely.get_point(line, 0), {}),
        ("destination", shapely.get_point(line, -1), {}),
        *(
            (
                "caution",
                shapely.Point(one["lon"], one["lat"]),
                {"what": KINDS[one["kind"]].words, "length_m": one["length_m"]},
            )
            for one in own["cautions"]
        ),
    ]
    kinds, shapes, facts = zip(*drawn, strict=True)
    style_of, shown = pd.factorize(np.array(kinds))
    tooltips = pd.DataFrame(
        [{"what": _ROUTE_STYLES[kind].label} | one for kind, one in zip(kinds, facts, strict=True)]
    )
    title, styles = f"{own['algorithm']}, by {own['period']}", [_ROUTE_STYLES[k] for k in shown]
    notes = [*own["notes"], *_some(warnings)]
    drawing = Drawing(title, np.array(shapes), styles, style_of, tooltips, notes, attribution)
    return draw(drawing, m, tiles)


def plan_map(
    table: gpd.GeoDataFrame, summary: Mapping[str, Any], m: folium.Map | None, tiles: Any
) -> folium.Map:
    """The rows of one vehicle or driver share a colour."""
    by = next((name for name in ("vehicle", "driver") if name in table), None)
    number = pd.factorize(table[by])[0] if by else np.arange(len(table))
    drawing = Drawing(
        f"A colour for each {by or 'row'}",
        table.geometry.to_crs(WGS84).to_numpy(),
        [Style("", colour, 3) for colour in _DISTINCT],
        number % len(_DISTINCT),
        pd.DataFrame(table.drop(columns=table.geometry.name)),
        _some(summary["warnings"]),
        summary["attribution"],
    )
    return draw(drawing, m, tiles)


def _by_safety(
    edges: pd.DataFrame, column: str, classes: Sequence[Shade]
) -> tuple[list[Style], Ints]:
    """As in the report, the least risk is grey where it only means that little is known."""
    style_of = np.searchsorted([shade.high for shade in classes[:-1]], edges[column], "right")
    is_unknown = np.asarray(edges.get("confidence", 1.0) < LOW_CONFIDENCE)
    style_of[(style_of == len(classes) - 1) & is_unknown] = len(classes)
    return [Style(shade.label, shade.colour) for shade in (*classes, UNKNOWN)], style_of


def _by_size(values: np.ndarray) -> tuple[list[Style], Ints]:
    known = values[np.isfinite(values)]
    if len(np.unique(known)) <= len(_RISING):
        tops = np.unique(known)
        labels = [word_number(top) for top in tops]
    else:
        tops = np.unique(np.quantile(known, [*_CUTS, 1], method="lower"))
        labels = [" to ".join(map(word_number, ends)) for ends in pairwise([known.min(), *tops])]
    styles = [Style(*one) for one in zip(labels, _RISING, strict=False)]
    style_of = np.where(np.isfinite(values), np.searchsorted(tops, values), len(styles))
    return [*styles, Style("no value" * (len(known) < len(values)), UNKNOWN.colour)], style_of


def _by_value(values: pd.Series) -> tuple[list[Style], Ints]:
    commonest = values.value_counts().index[: len(_DISTINCT)]
    styles = [Style(*one) for one in zip(commonest, _DISTINCT, strict=False)]
    style_of = commonest.get_indexer(values)
    rest = Style("other or none" * bool((style_of < 0).any()), UNKNOWN.colour)
    return [*styles, rest], np.where(style_of < 0, len(styles), style_of)


def _some(warnings: Sequence[str]) -> list[str]:
    """A legend has little room."""
    more = len(warnings) - _MOST_WARNINGS
    rest = [f"The graph has {counted(more, 'more warning')}."] * (more > 0)
    return [*warnings[:_MOST_WARNINGS], *rest]
