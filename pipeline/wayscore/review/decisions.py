"""Check a person's decisions, and keep them in the table of corrections."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import shapely

from wayscore.config import City
from wayscore.corrections.deciding import check_accept
from wayscore.corrections.items import Item
from wayscore.corrections.labels import check_label
from wayscore.corrections.table import Correction, in_force, read_corrections, record_decision
from wayscore.errors import WayscoreError
from wayscore.review.actions import possible_actions
from wayscore.review.streets import StreetMap
from wayscore.runtime.plurals import counted
from wayscore.store.corrections import RowOutcome
from wayscore.store.forgotten import read_forgotten
from wayscore.store.parquet import json_records
from wayscore.store.paths import Folder

_MOST_NOTICES = 3


class Decided(NamedTuple):
    by_id: dict[int, list[Correction]]
    notices: list[str]  # on the table, and on its rows that cannot be applied


class Decisions:
    """The table is read anew each time, as it may be edited by hand meanwhile."""

    def __init__(self, city: City, items: pd.DataFrame, street_map: StreetMap) -> None:
        self._city, self._items, self._map = city, items, street_map
        self._sources = {source.name: source for source in city.sources}
        forgotten = read_forgotten(Folder.at(city.store))
        self._forgotten = {id_ for record in forgotten for id_ in record.evidence_ids}
        self._faults: dict[Correction, str | None] = {}

    def read(self) -> Decided:
        """A row that a run would not apply leaves its item undecided."""
        table = read_corrections(self._city)
        faults = dict(self._faults_of(table.corrections))
        sound = in_force(one for one in table.corrections if one not in faults)
        problems = [
            RowOutcome(row=one.row, evidence_id=one.id, note=fault) for one, fault in faults.items()
        ]
        problems = sorted([*table.problems, *problems], key=lambda problem: problem.row)
        notices = [f"{table.file} {table.note}"] if table.note and table.corrections else []
        notices += [problem.describe(table.file) for problem in problems[:_MOST_NOTICES]]
        if (more := len(problems) - _MOST_NOTICES) > 0:
            notices.append(f"{table.file} has {counted(more, 'more such row')}")
        return Decided({id_: [*rows.values()] for id_, rows in sound.items()}, notices)

    def record(self, item: Item, correction: Correction) -> None:
        source = self._sources.get(item["source"])
        if correction.action not in possible_actions(item, source):
            raise WayscoreError(f"a {correction.action} would change nothing for this item")
        if correction.action == "accept":
            correction = _with_what_was_seen(correction, item)
        record_decision(self._city, self._checked(correction, item))

    def _checked(self, correction: Correction, item: Item) -> Correction:
        source, lat, lon = self._sources.get(item["source"]), correction.lat, correction.lon
        if correction.action == "relabel" and source:
            return replace(correction, label=check_label(source, self._city, correction.label))
        if correction.action == "move" and lat is not None and lon is not None:
            self._map.check_point(lat, lon, item["kind"])
        if correction.action == "accept" and not item["corrected"]:
            check_accept(correction, item if _is_at_a_point(item) else item | {"lat": None})
        return correction

    def _faults_of(self, corrections: Iterable[Correction]) -> Iterator[tuple[Correction, str]]:
        """Each is checked once, wherever in the file it stands."""
        bare = {one: replace(one, row=0) for one in corrections}
        new = [one for one in bare.values() if one not in self._faults]
        named = json_records(self._items[self._items.index.isin([one.id for one in new])])
        items = {item["evidence_id"]: item for item in named}
        for one in new:
            self._faults[one] = self._fault_of(one, items.get(one.id))
        return ((one, fault) for one, key in bare.items() if (fault := self._faults[key]))

    def _fault_of(self, correction: Correction, item: Item | None) -> str | None:
        if item is None:
            return None if correction.id in self._forgotten else "the latest run has no such item"
        try:
            self._checked(correction, item)
        except WayscoreError as error:
            return str(error)
        return None


def _with_what_was_seen(accept: Correction, item: Item) -> Correction:
    """By these, a later run can tell whether the item is still what was accepted."""
    lat, lon = (item["lat"], item["lon"]) if _is_at_a_point(item) else (None, None)
    return replace(accept, label=item["label"] or "", lat=lat, lon=lon)


def _is_at_a_point(item: Item) -> bool:
    return isinstance(item["geometry"], shapely.Point | None)
