"""`wayscore rollback`: serve an earlier version again."""

from typing import Annotated

import typer

from wayscore.cli.output import say
from wayscore.errors import WayscoreError


def rollback(
    store: Annotated[
        str, typer.Argument(metavar="STORE", help="The store, or a city config that names it.")
    ],
    to: Annotated[
        str | None,
        typer.Option(
            metavar="VERSION",
            help="The version to make the latest. [default: the version before the latest]",
        ),
    ] = None,
) -> None:
    """Make another version the latest. Nothing is deleted, and --to undoes it."""
    from wayscore.store.manifest import MANIFEST
    from wayscore.store.publishing import roll_back, version_in_use
    from wayscore.store.versions import LATEST, open_location

    folder = open_location(store)
    if folder.has(MANIFEST):
        if version_in_use(folder.parent) != folder.path.rpartition("/")[2]:
            raise WayscoreError("give the store or its config, and name a version with --to")
        folder = folder.parent
    graphs = folder if folder.has(LATEST) else folder / "graphs"
    if not graphs.names():
        raise WayscoreError(f"no graph has been published in {folder}")
    latest = version_in_use(graphs)
    version = roll_back(graphs, to).manifest.version
    say(f"{version} is now the latest" + (f", in place of {latest}." if latest else "."))
