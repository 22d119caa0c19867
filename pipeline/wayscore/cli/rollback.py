"""`wayscore rollback`: serve an earlier version again."""

from typing import Annotated

import typer

from wayscore.cli.output import say
from wayscore.errors import WayscoreError


def rollback(
    store: Annotated[str, typer.Argument(metavar="STORE", help="A store or a city config.")],
    to: Annotated[
        str | None, typer.Option(metavar="VERSION", help="[default: the one before the latest]")
    ] = None,
) -> None:
    """Make another version the latest. Nothing is deleted, and --to undoes it."""
    from wayscore.artifact.publishing import roll_back
    from wayscore.artifact.versions import find_version, latest_version

    latest = find_version(store)
    if latest_version(latest.folder.parent) != latest.manifest.version:
        raise WayscoreError("give the store or its config, and name a version with --to")
    version = roll_back(latest, to)
    say(f"{version.manifest.version} is now the latest, in place of {latest.manifest.version}.")
