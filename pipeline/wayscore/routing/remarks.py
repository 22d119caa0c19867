"""What a route's reply says of it, beyond its figures."""

from collections.abc import Iterator

import numpy as np

from wayscore.directions.cautions import length_with
from wayscore.directions.wording import word_length
from wayscore.routing.options import Options
from wayscore.routing.route import Route, context_of
from wayscore.routing.snapping import Snap
from wayscore.schema.cautions import avoided_conditions

_LEAST_TOLD_EXCESS = 0.005
_LEAST_TOLD_DETOUR_M = 10.0
_LEAST_TOLD_GAP_M = 100.0


def remark_on(route: Route, options: Options, direct_m: float | None) -> Iterator[str]:
    """`direct_m` is the length of the shortest route that avoids nothing, if this one does."""
    yield from _of_avoiding(route, direct_m)
    if options.algorithm == "easiest":
        yield from _of_unmarked_turns(route)
        yield from _of_risk_under_easiest(route, options.risk_margin)
    own, usual = route.risk, route.shortest.risk
    if own > usual * (1 + 1e-9):
        excess = own / usual - 1 if usual else 0.0
        size = f"{excess:.0%} " if excess >= _LEAST_TOLD_EXCESS else "slightly " * bool(usual)
        yield f"This route is {size}riskier than the shortest one."


def remark_on_ends(start: Snap, end: Snap) -> Iterator[str]:
    """An end in a river or a field is moved to a street, and the way between is not known."""
    if start.stop[:4] == end.stop[:4]:
        yield "The start and the destination are the same place; change one of them to get a route."
    for name, snap in (("start", start), ("destination", end)):
        if snap.distance_m >= _LEAST_TOLD_GAP_M:
            gap = word_length(snap.distance_m)
            yield f"The {name} is {gap} from a street or path, and the route leaves that part out."


def _of_avoiding(route: Route, direct_m: float | None) -> Iterator[str]:
    context = context_of(route)
    for kind in context.preferences.avoid:
        if length_m := length_with(context.guided.runs, avoided_conditions(kind)):
            yield f"Cannot avoid {kind} altogether: this route has {word_length(length_m)} of it."
    if (
        direct_m is not None
        and (added_m := route.shortest_length_m - direct_m) >= _LEAST_TOLD_DETOUR_M
    ):
        *others, last = context.preferences.avoid
        kinds = f"{', '.join(others)} and {last}" if others else last
        yield f"Avoiding {kinds} makes the shortest route {word_length(added_m)} longer."


def _of_unmarked_turns(route: Route) -> Iterator[str]:
    """The directions know more landmarks than the count of blind turns does, such as bus stops."""
    context = context_of(route)
    marked = sum(
        context.guide.is_marked(*pair, is_night=context.preferences.is_night)
        for pair in context.turns.turnings(np.array(route.edge_ids, np.int64))
    )
    unmarked = min(route.blind_turns, route.turns - marked)
    if 2 * unmarked > route.turns:
        which = "All its turns are" if unmarked == route.turns else "Most of its turns are"
        which = "Its one turn is" if route.turns == 1 else which
        yield f"{which} unmarked: the map has no landmark or traffic lights there."


def _of_risk_under_easiest(route: Route, margin: float | None) -> Iterator[str]:
    context = context_of(route)
    if margin is not None:
        among = " among routes that are not much lonelier than the shortest"
        among *= context.preferences.caps_seclusion
        yield f"It is the easiest route with a risk within {margin:g}% of the least{among}."
    elif context.preferences.multipliers:
        yield "Weights change only this route's stated risk. The objective both would heed them."
