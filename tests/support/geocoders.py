"""Replies of HERE, Nominatim and Photon. An extent is west, south, east, north."""

import json

PATHS = {"here": "/v1/geocode", "nominatim": "/search", "photon": "/api"}


def here(name, lat, lon, kind, extent, score=1.0):
    types = {
        "building": {"resultType": "houseNumber"},
        "street": {"resultType": "street"},
        "suburb": {"resultType": "locality", "localityType": "district"},
        "city": {"resultType": "locality", "localityType": "city"},
        "state": {"resultType": "administrativeArea", "administrativeAreaType": "state"},
    }
    sides = ("west", "south", "east", "north")
    return {
        "title": f"{name}, Delhi, India",
        "position": {"lat": lat, "lng": lon},
        "scoring": {"queryScore": score},
        **types[kind],
        **({"mapView": dict(zip(sides, extent, strict=True))} if extent else {}),
    }


def nominatim(name, lat, lon, kind, extent):
    west, south, east, north = extent or (lon - 0.02, lat - 0.02, lon + 0.02, lat + 0.02)
    return {
        "name": name,
        "display_name": f"{name}, Delhi, India",
        "lat": str(lat),
        "lon": str(lon),
        "osm_type": "way" if extent else "node",
        "place_rank": {"building": 30, "street": 26, "suburb": 19, "city": 16, "state": 8}[kind],
        "boundingbox": [str(edge) for edge in (south, north, west, east)],
    }


def photon(name, lat, lon, kind, extent):
    tags = {"building": ("building", "yes"), "street": ("highway", "primary")}
    key, value = tags.get(kind, ("place", kind))
    properties = {"name": name, "osm_key": key, "osm_value": value}
    if extent:
        west, south, east, north = extent
        properties["extent"] = [west, north, east, south]
    return {"geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties}


def place(name="Saket", lat=28.52, lon=77.21, kind="suburb", extent=None, **more):
    return {"name": name, "lat": lat, "lon": lon, "kind": kind, "extent": extent, **more}


def answer(service, *places):
    write = {"here": here, "nominatim": nominatim, "photon": photon}[service]
    found = [write(**place) for place in places]
    wrapped = {"here": {"items": found}, "nominatim": found, "photon": {"features": found}}
    return json.dumps(wrapped[service])
