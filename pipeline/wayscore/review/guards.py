"""Keep the archive's texts from every other site that is open in the same browser."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wayscore.web.guards import problem

MAX_BODY_BYTES = 16_384

# With any port, as a tunnel may bring the page to another.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src 'self' data:; worker-src blob:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class OwnPageOnly:
    """Lets in the page itself, and programs on this machine, which name no origin."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(scope["method"], Headers(scope=scope))
        await (refusal or self._app)(scope, receive, send_with_headers)


def _refusal(method: str, headers: Headers) -> Response | None:
    host = headers.get("host", "").lower()
    # Another site's name can be made to point at this machine, and its pages then count as ours.
    if not _LOOPBACK.fullmatch(host):
        return problem(403, "this page answers only at 127.0.0.1 or localhost")
    is_own_origin = headers.get("origin", f"http://{host}") == f"http://{host}"
    if not is_own_origin or headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        return problem(403, "requests from other sites are refused; type this page's address")
    if method in ("GET", "HEAD"):
        return None
    # No form can send JSON, and no script of another site may without leave.
    if headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        return problem(415, "a change must be sent as application/json")
    length = headers.get("content-length", "")
    if not (length.isdecimal() and int(length) <= MAX_BODY_BYTES):
        return problem(413, f"a change must state its length, of at most {MAX_BODY_BYTES} bytes")
    return None
