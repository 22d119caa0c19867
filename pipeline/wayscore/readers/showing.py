"""How a kind shows one of its records to a person who checks it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from wayscore.store.archive import Archive


@dataclass(frozen=True)
class Original:
    """What a source sent. Its words are plain text, and never markup."""

    title: str = ""
    text: str = ""  # as the models read it
    photo: bytes = b""  # as archived


@runtime_checkable
class RecordShower(Protocol):
    """Without this, a record is shown by the `title`, `text` and other cells that `read` gives."""

    def show(self, source: Any, record: Mapping[str, Any], archive: Archive) -> Original:
        """`record` is a row of `read`. Raises `StoreError` if its archived copy is lost."""
