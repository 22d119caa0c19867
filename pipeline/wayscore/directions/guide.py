"""Directions on one mode of a graph."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple, Self

from wayscore.directions import wording
from wayscore.directions.buffers import Columns
from wayscore.directions.cautions import Caution, Conditions, Run, find_cautions
from wayscore.directions.cues import find_passed
from wayscore.directions.plan import Part, first_bearing, plan_parts
from wayscore.directions.step import Step
from wayscore.directions.street_lookup import StreetLookup
from wayscore.directions.summary import summarise
from wayscore.directions.traversals import Traversal, lay_out
from wayscore.languages import DEFAULT_LANGUAGE
from wayscore.languages.catalogue import Catalogue, load_catalogue
from wayscore.schema.cautions import KINDS
from wayscore.scored.graph_tables import GraphTables
from wayscore.turns.ways import SLIP_ROAD, Way


@dataclass(slots=True)
class GuidedRoute:
    """A route as directions see it."""

    traversals: list[Traversal]
    runs: list[Run]
    last_share: float
    is_night: bool
    # Planned when first needed, and then shared by the steps and the summary.
    parts: list[Part] | None = field(default=None, repr=False, compare=False)


class _Opened(NamedTuple):
    lookup: StreetLookup
    conditions: Conditions


class Guide:
    """Reads the graph when it is opened, or first asked. Threads may share it."""

    def __init__(self, tables: GraphTables) -> None:
        self.tables, self._mode = tables, tables.mode
        self._opened: _Opened | None = None
        self._opening = Lock()

    def with_tables(self, tables: GraphTables) -> Self:
        """Return a guide to the same streets under another risk, which directions never read."""
        guide = copy(self)
        guide.tables = tables
        return guide

    def follow(
        self,
        edge_ids: Sequence[int],
        first_share: float,
        last_share: float,
        *,
        is_night: bool = False,
    ) -> GuidedRoute:
        """Follow consecutive edges.

        The route enters the first at `first_share` of its length, and leaves the last at
        `last_share`.
        """
        lookup, conditions = self.open()
        traversals = lay_out(lookup, edge_ids, first_share, last_share)
        return GuidedRoute(traversals, conditions.along(traversals), last_share, is_night)

    def cautions(
        self, guided: GuidedRoute, avoided: Collection[str], *, is_timed: bool = False
    ) -> tuple[Caution, ...]:
        """A driver is told less, and only someone who avoids obstacles is told of them.

        A route with a time of departure has been checked against opening hours.
        """
        untold = ("obstacle", "limited-hours") if is_timed else ("obstacle",)
        kinds = [
            name
            for name, kind in KINDS.items()
            if name in avoided or (name not in untold and (kind.by_car or self._mode != "drive"))
        ]
        return tuple(find_cautions(self.open().lookup, guided.traversals, guided.runs, kinds))

    def steps(
        self,
        guided: GuidedRoute,
        cautions: Sequence[Caution] = (),
        language: str = DEFAULT_LANGUAGE,
    ) -> tuple[Step, ...]:
        words = load_catalogue(language)
        if not (traversals := guided.traversals):
            return (Step(_already_there(words), "arrive", None, None, 0.0, None, None),)
        lookup = self.open().lookup
        end = lookup.point(traversals[-1].edge, guided.last_share)
        if traversals[-1].end_m == 0:
            street = traversals[-1].way.name or None
            return (Step(_already_there(words), "arrive", street, None, 0.0, *end),)

        # An edge that the route only touches with its end does not name the destination.
        way = next(
            traversal.way
            for traversal in reversed(traversals)
            if traversal.end_m > traversal.start_m
        )
        arrival = words.capitalise(wording.word_arrival(words, way))
        return (
            *_describe(words, lookup, self._plan(guided), cautions, by_car=self._mode == "drive"),
            Step(arrival, "arrive", way.name or None, None, 0.0, *end),
        )

    def summary(self, guided: GuidedRoute, language: str = DEFAULT_LANGUAGE) -> str:
        """Return the route in a sentence or two: the streets that matter, and where to turn."""
        words = load_catalogue(language)
        if not guided.traversals or guided.traversals[-1].end_m == 0:
            return words.say("summary.alone", clauses=_already_there(words))
        lookup = self.open().lookup
        return summarise(words, lookup, self._plan(guided), by_car=self._mode == "drive")

    def is_marked(self, before: int, after: int, *, is_night: bool) -> bool:
        """Whether the turn between two edges is told by a landmark or by traffic lights."""
        return self.open().lookup.mark(before, after, is_night).cue in ("landmark", "lights")

    def open(self) -> _Opened:
        with self._opening:
            if self._opened is None:
                edges, junctions, turns, conditions = (
                    Columns(self.tables, table)
                    for table in ("edges", "junctions", "turns", "conditions")
                )
                self._opened = _Opened(
                    StreetLookup(edges, junctions, turns), Conditions(conditions, edges)
                )
            return self._opened

    def _plan(self, guided: GuidedRoute) -> list[Part]:
        if guided.parts is None:
            lookup, by_car = self.open().lookup, self._mode == "drive"
            guided.parts = plan_parts(
                lookup, guided.traversals, by_car=by_car, is_night=guided.is_night
            )
        return guided.parts


def _describe(
    words: Catalogue,
    lookup: StreetLookup,
    parts: list[Part],
    cautions: Sequence[Caution],
    *,
    by_car: bool,
) -> list[Step]:
    named = tuple(part.cue.landmark for part in parts)
    steps = []
    for number, part in enumerate(parts):
        decision, cue, traversals, _ = part
        way = decision.onto.way
        if number:
            text = wording.word_decision(words, part, by_car=by_car)
        else:
            text = wording.word_departure(words, first_bearing(lookup, decision), way)
        if passed := find_passed(lookup, traversals, (*named, way.name), by_car=by_car):
            named += (passed,)
        towards = _next_way(parts, number).name if way.called == SLIP_ROAD else ""
        if towards or passed:
            text = wording.add_what_follows(words, text, towards, passed)
        own = tuple(
            one for one in cautions if traversals[0].start_m <= one.start_m < traversals[-1].end_m
        )
        if own:
            text = wording.add_cautions(words, text, part, own)
        steps.append(
            Step(
                words.capitalise(text),
                decision.manoeuvre,
                way.name or None,
                cue.landmark,
                traversals[-1].end_m - traversals[0].start_m,
                *lookup.point(traversals[0].edge, traversals[0].share),
                own,
            )
        )
    return steps


def _already_there(words: Catalogue) -> str:
    return words.capitalise(words.say("step.already_there"))


def _next_way(parts: list[Part], number: int) -> Way:
    """Return the way that a part leads to. The last leads to itself."""
    return parts[min(number + 1, len(parts) - 1)].decision.onto.way
