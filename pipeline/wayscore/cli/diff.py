"""`wayscore diff`: what changed between two versions."""

from typing import Annotated, Any

import typer

from wayscore.cli.options import GraphArgument, JsonFlag, ModeOption
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.runtime.plurals import counted


def diff(
    graph: GraphArgument,
    later: Annotated[
        str | None,
        typer.Argument(
            metavar="[LATER]",
            help="The later graph. Without it, GRAPH is compared with the version before it.",
        ),
    ] = None,
    mode: ModeOption = "walk",
    top: Annotated[int, typer.Option(min=0, help="How many streets to list.")] = 10,
    as_json: JsonFlag = False,
) -> None:
    """Show what changed in the streets, the evidence, the settings and the scores."""
    from wayscore.analysis.diff import compare
    from wayscore.scored.streets import ScoredStreets
    from wayscore.store.versions import find_version, previous_version

    given = find_version(graph)
    old, new = (given, find_version(later)) if later else (previous_version(given), given)
    changes = compare(ScoredStreets(old, mode), ScoredStreets(new, mode), top=top)
    warn(changes["warnings"])
    if as_json:
        say_json(changes)
    else:
        _say_causes(changes)
        _say_effects(changes)


def _say_causes(changes: dict[str, Any]) -> None:
    for word, side in (("From", "old"), ("To  ", "new")):
        say(f"{word} {changes[side]['version']}, as of {changes[side]['as_of'][:10]}")
    streets = changes["streets"]
    say(
        f"\nStreets: {streets['kept']:,} kept, "
        f"{streets['added']:,} added ({streets['added_m']:,.0f} m), "
        f"{streets['removed']:,} removed ({streets['removed_m']:,.0f} m)"
    )
    for name, source in changes["sources"].items():
        before, after = (status or "absent" for status in source["status"])
        status = "" if before == after else f"; was {before}, is {after}"
        added = counted(source["added"], "record")
        say(f"{name}: {added} added, {source['removed']:,} removed{status}")
    for setting, (before, after) in changes["settings"].items():
        say(f"{setting}: was {before}, is {after}")


def _say_effects(changes: dict[str, Any]) -> None:
    rows = [
        (score, f"{shift['rose']:,}", f"{shift['fell']:,}", f"{shift['mean_change']:+.2f}")
        for score, shift in changes["scores"].items()
    ]
    say("\nStreets whose score moved by half a point or more:")
    say_table([("", "rose", "fell", "mean change"), *rows], align="<>>>")
    if changes["largest_changes"]:
        say("\nThe largest changes in safety:")
        largest = [
            (
                street["name"] or f"({street['highway']})",
                f"{street['safety_old']:.1f} -> {street['safety']:.1f}",
                f"night {street['safety_night_old']:.1f} -> {street['safety_night']:.1f}",
                f"edge {street['edge_id']}",
                f"{street['lat']:.5f},{street['lon']:.5f}",
            )
            for street in changes["largest_changes"]
        ]
        say_table(largest, align="<>><<")
