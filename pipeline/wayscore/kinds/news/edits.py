"""A story that comes again: whether it is the same one, and what of it then counts."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from rapidfuzz import fuzz

from wayscore.kinds.news.story import Story

_ALIKE = 75  # of 100, between the words of two versions
_COMPARED_CHARACTERS = 2000
_CUT_SHORT = re.compile(r"\s*\[?(?:\.\.\.|\u2026)]?$")


def are_alike(words: str, other_words: str) -> bool:
    one, other = (text[:_COMPARED_CHARACTERS].casefold() for text in (words, other_words))
    return bool(one and other) and fuzz.ratio(one, other) >= _ALIKE


def is_reworded_copy(known: Story, later: Story) -> bool:
    return are_alike(known.title, later.title) or are_alike(known.text, later.text)


def has_the_same_date(known: Story, later: Story) -> bool:
    """The time of an edit says nothing against it."""
    return known.published == later.published or not later.has_own_date


def fuller_of(one: Story, other: Story) -> Story:
    """Join two sightings that say the same in more words or in fewer."""
    return replace(
        one,
        title=max(one.title, other.title, key=len),
        text=max(one.text, other.text, key=len),
        published=one.published or other.published,
    )


def seen_again(known: Story, later: Story, *, is_same_index: bool) -> Story:
    """The later words replace the earlier, unless they come from a poorer or an older copy."""
    story = replace(
        known,
        title=known.title or later.title,
        text=known.text or later.text,
        published=known.published or later.published,
        modified=known.modified or later.modified,
        revised=known.revised if _is_before(later.revised, known.revised) else later.revised,
        listed=max(known.listed, later.listed, key=len),  # a day rather than a month
        has_own_page=later.has_own_page,
        is_backfill=known.is_backfill and later.is_backfill,
    )
    story = replace(story, revised=story.revised or known.revised)
    if _says_less(later, known):
        return story
    title = _newer_words(known.title, later.title)
    text = later.text if is_same_index and not later.text else _newer_words(known.text, later.text)
    is_redated = later.has_own_date and (is_same_index or text != known.text)
    is_moved = later.guid and later.link and later.link_key != known.link_key
    return replace(
        story,
        title=title,
        text=text,
        published=later.published if is_redated else story.published,
        link=later.link if is_moved else known.link,
    )


def is_edited(before: Story, after: Story, *, is_same_index: bool) -> bool:
    """Tell whether the story's own page has probably changed. What only fills a gap is no edit."""
    pairs = (before.title, after.title), (before.text, after.text), (before.link, after.link)
    if any(old and old != new for old, new in pairs):
        return True
    if before.revised == after.revised:
        return False
    if not before.revised:
        return is_same_index
    return _moment(before.revised) is None or _moment(before.revised) != _moment(after.revised)


def _says_less(later: Story, known: Story) -> bool:
    is_bare = not (later.text or later.published) and bool(known.text or known.published)
    is_older = _is_before(later.revised, known.revised)
    return is_bare or is_older or (later.is_backfill and not known.is_backfill)


def _newer_words(known: str, later: str) -> str:
    start = _CUT_SHORT.sub("", later)
    return known if not later or (start != later and known.startswith(start)) else later


def _is_before(written: str, other_written: str) -> bool:
    one, other = _moment(written), _moment(other_written)
    return bool(one and other and one < other)


def _moment(written: str) -> datetime | None:
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        with suppress(ValueError, OverflowError):
            moment = parse(written)
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
