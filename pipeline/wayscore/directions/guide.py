"""Directions on one mode of a published graph."""

from collections.abc import Sequence
from itertools import pairwise
from threading import Lock
from typing import TYPE_CHECKING

from wayscore.columns import BEARING_SPAN_M
from wayscore.directions import wording
from wayscore.directions.atlas import Atlas
from wayscore.directions.buffers import Columns
from wayscore.directions.cues import Cue, find_cue, find_passed
from wayscore.directions.decisions import Decision, decide
from wayscore.directions.legs import Leg, heading, lay_out
from wayscore.directions.step import Step
from wayscore.directions.ways import SLIP_ROAD

if TYPE_CHECKING:
    from wayscore.artifact.versions import Version


class Guide:
    """Reads the graph when it is opened, or first asked. Threads may share it."""

    def __init__(self, version: "Version", mode: str) -> None:
        version.manifest.check_mode(mode)
        self._version, self._mode = version, mode
        self._atlas: Atlas | None = None
        self._opening = Lock()

    def steps(
        self, edge_ids: Sequence[int], first_share: float, last_share: float
    ) -> tuple[Step, ...]:
        """Describe a route along consecutive edges.

        It enters the first at `first_share` of its length, and leaves the last at `last_share`.
        """
        if not len(edge_ids):
            return (Step(wording.ALREADY_THERE, "arrive", None, None, 0.0, None, None),)
        atlas = self.open()
        legs = lay_out(atlas, edge_ids, first_share, last_share)
        end = atlas.point(legs[-1].edge, last_share)
        if legs[-1].end_m == 0:
            street = legs[-1].way.name or None
            return (Step(wording.ALREADY_THERE, "arrive", street, None, 0.0, *end),)

        # An edge that the route only touches with its end does not name the destination.
        way = next(leg.way for leg in reversed(legs) if leg.end_m > leg.start_m)
        arrival = Step(wording.word_arrival(way), "arrive", way.name or None, None, 0.0, *end)
        return (*_describe(atlas, legs, by_car=self._mode == "drive"), arrival)

    def open(self) -> Atlas:
        with self._opening:
            if self._atlas is None:
                names = (f"{self._mode}/{table}.parquet" for table in ("edges", "junctions"))
                self._atlas = Atlas(*(Columns(self._version.read(name)) for name in names))
            return self._atlas


def _describe(atlas: Atlas, legs: list[Leg], *, by_car: bool) -> list[Step]:
    decisions = decide(atlas, legs, by_car=by_car)
    starts = [0]
    for decision in decisions[1:]:
        starts.append(legs.index(decision.leg, starts[-1] + 1))
    parts = [legs[start:stop] for start, stop in pairwise([*starts, len(legs)])]

    cues = [Cue()]
    for decision, approach in zip(decisions[1:], parts, strict=False):
        cues.append(find_cue(atlas, decision, approach, [cue.landmark for cue in cues]))
    named = tuple(cue.landmark for cue in cues)

    steps = []
    for number, (decision, cue, part) in enumerate(zip(decisions, cues, parts, strict=True)):
        way = decision.onto.way
        if number:
            # The last few metres may be on a street that the traveller was never told of.
            told, underfoot = decisions[number - 1].onto.way, parts[number - 1][-1].way
            is_same_way = way.called == told.called == underfoot.called
            words = wording.word_decision(decision, cue, is_same_way=is_same_way, by_car=by_car)
        else:
            words = wording.word_departure(_first_bearing(atlas, decision), way)
        if passed := find_passed(atlas, part, (*named, way.name), by_car=by_car):
            named += (passed,)
        steps.append(
            Step(
                words + wording.word_outlook(_towards(decisions[number : number + 2]), passed),
                decision.manoeuvre,
                way.name or None,
                cue.landmark,
                part[-1].end_m - part[0].start_m,
                *atlas.point(part[0].edge, part[0].share),
            )
        )
    return steps


def _first_bearing(atlas: Atlas, departure: Decision) -> float:
    legs = departure.onto.legs
    return heading(atlas, legs, legs[0].start_m, legs[0].start_m + BEARING_SPAN_M)


def _towards(decisions: list[Decision]) -> str:
    """Return the road that an unnamed slip road leads to, given its decision and the next."""
    is_slip_road = decisions[0].onto.way.called == SLIP_ROAD
    return decisions[-1].onto.way.name if is_slip_road else ""
