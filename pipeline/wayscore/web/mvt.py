"""Write Mapbox Vector Tiles from arrays, with no Python object for a point.

The format is a protocol buffer: github.com/mapbox/vector-tile-spec, version 2.1.
"""

import struct
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.runtime.arrays import Ints, offsets_of

_MOVE_TO, _LINE_TO, _CLOSE_PATH = 1, 2, 7
_POINT, _LINE, _POLYGON = 1, 2, 3
# The numbers of the fields.
_LAYERS = 3
_NAME, _FEATURES, _KEYS, _VALUES, _EXTENT, _VERSION = 1, 2, 3, 4, 5, 15
_TAGS, _TYPE, _GEOMETRY = 2, 3, 4
_TEXT, _DOUBLE, _WHOLE = 1, 3, 5


class Parts(NamedTuple):
    """Rings, lines or single points. The parts of a feature lie together, in its order."""

    points: Ints  # x and y, in the tile's units
    sizes: Ints  # of each part, in points
    feature: Ints  # of each part
    is_closed: bool = False  # A ring does not repeat its first point. Holes follow their outline.


def encode_layer(name: str, extent: int, parts: Parts, properties: pd.DataFrame) -> bytes:
    """`properties` has a row for each feature. Layers are joined into a tile by adding them."""
    if not len(properties):
        return b""
    is_line = bool(parts.sizes[0] > 1)
    kind = _number(_TYPE, _POLYGON if parts.is_closed else _LINE if is_line else _POINT)
    values, tags = _tags(properties)
    features = (
        _field(_FEATURES, _field(_TAGS, own) + kind + _field(_GEOMETRY, commands))
        for own, commands in zip(tags, _commands(parts, is_line), strict=True)
    )
    fields = (
        _number(_VERSION, 2),
        _field(_NAME, name.encode()),
        *features,
        *(_field(_KEYS, key.encode()) for key in properties),
        *(_field(_VALUES, _value(value)) for value in values),
        _number(_EXTENT, extent),
    )
    return _field(_LAYERS, b"".join(fields))


def _commands(parts: Parts, is_line: bool) -> list[bytes]:
    """Each part moves the pen to its first point, and draws to the others, in steps."""
    first_point = offsets_of(parts.sizes)[:-1]
    first_part = np.flatnonzero(np.diff(parts.feature, prepend=-1))
    steps = np.diff(parts.points, axis=0, prepend=0)
    steps[first_point[first_part]] = parts.points[first_point[first_part]]
    words = ((steps << 1) ^ (steps >> 63)).ravel()

    count, once = 1 + is_line + parts.is_closed, np.full(len(first_point), 1 << 3)
    places = 2 * np.column_stack([first_point, first_point + 1, first_point + parts.sizes])
    commands = np.column_stack(
        [once | _MOVE_TO, (parts.sizes - 1) << 3 | _LINE_TO, once | _CLOSE_PATH]
    )
    words = np.insert(words, places[:, :count].ravel(), commands[:, :count].ravel())
    return _packed(words, 2 * first_point[first_part] + count * first_part)


def _tags(properties: pd.DataFrame) -> tuple[list[object], list[bytes]]:
    """Return the distinct values, and each feature's pairs of a key's and a value's number."""
    values: list[object] = []
    pairs = np.empty((*properties.shape, 2), np.int64)
    for key, (_, column) in enumerate(properties.items()):
        codes, distinct = pd.factorize(column)
        pairs[:, key, 0], pairs[:, key, 1] = key, np.where(codes < 0, -1, codes + len(values))
        values += distinct.tolist()
    is_given = pairs[..., 1] >= 0
    return values, _packed(pairs[is_given].ravel(), 2 * offsets_of(is_given.sum(axis=1))[:-1])


def _packed(words: Ints, starts: Ints) -> list[bytes]:
    """Return the runs of words that begin at `starts`, as varints: seven bits to a byte."""
    rest = words[:, None] >> np.arange(0, 35, 7)
    is_used = rest > 0
    is_used[:, 0] = True
    content = (rest & 127 | (rest > 127) << 7)[is_used].astype(np.uint8).tobytes()
    ends = offsets_of(is_used.sum(axis=1))[np.append(starts, len(words))]
    return [content[start:end] for start, end in pairwise(ends.tolist())]


def _value(value: object) -> bytes:
    if isinstance(value, float):
        return _varint(_DOUBLE << 3 | 1) + struct.pack("<d", value)
    return _number(_WHOLE, value) if isinstance(value, int) else _field(_TEXT, str(value).encode())


def _field(number: int, content: bytes) -> bytes:
    return _varint(number << 3 | 2) + _varint(len(content)) + content


def _number(number: int, value: int) -> bytes:
    return _varint(number << 3) + _varint(value)


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)
