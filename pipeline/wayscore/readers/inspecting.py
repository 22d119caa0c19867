"""What a tabular kind would read from some files, without a map or a store."""

import io
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any
from zoneinfo import ZoneInfo

import pandas as pd

from wayscore.config import City
from wayscore.config.sources.tables import TableSource
from wayscore.connectors.files import find_files, read_file
from wayscore.errors import WayscoreError, describe
from wayscore.evidence.records import count_records, notes_of
from wayscore.evidence.table import end_of_span
from wayscore.readers.editions import number_editions
from wayscore.readers.entries import EntryReading
from wayscore.readers.tables import TableReader
from wayscore.store.archive import Entry
from wayscore.tables import SUFFIXES, sample_table

MOST_ROWS = 2_000_000  # Any further ones are only counted.


@dataclass
class Inspected:
    rows: int
    records: pd.DataFrame  # interpreted
    columns: dict[str, str]  # the one that each field is read from
    notes: list[str]

    def findings(self, zone: ZoneInfo) -> dict[str, Any]:
        reason, count = self.records["reason"], count_records(self.records)
        used, rejected = self.records[reason == ""], count[reason != ""].groupby(reason).sum()
        return {
            "rows": self.rows,
            "used": int(count[reason == ""].sum()),
            "rejected": rejected.sort_values(ascending=False).to_dict(),
            "columns": self.columns,
            "span": _span(used, zone),
            "labels": [],
            "warnings": self.notes + ["no row would be used"] * used.empty,
        }


def inspect_tables(reader: TableReader[Any], source: TableSource, city: City) -> Inspected:
    assert source.path
    parts, notes, columns, rows, looked_into = [], [], dict[str, str](), 0, 0
    entries, notes_on_rows = list[Entry](), list[str]()
    for name, path in find_files(source.path, reader.suffixes, city.store).items():
        with _open(path) as file:
            sample = sample_table(file, name, encoding=source.encoding)
            layout = reader.choose_layout(source, sample, name)
            entry = Entry(
                key=name, role="table", sha256=name, fetched_at=datetime.now(UTC), origin=name
            )
            reading, kept = EntryReading(source, city, entry, layout, None, None, 0), []
            for part in reading.parts(file):
                if rows < MOST_ROWS:
                    kept.append(part)
                    looked_into += len(part)
                rows += len(part)
        if len(kept) > 1 and reader.reach_m(source) is None:
            kept = [pd.concat(kept, ignore_index=True)]
        if own := [reader.make_records(source.in_zone(city.timezone), part) for part in kept]:
            parts.append(pd.concat(own, ignore_index=True))
            entries.append(entry)
            notes_on_rows += notes_of(*own)
        notes += [*layout.notes, *reading.notes]
        if "label" not in columns:  # Some of a folder's files may hold other records.
            columns = {field: sample.columns[at] for field, at in layout.find([*sample]).items()}
            if "geometry" in layout.fields and sample.attrs.get("has_lines_or_areas"):
                columns = {"geometry": "its shapes"} | _without(columns, "lat", "lon")
    if looked_into < rows:
        notes.append(f"only the first {looked_into:,} rows were looked into")
    editions = zip(parts, number_editions(entries, parts, {}), strict=True)
    records = pd.concat([part.assign(edition=n) for part, n in editions], ignore_index=True)
    reader.reject_edited(records)
    columns = _without(columns, *reader.internal_fields)
    return Inspected(rows, records, columns, list(dict.fromkeys([*notes, *notes_on_rows])))


def first_sample(pattern: str, encoding: str | None) -> tuple[pd.DataFrame, str]:
    """Return some rows of the first file, and its name."""
    name, path = next(iter(find_files(pattern, SUFFIXES, "no store").items()))
    with _open(path) as file:
        return sample_table(file, name, encoding=encoding), name


def _without(columns: dict[str, str], *fields: str) -> dict[str, str]:
    return {field: column for field, column in columns.items() if field not in fields}


def _open(path: Path) -> IO[bytes]:
    try:
        return io.BytesIO(read_file(path)) if path.suffix.lower() == ".shp" else path.open("rb")
    except OSError as error:
        raise WayscoreError(f"cannot read {path}: {describe(error)}") from error


def _span(used: pd.DataFrame, zone: ZoneInfo) -> dict[str, Any] | None:
    if not {"time", "span_s"} <= {*used} or (used := used[used["time"].notna()]).empty:
        return None
    last = (end_of_span(used) - pd.to_timedelta((used["span_s"] > 0).astype(int), unit="s")).max()
    first, last = (time.tz_convert(zone).isoformat() for time in (used["time"].min(), last))
    has_clock = used["span_s"] <= 3600
    return {"first": first, "last": last, "time_of_day_share": round(float(has_clock.mean()), 4)}
