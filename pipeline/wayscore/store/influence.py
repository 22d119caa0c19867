"""What each source does to the scores, and how alike they are. The manifest keeps both."""

from typing import Literal

from pydantic import BaseModel

from wayscore.config.city import Mode

Period = Literal["day", "night"]
Cause = Literal["nothing_used", "too_old", "weight_zero", "repeats", "too_little", "no_street"]

PERIODS: tuple[Period, ...] = ("day", "night")

# Scores are nearly alike if this share of the streets' length lies within so many points.
ALIKE_SHARE, BAND_POINTS = 0.9, 0.5
# A trip changes if so much of it is on other streets, and either route costs this share more.
LEAST_OTHER_M, LEAST_GAIN = 50.0, 0.001
NOTICEABLE = 0.01  # a share of a street's risk, footfall or travel time; points of other scores


class SafetyBand(BaseModel):
    """The half point of `safety` that holds most of the streets' length."""

    low: float
    high: float
    share: float  # of the length

    @property
    def is_alike(self) -> bool:
        return self.share >= ALIKE_SHARE


class Effect(BaseModel):
    """One period's scores, against those that a run without the source would give."""

    risk_share: float  # of all streets' risk, which would go without it; negative if it lowers risk
    moved_share: float  # the same, with what it adds and what it takes off both counted as positive
    trips_changed: int


class SourceInfluence(BaseModel):
    day: Effect
    night: Effect
    changes_risk: bool  # noticeably, on some street
    # These two are looked for only if it changes no risk.
    other_changes: list[str] = []  # such as "walk.navigability" and "drive.travel_times"
    cause: Cause | None = None

    @property
    def changes_nothing(self) -> bool:
        return not (self.changes_risk or self.other_changes)


class Influence(BaseModel):
    """In each period, the shares of the map, of the sources and of their overlap add up to 1."""

    mode: Mode
    trips: int
    trip_length_m: tuple[int, int] | None  # the least and the most, by the shortest route
    map_share: dict[Period, float]  # the risk that a run without any source would give
    overlap_share: dict[Period, float]  # what sources do only together, or each in another's place
    sources: dict[str, SourceInfluence]  # Those whose evidence is pooled are one, as "a + b".
    warnings: list[str] = []  # for whoever runs the city; routes do not repeat them
