"""A version that can be sent to another process, and that outlasts its folder as far as it can."""

from typing import Any, Self

from wayscore.errors import StoreError, WayscoreError
from wayscore.store.manifest import MANIFEST, Manifest
from wayscore.store.paths import Folder
from wayscore.store.versions import VersionFiles, read_checked


class HeldVersion(VersionFiles):
    """Keeps each file that it has read, since a store prunes its old versions.

    Without a folder, it has only the `files` that it is given.
    """

    def __init__(
        self, manifest: Manifest, folder: Folder | None, files: dict[str, bytes] | None = None
    ) -> None:
        self.manifest, self.folder, self.files = manifest, folder, dict(files or {})

    @classmethod
    def to_send(cls, version: VersionFiles, mode: str) -> Self:
        """Refer to the version's folder while that is there. Otherwise carry one mode's files."""
        folder: Folder | None = getattr(version, "folder", None)
        if folder is not None and folder.has(MANIFEST):
            return cls(version.manifest, folder)
        if isinstance(version, HeldVersion):
            return cls(version.manifest, folder, version.files)
        names = [
            name
            for name in (version.manifest.files if folder is None else ())
            if name.startswith(f"{mode}/") or ("/" not in name and name.endswith(".parquet"))
        ]
        return cls(version.manifest, folder, {name: version.read(name) for name in names})

    def read(self, name: str) -> bytes:
        if name not in self.files:
            self.files[name] = self._read_stored(name)
        return self.files[name]

    def _read_stored(self, name: str) -> bytes:
        if self.folder is None:
            raise WayscoreError(f"this graph was made without the table {name}")
        try:
            return read_checked(self.folder, self.manifest, name)
        except WayscoreError as error:
            if isinstance(error, StoreError) or self.folder.has(MANIFEST):
                raise
            raise WayscoreError(
                f"this graph needs {name} from {self.folder}, which was pruned or moved, or is on "
                "another machine; load the latest version with `wayscore.load`, or copy a "
                "version's folder out of its store to keep it"
            ) from error

    def __reduce__(self) -> tuple[Any, ...]:
        # The manifest goes as it is stored, so that any release which reads the graph reads this.
        return _restore, (self.manifest.model_dump_json(), self.folder, self.files)


def _restore(manifest: str, folder: Folder | None, files: dict[str, bytes]) -> HeldVersion:
    return HeldVersion(Manifest.model_validate_json(manifest), folder, files)
