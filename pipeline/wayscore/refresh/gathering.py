"""The stage that turns every source's archive into one table of evidence, and accounts for it."""

import logging
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pandas as pd
import pyarrow as pa

from wayscore.config import City
from wayscore.config.registry import blaming_package
from wayscore.config.sources import MAP_SOURCE, Source
from wayscore.connectors.files import without_folders
from wayscore.connectors.geocoders import Geocoders
from wayscore.corrections.table import keep_corrections
from wayscore.evidence import table as evidence_table
from wayscore.evidence.ids import with_ids
from wayscore.evidence.records import no_records, one_per_record
from wayscore.network.city_map import CityMap
from wayscore.plugins import Gathered, Gathering
from wayscore.refresh.accounts import rejected_records, summarise_source
from wayscore.refresh.correcting import corrector_for
from wayscore.refresh.forgetting.accounts import with_forgotten
from wayscore.refresh.forgetting.finishing import finish_forgetting
from wayscore.refresh.sources import reader_of
from wayscore.runtime.garbage import collecting_seldom
from wayscore.runtime.plurals import counted
from wayscore.schema.paces import PACES
from wayscore.scored import schemas
from wayscore.scored.drafts import Draft
from wayscore.store import corrections, parquet
from wayscore.store.archive import Archive
from wayscore.store.history import read_history
from wayscore.store.paths import Folder

log = logging.getLogger(__name__)


@collecting_seldom()
def gather_evidence(
    city: City,
    map_id: str,
    *,
    as_of: datetime | None = None,
    offline: bool = False,
    begun: datetime | None = None,
) -> str:
    """Turn all archived records into evidence, and return the name of the new draft.

    A source that was last refreshed before `begun` is said not to have been refreshed.
    """
    finish_forgetting(city)
    store = Folder.at(city.store)
    city_map = CityMap(store, map_id)
    draft = Draft.begin(store, city, city_map, as_of)
    manifest = draft.manifest
    # Before the records, so that no source is said to be fresher than what was read of it.
    states = {source.name: Archive(store, source.name).settled_state() for source in city.sources}
    corrector = corrector_for(city, table := keep_corrections(city))
    with Geocoders(city, store, city_map.bounds, offline=offline) as geocoders:

        def correct(source: Source, rows: pd.DataFrame) -> pd.DataFrame:
            return corrector.correct(source, rows, run)

        run = Gathering(city, city_map, manifest.as_of, offline, geocoders, correct)
        gathered = _with_the_rest_corrected(_gather_kinds(run), run)
    manifest.notes += [*(f"{note.rstrip('.')}." for note in geocoders.notes), *gathered.notes]
    manifest.attribution += geocoders.attributions

    history, rejected = read_history(store), [parquet.empty_frame(schemas.REJECTED)]
    for source in city.sources:
        records = gathered.accounts.get(source.name)
        if records is None:
            records = one_per_record(gathered.located.get(source.name, no_records()))
        records = with_forgotten(records, source, city)
        rejected.append(rejected_records(source, records))
        before = history.last_sound(source.name, manifest.as_of)
        summary = summarise_source(source, states[source.name], records, begun=begun, before=before)
        manifest.sources[source.name] = summary
        log.info(
            "%s: %s of %s used", source.name, f"{summary.used:,}", counted(summary.read, "record")
        )

    if table.file:
        manifest.corrections = corrector.summary()
        draft.write("corrections", corrector.outcomes(), corrections.SCHEMA)

    # A graph is passed around, and should not tell where its maker keeps files.
    for state in (manifest.map, *manifest.sources.values()):
        state.note = state.note and without_folders(state.note, _local_paths(city))

    # Arrow keeps what the tables' texts took, and the evidence's shapes could not use it.
    pa.default_memory_pool().release_unused()
    draft.write("evidence", _as_evidence(gathered, run), evidence_table.SCHEMA)
    draft.write("rejected", pd.concat(rejected), schemas.REJECTED)
    draft.write("paces", gathered.paces, PACES)
    draft.save()
    return manifest.version


def _gather_kinds(run: Gathering) -> Gathered:
    """The map comes first, then the sources in the config's order, then what is pooled."""
    parts = []
    for kind in dict.fromkeys(source.kind for source in run.city.sources):
        sources = [source for source in run.city.sources if source.kind == kind]
        with blaming_package(kind):
            parts.append(reader_of(sources[0]).gather(sources, run))
    located = {name: rows for part in parts for name, rows in part.located.items()}
    accounts = {name: rows for part in parts for name, rows in part.accounts.items()}
    own = [one.name for one in run.city.sources if one.name in located.keys() - accounts.keys()]
    paces = [part.paces for part in parts if part.paces is not None]
    return Gathered(
        {MAP_SOURCE: _on_the_map(run), **{name: located[name] for name in own}, **located},
        accounts,
        [note for part in parts for note in part.notes],
        pd.concat(paces) if paces else parquet.empty_frame(PACES),
    )


def _with_the_rest_corrected(gathered: Gathered, run: Gathering) -> Gathered:
    """Most readers have had their records corrected, but not what they drew from them since."""
    sources, located = {source.name: source for source in run.city.sources}, {}
    for name, rows in gathered.located.items():
        source = sources.get(name) or Source.model_construct(name=name, kind=name)
        with blaming_package(source.kind):
            located[name] = run.correct(source, with_ids(rows, name))
    return replace(gathered, located=located)


def _as_evidence(gathered: Gathered, run: Gathering) -> pd.DataFrame:
    kinds, evidence = {source.name: source.kind for source in run.city.sources}, []
    for name, rows in gathered.located.items():
        with blaming_package(kinds.get(name, "")):
            evidence.append(evidence_table.make_evidence(run.with_place_names(rows), name))
    return pd.concat(evidence)


def _on_the_map(run: Gathering) -> pd.DataFrame:
    """Return the evidence that the map itself holds."""
    police = run.map.features.query("kind == 'police'")
    rows = pd.DataFrame(
        {
            "kind": evidence_table.EvidenceKind.POLICE_STATION.value,
            "lat": police.geometry.y,
            "lon": police.geometry.x,
            "radius_m": police["radius_m"],
            "link": "https://www.openstreetmap.org/" + police["osm_id"],
            "record_id": police["osm_id"],
            "reason": "",
        }
    )
    run.reject_far_from_streets(rows)
    return rows


def _local_paths(city: City) -> list[str]:
    settings = [value for part in (city.network, *city.sources) for _, value in part]
    paths = [f"{city.store}/raw", *city.gazetteer, *settings]
    return [path for path in paths if isinstance(path, str) and Path(path).is_absolute()]
