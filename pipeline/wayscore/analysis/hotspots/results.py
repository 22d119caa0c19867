"""What was asked for, and what was found."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import shapely

from wayscore.analysis.hotspots.causes import Basis, Cause, Offence
from wayscore.analysis.hotspots.describing import Description
from wayscore.analysis.hotspots.records import NEARBY_M, ON_M
from wayscore.analysis.hotspots.stretches import COMPARED_M
from wayscore.analysis.hotspots.sureness import Sureness
from wayscore.analysis.zones.files import ZoneFile
from wayscore.errors import check_choice, check_count
from wayscore.scored.streets import ScoredStreets
from wayscore.store.manifest import Manifest

# Harm is the risk before it is shared among walkers, and before lonely places are added.
MEASURES = ("harm", "risk")
MAX_TOP = 1000

_TOP_OF_A_CITY, _TOP_OF_A_ZONE = 10, 5


@dataclass(frozen=True)
class HotspotRequest:
    top: int | None = None
    by: str = "harm"
    at: str | None = None
    zones: ZoneFile | None = None

    def __post_init__(self) -> None:
        check_choice("by", self.by, MEASURES)
        check_count("top", self.count, MAX_TOP)

    @property
    def count(self) -> int:
        if self.top is not None:
            return self.top
        return _TOP_OF_A_ZONE if self.zones else _TOP_OF_A_CITY


@dataclass(frozen=True, eq=False)
class Hotspot:
    """Shapes are in the metres of the manifest's plane."""

    rank: int
    name: str | None
    description: Description
    shape: shapely.MultiLineString
    lat: float  # of its middle
    lon: float
    length_m: float
    edge_ids: list[int]
    harm_ratio: float  # of its worst part, against the average street
    risk_ratio: float
    confidence: float
    basis: Basis
    sureness: Sureness
    causes: list[Cause]
    offences: list[Offence]
    evidence: pd.DataFrame  # with the `COLUMNS` of `records`
    raised_streets: list[str]  # by the same cause
    raised_shape: shapely.MultiLineString
    notes: list[str]

    def incidents(self, *positions: str) -> pd.DataFrame:
        rows = self.evidence
        return rows[(rows["kind"] == "crime") & rows["position"].isin(positions)]


def ratio_text(ratio: float) -> str:
    return "<0.1" if ratio < 0.05 else f"{ratio:,.{0 if ratio >= 9.95 else 1}f}"


class Listing(NamedTuple):
    """The list of one zone, or without a name that of the city."""

    zone: str | None
    area: shapely.Geometry | None  # in metres
    has_streets: bool
    hotspots: list[Hotspot]


class SourceNote(NamedTuple):
    name: str
    kind: str
    records: int  # in use
    first: str | None
    last: str | None
    notes: list[str]


@dataclass(frozen=True)
class Hotspots:
    streets: ScoredStreets
    is_night: bool
    request: HotspotRequest
    listings: list[Listing]
    sources: list[SourceNote]
    warnings: list[str]

    @property
    def manifest(self) -> Manifest:
        return self.streets.manifest

    @property
    def period(self) -> str:
        return "night" if self.is_night else "day"

    @property
    def ranked_by(self) -> str:
        """Words that follow "ranked by"."""
        who = "one walker" if self.streets.mode == "walk" else "one driver"
        what = f"the risk to {who}" if self.request.by == "risk" else "the harm to everyone"
        return f"{what} by {self.period}, over each stretch's worst {COMPARED_M:.0f} m"

    @property
    def counting(self) -> str:
        return (
            f"An incident counts as on a stretch if its recorded point is within {ON_M:.0f} m of "
            f"it, and as nearby if it is from {ON_M:.0f} to {NEARBY_M:.0f} m away. Counts are of "
            "all hours and of the whole period, and leave out repeats of an incident, and records "
            "that endanger no passer-by."
        )
