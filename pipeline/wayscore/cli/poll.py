"""`wayscore poll`: archive a live vehicle feed for a while, without a scheduler."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.options import ConfigArgument
from wayscore.cli.output import say
from wayscore.errors import WayscoreError
from wayscore.runtime.plurals import counted

if TYPE_CHECKING:
    from wayscore.config import City


def poll(
    config: ConfigArgument,
    source: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The source to poll, if the config has several feeds."),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(
            metavar="N", help="How many minutes to poll for. [default: the source's burst_minutes]"
        ),
    ] = None,
) -> None:
    """Archive snapshots of a GTFS-Realtime feed, for the next run to read."""
    from wayscore.config import load_config

    if minutes is not None and not 0 <= minutes < math.inf:
        raise WayscoreError(f"--minutes must be a number from 0 up, not {minutes:g}")
    city = load_config(config)
    name = source or _only_feed(city)

    from wayscore.refresh import stages

    new = stages.poll(city, name, minutes=minutes)
    say(f"{name}: {counted(new, 'new snapshot')}")


def _only_feed(city: "City") -> str:
    names = [feed.name for feed in city.polled_sources]
    if not names:
        raise WayscoreError(f"{city.name} has no feed to poll; add a `transit` source with a `url`")
    if len(names) > 1:
        raise WayscoreError(f"choose a feed with --source: {', '.join(names)}")
    return names[0]
