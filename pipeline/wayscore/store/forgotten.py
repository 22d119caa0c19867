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
from wayscore.store.locks import locked
from wayscore.store.paths import Folder

FORMAT_VERSION = 1

FOLDER = "forgotten"
FORGETTING = "forgetting"  # the lock; it is taken before any other
REASON = "forgotten"  # for which such a record is rejected
SCORED_BEFORE = (
    "Records were forgotten after this graph was scored. They are gone from its evidence, and its "
    "scores still reflect them."
)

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
    erased_at: AwareDatetime | None = None  # Until it is erased, each run goes on with that.

    def belongs_to(self, source: Source, city: City) -> bool:
        """A source of its kind that never stood beside its own may be that one, renamed."""
        if source.name in self.sources:
            return True
        names = {one.name for one in city.sources}
        is_beside = source.name in names and not names.isdisjoint(self.sources)
        return source.kind == self.kind and not (is_beside or source.name in self.other_sources)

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


def follow_move(store: Folder, name: str, to: str) -> None:
    """Give an archive's forgotten records its new name. The next run searches the merged one."""
    if not read_forgotten(store):
        return
    with locked(store, FORGETTING):
        records = read_forgotten(store)
        for record in records:
            if name in record.sources and to not in record.sources:
                record.sources.append(to)
            elif name in record.other_sources and to not in record.other_sources:
                record.other_sources.append(to)
            if to in record.sources:
                record.erased_at = None
        write_forgotten(store, records)


def _parse(content: bytes, file: Folder) -> list[ForgottenRecord] | None:
    with suppress(ValueError, KeyError, TypeError, RecursionError, ValidationError):
        stored = json.loads(content)
        check_format_version(stored["format_version"], FORMAT_VERSION, str(file))
        if stored["checksum"] == _checksum(stored["records"]):
            return _List.model_validate(stored).records
    return None


def _checksum(listed: object) -> str:
    return digest(json.dumps(listed, sort_keys=True))
