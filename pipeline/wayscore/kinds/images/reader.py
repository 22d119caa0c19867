"""Photos as the scenes that they show."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import pandas as pd

from wayscore.config import City
from wayscore.errors import StoreError
from wayscore.kinds.images import erasing
from wayscore.kinds.images.checking import check_photos, check_service, scene_model
from wayscore.kinds.images.folders import read_folder
from wayscore.kinds.images.locating import Viewer, locate_photos, photos_to_read
from wayscore.kinds.images.marks import mark_photos
from wayscore.kinds.images.mirroring import mirror_folder
from wayscore.kinds.images.providers import read_downloads, survey_streets
from wayscore.kinds.images.settings import ImagesSource
from wayscore.plugins import Gathering, RecordReader, Refreshing
from wayscore.readers.erasing import Erased
from wayscore.readers.records import count_shards
from wayscore.readers.showing import Original
from wayscore.store.archive import Archive, Entry
from wayscore.store.memo import Share
from wayscore.store.mending import Recovery
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import ModelCheck
from wayscore.trials.trial import Trial


def _refresh_service(source: ImagesSource, run: Refreshing) -> str | None:
    assert run.map, "a source that needs the map is given it"
    return survey_streets(source, run.city, run.archive, run.watermark, run.map.street_lines)


class ImagesReader(RecordReader[ImagesSource]):
    services: ClassVar = dict.fromkeys(("mapillary", "street-view"), _refresh_service)
    roles = frozenset({"photo", "photo-table", "photo-sidecar", "unfetched", *services})
    recovery = Recovery(tuple(roles), tuple(services))

    def fetch(self, source: ImagesSource, run: Refreshing) -> str | None:
        return mirror_folder(source, run.city, run.archive)

    def read(self, source: ImagesSource, city: City, archive: Archive) -> pd.DataFrame:
        """Return `lat`, `lon`, `time` (which may be NaT), `span_s` and `link` of each image."""
        return (read_folder if source.path else read_downloads)(source, city, archive)

    def locate(self, source: ImagesSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        return locate_photos(source, records, run.city, run.map, offline=run.offline)

    def show(self, source: ImagesSource, record: Mapping[str, Any], archive: Archive) -> Original:
        """A row of a side table, or a photo that could not be had, has only its name."""
        role, title = source.api or "photo", str(record["item"])
        for entry in archive.entries(role):
            if entry.sha256 == record["sha256"]:
                return Original(title, photo=archive.read(entry))
        if any(entry.sha256 == record["sha256"] for entry in archive.lost(role)):
            raise StoreError(f"the archived copy of {title} is damaged or missing")
        return Original(title)

    def check(self, source: ImagesSource, trial: Trial) -> CheckResult:
        return (check_photos if source.path else check_service)(source, trial)

    def model_checks(self, source: ImagesSource, trial: Trial) -> Iterable[ModelCheck]:
        return [scene_model(source, trial)]

    def count_shards(self, source: ImagesSource, run: Gathering) -> int:
        if not (photos := self._photos(source, run)):
            return 0
        return count_shards(len(Viewer(source, run.city, offline=False).unread(photos)), run.city)

    def do_shard(self, source: ImagesSource, run: Gathering, share: Share) -> None:
        viewer = Viewer(source, run.city, offline=False)
        viewer.read(viewer.unread([*filter(share.has, self._photos(source, run))]))

    def roles_read(self, source: ImagesSource) -> frozenset[str]:
        return frozenset({source.api or "photo"})

    def adds_up(self, source: ImagesSource) -> bool:
        return source.api is not None

    def merge_watermarks(
        self,
        source: ImagesSource,
        earlier: Mapping[str, Any],
        later: Mapping[str, Any],
        entries: list[Entry],
    ) -> dict[str, Any]:
        merged = super().merge_watermarks(source, earlier, later, entries)
        if (api := source.api) and api in earlier and api in later:
            # A refresh that was killed has left the last events of its journal here.
            first, last = earlier[api]["events"], later[api]["events"]
            merged[api] = later[api] | {"events": [one for one in first if one not in last] + last}
        return merged

    def mark_records(
        self, source: ImagesSource, city: City, archive: Archive, records: pd.DataFrame
    ) -> list[set[str]]:
        return mark_photos(source, city, archive, records)

    def erase(
        self,
        source: ImagesSource,
        city: City,
        archive: Archive,
        entry: Entry,
        marks: frozenset[str],
    ) -> Erased | None:
        return erasing.erase_photos(source, city, archive, entry, marks)

    def erase_cached(self, source: ImagesSource, city: City, records: pd.DataFrame) -> None:
        erasing.erase_scenes(city, records)

    def erase_from_entry(self, source: ImagesSource, entry: Entry, marks: frozenset[str]) -> Entry:
        return erasing.erase_names(source, entry, marks)

    def erase_from_watermark(
        self, source: ImagesSource, watermark: Mapping[str, Any], marks: frozenset[str]
    ) -> dict[str, Any]:
        return erasing.erase_events(watermark, marks)

    def _photos(self, source: ImagesSource, run: Gathering) -> list[str]:
        records = self.read_in_time(source, run)
        return [*photos_to_read(records, run.city, run.map)] if len(records) else []
