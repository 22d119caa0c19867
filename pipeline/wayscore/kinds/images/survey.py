"""Cover a city's streets with one image a spot, a budget's worth each night."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from wayscore.connectors.http import StatusError
from wayscore.errors import FetchError
from wayscore.kinds.images.journal import (
    IMAGE_PREFIX,
    NOT_FETCHED,
    Download,
    OpenJournal,
    Search,
    Setback,
)
from wayscore.kinds.images.marks import image_mark
from wayscore.kinds.images.service import Capture, Patch, Service, TooDenseError
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.spots import Spot
from wayscore.runtime.plurals import agreeing, counted
from wayscore.runtime.progress import track

_NEVER = datetime.min.replace(tzinfo=UTC)
_MAX_FAILURES_IN_A_ROW = 5


class Survey:
    def __init__(
        self,
        source: ImagesSource,
        service: Service,
        journal: OpenJournal,
        spots: Sequence[Spot],
        forgotten: frozenset[str] = frozenset(),
    ) -> None:
        self._source = source
        self._service = service
        self._journal = journal
        self._spots = spots
        self._forgotten = forgotten  # marks
        self._fresh_from = datetime.now(UTC) - timedelta(source.refresh_days)

    def advance(self) -> str | None:
        """Search, then download. Returns a note on what is left for later."""
        try:
            self._search()
        except FetchError as error:
            # One search that always fails must not hold up what the others have found.
            if not _is_refusal(error):
                with suppress(FetchError):
                    self._download()
            raise
        notes = self._download()
        if due := sum(self._searched_at(spot) < self._fresh_from for spot in self._spots):
            wait = agreeing(due, "waits", "wait")
            spots = f"{due:,} of {counted(len(self._spots), 'spot')} {wait} to be searched"
            notes.insert(0, f"{spots} (`max_searches` is {self._source.max_searches:,})")
        return "; ".join(notes) or None

    def _search(self) -> None:
        """Spots that were never searched go first, and a patch that has failed goes last."""
        due = [spot for spot in self._spots if self._searched_at(spot) < self._fresh_from]
        due.sort(key=lambda spot: spot.key in self._journal.searches)
        patches = [part for patch in self._service.group(due) for part in self._unfold(patch)]
        queue = deque(sorted(patches, key=self._failed_at))
        for _ in track(range(self._source.max_searches), f"{self._source.name}: searches"):
            if not queue:
                break
            patch = queue.popleft()
            try:
                finds = self._service.search(patch)
            except TooDenseError:
                self._journal.add(Setback(event="too-dense", patch=patch.key))
                # The parts go first, so that a service that refuses everything is soon found out.
                queue.extendleft(self._service.split(patch))
            except FetchError:
                self._journal.add(Setback(event="failure", patch=patch.key))
                raise
            else:
                reply = self._journal.keep(finds.reply, patch.key, f"the search of {patch.key}")
                found = {spot.key: finds.captures.get(spot.key) for spot in patch.spots}
                self._journal.add(Search(reply=reply.sha256, finds=found))

    def _searched_at(self, spot: Spot) -> datetime:
        search = self._journal.searches.get(spot.key)
        return search.at if search else _NEVER

    def _failed_at(self, patch: Patch) -> datetime:
        setback = self._journal.setbacks.get(patch.key)
        return setback.at if setback and setback.event == "failure" else _NEVER

    def _unfold(self, patch: Patch) -> list[Patch]:
        """Split a patch as far as it is known to be too dense."""
        setback = self._journal.setbacks.get(patch.key)
        is_dense = setback and setback.event == "too-dense" and setback.at >= self._fresh_from
        if is_dense and len(parts := self._service.split(patch)) > 1:
            return [smaller for part in parts for smaller in self._unfold(part)]
        return [patch]

    def _download(self) -> list[str]:
        """An image that fails is tried again on later nights, after the others.

        Failures fail the refresh if they point at the service rather than at single images: no
        image came, or several in a row did not. Images that failed before prove nothing.
        """
        waiting, name = self._waiting(), self._source.name
        errors: list[FetchError] = []
        tried = in_a_row = 0
        has_new_failure = False
        for spot, capture in track(waiting[: self._source.max_images], f"{name}: images"):
            tried += 1
            try:
                self._journal.add(self._fetch(spot, capture))
                in_a_row = 0
            except FetchError as error:
                if _is_refusal(error):
                    raise
                has_new_failure |= capture.id not in self._journal.downloads
                self._journal.add(Download(spot=spot, capture=capture, reason=NOT_FETCHED))
                errors.append(error)
                if (in_a_row := in_a_row + 1) == _MAX_FAILURES_IN_A_ROW:
                    break
        if has_new_failure and in_a_row in (tried, _MAX_FAILURES_IN_A_ROW):
            raise errors[-1]

        failed = counted(len(errors), "image")
        notes = [f"{failed} could not be fetched: {errors[0]}"] if errors else []
        if left := len(waiting) - tried:
            wait = counted(left, "image waits", "images wait")
            notes.append(f"{wait} (`max_images` is {self._source.max_images:,})")
        return notes

    def _waiting(self) -> list[tuple[str, Capture]]:
        """Return the images to try, each with the key of its spot. Neighbours may share one."""
        waiting: dict[str, tuple[str, Capture]] = {}
        downloads = self._journal.downloads
        for spot in self._spots:
            search = self._journal.searches.get(spot.key)
            capture = search.finds[spot.key] if search else None
            if not capture or image_mark(str(self._source.api), capture.id) in self._forgotten:
                continue
            if capture.id not in downloads or downloads[capture.id].reason == NOT_FETCHED:
                waiting.setdefault(capture.id, (spot.key, capture))
        in_turn = sorted(waiting, key=lambda id_: downloads[id_].at if id_ in downloads else _NEVER)
        return [waiting[id_] for id_ in in_turn]

    def _fetch(self, spot: str, capture: Capture) -> Download:
        try:
            content = self._service.download(capture.id)
        except FetchError as error:
            if reason := _final_reason(error):
                return Download(spot=spot, capture=capture, reason=reason)
            raise
        image = self._journal.keep(content, IMAGE_PREFIX + capture.id, capture.id)
        return Download(spot=spot, capture=capture, image=image)


def _is_refusal(error: FetchError) -> bool:
    """Whether the service will take no other request either."""
    return isinstance(error, StatusError) and error.status in (401, 429)


def _final_reason(error: FetchError) -> str:
    if isinstance(error, StatusError):
        return "missing_image" if error.status in (404, 410) else ""
    return "image_too_large" if " is larger than " in str(error) else ""
