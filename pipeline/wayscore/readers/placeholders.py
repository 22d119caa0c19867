"""What stays in an archive of a file that was one forgotten record, such as a photo."""

import hashlib
import re
from collections.abc import Collection

from wayscore.readers.erasing import Erased
from wayscore.store.archive import Entry
from wayscore.store.checksums import digest
from wayscore.store.forgotten import REASON

_SHA256 = hashlib.sha256(REASON.encode()).hexdigest()
_HASHED = re.compile(rf"{REASON}-[0-9a-f]{{32}}")


def placeholder(marks: Collection[str]) -> Erased:
    """It is archived as a file that could not be had, with that reason."""
    return Erased(REASON.encode(), marks, role="unfetched")


def is_placeholder(entry: Entry) -> bool:
    return entry.sha256 == _SHA256 or _HASHED.fullmatch(entry.key) is not None


def without_names(entry: Entry) -> Entry:
    """Its key and its origin are a link or the name of a file."""
    key = entry.key if _HASHED.fullmatch(entry.key) else f"{REASON}-{digest(entry.key)[:32]}"
    return entry.model_copy(update={"key": key, "origin": REASON, "base": ""})
