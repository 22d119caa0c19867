"""Street graphs scored for safety from public evidence, and routes on them.

Get a `Graph` from `load` (a published one), `run` (a city's config) or `build` (a map and tables):

>>> graph = wayscore.load("newport.yaml")
>>> route = graph.route("Friars Walk", (51.578, -2.999), at="23:00")
>>> graph.explain(route)["risk_factors"]

`help(wayscore.Graph)` lists what else it answers. `trend` compares the versions of a store, and
`rideshare`, `assign`, `tasks` and `jobs` each give a `Plan`. Any mistake in the input raises
`WayscoreError`, with the remedy.

The names in `__all__` are the public interface. Every submodule but `plugins` is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wayscore.errors import NoRouteError, WayscoreError
from wayscore.schema.columns import GRAPHML_DTYPES

if TYPE_CHECKING:
    from wayscore.building import build, run
    from wayscore.directions import Caution, Step
    from wayscore.dispatch.assign import assign
    from wayscore.dispatch.jobs import jobs
    from wayscore.dispatch.plan import Plan
    from wayscore.dispatch.rideshare import rideshare
    from wayscore.dispatch.tasks import tasks
    from wayscore.graph import Graph, load
    from wayscore.routing.route import Route
    from wayscore.trends import trend

    __version__: str

__all__ = [
    "GRAPHML_DTYPES",
    "Caution",
    "Graph",
    "NoRouteError",
    "Plan",
    "Route",
    "Step",
    "WayscoreError",
    "assign",
    "build",
    "jobs",
    "load",
    "rideshare",
    "run",
    "tasks",
    "trend",
]

# Imported on first use, so that parsing a DAG or printing help loads no geopandas.
_LAZY = {
    "Graph": "wayscore.graph",
    "load": "wayscore.graph",
    "run": "wayscore.building",
    "build": "wayscore.building",
    "trend": "wayscore.trends",
    "Route": "wayscore.routing.route",
    "Step": "wayscore.directions",
    "Caution": "wayscore.directions",
    "Plan": "wayscore.dispatch.plan",
    "rideshare": "wayscore.dispatch.rideshare",
    "assign": "wayscore.dispatch.assign",
    "tasks": "wayscore.dispatch.tasks",
    "jobs": "wayscore.dispatch.jobs",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("wayscore")
    if name == "plugins":
        return import_module("wayscore.plugins")
    if name not in _LAZY:
        raise AttributeError(f"module 'wayscore' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    """List the public names, imported yet or not, and none of the internal modules."""
    return sorted({*__all__, "__version__", *(name for name in globals() if name.startswith("__"))})
