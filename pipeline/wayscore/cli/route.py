"""`wayscore route`: one route or a batch."""

import json
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

import wayscore
from wayscore.cli import options as shared
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.errors import WayscoreError
from wayscore.languages import DEFAULT_LANGUAGE
from wayscore.routing import options
from wayscore.schema.cautions import LOW_CONFIDENCE, parse_avoid
from wayscore.scoring.meanings import risk_unit

if TYPE_CHECKING:
    from wayscore import Graph, Route

_HEADINGS = (
    "length",
    "extra",
    "time",
    "risk",
    "change",
    "secluded",
    "turns",
    "effort",
    "confidence",
    "score",
)
_ALIGN = "<" + ">" * len(_HEADINGS)
_ROWS_IN_A_TABLE = 1000
_PAIRS_NAMED = 20

T = TypeVar("T")


def route(
    graph: shared.GraphArgument,
    start: shared.FromOption = None,
    end: shared.ToOption = None,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV",
            help="A table of trips, with the columns from_lat, from_lon, to_lat and to_lon.",
        ),
    ] = None,
    mode: shared.ModeOption = "walk",
    objective: shared.ObjectiveOption = "safety",
    algorithm: shared.AlgorithmOption = None,
    overhead: shared.OverheadOption = options.DEFAULT_OVERHEAD,
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    avoid: shared.AvoidOption = None,
    budget: shared.BudgetOption = "length",
    turn_penalty: shared.TurnPenaltyOption = 0.0,
    alternatives: shared.AlternativesOption = 0,
    time_limit: shared.TimeLimitOption = None,
    risk_margin: shared.RiskMarginOption = None,
    turn_scores: shared.TurnScoresOption = None,
    language: shared.LanguageOption = DEFAULT_LANGUAGE,
    as_json: shared.JsonFlag = False,
) -> None:
    """Find a route, and compare it with the shortest one."""
    if (start is None) != (end is None) or (start is None) == (pairs is None):
        raise WayscoreError("give either --from and --to, or --pairs")
    options.check_options(
        *(algorithm, objective, overhead, budget, turn_penalty, alternatives, time_limit),
        risk_margin=risk_margin,
        turn_scores=turn_scores,
        language=language,
    )
    from wayscore.graph import streets_of

    loaded = wayscore.load(graph, mode)
    streets = streets_of(loaded)
    find = partial(
        loaded.route,
        algorithm=algorithm,
        objective=objective,
        overhead=overhead,
        at=at,
        profile=profile,
        weights=options.parse_weights(weight),
        avoid=parse_avoid(avoid),
        budget=budget,
        turn_penalty=turn_penalty,
        alternatives=alternatives,
        time_limit=time_limit,
        risk_margin=risk_margin,
        turn_scores=turn_scores,
        language=language,
    )
    if pairs:
        streets.preferences(at, profile, options.parse_weights(weight), parse_avoid(avoid))
        (_write_batch if as_json else _say_batch)(loaded, pairs, find)
        return
    found = find(str(start), str(end))
    warn(loaded.warnings)
    if as_json:
        from wayscore.routing.route import feature_collection

        say_json(feature_collection(streets.manifest, [found]))
    else:
        say_route(found)
        _say_directions(found)


def say_route(route: "Route") -> None:
    from wayscore.routing.route import context_of

    named = {route.algorithm: route}
    others = [other for other in route.alternatives if other is not route.shortest]
    named |= {f"alternative {n}": other for n, other in enumerate(others, 1)}
    named.setdefault("shortest", route.shortest)
    say_table([("route", *_HEADINGS), *((n, *_cells(r)) for n, r in named.items())], align=_ALIGN)
    say()
    for name, shown in named.items():
        streets = (step.street for step in shown.directions if step.street)
        via = ", ".join(street for street, _ in groupby(streets)) or "unnamed ways"
        say(f"{name}: {via if shown.edge_ids else 'both ends are at the same point'}")
    say(f"Its ends are {route.from_snap_m:.0f} m and {route.to_snap_m:.0f} m from the given ones.")
    unit = risk_unit(is_per_walker=context_of(route).preferences.is_per_walker)
    say(f"Risk is that of the {route.period}, in {unit}.")
    if route.confidence < LOW_CONFIDENCE and route.edge_ids:
        say("There is little evidence along this route: it is unknown, not safe.")
    if route.algorithm == "best" and not route.is_exact:
        say("It is the best route that was found, and is not proven to be the best there is.")
    if route.cautions:
        say(f"Cautions: {_sum_up_cautions(route)}.")
    warn(route.notes)


def _sum_up_cautions(route: "Route") -> str:
    by_kind: dict[str, float] = defaultdict(float)
    for caution in route.cautions:
        by_kind[caution.kind] += caution.length_m
    return ", ".join(f"{kind} {length_m:,.0f} m" for kind, length_m in by_kind.items())


def _say_directions(route: "Route") -> None:
    say(f"\n{route.summary}\n")
    rows = [
        (f"{number}.", f"{step.length_m:,.0f} m" if step.length_m else "", step.instruction)
        for number, step in enumerate(route.directions, 1)
    ]
    say_table(rows, align=">><")


def _cells(route: "Route") -> tuple[str, ...]:
    def change(own: float, of_shortest: float) -> str:
        return (
            f"{own / of_shortest - 1:+.0%}" if of_shortest and route.shortest is not route else ""
        )

    return (
        f"{route.length_m:,.0f} m",
        change(route.length_m, route.shortest.length_m),
        f"{route.travel_time_s / 60:.1f} min",
        f"{route.risk:,.2f}",
        change(route.risk, route.shortest.risk),
        f"{route.secluded_m:,.0f} m",
        f"{route.turns} ({route.blind_turns} blind)" if route.blind_turns else str(route.turns),
        f"{route.effort:.1f}",
        f"{route.confidence:.2f}",
        f"{route.score:,.0f}",
    )


def _route_pairs(
    graph: "Graph", path: Path, find: Callable[..., "Route"], describe: Callable[["Route | str"], T]
) -> Iterator[T]:
    """Describe each row's route or error, and keep no route. A bad table raises at once."""
    from wayscore.graph import router_of
    from wayscore.routing.batch.threads import map_items
    from wayscore.routing.pairs import read_pairs

    pairs = read_pairs(path)
    router_of(graph)  # It is made once, before the threads ask for it.
    described = map_items(lambda pair: describe(pair.route(find)), pairs, "Routes")
    first = list(islice(described, 1))
    warn(graph.warnings)
    return chain(first, described)


def _write_batch(graph: "Graph", path: Path, find: Callable[..., "Route"]) -> None:
    from wayscore.graph import streets_of
    from wayscore.routing.route import feature, feature_collection

    features = _route_pairs(
        graph, path, find, lambda one: json.dumps(feature(one), allow_nan=False)
    )
    empty = json.dumps(feature_collection(streets_of(graph).manifest, []))
    sys.stdout.write(empty.removesuffix("]}"))
    for number, text in enumerate(features):
        sys.stdout.write(f", {text}" if number else text)
    sys.stdout.write("]}\n")


def _say_batch(graph: "Graph", path: Path, find: Callable[..., "Route"]) -> None:
    def describe(answer: "Route | str") -> tuple[tuple[str, ...], tuple[str, ...]]:
        if isinstance(answer, str):
            return (*("-",) * len(_HEADINGS), answer), ()
        return (*_cells(answer), _sum_up_cautions(answer)), answer.notes

    answers = enumerate(_route_pairs(graph, path, find, describe), 1)
    pairs_by_note, count = defaultdict(list), 0
    while page := list(islice(answers, _ROWS_IN_A_TABLE)):
        rows = [(number, *cells) for number, (cells, _) in page]
        say_table([("pair", *_HEADINGS, ""), *rows], align=_ALIGN + "<")
        for count, (_, notes) in page:
            for note in notes:
                pairs_by_note[note].append(count)
    for note, numbers in pairs_by_note.items():
        listed = ", ".join(map(str, numbers[:_PAIRS_NAMED]))
        more = f" and {len(numbers) - _PAIRS_NAMED:,} more" * (len(numbers) > _PAIRS_NAMED)
        warn([f"{'every pair' if len(numbers) == count else f'pair {listed}{more}'}: {note}"])
