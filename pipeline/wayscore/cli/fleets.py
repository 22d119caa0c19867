"""`wayscore rideshare` and `wayscore assign`: simulate a fleet on a table of requests."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import wayscore
from wayscore.cli import options as shared
from wayscore.cli import plans
from wayscore.cli.output import say, say_table
from wayscore.dispatch import options
from wayscore.errors import WayscoreError
from wayscore.runtime.plurals import counted

if TYPE_CHECKING:
    from wayscore.dispatch.plan import Plan

RequestsOption = Annotated[
    Path,
    typer.Option(
        metavar="CSV", help="A table of requests, with from_lat, from_lon, to_lat, to_lon and time."
    ),
]
CountOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="How many to place at random. Give either this or --fleet."),
]
FleetOption = Annotated[
    Path | None,
    typer.Option(
        metavar="CSV", help="A table with each vehicle's lat and lon, instead of a number."
    ),
]
SeedOption = Annotated[
    int, typer.Option(metavar="N", help="The random seed that places the vehicles.")
]


def rideshare(
    graph: shared.GraphArgument,
    requests: RequestsOption,
    vehicles: CountOption = None,
    fleet: FleetOption = None,
    capacity: Annotated[
        int, typer.Option(metavar="N", help="The seats in each vehicle.")
    ] = options.CAPACITY,
    deadline_min: Annotated[
        float, typer.Option(metavar="M", help="The most minutes from a request to its drop-off.")
    ] = options.DEADLINE_MIN,
    max_wait_min: Annotated[
        float | None,
        typer.Option(metavar="M", help="The most minutes from a request to its pickup."),
    ] = None,
    max_detour_min: Annotated[
        float | None,
        typer.Option(
            metavar="M",
            help="The most minutes by which a rider may arrive later than by leaving at once and "
            "going straight there.",
        ),
    ] = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="|".join(options.OPERATORS),
            help="The insertion operator. All choose the same insertion, at different speeds.",
        ),
    ] = "linear",
    risk_weight: plans.RiskWeightOption = 0.0,
    rush_hour: plans.RushHourFlag = False,
    seed: SeedOption = 0,
    date_order: plans.DateOrderOption = None,
    geojson: plans.GeoJsonOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Insert each ride request, as it comes, into the shared vehicle where it adds least."""
    plans.check_destination(geojson)
    cars = _either(vehicles, fleet, "--vehicles")
    plan = wayscore.rideshare(
        wayscore.load(graph, "drive"),
        requests,
        vehicles=cars,
        capacity=capacity,
        deadline_min=deadline_min,
        max_wait_min=max_wait_min,
        max_detour_min=max_detour_min,
        algorithm=algorithm,
        risk_weight=risk_weight,
        rush_hour=rush_hour,
        seed=seed,
        date_order=date_order,
    )
    plans.hand_over(plan, geojson, as_json, _say_rides)


def assign(
    graph: shared.GraphArgument,
    requests: RequestsOption,
    drivers: CountOption = None,
    fleet: FleetOption = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="|".join(options.MATCHERS), help="How to pair customers with drivers."
        ),
    ] = "stable",
    batch_s: Annotated[
        float, typer.Option(metavar="S", help="The seconds between two rounds of matching.")
    ] = options.BATCH_S,
    patience_min: Annotated[
        float,
        typer.Option(
            metavar="M", help="The minutes after which a customer without a driver leaves."
        ),
    ] = options.PATIENCE_MIN,
    max_wait_min: Annotated[
        float, typer.Option(metavar="M", help="The most minutes from a request to its pickup.")
    ] = options.MAX_WAIT_MIN,
    shift_min: Annotated[
        float, typer.Option(metavar="M", help="The minutes for which a driver takes requests.")
    ] = options.SHIFT_MIN,
    nearest: Annotated[
        int,
        typer.Option(
            metavar="K", help="How many of the nearest drivers the algorithm knd chooses from."
        ),
    ] = options.NEAREST,
    risk_weight: plans.RiskWeightOption = 0.0,
    rush_hour: plans.RushHourFlag = False,
    seed: SeedOption = 0,
    date_order: plans.DateOrderOption = None,
    geojson: plans.GeoJsonOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Pair taxi customers with drivers in batches, and report how fair that is to both."""
    plans.check_destination(geojson)
    cars = _either(drivers, fleet, "--drivers")
    plan = wayscore.assign(
        wayscore.load(graph, "drive"),
        requests,
        drivers=cars,
        algorithm=algorithm,
        batch_s=batch_s,
        patience_min=patience_min,
        max_wait_min=max_wait_min,
        shift_min=shift_min,
        nearest=nearest,
        risk_weight=risk_weight,
        rush_hour=rush_hour,
        seed=seed,
        date_order=date_order,
    )
    plans.hand_over(plan, geojson, as_json, _say_matches)


def _either(count: int | None, fleet: Path | None, flag: str) -> int | Path:
    given = [one for one in (count, fleet) if one is not None]
    if len(given) != 1:
        raise WayscoreError(f"give either {flag} or --fleet")
    return given[0]


def _say_rides(plan: "Plan") -> None:
    figures = plan.summary
    say(
        f"{figures['served']:,} of {counted(figures['requests'], 'request')} served, by "
        f"{figures['vehicles_used']:,} of {counted(figures['vehicles'], 'vehicle')}.\n"
    )
    rows = [
        ("Driving", f"{figures['total_travel_s'] / 3600:,.1f} h"),
        ("Distance", f"{figures['total_length_m'] / 1000:,.1f} km"),
        ("Risk", f"{figures['total_risk']:,.1f}"),
        ("Mean wait", plans.minutes(figures["mean_wait_s"])),
        ("Longest wait", plans.minutes(figures["longest_wait_s"])),
        ("Travel-time queries", f"{figures['queries']:,}"),
        (f"Inserting ({figures['algorithm']})", f"{figures['elapsed_s']:,.2f} s"),
        ("Searching streets", f"{figures['search_s']:,.2f} s"),
    ]
    say_table(rows, align="<>")


def _say_matches(plan: "Plan") -> None:
    figures = plan.summary
    say(
        f"{figures['matches']:,} of {counted(figures['requests'], 'customer')} matched, with "
        f"{figures['drivers_used']:,} of {counted(figures['drivers'], 'driver')}.\n"
    )
    rows = [
        ("Mean wait", plans.minutes(figures["mean_wait_s"])),
        ("Longest wait", plans.minutes(figures["longest_wait_s"])),
        ("Longest idle time before a match", plans.minutes(figures["longest_idle_s"])),
        ("Risk", f"{figures['total_risk']:,.1f}"),
        ("Objective (higher is better)", f"{figures['objective']:,.1f}"),
    ]
    say_table(rows, align="<>")
