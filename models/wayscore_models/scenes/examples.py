"""Find photos on disk, and the scenes that their folders name."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from wayscore_models import ModelError
from wayscore_models.scenes.opening import MAX_BYTES, SUFFIXES

log = logging.getLogger(__name__)

# What the public sets of scenes call them, and the names that a config's table of scenes uses.
_SYNONYMS = {
    "insidecity": "city",
    "inside_city": "city",
    "livingroom": "living_room",
    "opencountry": "open_country",
    "suburb": "residential",
    "tallbuilding": "high_rise",
    "tall_building": "high_rise",
}
# A scene is indoors if its name ends in one of these words, or in "room".
_INDOOR_WORDS = frozenset(
    "aquarium attic auditorium bakery bar basement bookstore cafe cafeteria canteen cellar closet "
    "corridor elevator gym gymnasium hall hallway indoor indoors inside interior kitchen "
    "laboratory laundromat library lobby mall museum office pantry restaurant shop staircase "
    "store supermarket".split()
)
_SIDES = {"indoor": True, "indoors": True, "outdoor": False, "outdoors": False}


@dataclass(frozen=True)
class Examples:
    photos: Mapping[str, Sequence[Path]]  # by scene
    indoor: frozenset[str]


def find_examples(folders: Sequence[Path], *, indoor: Collection[str] = ()) -> Examples:
    """Each folder holds a folder for each scene, directly or under `indoor` and `outdoor`."""
    photos: dict[str, list[Path]] = defaultdict(list)
    stated: dict[str, bool] = {}
    for folder, is_indoor in (pair for top in folders for pair in _scene_folders(top)):
        scene = _scene_name(folder.name)
        photos[scene] += find_photos(folder)
        if is_indoor is not None and stated.setdefault(scene, is_indoor) != is_indoor:
            raise ModelError(f"{scene!r} is under both indoor and outdoor; rename one of them")
    for name in indoor:
        if _scene_name(name) not in photos:
            raise ModelError(f"--indoor {name}: no such scene; choose from {', '.join(photos)}")
        stated[_scene_name(name)] = True
    inside = frozenset(scene for scene in photos if stated.get(scene, _sounds_indoor(scene)))
    return Examples(dict(sorted(photos.items())), inside)


def find_photos(folder: Path) -> list[Path]:
    """Return the image files at any depth, sorted, without the hidden ones that systems leave."""
    found, seen = [], set()
    for parent, folders, names in os.walk(folder, onerror=_warn, followlinks=True):
        seen.add(Path(parent).resolve())  # A link may lead back up.
        folders[:] = sorted(
            name for name in folders if name[0] != "." and Path(parent, name).resolve() not in seen
        )
        paths = (Path(parent, name) for name in names if name[0] != ".")
        found += [path for path in paths if path.suffix.lower() in SUFFIXES]
    return sorted(found)


def read_photo(path: Path) -> bytes:
    """Return no more than it takes to refuse a file as too large, and nothing if it is locked."""
    try:
        if path.is_file():  # A pipe would block.
            with path.open("rb") as file:
                return file.read(min(path.stat().st_size, MAX_BYTES + 1))
    except OSError as error:
        _warn(error)
    return b""


def _scene_folders(top: Path) -> Iterator[tuple[Path, bool | None]]:
    """Yield each with whether it is indoors, if its place says so."""
    for folder in _subfolders(top):
        is_indoor = _SIDES.get(folder.name.lower())
        inner = [] if is_indoor is None else _subfolders(folder)
        for scene in inner or [folder]:
            yield scene, is_indoor


def _subfolders(folder: Path) -> list[Path]:
    try:
        entries = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    except OSError as error:
        raise ModelError(f"cannot read the folder {folder}: {error.strerror}") from error
    folders = [path for path in entries if path.is_dir()]
    if folders and (loose := sum(path.suffix.lower() in SUFFIXES for path in entries)):
        log.warning("%s: skipped the images that are in no scene's folder (%d)", folder, loose)
    return folders


def _scene_name(folder_name: str) -> str:
    name = re.sub(r"[\s_-]+", "_", folder_name.strip().lower())
    return _SYNONYMS.get(name, name)


def _sounds_indoor(scene: str) -> bool:
    last = scene.rpartition("_")[2]
    forms = (last, last.removesuffix("s"))
    return any(form in _INDOOR_WORDS or form.endswith("room") for form in forms)


def _warn(error: OSError) -> None:
    log.warning("cannot read %s: %s", error.filename, error.strerror)
