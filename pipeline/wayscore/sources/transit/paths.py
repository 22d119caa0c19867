"""The files that a source's `path` names. Unlike `read_files`, this reads none of them."""

import glob
from pathlib import Path

from wayscore.sources.files import MissingFileError
from wayscore.sources.tables import TABLE_SUFFIXES

# Snapshots are often saved under a bare timestamp.
_SUFFIXES = (".pb", ".pbf", ".bin", ".gtfsrt", "", *TABLE_SUFFIXES)


def find_files(pattern: str, store: str) -> dict[str, Path]:
    """Return a file, a glob's matches or a folder's files, by their relative names."""
    path = Path(pattern)
    if path.is_file():
        return {path.name: path}
    root = next(folder for folder in (path, *path.parents) if folder.is_dir())
    if root == path:
        found = [file for file in root.rglob("*") if _suffix(file) in _SUFFIXES]
        problem = f"the folder {path} holds no .pb file and no table"
    elif glob.has_magic(rest := str(path.relative_to(root))):
        found = [root / name for name in glob.glob(rest, root_dir=root, recursive=True)]  # noqa: PTH207
        problem = f"no file matches {path}"
    else:
        found, problem = [], f"{path} does not exist"

    files = {
        file.relative_to(root).as_posix(): file
        for file in found
        if file.is_file()
        and (root.is_relative_to(store) or not file.is_relative_to(store))
        and not any(part.startswith((".", "~$")) for part in file.relative_to(root).parts)
    }
    if not files:
        raise MissingFileError(f"{problem} (paths are relative to the config file)")
    return dict(sorted(files.items()))


def _suffix(file: Path) -> str:
    return Path(file.name.lower().removesuffix(".gz").removesuffix(".bz2")).suffix
