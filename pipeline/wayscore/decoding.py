"""Users' bytes to text: compression, byte-order marks and code pages."""

import bz2
import codecs
import gzip
import io
import json
import logging
import re
import zlib
from typing import Any

from charset_normalizer import from_bytes

from wayscore.errors import WayscoreError

log = logging.getLogger(__name__)

MAX_UNPACKED_BYTES = 2 * 1024**3

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_DECLARATION = re.compile(rb"""(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)""")
# A surrogate without its partner. The group skips escaped backslashes and whole pairs.
_HALF_AN_EMOJI = re.compile(r"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")


def unpack(content: bytes, name: str) -> bytes:
    """Undo gzip or bzip2, whatever the file is called."""
    stream: io.BufferedIOBase
    if content.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(content))
    elif content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
        stream = bz2.BZ2File(io.BytesIO(content))
    else:
        return content
    unpacked = io.BytesIO()
    try:
        while block := stream.read(1024**2):
            unpacked.write(block)
            if unpacked.tell() > MAX_UNPACKED_BYTES:
                raise WayscoreError(f"{name} unpacks to more than 2 GiB; split it")
    except (OSError, EOFError, zlib.error) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off compressed file") from error
    return unpacked.getvalue()


def decode_text(
    content: bytes, name: str, *, encoding: str | None = None, declared: str = ""
) -> str:
    """Decode by the file's own mark, else by `encoding`, else as UTF-8, else by detection.

    A charset that a server has `declared`, or that HTML or XML declares, comes before detection
    but after UTF-8: it is often a default that nobody changed.
    """
    chosen = _marked_encoding(content) or encoding
    try:
        return content.decode(chosen or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if chosen:
            raise WayscoreError(f"{name} is not valid {chosen} at byte {error.start}") from error
    if code_page := _declared_code_page(content, declared):
        return content.decode(code_page, errors="replace")
    guess = _guess_code_page(content)
    if guess is None:
        raise WayscoreError(f"{name} is not text in any known encoding; save it as UTF-8")
    log.warning(
        "%s is not clean UTF-8, and was read as %s; if letters come out wrong, save it as UTF-8 "
        "or set the source's `encoding`",
        name,
        guess,
    )
    return content.decode(guess, errors="replace")


def parse_json(text: str, name: str) -> Any:
    """Parse JSON, dropping what is left of an emoji where a text was cut short."""
    try:
        return json.loads(_HALF_AN_EMOJI.sub(lambda match: match[1] or "", text), strict=False)
    except (ValueError, RecursionError) as error:
        raise WayscoreError(f"{name} is not valid JSON: {error}") from error


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:200:2], content[1:200:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None


def _declared_code_page(content: bytes, declared: str) -> str | None:
    for label in (declared, *map(bytes.decode, _DECLARATION.findall(content[:4096]))):
        try:
            codec = codecs.lookup(label).name
            b"a".decode(codec, errors="replace")  # raises for a codec that is no charset
        except (LookupError, ValueError):
            continue
        if not codec.startswith("utf"):
            return _WESTERN if codec in ("ascii", "iso8859-1") else codec  # as browsers do
    return None


def _guess_code_page(content: bytes) -> str | None:
    if b"\0" in content:
        return None
    lenient = content.decode("utf-8", errors="replace")
    if lenient.count("\ufffd") * 4 <= sum(not letter.isascii() for letter in lenient):
        return "utf-8"  # with a stray byte
    # A few accents fit many code pages equally well, and then the Western one is the likeliest.
    if from_bytes(content, cp_isolation=[_WESTERN]).best():
        return _WESTERN
    best = from_bytes(content).best()
    return best.encoding if best else None
