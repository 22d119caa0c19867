"""`wayscore run`: a whole night, without a scheduler."""

from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.options import ConfigArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table, warn

if TYPE_CHECKING:
    from wayscore.artifact.versions import Version


def run(
    config: ConfigArgument,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Ignore evidence from this date on, in city time."),
    ] = None,
    offline: Annotated[
        bool, typer.Option("--offline", help="Use only local files and the raw archive.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Publish however much the graph has changed.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Refresh a city's sources, score its streets and publish the graph."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore import stages
    from wayscore.tables import parse_moment

    moment = None if as_of is None else parse_moment(as_of, city.zone, name="--as-of")
    version = stages.run(city, as_of=moment, offline=offline, force=force)
    warn(version.manifest.warnings())
    if as_json:
        say_json({"path": str(version.folder), **version.manifest.model_dump(mode="json")})
    else:
        say_summary(version)
        say(f"\nReport: {version.folder / 'report.html'}")


def say_summary(version: "Version") -> None:
    manifest = version.manifest
    sizes = ", ".join(f"{size.edges:,} {mode} edges" for mode, size in manifest.modes.items())
    say(f"\nPublished {manifest.city} {manifest.version}: {sizes}")
    if manifest.sources:
        rows = [
            (
                name,
                source.status,
                f"{source.read:,}",
                f"{source.used:,}",
                ", ".join(f"{count:,} {why}" for why, count in source.rejected.items()) or "0",
            )
            for name, source in manifest.sources.items()
        ]
        say()
        say_table([("source", "status", "read", "used", "rejected"), *rows], align="<<>><")
