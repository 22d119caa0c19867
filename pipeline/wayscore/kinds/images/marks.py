"""The hashes by which a forgotten photo is known again: of its bytes, its name and its id."""

import posixpath
from collections.abc import Collection
from typing import Any

import pandas as pd

from wayscore.config.city import City
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.side_tables import match_files, read_side_table
from wayscore.store.archive import Archive
from wayscore.store.forgotten import mark


def photo_mark(sha256: str) -> str:
    return mark("photo", sha256, anywhere=True)


def image_mark(api: str, image_id: str) -> str:
    return mark("image", api, image_id, anywhere=True)


def name_marks(source: ImagesSource, name: str) -> set[str]:
    """The second is given by another source, whose forgotten photo this is a copy of."""
    return {mark("file", name), _copy_mark(source, name)}


def cell_mark(table: str, cell: str) -> str:
    """Of a row of a side table, whose photo may since have left the folder."""
    return mark("cell", posixpath.dirname(table), cell)


def mark_photos(
    source: ImagesSource, city: City, archive: Archive, records: pd.DataFrame
) -> list[set[str]]:
    if api := source.api:
        return [{image_mark(api, image_id)} if image_id else set() for image_id in records["item"]]
    return [_of_file(source, city, archive, record) for record in records.itertuples()]


def _of_file(source: ImagesSource, city: City, archive: Archive, record: Any) -> set[str]:
    """A photo goes with its earlier versions and its copies, under whatever name."""
    entries = archive.log.all_entries()
    for table in entries:
        if table.role == "photo-table" and table.sha256 == record.sha256:
            rows = read_side_table(archive.read(table), table.origin, source, city)
            return {cell_mark(table.key, c) for c in rows.loc[rows["row"] == record.row, "file"]}
    photos = [entry for entry in entries if entry.role == "photo"]
    hashes = {entry.sha256 for entry in photos if entry.key == record.item}
    # A name that now holds another photo belongs to that one.
    others = {e.key for e in archive.entries("photo") if e.sha256 not in hashes}
    names = {record.item} | ({entry.key for entry in photos if entry.sha256 in hashes} - others)
    marks = {*map(photo_mark, hashes), *(mark("file", name) for name in names)}
    for other in city.sources:
        if isinstance(other, ImagesSource) and other.name != source.name:
            copies = Archive(archive.store, other.name).entries("photo")
            marks |= {_copy_mark(other, entry.key) for entry in copies if entry.sha256 in hashes}
    return marks | _of_rows(source, city, archive, names)


def _of_rows(
    source: ImagesSource, city: City, archive: Archive, names: Collection[str]
) -> set[str]:
    photos = [entry.key for entry in archive.entries("photo", "unfetched")]
    marks = set()
    for table in archive.entries("photo-table"):
        cells = read_side_table(archive.read(table), table.origin, source, city)["file"]
        matched = zip(cells, match_files(cells, photos, table.key), strict=True)
        marks |= {cell_mark(table.key, cell) for cell, photo in matched if photo in names}
    return marks


def _copy_mark(source: ImagesSource, name: str) -> str:
    return mark("copy", source.name, name, anywhere=True)
