"""What becomes of a story that has left its feed or its table, if `keep_removed` is set."""

from collections.abc import Collection

from wayscore.config.city import City
from wayscore.kinds.news.catalogue import Catalogue
from wayscore.kinds.news.memos import forget_indexes, index_memo
from wayscore.kinds.news.rows import EARLIER_TABLE, read_all_rows, rows_to_fetch, tables_in_use
from wayscore.kinds.news.settings import NewsSource
from wayscore.store.archive import Archive
from wayscore.store.earlier import as_earlier


def hold_tables(archive: Archive) -> None:
    """Put the tables in use a second time, before a refresh may replace them."""
    held = (entry for table in archive.entries("table") for entry in as_earlier([table]))
    archive.commit(entry.model_copy(update={"role": EARLIER_TABLE}) for entry in held)


def release_tables(source: NewsSource, city: City, archive: Archive) -> None:
    """Of the tables that were held, keep only those with a row that no later one has."""
    held = [*archive.entries(EARLIER_TABLE), *archive.lost(EARLIER_TABLE)]
    if not source.keep_removed:
        archive.retire(held)
        return
    needed = {entry.sha256 for entry in (*archive.entries("table"), *archive.lost())}
    if any(entry.sha256 not in needed for entry in held):
        needed |= {*read_all_rows(tables_in_use(source, archive), source, city, archive)["sha256"]}
        archive.retire(entry for entry in held if entry.sha256 not in needed)


def withdraw_unlisted(
    source: NewsSource, city: City, archive: Archive, roots: Collection[str]
) -> None:
    """Keep in use only the latest version of each index, and the articles that these list.

    `roots` are the keys of the indexes that the source's `path` or `url` now holds.
    """
    indexes = [*archive.lost("index"), *archive.entries("index")]
    children = {entry.origin: entry.key for entry in indexes if "/" in entry.key}
    current = {*roots, *children.values()}
    if not (former := [entry for entry in indexes if entry.key not in current]):
        return
    archive.retire(former)
    forget_indexes(source, city)
    sightings = Catalogue(source, archive, index_memo(source, city)).sightings
    wanted = {*sightings, *rows_to_fetch(source, city, archive)}
    archive.retire(entry for entry in archive.entries("article") if entry.key not in wanted)
