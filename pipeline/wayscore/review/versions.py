"""The version under review, and the change to a newer one."""

import logging
import threading
from typing import Any

from wayscore.analysis.explain import Explainer
from wayscore.config import City
from wayscore.errors import WayscoreError, blame
from wayscore.review.decisions import Decisions
from wayscore.review.items import in_order, read_items
from wayscore.review.listing import Listing
from wayscore.review.originals import Originals
from wayscore.review.place_words import PlaceWords
from wayscore.review.risk_shares import risk_shares
from wayscore.review.streets import StreetMap
from wayscore.store.parquet import json_records
from wayscore.store.paths import Folder
from wayscore.store.versions import Version, named_version

log = logging.getLogger(__name__)


class ReviewedVersion:
    def __init__(self, city: City, version: Version) -> None:
        self.manifest = version.manifest
        self.sources = {source.name: source for source in city.sources}
        items = read_items(version)
        log.info("Weighing the evidence of version %s", self.manifest.version)
        self.map = StreetMap(version, city.scoring)
        self.explainer = Explainer(self.map.streets)
        self.originals = Originals(city, self.manifest, self.explainer.date)
        self.place_words = PlaceWords(city)
        shares = risk_shares(self.map.streets, self.explainer)
        self.items = in_order(items, shares, self.originals.model_read)
        self.decisions = Decisions(city, self.items, self.map)
        self.listing = Listing(self.items, self.originals)

    def item(self, evidence_id: int) -> dict[str, Any]:
        if evidence_id not in self.items.index:
            raise blame("id", WayscoreError(f"the latest run has no item {evidence_id}"))
        return json_records(self.items.loc[[evidence_id]])[0]


class LatestVersion:
    """Follows the store, in which a run adds a version and `forget` rewrites them."""

    def __init__(self, city: City) -> None:
        self._city, self._lock = city, threading.Lock()
        self.current = ReviewedVersion(city, self._find())
        self.fault: str | None = None  # why the latest version is not the current one

    def refreshed(self) -> ReviewedVersion:
        with self._lock:
            try:
                if (version := self._find()).manifest != self.current.manifest:
                    self.current = ReviewedVersion(self._city, version)
                self.fault = None
            except WayscoreError as error:
                self.fault = f"this is an earlier run, as the latest cannot be opened: {error}"
        return self.current

    def _find(self) -> Version:
        return named_version(Folder.at(self._city.store), None)
