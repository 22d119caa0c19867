"""Vector tiles of the small maps."""

import math

import geopandas as gpd

from tests.support.maps import at
from wayscore.web.tile_layers import Frame


def frame_at(zoom, east_m, north_m):
    lat, lon = at(east_m, north_m)
    down = 0.5 - math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)
    return Frame(zoom, int((lon / 360 + 0.5) * 2**zoom), int(down * 2**zoom))


def decode(content, frame, folder, layer="streets"):
    """GDAL reads the tile, and takes its place from the file's name."""
    (path := folder / "{}-{}-{}.pbf".format(*frame)).write_bytes(content)
    return gpd.read_file(path, layer=layer, CLIP="NO")
