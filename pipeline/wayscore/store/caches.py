"""Where caches are kept, what they are called, and when they are deleted.

    cache/<name>/<key>/                     one that all sources share
    cache/sources/<source>/<name>/<key>/    one that belongs to a source

The key stands for the code and the settings that fill the cache, so a change to either starts
another. Tables go in a `CheckedFolder`, which is finished once it has its list of checksums, and
JSON values in a `Memo`. `used.json` says when a run last used the cache, and how long it is kept.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from wayscore.errors import StoreError, WayscoreError
from wayscore.store.checksums import CHECKSUMS, CheckedFolder, digest
from wayscore.store.paths import Folder
from wayscore.store.source_code import code_digest

FORMAT_VERSION = 1

USED = "used.json"
KEEP_DAYS = 3
# How the names of geocoders' answers start. They cost money, so they are not pruned as others are.
GEOCODER_PREFIX = "geocoder-"

_SOURCES = "sources"
# These hold the map, or what models have made of texts and photos, as numbers under a hash.
_WITHOUT_WORDS = ("maps", "footfall", "overpass", "readings", "scenes")
_KEY_DIGITS = 16
_NOTED_EVERY = timedelta(hours=1)


def cache_key(module: str, *settings: object) -> str:
    """Return the key for a cache that `module` fills, with all that it imports.

    `settings` are whatever else the contents depend on. Each is bytes, or has a stable `repr`.
    """
    parts = (part if isinstance(part, bytes) else repr(part) for part in settings)
    return digest(str(FORMAT_VERSION), code_digest(module), *parts)[:_KEY_DIGITS]


@dataclass(frozen=True)
class Cache:
    store: Folder
    name: str
    key: str
    source: str | None = None

    @property
    def folder(self) -> Folder:
        return _folder_of(self.store, self.name, self.source) / self.key

    def files(self, entry: str | None = None) -> CheckedFolder:
        """Return the cache's tables, or those of one entry if it is filled entry by entry."""
        return CheckedFolder(self.folder / entry if entry else self.folder)

    def note_use(self, keep_days: int = KEEP_DAYS) -> None:
        """Put off pruning. A store that cannot be written can still be read from."""
        if self.name.startswith(GEOCODER_PREFIX):
            return
        now = datetime.now(UTC)
        with suppress(StoreError):
            if (_expiry(self.folder) or now) < now + timedelta(keep_days) - _NOTED_EVERY:
                _write_use(self.folder, keep_days)


def caches_named(store: Folder, name: str, source: str | None = None) -> list[Cache]:
    """List the caches of a name under every key, the stale ones included."""
    return [Cache(store, name, key, source) for key in _folder_of(store, name, source).names()]


def source_caches(store: Folder, source: str) -> Folder:
    """Return the folder that holds every cache of a source."""
    return store / "cache" / _SOURCES / source


def delete_cached(folder: Folder) -> None:
    """Delete caches or entries. Their lists go first, so what a kill leaves is only unfinished."""
    paths = []
    with folder.failing_to("list"), suppress(FileNotFoundError):
        paths = folder.filesystem.find(folder.path)
    for path in paths:
        if path.endswith(f"/{CHECKSUMS}"):
            Folder(folder.filesystem, path).remove()
    folder.remove()


def delete_caches_of_records(store: Folder, sources: Iterable[str]) -> None:
    """Delete the caches of these sources, and each shared one that could hold a record's words."""
    for source in sources:
        delete_cached(source_caches(store, source))
    for name in (store / "cache").names():
        if name not in (_SOURCES, *_WITHOUT_WORDS) and not name.startswith(GEOCODER_PREFIX):
            delete_cached(store / "cache" / name)


def prune_caches(store: Folder, now: datetime) -> None:
    """Delete each cache that no run has used for as long as it asks to be kept.

    One that does not say, because that is damaged or an earlier release made it, counts from today.
    """
    for named in _named_folders(store):
        for folder in (named / key for key in named.names()):
            with suppress(StoreError):  # It is a stray file, or can be tried again next time.
                if (expiry := _expiry(folder)) is None:
                    _write_use(folder, KEEP_DAYS)
                elif expiry < now:
                    delete_cached(folder)
                    named.remove_if_empty()


def _folder_of(store: Folder, name: str, source: str | None) -> Folder:
    return (source_caches(store, source) if source else store / "cache") / name


def _named_folders(store: Folder) -> Iterator[Folder]:
    root = store / "cache"
    for name in root.names():
        if name != _SOURCES and not name.startswith(GEOCODER_PREFIX):
            yield root / name
    for source in (root / _SOURCES).names():
        own = source_caches(store, source)
        yield from (own / name for name in own.names())


def _expiry(folder: Folder) -> datetime | None:
    try:
        use = folder.read_json(USED)
        used_at = datetime.fromisoformat(use["at"]).astimezone(UTC)
        return used_at + timedelta(use.get("keep_days", KEEP_DAYS))
    except StoreError:
        raise
    except (WayscoreError, KeyError, OverflowError, TypeError, ValueError):
        return None


def _write_use(folder: Folder, keep_days: int) -> None:
    folder.write_json(USED, {"at": datetime.now(UTC).isoformat(), "keep_days": keep_days})
