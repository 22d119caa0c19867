"""Tell which of the stories so far an item of an index is."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wayscore.connectors.http import server_of
from wayscore.kinds.news import edits
from wayscore.kinds.news.story import Story
from wayscore.store.archive import Entry

_FEWEST_STAMPED = 20  # So many stories with one `lastmod` have the time when the sitemap was made.
_FEWEST_REDATED = 3


class Sighting(NamedTuple):
    """All that is known of a story, and the last index that added to it."""

    story: Story
    entry: Entry
    row: int


class Sightings:
    def __init__(self) -> None:
        self.by_key: dict[str, Sighting] = {}  # oldest first
        self.versions: dict[str, list[Sighting]] = {}  # each as its index had it
        self._keys_by_link: dict[str, str] = {}  # of the links that stories have moved to
        self._keys_by_guid: dict[str, str] = {}  # of the first story to have each
        self._keys_by_page: dict[str, str] = {}  # by the words of saved pages without a link

    def add(self, key: str, seen: Sighting) -> bool:
        """Return whether this edits a story that was known."""
        story, known = seen.story, self.by_key.get(key)
        self.by_key[key] = seen._replace(story=self._merged(key, story, seen.entry))
        self.versions.setdefault(key, []).append(seen)
        if story.own_guid:
            self._keys_by_guid.setdefault(story.guid, key)
        if story.has_own_page and story.link and story.link_key != key:
            self._keys_by_link[story.link_key] = key
        if story.is_whole_page and not story.link:
            self._keys_by_page[story.content_key] = key
        return known is not None and edits.is_edited(
            known.story, self.by_key[key].story, is_same_index=_is_same(known.entry, seen.entry)
        )

    def news_in(self, stories: Sequence[Story], entry: Entry) -> Iterator[tuple[str, int, Story]]:
        """Yield the key and the row of each story that is new, or that says something else."""
        if len(stories) >= _FEWEST_STAMPED and len({story.revised for story in stories}) == 1:
            stories = [replace(story, revised="") for story in stories]
        listed = {story.key for story in stories}
        found: dict[str, tuple[int, Story]] = {}
        for row, story in enumerate(stories, 1):
            key = self._key_of(story, entry, listed)
            if key in found and not _is_one(found[key][1], story):
                key = story.content_key
            first_row, first = found.get(key, (row, story))
            found[key] = first_row, edits.fuller_of(first, story)
        known = {key: story for key, (_, story) in found.items() if key in self.by_key}
        if self._are_all_redated(known):
            known = {key: self._with_first_date(key, story) for key, story in known.items()}
        for key, (row, story) in found.items():
            if key not in known:
                yield key, row, replace(story, record_id=self._record_id(key, story))
            elif self._is_news(key, known[key], entry):
                yield key, row, known[key]

    def _are_all_redated(self, stories: Mapping[str, Story]) -> bool:
        """Such a feed gives its items the time at which it was made."""
        dates = ((new.published, self.by_key[key].story.published) for key, new in stories.items())
        return len(stories) >= _FEWEST_REDATED and all(old and new != old for new, old in dates)

    def _with_first_date(self, key: str, story: Story) -> Story:
        return replace(story, published=self.by_key[key].story.published)

    def _key_of(self, story: Story, entry: Entry, listed: Container[str]) -> str:
        """The first story with a key keeps it. Others that come with the same go by their words."""
        key = story.key
        if story.link and story.has_own_page:
            return self._keys_by_link.get(key) or self._moved_from(story, entry, listed) or key
        if story.is_whole_page and story.content_key in self._keys_by_page:
            return self._keys_by_page[story.content_key]
        if key == story.guid and story.content_key in self.by_key:
            return story.content_key
        if key not in self.by_key:
            return self._moved_from(story, entry, listed) or key
        return story.content_key if self._is_other(story, self.by_key[key], entry) else key

    def _moved_from(self, story: Story, entry: Entry, listed: Container[str]) -> str | None:
        """A corrected headline often brings a new link, under the old guid."""
        key = self._keys_by_guid.get(story.own_guid)
        if key is None or story.key in self.by_key:
            return None
        known = self.by_key[key]
        servers = {server_of(one.link_key) for one in (known.story, story)} - {""}
        if known.story.key in listed or len(servers) > 1:
            return None
        is_vouched_for = story.has_lasting_guid and (
            _is_same(known.entry, entry) or edits.has_the_same_date(known.story, story)
        )
        is_alike = edits.is_reworded_copy(known.story, story)
        if is_vouched_for or (
            is_alike and (story.has_lasting_guid or edits.has_the_same_date(known.story, story))
        ):
            return key
        return None

    def _is_other(self, story: Story, holder: Sighting, entry: Entry) -> bool:
        """Tell another story from an edit of the one that holds the same key."""
        known = holder.story
        if story.is_id_shared or story.guid != story.own_guid:
            return story.content_key != known.content_key
        if story.key != story.guid or (story.has_lasting_guid and _is_same(holder.entry, entry)):
            return False
        return not (edits.has_the_same_date(known, story) or edits.is_reworded_copy(known, story))

    def _is_news(self, key: str, story: Story, entry: Entry) -> bool:
        has_new_guid = story.own_guid and story.guid not in self._keys_by_guid
        is_new_file = story.is_whole_page and not _is_same(self.by_key[key].entry, entry)
        is_changed = self._merged(key, story, entry) != self.by_key[key].story
        return bool(has_new_guid or is_new_file or is_changed)

    def _record_id(self, key: str, story: Story) -> str:
        if story.own_guid and story.guid not in self._keys_by_guid:
            return story.guid
        is_own_link = key == story.link_key and (story.has_own_page or not story.is_id_shared)
        return key if is_own_link else ""

    def _merged(self, key: str, story: Story, entry: Entry) -> Story:
        if (known := self.by_key.get(key)) is None:
            return story
        return edits.seen_again(known.story, story, is_same_index=_is_same(known.entry, entry))


def _is_one(story: Story, other: Story) -> bool:
    """Of two items of one index that have the same key."""
    return bool(other.link and other.has_own_page) or story.content_key == other.content_key


def _is_same(index: Entry, other: Entry) -> bool:
    return index.origin == other.origin
