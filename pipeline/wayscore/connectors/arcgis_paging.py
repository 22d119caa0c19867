"""Every row of an ArcGIS query, from a server that sends only so many at once.

The rows are asked for by their offset. That skips one for each that is deleted meanwhile, and
some servers cannot do it at all. So the server's list of ids then shows which are still to be had.
"""

import json
import logging
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wayscore.connectors.arcgis_layer import Layer, attributes_of
from wayscore.connectors.arcgis_server import RefusedError, Server, object_at
from wayscore.decoding import objects_in
from wayscore.errors import FetchError
from wayscore.runtime.plurals import counted

log = logging.getLogger(__name__)

MAX_REQUESTS = 100_000

_MOST_EMPTY_PAGES = 200
_IDS_IN_A_URL = 100
_PROGRESS_S = 5.0
# If more rows than both of these vanish during a download, the layer is being loaded anew.
_MOST_VANISHED, _MOST_VANISHED_SHARE = 10, 0.1


class Download:
    """The rows wait in `rows`, a temporary database, since a large layer would fill the memory."""

    def __init__(
        self,
        server: Server,
        layer: Layer,
        query: Mapping[str, object],
        page_size: int,
        rows: sqlite3.Connection,
    ) -> None:
        self.count = 0
        self.first_reply: dict[str, Any] = {}  # that has rows, without them
        self._server, self._layer, self._query, self._size = server, layer, query, page_size
        self._rows = rows
        self._ids: set[int] = set()
        self._requests, self._said_at = 0, time.monotonic()
        self._total: int | None = None
        self._refusal: RefusedError | None = None  # of a later page
        # A layer that joins two tables has several rows with one id.
        rows.execute("CREATE TABLE rows (id INTEGER, json BLOB, UNIQUE (id, json))")

    def features(self) -> Iterator[bytes]:
        """Yield the JSON of each row, in the order of their ids."""
        return (row[0] for row in self._rows.execute("SELECT json FROM rows ORDER BY id, json"))

    def fetch_all(self) -> None:
        has_ended = self._fetch_by_offset()
        is_single = has_ended and self._requests == 1
        self._total = self._count_on_server()
        is_short = self._total is not None and self.count < self._total
        if is_single and not is_short:
            return
        if (ids := self._ids_on_server()) is not None:
            self._fetch_missing(ids)
        elif is_short or not (has_ended or self._total):
            raise self._incomplete()

    def first_page(self) -> dict[str, Any]:
        if self._layer.has_pages:
            try:
                return self.ask(resultOffset=0, resultRecordCount=self._size)
            except RefusedError:
                log.debug("%s refuses a page", self._server.origin, exc_info=True)
        return self.ask()

    def ask(self, **parameters: object) -> dict[str, Any]:
        if self._requests >= MAX_REQUESTS:
            message = f"{self._server.origin} has over {MAX_REQUESTS:,} pages; narrow it by `where`"
            raise FetchError(message, permanent=True)
        self._requests += 1
        order = {"orderByFields": self._layer.order} if self._layer.order else {}
        reply = self._server.query({**self._query, **order, **parameters})
        if not isinstance(reply.get("features"), list):
            raise FetchError(f"{self._server.origin} answered a query without `features`")
        return reply

    def add(self, reply: dict[str, Any], *, only_new_ids: bool = False) -> int:
        """Keep the rows of a reply, and return how many of them are new."""
        features, rows = objects_in(reply["features"]), []
        if features and not self.first_reply:
            self.first_reply = reply | {"features": []}
        for position, feature in enumerate(features, self.count):
            id_ = attributes_of(feature).get(self._layer.id_field or "", feature.get("id"))
            if "attributes" in feature:
                self._layer.decode(attributes_of(feature))
            id_ = id_ if isinstance(id_, int) and abs(id_) < 2**63 else -(2**62) + position
            if not (only_new_ids and id_ in self._ids):
                rows.append((id_, json.dumps(feature, separators=(",", ":")).encode()))
        self._ids.update(id_ for id_, _ in rows)
        added = self._rows.executemany("INSERT OR IGNORE INTO rows VALUES (?, ?)", rows).rowcount
        self.count += added
        if time.monotonic() - self._said_at >= _PROGRESS_S:
            log.info("%s: %s rows fetched", self._server.origin, f"{self.count:,}")
            self._said_at = time.monotonic()
        return added

    def _fetch_by_offset(self) -> bool:
        """Return whether the server said that there is no more."""
        reply, offset, empty, repeated = self.first_page(), 0, 0, 0
        last = None
        while True:
            features = reply["features"]
            is_new = features != last and self.add(reply) > 0
            # Servers before 10.1 never say that there is more, so a full page is a sign too.
            if not (_has_more(reply) or len(features) in (self._size, self._layer.most_rows)):
                return True
            empty, repeated = (0, 0) if is_new else (empty + 1, repeated + bool(features))
            if not self._layer.has_pages or repeated > 1 or empty > _MOST_EMPTY_PAGES:
                return not _has_more(reply) and len(features) != self._layer.most_rows
            # A page may be short or empty where a spatial filter took rows out of it. An empty one
            # is asked for twice before it is passed over.
            offset += len(features) if is_new else self._size * bool(features or empty > 1)
            last = features or last
            try:
                reply = self.ask(resultOffset=offset, resultRecordCount=self._size)
            except RefusedError as error:
                self._refusal = error
                return False

    def _count_on_server(self) -> int | None:
        count = self._summary("returnCountOnly").get("count")
        return count if isinstance(count, int) else None

    def _ids_on_server(self) -> set[int] | None:
        """Return None unless the server lists all of them."""
        reply = self._summary("returnIdsOnly") if self._layer.id_field else {}
        if "objectIds" not in reply or _has_more(reply):
            return None
        ids = [id_ for id_ in reply["objectIds"] or () if isinstance(id_, int)]
        is_cut = len(ids) < (self._total or 0) - _MOST_VANISHED
        return None if is_cut else set(ids)

    def _summary(self, which: str) -> dict[str, Any]:
        """Not every server gives one, and that of a large layer may take it too long."""
        try:
            return self._server.query({**self._query, which: "true", "f": "json"})
        except FetchError:
            log.debug("%s does not answer %s", self._server.origin, which, exc_info=True)
            return {}

    def _fetch_missing(self, ids: set[int]) -> None:
        self._check_few_vanished(len(self._ids - ids), len(self._ids))
        if len(missing := sorted(ids - self._ids)) > _IDS_IN_A_URL:
            self._fetch_ranges(missing)
        missing, step = sorted(ids - self._ids), min(self._size, _IDS_IN_A_URL)
        for start in range(0, len(missing), step):
            batch = missing[start : start + step]
            while batch := [id_ for id_ in batch if id_ not in self._ids]:
                reply = self.ask(objectIds=",".join(map(str, batch)))
                if not self.add(reply):
                    if reply["features"] or _has_more(reply):
                        raise self._incomplete()
                    break  # These have just been deleted.
        self._check_few_vanished(len(ids - self._ids), len(ids))

    def _fetch_ranges(self, ids: Sequence[int]) -> None:
        """A range takes far fewer requests than lists of ids do, where the server takes one."""
        field = self._layer.id_field
        for start in range(0, len(ids), self._size):
            batch = ids[start : start + self._size]
            where = f"({self._query['where']}) AND {field} >= {batch[0]} AND {field} <= {batch[-1]}"
            try:
                if not self.add(self.ask(where=where), only_new_ids=True):
                    return
            except RefusedError:
                return

    def _check_few_vanished(self, vanished: int, among: int) -> None:
        if vanished > max(_MOST_VANISHED, _MOST_VANISHED_SHARE * among):
            raise FetchError(
                f"{counted(vanished, 'row')} of {self._server.origin} vanished while it was being "
                "fetched, so its publisher may be loading it anew; try again later"
            )

    def _incomplete(self) -> FetchError:
        rows = f"{self.count:,}" + (f" of its {self._total:,}" if self._total else "")
        return self._refusal or FetchError(
            f"{self._server.origin} sent only {rows} rows, and gives the rest neither in pages nor "
            "by their ids; narrow it by `where` or `since`, or download the layer as a file"
        )


def _has_more(reply: dict[str, Any]) -> bool:
    holders = reply, object_at(reply, "properties")
    return any(holder.get("exceededTransferLimit") in (True, "true") for holder in holders)
