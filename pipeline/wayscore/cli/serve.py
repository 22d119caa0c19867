"""`wayscore serve`: the map page and the HTTP API."""

from typing import Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli.output import say

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000


def serve(
    graph: shared.GraphArgument,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes any free port.")
    ] = DEFAULT_PORT,
    host: Annotated[
        str,
        typer.Option(help="The address to listen on. 0.0.0.0 opens the server to other machines."),
    ] = DEFAULT_HOST,
    rate: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="The most requests a second from one address. [default: 2000 on loopback, "
            "otherwise 50]",
        ),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="A site whose pages may call the API. May be repeated."),
    ] = None,
    base_map: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="The address of the background map's raster tiles, with {z}, {x} and {y}. "
            "[default: OpenStreetMap's]",
        ),
    ] = None,
    base_map_credit: Annotated[
        str, typer.Option(metavar="TEXT", help="The credit to show with --base-map.")
    ] = "",
    wait: Annotated[
        bool,
        typer.Option(
            "--wait", help="If no graph is published yet, wait for one instead of stopping."
        ),
    ] = False,
) -> None:
    """Serve a map and an HTTP API. Each new version of a store is picked up as it is published."""
    from wayscore.web.loaded_version import VersionWatcher
    from wayscore.web.server import listen, run
    from wayscore.web.settings import OPENSTREETMAP, BaseMap, Settings, default_rate, origin_of

    tiles = BaseMap(base_map, base_map_credit) if base_map else OPENSTREETMAP
    origins = tuple(map(origin_of, allow_origin or ()))
    with listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        settings = Settings(rate or default_rate(address), origins, tiles)
        with VersionWatcher(graph, wait=wait) as watcher:
            url = f"http://{f'[{address}]' if ':' in address else address}:{port}"
            ready = f"The map is at {url} and the API's docs at {url}/docs. Ctrl+C stops it."
            run(listener, watcher, settings, on_ready=lambda: say(ready))
