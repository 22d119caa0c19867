"""Work out what forgetting some records would remove, and then do it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import pandas as pd

from wayscore.config import City
from wayscore.errors import WayscoreError, about
from wayscore.readers.erasing import CacheEraser
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.archives import sources_of_kind
from wayscore.refresh.forgetting.describing import describe_records
from wayscore.refresh.forgetting.dry_run import Plan, try_on_archive, try_on_version
from wayscore.refresh.forgetting.finding import Asked, Finder, Found
from wayscore.refresh.forgetting.finishing import finish_forgetting
from wayscore.refresh.forgetting.links import link_mark
from wayscore.refresh.outputs.making import make_outputs
from wayscore.refresh.sources import reader_of
from wayscore.refresh.unused_archives import file_sizes
from wayscore.store.caches import source_caches
from wayscore.store.forgotten import ForgottenRecord, mark, read_forgotten, write_forgotten
from wayscore.store.paths import Folder
from wayscore.store.publishing import version_in_use
from wayscore.store.versions import Version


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
        plan.records = describe_records(plan.found, city, scratch)
        for kind in dict.fromkeys(record.kind for record in plan.records):
            for source in sources_of_kind(city, kind):
                with about(source.name):
                    try_on_archive(plan, source, finder, scratch, store)
    for folder in stored.version_folders(store) if plan.records else ():
        try_on_version(plan, folder, store)
    return plan


def carry_out(plan: Plan, city: City) -> None:
    """Outputs of the latest version that had to go are made again."""
    store = Folder.at(city.store)
    for found in plan.found:
        if isinstance(reader := reader_of(found.source), CacheEraser):
            reader.erase_cached(found.source, city, found.rows)
    finish_forgetting(city, plan.records, plan.cleaned)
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
