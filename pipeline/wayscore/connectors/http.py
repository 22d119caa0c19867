"""A polite HTTP client for one source: identified, throttled, with bounded retries and size."""

import hashlib
import math
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from typing import Any, Self, TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

import requests
import tenacity
from dateutil import parser

from wayscore.config.city import Http
from wayscore.config.secrets import Scrubber, expand, redact_url
from wayscore.connectors.bodies import read_body
from wayscore.connectors.sessions import TimedSession
from wayscore.decoding import decode_text, parse_json
from wayscore.errors import FetchError, WayscoreError, sent_by_a_server
from wayscore.runtime.plurals import counted

PRODUCT = "wayscore"
MAX_DOWNLOAD_BYTES = 2**30
MAX_REDIRECTS = 8
MAX_WAIT_S = 120.0

T = TypeVar("T")
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_RESET_HEADERS = ("x-rate-limit-reset", "X-RateLimit-Reset", "RateLimit-Reset")
_DETAIL_KEYS = ("detail", "message", "description", "error", "title")
_MAX_ERROR_BYTES = 16 * 1024


class StatusError(FetchError):
    """A server answered with an error."""

    def __init__(self, where: str, response: requests.Response, detail: str = "") -> None:
        self.status = response.status_code
        self.retry_after_s = _retry_after_s(response)
        message = f"{where} answered HTTP {self.status}"
        if self.status in (401, 403):  # Its detail may quote a part of the key.
            message += "; check the key or the permission"
        elif detail:
            message += f" ({detail})"
        if self.retry_after_s > MAX_WAIT_S:
            message += f"; it asks to wait {counted(math.ceil(self.retry_after_s / 60), 'minute')}"
        passing = self.status in (202, 408, 429) or self.status >= 500
        super().__init__(message, permanent=not passing)


class EndlessRedirectsError(FetchError):
    def __init__(self, where: str) -> None:
        super().__init__(f"{where} redirects more than {MAX_REDIRECTS} times", permanent=True)


@dataclass(frozen=True)
class Reply:
    url: str  # after redirects; may hold a secret
    status: int
    headers: Mapping[str, str]
    content: bytes

    @property
    def states_its_end(self) -> bool:
        """Otherwise it ends where its connection does, and looks whole wherever that broke."""
        encodings = (self.headers.get(f"{kind}-Encoding", "") for kind in ("Transfer", "Content"))
        is_framed = re.search("(?i)chunked|gzip|deflate", " ".join(encodings)) is not None
        return is_framed or self.headers.get("Content-Length", "").strip().isdecimal()

    @property
    def charset(self) -> str:
        match = re.search(r"""(?i)charset=["']?([\w-]+)""", self.headers.get("Content-Type", ""))
        return match[1] if match else ""


def user_agent(settings: Http) -> str:
    contact = f" (+{settings.contact})" if settings.contact else ""
    return f"{PRODUCT}/{version('wayscore')}{contact}"


def with_retries(attempt: Callable[[], T], settings: Http, *, final: int | None = None) -> T:
    """Repeat an attempt that fails for a passing reason, waiting as long as the server asks."""

    def asked_s(error: BaseException | None) -> float:
        return error.retry_after_s if isinstance(error, StatusError) else 0.0

    def is_passing(error: BaseException) -> bool:
        if isinstance(error, StatusError) and error.status == final:
            return False
        return (
            isinstance(error, FetchError) and not error.permanent and asked_s(error) <= MAX_WAIT_S
        )

    def wait_s(state: tenacity.RetryCallState) -> float:
        backoff_s = min(settings.backoff_s * 2.0 ** (state.attempt_number - 1), MAX_WAIT_S)
        return max(backoff_s, asked_s(state.outcome.exception() if state.outcome else None))

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception(is_passing),
        stop=tenacity.stop_after_attempt(settings.retries + 1),
        wait=wait_s,
        reraise=True,
    )(attempt)


def explain_failure(where: str, error: Exception) -> FetchError:
    """Word a failure of requests, whose own messages quote the URL with its key."""
    if isinstance(error, requests.exceptions.SSLError):
        return FetchError(f"{where} has no valid TLS certificate", permanent=True)
    if isinstance(error, requests.Timeout):
        return FetchError(f"{where} did not answer in time")
    if isinstance(error, requests.ConnectionError):
        return FetchError(f"cannot connect to {where}")
    if isinstance(error, ValueError):
        return FetchError(f"{where} is no valid URL, or a header is not valid", permanent=True)
    return FetchError(f"the reply from {where} broke off")


def error_detail(document: Any, scrubber: Scrubber) -> str:
    """Return what a service's JSON says went wrong, fit for a message."""
    match document:
        case [first, *_] | {"errors": [first, *_]} | {"error": dict() as first}:
            document = first
        case {"lang": [first, *_]}:  # Photon files a fault under its parameter.
            document = first
    words = [document.get(key) for key in _DETAIL_KEYS] if isinstance(document, dict) else []
    detail = next((word for word in words if word and isinstance(word, str)), "")
    return "".join(filter(str.isprintable, scrubber.text(detail)))[:200]


class _Session(TimedSession):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Hide redirects from requests, which reads their bodies without a limit."""


class Client:
    """Fetches for one source. Its headers go to its own server and to no other."""

    def __init__(self, settings: Http, url: str | None, headers: Mapping[str, str]) -> None:
        self.url = expand(url or "")
        self.origin = redact_url(url or "")
        self.scrubber = Scrubber(url or "", headers)
        self.settings = settings
        self._headers = {name: expand(value) for name, value in headers.items()}
        self._session = _Session()
        self._session.headers["User-Agent"] = user_agent(settings)
        self._last_request: dict[str, float] = {}
        self._delays_s: dict[str, float] = {}
        self._check: Callable[[str], None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._session.close()

    def describe(self, url: str) -> str:
        """Name a URL in a message."""
        is_own = url.partition("?")[0] == self.url.partition("?")[0]
        return self.origin if is_own else redact_url(self.scrubber.text(url))

    def restrict(self, check: Callable[[str], None]) -> None:
        """Use `check` for every request that brings none of its own."""
        self._check = check

    @contextmanager
    def watching(self, hook: Callable[..., None]) -> Iterator[None]:
        """Give each response to a hook of requests, before its body is read."""
        hooks = self._session.hooks["response"]
        hooks.append(hook)
        try:
            yield
        finally:
            hooks.remove(hook)

    def slow_down(self, url: str, delay_s: float) -> None:
        self._delays_s[server_of(url)] = delay_s

    def get(
        self,
        url: str,
        *,
        max_bytes: int,
        headers: Mapping[str, str] | None = None,
        check: Callable[[str], None] | None = None,
        final: int | None = None,
        where: str | None = None,
        form: Mapping[str, str] | None = None,
    ) -> Reply:
        """Fetch a URL. `check` sees it and every redirect first, and raises to refuse one.

        The status `final` has a meaning of its own at this service, and is not tried again.
        `where` names the URL in messages. A `form` is posted, for a query too long for a URL.
        """
        where, check = where or self.describe(url), check or self._check
        for _ in range(MAX_REDIRECTS + 1):
            if check:
                check(url)
            request = partial(self._request, url, where, headers, max_bytes, form)
            reply = with_retries(request, self.settings, final=final)
            if reply.status == 304 or not (reply.status >= 300 and "Location" in reply.headers):
                return reply
            url = join_url(url, reply.headers["Location"])
        raise EndlessRedirectsError(where)

    def ask(
        self,
        path: str,
        parameters: Mapping[str, object],
        *,
        max_bytes: int = MAX_DOWNLOAD_BYTES,
        final: int | None = None,
    ) -> bytes:
        """Fetch a path below the source's URL with the parameters that are not empty. Scrubbed."""
        base, _, own = self.url.partition("?")
        query = urlencode(
            {name: value for name, value in parameters.items() if value or value == 0}
        )
        address = base.rstrip("/") + path if path else base
        url = f"{address}?{'&'.join(filter(None, (own, query)))}"
        reply = self.get(url, max_bytes=max_bytes, final=final, where=self.describe(address))
        return self.scrubber.body(reply.content)

    def query(
        self, parameters: Mapping[str, object], *, final: int | None = None
    ) -> tuple[bytes, list[Any]]:
        """Ask the source's own URL for a JSON list. Returns the scrubbed reply, and the list."""
        content = self.ask("", parameters, max_bytes=MAX_DOWNLOAD_BYTES, final=final)
        rows = read_json_reply(content, self.origin)
        if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            raise FetchError(f"{self.origin} did not answer with a JSON list of records")
        return content, rows

    def get_if_changed(
        self,
        watermark: dict[str, Any],
        *,
        max_bytes: int,
        check: Callable[[str], None] | None = None,
    ) -> Reply | None:
        """Fetch the source's own URL, unless the server confirms the watermark. Advances it."""
        # A variable in the URL may have changed, so the watermark is tied to the filled-in one.
        address = hashlib.sha256(self.url.encode()).hexdigest()
        known = watermark.get("validators", {}) if watermark.get("address") == address else {}
        reply = self.get(self.url, max_bytes=max_bytes, headers=known, check=check)
        if reply.status == 304 and known:
            return None
        watermark["address"] = address
        watermark["validators"] = {
            ask: reply.headers[told] for told, ask in _VALIDATORS.items() if told in reply.headers
        }
        return reply

    def _request(
        self,
        url: str,
        where: str,
        headers: Mapping[str, str] | None,
        max_bytes: int,
        form: Mapping[str, str] | None,
    ) -> Reply:
        server = server_of(url)
        own = self._headers if server == server_of(self.url) else {}
        self._wait_for_turn(server)
        try:
            with self._session.request(
                "POST" if form else "GET",
                url,
                data=form,
                headers={**own, **(headers or {})},
                timeout=self.settings.timeout_s,
                allow_redirects=False,
                stream=True,
            ) as response:
                if response.status_code >= 400 or response.status_code == 202:  # 202: not ready
                    raise StatusError(where, response, self._read_detail(response))
                if response.status_code == 206:
                    raise FetchError(f"{where} sent only a part of what was asked for")
                content = read_body(response, where, max_bytes, self.settings.timeout_s)
        except (requests.RequestException, ValueError) as error:
            raise explain_failure(where, error) from None
        finally:
            self._last_request[server] = time.monotonic()
        return Reply(url, response.status_code, response.headers, content)

    def _read_detail(self, response: requests.Response) -> str:
        try:
            body = read_body(response, "", _MAX_ERROR_BYTES, self.settings.timeout_s)
            return error_detail(parse_json(body.decode(errors="replace"), ""), self.scrubber)
        except (WayscoreError, requests.RequestException):
            return ""

    def _wait_for_turn(self, server: str) -> None:
        if server in self._last_request:
            delay_s = max(self.settings.delay_s, self._delays_s.get(server, 0.0))
            time.sleep(max(0.0, self._last_request[server] + delay_s - time.monotonic()))


def read_json_reply(content: bytes, where: str) -> Any:
    with sent_by_a_server():
        name = f"the reply from {where}"
        return parse_json(decode_text(content, name), name)


def server_of(url: str) -> str:
    """Return a URL's scheme, host and port, or "" if it is no http(s) URL."""
    try:
        parts = urlsplit(url)
        parts.port  # noqa: B018 - raises for a port that is no number
    except ValueError:
        return ""
    # Parsers disagree on where the host is in a URL with a backslash.
    if parts.scheme not in ("http", "https") or not parts.hostname or "\\" in parts.netloc:
        return ""
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}"


def join_url(base: str, link: str) -> str:
    """Resolve a link, giving "" where it is malformed."""
    try:
        return urljoin(base, link.strip())
    except ValueError:
        return ""


def _retry_after_s(response: requests.Response) -> float:
    """Services send the end of their rate window with every reply, but only a 429 must wait."""
    names = ("Retry-After", *(_RESET_HEADERS if response.status_code == 429 else ()))
    told = [response.headers[name] for name in names if name in response.headers]
    return max(0.0, _seconds_until(told[0].strip())) if told else 0.0


def _seconds_until(moment: str) -> float:
    """Read a number of seconds, a Unix time or a date."""
    if re.fullmatch(r"[0-9]{1,10}(\.[0-9]+)?", moment):
        return float(moment) - (time.time() if float(moment) > 1e9 else 0)
    try:
        return (parser.parse(moment) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError, OverflowError):
        return 0.0
