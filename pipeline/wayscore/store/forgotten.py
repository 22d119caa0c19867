"""The records that a store has been told to forget, of which it holds only hashes.

    forgotten/list.json     the list, with a checksum
    forgotten/spare.json    the same again

The list lies outside the archives, so that moving, mending and pruning them leave it alone.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress

from pydantic import AwareDatetime, BaseModel, ValidationError

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import StoreError, check_format_version
from wayscore.store.checksums import digest
from wayscore.store.paths import Folder

FORMAT_VERSION = 1

FOLDER = "forgotten"
REASON = "forgotten"  # for which such a record is rejected

_COPIES = ("list.json", "spare.json")
_ANYWHERE = "*"
_MARK_DIGITS = 32


def mark(*parts: str, anywhere: bool = False) -> str:
    """Hash something by which a record is known again, such as `mark("id", "C-1041")`.

    A mark holds in the record's own source. With `anywhere` it holds in every source of the kind,
    which suits a link or the hash of a photo.
    """
    text = "\0".join(parts).encode(errors="surrogatepass")
    return _ANYWHERE * anywhere + hashlib.sha256(text).hexdigest()[:_MARK_DIGITS]


class ForgottenRecord(BaseModel):
    name: str  # a random one, by which entries of the archive say that they have lost the record
    at: AwareDatetime
    kind: str
    sources: list[str]  # its source, under each name that this has had
    other_sources: list[str] = []  # those of the kind that the config had beside it
    marks: list[str] = []
    record_keys: list[int] = []
    evidence_ids: list[int] = []
    stored_marks: list[str] = []  # of what stored versions say of it, and of how it was asked for
    is_erased: bool = False  # from all that the store held; until then, each run goes on with that

    def belongs_to(self, source: Source, city: City) -> bool:
        """Once its source has left the config, any new one of the kind may be that one renamed."""
        if source.name in self.sources:
            return True
        is_gone = {one.name for one in city.sources}.isdisjoint(self.sources)
        return is_gone and source.kind == self.kind and source.name not in self.other_sources

    def marks_in(self, source: Source, city: City) -> set[str]:
        if self.belongs_to(source, city):
            return set(self.marks)
        return {one for one in self.marks if source.kind == self.kind and one[0] == _ANYWHERE}


class _List(BaseModel):
    records: list[ForgottenRecord]


def read_forgotten(store: Folder) -> list[ForgottenRecord]:
    """Raises if no copy is sound, since a run without the list would bring the records back."""
    folder = store / FOLDER
    if not (present := [name for name in folder.names() if name in _COPIES]):
        return []
    for name in present:
        if (records := _parse(folder.read_if_present(name) or b"", folder / name)) is not None:
            return records
    raise StoreError(
        f"the list of forgotten records is damaged ({folder / present[0]}), and a run would read "
        f"them again; copy the folder {FOLDER} from a backup of the store"
    )


def write_forgotten(store: Folder, records: Iterable[ForgottenRecord]) -> None:
    """The caller holds the lock on forgetting. A copy that is already right is left alone."""
    listed = _List(records=list(records)).model_dump(mode="json")["records"]
    stored = {"format_version": FORMAT_VERSION, "checksum": _checksum(listed), "records": listed}
    content = json.dumps(stored, indent=1).encode()
    for name in _COPIES:
        if (store / FOLDER).read_if_present(name) != content:
            (store / FOLDER).write(name, content)


def forgotten_marks(source: Source, city: City) -> frozenset[str]:
    """Return the marks of all that must be kept out of a source's archive."""
    records = read_forgotten(Folder.at(city.store))
    return frozenset(one for record in records for one in record.marks_in(source, city))


def forgotten_keys(source: Source, city: City) -> frozenset[int]:
    """Return the keys that a source's forgotten records had, and that no other may take."""
    own = (one for one in read_forgotten(Folder.at(city.store)) if one.belongs_to(source, city))
    return frozenset(key for record in own for key in record.record_keys)


def _parse(content: bytes, file: Folder) -> list[ForgottenRecord] | None:
    with suppress(ValueError, KeyError, TypeError, RecursionError, ValidationError):
        stored = json.loads(content)
        check_format_version(stored["format_version"], FORMAT_VERSION, str(file))
        if stored["checksum"] == _checksum(stored["records"]):
            return _List.model_validate(stored).records
    return None


def _checksum(listed: object) -> str:
    return digest(json.dumps(listed, sort_keys=True))
