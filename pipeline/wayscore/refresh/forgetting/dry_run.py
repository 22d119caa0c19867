"""Try forgetting on an archive or a version without changing it, and note what would go."""

from dataclasses import dataclass, field

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import StoreError, WayscoreError
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.finding import Finder, Found
from wayscore.refresh.forgetting.keyless import evidence_rows, like
from wayscore.refresh.forgetting.links import link_mark
from wayscore.refresh.forgetting.screening import Cleaned, Screen
from wayscore.refresh.forgetting.versions import personal_outputs, read_manifest
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive
from wayscore.store.archive_view import ArchiveView
from wayscore.store.forgotten import REASON, ForgottenRecord
from wayscore.store.paths import DamagedError, Folder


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
    unreadable_versions: list[str] = field(default_factory=list)  # likewise
    is_in_scores: bool = False
    keys_gone: dict[str, list[int]] = field(default_factory=dict)  # by source, copies included
    cleaned: Cleaned = field(default_factory=dict)


def try_on_archive(plan: Plan, source: Source, finder: Finder, city: City, store: Folder) -> None:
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
        if now.has_bytes_of(entry):
            plan.cleaned[source.name, entry] = new, content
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


def try_on_version(plan: Plan, folder: Folder, store: Folder) -> None:
    """Each record learns the ids under which the version has it."""
    manifest, is_changed = read_manifest(folder), False
    kinds, path = stored.kinds_in(manifest), folder.path.removeprefix(f"{store.path}/")
    for name in stored.RECORD_TABLES:
        if (table := stored.read_table(folder, name)) is None:
            plan.unreadable_versions.append(path)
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
        plan.versions.append(path)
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
