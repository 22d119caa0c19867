"""Work out what forgetting some records would remove, and what it cannot reach."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice
from tempfile import TemporaryDirectory

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import StoreError, WayscoreError, about
from wayscore.readers.erasing import CacheEraser
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.archives import sources_of_kind
from wayscore.refresh.forgetting.finding import Asked, Finder, Found
from wayscore.refresh.forgetting.finishing import finish_forgetting
from wayscore.refresh.forgetting.keyless import evidence_rows, like
from wayscore.refresh.forgetting.links import link_mark
from wayscore.refresh.forgetting.screening import Screen, eraser_of
from wayscore.refresh.forgetting.versions import personal_outputs, read_manifest
from wayscore.refresh.outputs.making import make_outputs
from wayscore.refresh.sources import reader_of
from wayscore.refresh.unused_archives import file_sizes
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive
from wayscore.store.archive_view import ArchiveView
from wayscore.store.caches import source_caches
from wayscore.store.forgotten import REASON, ForgottenRecord, mark, read_forgotten, write_forgotten
from wayscore.store.paths import DamagedError, Folder
from wayscore.store.publishing import version_in_use
from wayscore.store.versions import Version


@dataclass
class Plan:
    found: list[Found] = field(default_factory=list)
    records: list[ForgottenRecord] = field(default_factory=list)  # one for each that is found
    already: list[str] = field(default_factory=list)  # what was asked for, and is on the list
    is_unfinished: bool = False  # whether an earlier `forget` was cut short
    files: list[tuple[str, str]] = field(default_factory=list)  # in use: the source and the name
    replaced_files: int = 0  # that will be searched
    unsearched: list[str] = field(default_factory=list)  # sources with files that cannot be read
    versions: list[str] = field(default_factory=list)  # by their paths in the store
    outputs: list[str] = field(default_factory=list)  # likewise
    is_in_scores: bool = False
    keys_gone: dict[str, list[int]] = field(default_factory=dict)  # by source, copies included


def plan_forgetting(city: City, ids: Sequence[str]) -> Plan:
    """Nothing in the store is changed. An id that names no record is an error."""
    store = Folder.at(city.store)
    listed, asked = read_forgotten(store), list(dict.fromkeys(map(Asked.parse, ids)))
    plan = Plan(is_unfinished=any(not record.erased_at for record in listed))
    known = {one: record for one in asked for record in listed if _names(one, record)}
    # A source may since have given a forgotten record's number to another.
    sought = [one for one in asked if one not in known or (one.source and known[one].erased_at)]
    with _scratch(city, listed) as scratch:
        finder = Finder(city, scratch)
        found = finder.find(sought)
        plan.already = [one.text for one in known if one not in found]
        if unknown := [one.text for one in asked if one not in found and one not in known]:
            raise WayscoreError(
                f"no stored version has {', '.join(unknown)}, so nothing was changed; "
                "`wayscore explain` and `wayscore review` show the ids of evidence"
            )
        plan.found = _distinct(found.values())
        plan.records = _describe(plan.found, city, scratch)
        for kind in dict.fromkeys(record.kind for record in plan.records):
            for source in sources_of_kind(city, kind):
                with about(source.name):
                    _try_on_archive(plan, source, finder, scratch, store)
    for folder in stored.version_folders(store) if plan.records else ():
        _try_on_version(plan, folder, store)
    return plan


def carry_out(plan: Plan, city: City) -> None:
    """Outputs of the latest version that had to go are made again."""
    store = Folder.at(city.store)
    for found in plan.found:
        if isinstance(reader := reader_of(found.source), CacheEraser):
            reader.erase_cached(found.source, city, found.rows)
    finish_forgetting(city, plan.records)
    latest = version_in_use(store / "graphs")
    if names := [
        one.name for one in city.outputs if f"outputs/{latest}/{one.name}" in plan.outputs
    ]:
        make_outputs(city, Version(store / "graphs" / latest), names)


@contextmanager
def _scratch(city: City, listed: Sequence[ForgottenRecord]) -> Iterator[City]:
    """Yield the city with a temporary store, which starts with the memos of its sources."""
    with TemporaryDirectory(prefix="wayscore-") as folder:
        store, scratch = Folder.at(city.store), Folder.at(folder)
        write_forgotten(scratch, listed)
        for source in city.sources:
            caches, copy = (source_caches(one, source.name) for one in (store, scratch))
            for path in file_sizes(caches):
                if path.endswith(".json.gz") and (content := caches.read_if_present(path)):
                    copy.write(path, content)
        yield city.model_copy(update={"store": folder})


def _names(asked: Asked, record: ForgottenRecord) -> bool:
    is_marked = not {link_mark(asked.text), mark("asked", asked.text)}.isdisjoint(
        record.stored_marks
    )
    return is_marked or asked.evidence_id in record.evidence_ids


def _distinct(found: Iterable[Found]) -> list[Found]:
    """Two ids may be of two places in one story."""
    distinct: dict[object, Found] = {}
    for one in found:
        key = one.rows["record_key"].iloc[0]
        first = distinct.setdefault(one.asked if pd.isna(key) else (one.source.name, key), one)
        first.evidence_ids = sorted({*first.evidence_ids, *one.evidence_ids})
    return list(distinct.values())


def _describe(found: list[Found], city: City, scratch: City) -> list[ForgottenRecord]:
    """The records of one table are marked together, since equal ones need different marks."""
    marks: dict[Asked, set[str]] = {}
    for first in found:
        together = [one for one in found if one.everything is first.everything]
        if first is together[0] and (eraser := eraser_of(first.source)):
            rows = pd.concat([one.rows for one in together])
            with about(first.source.name):
                of_rows = iter(eraser.mark_records(first.source, scratch, first.archive, rows))
            marks |= {one.asked: set().union(*islice(of_rows, len(one.rows))) for one in together}
    return [
        ForgottenRecord(
            name=secrets.token_hex(8),
            at=datetime.now(UTC),
            kind=one.source.kind,
            sources=[one.source.name],
            other_sources=_sources_beside(one.source, city),
            marks=sorted(marks[one.asked]),
            record_keys=one.rows["record_key"].dropna().unique().tolist(),
            evidence_ids=one.evidence_ids,
            stored_marks=sorted({mark("asked", one.asked.text), *_stored_marks(one)}),
        )
        for one in found
    ]


def _sources_beside(source: Source, city: City) -> list[str]:
    """Name the sources of its kind that it has stood beside, and so cannot be."""
    folders = stored.version_folders(Folder.at(city.store))
    configs = [stored.kinds_in(read_manifest(folder)) for folder in folders]
    configs.append({one.name: one.kind for one in city.sources})
    beside = (kinds.items() for kinds in configs if source.name in kinds)
    return sorted(
        {n for kinds in beside for n, kind in kinds if kind == source.kind} - {source.name}
    )


def _stored_marks(found: Found) -> Iterator[str]:
    """A link or a row that other records share is no mark of this one."""
    others = found.everything.drop(found.rows.index).reindex(columns=["link", "sha256", "row"])
    for row in found.rows.reindex(columns=others.columns).itertuples():
        if isinstance(row.link, str) and row.link and not (others["link"] == row.link).any():
            yield link_mark(row.link)
        if row.sha256 and not ((others["sha256"] == row.sha256) & (others["row"] == row.row)).any():
            yield stored.row_mark(row.sha256, row.row)


def _try_on_archive(plan: Plan, source: Source, finder: Finder, city: City, store: Folder) -> None:
    """Clean the files in use without storing them, and see which records are then gone."""
    if not (screen := Screen(source, city, plan.records)).records:
        return
    now, cleaned = (ArchiveView(Archive(store, source.name)) for _ in range(2))
    history = now.log.history()
    plan.replaced_files += len({e.sha256 for e, _ in history.former if now.has_bytes_of(e)})
    own = [record for record in plan.records if record.belongs_to(source, city)]
    is_named = any(source.name in record.sources for record in own)
    for entry in track([*history.current.values()], f"{source.name}: files in use searched"):
        try:
            new, content = screen.clean(now, entry) if now.has_bytes_of(entry) else (entry, None)
        except WayscoreError as error:
            if isinstance(error, StoreError) or (is_named and not isinstance(error, DamagedError)):
                raise
            plan.unsearched.append(source.name)
            continue
        cleaned.replace(entry, new if content is None else cleaned.stage(new, content))
        if content is not None:
            plan.files.append((source.name, entry.origin))
    if source.name not in plan.unsearched and (is_named or source.name in dict(plan.files)):
        _compare(plan, source, finder.read(source, now), finder.read(source, cleaned))


def _compare(plan: Plan, source: Source, before: pd.DataFrame, after: pd.DataFrame) -> None:
    """See that the records go, and which copies of them, under other keys, go with them."""
    before, after = (rows[rows["reason"] != REASON] for rows in (before, after))
    keys = [key for one in plan.records if source.name in one.sources for key in one.record_keys]
    if len(before) - len(after) < before["record_key"].isin(keys).sum():
        raise WayscoreError("its kind could not take the records out, so nothing was changed")
    places, left = (pd.MultiIndex.from_frame(rows[["item", "row"]]) for rows in (before, after))
    gone = before[~before["record_key"].isin(after["record_key"]) & ~places.isin(left)]
    plan.keys_gone[source.name] = gone["record_key"].tolist()
    if "link" in gone:
        links = set(gone["link"].dropna()) - set(after.get("link", ())) - {""}
        record = next(one for one in plan.records if one.kind == source.kind)
        record.stored_marks = sorted({*record.stored_marks, *map(link_mark, links)})


def _try_on_version(plan: Plan, folder: Folder, store: Folder) -> None:
    """Each record learns the ids under which the version has it."""
    manifest, is_changed = read_manifest(folder), False
    kinds = stored.kinds_in(manifest)
    for name in stored.RECORD_TABLES:
        if not (table := stored.read_table(folder, name)):
            continue
        if "geometry" in table.column_names and "record_key" not in table.column_names:
            _learn_former_ids(plan, evidence_rows(table))
        _learn_ids_of_copies(
            plan, stored.as_frame(table, ["source", "record_key", "evidence_id"]), kinds
        )
        if not len(table := table.filter(stored.find_rows(table, kinds, plan.records))):
            continue
        is_changed = True
        plan.is_in_scores |= "geometry" in table.column_names
        for record in plan.records:
            own = stored.as_frame(
                table.filter(stored.find_rows(table, kinds, [record])), ["evidence_id"]
            )
            record.evidence_ids = sorted(
                {*record.evidence_ids, *own["evidence_id"].dropna().tolist()}
            )
    if is_changed:
        outputs = personal_outputs(store, manifest.get("version", ""))
        plan.versions.append(folder.path.removeprefix(f"{store.path}/"))
        plan.outputs += [output.path.removeprefix(f"{store.path}/") for output in outputs]


def _learn_former_ids(plan: Plan, evidence: pd.DataFrame) -> None:
    """Of equal rows in a graph of release 0.1.0, each record takes one."""
    for found, record in zip(plan.found, plan.records, strict=True):
        taken = [id_ for one in plan.records for id_ in one.evidence_ids]
        row = found.rows.reindex(columns=["link", "time", "lat", "lon", "label"]).iloc[-1]
        own = evidence[evidence["source"].isin(record.sources)]
        times = found.everything.drop(found.rows.index).reindex(columns=["time"])["time"]
        if pd.isna(row["lat"]) and pd.notna(row["time"]) and not (times == row["time"]).any():
            # It is a text, and may be of several places.
            record.evidence_ids += own.loc[own["time"] == row["time"], "evidence_id"].tolist()
            continue
        sightings = [row] if found.stored_row is None else [row, found.stored_row]
        alike = pd.concat(like(sighting, own)["evidence_id"] for sighting in sightings)
        if not alike.isin(record.evidence_ids).any():
            record.evidence_ids += alike[~alike.isin(taken)][:1].tolist()


def _learn_ids_of_copies(plan: Plan, rows: pd.DataFrame, kinds: dict[str, str]) -> None:
    for name in plan.keys_gone.keys() & kinds.keys():
        named = {key for one in plan.records if name in one.sources for key in one.record_keys}
        is_copy = (rows["source"] == name) & rows["record_key"].isin(
            {*plan.keys_gone[name]} - named
        )
        record = next((one for one in plan.records if one.kind == kinds[name]), plan.records[0])
        record.evidence_ids += rows.loc[is_copy, "evidence_id"].dropna().tolist()
