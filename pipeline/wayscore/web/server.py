"""Run the app on a socket."""

import gc
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from wayscore.errors import WayscoreError, describe
from wayscore.web.app import create_app
from wayscore.web.loaded_version import VersionWatcher
from wayscore.web.privacy import keep_notes_out_of_the_log
from wayscore.web.protocol import BoundedProtocol
from wayscore.web.settings import Settings

_LAST_REQUESTS_S = 10
_FLAGS = "--host or --port"


def listen(host: str, port: int, *, flags: str = _FLAGS) -> socket.socket:
    """Take the port before the graph is loaded, so that a busy one is reported at once."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except OSError as error:
        raise _cannot_listen(host, port, describe(error), flags) from error
    except UnicodeError as error:
        raise _cannot_listen(host, port, "that is no host name", flags) from error
    return listener


def run(
    listener: socket.socket,
    watcher: VersionWatcher,
    settings: Settings,
    on_ready: Callable[[], None],
) -> None:
    keep_notes_out_of_the_log()
    run_app(listener, create_app(watcher, settings), on_ready)


def run_app(listener: socket.socket, app: ASGIApp, on_ready: Callable[[], None]) -> None:
    config = uvicorn.Config(
        app,
        http=BoundedProtocol,
        ws="none",
        lifespan="off",
        log_level="warning",
        access_log=False,  # Where people travel is nobody's business.
        server_header=False,
        timeout_graceful_shutdown=_LAST_REQUESTS_S,
    )
    try:
        listener.listen(config.backlog)
    except OSError as error:  # Another server took the port while this one was loading.
        host, port = listener.getsockname()[:2]
        raise _cannot_listen(host, port, describe(error), "--port") from error
    gc.freeze()
    on_ready()
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _cannot_listen(host: str, port: int, cause: str, flags: str) -> WayscoreError:
    return WayscoreError(f"cannot listen on {host}, port {port}: {cause}; try another {flags}")
