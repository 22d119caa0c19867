"""The records of an archived folder: one for each photo, and for each table row without one."""

from collections.abc import Callable, Sequence
from zoneinfo import ZoneInfo

import pandas as pd

from wayscore.config.city import City
from wayscore.evidence.records import no_records, reject
from wayscore.kinds.images import exif, sidecars
from wayscore.kinds.images.clocks import gps_times
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.side_tables import match_files, read_side_table
from wayscore.kinds.images.tags import Tags
from wayscore.readers.placeholders import is_placeholder
from wayscore.store.archive import Archive, Entry
from wayscore.store.caches import Cache, cache_key
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder
from wayscore.tables import parse_coordinates, parse_times


def read_folder(source: ImagesSource, city: City, archive: Archive) -> pd.DataFrame:
    entries = sorted(archive.entries("photo", "unfetched", "photo-table"), key=lambda e: e.key)
    photos = [
        entry for entry in entries if entry.role != "photo-table" and not is_placeholder(entry)
    ]
    if not photos:
        return no_records()
    records = _read_photos(photos, source, city, archive)
    records = _apply_sidecars(records, source, city, archive)
    tables = [
        _read_rows(entry, records["item"].tolist(), source, city, archive)
        for entry in entries
        if entry.role == "photo-table"
    ]
    if tables:
        records = _apply_rows(records, pd.concat(tables, ignore_index=True))
    reject(records, records.pop("unplaced"))
    del records["camera_time"]
    # Of several copies, one that a table has placed is not lost to one that it has not.
    usable = records["sha256"].where(records["reason"] == "")
    reject(records, "duplicate", where=usable.duplicated())
    return records


def _read_photos(
    entries: Sequence[Entry], source: ImagesSource, city: City, archive: Archive
) -> pd.DataFrame:
    """Return what the photos say of themselves, and in `unplaced` why that is no position."""

    def read(entry: Entry) -> Tags:
        content = archive.read(entry)
        return exif.read_tags(content) if entry.role == "photo" else Tags(flaw=content.decode())

    memo = Memo(Cache(Folder.at(city.store), "exif", cache_key(exif.__name__)))
    photos = _parse_tags(entries, read, memo, source, city)
    return photos.assign(link="", record_id=photos["item"])


def _apply_sidecars(
    photos: pd.DataFrame, source: ImagesSource, city: City, archive: Archive
) -> pd.DataFrame:
    """A sidecar holds what was corrected later, so it overrules the photo. XMP overrules JSON."""

    def read(entry: Entry) -> Tags:
        return sidecars.read_sidecar(archive.read(entry), entry.key)

    memo = Memo(Cache(Folder.at(city.store), "sidecars", cache_key(sidecars.__name__)))
    for suffix in (".json", ".xmp"):
        if entries := [e for e in archive.entries("photo-sidecar") if e.key.endswith(suffix)]:
            rows = _parse_tags(entries, read, memo, source, city).set_index("item")
            rows[["lat", "lon"]] = rows[["lat", "lon"]].where(rows["unplaced"] == "")
            told = photos[["item"]].join(rows, "item")
            fault = told["reason"].mask(told["unplaced"] == "bad_coordinates", told["unplaced"])
            is_to_blame = (photos["unplaced"] != "") & (fault.fillna("") != "")
            photos["unplaced"] = photos["unplaced"].mask(is_to_blame, fault)
            _overrule(photos, told)
    return photos.astype({"span_s": "int64"})


def _parse_tags(
    entries: Sequence[Entry],
    read: Callable[[Entry], Tags],
    memo: Memo,
    source: ImagesSource,
    city: City,
) -> pd.DataFrame:
    by_hash = {entry.sha256: entry for entry in entries}
    hashes = [entry.sha256 for entry in entries]
    kept = memo.fill(
        hashes, lambda keys: [read(by_hash[key]) for key in keys], what=f"{source.name}: tags read"
    )
    tags = pd.DataFrame(kept, columns=Tags._fields, dtype="str")
    points = parse_coordinates(tags["lat"], tags["lon"]).rename(columns={"reason": "unplaced"})
    zone = ZoneInfo(source.timezone) if source.timezone else city.zone
    camera = parse_times(tags["time"], zone, name=source.name, date_order=source.date_order)
    by_gps = gps_times(tags["gps_time"], camera["time"], source.name)
    items = [entry.origin for entry in entries]
    records = pd.DataFrame({"item": items, "sha256": hashes, "row": 1, "reason": tags["flaw"]})
    return records.join(points).assign(
        time=by_gps.fillna(camera["time"]),
        span_s=camera["span_s"].mask(by_gps.notna(), 0),
        camera_time=camera["time"],
    )


def _overrule(photos: pd.DataFrame, told: pd.DataFrame) -> None:
    """Take what is `told`, in place. A copy of the camera's clock does not overrule the GPS."""
    is_placed = told["lat"].notna()
    is_copied = (told["time"] - photos["camera_time"]).abs() < pd.Timedelta(minutes=1)
    is_dated = told["time"].notna() & ~(is_copied & (photos["time"] != photos["camera_time"]))
    for is_given, columns in ((is_placed, ["lat", "lon"]), (is_dated, ["time", "span_s"])):
        for column in columns:
            photos[column] = photos[column].mask(is_given, told[column])
    photos.loc[is_placed, "unplaced"] = ""


def _read_rows(
    table: Entry, photos: Sequence[str], source: ImagesSource, city: City, archive: Archive
) -> pd.DataFrame:
    rows = read_side_table(archive.read(table), table.origin, source, city)
    # A cell may hold a path on someone's machine, so a row goes by its number instead.
    matched = match_files(rows.pop("file"), photos, table.key)
    return rows.assign(item=table.origin, sha256=table.sha256, photo=matched)


def _apply_rows(photos: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Let the first row on each photo overrule its tags, and add the other rows as rejected."""
    is_applied = (rows["photo"] != "") & ~rows["photo"].duplicated()
    told = photos[["item"]].join(rows[is_applied].set_index("photo").drop(columns="item"), "item")
    photos = photos.assign(link=told["link"].fillna(""))
    _overrule(photos, told)
    reject(photos, told["reason"].fillna(""))

    spare = rows[~is_applied].assign(unplaced="", record_id="")
    reject(spare, "missing_image", where=spare.pop("photo") == "")
    reject(spare, "duplicate")
    return pd.concat([photos, spare], ignore_index=True).astype({"span_s": "int64"})
