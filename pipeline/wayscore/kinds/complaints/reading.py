"""Archived pages and exported files as records, one for each version of a complaint."""

from functools import partial

import pandas as pd

from wayscore.config.city import City
from wayscore.connectors.earlier_tables import COMBINED
from wayscore.evidence import free_text
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.records import reject
from wayscore.kinds.complaints.columns import layout_for
from wayscore.kinds.complaints.settings import ComplaintsSource
from wayscore.kinds.complaints.status import says_closed
from wayscore.readers.addresses import full_addresses
from wayscore.readers.editions import mark_editions
from wayscore.readers.own_ids import have_lasting_ids, own_ids
from wayscore.readers.stated_places import parse_places
from wayscore.readers.tables import read_archived
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.tables import parse_coordinates, parse_times, sample_table
from wayscore.tables.coordinates import split_points
from wayscore.tables.edits import are_row_numbers, find_replaced
from wayscore.tables.times import join_day_and_clock
from wayscore.tables.zones import column_zone

_COLUMNS = [
    *("item", "sha256", "row", "reason", "id", "link", "text", "category", "address"),
    *("record_id", "has_lasting_id", "content_hash", "premises", "full_address", "town"),
    *("time", "span_s", "until", "lat", "lon"),
]
_STATED = ("time", "text", "category", "address", "lat", "lon")
_DATE_OR_YES = r"(?i)[1-9]|^(?:true|yes)$"
_STANDS_FOR_NO_DATE = r"\b(?:0001|1899|1900|1970|9999)\b"


def read_records(source: ComplaintsSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return `id`, `link`, `text`, `category`, `address`, `premises`, the place and the times.

    `until` is when a complaint was closed, and NaT while it is open.
    """
    entries = archive.entries(source.service or "table")
    if source.service:
        tables = [_read_pages(entries, source, city, archive)] if entries else []
    else:
        tables = _read_exports(entries, source, city, archive)
    if not tables:
        return pd.DataFrame(columns=_COLUMNS)
    records = pd.concat(tables, ignore_index=True)
    reject_earlier_versions(records)
    id_column = partial(_id_column, entries[-1], source, archive)
    records["has_lasting_id"] = have_lasting_ids(source, records, id_column, has_several_rows=False)
    return records[_COLUMNS]


def read_entry(
    entry: Entry, source: ComplaintsSource, city: City, archive: Archive
) -> pd.DataFrame:
    table = read_archived(entry, layout_for(source), source, archive)
    return parse_table(table, source, city, entry.origin)


def _read_pages(
    entries: list[Entry], source: ComplaintsSource, city: City, archive: Archive
) -> pd.DataFrame:
    """Pages of one service are written alike, so they are parsed as one, in the order fetched."""
    layout, entries = layout_for(source), sorted(entries, key=lambda entry: entry.key)
    pages = track(entries, f"{source.name}: pages read")
    table = pd.concat([read_archived(page, layout, source, archive) for page in pages])
    return parse_table(table.reset_index(drop=True), source, city, "a reply").assign(edition=0)


def _id_column(entry: Entry, source: ComplaintsSource, archive: Archive) -> str:
    with archive.open(entry) as file:
        sample = sample_table(file, entry.origin, encoding=source.encoding, declared=entry.charset)
    at = layout_for(source).find(list(sample.columns)).get("id")
    return "" if at is None else str(sample.columns[at])


def _read_exports(
    entries: list[Entry], source: ComplaintsSource, city: City, archive: Archive
) -> list[pd.DataFrame]:
    """Return the files' tables, the earliest first."""
    tables = [
        read_entry(entry, source, city, archive).sort_values(
            "updated", kind="stable", na_position="first"
        )
        for entry in track(entries, f"{source.name}: files read")
    ]
    mark_editions(source, archive, entries, tables)
    return sorted(tables, key=lambda table: table["edition"].iloc[:1].tolist())


def parse_table(
    table: pd.DataFrame, source: ComplaintsSource, city: City, name: str
) -> pd.DataFrame:
    words = ("link", "text", "category", "address", "premises", "status", "closed")
    table = table.assign(**{field: free_text.drop_blanks(table[field]) for field in words})
    created = join_day_and_clock(table["time"], table["clock"])
    dates = pd.concat([created, table["closed"], table["updated"]])
    order = free_text.settle_date_order(dates, source, name)
    zone = column_zone(source.columns.get("time", ""), city.zone, source.timezone)
    parse = partial(parse_times, zone=zone, name=name, date_order=order)
    times, updated = parse(created), parse(table["updated"])["time"]
    closed_at = parse(table["closed"])["time"].fillna(updated)
    is_closed = _is_closed(table["status"], table["closed"])

    ids = own_ids(table)
    records = table.assign(
        id=ids,
        record_id=ids,
        text=free_text.as_plain_text(table["text"]),
        **times[["time", "span_s"]],
        # A closing day without a time of day may start before the complaint was made.
        until=closed_at.mask(closed_at < times["time"], times["time"]).where(is_closed),
        updated=updated,
        **_find_coordinates(table, source, name),
    )
    records["full_address"] = full_addresses(records, records["lat"].isna())
    records["content_hash"] = hash_columns(records, _STATED)
    reject(records, "no_text", where=(records["text"] == "") & (records["category"] == ""))
    reject(records, times["reason"])
    reject(records, "closed", where=is_closed & closed_at.isna())
    return records


def _is_closed(status: pd.Series, closed: pd.Series) -> pd.Series:
    closing = [words for words in status.unique() if says_closed(words)]
    is_given = closed.str.contains(_DATE_OR_YES) & ~closed.str.contains(_STANDS_FOR_NO_DATE)
    return status.isin(closing) | ((status == "") & is_given)


def _find_coordinates(table: pd.DataFrame, source: ComplaintsSource, name: str) -> pd.DataFrame:
    """Without columns of their own, coordinates may stand together in one cell."""
    found = free_text.usable_coordinates(parse_places(table["lat"], table["lon"], source, name))
    for field in ("point", "address"):
        cells = table.loc[found["lat"].isna(), field]
        found = found.fillna(free_text.usable_coordinates(parse_coordinates(*split_points(cells))))
    return found


def reject_earlier_versions(records: pd.DataFrame) -> None:
    """Of the rows with one id, the last counts, also within one edition."""
    rows = records[records["reason"] != "malformed_row"]
    is_number = are_row_numbers(rows["id"], rows)
    # Earlier downloads that were combined into one table may each have numbered their rows.
    is_reused = is_number & rows["item"].str.endswith(COMBINED)
    versions = rows[["edition", "id"]].assign(time=rows["time"].where(is_reused))
    is_old = versions.duplicated(keep="last") & (rows["id"] != "")
    is_old |= find_replaced(rows, rows["edition"].to_numpy(), has_several_rows=True)

    # Without an id, the n-th of equal complaints in one file is the n-th in another.
    is_nameless = (rows["id"] == "") | (is_number & (rows["edition"].nunique() > 1))
    nameless = rows.loc[is_nameless & ~is_old, ["content_hash", "edition", "item"]]
    nth = nameless.groupby(list(nameless)).cumcount()
    again = nameless.index[nameless[["content_hash"]].assign(nth=nth).duplicated(keep="last")]
    records.loc[rows.index[is_old].union(again), "reason"] = "superseded"
