"""Poll a live feed for one bounded burst."""

import logging
import math
import time
from datetime import UTC, datetime

from wayscore.config.city import City
from wayscore.connectors.connecting import connect
from wayscore.connectors.http import Client, StatusError
from wayscore.errors import FetchError, WayscoreError
from wayscore.kinds.transit.feed import ask_feed
from wayscore.kinds.transit.live import POLLING
from wayscore.kinds.transit.settings import TransitSource
from wayscore.kinds.transit.snapshots import MAX_SNAPSHOT_BYTES
from wayscore.runtime.plurals import counted
from wayscore.store.archive import Archive

log = logging.getLogger(__name__)

_KEY_REFUSED = (401, 403)
_MAX_BACKOFF_S = 300.0
_MAX_ASKED_WAIT_S = 86_400.0
_REPORT_EVERY_S = 60.0


def poll(
    source: TransitSource, city: City, archive: Archive, *, minutes: float | None = None
) -> int:
    """Archive the feed's snapshots for `minutes`, and return how many were new.

    A failed poll is logged, and the next one is its retry. The burst itself fails if no poll
    succeeded, or at once if the key is refused.
    """
    minutes = source.burst_minutes if minutes is None else minutes
    log.info("Polling %s every %g s for %g min", source.name, source.every_s, minutes)
    once = city.model_copy(update={"http": city.http.model_copy(update={"retries": 0})})
    with connect(source, once) as client:
        burst = _Burst(client, source, archive)
        started = reported = time.monotonic()
        due = started + burst.wait_s()
        while due <= started + minutes * 60:
            time.sleep(max(0.0, due - time.monotonic()))
            burst.poll_once()
            # A slow answer neither shifts the rhythm nor is made up for with a volley.
            due = max(due + source.every_s, time.monotonic() + burst.wait_s())
            if time.monotonic() - reported >= _REPORT_EVERY_S:
                log.info("%s: %s so far", source.name, counted(burst.new, "new snapshot"))
                reported = time.monotonic()
    if not burst.successes:
        minutes_left = counted(math.ceil(burst.wait_s() / 60), "more minute")
        waiting = f"{client.origin} asked to wait {minutes_left}"
        raise burst.last_failure or FetchError(waiting)
    return burst.new


class _Burst:
    def __init__(self, client: Client, source: TransitSource, archive: Archive) -> None:
        self.new = self.successes = 0
        self.last_failure: FetchError | None = None
        self._client, self._source, self._archive = client, source, archive
        self._polling = archive.part(POLLING)
        if self._polling.has_lost_its_state():
            log.warning("%s: the state of polling is damaged, and starts afresh", source.name)
        self._watermark = self._polling.state().watermark
        self._known = archive.state().watermark.get("seen", [])
        self._backoff_s = source.every_s

    def wait_s(self) -> float:
        """How long the server still wants to be left alone, by this burst or an earlier one."""
        return max(0.0, float(self._watermark.get("not_before", 0.0)) - time.time())

    def poll_once(self) -> None:
        try:
            answer = ask_feed(
                self._client,
                self._source,
                self._archive,
                self._watermark,
                max_bytes=MAX_SNAPSHOT_BYTES,
                known=self._known,
            )
        except FetchError as error:
            self._fail(error)
            return
        if answer.table:
            raise WayscoreError(
                f"{self._client.origin} serves a table, which the nightly run fetches; "
                "only GTFS-Realtime and SIRI are polled, so set `poll: false`"
            )
        self.successes += 1
        self.new += answer.snapshot is not None
        self._backoff_s = self._source.every_s
        self._polling.update_state(
            status="ok", note=None, refreshed_at=datetime.now(UTC), watermark=self._watermark
        )

    def _fail(self, error: FetchError) -> None:
        status, asked_s = None, 0.0
        if isinstance(error, StatusError):
            status, asked_s = error.status, error.retry_after_s
        if status == 429 and not asked_s:
            asked_s = self._backoff_s = min(self._backoff_s * 2, _MAX_BACKOFF_S)
        if status not in _KEY_REFUSED:
            self._watermark["not_before"] = time.time() + min(asked_s, _MAX_ASKED_WAIT_S)
        self._polling.update_state(status="stale", note=str(error), watermark=self._watermark)
        if status in _KEY_REFUSED:
            raise error
        log.warning("%s: %s", self._source.name, error)
        self.last_failure = error
