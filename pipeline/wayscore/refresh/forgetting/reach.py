"""What `forget` cannot reach, in words for the person who has to see to it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from wayscore.config import City
from wayscore.corrections.table import corrections_path, read_corrections
from wayscore.errors import WayscoreError
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.archives import sources_of_kind
from wayscore.refresh.forgetting.dry_run import Plan
from wayscore.refresh.forgetting.finding import Found
from wayscore.refresh.unused_archives import unused_archives
from wayscore.refresh.unused_archives.matching import may_be_of_kind
from wayscore.store.paths import Folder

_ANYWHERE = (
    "Exports, hotspots pages and copies of a graph that lie outside the store.",
    "Backups of the store, and earlier versions of files that an object store keeps.",
    "A running `wayscore serve` or `wayscore review`, until it is started again.",
    "Airflow's logs, and alerts that were sent.",
)


def out_of_reach(plan: Plan, city: City) -> list[str]:
    if not plan.found:
        return []
    own = (_original(found, city) for found in plan.found)
    others = (*_retellings(plan, city), *_corrections(plan, city), *_unsearched(plan, city))
    said = [*own, *others, *_ANYWHERE]
    return list(dict.fromkeys(said))


def _original(found: Found, city: City) -> str:
    source, row = found.source, found.rows.iloc[-1]
    if all(one.name != source.name for one in city.sources):
        return f"The file or the publisher that {source.name} was read from."
    if not source.path:
        return f"The publisher of {source.name}, who may still offer the record."
    number = f", row {row['row']}" if pd.notna(row["row"]) and row["row"] else ""
    is_one_file = Path(source.path).name == row["item"] or not row["item"]
    file = source.path if is_one_file else f"{row['item']} in {source.path}"
    return f"Your own file: {file}{number}. Later runs pass over the record there."


def _retellings(plan: Plan, city: City) -> Iterator[str]:
    """A story that tells of the same event is another record, and may name the same people."""
    ids = {id_ for record in plan.records for id_ in record.evidence_ids}
    for path in plan.versions[:1]:
        if table := stored.read_table(Folder.at(city.store) / path, "rejected.parquet"):
            retold = stored.as_frame(table, ["evidence_id", "retelling_of"]).dropna()
            events = retold.loc[retold.isin(ids).any(axis=1), "retelling_of"]
            others = {
                *events,
                *retold.loc[retold["retelling_of"].isin(events), "evidence_id"],
            } - ids
            if others:
                listed = " ".join(map(str, sorted(others)))
                yield f"Other stories of the same event, which stay unless you name them: {listed}"


def _corrections(plan: Plan, city: City) -> Iterator[str]:
    ids = {id_ for record in plan.records for id_ in record.evidence_ids}
    with suppress(WayscoreError):
        if named := sorted({one.id for one in read_corrections(city).corrections} & ids):
            listed = ", ".join(map(str, named))
            yield f"The rows for {listed} in {corrections_path(city)}, and their history in git."


def _unsearched(plan: Plan, city: City) -> Iterator[str]:
    store = Folder.at(city.store)
    for name in plan.unsearched:
        yield f"Files in the archive of {name} that cannot be read."
    for path in plan.unreadable_versions:
        yield f"The damaged tables of {path}, which cannot be searched; delete that version."
    for kind in {record.kind for record in plan.records}:
        searched = [source.name for source in (*city.sources, *sources_of_kind(city, kind))]
        for unused in unused_archives(store, searched):
            if may_be_of_kind(store, unused.name, kind):
                yield (
                    f"The unused archive {unused.name}, which no source's settings can read; "
                    "`wayscore archive --drop` deletes it."
                )
