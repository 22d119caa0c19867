"""Incidents as crimes at their points."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, permutations
from typing import Any, ClassVar

import pandas as pd

from wayscore.config import City
from wayscore.connectors import socrata
from wayscore.connectors.connecting import connect
from wayscore.connectors.http import Client, StatusError
from wayscore.errors import WayscoreError, sent_by_a_server
from wayscore.evidence.table import EvidenceKind, end_of_span
from wayscore.kinds.incidents import police_uk
from wayscore.kinds.incidents.assessing import assess
from wayscore.kinds.incidents.columns import choose_columns
from wayscore.kinds.incidents.gaps import note_no_label
from wayscore.kinds.incidents.inspecting import chosen_columns, inspect_files
from wayscore.kinds.incidents.place_names import stated_places
from wayscore.kinds.incidents.selecting import layout_of_other_file, reject_unselected, with_filters
from wayscore.kinds.incidents.settings import IncidentsSource
from wayscore.plugins import Gathered, Gathering, Layout, Refreshing, TableReader
from wayscore.readers.addresses import find_addresses, note_unplaced, place_by_address
from wayscore.readers.layouts import choose_once
from wayscore.store.archive import Archive, Entry
from wayscore.store.mending import Recovery
from wayscore.tables import sample_table
from wayscore.trials.findings import CheckResult
from wayscore.trials.samples import FIRST_ROWS
from wayscore.trials.services import first_page, judge_socrata_page
from wayscore.trials.trial import Trial

_USUAL_FIELDS = {"lat": "latitude", "lon": "longitude", "time": "date"}
_STREET_IN_A_REPLY = ("locationstreetname",)


def _refresh_police_uk(source: IncidentsSource, run: Refreshing) -> None:
    read = partial(IncidentsReader().read_entry, source, city=run.city, archive=run.archive)
    police_uk.refresh(source, run, read)


def _refresh_socrata(source: IncidentsSource, run: Refreshing) -> None:
    """The query names the fields of the place and the time. The usual ones are tried first."""

    def mirror(client: Client) -> None:
        names = {**_USUAL_FIELDS, **run.watermark.get("fields", {}), **source.columns}
        near = socrata.within(run.area, names["lat"], names["lon"]) if names["lat"] else ""
        query = socrata.Query(
            socrata.word_filter(near, names["time"], source.since, source.where),
            source.page_size or socrata.PAGE_SIZE,
            partial(IncidentsReader().read_entry, source, city=run.city, archive=run.archive),
        )
        socrata.mirror(client, query, run.archive, run.watermark)

    with connect(source, run.city) as client:
        try:
            mirror(client)
        except StatusError as error:
            fields = _socrata_fields(source, client) if error.status == 400 else {}
            if not fields or fields == run.watermark.get("fields", _USUAL_FIELDS):
                raise
            run.watermark["fields"] = fields
            mirror(client)


def _socrata_fields(source: IncidentsSource, client: Client) -> dict[str, str]:
    """Choose them from the dataset's first rows. Return none if those do not tell."""
    try:
        sample = sample_table(io.BytesIO(socrata.sample(client)), client.origin)
        chosen = chosen_columns(choose_columns(sample, source, client.origin), sample)
    except WayscoreError:
        return {}
    # They become part of a query, so they must be nothing but names.
    fields = {key: chosen[key] for key in _USUAL_FIELDS if chosen.get(key, "").isidentifier()}
    # A dataset that has only addresses cannot be asked for an area.
    return (
        fields | {"lat": "", "lon": ""} if "address" in chosen and "lat" not in chosen else fields
    )


class IncidentsReader(TableReader[IncidentsSource]):
    layout = Layout(("lat", "lon", "time"), ("clock", "label", "id", "row_id", "link"))
    has_several_rows = True
    services: ClassVar = {"police-uk": _refresh_police_uk, "socrata": _refresh_socrata}
    roles = frozenset({"table", *services})
    recovery = Recovery(("police-uk",))

    def choose_layout(self, source: IncidentsSource, sample: pd.DataFrame, name: str) -> Layout:
        header = list(sample.columns)
        if other := layout_of_other_file(source, header):
            return other
        if source.api == "police-uk" or not header:
            layout = super().choose_layout(source, sample, name)
            if source.api == "police-uk":
                more, usual = ("persistent_id", "place_name"), {"place_name": _STREET_IN_A_REPLY}
                layout = replace(layout, optional=(*layout.optional, *more), usual=usual)
        else:
            layout = choose_columns(sample, source, name)
        return with_filters(layout, source, header, name)

    def interpret(self, source: IncidentsSource, records: pd.DataFrame) -> pd.DataFrame:
        records = reject_unselected(records, source)
        if "persistent_id" in records:  # The `id` of data.police.uk changes between releases.
            records["record_id"] = records.pop("persistent_id")
        label = records["label"].where(records["label"] != "", source.label)
        return records.assign(label=label, place_name=stated_places(records))

    def reject_edited(self, records: pd.DataFrame) -> None:
        """Socrata's pages are one edition, in which a row that has changed comes again."""
        if (has_id := records["row_id"].fillna("") != "").any():
            rows = records.loc[has_id, ["edition", "row_id"]]
            is_old = rows.duplicated(keep="last")
            records.loc[rows.index[is_old], "reason"] = "superseded"
        super().reject_edited(records)

    def locate(
        self, source: IncidentsSource, records: pd.DataFrame, run: Gathering
    ) -> pd.DataFrame:
        records = records.assign(kind=EvidenceKind.CRIME.value, radius_m=source.radius_m)
        found = find_addresses(records, run.addresses, run.city.names, source.name)
        records = place_by_address(records, found, run.addresses)
        records, notes = assess(
            source, records, run.city.zone, run.city, run.map.bounds, offline=run.offline
        )
        notes += note_unplaced(records.loc[found.index, "reason"])
        columns = self._columns_read(source, run.archive(source))
        records.attrs.update(notes=[*notes, *note_no_label(source, columns)], columns=columns)
        return records

    def inspect(self, source: IncidentsSource, city: City) -> dict[str, Any]:
        return inspect_files(self, source, city)

    def gather(self, sources: Sequence[IncidentsSource], run: Gathering) -> Gathered:
        gathered = super().gather(sources, run)
        apart = islice(_note_series_apart(gathered.located), 1)
        return replace(gathered, notes=[*gathered.notes, *apart])

    def check(self, source: IncidentsSource, trial: Trial) -> CheckResult:
        if source.api not in self.services:
            return super().check(source, trial)
        city, area = trial.scratch_city, trial.area_to_ask.bounds

        def read(page: Entry) -> pd.DataFrame:
            with sent_by_a_server():
                return self.read_entry(source, page, city, trial.archive(source.name))

        if source.api == "police-uk":
            return police_uk.check(source, trial, read)
        small = source.model_copy(update={"page_size": FIRST_ROWS})
        page = first_page(
            source.name,
            trial,
            lambda to: self.refresh(small, Refreshing(city, to, {}, bounds=area)),
        )
        return judge_socrata_page(read(page), trial, self.noun)

    def adds_up(self, source: IncidentsSource) -> bool:
        return source.api == "police-uk"

    def merge_entries(
        self, source: IncidentsSource, earlier: list[Entry], later: list[Entry]
    ) -> list[Entry]:
        """A month of data.police.uk is replaced whole."""
        months = {entry.key[:7] for entry in later if entry.role == "police-uk"}
        kept = [old for old in earlier if not (old.role == "police-uk" and old.key[:7] in months)]
        return super().merge_entries(source, kept, later)

    def _columns_read(self, source: IncidentsSource, archive: Archive) -> dict[str, str]:
        """Return those of one of the last files, as some of them may hold no crimes."""
        columns: dict[str, str] = {}
        for entry in sorted(archive.entries(self.role_of(source)), key=lambda e: e.key)[:-4:-1]:
            with archive.open(entry) as file:
                layout, header = choose_once(self, source, entry, file)
            columns = chosen_columns(layout, pd.DataFrame(columns=header))
            if "label" in columns:
                break
        return columns


def _note_series_apart(located: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Each source gives a yearly rate of its own, so one series in two sources counts twice."""
    used = {
        name: rows.loc[rows["reason"] == "", ["time", "span_s"]] for name, rows in located.items()
    }
    for (first, earlier), (second, later) in permutations(used.items(), 2):
        if end_of_span(earlier).max() <= later["time"].min() > earlier["time"].max():
            yield (
                f"{first} ends before {second} begins, and their yearly rates are added. If they "
                "are one series of records, give them as one source."
            )
