"""One record for each story in the archive."""

import logging
from collections.abc import Container, Mapping
from dataclasses import asdict
from datetime import UTC, datetime, time

import pandas as pd
from bs4 import ParserRejectedMarkup

from wayscore.config.city import City
from wayscore.errors import WayscoreError
from wayscore.evidence.records import no_records, notes_of, reject
from wayscore.kinds.news.articles import read_article
from wayscore.kinds.news.catalogue import Catalogue
from wayscore.kinds.news.charsets import decode_page
from wayscore.kinds.news.markup import cell_text, parse_html
from wayscore.kinds.news.memos import article_memo, index_memo
from wayscore.kinds.news.publishers import without_publisher
from wayscore.kinds.news.rewritten import read_rewritten
from wayscore.kinds.news.rows import read_all_rows, tables_in_use
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.sightings import Sighting
from wayscore.kinds.news.story import Story
from wayscore.runtime.plurals import counted
from wayscore.store.archive import Archive, Entry
from wayscore.store.memo import WHOLE, Share
from wayscore.tables import parse_times
from wayscore.tables.zones import column_zone

log = logging.getLogger(__name__)

SET_A_DATE = (
    "Set `date` on the source to the day, month or year of such stories, or name a table's column "
    "of dates with `columns: {date: ...}`."
)

_DATES = ("published", "article_published", "listed", "modified")  # the most trusted first


def read_records(
    source: NewsSource, city: City, archive: Archive, share: Share = WHOLE
) -> pd.DataFrame:
    """Return one row per story, with `key`, `record_id`, `link`, `text`, `time` and `span_s`.

    `is_date_stated` marks the stories whose time is only the source's `date`.
    """
    listed = _read_listed(source, city, archive, share)
    tabled = read_tables(tables_in_use(source, archive), source, city, archive, share)
    if len(listed) and len(tabled):
        is_in_a_table = listed["key"].isin(tabled.loc[tabled["reason"] == "", "key"])
        reject(listed, "duplicate", where=is_in_a_table)
    if not (parts := [part for part in (listed, tabled) if len(part)]):
        return no_records()
    records = pd.concat(parts, ignore_index=True)
    records.attrs["notes"] = notes_of(tabled)
    return settle_dates(records, source, city)


def read_tables(
    entries: list[Entry], source: NewsSource, city: City, archive: Archive, share: Share = WHOLE
) -> pd.DataFrame:
    """Return the rows of tables, ready for `settle_dates`. One without text takes its article's."""
    if not entries:
        return no_records()
    rows = read_all_rows(entries, source, city, archive)
    if share != WHOLE:
        rows = rows.loc[[share.has(key) for key in rows["key"].tolist()]]
    keys = {*rows.loc[rows["text"] == "", "key"]}
    articles, failures = _read_fetched(keys, source, city, archive)
    texts, reasons, published = [], [], []
    for key, link, title, cell in rows[["key", "link", "title", "text"]].itertuples(index=False):
        is_fetched = bool(source.hosts) and not cell
        story = Story(link, cell_text(title), cell_text(cell), has_own_page=is_fetched)
        article = None if cell else articles.get(key)
        if story.title:
            story = without_publisher(story)
        texts.append(text := _best_text(story, article or story))
        reasons.append("" if text else failures.get(key) or _why_no_text(story, article))
        published.append(article.published if article else "")
    records = rows.drop(columns=["title", "id", "is_numbered"]).assign(text=pd.array(texts, "str"))
    reject(records, pd.Series(reasons, dtype="str"))
    dates = pd.Series(published, records.index, "str")
    if len(dates := dates[records["time"].isna() & (dates != "")]):
        times = _parse_dates(dates, source, city).rename(columns={"reason": "time_reason"})
        records.loc[dates.index, list(times)] = times
    return records


def settle_dates(records: pd.DataFrame, source: NewsSource, city: City) -> pd.DataFrame:
    """Give undated stories the source's `date`, and reject those that still have no time."""
    reasons = records.pop("time_reason")
    is_undated = reasons == "no_time"
    records["is_date_stated"] = is_undated & bool(source.date)
    if source.date:
        start, span_s = _stated_time(source.date, city)
        records.loc[is_undated, "time"], records.loc[is_undated, "span_s"] = start, span_s
        reasons = reasons.mask(is_undated, "")
    reject(records, reasons)
    if count := int((records["reason"] == "no_time").sum()):
        have = counted(count, "story has", "stories have")
        records.attrs["notes"] = notes_of(records, before=[f"{have} no date. {SET_A_DATE}"])
    return records


def _stated_time(stated: str, city: City) -> tuple[pd.Timestamp, int]:
    period = pd.Period(stated)
    start, end = (
        pd.Timestamp(datetime.combine(one.start_time.date(), time(), city.zone).astimezone(UTC))
        for one in (period, period + 1)
    )
    return start, int((end - start).total_seconds())


def _read_listed(source: NewsSource, city: City, archive: Archive, share: Share) -> pd.DataFrame:
    listed = Catalogue(source, archive, index_memo(source, city)).sightings
    if not (sightings := {key: seen for key, seen in listed.items() if share.has(key)}):
        return no_records()
    articles, failures = _read_fetched(sightings, source, city, archive)
    rows = pd.DataFrame(
        _row(key, sighting, articles.get(key), failures) for key, sighting in sightings.items()
    )
    times = _best_times(rows, source, city).rename(columns={"reason": "time_reason"})
    return rows.drop(columns=[*_DATES]).join(times)


def _read_fetched(
    keys: Container[str], source: NewsSource, city: City, archive: Archive
) -> tuple[dict[str, Story], dict[str, str]]:
    """Return the articles of these stories, and the reasons why others could not be had."""
    entries = [e for e in archive.entries("article", "unfetched") if e.key in keys]
    articles = _read_articles([e for e in entries if e.role == "article"], source, city, archive)
    return articles, _read_failures([e for e in entries if e.role == "unfetched"], archive)


def count_unparsed(source: NewsSource, city: City, archive: Archive) -> int:
    """Count the articles whose text has not been taken from their page yet."""
    return len(article_memo(source, city).missing(map(_memo_key, archive.entries("article"))))


def _memo_key(entry: Entry) -> str:
    return f"{entry.sha256} {entry.charset}"


def _read_articles(
    entries: list[Entry], source: NewsSource, city: City, archive: Archive
) -> dict[str, Story]:
    keys = [*map(_memo_key, entries)]
    by_key = dict(zip(keys, entries, strict=True))

    def parse(entry: Entry) -> Story:
        return parse_article(archive.read(entry), entry, source)

    parsed = article_memo(source, city).fill(
        keys,
        lambda batch: [asdict(parse(by_key[key])) for key in batch],
        what=f"{source.name}: articles read",
    )
    return {entry.key: Story(**fields) for entry, fields in zip(entries, parsed, strict=True)}


def parse_article(content: bytes, entry: Entry, source: NewsSource) -> Story:
    try:
        text = decode_page(content, entry.origin, charset=entry.charset, encoding=source.encoding)
        if page := read_rewritten(text, entry.origin):
            return next(iter(page.stories), Story())
        return read_article(parse_html(text))
    except (WayscoreError, ParserRejectedMarkup, ValueError, RecursionError):
        return Story()


def _read_failures(entries: list[Entry], archive: Archive) -> dict[str, str]:
    distinct = {entry.sha256: entry for entry in entries}
    reasons = {sha256: archive.read(entry).decode() for sha256, entry in distinct.items()}
    return {entry.key: reasons[entry.sha256] for entry in entries}


def _row(
    key: str, sighting: Sighting, article: Story | None, failures: Mapping[str, str]
) -> dict[str, object]:
    story, entry, row = sighting
    text = _best_text(story, article or story)
    return {
        "item": entry.origin,
        "sha256": entry.sha256,
        "row": row,
        "key": key,
        "record_id": story.record_id,
        "link": story.link,
        "text": text,
        "reason": "" if text else failures.get(key) or _why_no_text(story, article),
        "published": story.published,
        "article_published": article.published if article else "",
        "listed": story.listed,
        "modified": story.modified,
    }


def _best_text(story: Story, article: Story) -> str:
    """A paywall's page holds less than the feed's summary, or something else altogether."""
    body = article.text if len(article.text) > len(story.text) else story.text
    summary = story.text if story.text[:80] not in body else ""
    return "\n".join(part for part in (story.title or article.title, summary, body) if part)


def _why_no_text(story: Story, article: Story | None) -> str:
    if (article or story).is_paywalled:
        return "paywall"
    is_waiting = article is None and story.link and story.has_own_page
    return "not_fetched" if is_waiting else "no_text"


def _best_times(rows: pd.DataFrame, source: NewsSource, city: City) -> pd.DataFrame:
    times = _parse_dates(rows[_DATES[0]], source, city)
    for column in _DATES[1:]:
        dates = rows.loc[times["time"].isna() & (rows[column] != ""), column]
        if len(dates):
            times.loc[dates.index] = _parse_dates(dates, source, city)
    return times


def _parse_dates(text: pd.Series, source: NewsSource, city: City) -> pd.DataFrame:
    zone = column_zone("", city.zone, source.timezone)
    try:
        return parse_times(text, zone, name=source.name, date_order=source.date_order)
    except WayscoreError as error:
        # An odd date from outside costs its story, not the night's graph.
        log.warning("%s", error)
        unclear = text.str.match(r"\d\d?[./-]\s?\d\d?[./-]")
        return parse_times(text.mask(unclear, "?"), zone, name=source.name)
