"""Find what is wrong with an output's settings, as far as that needs no graph."""

from wayscore.config import City
from wayscore.config.outputs import (
    EvaluateOutput,
    ExportOutput,
    HotspotsOutput,
    Output,
    RoutesOutput,
)
from wayscore.errors import WayscoreError
from wayscore.refresh.outputs.evaluations import request_of
from wayscore.refresh.outputs.exports import check_export
from wayscore.refresh.outputs.fleets import check_fleet
from wayscore.refresh.outputs.hotspots import check_hotspots
from wayscore.refresh.outputs.routes import check_routes


def check_output(city: City, output: Output) -> None:
    if (mode := getattr(output, "mode", "drive")) not in city.network.modes:
        raise WayscoreError(f"it needs the {mode} graph; add {mode} to `network.modes`")
    if isinstance(output, RoutesOutput):
        check_routes(output)
    elif isinstance(output, ExportOutput):
        check_export(output)
    elif isinstance(output, EvaluateOutput):
        request_of(output)
    elif isinstance(output, HotspotsOutput):
        check_hotspots(output)
    else:
        check_fleet(output)
