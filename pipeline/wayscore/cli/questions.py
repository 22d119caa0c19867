"""What `reach`, `usage`, `priorities` and `score` share: their options, trips and answers."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli.output import say, say_json, warn
from wayscore.errors import WayscoreError
from wayscore.routing.options import parse_weights

if TYPE_CHECKING:
    import pandas as pd

    from wayscore.frames.places import Places
    from wayscore.runtime.arrays import Floats
    from wayscore.scored.streets import ScoredStreets

log = logging.getLogger(__name__)

_ROADS = ("trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service")
_WAYS = {name: f"{name} road" for name in _ROADS} | {"pedestrian": "pedestrian way"}

Given = Mapping[str, Any]  # a command's parameters
DestinationsLayerOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The layer of the destinations, if it differs from --layer."),
]


def open_graph(given: Given, *inputs: Path | None) -> Any:
    """Refuse a wrong output before the work begins."""
    import wayscore
    from wayscore.frames.files import check_outputs

    check_outputs(_outputs(given), inputs)
    graph = wayscore.load(given["graph"], given["mode"])
    warn(graph.warnings)
    return graph


def route_options(given: Given) -> dict[str, Any]:
    """Return those of a route's options that the command has, as Python takes them."""
    from wayscore.frames.requests import OPTION_NAMES

    options = {name: given[name] for name in OPTION_NAMES if name in given}
    return options | {"weights": parse_weights(list(given["weight"] or ()))}


def read_ends(streets: "ScoredStreets", side: str, given: Given) -> "Places":
    """Read the file of "origins" or of "destinations"."""
    from wayscore.frames.files import read_places_file

    path, how = Path(given[side]), {name: given[name] for name in ("id_column", "crs")}
    layer = _layer_of(side, given)
    places, warnings = read_places_file(path, lambda: streets.gazetteer, layer=layer, **how)
    warn(warnings if len(places) else [*warnings, f"{path.name} has no rows"])
    return places


def read_trips(streets: "ScoredStreets", given: Given) -> tuple[Any, Any, "Floats | None"]:
    """Return the origins, the destinations, and how many trips each row stands for."""
    from wayscore.frames.files import read_pairs_file

    sides = ("start", "origins"), ("end", "destinations")
    if any(sum(given[way] is not None for way in ("pairs", *side)) != 1 for side in sides):
        raise WayscoreError("give --pairs, or else --origins or --from with --destinations or --to")
    if given["pairs"]:
        if given["crs"] or given["layer"] or given["destinations_layer"] or given["id_column"]:
            raise WayscoreError(
                "--pairs takes degrees or names; for --crs, --layer or --id-column, "
                "give the ends as --origins and --destinations"
            )
        starts, ends = read_pairs_file(Path(given["pairs"]), lambda: streets.gazetteer)
    else:
        starts, ends = (
            read_ends(streets, side, given) if given[side] else given[one] for one, side in sides
        )
    if given["trips"] is None:
        return starts, ends, None
    is_fanning_out = given["destinations"] and (not given["origins"] or len(starts) == 1)
    counted = "pairs" if given["pairs"] else "destinations" if is_fanning_out else "origins"
    if not given[counted]:
        raise WayscoreError("--trips names a column, so it needs a file of trips or places")
    return (
        starts,
        ends,
        _read_counts(Path(given[counted]), given["trips"], _layer_of(counted, given)),
    )


def answer(
    streets: "ScoredStreets", table: "pd.DataFrame", given: Given, show: Callable[[], None]
) -> None:
    """Write the files, and print the table as GeoJSON or else let `show` sum it up."""
    from wayscore.frames.files import as_geojson, write_table

    manifest = streets.manifest
    for path in _outputs(given):
        write_table(table, path, manifest.table_notes())
    if given["as_json"]:
        about = {"version": manifest.version, "attribution": manifest.attribution}
        rows = table.reset_index(drop=table.index.name is None)
        say_json(as_geojson(rows) | about | {"warnings": manifest.warnings()} | table.attrs)
    else:
        show()
    for path in _outputs(given):
        (log.info if given["as_json"] else say)(f"Wrote {path}.")


def name_streets(edges: "pd.DataFrame") -> "pd.Series":
    """Return words for each edge's street, also where it has no name."""
    unnamed = "unnamed " + edges["highway"].replace(_WAYS).str.replace("_", " ")
    return edges["name"].fillna("beside " + edges["beside"]).fillna(unnamed)


def figure(number: float, form: str = ",.0f") -> str:
    return format(number, form) if number == number else "-"


def say_trips(table: "pd.DataFrame") -> None:
    routed, left_out = table.attrs["trips_routed"], table.attrs["trips_without_route"]
    when = "at night" if table.attrs["period"] == "night" else "by day"
    say(f"Trips {when}: {routed:,.10g} with a route, {left_out:,.10g} without.")


def _outputs(given: Given) -> Sequence[Path]:
    return [Path(path) for path in given["output"] or ()]


def _layer_of(side: str, given: Given) -> str | None:
    return (side == "destinations" and given["destinations_layer"]) or given["layer"] or None


def _read_counts(path: Path, column: str, layer: str | None) -> "Floats":
    import numpy as np

    from wayscore.decoding import read_whole
    from wayscore.tables import Layout, bundle_siblings, read_table
    from wayscore.tables.amounts import parse_amounts

    named, layers = {"trips": column}, (layer,) if layer else None
    layout = Layout(("trips",), ("lat", "from_lat"), named, usual={"trips": ()}, layers=layers)
    table = read_table(bundle_siblings(path) or read_whole(path), path.name, layout)
    text = table["trips"].set_axis(table["row"])
    counts = parse_amounts(text, name=column, beside=table["lat"] + table["from_lat"])
    if (is_bad := ~(counts >= 0) & ~table["malformed"].to_numpy()).any():
        raise WayscoreError(
            f"{path.name}: {column} is {text[is_bad].iloc[0]!r} in row {text.index[is_bad][0]}; "
            "it must be a number of trips, 0 or more"
        )
    return np.where(counts >= 0, counts, 1.0)  # A malformed row is one trip without a route.
