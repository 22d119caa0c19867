"""Keep the places that a request names out of logs, caches and other sites."""

import logging
import traceback

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wayscore.web.guards import problem

log = logging.getLogger(__name__)

# A base map's server may ask which site calls it, and learns no more than that.
_ONLY_THE_SITE = (b"referrer-policy", b"strict-origin")
_NOT_STORED = (b"cache-control", b"no-store")
_FAILED = "the server failed at this request; try again, and tell its operator if that fails too"


def keep_notes_out_of_the_log() -> None:
    """An analysis logs its notes for its caller, and they name the places that were asked about."""
    logging.getLogger("wayscore.analysis").setLevel(logging.ERROR)


class Privacy:
    """Places come in the query, so a reply to any address with a query is not to be stored."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def send_privately(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                has_begun, headers = True, [*message["headers"], _ONLY_THE_SITE]
                if scope["query_string"] and _NOT_STORED[0] not in dict(headers):
                    headers.append(_NOT_STORED)
                message["headers"] = headers
            await send(message)

        try:
            await self._app(scope, receive, send_privately)
        except Exception as error:  # uvicorn would log its message, which may quote the request.
            frames = "".join(traceback.format_tb(error.__traceback__))
            log.error("A request failed. Traceback:\n%s%s", frames, type(error).__name__)
            if not has_begun:
                await problem(500, _FAILED)(scope, receive, send_privately)
