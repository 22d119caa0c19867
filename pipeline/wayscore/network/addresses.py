"""House numbers and postcodes, from the map and from the config's address tables."""

import io
import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from wayscore.errors import WayscoreError
from wayscore.geo import Box, Plane
from wayscore.network.osm_data import Address, OsmData
from wayscore.network.places import Row, read_place_list
from wayscore.runtime.plurals import agreeing, counted
from wayscore.store import parquet
from wayscore.tables import Layout, parse_coordinates, read_table
from wayscore.tables.chunks import read_chunks
from wayscore.tables.reader import MissingColumnError

log = logging.getLogger(__name__)

_TEXTS = ["street", "number", "postcode"]
# A city has millions of rows, and these coordinates take a third of the room of a geometry.
SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in _TEXTS),  # "" where it is not known
        ("is_block", pa.bool_()),  # whether the row stands for the hundred numbers from its own
        ("lon", pa.float32()),
        ("lat", pa.float32()),
    ]
)

_LAYOUT = Layout(
    ("lat", "lon"),
    ("name", *_TEXTS, "address"),
    one_of=("name", "street", "postcode", "address"),
    usual={
        # The names with "properties" are of OpenAddresses' GeoJSON, which has a feature a line.
        "street": (
            "street", "addrstreet", "fullstreetname", "streetname", "thoroughfare", "road",
            "propertiesstreet",
        ),
        "number": (
            "number", "housenumber", "addrhousenumber", "streetnumber", "addressnumber",
            "addnumber", "houseno", "propertiesnumber",
        ),
        "postcode": (
            "postcode", "addrpostcode", "postalcode", "zip", "zipcode", "pincode", "pcds", "pcd",
            "propertiespostcode",
        ),
        "address": ("address", "fulladdress", "streetaddress"),
    },
)  # fmt: skip
_NUMBER_AND_STREET = r"^(?P<number>\d+[A-Za-z]?(?:-\d+)?),?\s+(?P<street>[^,]+)"
_MARGIN_M = 8000.0  # An address just off the map must not be taken for its namesake on it.
_MAX_ROWS_PER_NAME = 20  # With more, a column of "names" holds the addresses' towns.
_MAX_STREETS_AT_A_POINT = 8
_MIN_BLOCKS = 200
_BLOCK_SHARE = 0.95


class GazetteerFile(NamedTuple):
    names: list[Row]
    addresses: pd.DataFrame


def read_gazetteer_file(content: bytes, name: str) -> GazetteerFile:
    """Read a list of names or a table of addresses, telling them apart by their columns."""
    try:
        table = _read(content, name)
    except MissingColumnError as error:
        raise WayscoreError(
            f"{error}; a table under `gazetteer` needs lat and lon, with name, or number and street"
        ) from None
    names = table["name"][table["name"] != ""]
    has_addresses = (table[["street", "postcode"]] != "").any(axis=None)
    if len(names) and not has_addresses:
        return GazetteerFile(read_place_list(content, name), parquet.empty_frame(SCHEMA))
    if len(names) and len(names) <= _MAX_ROWS_PER_NAME * names.nunique():
        numbered = table[(table["number"] != "") & (table["street"] != "")]
        return GazetteerFile(read_place_list(content, name), _usable(numbered, name))
    if (table["street"] == "").all():
        parts = table["address"].str.extract(_NUMBER_AND_STREET).fillna("")
        table = table.assign(number=parts["number"], street=parts["street"])
    return GazetteerFile([], _usable(table, name))


def address_table(
    osm: OsmData, listed: Iterable[pd.DataFrame], plane: Plane, bounds: Box
) -> pd.DataFrame:
    """Return each address that is on or near the map once, sorted by street."""
    mapped = pd.DataFrame(osm.addresses, columns=list(Address._fields))
    mapped = mapped.fillna(dict.fromkeys(_TEXTS, "")).assign(is_block=False)
    # One building may have several numbers.
    mapped = mapped.assign(number=mapped["number"].astype("str").str.split(r"\s*[;,]\s*"))
    tables = [parquet.conform(mapped.explode("number", ignore_index=True), SCHEMA)]
    west, south, east, north = bounds
    xs, ys = plane.xy(np.array([west, west, east, east]), np.array([south, north, south, north]))
    for table in listed:
        x, y = plane.xy(table["lon"].to_numpy(float), table["lat"].to_numpy(float))
        is_near = (x >= xs.min() - _MARGIN_M) & (x <= xs.max() + _MARGIN_M)
        is_near &= (y >= ys.min() - _MARGIN_M) & (y <= ys.max() + _MARGIN_M)
        if len(table) and not is_near.any():
            log.warning(
                "None of the %d addresses of a table under `gazetteer` is near the map; "
                "are its lat and lon swapped, or is it of another city?",
                len(table),
            )
        tables.append(table[is_near])
    table = pd.concat(tables, ignore_index=True)
    table = table[(table["street"] != "") | (table["postcode"] != "")]
    # The flats of one house are a row each.
    return table.drop_duplicates().sort_values(SCHEMA.names, ignore_index=True)


def _read(content: bytes, name: str) -> pd.DataFrame:
    """A city's table is read in parts, for which a column of whole points must be named."""

    def in_parts(layout: Layout) -> pd.DataFrame:
        return pd.concat(read_chunks(io.BytesIO(content), name, layout), ignore_index=True)

    try:
        return in_parts(_LAYOUT)
    except MissingColumnError as error:
        if "geometry" not in error.header:
            return read_table(content, name, _LAYOUT)
    return in_parts(replace(_LAYOUT, named={"lat": "geometry", "lon": "geometry"}))


def _usable(table: pd.DataFrame, name: str) -> pd.DataFrame:
    points = parse_coordinates(table["lat"], table["lon"])
    has_address = ((table["street"] != "") & (table["number"] != "")) | (table["postcode"] != "")
    usable = table.assign(lat=points["lat"], lon=points["lon"])
    usable = usable[has_address & (points["reason"] == "")]
    if left_out := len(table) - len(usable):
        log.warning(
            "%s: %s a number and a street, or coordinates, and %s left out",
            *(name, counted(left_out, "row lacks", "rows lack"), agreeing(left_out, "is", "are")),
        )
    streets_at = usable.groupby(["lat", "lon"], sort=False)["street"].transform("nunique")
    if (is_dumped := streets_at > _MAX_STREETS_AT_A_POINT).any():
        log.warning(
            "%s: %d addresses are left out, because so many streets share their point that it is "
            "probably where a geocoder puts what it cannot find",
            *(name, is_dumped.sum()),
        )
    usable = usable[~is_dumped]
    # A column of numbers with gaps is often saved with decimals, or with its thousands set apart.
    numbers = usable["number"].str.removesuffix(".0")
    numbers = numbers.str.replace(r"^(\d{1,3})[,. ](\d{3})$", r"\1\2", regex=True)
    is_round = numbers.str.fullmatch(r"0|\d+00")
    is_of_blocks = len(usable) >= _MIN_BLOCKS and is_round.mean() >= _BLOCK_SHARE
    postcodes = usable["postcode"].str.removesuffix(".0")
    usable = usable.assign(number=numbers, postcode=postcodes, is_block=is_round & is_of_blocks)
    return parquet.conform(usable, SCHEMA)
