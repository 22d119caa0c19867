"""What two archives of one source come to: the entries in use, and the watermark.

The result is what the source would hold if it had never been renamed.
"""

from datetime import UTC, datetime
from typing import NamedTuple, Self

from wayscore.config.sources import Source
from wayscore.connectors.earlier_tables import may_keep_history
from wayscore.plugins import ArchiveMerger
from wayscore.refresh.sources import reader_of
from wayscore.store.archive import Archive, Entry, State
from wayscore.store.earlier import as_earlier, is_earlier

_NEVER = datetime.min.replace(tzinfo=UTC)


class Contents(NamedTuple):
    entries: list[Entry]  # those in use, even if their bytes are lost
    state: State

    @classmethod
    def of(cls, archive: Archive) -> Self:
        return cls([*archive.log.history().current.values()], archive.state())

    @property
    def changed_at(self) -> datetime:
        fetched = (entry.fetched_at for entry in self.entries)
        return max([self.state.refreshed_at or _NEVER, *fetched])


def merge(source: Source, moved: Contents, own: Contents) -> Contents:
    """Merging the same archive again into the result, or into a part of it, changes nothing."""
    earlier, later = (moved, own) if own.changed_at > moved.changed_at else (own, moved)
    entries, watermark = later.entries or earlier.entries, later.state.watermark
    if isinstance(reader := reader_of(source), ArchiveMerger):
        entries = reader.merge_entries(source, earlier.entries, later.entries)
        watermark = reader.merge_watermarks(source, earlier.state.watermark, watermark, entries)
    if may_keep_history(source):
        entries = _with_history(source, entries, earlier.entries)
    refreshed_at = later.state.refreshed_at or earlier.state.refreshed_at
    given_up = sorted({*earlier.state.given_up, *later.state.given_up})
    changes = {"watermark": watermark, "refreshed_at": refreshed_at, "given_up": given_up}
    return Contents(entries, later.state.model_copy(update=changes))


def _with_history(source: Source, entries: list[Entry], older: list[Entry]) -> list[Entry]:
    """If the source shows a window of time, all tables of the older archive stay in use."""
    if not (getattr(source, "keeps_rows", None) or any(map(is_earlier, [*entries, *older]))):
        return entries
    hashes = {entry.sha256 for entry in entries}
    last = [entry for entry in older if entry.role == "table" and not is_earlier(entry)]
    stay = [] if all(entry.sha256 in hashes for entry in last) else as_earlier(last)
    return [*{entry.key: entry for entry in (*filter(is_earlier, older), *stay, *entries)}.values()]
