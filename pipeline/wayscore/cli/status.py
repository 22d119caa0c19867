"""`wayscore status`: how fresh a graph and its sources are."""

from datetime import datetime, timedelta
from typing import Annotated, Any

import typer

from wayscore.cli.options import GraphArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table
from wayscore.errors import check_number

_MOST_HOURS = 1e6


def status(
    graph: GraphArgument,
    max_age_hours: Annotated[
        float | None,
        typer.Option(metavar="H", help="[default: by a config's schedule, or else 36]"),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how fresh the graph is. Exits with 1 if it or a source is stale, or one is held back."""
    from wayscore import freshness
    from wayscore.artifact.versions import find_version, is_config
    from wayscore.config import load_config

    max_age: timedelta | None = freshness.DEFAULT_MAX_AGE
    if max_age_hours is not None:
        check_number("--max-age-hours", max_age_hours, _MOST_HOURS)
        max_age = timedelta(hours=max_age_hours)
    elif is_config(graph):
        max_age = freshness.allowed_age(load_config(graph).schedule)
    version = find_version(graph)
    found = freshness.assess(version, max_age)

    def local(moment: str | None) -> str:
        time = moment and datetime.fromisoformat(moment).astimezone(version.manifest.zone)
        return f"{time:%Y-%m-%d %H:%M}" if time else ""

    def row(name: str, source: dict[str, Any]) -> tuple[str, ...]:
        used = f"{source['used']:,}" if "used" in source else ""
        return (
            name,
            source["status"],
            local(source["refreshed_at"]),
            local(source.get("newest")),
            used,
        )

    if as_json:
        say_json(found)
    else:
        say(f"{found['city']} {found['version']} is {'stale' if found['is_stale'] else 'fresh'}.")
        say(f"Made {found['age_hours']:,.1f} hours ago, as of {local(found['as_of'])}.\n")
        header = "source", "status", "refreshed", "newest evidence", "used"
        say_table([header, *map(row, found["sources"], found["sources"].values())], align="<<<<>")
        for problem in found["problems"]:
            say(f"\n{problem}")
    raise typer.Exit(int(found["is_stale"]))
