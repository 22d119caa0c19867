"""The page that compares a version's outputs, algorithm with algorithm and night with night."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.config import City
from wayscore.config.outputs import Output, RouteOptions
from wayscore.refresh.outputs.figures import tabulate
from wayscore.refresh.outputs.routes import ROUTES
from wayscore.refresh.outputs.stored import (
    OutputRecord,
    failed_outputs,
    outputs_folder,
    read_file,
    read_record,
)
from wayscore.report.templates import render
from wayscore.store.manifest import REPORT, Manifest
from wayscore.store.paths import Folder
from wayscore.store.versions import Version, earlier_versions

_VERSIONS_SEARCHED = 7
_CAPTIONS = {
    "routes": (
        "Figures are means over the trips. Less risk is better. Score is the sum that the MSR "
        "family maximises, and a high one does not make a route safer. Changed counts the trips "
        "whose route is not what it was."
    ),
    "rideshare": "The requests are simulated on the driving graph.",
    "assign": "The requests are simulated on the driving graph.",
    "hotspots": "The stretches themselves are in hotspots.html.",
    "evaluate": "Each figure is a ratio to the shortest routes, and lower is better.",
}


def write_page(city: City, version: Version) -> Folder:
    """Return the page. An output is compared with that of the nearest earlier version."""
    store, manifest = Folder.at(city.store), version.manifest
    earlier = [one.manifest for one in islice(earlier_versions(version), _VERSIONS_SEARCHED)]
    failures = failed_outputs(store, manifest.version)
    page = render(
        "outputs.html",
        manifest.zone,
        manifest=manifest,
        report=f"../..{version.folder.path.removeprefix(store.path)}/{REPORT}",
        outputs=[
            {"error": failures.get(output.name), **_section(store, output, manifest, earlier)}
            for output in city.outputs
        ],
    )
    folder = outputs_folder(store, manifest.version)
    folder.write(REPORT, page.encode())
    return folder / REPORT


def describe_routes(options: RouteOptions) -> str:
    way = "On foot" if options.mode == "walk" else "By car"
    profile = f", with the profile {options.profile}" if options.profile else ""
    when = {None: "by day", "day": "by day", "night": "by night"}.get(
        options.at, f"at {options.at}"
    )
    objective = "safety and navigability" if options.objective == "both" else options.objective
    return f"{way} {when}, for {objective}{profile}"


def _section(
    store: Folder, output: Output, manifest: Manifest, earlier: Sequence[Manifest]
) -> dict[str, Any]:
    record = read_record(store, manifest.version, output.name)
    description = describe_routes(output) if isinstance(output, RouteOptions) else output.kind
    section = {"name": output.name, "description": description, "record": record}
    if record is None:
        return section
    records = ((one, read_record(store, one.version, output.name)) for one in earlier)
    before, old = next(((m, r) for m, r in records if r and r.kind == record.kind), (None, None))
    figures = record.figures
    if old and record.kind == "routes":
        changed = _count_changed_routes(store, record, old)
        figures = {name: {**row, "changed": changed.get(name)} for name, row in figures.items()}
    headings, rows = tabulate(figures, old.figures if old else {})
    return section | {
        "headings": headings,
        "rows": rows,
        "caption": _CAPTIONS.get(record.kind, ""),
        "before": before,
        "has_same_inputs": old is not None and old.inputs == record.inputs,
    }


def _count_changed_routes(store: Folder, new: OutputRecord, old: OutputRecord) -> dict[str, int]:
    """Trips are paired by their ends, and routes by their lines: edge ids change with the map."""
    lines = [_line_hashes(read_file(store, record, ROUTES)) for record in (new, old)]
    changed: dict[str, int] = {}
    for trip in lines[0].keys() & lines[1].keys():
        changed[trip[0]] = changed.get(trip[0], 0) + (lines[0][trip] != lines[1][trip])
    return changed


def _line_hashes(content: bytes | None) -> dict[tuple[Any, ...], int]:
    if content is None:
        return {}
    columns = ["algorithm", "from_lat", "from_lon", "to_lat", "to_lon", "geometry"]
    return {
        tuple(trip): hash(line)
        for batch in pq.ParquetFile(pa.BufferReader(content)).iter_batches(4096, columns=columns)
        for *trip, line in zip(*batch.to_pydict().values(), strict=True)
    }
