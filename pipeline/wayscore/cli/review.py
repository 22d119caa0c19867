"""`wayscore review`: a local page for checking and correcting evidence."""

from typing import Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli.output import say

DEFAULT_PORT = 8001  # beside that of `serve`

_LOOPBACK = "127.0.0.1"  # The page shows the archive's texts, so no option opens it to others.


def review(
    config: shared.ConfigArgument,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes any free port.")
    ] = DEFAULT_PORT,
) -> None:
    """Check and correct the evidence of the latest run, in a page on this machine alone."""
    from wayscore.review.app import create_app
    from wayscore.web.server import listen, run_app

    with listen(_LOOPBACK, port, flags="--port") as listener:
        url = f"http://{_LOOPBACK}:{listener.getsockname()[1]}"
        ready = f"Open {url} in a browser on this machine. Ctrl+C stops it."
        run_app(listener, create_app(config.absolute()), on_ready=lambda: say(ready))
