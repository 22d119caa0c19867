"""A graph in the formats of other tools. Each format's writer returns its files by suffix."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wayscore.errors import WayscoreError, suggest
from wayscore.exports import gis, graphml, pgrouting, routers, valhalla
from wayscore.exports.job import Files, Job
from wayscore.hours.rules import Access
from wayscore.runtime.plurals import agreeing, counted
from wayscore.scored.osmnx_graph import ROUTING_ADVICE
from wayscore.store.paths import Folder


class Format(NamedTuple):
    suffix: str
    write: Callable[[Job], Files]
    advice: str  # how to use the file
    of_closed: str = ""  # what to know of closed edges, if the format cannot close them


_ONLY_DEAR = (
    "This format cannot close them, so they get the highest penalty, "
    "and the router may still use them."
)

FORMATS = {
    "gpkg": Format(".gpkg", gis.geopackage, "Open it in QGIS; it carries its style."),
    "geojson": Format(".geojson", gis.geojson, "It has one feature for each directed edge."),
    "graphml": Format(
        ".graphml",
        graphml.graphml,
        "Load it with osmnx.load_graphml(path, edge_dtypes=wayscore.GRAPHML_DTYPES).",
        ROUTING_ADVICE,
    ),
    "pgrouting": Format(".sql", pgrouting.sql, "Load it with psql --file."),
    "osrm": Format(
        ".csv",
        routers.osrm,
        "Pass the first to osrm-customize as --segment-speed-file, and for routes with fewer "
        "turns add the .turns.csv as --turn-penalty-file.",
    ),
    "valhalla": Format(
        ".json", valhalla.cost_factors, "Merge it into each route request.", _ONLY_DEAR
    ),
    "graphhopper": Format(
        ".json",
        routers.graphhopper,
        "Send it as a request's custom_model, to GraphHopper 10 or later.",
        _ONLY_DEAR,
    ),
    "openrouteservice": Format(
        ".csv",
        routers.openrouteservice,
        "Name it under ext_storages: Csv, and ask with csv_column risk and csv_factor 1.",
        _ONLY_DEAR,
    ),
}
_ALIASES = {"geopackage": "gpkg", "ors": "openrouteservice", "sql": "pgrouting"}


def choose_format(name: str | None, output: Path | None) -> str:
    """Return the format that is named, or that the output's suffix stands for."""
    if name is None:
        suffix = output.suffix.lower() if output else ""
        fitting = [key for key, known in FORMATS.items() if known.suffix == suffix]
        if len(fitting) != 1:
            raise WayscoreError(f"give a --format: {', '.join(FORMATS)}")
        return fitting[0]
    name = _ALIASES.get(name.lower(), name.lower())
    if name not in FORMATS:
        raise WayscoreError(f"unknown format {name!r}; {suggest(name, FORMATS)}")
    return name


def warnings(job: Job, name: str) -> list[str]:
    closed, advice = int((job.access == Access.NO).sum()), FORMATS[name].of_closed
    if not (closed and advice):
        return job.warnings
    are, roads = counted(closed, "edge is", "edges are"), agreeing(closed, "is a road", "are roads")
    said = f"{are} closed at this time, or {roads} whose pavement is mapped apart."
    return [*job.warnings, f"{said} {advice}"]


def default_name(job: Job, name: str) -> str:
    return f"{job.streets.manifest.city}-{job.streets.mode}-{name}{FORMATS[name].suffix}"


def export(job: Job, name: str, output: Path) -> list[Path]:
    """Write the format to `output`, and any further file of it beside that."""
    files = FORMATS[name].write(job)
    paths = [output.with_suffix(suffix) if suffix else output for suffix in files]
    if len(set(paths)) < len(paths):
        raise WayscoreError(
            f"{output} is taken by a further file; end it in {FORMATS[name].suffix}"
        )
    for path, content in zip(paths, files.values(), strict=True):
        Folder.at(path.parent).write(path.name, content)
    return paths
