"""Erase forgotten records from the stored versions, and from what was made of those.

A version's next manifest is written beside its own, and readers accept the checksums of both. Then
its files are replaced, those that others refer to last. So it loads at every moment.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wayscore.refresh.forgetting import stored, summaries
from wayscore.refresh.forgetting.links import without_links
from wayscore.refresh.outputs.stored import outputs_folder, read_record
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive
from wayscore.store.checksums import checksum
from wayscore.store.forgotten import ForgottenRecord
from wayscore.store.history import HISTORY
from wayscore.store.locks import locked
from wayscore.store.manifest import MANIFEST, REPORT
from wayscore.store.paths import DamagedError, Folder, is_timed_name
from wayscore.store.publishing import PUBLISHING
from wayscore.store.versions import NEXT_MANIFEST

# The kinds of output that say nothing of single records.
_IMPERSONAL = ("routes", "rideshare", "assign", "evaluate")
_REFERRING = ("matches.parquet", "cited.parquet", "corrections.parquet")


def erase_from_versions(store: Folder, records: Sequence[ForgottenRecord]) -> None:
    """Drafts and half-written versions are deleted."""
    hashes = _new_hashes(store, records)
    with locked(store, PUBLISHING):
        (store / "drafts").remove()
        for parent in (store / name for name in stored.PARENTS):
            for name in filter(is_timed_name, parent.names()):
                if not (parent / name).has(MANIFEST):
                    (parent / name).remove()
        for folder in track([*stored.version_folders(store)], "Versions searched"):
            _erase_from_version(store, folder, records, hashes)
        history = (store.read_if_present(HISTORY) or b"").decode(errors="replace")
        if (cleaned := without_links(history, records)) != history:
            store.write(HISTORY, cleaned.encode())


def personal_outputs(store: Folder, version: str) -> Iterator[Folder]:
    """Yield the outputs of a version that may list single records."""
    folder = outputs_folder(store, version)
    for name in folder.names():
        record = None if "." in name else read_record(store, version, name)
        if "." not in name and not (record and record.kind in _IMPERSONAL):
            yield folder / name


def read_manifest(folder: Folder, name: str = MANIFEST) -> dict[str, Any]:
    """It is kept as it is written, whichever release wrote it. A damaged one is empty."""
    with suppress(DamagedError):
        return folder.read_json(name) if folder.has(name) else {}
    return {}


def _erase_from_version(
    store: Folder, folder: Folder, records: Sequence[ForgottenRecord], hashes: dict[str, str]
) -> None:
    before, begun = read_manifest(folder), read_manifest(folder, NEXT_MANIFEST)
    kinds = stored.kinds_in(before) or {name: r.kind for r in records for name in r.sources}
    tables, gone = _without_records(folder, kinds, records, hashes)
    manifest = begun or summaries.summarise_without(before, gone, tables)
    manifest = json.loads(without_links(json.dumps(manifest), records))
    report = (folder.read_if_present(REPORT) or b"").decode(errors="replace")
    cleaned = without_links(
        summaries.report_without(report, before, manifest, gone, tables), records
    )
    files = {REPORT: cleaned.encode()} if cleaned != report else {}
    files |= {name: _encode(table) for name, table in tables.items()}
    if not (files or begun) and manifest == before:
        return
    if gone:
        _delete_outputs(store, before.get("version", ""))
    for name in files.keys() & manifest.get("files", {}).keys():
        manifest["files"][name] = {"sha256": checksum(files[name]), "bytes": len(files[name])}
    if before:
        folder.write_json(NEXT_MANIFEST, manifest)
    for name, content in files.items():
        folder.write(name, content)
    if before:
        folder.write_json(MANIFEST, manifest)
    (folder / NEXT_MANIFEST).remove()


def _without_records(
    folder: Folder,
    kinds: dict[str, str],
    records: Sequence[ForgottenRecord],
    hashes: dict[str, str],
) -> tuple[dict[str, pa.Table], dict[str, pa.Table]]:
    """Return the tables that change, in the order in which to write them, and the rows that go."""
    tables, gone, ids = {}, {}, []
    for name in reversed(stored.RECORD_TABLES):
        if (table := stored.read_table(folder, name)) is None:
            continue
        if (is_found := stored.find_rows(table, kinds, records)).any():
            gone[name], table = table.filter(is_found), table.filter(~is_found)
            ids += stored.as_frame(gone[name], ["evidence_id"])["evidence_id"].dropna().tolist()
            tables[name] = table
        if repointed := _repointed(table, hashes):
            tables[name] = repointed
    referring: dict[str, pa.Table] = {}
    for name in _referring_tables(folder) if ids else ():
        if table := stored.read_table(folder, name):
            is_found = (
                stored.as_frame(table, ["evidence_id"])["evidence_id"].isin(ids).to_numpy(bool)
            )
            referring |= {name: table.filter(~is_found)} if is_found.any() else {}
    return referring | tables, gone


def _referring_tables(folder: Folder) -> Iterator[str]:
    for name in folder.names():
        paths = [name] if "." in name else [f"{name}/{file}" for file in (folder / name).names()]
        yield from (path for path in paths if path.endswith(_REFERRING))


def _repointed(table: pa.Table, hashes: dict[str, str]) -> pa.Table | None:
    """Rejected rows point to their files in the archive, whose hashes may have changed."""
    if "sha256" not in table.column_names:
        return None
    if not pc.any(pc.is_in(table["sha256"], pa.array(list(hashes), pa.string()))).as_py():
        return None
    column = pd.Series(table["sha256"].to_pandas()).replace(hashes)
    field = table.schema.field("sha256")
    new = pa.array(column, from_pandas=True).cast(field.type)
    return table.set_column(table.column_names.index("sha256"), field, new)


def _new_hashes(store: Folder, records: Sequence[ForgottenRecord]) -> dict[str, str]:
    sources = {name for record in records for name in (*record.sources, *record.other_sources)}
    entries = (entry for name in sources for entry in Archive(store, name).log.all_entries())
    return {old: entry.sha256 for entry in entries for old in entry.hashes[:-1]}


def _delete_outputs(store: Folder, version: str) -> None:
    if not version:
        return
    folder = outputs_folder(store, version)
    for output in personal_outputs(store, version):
        (folder / REPORT).remove()
        output.remove()
    with folder.failing_to("list"):
        unfinished = folder.filesystem.glob(f"{folder.path}/.*")
    for path in unfinished:
        Folder(folder.filesystem, path).remove()


def _encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    texts = [field.name for field in table.schema if pa.types.is_string(field.type)]
    pq.write_table(table, sink, compression="zstd", use_dictionary=texts)
    return bytes(sink.getvalue())
