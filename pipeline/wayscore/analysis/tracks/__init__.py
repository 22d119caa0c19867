"""The risk of the caller's own lines and GPS tracks."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.asking import check_only, period_of, tell, tell_failures
from wayscore.analysis.tracks.matcher import Match, TrackMatcher
from wayscore.evidence.matching.index import StreetIndex
from wayscore.frames.requests import check_request
from wayscore.frames.shapes import read_shapes
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.progress import track
from wayscore.schema.conditions import SECLUDED, has_any
from wayscore.scored.streets import ScoredStreets

LEAST_MATCHED_SHARE = 0.8  # for a line to get a `risk`

_OPTIONS = ("at", "profile", "weights")
_NOTHING = Match(np.empty(0, np.int64), np.empty(0), np.empty(0), 0.0, 0.0)
_LINE_TYPES = shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING
_matchers: WeakKeyDictionary[StreetIndex, TrackMatcher] = WeakKeyDictionary()


def score_lines(streets: ScoredStreets, lines: Any, options: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """Return the caller's rows with their scores, which replace any columns of the same names."""
    check_only(options, _OPTIONS, "score")
    request = check_request(streets, **options)
    rows, shapes, errors = read_shapes(lines, "lines", "lines")
    if (matcher := _matchers.get(streets.index)) is None:
        matcher = _matchers[streets.index] = TrackMatcher(streets)
    matches = [_match_parts(matcher, shape) for shape in track(shapes, "Lines")]
    scores = _scores(streets, streets.risk(request.preferences), matches)
    reasons = [
        error or _why_no_risk(matcher, shape, match)
        for error, shape, match in zip(errors, shapes, matches, strict=True)
    ]
    scores["error"] = pd.array(reasons, "str")
    scored = rows.assign(**scores)

    tell(request.notes)
    outcome = "has no known risk", "have no known risk"
    notes = [*request.notes, *tell_failures(rows.index, reasons, "line", outcome)]
    scored.attrs = {**rows.attrs, "period": period_of(request), "notes": notes}
    return scored


def _match_parts(matcher: TrackMatcher, shape: shapely.Geometry | None) -> Match:
    """The gaps between the parts of a line are no part of it."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    parts = parts[np.isin(shapely.get_type_id(parts), _LINE_TYPES) & (shapely.length(parts) > 0)]
    matches = [matcher.match(shapely.get_coordinates(part)) for part in parts]
    edge, from_share, to_share, matched_m, unmatched_m = zip(_NOTHING, *matches, strict=True)
    return Match(
        *(np.concatenate(edge), np.concatenate(from_share), np.concatenate(to_share)),
        *(sum(matched_m), sum(unmatched_m)),
    )


def _matched_share(match: Match) -> float:
    return match.matched_m / (match.matched_m + match.unmatched_m) if len(match.edge) else 0.0


def _why_no_risk(matcher: TrackMatcher, shape: shapely.Geometry, match: Match) -> str | None:
    if not match.matched_m + match.unmatched_m:
        return "it has no length"
    if not len(match.edge):
        if _seems_swapped(matcher, shape):
            return "latitude and longitude seem to be swapped; in a line, longitude comes first"
        return "it follows no street of this map"
    if (share := _matched_share(match)) < LEAST_MATCHED_SHARE:
        return f"only {int(100 * share)}% of it follows the streets of this map"
    return None


def _seems_swapped(matcher: TrackMatcher, shape: shapely.Geometry) -> bool:
    swapped = shapely.transform(shape, np.fliplr)
    is_on_earth = (np.abs(shapely.get_coordinates(swapped)[:, 1]) <= 90).all()
    return bool(is_on_earth) and len(_match_parts(matcher, swapped).edge) > 0


def _scores(streets: ScoredStreets, risk: Floats, matches: list[Match]) -> dict[str, Any]:
    edge, low, high = (np.concatenate([one[n] for one in (_NOTHING, *matches)]) for n in range(3))
    counts = np.array([len(one.edge) for one in matches], np.int64)
    line = np.repeat(np.arange(len(matches)), counts)

    def total(by_piece: Floats) -> Floats:
        return np.where(counts > 0, np.bincount(line, by_piece, len(matches)), np.nan)

    edges = streets.edges
    piece_m = edges["length_m"].to_numpy()[edge] * (high - low)
    on_streets_m, matched_risk = total(piece_m), total(risk[edge] * (high - low))
    length_m = np.nan_to_num(on_streets_m) + [one.unmatched_m for one in matches]
    length_m[length_m == 0] = np.nan
    share = np.array([_matched_share(one) for one in matches], float)
    # What is not matched is unknown. A little of it is taken to be like the rest.
    whole_risk = matched_risk * (length_m / on_streets_m)
    return {
        "length_m": length_m,
        "risk": np.where(share >= LEAST_MATCHED_SHARE, whole_risk, np.nan),
        "confidence": np.nan_to_num(total(edges["confidence"].to_numpy()[edge] * piece_m))
        / length_m,
        "secluded_m": total(_secluded_m(streets, edge, low, high)),
        "matched_share": share,
        "matched_risk": matched_risk,
        "edge_ids": np.fromiter((one.edge.tolist() for one in matches), object, len(matches)),
    }


def _secluded_m(streets: ScoredStreets, edge: Ints, low: Floats, high: Floats) -> Floats:
    """Return how much of each part of an edge is secluded."""
    conditions = pd.DataFrame(streets.tables.arrays("conditions"))
    secluded = conditions.loc[has_any(conditions, SECLUDED), ["edge_id", "from_m", "to_m"]]
    length_m = streets.edges["length_m"].to_numpy()[edge]
    parts = pd.DataFrame({"edge_id": edge, "low_m": low * length_m, "high_m": high * length_m})
    pairs = parts.reset_index(names="part").merge(secluded, on="edge_id")
    overlap_m = np.minimum(pairs["high_m"], pairs["to_m"]) - np.maximum(
        pairs["low_m"], pairs["from_m"]
    )
    return np.bincount(pairs["part"], overlap_m.clip(lower=0), len(edge)).astype(float)
