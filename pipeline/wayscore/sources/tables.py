"""Sources that are tables of points: `incidents` and `police_stations`.

A table source mirrors its files or its URL: what is there now replaces what was there before.
"""

from typing import Any

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import IncidentsSource, PoliceStationsSource
from wayscore.errors import FetchError, WayscoreError
from wayscore.progress import track
from wayscore.sources.archive import Archive, Entry
from wayscore.sources.files import read_files
from wayscore.sources.http import Client
from wayscore.sources.records import no_records, reject
from wayscore.tables import Layout, parse_coordinates, parse_times, read_table
from wayscore.tables.times import join_day_and_clock

MAX_DOWNLOAD_BYTES = 2**30
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".geojson", ".json", ".parquet")

TableSource = IncidentsSource | PoliceStationsSource


def refresh(source: TableSource, city: City, archive: Archive, watermark: dict[str, Any]) -> None:
    """Archive the source's files, and put them in use if every one of them can be read."""
    if source.path:
        watermark.clear()
        entries = [
            archive.keep(content, role="table", origin=name, key=name)
            for name, content in read_files(source.path, TABLE_SUFFIXES)
        ]
        _check_readable(entries, source, city, archive)
    else:
        with Client(city.http, source.url, source.headers) as client:
            reply = client.get_if_changed(watermark, max_bytes=MAX_DOWNLOAD_BYTES)
        if reply is None:
            return
        content = client.scrubber.body(reply.content)
        entries = [archive.keep(content, role="table", origin=client.origin, key=client.origin)]
        try:
            _check_readable(entries, source, city, archive)
        except WayscoreError as error:
            raise FetchError(str(error)) from error
    archive.commit(entries, replacing=("table",))


def read_records(source: TableSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return `lat` and `lon`, and for incidents `time`, `span_s`, `label` and `link` too."""
    entries = sorted(archive.entries("table"), key=lambda entry: entry.key)
    tables, seen = [], set()
    for entry in track(entries, f"{source.name}: files read"):
        table = _read_entry(entry, source, city, archive)
        reject(table, "duplicate", where=entry.sha256 in seen)
        seen.add(entry.sha256)
        tables.append(table)
    if not tables:
        return no_records()
    records = pd.concat(tables, ignore_index=True)
    if isinstance(source, IncidentsSource) and len(tables) > 1:
        reject(records, "duplicate", where=_repeats_another_file(records))
    return records


def _check_readable(
    entries: list[Entry], source: TableSource, city: City, archive: Archive
) -> None:
    in_use = {entry.sha256 for entry in archive.entries("table")}
    new = [entry for entry in entries if entry.sha256 not in in_use]
    for entry in track(new, f"{source.name}: files checked"):
        _read_entry(entry, source, city, archive)


def _read_entry(entry: Entry, source: TableSource, city: City, archive: Archive) -> pd.DataFrame:
    if isinstance(source, IncidentsSource):
        fields = ("lat", "lon", "time"), ("clock", "label", "id", "link")
        layout = Layout(*fields, named=source.columns, renamable=True)
    else:
        layout = Layout(("lat", "lon"), named=source.columns, renamable=True)
    table = read_table(archive.read(entry), entry.origin, layout, encoding=source.encoding)

    records = parse_coordinates(table["lat"], table["lon"])
    records = records.assign(item=entry.origin, sha256=entry.sha256, row=table["row"])
    records.loc[table["malformed"], "reason"] = "malformed_row"
    if isinstance(source, IncidentsSource):
        text = join_day_and_clock(table["time"], table["clock"])
        times = parse_times(text, city.zone, name=entry.origin, date_order=source.date_order)
        reject(records, times["reason"])
        records = records.assign(
            time=times["time"],
            span_s=times["span_s"],
            label=table["label"].where(table["label"] != "", source.label),
            id=table["id"],
            link=table["link"],
        )
    return records


def _repeats_another_file(records: pd.DataFrame) -> pd.Series:
    """Find incidents that overlapping exports both hold.

    Equal rows in one file are separate incidents: police who blur places and times publish many.
    So the n-th of them only repeats the n-th in an earlier file, and only if it has an id.
    """
    same = records.loc[records["id"] != "", ["item", "id", "time", "lat", "lon", "label"]]
    same = same.assign(nth=same.groupby(list(same.columns), dropna=False).cumcount())
    return same.drop(columns="item").duplicated().reindex(records.index, fill_value=False)
