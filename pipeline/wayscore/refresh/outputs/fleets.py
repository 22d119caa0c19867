"""An output of `rideshare` or `assign`: the plan, and its summary."""

import json
from pathlib import Path

from wayscore.config.outputs import AssignOutput, RideshareOutput
from wayscore.dispatch import options
from wayscore.dispatch.assign import assign
from wayscore.dispatch.rideshare import rideshare
from wayscore.errors import WayscoreError, check_choice
from wayscore.graph import Graph
from wayscore.refresh.outputs.stored import Made
from wayscore.runtime.plurals import counted
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import Version

_FIGURES = ("requests", "served", "matches", "mean_wait_s", "longest_wait_s", "total_risk")


def check_fleet(output: RideshareOutput | AssignOutput) -> None:
    if output.algorithm:
        known = options.OPERATORS if isinstance(output, RideshareOutput) else options.MATCHERS
        check_choice("algorithm", output.algorithm, known)
    for path in filter(None, (output.requests, output.fleet)):
        if not Path(path).is_file():
            raise WayscoreError(f"{path} does not exist (paths are relative to the config file)")


def make_plan(output: RideshareOutput | AssignOutput, version: Version) -> Made:
    graph = Graph(ScoredStreets(version, "drive"))
    given = output.model_dump(exclude={"name", "kind", "requests", "fleet"}, exclude_none=True)
    if isinstance(output, RideshareOutput):
        plan = rideshare(graph, output.requests, **{"vehicles": output.fleet, **given})
    else:
        plan = assign(graph, output.requests, **{"drivers": output.fleet, **given})
    summary = plan.summary
    files = {
        "plan.geojson": json.dumps(plan.__geo_interface__, allow_nan=False).encode(),
        "summary.json": json.dumps(summary, indent=2, allow_nan=False).encode(),
    }
    figures = {name: summary[name] for name in _FIGURES if name in summary}
    set_aside = [
        f"{counted(count, 'row was', 'rows were')} set aside as {why}."
        for why, count in summary["rejected"].items()
    ]
    return Made(files, {summary["algorithm"]: figures}, [*summary["notes"], *set_aside])
