"""`wayscore status`: how fresh a graph and its sources are."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli.options import GraphArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table
from wayscore.errors import check_number

if TYPE_CHECKING:
    from wayscore.config import City
    from wayscore.store.versions import Version

_MOST_HOURS = 1e6


def status(
    graph: GraphArgument,
    max_age_hours: Annotated[
        float | None,
        typer.Option(
            metavar="H",
            help="The age in hours beyond which the graph needs attention. [default: by the "
            "config's schedule, or else 36]",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how fresh the graph is. Exits with 1 if it or a source needs attention."""
    from wayscore.config import load_config
    from wayscore.refresh import freshness
    from wayscore.store.versions import find_version, is_config

    city = load_config(graph) if is_config(graph) else None
    max_age: timedelta | None = freshness.DEFAULT_MAX_AGE
    if max_age_hours is not None:
        check_number("--max-age-hours", max_age_hours, _MOST_HOURS)
        max_age = timedelta(hours=max_age_hours)
    elif city:
        max_age = freshness.allowed_age(city.schedule)
    version = find_version(graph)
    found = freshness.assess(version, max_age, city)
    found |= version.manifest.model_dump(mode="json", include={"corrections"})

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
        say(f"Made {local(found['created_at'])}, as of {local(found['as_of'])}.\n")
        header = "source", "status", "refreshed", "newest evidence", "used"
        say_table([header, *map(row, found["sources"], found["sources"].values())], align="<<<<>")
        for remark in (*found["problems"], *_remarks(found), *_on_corrections(version, city)):
            say(f"\n{remark}")
    raise typer.Exit(int(found["is_stale"]))


def _remarks(found: dict[str, Any]) -> Iterator[str]:
    """Yield what needs attention, but does not make the graph stale."""
    from wayscore.refresh.outputs.stored import describe_failures

    if found["outcome"] == "forced":
        yield "This graph was forced past the gate. Its report says what the gate objected to."
    yield from describe_failures(found["failed_outputs"])
    for archive in found["unused_archives"]:
        yield (
            f"The archive of {archive['name']} ({archive['bytes'] / 1e6:,.1f} MB) belongs to no "
            f"source. `wayscore archive CONFIG {archive['name']}` with --move-to SOURCE or --drop "
            "moves or deletes it."
        )


def _on_corrections(version: "Version", city: "City | None") -> Iterator[str]:
    if (summary := version.manifest.corrections) and (summary.read or summary.note):
        yield "\n".join([summary.describe(), *summary.warnings()])
    file = city.corrections_file if city else None
    if file and file.is_file() and file.stat().st_mtime > version.manifest.created_at.timestamp():
        yield f"{file.name} has changed since this graph was made. The next run applies it."
