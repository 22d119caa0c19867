"""An output of routes: a row for each trip and algorithm."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from wayscore.config.outputs import RouteOptions, RoutesOutput
from wayscore.errors import WayscoreError
from wayscore.graph import Graph, router_of
from wayscore.refresh.outputs.stored import Figures, Made
from wayscore.routing.batch.threads import map_items
from wayscore.routing.options import DEFAULT_OVERHEAD, check_options, parse_weights
from wayscore.routing.pairs import Pair, read_pairs
from wayscore.routing.route import TOTALS, Route
from wayscore.runtime.plurals import agreeing, counted
from wayscore.schema.cautions import parse_avoid
from wayscore.scored.streets import ScoredStreets
from wayscore.store import parquet
from wayscore.store.manifest import Manifest
from wayscore.store.versions import Version

ROUTES = "routes.parquet"

_AS_JSON = ("cautions", "directions", "notes", "alternatives")
SCHEMA = pa.schema(
    [
        ("trip", pa.int64()),  # from 1, in the order of the table
        ("id", pa.string()),
        ("algorithm", pa.string()),
        *((name, pa.float64()) for name in ("from_lat", "from_lon", "to_lat", "to_lon")),
        ("error", pa.string()),
        *(
            (f"{prefix}{name}", pa.int64() if name.endswith("turns") else pa.float64())
            for prefix in ("", "shortest_")
            for name in TOTALS
        ),
        *((name, pa.float64()) for name in ("from_snap_m", "to_snap_m", "elapsed_ms")),
        ("is_exact", pa.bool_()),
        *((name, pa.string()) for name in ("period", "summary", *_AS_JSON)),
        ("edge_ids", pa.list_(pa.int64())),
        parquet.GEOMETRY,
    ]
)

_MEANS = ("length_m", "travel_time_s", "risk", "secluded_m", "turns", "score", "elapsed_ms")
_ROWS_AT_ONCE = 500
# Which algorithms an option is for, where that is not all of them.
_ONLY_FOR = {
    "time_limit": ("best",),
    "risk_margin": ("easiest",),
    "turn_scores": ("ssr", "msr-optf", "msr-suboptf", "msr", "va-msr", "msr-kseeds", "best"),
}
_CHECKED = ("overhead", "budget", "turn_penalty", "alternatives", "language", *_ONLY_FOR)

Finders = dict[str, Callable[..., Route]]


def check_routes(output: RoutesOutput) -> None:
    options_by_algorithm(output)
    read_pairs(Path(output.pairs))


def make_routes(output: RoutesOutput, version: Version) -> Made:
    finders, pairs = route_finders(output, version), read_pairs(Path(output.pairs))
    if not pairs:
        raise WayscoreError(f"{output.pairs} has no trips")

    def rows_of(numbered: tuple[int, Pair]) -> list[dict[str, Any]]:
        number, pair = numbered
        return [route_row(number, pair, name, pair.route(find)) for name, find in finders.items()]

    trips = map_items(rows_of, list(enumerate(pairs, 1)), f"{output.name}: trips")
    return routes_as_made((row for rows in trips for row in rows), version.manifest)


def route_finders(options: RouteOptions, version: Version) -> Finders:
    streets = ScoredStreets(version, options.mode)
    weights, avoid = weights_of(options.weight), parse_avoid(options.avoid)
    streets.preferences(options.at, options.profile, weights, avoid)
    shared: dict[str, Any] = {
        "at": options.at,
        "profile": options.profile,
        "weights": weights,
        "avoid": avoid,
    }
    graph = Graph(streets)
    router_of(graph)  # It is made once, before the threads ask for it.
    return {
        name: partial(graph.route, **own, **shared)
        for name, own in options_by_algorithm(options).items()
    }


def options_by_algorithm(options: RouteOptions) -> dict[str, dict[str, Any]]:
    """An option that only some of the algorithms take is given to those."""
    algorithms: Sequence[str | None] = options.algorithms or (options.algorithm,)
    given = {
        "overhead": DEFAULT_OVERHEAD,
        **options.model_dump(include={*_CHECKED}, exclude_none=True),
    }
    by_name = {}
    for algorithm in algorithms:
        own = {
            option: value
            for option, value in given.items()
            if algorithm in (takers := _ONLY_FOR.get(option, ())) or not {*takers} & {*algorithms}
        }
        name = check_options(algorithm, options.objective, **own).algorithm
        by_name[name] = {**own, "algorithm": name, "objective": options.objective}
    return by_name


def weights_of(given: dict[str, float] | tuple[str, ...]) -> dict[str, float]:
    return given if isinstance(given, dict) else parse_weights(list(given))


def route_row(number: int, pair: Pair, algorithm: str, answer: Route | str) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(SCHEMA.names)
    for side, end in (("from", pair.start), ("to", pair.end)):
        if isinstance(end, tuple):
            row[f"{side}_lat"], row[f"{side}_lon"] = end
    if isinstance(answer, str):
        row["error"] = answer
    else:
        row |= answer.__geo_interface__["properties"] | {"geometry": answer.geometry}
        row |= {name: json.dumps(row[name], ensure_ascii=False) for name in _AS_JSON}
    return row | {"trip": number, "id": pair.id or None, "algorithm": algorithm}


def routes_as_made(rows: Iterable[dict[str, Any]], manifest: Manifest) -> Made:
    """Only a few hundred rows are held at a time, besides the packed file."""
    content = parquet.encode_parts(_in_frames(rows), SCHEMA, notes=manifest.table_notes())
    table = parquet.decode(
        content, columns=["algorithm", "error", "shortest_length_m", "shortest_risk", *_MEANS]
    )
    errors = Counter(table["error"].dropna())
    if table["error"].notna().all():
        raise WayscoreError(f"no trip has a route: {errors.most_common(1)[0][0]}")
    warnings = [
        f"{errors.total():,} of {counted(len(table), 'row')} "
        f"{agreeing(errors.total(), 'has', 'have')} no route, such as for this: {error}"
        for error, _ in errors.most_common(1)
    ]
    return Made({ROUTES: content}, _figures(table), warnings)


def _in_frames(rows: Iterable[dict[str, Any]]) -> Iterator[pd.DataFrame]:
    rows = iter(rows)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield pd.DataFrame(some, dtype=object)


def _figures(table: pd.DataFrame) -> Figures:
    figures: Figures = {}
    for algorithm, rows in table[table["error"].isna()].groupby("algorithm", sort=False):
        ratios = {
            f"{name}_ratio": rows[name].sum() / usual
            if (usual := rows[f"shortest_{name}"].sum())
            else None
            for name in ("length_m", "risk")
        }
        figures[algorithm] = {"routes": len(rows), **rows[list(_MEANS)].mean().to_dict(), **ratios}
    return figures
