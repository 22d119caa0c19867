"""Keep in memory what the last build has worked out of its map, and lend it to the next.

A cache is named after all that it depends on, so one that does not fit is only passed over.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

# The others may hold the words of a caller's records.
_KEPT = ("maps", "footfall", "offences")


class _Kept(NamedTuple):
    map_id: str
    files: Mapping[Path, bytes]  # by their paths in a store


class KeptCaches:
    """Builds in several threads may share it. Each has a store of its own."""

    def __init__(self) -> None:
        self._kept = _Kept("", {})

    def lend(self, store: Path) -> _Kept:
        lent = self._kept
        for path, content in lent.files.items():
            (store / path).parent.mkdir(parents=True, exist_ok=True)
            (store / path).write_bytes(content)
        return lent

    def take_back(self, store: Path, map_id: str, lent: _Kept) -> None:
        """What was lent is dropped if it is of another map, so memory does not grow."""
        found = (file for name in _KEPT for file in (store / "cache" / name).rglob("*"))
        paths = {file.relative_to(store) for file in found if file.is_file()}
        if map_id != lent.map_id:
            paths -= lent.files.keys()
        self._kept = _Kept(map_id, {path: (store / path).read_bytes() for path in paths})
