"""Choose the worst stretches, so that one cluster of incidents is one finding."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.hotspots.records import Records
from wayscore.analysis.hotspots.risk import PieceRisk
from wayscore.analysis.hotspots.stretches import (
    GAP_M,
    LONGEST_M,
    UNNAMED_SHARE,
    Stretch,
    Stretches,
    StretchQueue,
)
from wayscore.runtime.arrays import Ints

_MOST_RAISED = 8
_ALIKE_M = 600.0
_LEAST_CRIME_SHARE = 0.1
_BEYOND_SHARE = 1 / 3
_JOINED_SHARE = 1 / 8  # of a stretch's level, which the next along its road needs to be joined


@dataclass(eq=False)
class Finding:
    stretch: Stretch
    incidents: pd.DataFrame
    # Other roads that the same cause would have put on the list, the worst first.
    raised: list[Stretch] = field(default_factory=list)
    raises_more: bool = False

    def add_raised(self, stretch: Stretch) -> None:
        if len(self.raised) >= _MOST_RAISED:
            self.raises_more = True
        elif all(stretch.road != one.road for one in (self.stretch, *self.raised)):
            self.raised.append(stretch)


class Ranking:
    """One list, of the pieces in `among`."""

    def __init__(
        self, stretches: Stretches, risk: PieceRisk, records: Records, among: Ints
    ) -> None:
        self._stretches, self._risk, self._records, self._among = stretches, risk, records, among
        self._total, self._causes = risk.total, risk.crime + risk.particular
        self._queue = StretchQueue(stretches, among)
        self._findings: list[Finding] = []
        self._counted = np.empty(0, np.int64)  # rows of the crimes
        # Of each piece: the risk from counted incidents, and the finding that has most of those.
        self._explained, self._most = np.zeros((2, len(risk.total)))
        self._leader = np.zeros(len(risk.total), np.int64)

    def worst(self, top: int) -> list[Finding]:
        least = 0.0
        for stretch in self._queue.worst_first(self._may_matter):
            if stretch.priority < least * UNNAMED_SHARE:
                break
            if self._is_absorbed(stretch) or stretch.level <= least:
                continue
            incidents = self._records.incidents(stretch.pieces)
            if self._has_more_from_others(stretch.pieces, incidents):
                self._fold(stretch)
                continue
            self._findings.append(Finding(stretch, incidents))
            self._count_incidents(self._findings[-1])
            if len(self._findings) >= top:
                least = sorted(one.stretch.level for one in self._findings)[-top]
        return sorted(self._findings, key=lambda one: -one.stretch.level)[:top]

    def _is_absorbed(self, stretch: Stretch) -> bool:
        """Make the stretch part of an earlier finding, if it is no finding of its own."""
        pieces = stretch.pieces
        if self._explained_by(pieces):
            self._fold(stretch)
            return True
        namesakes = [one for one in self._findings if one.stretch.road == stretch.road]
        if namesakes and 2 * self._causes[pieces].sum() < self._total[pieces].sum():
            return True  # There is nothing more to say of this road.
        before = next((one for one in namesakes if self._are_within(GAP_M, stretch, one)), None)
        if before:
            return self._join(before, stretch)
        if alike := self._alike(stretch):
            alike.add_raised(stretch)
        return alike is not None

    def _join(self, before: Finding, stretch: Stretch) -> bool:
        if stretch.level < _JOINED_SHARE * before.stretch.level:
            return False
        road = self._among[self._stretches.roads.number[self._among] == stretch.road]
        joined = self._stretches.whole(np.append(before.stretch.pieces, stretch.pieces), road)
        if joined.length_m > LONGEST_M:
            return False
        before.stretch, before.incidents = joined, self._records.incidents(joined.pieces)
        self._count_incidents(before)
        return True

    def _fold(self, stretch: Stretch) -> None:
        """Name it on the finding whose incidents raise it. A part beyond them gets a new turn."""
        pieces = stretch.pieces
        is_beyond = self._explained[pieces] < _BEYOND_SHARE * self._causes[pieces]
        if not is_beyond.all():
            self._queue.add(pieces[is_beyond])
            stretch = stretch._replace(pieces=pieces[~is_beyond])
        self._leader_of(pieces).add_raised(stretch)

    def _are_within(self, distance_m: float, stretch: Stretch, finding: Finding) -> bool:
        shapes = (self._stretches.pieces.shape(one.pieces) for one in (stretch, finding.stretch))
        return bool(shapely.dwithin(*shapes, distance_m))

    def _explained_by(self, pieces: Ints) -> Finding | None:
        explained = self._explained[pieces].sum()
        least = max(self._causes[pieces].sum() / 2, _LEAST_CRIME_SHARE * self._total[pieces].sum())
        return self._leader_of(pieces) if explained > least else None

    def _has_more_from_others(self, pieces: Ints, incidents: pd.DataFrame) -> bool:
        """Whether the listed stretches' incidents outweigh all that is its own."""
        total, explained = self._total[pieces].sum(), self._explained[pieces].sum()
        own = np.setdiff1d(self._records.belonging(incidents), self._counted)
        own_risk = incidents.loc[own, "share"].sum() * total + self._risk.particular[pieces].sum()
        return bool(explained > max(own_risk, _LEAST_CRIME_SHARE * total))

    def _leader_of(self, pieces: Ints) -> Finding:
        return self._findings[np.bincount(self._leader[pieces], self._most[pieces]).argmax()]

    def _alike(self, stretch: Stretch) -> Finding | None:
        """The unnamed paths of one unlit park are one finding too."""
        risk, pieces = self._risk, stretch.pieces
        own_crime = (risk.crime[pieces] - self._explained[pieces]).sum()
        if stretch.name or risk.particular[pieces].sum() <= max(own_crime, 0):
            return None
        for finding in self._findings:
            other, is_near = finding.stretch.pieces, self._are_within(_ALIKE_M, stretch, finding)
            if is_near and risk.main_drawback(pieces) == risk.main_drawback(other):
                return finding
        return None

    def _may_matter(self, road: Ints) -> bool:
        """Vague reports raise thousands of ways, and it would be slow to trace them all."""
        leader = self._explained_by(road)
        is_explained = 2 * self._explained[road] > self._causes[road]
        return not (leader and leader.raises_more and is_explained.all())

    def _count_incidents(self, finding: Finding) -> None:
        new = np.setdiff1d(self._records.belonging(finding.incidents), self._counted)
        self._counted = np.append(self._counted, new)
        risk = self._risk.of_incidents(new, self._among)
        self._explained += risk
        self._leader[risk > self._most] = self._findings.index(finding)
        self._most = np.maximum(self._most, risk)
