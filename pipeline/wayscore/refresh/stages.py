"""The steps of a night, which `wayscore run` and the Airflow DAGs both call.

    prepare_map ─────┐
    refresh_source ──┴─> gather_evidence -> score_streets -> publish -> outputs

Steps hand over through the store and pass only short names, so each can run in its own process
on any machine, and can be run again. A version is drafted in `<store>/drafts/<version>`.
Whatever changes the archive or the published graphs holds a lock.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any, cast

from wayscore.analysis.evaluation.data import BacktestData
from wayscore.config import City, load_config
from wayscore.config.city import Mode
from wayscore.config.sources import MAP_SOURCE
from wayscore.connectors import osm
from wayscore.connectors.geocoders import Geocoders
from wayscore.corrections.table import keep_corrections
from wayscore.errors import FetchError, WayscoreError, about
from wayscore.network.city_map import CityMap, build_city_map
from wayscore.network.map_tags import download_tags
from wayscore.plugins import Poller
from wayscore.refresh.alerts import alerting, send_alert
from wayscore.refresh.forgetting.finishing import finish_forgetting
from wayscore.refresh.freshness import night_problems
from wayscore.refresh.gathering import gather_evidence
from wayscore.refresh.outputs.making import make_outputs
from wayscore.refresh.publishing import keep_study, publish
from wayscore.refresh.scoring import score_streets
from wayscore.refresh.sources import reader_of, refresh_archive
from wayscore.runtime.garbage import collecting_seldom
from wayscore.scored.drafts import Draft, discard_draft
from wayscore.scoring.footfall import city_model
from wayscore.store.archive import Archive
from wayscore.store.locks import locked
from wayscore.store.paths import Folder
from wayscore.store.versions import Version, find_version, is_config
from wayscore_models import Genre

log = logging.getLogger(__name__)

__all__ = [
    "evidence_to_test",
    "gather_evidence",
    "keep_study",
    "locate_texts",
    "poll",
    "prepare_map",
    "publish",
    "refresh_source",
    "run",
    "run_and_alert",
    "run_studies",
    "score_streets",
    "train_places",
]


def run(
    city: City, *, as_of: datetime | None = None, offline: bool = False, force: bool = False
) -> Version:
    """Do a whole night. A source whose server fails goes stale; any other error stops the run.

    An output that fails is recorded as failed, and stops nothing.
    """
    begun = datetime.now(UTC)
    map_id = _refresh_everything(city, offline=offline)
    draft = gather_evidence(city, map_id, as_of=as_of, offline=offline, begun=begun)
    score_streets(city, draft)
    version = publish(city, draft, force=force)
    make_outputs(city, version)
    return version


def run_and_alert(
    city: City, *, as_of: datetime | None = None, offline: bool = False, force: bool = False
) -> Version:
    """Do a whole night, and tell the city's webhook of whatever has gone wrong."""
    with alerting(city):
        version = run(city, as_of=as_of, offline=offline, force=force)
    send_alert(city, night_problems(version))
    return version


def run_studies(
    city: City, times: Sequence[datetime | None], *, offline: bool = False
) -> Iterator[Version]:
    """Refresh once, and yield a study as of each time. The latest version stays as it is."""
    begun = datetime.now(UTC)
    map_id = _refresh_everything(city, offline=offline)
    for number, as_of in enumerate(times, 1):
        if len(times) > 1:
            log.info("Study %d of %d, as of %s", number, len(times), f"{as_of:%Y-%m-%d}")
        draft = gather_evidence(city, map_id, as_of=as_of, offline=offline, begun=begun)
        score_streets(city, draft)
        yield keep_study(city, draft)


def _refresh_everything(city: City, *, offline: bool) -> str:
    keep_corrections(city)  # A table that cannot be read stops the run before its long work.
    map_id = prepare_map(city, offline=offline)
    for source in city.sources:
        with suppress(FetchError):
            refresh_source(city, source.name, map_id, offline=offline)
    return map_id


@collecting_seldom()
def prepare_map(city: City, *, offline: bool = False) -> str:
    """Archive the map, build its tables if it has changed, and return their id."""
    store = Folder.at(city.store)
    archive = Archive(store, MAP_SOURCE)
    build = partial(build_city_map, store, archive, city.map_modes, city.network.allow)
    with locked(store, archive.lock):
        osm.refresh_map(city, archive, download_tags(), build, offline=offline)
        return build(archive.entries(*osm.MAP_ROLES)).id


def refresh_source(
    city: City, name: str, map_id: str | None = None, *, offline: bool = False
) -> None:
    """Archive what a source has that is new. A failure is recorded for the manifest, and raised.

    A source that asks a service about the map's area (`needs_map`) must be given the map.
    """
    finish_forgetting(city)
    log.info("Refreshing %s", name)
    store = Folder.at(city.store)
    area = CityMap(store, map_id) if map_id else None
    source, archive = city.source(name), Archive(store, name)
    with about(name), locked(store, archive.lock):
        refresh_archive(source, city, archive, area, offline=offline)


def poll(city: City, name: str, *, minutes: float | None = None) -> int:
    """Archive snapshots of a vehicle feed for one burst, and return how many were new."""
    source = city.source(name)
    if not (isinstance(reader := reader_of(source), Poller) and source.url):
        raise WayscoreError(f"{name} is no `transit` source with a `url`, so it cannot be polled")
    with about(name):
        return reader.poll(source, city, Archive(Folder.at(city.store), name), minutes)


def evidence_to_test(location: str, mode: str) -> BacktestData:
    """Return what a back-test needs. Nothing is published.

    A config gives all that its files and its archive hold, under its present settings. A store or
    a version gives what was published.
    """
    if not is_config(location):
        version = find_version(location)
        version.manifest.check_mode(mode)
        return BacktestData.of_version(version, cast(Mode, mode))
    city = load_config(location)
    map_id = prepare_map(city, offline=True)
    for source in city.sources:
        refresh_source(city, source.name, map_id, offline=True)
    store = Folder.at(city.store)
    draft = Draft.open(store, gather_evidence(city, map_id))
    try:
        draft.manifest.check_mode(mode)
        return BacktestData.of_draft(draft, cast(Mode, mode), city_model(city))
    finally:
        discard_draft(store, draft.manifest.version)


def locate_texts(
    city: City,
    texts: Sequence[str],
    genre: Genre,
    *,
    dates: Sequence[str] = (),
    offline: bool = False,
) -> list[dict[str, Any]]:
    """Read and place texts as a night would. Nothing is published.

    `dates` are those on which the stories appeared, as they are written, or "".
    """
    from wayscore.places.text.geoparsing import Geoparser  # Tables are read without the models.
    from wayscore.places.text.stories.dates import publications

    published = publications(dates, city.zone) if any(dates) else [None] * len(texts)
    store = Folder.at(city.store)
    city_map = CityMap(store, prepare_map(city, offline=offline))
    with Geocoders(city, store, city_map.bounds, offline=offline) as geocoders:
        parsed = Geoparser(city, city_map, geocoders, offline=offline).parse(
            texts, genre, what=genre
        )
    return [text.describe(city_map.plane, at) for text, at in zip(parsed, published, strict=True)]


def train_places(city: City, *, base: str | None, steps: int | None, seed: int) -> str:
    """Fine-tune the place tagger, and return where in the store it is kept."""
    from wayscore.places.text.tuning import tune_tagger

    store = Folder.at(city.store)
    places = CityMap(store, prepare_map(city)).places
    return tune_tagger(store, places, base=base, steps=steps, seed=seed)
