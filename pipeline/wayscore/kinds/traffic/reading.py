"""Archived pages and exported files as records, one for each post."""

import logging

import pandas as pd

from wayscore.config.city import City
from wayscore.errors import WayscoreError
from wayscore.evidence import free_text
from wayscore.evidence.records import reject
from wayscore.kinds.traffic import saved
from wayscore.kinds.traffic.removing import with_their_edits
from wayscore.kinds.traffic.services import SERVICES
from wayscore.kinds.traffic.settings import TrafficSource
from wayscore.readers.stated_places import parse_places
from wayscore.readers.tables import read_archived
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.tables import Layout, parse_times, sample_table
from wayscore.tables.columns import USUAL_NAMES
from wayscore.tables.times import join_day_and_clock
from wayscore.tables.zones import column_zone

log = logging.getLogger(__name__)

_COLUMNS = [
    *("item", "sha256", "row", "reason", "record_id", "id", "refers_to", "link", "text"),
    *("time", "span_s", "lat", "lon"),
]
_USUAL_NAMES = {
    "text": (
        "fulltext", "text", "tweettext", "posttext", "tweet", "post", "rawcontent",
        *USUAL_NAMES["text"], "tweetcontent", "alert", "advisory", "update", "details",
    ),
    "time": (
        "createdat", "created", "postedat", "posted", "postedon", "postdate", "tweetdate",
        "publishedat", "published", "pubdate", "datetime", "dateandtime", "createdatutc",
        "datetimeutc", "timestamputc", "timestamp", "date", "time",
    ),
    "id": ("idstr", "tweetid", "postid", "statusid", "id"),
    "refers_to": (
        "refersto", "inreplytostatusidstr", "inreplytostatusid", "inreplytotweetid",
        "inreplytoid", "inreplyto", "replytoid", "parentid", "quotedstatusid", "quotedid",
    ),
    "link": ("link", "url", "permalink", "tweetpermalink", "tweeturl", "posturl", "postlink"),
}  # fmt: skip


def read_records(source: TrafficSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return `record_id`, `id`, `refers_to`, `link`, `text`, `time`, `span_s`, `lat` and `lon`."""
    return read_posts(source, city, archive)[_COLUMNS]


def read_posts(source: TrafficSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return the records with the `versions` of each post."""
    files = track(archive.entries("table"), f"{source.name}: files read")
    exports = [_read_old_export(entry, source, city, archive) for entry in files]
    posts = pd.concat([*exports, _read_fetched(source, city, archive)], ignore_index=True)
    if source.removed_posts:
        removed = with_their_edits(source.removed_posts, posts["versions"])
        reject(posts, "removed", where=posts["id"].isin(removed) | posts["link"].isin(removed))
    _reject_repeats(posts)
    _follow_edits(posts)
    return posts


def read_export(entry: Entry, source: TrafficSource, city: City, archive: Archive) -> pd.DataFrame:
    posts, column = None, ""
    if not source.columns:
        posts = saved.read_saved(entry, archive.read(entry), source.encoding)
    if posts is None:
        posts, column = _read_table(entry, source, archive)
    return _parse(posts, source, city, entry.origin, column)


def _read_old_export(
    entry: Entry, source: TrafficSource, city: City, archive: Archive
) -> pd.DataFrame | None:
    """Settings may have moved on from a file that is long gone, and that nobody can mend."""
    try:
        return read_export(entry, source, city, archive)
    except WayscoreError as error:
        log.warning("%s: an archived file is left out: %s", source.name, error)
        return None


def _read_fetched(source: TrafficSource, city: City, archive: Archive) -> pd.DataFrame:
    entries = archive.entries(*(service.role for service in SERVICES.values()))
    pages = ((entry, archive.read(entry)) for entry in track(entries, f"{source.name}: pages read"))
    posts = _parse(saved.read_replies(pages), source, city, "a reply")
    if source.since:  # The last page reaches further back.
        return posts[~(posts["time"] < pd.Timestamp(source.since, tz=city.zone))]
    return posts


def _read_table(entry: Entry, source: TrafficSource, archive: Archive) -> tuple[pd.DataFrame, str]:
    """Return also the name of the column of times, which may give their zone."""
    fields = ("text", "time"), ("clock", "id", "refers_to", "link", "lat", "lon")
    layout = Layout(*fields, named=source.columns, renamable=True, usual=_USUAL_NAMES)
    table = read_archived(entry, layout, source, archive)
    with archive.open(entry) as file:
        sample = sample_table(file, entry.origin, encoding=source.encoding, declared=entry.charset)
    at = layout.find(list(sample.columns)).get("time")
    posts = table.assign(
        text=free_text.as_plain_text(table["text"]),
        time=join_day_and_clock(table["time"], table["clock"]),
        versions=[()] * len(table),
    )
    return posts, "" if at is None else sample.columns[at]


def _parse(
    posts: pd.DataFrame, source: TrafficSource, city: City, name: str, column: str = ""
) -> pd.DataFrame:
    order = free_text.settle_date_order(posts["time"], source, name)
    zone = column_zone(column, city.zone, source.timezone)
    times = parse_times(posts["time"], zone, name=name, date_order=order)
    posts = posts.assign(
        id=free_text.clean_ids(posts["id"]),
        refers_to=free_text.clean_ids(posts["refers_to"]),
        link=free_text.drop_blanks(posts["link"]),
        text=free_text.drop_blanks(posts["text"].str.strip()),
        **times[["time", "span_s"]],
        **free_text.usable_coordinates(parse_places(posts["lat"], posts["lon"], source, name)),
    )
    posts["record_id"] = _record_ids(posts)
    nameless = posts["id"] == ""
    posts.loc[nameless, "id"] = free_text.fingerprint(posts[nameless], ["time", "text"])
    reject(posts, "no_text", where=posts["text"] == "")
    reject(posts, times["reason"])
    return posts


def _record_ids(posts: pd.DataFrame) -> pd.Series:
    """An edit on X goes by the id of its first version. A post without any id goes by its link.

    A link with no digit in its path, or one that different posts share, is that of a whole page.
    """
    first = pd.Series([ids[0] if ids else "" for ids in posts["versions"]], posts.index, "str")
    ids = first.where(first != "", posts["id"])
    is_own = posts["link"].str.contains(r"//[^/]*/.*\d")
    is_own &= posts.groupby("link")["text"].transform("nunique") == 1
    return ids.mask((ids == "") & is_own, posts["link"])


def _reject_repeats(posts: pd.DataFrame) -> None:
    """Of the readable copies of a post, the one that was archived last is used."""
    readable = posts[posts["reason"] == ""]
    for reason, same in (("duplicate", ["id", "text"]), ("superseded", ["id"])):
        is_repeated = readable.duplicated(same, keep="last")
        reject(posts, reason, where=is_repeated.reindex(posts.index, fill_value=False))
    linked = readable[(readable["record_id"] == readable["link"]) & (readable["link"] != "")]
    is_edited = linked.duplicated("link", keep="last")
    reject(posts, "superseded", where=is_edited.reindex(posts.index, fill_value=False))


def _follow_edits(posts: pd.DataFrame) -> None:
    """On X an edit has an id of its own. Let it stand in for the post's earlier versions."""
    usable, latest = set(posts.loc[posts["reason"] == "", "id"]), {}
    for versions in sorted(posts["versions"], key=len):
        if known := [at for at, version in enumerate(versions) if version in usable]:
            latest.update(dict.fromkeys(versions[: known[-1]], versions[known[-1]]))
    reject(posts, "superseded", where=posts["id"].isin(latest))
    posts["refers_to"] = posts["refers_to"].map(lambda id_: latest.get(id_, id_)).astype("str")
