"""`wayscore init`: write a config for a new city."""

import json
import os
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.inspect import say_findings
from wayscore.cli.output import say, warn
from wayscore.errors import WayscoreError
from wayscore.store.paths import Folder

_LABELS_SHOWN = 10


def init(
    config: Annotated[
        Path, typer.Argument(metavar="CONFIG", help="The file to write, or the city's name.")
    ] = Path("city.yaml"),
    place: Annotated[
        str | None, typer.Option(help='The area to download, such as "Newport, Wales".')
    ] = None,
    osm: Annotated[
        Path | None, typer.Option(help="An OpenStreetMap extract to use instead.")
    ] = None,
    timezone: Annotated[
        str, typer.Option(help="The city's time zone, such as Europe/London.")
    ] = "UTC",
    incidents: Annotated[
        Path | None,
        typer.Option(help="A file or folder of police records, to be its first source."),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[KIND=]FILE", help="A further source, as in lamps=lights.csv. May be repeated."
        ),
    ] = None,
) -> None:
    """Write a commented config for a new city."""
    from wayscore.config.loading import check_config

    if place and osm:
        raise WayscoreError("give either --place or --osm")
    if config.suffix.lower() not in (".yaml", ".yml"):
        config = config / "city.yaml" if config.is_dir() else Path(f"{config}.yaml")
    if config.exists():
        raise WayscoreError(f"{config} exists already; choose another name")

    name = re.sub(r"[^a-z0-9]+", "-", config.stem.lower()).strip("-") or "city"
    area = f"place: {_quote(place)}" if place else f"osm: {name}.osm.pbf"
    if osm:
        area = f"osm: {_quote(_seen_from(config, osm))}"
    template = resources.files("wayscore.cli").joinpath("new_city.yaml").read_text("utf-8")
    values = {"name": name, "timezone": _quote(timezone), "area": area, "sources": ""}
    given = [f"incidents={incidents}"] * bool(incidents) + (source or [])
    values["sources"] = "".join(f"\n{entry}" for entry in _sources(given, config, timezone))
    text = re.sub(r"<<(\w+)>>", lambda match: values[match[1]], template)
    check_config(text, config)
    Folder.at(config.parent).write(config.name, text.encode())

    if osm and not osm.exists():
        warn([f"{osm} does not exist; put the map there, or correct `network.osm`"])
    todo = ["add any other sources" if given else "add sources"]
    if not (place or osm):
        todo.insert(0, "name the map under `network`")
    if timezone == "UTC":
        todo.insert(0, "set the time zone")
    say(f"Wrote {config}. In it, {', '.join(todo)}. Then: wayscore run {config}")


def _sources(given: list[str], config: Path, timezone: str) -> Iterator[str]:
    """Show what would be read from each, and yield its entry."""
    names: set[str] = set()
    for item in given:
        from wayscore.refresh import inspecting  # A config without sources needs no extra.

        named = None if Path(item).exists() else re.fullmatch(r"([\w-]+)=(.+)", item)
        path = Path(named[2] if named else item)
        kind = named[1] if named else inspecting.choose_kind(path, None, "--source {}=FILE")
        settings = inspecting.new_source(path, kind, {})
        while settings["name"] in names:
            settings["name"] += f"-{len(names) + 1}"
        names.add(settings["name"])
        try:
            found = inspecting.inspect_source(settings, timezone)
        except WayscoreError as error:
            if not path.exists():
                raise
            # Its remedy is a setting, so the config is written all the same.
            warn([f"{settings['name']} cannot be read yet: {error}"])
        else:
            warn(found["warnings"])
            say_findings(found, is_zoned=True, most_labels=_LABELS_SHOWN)
            say()
        yield inspecting.source_entry(settings | {"path": _seen_from(config, path)})


def _seen_from(config: Path, path: Path) -> str:
    return os.path.relpath(path.resolve(), config.resolve().parent)


def _quote(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
