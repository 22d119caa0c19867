"""What a route keeps of its request and its graph, to describe itself on demand."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from wayscore.directions import Caution, Guide, Step
from wayscore.directions.cautions import length_with
from wayscore.directions.guide import GuidedRoute
from wayscore.runtime.arrays import Floats
from wayscore.schema.conditions import SECLUDED
from wayscore.scored.provenance import Provenance
from wayscore.scoring.factors import RiskPreferences

if TYPE_CHECKING:
    from wayscore.routing.bends import TurnCount
    from wayscore.routing.turn_table import TurnTable

_DESCRIBING = ("provenance", "secluded_m", "cautions", "effort", "summary", "steps")
_OF_THE_GRAPH = ("guide", "turns", "guided")


@dataclass(eq=False)  # It never changes, and a frozen one would be slower to make.
class RouteContext:
    """Its pickle has all that it could work out, and nothing of the graph."""

    edge_ids: tuple[int, ...]
    end_shares: tuple[float, float]  # where it enters its first edge and leaves its last
    share: Floats  # of each edge
    preferences: RiskPreferences
    language: str
    is_timed: bool  # The request had a time of departure.
    guide: Guide = field(repr=False)
    turns: "TurnTable" = field(repr=False)
    _turn_count: "TurnCount | None" = None

    @cached_property
    def provenance(self) -> Provenance:
        return Provenance.of(self.guide.tables, self.edge_ids)

    @cached_property
    def guided(self) -> GuidedRoute:
        is_night = self.preferences.is_night
        return self.guide.follow(self.edge_ids, *self.end_shares, is_night=is_night)

    @cached_property
    def secluded_m(self) -> float:
        return length_with(self.guided.runs, SECLUDED)

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        return self.guide.cautions(self.guided, self.preferences.avoid, is_timed=self.is_timed)

    @cached_property
    def effort(self) -> float:
        edges = np.array(self.edge_ids, np.int64)
        return self.turns.effort_along(edges, self.share, is_night=self.preferences.is_night)

    @cached_property
    def summary(self) -> str:
        return self.guide.summary(self.guided, self.language)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return self.guide.steps(self.guided, self.cautions, self.language)

    def count_turns(self, line: shapely.LineString) -> "TurnCount":
        """`line` is the route's own, so they are counted only once."""
        if self._turn_count is None:
            self._turn_count = self.turns.count(line)
        return self._turn_count

    def __getstate__(self) -> dict[str, Any]:
        described = {name: getattr(self, name) for name in _DESCRIBING}
        return {k: v for k, v in (vars(self) | described).items() if k not in _OF_THE_GRAPH}
