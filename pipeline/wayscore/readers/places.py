"""The places of a table's records: degrees, or X and Y in a projected system."""

from dataclasses import dataclass
from typing import Protocol
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from wayscore.config.sources.tables import TableSource
from wayscore.errors import WayscoreError
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.records import reject
from wayscore.geo import Box, Plane
from wayscore.geo.local_systems import System, SystemSearch
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.tables.coordinates import find_faults, parse_degrees, parse_projected, split_if_joined

AROUND_DEGREES = 0.25  # of a map or of a system's area of use
_MOST_DEGREES = 360
_SYSTEMS_NAMED = 4
_WORLD = Box(-180, -90, 180, 90)


class _Map(Protocol):
    """A `CityMap`. Importing that would tie the cache of vehicles' fixes to all the map's code."""

    @property
    def bounds(self) -> Box: ...

    @property
    def plane(self) -> Plane: ...

    @property
    def street_lines(self) -> gpd.GeoSeries: ...


@dataclass
class _Findings:
    """What a file's earlier chunks showed, since a later one may have no row on the map."""

    has_degrees: bool = False
    are_degrees_swapped: bool = False
    system: System | None = None


_FINDINGS: WeakKeyDictionary[_Map, dict[tuple[str, str | None, str], _Findings]] = (
    WeakKeyDictionary()
)


def read_places(
    records: pd.DataFrame, source: TableSource, city_map: _Map | None = None, name: str = ""
) -> Ints:
    """Turn the text of `lat` and `lon` into degrees, in place, for a file or its next chunk.

    What was found out goes into `attrs["notes"]`. Projected numbers need `source.crs` or the map,
    and without either they are rejected. Returns a hash of each place as it is written, which
    the map does not change.
    """
    findings = _Findings()
    if city_map:
        findings = _FINDINGS.setdefault(city_map, {}).setdefault(
            (source.name, source.crs, name), findings
        )
    name = name or "the table"
    lat_text, lon_text = split_if_joined(records["lat"], records["lon"])
    lat, lon = parse_degrees(lat_text), parse_degrees(lon_text)
    written = hash_columns(pd.DataFrame({"lat": lat, "lon": lon}), ("lat", "lon"))
    crs = source.crs
    stated = pyproj.CRS(crs) if crs else None
    area = city_map.bounds.padded(AROUND_DEGREES) if city_map else _area_of_use(stated)

    notes = []
    if area != _WORLD and _are_swapped(lon, lat, area, findings):
        lat, lon = lon, lat
        notes.append(f"{name} has latitude and longitude the wrong way round, so they were swapped")
    findings.has_degrees |= bool(area.contains(lon, lat).any())
    if crs and stated and stated.is_geographic:
        if not records.attrs.get("reprojected"):
            is_place = np.isfinite(lon) & np.isfinite(lat) & ((lat != 0) | (lon != 0))
            lon[is_place], lat[is_place] = System(crs).degrees(lon[is_place], lat[is_place])
    else:
        # A file may have degrees in some rows, and X and Y in others.
        could_be_degrees = (np.abs(lat) <= _MOST_DEGREES) & (np.abs(lon) <= _MOST_DEGREES)
        rest = np.flatnonzero(~could_be_degrees & (lat_text != "").to_numpy())
        x, y = parse_projected(lon_text.iloc[rest], lat_text.iloc[rest])
        written[rest] = hash_columns(pd.DataFrame({"lat": y, "lon": x}), ("lat", "lon"))
        is_projected = _look_projected(x, y)
        x, y, rows = x[is_projected], y[is_projected], rest[is_projected]
        # A few wild numbers among degrees are only bad rows.
        are_usual = len(rows) > np.sum(could_be_degrees & _are_places(lon, lat))
        if len(rows) and (crs or findings.system or are_usual):
            if crs:
                findings.system = _stated_system(crs, x, y, area, findings.system)
            elif city_map:
                findings.system = _find_system(x, y, city_map, name, findings)
            if findings.system:
                lon[rows], lat[rows] = findings.system.degrees(x, y)
            if findings.system or not city_map:
                notes += _notes_on(findings.system, name, is_stated=bool(crs))

    records["lat"], records["lon"] = lat, lon
    faults = find_faults(lat_text, lon_text, lat, lon)
    if (is_faulty := faults != "").any():
        reject(records, faults, where=is_faulty)
    if notes:
        records.attrs["notes"] = [*records.attrs.get("notes", ()), *notes]
    return written


def _are_swapped(lon: Floats, lat: Floats, area: Box, findings: _Findings) -> bool:
    """Whether no point is near the map, and some would be the other way round."""
    if area.contains(lon, lat).any() or (findings.has_degrees and not findings.are_degrees_swapped):
        return False
    findings.are_degrees_swapped |= bool(area.contains(lat, lon).any())
    return findings.are_degrees_swapped


def _are_places(x: Floats, y: Floats) -> Flags:
    """Exports write 0, -1 or 999999 for a place that is unknown."""
    return np.asarray(np.isfinite(x) & np.isfinite(y) & (np.abs(x) != np.abs(y)) & (x * y != 0))


def _look_projected(x: Floats, y: Floats) -> Flags:
    return _are_places(x, y) & (np.maximum(np.abs(x), np.abs(y)) > _MOST_DEGREES)


def _stated_system(crs: str, x: Floats, y: Floats, area: Box, earlier: System | None) -> System:
    """In many national systems X is the northing, though most exports make it the easting."""
    x, y = x[:: 1 + len(x) // 5000], y[:: 1 + len(y) // 5000]
    plain = earlier or System(crs)
    systems = plain, plain._replace(is_swapped=not plain.is_swapped)
    counts = [area.contains(*system.degrees(x, y)).sum() for system in systems]
    return systems[1] if counts[1] > 2 * counts[0] else plain


def _find_system(
    x: Floats, y: Floats, city_map: _Map, name: str, findings: _Findings
) -> System | None:
    earlier = findings.system
    if earlier and city_map.bounds.contains(*earlier.degrees(x, y)).any():
        return earlier
    fitting = _search_on(city_map).fitting(x, y)
    if len(fitting) == 1:
        return fitting[0]
    if not fitting and (earlier or findings.has_degrees):
        return earlier
    problem = f"{name} has projected coordinates, such as {x[0]:.0f}, {y[0]:.0f}, and"
    if not fitting:
        raise WayscoreError(
            f"{problem} no coordinate system of this area puts enough of them on the map's "
            "streets; set the source's `crs:` to the EPSG code that their publisher gives"
        )
    raise WayscoreError(
        f"{problem} several coordinate systems put them on the map's streets, in different places: "
        f"{', '.join(map(str, fitting[:_SYSTEMS_NAMED]))}; set the one that their publisher gives, "
        f"as in `crs: {fitting[0].crs}`"
    )


def _notes_on(system: System | None, name: str, *, is_stated: bool) -> list[str]:
    if system is None:
        return [
            f"{name} has projected coordinates; set the source's `crs:`, or a build will look for "
            "the coordinate system that puts them on the map's streets"
        ]
    found = (
        f"{name} names no coordinate system, and was read as {system}, which puts its points on "
        f"the map's streets; set `crs: {system.crs}` to confirm it"
    )
    swapped = f"{name} has the northing as X and the easting as Y, so they were swapped"
    return [found] * (not is_stated) + [swapped] * system.is_swapped


def _search_on(city_map: _Map) -> SystemSearch:
    return SystemSearch(city_map.street_lines.to_numpy(), city_map.bounds, city_map.plane)


def _area_of_use(crs: pyproj.CRS | None) -> Box:
    if crs is None or crs.area_of_use is None:
        return _WORLD
    return Box(*crs.area_of_use.bounds).padded(AROUND_DEGREES)
