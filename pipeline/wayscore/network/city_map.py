"""Everything that comes from the map, built once and kept in the store until the map changes."""

import json
import logging
from collections.abc import Sequence
from functools import cached_property
from importlib.metadata import version

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.config.city import Difficulty, Mode
from wayscore.errors import WayscoreError
from wayscore.geo import Box, Plane
from wayscore.network import (
    addresses,
    closures,
    features,
    places,
    restrictions,
    seclusion,
    streets,
    terrain,
)
from wayscore.network.osm_data import OsmData
from wayscore.network.reading import read_osm, read_overpass
from wayscore.network.speeds import parse_maxspeed
from wayscore.runtime.plurals import agreeing, counted
from wayscore.store import parquet
from wayscore.store.archive import Archive, Entry
from wayscore.store.caches import Cache, cache_key
from wayscore.store.paths import DamagedError, Folder

log = logging.getLogger(__name__)

_SUMMARY = "map.json"


class CityMap:
    """The tables in one folder under `<store>/cache/maps`, read when they are first used."""

    def __init__(self, store: Folder, map_id: str) -> None:
        self.id = map_id
        self.cache = Cache(store, "maps", map_id)
        self.folder, self.files = self.cache.folder, self.cache.files()

    @cached_property
    def plane(self) -> Plane:
        return Plane(*json.loads(self.read(_SUMMARY))["centre"])

    @cached_property
    def bounds(self) -> Box:
        """Of the streets: an extract may hold far-away nodes."""
        return Box(*json.loads(self.read(_SUMMARY))["bounds"])

    @cached_property
    def features(self) -> gpd.GeoDataFrame:
        return self.table("features")

    @cached_property
    def places(self) -> gpd.GeoDataFrame:
        return self.table("places")

    def unread_hours(self, mode: Mode) -> dict[str, int]:
        """Return the tags that could not be understood, each with its number of ways."""
        return dict(json.loads(self.read(_SUMMARY))["unread_hours"][mode])

    @property
    def street_lines(self) -> gpd.GeoSeries:
        """Each street once: those for walking, if they were built."""
        mode: Mode = "walk" if self.folder.has("walk/edges.parquet") else "drive"
        return self.streets(mode).geometry

    def nodes(self, mode: Mode) -> gpd.GeoDataFrame:
        return self.table(f"{mode}/nodes")

    def edges(self, mode: Mode) -> gpd.GeoDataFrame:
        return self.table(f"{mode}/edges")

    def streets(self, mode: Mode) -> gpd.GeoDataFrame:
        """Return what `one_per_street` would of the edges."""
        return parquet.decode(self.read(f"{mode}/edges.parquet"), one_per="street_id")

    def table(self, name: str, *columns: str) -> gpd.GeoDataFrame:
        return parquet.decode(self.read(f"{name}.parquet"), columns=columns or None)

    def read(self, name: str) -> bytes:
        try:
            return self.files.read(name)
        except DamagedError as error:
            raise DamagedError(f"{error}; start the run again, which builds it anew") from None


def build_city_map(
    store: Folder,
    archive: Archive,
    modes: Sequence[Mode],
    allowed: Sequence[Difficulty],
    maps: Sequence[Entry],
) -> CityMap:
    """Build the tables from the archived map and gazetteer, unless they are there and whole."""
    maps = sorted(maps, key=lambda entry: entry.key)
    lists = archive.entries("gazetteer")
    inputs = sorted(entry.sha256 for entry in maps + lists)
    key = cache_key(__name__, version("wayscore"), inputs, sorted(modes), sorted(allowed))
    city_map = CityMap(store, key)
    folder = city_map.files
    city_map.cache.note_use()
    if _is_whole(city_map):
        return city_map

    log.info("Building streets from %s", maps[0].origin)
    listed = [addresses.read_gazetteer_file(archive.read(e), e.origin) for e in lists]
    if maps[0].role == "overpass":
        osm = read_overpass(map(archive.read, maps), "the downloaded map")
    else:
        osm = read_osm(archive.read(maps[0]), maps[0].origin)
    if not osm.way_tags:
        raise WayscoreError(f"{maps[0].origin} holds no streets (ways with a `highway` tag)")
    if "drive" in modes:
        _report_unread_speeds(osm)

    plane = Plane.around(osm.lon, osm.lat)
    dividers = terrain.find_dividers(osm, plane)
    extents, unread_hours = [], {}
    for mode in modes:
        built = streets.build_streets(osm, mode, allowed, dividers["geometry"].to_numpy())
        extents.append(shapely.box(*Box.of_shapes(built.edges.geometry)))
        unread_hours[mode] = built.unread_hours
        for name, table, schema in _street_tables(built, mode):
            folder.write(f"{mode}/{name}.parquet", parquet.encode(table, schema))
    named = places.place_tables(osm, [row for file in listed for row in file.names], plane)
    bounds = Box.of_shapes(extents)
    numbered = addresses.address_table(osm, [file.addresses for file in listed], plane, bounds)
    for name, table, schema in (
        ("features", features.feature_table(osm.features), features.SCHEMA),
        ("places", named.points, places.SCHEMA),
        ("courses", named.courses, places.COURSES),
        ("addresses", numbered, addresses.SCHEMA),
        ("terrain", terrain.terrain_table(osm, plane), terrain.SCHEMA),
        ("dividers", terrain.in_degrees(dividers, plane), terrain.DIVIDERS),
    ):
        folder.write(f"{name}.parquet", parquet.encode(table, schema))
    summary = {
        "centre": [plane.lon, plane.lat],
        "bounds": bounds,
        "unread_hours": unread_hours,
    }
    folder.write(_SUMMARY, json.dumps(summary).encode())
    folder.finish()
    return city_map


def _is_whole(city_map: CityMap) -> bool:
    try:
        city_map.files.check()
    except DamagedError as error:
        if city_map.files.is_finished() or city_map.folder.has(_SUMMARY):
            log.warning("%s, so the streets are built again", error)
        return False
    return True


def _street_tables(built: streets.Streets, mode: Mode) -> list[tuple[str, pd.DataFrame, pa.Schema]]:
    log.info("%s: %s junctions, %s edges", mode, f"{len(built.nodes):,}", f"{len(built.edges):,}")
    if unread := built.unread_hours:
        ways = sum(unread.values())
        log.warning(
            "%s: the hours of %s could not be read (such as %r), so %s a caution",
            *(mode, counted(ways, "way"), next(iter(unread))),
            agreeing(ways, "it gets", "they get"),
        )
    return [
        ("nodes", built.nodes, streets.NODES),
        ("edges", built.edges, streets.EDGES),
        ("chains", built.chains, streets.CHAINS),
        ("conditions", built.conditions, seclusion.SCHEMA),
        ("hours", built.hours, closures.HOURS),
        ("closed_links", built.closed_links, closures.CLOSED_LINKS),
        ("restrictions", _forbidden_turns(built, mode), restrictions.SCHEMA),
    ]


def _forbidden_turns(built: streets.Streets, mode: Mode) -> pd.DataFrame:
    if mode == "walk" or not built.osm.turn_rules:
        return parquet.empty_frame(restrictions.SCHEMA)
    found = restrictions.build_restrictions(built)
    log.info(
        "Turn restrictions: %d used, %d not needed, %d skipped as broken or incomplete",
        found.used,
        found.needless,
        found.broken,
    )
    return found.table


def _report_unread_speeds(osm: OsmData) -> None:
    limits = [tags["maxspeed"] for tags in osm.way_tags if "maxspeed" in tags]
    if unread := [limit for limit in limits if parse_maxspeed(limit) is None]:
        log.info(
            "%s no usable speed limit (such as %r), and %s road class's speed",
            counted(len(unread), "way has", "ways have"),
            unread[0],
            agreeing(len(unread), "takes its", "take their"),
        )
