"""Stories from the rows of tables."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from wayscore.config.city import City
from wayscore.evidence.records import notes_of, reject
from wayscore.kinds.news.repeats import departed_rows, ids_are_row_numbers, reject_repeats
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.story import Story, web_link
from wayscore.readers.tables import read_archived
from wayscore.store.archive import Archive, Entry
from wayscore.tables import Layout, parse_times
from wayscore.tables.coordinates import BLANKS
from wayscore.tables.times import join_day_and_clock
from wayscore.tables.zones import column_zone

EARLIER_TABLE = "earlier-table"  # the role of one that stays in use for rows that were removed

# Without case or punctuation, the likeliest first.
USUAL_NAMES = {
    "text": (
        "text", "fulltext", "maintext", "articletext", "articlebody", "bodytext", "storytext",
        "contenttext", "body", "content", "articlecontent", "article", "story", "contenthtml",
        "html", "summary", "description", "abstract", "snippet",
    ),
    "title": ("title", "headline", "headlinetext", "articletitle", "heading"),
    "link": ("link", "url", "articleurl", "articlelink", "storyurl", "weburl", "permalink"),
    "id": ("id", "articleid", "storyid", "storiesid", "guid", "uuid", "uid"),
    "time": (
        "published", "publishedat", "datepublished", "publisheddate", "publishdate", "datepublish",
        "publicationdate", "pubdate", "publishedon", "publishedtime", "publishtime", "datetime",
        "date", "articledate", "timestamp", "createdat", "created", "seendate", "time",
    ),
    "clock": ("time",),
}  # fmt: skip


def layout_of(source: NewsSource) -> Layout:
    return Layout(
        required=(),
        optional=tuple(USUAL_NAMES),
        named=source.columns,
        renamable=True,
        one_of=("text", "title", "link") if source.hosts else ("text", "title"),
        usual=USUAL_NAMES,
    )


def read_rows(entry: Entry, source: NewsSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return a table's `title` and `text` as written, and its `link`, `key`, `time` and `span_s`.

    `time_reason` says why a row has no time. The row may yet get one from elsewhere.
    """
    rows = read_archived(entry, layout_of(source), source, archive)
    for field in ("text", "title", "id"):
        is_blank = rows[field].str.slice(0, 20).str.lower().isin(BLANKS)
        rows[field] = rows[field].mask(is_blank, "")
    if source.link_pattern:
        patterns = [re.compile(pattern) for pattern in source.link_pattern]
        is_wanted = [any(p.search(link) for p in patterns) for link in rows["link"].tolist()]
        reject(rows, "other_link", where=~np.array(is_wanted, bool))
    zone = column_zone(source.columns.get("time", ""), city.zone, source.timezone)
    dates = join_day_and_clock(rows["time"], rows.pop("clock"))
    times = parse_times(dates, zone, name=entry.origin, date_order=source.date_order)
    links = [link and web_link("", link) for link in rows["link"].tolist()]
    keys = [
        Story(link).key if link else f"{entry.key} {number}"
        for link, number in zip(links, rows["row"].tolist(), strict=True)
    ]
    return rows.assign(
        link=pd.array(links, "str"),
        key=pd.array(keys, "str"),
        time=times["time"],
        span_s=times["span_s"],
        time_reason=times["reason"],
        is_numbered=ids_are_row_numbers(rows["id"]),
    )


def tables_in_use(source: NewsSource, archive: Archive) -> list[Entry]:
    return archive.entries("table", *[EARLIER_TABLE] * bool(source.keep_removed))


def read_all_rows(
    entries: Iterable[Entry], source: NewsSource, city: City, archive: Archive
) -> pd.DataFrame:
    """Read tables in the order of their names, and reject the rows that repeat a story.

    An earlier table gives only the rows that have been removed since.
    """
    in_order = sorted(entries, key=lambda entry: entry.key)
    current = [entry for entry in in_order if entry.role != EARLIER_TABLE]
    tables = [read_rows(entry, source, city, archive) for entry in current]
    hashes = {entry.sha256 for entry in current}
    for entry in reversed(in_order):
        if entry.sha256 not in hashes:
            earlier = read_rows(entry, source, city, archive)
            later = pd.concat(tables, ignore_index=True) if tables else earlier[:0]
            tables.insert(0, departed_rows(earlier, later))
    rows = pd.concat(tables, ignore_index=True)
    rows.attrs["notes"] = notes_of(*tables)
    reject_repeats(rows)
    return rows


def rows_to_fetch(source: NewsSource, city: City, archive: Archive) -> dict[str, Story]:
    """Return, by key, the rows with a link and no text. Naming `hosts` asks for their articles."""
    if not (source.hosts and (entries := tables_in_use(source, archive))):
        return {}
    rows = read_all_rows(entries, source, city, archive)
    rows = rows[(rows["reason"] == "") & (rows["text"] == "") & (rows["link"] != "")]
    return {key: Story(link) for key, link in zip(rows["key"], rows["link"], strict=True)}
