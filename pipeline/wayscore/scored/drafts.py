"""A version in the making, which the stages pass on through the store."""

from collections.abc import Iterator
from datetime import UTC, datetime
from importlib import metadata
from typing import Self

import pandas as pd
import pyarrow as pa
from pydantic import BaseModel, ValidationError

from wayscore.config.city import City, Mode
from wayscore.config.sources import MAP_SOURCE
from wayscore.connectors.osm import MAP_ROLES
from wayscore.errors import WayscoreError, check_format_version
from wayscore.network.city_map import CityMap
from wayscore.network.components import NO_COMPONENT
from wayscore.store import parquet
from wayscore.store.archive import Archive
from wayscore.store.checksums import checksum
from wayscore.store.manifest import (
    FORMAT_VERSION,
    OSM_ATTRIBUTION,
    Manifest,
    MapSummary,
    ModeSummary,
)
from wayscore.store.paths import DamagedError, Folder, timed_name

# A mode's tables that routing reads, and that come from the map.
MAP_TABLES = ("nodes", "restrictions", "conditions", "hours", "closed_links")

# Those of a city with added factors or adjustments. Its conditions take the place of the map's.
_OPTIONAL_TABLES = (
    *("cited", "modelled_footfall"),
    *("mapped_lighting", "mapped_conditions", "conditions"),
)
_DRAFT = "draft.json"
_REMEDY = "start again from the evidence step"


class _Saved(BaseModel):
    manifest: Manifest
    map: str
    checksums: dict[str, str] = {}  # of its tables


class Draft:
    def __init__(self, store: Folder, manifest: Manifest, city_map: CityMap) -> None:
        self.manifest = manifest
        self.map = city_map
        self._folder = store / "drafts" / manifest.version
        self._checksums: dict[str, str] = {}

    @classmethod
    def begin(cls, store: Folder, city: City, city_map: CityMap, as_of: datetime | None) -> Self:
        now = datetime.now(UTC)
        archive = Archive(store, MAP_SOURCE)
        credits = [source.attribution for source in city.sources if source.attribution]
        manifest = Manifest(
            version=timed_name(now),
            wayscore_version=metadata.version("wayscore"),
            city=city.name,
            timezone=city.timezone,
            as_of=(as_of or now.replace(microsecond=0)).astimezone(city.zone),
            created_at=now,
            invented=any(source.invented for source in city.sources),
            attribution=list(dict.fromkeys([OSM_ATTRIBUTION, *credits])),
            map=MapSummary(
                **archive.settled_state().model_dump(include={"status", "note", "refreshed_at"}),
                origin=archive.entries(*MAP_ROLES)[0].origin,
                centre=(city_map.plane.lon, city_map.plane.lat),
            ),
            sources={},
            scoring=city.scoring,
            modes={mode: _summarise_mode(city_map, mode) for mode in city.network.modes},
        )
        return cls(store, manifest, city_map)

    @classmethod
    def open(cls, store: Folder, version: str) -> Self:
        folder = store / "drafts" / version
        if not folder.has(_DRAFT):
            raise WayscoreError(f"there is no draft {version}; {_REMEDY}")
        try:
            content = folder.read_json(_DRAFT)
            match content:
                case {"manifest": {"format_version": int(found)}}:
                    check_format_version(found, FORMAT_VERSION, f"the draft {folder}")
            saved = _Saved.model_validate(content)
        except (DamagedError, ValidationError):
            raise DamagedError(f"{folder / _DRAFT} is damaged; {_REMEDY}") from None
        draft = cls(store, saved.manifest, CityMap(store, saved.map))
        draft._checksums = saved.checksums
        return draft

    def save(self) -> None:
        saved = _Saved(manifest=self.manifest, map=self.map.id, checksums=self._checksums)
        self._folder.write_json(_DRAFT, saved.model_dump(mode="json"))

    def write(self, name: str, table: pd.DataFrame, schema: pa.Schema) -> None:
        """Add a table. It carries its credits, as it may be passed around alone."""
        content = parquet.encode(table, schema, notes=self.manifest.table_notes())
        self._folder.write(f"{name}.parquet", content)
        self._checksums[f"{name}.parquet"] = checksum(content)

    def table(self, name: str, *columns: str, one_per: str | None = None) -> pd.DataFrame:
        content = self._read(f"{name}.parquet")
        return parquet.decode(content, columns=columns or None, one_per=one_per)

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Yield every table of the version, one at a time."""
        own = ["evidence", "rejected"]
        own += ["corrections"] * ("corrections.parquet" in self._checksums)
        of_map = ["features", "places", "courses", "addresses", "dividers", "terrain"]
        for mode in self.manifest.modes:
            own += [f"{mode}/edges", f"{mode}/factors", f"{mode}/matches", f"{mode}/junctions"]
            own += [f"{mode}/turns", "drive/slowdowns" if mode == "drive" else "walk/unadjusted"]
            optional = (f"{mode}/{name}" for name in _OPTIONAL_TABLES)
            own += [name for name in optional if f"{name}.parquet" in self._checksums]
            of_map += [f"{mode}/{name}" for name in ("chains", *MAP_TABLES)]
        of_map = [name for name in of_map if name not in own]
        for read, names in ((self._read, own), (self.map.read, of_map)):
            for name in names:
                yield f"{name}.parquet", read(f"{name}.parquet")

    def _read(self, file: str) -> bytes:
        content = self._folder.read_if_present(file)
        if content is None or checksum(content) != self._checksums.get(file):
            raise DamagedError(f"{self._folder / file} is damaged or missing; {_REMEDY}")
        return content


def discard_draft(store: Folder, version: str) -> None:
    (store / "drafts" / version).remove()


def _summarise_mode(city_map: CityMap, mode: Mode) -> ModeSummary:
    component = city_map.table(f"{mode}/nodes", "component")["component"]
    linked = component[component != NO_COMPONENT]
    edges = city_map.table(f"{mode}/edges", "street_id", "length_m", "destination_only")
    timed = edges.iloc[city_map.table(f"{mode}/hours", "edge_id")["edge_id"]]
    return ModeSummary(
        nodes=len(component),
        edges=len(edges),
        street_km=_street_km(edges),
        components=linked.nunique(),
        largest_component_share=round((linked == 0).mean(), 4),
        limited_hours_km=_street_km(timed),
        destination_only_km=_street_km(edges[edges["destination_only"]]),
        unread_hours=city_map.unread_hours(mode),
    )


def _street_km(edges: pd.DataFrame) -> float:
    return float(round(edges.drop_duplicates("street_id")["length_m"].sum() / 1000, 1))
