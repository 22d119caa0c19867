"""The limits on a request's size, on a client's rate and on work, and the replies to a mistake."""

import asyncio
import math
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from wayscore.runtime.cancelling import Cancellable
from wayscore.web.settings import BURST_S, MAX_URL_BYTES, MAX_WAITING

T = TypeVar("T")

_MAX_CLIENTS = 10_000
_CLIENT_LEFT = 499  # Nobody receives it.


def problem(
    status: int, error: str, field: str | None = None, headers: dict[str, str] | None = None
) -> JSONResponse:
    return JSONResponse({"error": error, "field": field}, status, headers)


class RateLimiter:
    """A bucket of requests for each client, which refills steadily."""

    def __init__(self, rate: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._clock = rate, clock
        self._full_at: OrderedDict[str, float] = OrderedDict()

    def wait_s(self, client: str) -> float:
        """Take one request from a client's bucket and return 0, or say when there will be one."""
        now = self._clock()
        full_at = max(self._full_at.pop(client, now), now)
        wait_s = max(full_at - now + 1 / self._rate - BURST_S, 0.0)
        self._full_at[client] = full_at if wait_s else full_at + 1 / self._rate
        if len(self._full_at) > _MAX_CLIENTS:
            self._full_at.popitem(last=False)
        return wait_s


class RequestLimits:
    """Turns away what is too large, too frequent or no read, before any work is done for it."""

    def __init__(self, app: ASGIApp, rate: int) -> None:
        self._app, self._rate, self._limiter = app, rate, RateLimiter(rate)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # The server leaves out the body of a reply to HEAD.
        as_read = {**scope, "method": "GET"}
        await (self._refusal(scope) or self._app)(as_read, receive, send)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        if wait_s := self._limiter.wait_s(scope["client"][0] if scope["client"] else ""):
            message = f"too many requests; the limit is {self._rate} a second"
            return problem(429, message, headers={"Retry-After": str(math.ceil(wait_s))})
        if scope["method"] not in ("GET", "HEAD"):
            headers = {"Allow": "GET, HEAD", "Connection": "close"}
            return problem(405, "this server is read-only; use GET", headers=headers)
        if len(scope["raw_path"]) + len(scope["query_string"]) > MAX_URL_BYTES:
            return problem(414, f"the address is longer than {MAX_URL_BYTES} bytes")
        given = dict(scope["headers"])
        if b"transfer-encoding" in given or given.get(b"content-length", b"0") != b"0":
            return problem(413, "a request must have no body", headers={"Connection": "close"})
        return None


class WorkerPool:
    """Threads for one kind of work, with a bounded queue, so that it holds up no other kind."""

    def __init__(self, name: str, threads: int) -> None:
        self._pool, self._waiting = ThreadPoolExecutor(threads, name), 0

    async def do(self, work: Callable[[], T], request: Request | None = None) -> T:
        """If the client of a `request` goes away, its work is dropped, or stopped if it runs."""
        if self._waiting >= MAX_WAITING:
            raise HTTPException(429, "the server is busy; try again", {"Retry-After": "1"})
        loop, job = asyncio.get_running_loop(), Cancellable(work)
        outcome = loop.run_in_executor(self._pool, job)
        watch = request and loop.create_task(_cancel_on_leaving(request, job, outcome))
        self._waiting += 1
        try:
            return await outcome
        except asyncio.CancelledError:
            if not job.is_cancelled:
                raise
            raise HTTPException(_CLIENT_LEFT, "the client went away") from None
        finally:
            self._waiting -= 1
            if watch:
                watch.cancel()


async def _cancel_on_leaving(
    request: Request, job: Cancellable[[], T], outcome: asyncio.Future[T]
) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    job.cancel()
    outcome.cancel()
