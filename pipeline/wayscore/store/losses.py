"""Tell when a source has lost most of what it had: its records, its recent ones, or a column."""

import math
from datetime import timedelta
from itertools import pairwise, takewhile

from wayscore.config.sources import Source
from wayscore.runtime.plurals import counted
from wayscore.store.forgotten import REASON
from wayscore.store.history import Nights
from wayscore.store.manifest import Manifest, SourceSummary

_RECENT_NIGHTS = 7
_MOST_SETBACK = timedelta(days=45)  # of the newest record: a month's release may be withdrawn
_LEAST_LABELS = 3
_LEAST_CLOSED = 20
_MOST_GONE_BY_CHANCE = 5  # where a source is left with none


def why_lost(
    source: Source, manifest: Manifest, in_use: Manifest | None, nights: Nights
) -> str | None:
    """`in_use` is the graph that this one would replace, if that can be read."""
    now = manifest.sources[source.name]
    before = in_use.sources.get(source.name) if in_use else None
    if source.expect.max_lost >= 100 or (
        in_use and (not before or before.invented != now.invented)
    ):
        return None
    healthy = [night for _, night in nights if not night.has_lost]

    def is_loss(had: int, has: int, count: str = "sound") -> bool:
        chance = _loss_by_chance(had, has, [getattr(night, count) for night in healthy])
        return (had - has) * 100 > source.expect.max_lost * had and had - has > chance

    if in_use and before and not in_use.is_made_like(manifest):
        # Another release may reject other records.
        said = f"it has {counted(now.read, 'record')}, down from {before.read:,}"
        return said if is_loss(before.read, now.read) else None

    last = in_use or (nights[-1][0] if nights else manifest)
    looks_back = manifest.as_of < last.as_of
    had = max(before.sound if before else 0, _recent_count(nights, last.version))
    forgotten = max(one.rejected.get(REASON, 0) for one in (now, before) if one)
    if is_loss(had, now.sound + forgotten + looks_back * now.rejected.get("after_as_of", 0)):
        return _describe_loss(now, before, max(before.used, had - before.ended) if before else had)
    if before is None or looks_back:
        return None
    if is_loss(before.used, now.used + max(now.ended - before.ended, 0), "used"):
        return _describe_loss(now, before, before.used)
    return _why_changed(now, before, manifest)


def _recent_count(nights: Nights, until: str) -> int:
    """So that a loss over several nights is seen. A forced loss sets a new level."""
    published = [(n, s) for n, s in nights if n.outcome != "held" and n.version <= until]
    week = takewhile(lambda pair: not pair[1].has_lost, published[: -_RECENT_NIGHTS - 1 : -1])
    # The second largest, since one night may have had every record twice.
    return min(sorted(source.sound for _, source in week)[-2:], default=0)


def _loss_by_chance(had: int, has: int, counts: list[int]) -> float:
    """A source whose few records come and go may halve by chance."""
    if not any(later < earlier for earlier, later in pairwise(counts)):
        return 0
    return 3 * math.sqrt(had + has) if has else _MOST_GONE_BY_CHANCE


def _describe_loss(now: SourceSummary, before: SourceSummary | None, had: int) -> str:
    said = f"it has {counted(now.used, 'record')} in use, down from {had:,}"
    earlier = before.rejected if before else {}
    more = {why: count - earlier.get(why, 0) for why, count in now.rejected.items()}
    reason = max(more, key=more.__getitem__, default=None)
    if reason and more[reason] >= (had - now.used) / 2:
        return f"{said}, and {counted(now.rejected[reason], 'is', 'are')} rejected as {reason}"
    return said


def _why_changed(now: SourceSummary, before: SourceSummary, manifest: Manifest) -> str | None:
    """Notice a source that has as many records as it had, but the wrong ones."""
    newest, former = (one.newest_sound or one.newest for one in (now, before))
    if newest and former and newest < former - _MOST_SETBACK:
        dates = (time.astimezone(manifest.zone).date() for time in (newest, former))
        return "its newest record is of {}, where it was of {}".format(*dates)
    if now.labels == 1 and before.labels >= _LEAST_LABELS and now.used >= 10 * before.labels:
        return f"its records have one label, where they had {before.labels:,}"
    closed = before.rejected.get("closed", 0)
    if (
        closed >= _LEAST_CLOSED
        and "closed" not in now.rejected
        and now.read > before.read - closed / 2
    ):
        return f"none of its records is closed, where {closed:,} were"
    return None
