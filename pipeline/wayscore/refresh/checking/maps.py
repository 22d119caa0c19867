"""The map, from a file or from Nominatim and Overpass, and the lists of place names."""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import shapely

from wayscore.config import City
from wayscore.connectors import map_areas
from wayscore.connectors.files import read_file, read_files
from wayscore.connectors.http import Client, read_json_reply, server_of
from wayscore.connectors.mirroring import TABLE_SUFFIXES
from wayscore.errors import FetchError, WayscoreError
from wayscore.geo import Box
from wayscore.geo.longitudes import median_lon
from wayscore.geo.time_zones import time_zone_problem
from wayscore.network.addresses import read_gazetteer_file
from wayscore.network.reading import read_osm
from wayscore.runtime.plurals import counted
from wayscore.trials.findings import CheckResult, Finding, attempt
from wayscore.trials.trial import MapExtent, Trial

_MAX_REPLY_BYTES = 8 * 2**20
_REACH_DEGREES = 0.02  # of the part that Overpass is asked about
_BBOX_ORDER = "`bbox` is [west, south, east, north], with longitudes first."


def check_map(trial: Trial) -> Iterator[Finding]:
    """Also tells the trial the map's area."""
    network = trial.city.network
    if network.osm:
        read = partial(_read_file, Path(network.osm), trial)
        yield attempt("map", "", read, setting="`network.osm`")
        return
    if network.bbox:
        trial.area = MapExtent.of(Box(*network.bbox))
        size = _judge_size(map_areas.outline_of(trial.area.bounds), "")
        if size.status != "ok":
            yield attempt("map", "outline", lambda: size, setting="`network.bbox`")
    else:
        find = partial(_find_place, trial)
        yield attempt("map", "outline", find, setting="`network.nominatim_url`")
    ask = partial(_ask_for_a_street, trial)
    yield attempt("map", "streets", ask, setting="`network.overpass_url`")


def check_time_zone(trial: Trial) -> Iterator[Finding]:
    """Only a zone that does not fit the map has a finding."""
    area, now = trial.area, datetime.now(UTC)
    if area and (problem := time_zone_problem(trial.city.zone, area.lon, now)):
        yield Finding("timezone", "", "warning", problem, "")


def check_name_lists(city: City) -> Iterator[Finding]:
    for pattern in city.gazetteer:
        read = partial(_read_names, pattern, city)
        yield attempt("gazetteer", Path(pattern).name, read, setting="`gazetteer`")


def _read_file(path: Path, trial: Trial) -> CheckResult:
    osm = read_osm(read_file(path), path.name)
    if not (osm.way_tags and np.isfinite(osm.lon).any()):
        problem = f"{path.name} holds no streets (ways with a `highway` tag, and their nodes)"
        return CheckResult("failed", problem, "Use an extract of the city that is not filtered.")
    lon, lat = median_lon(osm.lon), float(np.nanmedian(osm.lat))
    trial.area = MapExtent(Box.of_points(osm.lon, osm.lat), lon, lat)
    ways = counted(len(osm.way_tags), "road or path", "roads and paths")
    return CheckResult("ok", f"{path.name} has {ways} around {lat:.3f},{lon:.3f}")


def _find_place(trial: Trial) -> CheckResult:
    network = trial.city.network
    try:
        name, lon, lat, outline = map_areas.find_place(network, trial.scratch_city.http)
    except map_areas.UnknownPlaceError:
        problem = f"OpenStreetMap has no area called {network.place!r}"
        return CheckResult("failed", problem, "Add the region and the country, or give a `bbox`.")
    trial.area = MapExtent(Box.wrapping(*outline.bounds), lon, lat)
    return _judge_size(outline, f"{name}, around {lat:.3f},{lon:.3f}")


def _judge_size(outline: shapely.Geometry, found: str) -> CheckResult:
    if not (problem := map_areas.size_problem(outline)):
        return CheckResult("ok", found)
    is_refused = map_areas.area_km2(outline) > map_areas.MAX_KM2
    message = f"{found}; {problem}" if found else problem
    remedy = f"Check that this is the area meant, and {map_areas.EXTRACT_ADVICE}."
    return CheckResult("failed" if is_refused else "warning", message, remedy)


def _ask_for_a_street(trial: Trial) -> CheckResult:
    url, area = trial.city.network.overpass_url, trial.area_to_ask
    box = area.middle(_REACH_DEGREES)
    ways = (f'way["highway"]({p.south},{p.west},{p.north},{p.east});' for p in box.parts())
    query = f"[out:json][timeout:25];({''.join(ways)});out ids 1;"
    reply, server = _ask(trial, url, "/interpreter", {"data": query}), server_of(url)
    if not (isinstance(reply, dict) and "elements" in reply):
        raise FetchError(f"{server} did not answer as Overpass does")
    if "remark" in reply:
        problem = f"{server} did not finish a small query ({str(reply['remark'])[:200]})"
        return CheckResult(
            "failed", problem, "Try again later, or give an extract as `network.osm`."
        )
    if trial.area is None:
        return CheckResult("ok", f"{server} answers")
    if reply["elements"]:
        return CheckResult("ok", f"{server} has streets in the area")
    remedy = _BBOX_ORDER if trial.city.network.bbox else "Check that the right place was found."
    if box == area.bounds:
        return CheckResult("failed", f"{server} has no streets in the area", remedy)
    return CheckResult("warning", f"{server} has no streets in the middle of the area", remedy)


def _ask(trial: Trial, url: str, path: str, query: dict[str, Any]) -> Any:
    """Messages name the server alone, since its path may hold a key."""
    with Client(trial.scratch_city.http, url, {}) as client:
        address = f"{client.url.rstrip('/')}{path}?{urlencode(query)}"
        reply = client.get(address, max_bytes=_MAX_REPLY_BYTES, where=server_of(url))
    return read_json_reply(reply.content, server_of(url))


def _read_names(pattern: str, city: City) -> CheckResult:
    files = read_files(pattern, TABLE_SUFFIXES, city.store)
    read = [read_gazetteer_file(content, name) for name, content in files]
    names, addresses = sum(len(f.names) for f in read), sum(len(f.addresses) for f in read)
    if not names + addresses:
        raise WayscoreError("no row has both a name, or an address, and coordinates in degrees")
    found = [counted(names, "name")] * bool(names)
    found += [counted(addresses, "address", "addresses")] * bool(addresses)
    return CheckResult("ok", f"{' and '.join(found)} in {counted(len(read), 'file')}")
