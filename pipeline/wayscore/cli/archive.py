"""`wayscore archive`: list, move or drop the raw archives that no source uses."""

from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.asking import confirm
from wayscore.cli.options import ConfigArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    from wayscore.config import City
    from wayscore.refresh.unused_archives import UnusedArchive


def archive(
    config: ConfigArgument,
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The former name of a source.")
    ] = None,
    move_to: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="Give the archive to this source of the config."),
    ] = None,
    drop: Annotated[
        bool, typer.Option("--drop", help="Delete the archive and its caches.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Delete without asking.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the raw archives of renamed or removed sources, or move or drop one."""
    from wayscore.config import load_config
    from wayscore.refresh.unused_archives import find_unused, unused_archives
    from wayscore.store.paths import Folder

    if move_to is not None and drop:
        raise WayscoreError("give either --move-to or --drop")
    if yes and not drop:
        raise WayscoreError("--yes needs --drop")
    city = load_config(config)
    store, sources = Folder.at(city.store), [source.name for source in city.sources]
    if name is None:
        if move_to is not None or drop:
            raise WayscoreError(f"name the archive; `wayscore archive {config}` lists them")
        _say_archives(unused_archives(store, sources), city, str(config), as_json=as_json)
        return
    unused = find_unused(store, sources, name)
    if move_to is not None:
        from wayscore.refresh.unused_archives.moving import move_archive

        move_archive(city, name, move_to)
        done = f"The archive of {name} ({_size(unused.bytes)}) now belongs to {move_to}."
    elif drop:
        from wayscore.refresh.unused_archives.deleting import drop_archive

        if not yes:
            _ask(unused)
        drop_archive(city, name)
        done = f"The archive of {name} ({_size(unused.bytes)}) and its caches are deleted."
    else:
        _say_archives([unused], city, str(config), as_json=as_json)
        return
    if as_json:
        say_json({**_as_json(unused), "moved_to": move_to, "dropped": drop})
    else:
        say(done)


def _say_archives(
    archives: list["UnusedArchive"], city: "City", config: str, *, as_json: bool
) -> None:
    def row(unused: "UnusedArchive") -> tuple[str, str, str]:
        time = unused.refreshed_at and unused.refreshed_at.astimezone(city.zone)
        return unused.name, _size(unused.bytes), f"{time:%Y-%m-%d %H:%M}" if time else "unknown"

    if as_json:
        say_json({"unused_archives": [*map(_as_json, archives)]})
    elif not archives:
        say(f"{city.name} has no unused archive.")
    else:
        say_table([("unused archive", "size", "last refreshed"), *map(row, archives)], align="<><")
        command = f"wayscore archive {config} {archives[0].name if len(archives) == 1 else 'NAME'}"
        say(f"\nIf its source was renamed:  {command} --move-to SOURCE")
        say(f"If it is no longer needed:  {command} --drop")


def _as_json(unused: "UnusedArchive") -> dict[str, object]:
    time = unused.refreshed_at
    return unused._asdict() | {"refreshed_at": time.isoformat() if time else None}


def _ask(unused: "UnusedArchive") -> None:
    confirm(
        f"Delete the archive of {unused.name} ({_size(unused.bytes)})? "
        "What its publisher no longer offers cannot be fetched again.",
        undone="deleted",
    )


def _size(count: int) -> str:
    from rich.filesize import decimal

    return decimal(count)
