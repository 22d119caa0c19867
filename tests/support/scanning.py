"""Look for words in every file of a store, however it is packed."""

import bz2
import gzip
import io
import lzma
import zipfile
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

_UNPACKERS = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}


def files_holding(folder, *words):
    """Name the files below a folder whose path or content has any of the words, in any case."""
    needles = [
        form.encode(codec, errors="replace").lower()
        for word in words
        for form in (word, word.encode("unicode_escape").decode().replace("\\x", "\\u00"))
        for codec in ("utf-8", "utf-16-le", "utf-16-be")
    ]
    found = []
    for file in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
        name = file.relative_to(folder).as_posix()
        layers = (layer.lower() for layer in (name.encode(), *unpacked(file.read_bytes())))
        if any(needle in layer for layer in layers for needle in needles):
            found.append(name)
    return found


def unpacked(content):
    """Yield the bytes themselves, and all that is packed in them."""
    yield content
    for start, unpack in _UNPACKERS.items():
        if content.startswith(start):
            with suppress(OSError, EOFError, lzma.LZMAError):
                yield from unpacked(unpack(content))
    if content.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from unpacked(archive.read(name))
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        for column in pq.ParquetFile(io.BytesIO(content)).read().columns:
            yield repr(column.to_pylist()).encode()
