"""Find a published version, and read its files."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import ValidationError

from wayscore.config import load_config
from wayscore.errors import StoreError, WayscoreError, check_format_version
from wayscore.runtime.arrow_buffers import to_numpy
from wayscore.store.checksums import checksum
from wayscore.store.manifest import FORMAT_VERSION, MANIFEST, Manifest
from wayscore.store.paths import Folder

if TYPE_CHECKING:
    import pandas as pd

LATEST = "latest.json"
NEXT_MANIFEST = "manifest.next.json"  # while `forget` rewrites a version's files
STUDIES, OUTPUTS = "studies", "outputs"  # beside `graphs`

_REMEDY = "copy it again, publish anew with `wayscore run`, or go back with `wayscore rollback`"
_WHAT_TO_GIVE = "give a store, a version folder or a city config"


class NotPublishedError(WayscoreError):
    """The store holds no graph yet."""


class VersionFiles(ABC):
    """The manifest and the files of a graph, wherever they are kept."""

    manifest: Manifest

    @abstractmethod
    def read(self, name: str) -> bytes: ...

    def table(self, name: str) -> "pd.DataFrame":
        from wayscore.store import parquet  # Routing starts sooner without geopandas.

        return parquet.decode(self.read(f"{name}.parquet"))

    def arrow(self, name: str, *columns: str) -> pa.Table:
        """Read some columns of a table, or all."""
        file = pq.ParquetFile(pa.BufferReader(self.read(f"{name}.parquet")))
        return file.read(columns or None)

    def arrays(self, name: str, *columns: str) -> dict[str, np.ndarray]:
        table = self.arrow(name, *columns)
        return {column: to_numpy(table[column]) for column in table.column_names}


class Version(VersionFiles):
    """A published graph. Only `forget` changes it, so its files can be read at any later time."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        with _naming_the_remedy():
            content = folder.read_json(MANIFEST)
            if not isinstance(content.get("format_version"), int):
                raise WayscoreError(f"{folder / MANIFEST} is damaged: it has no format_version")
        check_format_version(content["format_version"], FORMAT_VERSION, f"the graph {folder}")
        try:
            self.manifest = Manifest.model_validate(content)
        except ValidationError as error:
            field = ".".join(map(str, error.errors()[0]["loc"]))
            raise WayscoreError(f"{folder / MANIFEST} is damaged at {field}; {_REMEDY}") from error

    def read(self, name: str) -> bytes:
        return read_checked(self.folder, self.manifest, name)

    def damaged_files(self) -> list[str]:
        """Name the files that are missing, or are not as they were published."""
        damaged = []
        for name in self.manifest.files:
            try:
                read_checked(self.folder, self.manifest, name)
            except StoreError:
                raise
            except WayscoreError:
                damaged.append(name)
        return damaged


def read_checked(folder: Folder, manifest: Manifest, name: str) -> bytes:
    with _naming_the_remedy():
        content = folder.read(name)
        listed, sha256 = manifest.files.get(name), checksum(content)
        if listed is None or not (sha256 == listed.sha256 or _is_erased_from(folder, name, sha256)):
            raise WayscoreError(
                f"{folder / name} is damaged or was changed: its checksum is not the manifest's"
            )
    return content


def _is_erased_from(folder: Folder, name: str, sha256: str) -> bool:
    """Whether `forget` is giving a file this checksum, or has since the version was opened."""
    for manifest in (NEXT_MANIFEST, MANIFEST):
        with suppress(ValueError, KeyError, TypeError):
            files = json.loads(folder.read_if_present(manifest) or b"")["files"]
            if files[name]["sha256"] == sha256:
                return True
    return False


@contextmanager
def _naming_the_remedy() -> Iterator[None]:
    try:
        yield
    except StoreError:
        raise
    except WayscoreError as error:
        raise WayscoreError(f"{error}; {_REMEDY}") from error


def is_config(location: str) -> bool:
    return "://" not in location and location.lower().endswith((".yaml", ".yml"))


def open_location(location: str) -> Folder:
    """Open a config's store, or the folder that is named."""
    if is_config(location):
        return Folder.at(load_config(location).store)
    folder = Folder.at(location)
    if folder.is_local and not Path(folder.path).exists():
        raise WayscoreError(f"{location} does not exist; {_WHAT_TO_GIVE}")
    return folder


def find_version(location: str | os.PathLike[str]) -> Version:
    """Open a version folder, or the latest version of a store or of a config's store."""
    folder = open_location(location := os.fspath(location))
    if folder.has(MANIFEST):
        return Version(folder)
    for graphs in (folder / "graphs", folder):
        if latest := latest_version(graphs):
            return Version(graphs / latest)
    advice = f"run `wayscore run {location}`" if is_config(location) else _WHAT_TO_GIVE
    if whole_versions(folder / "graphs"):
        advice = f"its {LATEST} is missing, which `wayscore rollback {location}` mends"
    raise NotPublishedError(f"no graph has been published in {folder}; {advice}")


def named_version(store: Folder, name: str | None) -> Version:
    """Open a published version or a study of a store, by default the latest version."""
    if name is None:
        if latest := latest_version(store / "graphs"):
            return Version(store / "graphs" / latest)
        raise NotPublishedError(f"no graph has been published in {store}; `wayscore run` makes one")
    for kind in ("graphs", STUDIES):
        if name in whole_versions(store / kind):
            return Version(store / kind / name)
    newest = ", ".join(whole_versions(store / "graphs")[-5:]) or "none"
    raise WayscoreError(f"{store} has no version {name!r}; its newest are {newest}")


def previous_version(version: Version) -> Version:
    """Open the version that was published before this one, or the study of an earlier time."""
    if earlier := next(earlier_versions(version), None):
        return earlier
    raise WayscoreError(
        f"{version.manifest.version} is the first version in {version.folder.parent}"
    )


def earlier_versions(version: Version) -> Iterator[Version]:
    """Yield those of the same folder, the nearest first. One that cannot be opened is left out."""
    folder, own = version.folder.parent, version.manifest
    if own.outcome == "study":
        studies = readable_versions(folder, whole_versions(folder))
        earlier = [study for study in studies if study.manifest.as_of < own.as_of]
        yield from sorted(earlier, key=lambda study: study.manifest.as_of)[::-1]
    else:
        names = [name for name in whole_versions(folder) if name < own.version]
        yield from readable_versions(folder, names[::-1])


def readable_versions(folder: Folder, names: Iterable[str]) -> Iterator[Version]:
    for name in names:
        try:
            yield Version(folder / name)
        except StoreError:
            raise
        except WayscoreError:
            continue


def whole_versions(graphs: Folder) -> list[str]:
    """Name them, the oldest first."""
    return [name for name in graphs.names() if name != LATEST and (graphs / name).has(MANIFEST)]


def latest_version(graphs: Folder) -> str | None:
    if not graphs.has(LATEST):
        return None
    with _naming_the_remedy():
        version = graphs.read_json(LATEST).get("version")
        if not isinstance(version, str) or not version or "/" in version:
            raise WayscoreError(f"{graphs / LATEST} is damaged: it names no version")
    return version
