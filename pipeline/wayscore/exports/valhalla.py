"""`linear_cost_factors` for Valhalla: a line and a factor for each penalised edge.

Valhalla refuses a whole request if it cannot follow one of the lines along its own edges. It has no
outlines of squares, and near a junction it may start on the wrong street, so outlines are left out
and lines stop short of their junctions. A few in ten thousand still fail, and only the server can
say which.

It also refuses a request that is too long, or whose lines lie on too many of its own edges. So the
lines are ranked, and those that matter least are left out.
"""

import http.client
import json
import re
import urllib.error
from collections.abc import Iterable
from enum import Enum, auto
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from wayscore.config.secrets import redact_url
from wayscore.connectors.deadlines import post
from wayscore.errors import WayscoreError
from wayscore.exports.archived_map import read_archived_map
from wayscore.exports.job import Files, Job
from wayscore.exports.segments import mapped_segments, worst_of_segment
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.plurals import agreeing, counted
from wayscore.runtime.progress import track

# Valhalla's default limits
MAX_EDGES = 50_000
MAX_REQUEST_BYTES = 10 * 2**20

_SPARE_SHARE = 0.05  # of each limit: for the rest of a request, and for edges that are not foreseen
_TRIMMED_SHARE = 0.1  # of the lines, each time that the server finds them too many
_NEGLIGIBLE_PENALTY = 1.05
_SHORT_OF_JUNCTION_M = 6.0  # Within 5 m, Valhalla takes a point for the junction itself.
_MIN_LINE_M = 3.0
_CLOSED_FACTOR = 1000.0
_BATCH = 500
_TIMEOUT_S = 60.0
_COSTING = {"walk": "pedestrian", "drive": "auto"}


class _Answer(Enum):
    ACCEPTED = auto()
    NOT_FOLLOWED = auto()
    TOO_LARGE = auto()


def cost_factors(job: Job) -> Files:
    factors = _factors(job)
    ranked = _penalised_edges(job, factors)
    within = _within_edge_limit(job, ranked)
    features = _within_byte_limit(_feature(job, edge, factors[edge]) for edge in within)
    beyond_limits = len(ranked) - len(features)
    if job.valhalla_url:
        batches = [features[start : start + _BATCH] for start in range(0, len(features), _BATCH)]
        kept = [
            line for batch in track(batches, "Batches checked") for line in _followed(job, batch)
        ]
        if len(kept) < len(features):
            lost = len(features) - len(kept)
            job.notes.append(
                f"Valhalla cannot follow {lost:,} of {counted(len(features), 'line')}, "
                f"which {agreeing(lost, 'is', 'are')} left out."
            )
        features = _accepted_together(job, kept)
        beyond_limits += len(kept) - len(features)
    else:
        job.notes.append(
            "One line that Valhalla cannot follow fails a request; --valhalla-url finds them."
        )
    if beyond_limits:
        job.notes.append(_describe_left_out(job, factors, ranked, beyond_limits))
    return job.with_credits(json.dumps({"linear_cost_factors": features}, separators=(",", ":")))


def _factors(job: Job) -> Floats:
    """A gate's own edge is too short for a line, so the edge beyond it gets its factor."""
    segments, factors = mapped_segments(job), np.minimum(job.cost_factor, _CLOSED_FACTOR)
    worst = worst_of_segment(segments, factors, _CLOSED_FACTOR)
    np.maximum.at(factors, segments["edge_id"], worst)
    return np.asarray(factors)


def _penalised_edges(job: Job, factors: Floats) -> Ints:
    """The worst first, but roads between pavements last: a city has more than Valhalla takes."""
    edges = job.streets.edges
    is_long = edges["length_m"] >= 2 * _SHORT_OF_JUNCTION_M + _MIN_LINE_M
    chosen = np.flatnonzero((factors >= _NEGLIGIBLE_PENALTY) & is_long & (edges["outline_m"] == 0))
    order = np.lexsort((-factors[chosen], job.edges["use_sidepath"].to_numpy()[chosen]))
    return np.asarray(chosen[order])


def _within_edge_limit(job: Job, ranked: Ints) -> Ints:
    """Valhalla's edges end wherever ways meet, whoever may use them, and at barriers.

    Without the map, any node may be such a place.
    """
    limit = (1 - _SPARE_SHARE) * MAX_EDGES
    segments = mapped_segments(job)

    def running_total(edge_ids: Ints) -> Ints:
        by_edge = np.bincount(edge_ids, minlength=len(job.streets.edges))
        return np.asarray(by_edge[ranked].cumsum())

    edge_ids = segments["edge_id"].to_numpy()
    total = running_total(edge_ids)
    if (total > limit).any() and (osm := read_archived_map(job.streets.version)):
        nodes, ways = np.unique(osm.node_ids, return_counts=True)
        is_end = segments["node_id"].isin(np.append(nodes[ways > 1], list(osm.barriers)))
        total = running_total(edge_ids[is_end | ~segments["edge_id"].duplicated()])
    return ranked[total <= limit]


def _within_byte_limit(features: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """A client may write the JSON anew, with a space after each comma and colon."""
    kept, room = [], (1 - _SPARE_SHARE) * MAX_REQUEST_BYTES
    for feature in features:
        room -= len(json.dumps(feature)) + len(", ")
        if room < 0:
            break
        kept.append(feature)
    return kept


def _describe_left_out(job: Job, factors: Floats, ranked: Ints, count: int) -> str:
    left_out = ranked[-count:]
    is_sidepath = job.edges["use_sidepath"].to_numpy()[left_out]
    parts = []
    if (others := left_out[~is_sidepath]).size:
        parts.append(f"{others.size:,} with a factor of up to {factors[others].max():.2f}")
    if is_sidepath.any():
        parts.append(f"{is_sidepath.sum():,} on roads whose pavement is mapped apart")
    return (
        f"To stay within Valhalla's limits, {count:,} of {len(ranked):,} penalised edges "
        f"{agreeing(count, 'is', 'are')} left out: {' and '.join(parts)}."
    )


def _feature(job: Job, edge: int, factor: float) -> dict[str, Any]:
    plane = job.streets.manifest.plane
    (whole,) = plane.project([job.streets.edges.geometry.iat[edge]])
    line = substring(whole, _SHORT_OF_JUNCTION_M, whole.length - _SHORT_OF_JUNCTION_M)
    points = np.column_stack(plane.lon_lat(*shapely.get_coordinates(line).T)).round(7)
    # The shorter line carries the whole edge's penalty.
    factor = 1 + (factor - 1) * whole.length / line.length
    return {
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": points.tolist()},
        "properties": {"factor": round(factor, 3)},
    }


def _followed(job: Job, features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the lines that the server accepts, halving the list wherever it does not."""
    if _try(job, features) is _Answer.ACCEPTED:
        return features
    half = len(features) // 2
    return _followed(job, features[:half]) + _followed(job, features[half:]) if half else []


def _accepted_together(job: Job, features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Send all the lines at once, and drop the last until the server takes them."""
    while features and _try(job, features) is _Answer.TOO_LARGE:
        features = features[: int((1 - _TRIMMED_SHARE) * len(features))]
    return features


def _try(job: Job, features: list[dict[str, Any]]) -> _Answer:
    url = f"{str(job.valhalla_url).rstrip('/')}/route"
    if not url.startswith(("http://", "https://")):
        raise WayscoreError("--valhalla-url must start with http:// or https://")
    lon, lat = features[0]["geometry"]["coordinates"][0]
    request = {
        "locations": [{"lon": lon, "lat": lat}] * 2,
        "costing": _COSTING[job.streets.mode],
        "linear_cost_factors": features,
    }
    batches = len(features) / _BATCH
    try:
        return _ask(url, json.dumps(request).encode(), max(batches, 1.0) * _TIMEOUT_S)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        # A server hangs up on a request that is too long, often before its 413 can be read.
        if batches > 1 and isinstance(cause, BrokenPipeError | ConnectionResetError):
            return _Answer.TOO_LARGE
        if isinstance(cause, TimeoutError):
            raise WayscoreError(f"Valhalla at {redact_url(url)} did not answer in time") from None
        raise WayscoreError(f"cannot reach Valhalla at {redact_url(url)}") from None


def _ask(url: str, request: bytes, timeout_s: float) -> _Answer:
    try:
        with post(url, request, timeout_s=timeout_s):
            return _Answer.ACCEPTED
    except urllib.error.HTTPError as error:
        with error:
            said = error.read(300).decode(errors="replace")
        if any(sign in said.lower() for sign in ("edge walk", "no suitable edges")):
            return _Answer.NOT_FOLLOWED
        if error.code == 413 or re.search(r'"error_code":\s*234\b', said):
            return _Answer.TOO_LARGE
        raise WayscoreError(f"{redact_url(url)} answered HTTP {error.code}: {said}") from None
