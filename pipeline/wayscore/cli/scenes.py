"""`wayscore scenes`: what some photos show."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.output import log, say_json
from wayscore.errors import WayscoreError
from wayscore.runtime.model_errors import about_models
from wayscore.runtime.progress import track

_BATCH = 8


def scenes(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="A folder with images at any depth, or a single image."
        ),
    ],
    model: Annotated[
        str | None,
        typer.Option(
            metavar="PATH",
            help="A model that `train scenes` saved, or a Places365 checkpoint. [default: the "
            "shipped model]",
        ),
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
    as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """Name the scene in each photo. Prints one line of JSON for each."""
    from wayscore_models.scenes import SceneReader
    from wayscore_models.scenes.examples import read_photo

    paths = _list_photos(folder)
    flaws: Counter[str] = Counter()
    with about_models():
        reader = SceneReader.load(model, offline=offline)
        waiting = track(paths, "Images")
        while batch := list(islice(waiting, _BATCH)):
            for path, sight in zip(batch, reader.read(list(map(read_photo, batch))), strict=True):
                line = {"path": str(path), **sight._asdict()}
                say_json({key: value for key, value in line.items() if value != ""})
                flaws[sight.flaw] += 1
    notes = "".join(f", {flaw}: {count:,}" for flaw, count in sorted(flaws.items()) if flaw)
    log.info("Images read: %s%s", f"{len(paths):,}", notes)


def _list_photos(folder: Path) -> list[Path]:
    from wayscore_models.scenes import SUFFIXES
    from wayscore_models.scenes.examples import find_photos

    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise WayscoreError(f"there is no folder or image at {folder}")
    if not (paths := find_photos(folder)):
        raise WayscoreError(f"{folder} holds no images; these are read: {', '.join(SUFFIXES)}")
    return paths
