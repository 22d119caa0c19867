"""manifest.json: what a version holds, and what it was made from."""

from datetime import datetime, timedelta
from typing import Any, Literal, Self, cast
from zoneinfo import ZoneInfo

from pydantic import BaseModel, field_validator, model_validator

from wayscore.config.base import STORED
from wayscore.config.city import Mode
from wayscore.config.scoring import Scoring
from wayscore.errors import WayscoreError, blame
from wayscore.geo import Plane
from wayscore.geo.time_zones import time_zone_problem
from wayscore.store.corrections import DROPPED, CorrectionsSummary
from wayscore.store.influence import Influence, Period, SafetyBand
from wayscore.store.source_fit import SourceFit

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
REPORT = "report.html"

OSM_ATTRIBUTION = "Map data © OpenStreetMap contributors, under the ODbL"
INVENTED_NOTICE = "This graph uses invented evidence. Its scores say nothing about real streets."

Status = Literal["ok", "stale", "skipped", "quiet"]
Outcome = Literal["published", "forced", "held", "study"]

# Records that their source gave in good order, and that time or a person has put out of use.
AGED_OUT = ("closed", "expired", "old_fix", DROPPED)

_MUCH_CORRECTED = 0.05  # of a source's records


class Freshness(BaseModel):
    status: Status
    note: str | None  # why it is not ok, or what its last refresh left out
    refreshed_at: datetime | None  # the last refresh that succeeded


class SourceSummary(Freshness):
    kind: str
    invented: bool
    read: int
    used: int
    rejected: dict[str, int]
    oldest: datetime | None  # of the evidence in use
    newest: datetime | None
    labels: int = 0  # how many different ones the records in use have
    columns: dict[str, str] = {}  # the one that each field is read from
    offences: list[dict[str, Any]] = []  # their commonest labels, as `wayscore inspect` lists them
    factor_settings: dict[str, Any] = {}  # with which its evidence is scored
    is_refreshed: bool = True  # by the run that made this version
    new: int | None = None  # records since the night before, if there was one
    newer: int = 0  # those of them that are dated after all that it had
    newest_sound: datetime | None = None  # counting those that have ended
    has_lost: bool = False  # most of what it had

    @property
    def ended(self) -> int:
        return sum(self.rejected.get(reason, 0) for reason in AGED_OUT)

    @property
    def sound(self) -> int:
        """How many of its records are in use, or were until they ended."""
        return self.used + self.ended

    @model_validator(mode="after")
    def _check_every_record_is_counted(self) -> Self:
        if self.read != self.used + sum(self.rejected.values()):
            raise ValueError("read must equal used plus rejected")
        return self


class MapSummary(Freshness):
    origin: str
    centre: tuple[float, float]  # longitude, latitude


class ModeSummary(BaseModel):
    nodes: int
    edges: int
    street_km: float
    components: int
    largest_component_share: float  # of the nodes
    limited_hours_km: float = 0.0
    destination_only_km: float = 0.0
    unread_hours: dict[str, int] = {}  # each tag that could not be understood, and on how many ways
    crime_sources: dict[str, SourceFit] = {}
    guessed_footfall_share: float = 0.0  # of the streets' length
    safety_bands: dict[Period, SafetyBand] = {}


class FactorSummary(BaseModel):
    """What is needed of an added factor where its package is not installed."""

    meaning: str
    package: str


class AdjustmentSummary(FactorSummary):
    """How a kind's evidence corrects what the map suggests."""

    changes: list[str]  # `footfall`, and the names of built-in factors


class FileSummary(BaseModel):
    sha256: str
    bytes: int


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    version: str
    wayscore_version: str
    city: str
    timezone: str
    as_of: datetime
    created_at: datetime
    invented: bool
    attribution: list[str]
    map: MapSummary
    sources: dict[str, SourceSummary]
    scoring: Scoring
    added_factors: dict[str, FactorSummary] = {}  # beyond those that every graph has
    adjustments: dict[str, AdjustmentSummary] = {}  # by kind
    corrections: CorrectionsSummary | None = None  # if the city has a table of them
    influence: Influence | None = None
    notes: list[str] = []  # such as on a geocoder that failed
    likeness_warnings: list[str] = []  # that the scores are nearly all alike
    outcome: Outcome = "published"
    objections: list[str] = []  # of the gate, for which it was held or had to be forced
    modes: dict[Mode, ModeSummary]
    files: dict[str, FileSummary] = {}

    @field_validator("scoring", mode="before")
    @classmethod
    def _pass_over_unknown_settings(cls, stored: Any) -> Scoring:
        return Scoring.model_validate(stored, context=STORED)

    @property
    def kinds(self) -> list[str]:
        return [source.kind for source in self.sources.values()]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def plane(self) -> Plane:
        return Plane(*self.map.centre)

    @property
    def is_of_the_future(self) -> bool:
        return self.as_of > self.created_at

    @property
    def is_of_the_past(self) -> bool:
        """Whether an as-of time has left out evidence that it could have had."""
        return self.as_of < self.created_at - timedelta(minutes=1)

    def crime_fits(self, mode: str) -> dict[str, SourceFit]:
        """Return how each source's crimes were turned into risk."""
        if self.format_version == 1:
            return dict.fromkeys(self.sources, SourceFit.of_format_1(self.scoring.risk, self.as_of))
        return self.modes[cast(Mode, mode)].crime_sources

    def is_made_like(self, other: "Manifest") -> bool:
        """Another release may cut and score the same streets differently."""
        own, others = ((one.wayscore_version, one.format_version) for one in (self, other))
        return own == others

    def is_much_corrected_since(self, other: "Manifest") -> bool:
        """Whether so many corrections have come or gone that they may explain a jump in scores."""
        now, before = (m.corrections.by_source if m.corrections else {} for m in (self, other))
        return any(
            abs(now.get(name, 0) - before.get(name, 0)) > _MUCH_CORRECTED * source.sound
            for name, source in self.sources.items()
        )

    def table_notes(self) -> dict[str, str]:
        """Return the credits that a table carries, as it may be passed around alone."""
        notice = {"notice": INVENTED_NOTICE} if self.invented else {}
        return {"attribution": "; ".join(self.attribution), **notice}

    def check_mode(self, mode: str) -> None:
        if mode not in self.modes:
            message = f"this graph has no mode {mode!r}; it has {' and '.join(self.modes)}"
            raise blame("mode", WayscoreError(message))

    def run_warnings(self, *, with_objections: bool = True) -> list[str]:
        """Return the `warnings`, and what else concerns the one who runs the refresh."""
        return [
            *self.warnings(with_objections=with_objections),
            *(self.corrections.warnings() if self.corrections else ()),
            *(self.influence.warnings if self.influence else ()),
        ]

    def warnings(self, *, with_objections: bool = True) -> list[str]:
        """Return what anyone who relies on the scores should be told."""
        notes = [INVENTED_NOTICE] if self.invented else []
        if self.objections and with_objections:
            how = "is held back" if self.outcome == "held" else "was forced past the gate"
            notes.append(f"This graph {how}: {'; '.join(self.objections)}.")
        if problem := time_zone_problem(self.zone, self.map.centre[0], self.as_of):
            notes.append(problem)
        notes += self.notes
        for name, source in {"The map": self.map, **self.sources}.items():
            if source.status != "ok":
                notes.append(f"{name} is {source.status}: {source.note}.")
            elif source.note:
                notes.append(f"{name}: {source.note}.")
        for name, summary in self.sources.items():
            if summary.rejected and not summary.used:
                reason = max(summary.rejected, key=summary.rejected.__getitem__)
                notes.append(f"No record of {name} was used; most were rejected as {reason}.")
        if "walk" in self.modes and (share := self.modes["walk"].guessed_footfall_share) >= 0.5:
            notes.append(
                f"The map shows few or no shops around {share:.0%} of the streets, so footfall "
                "there is a guess from the streets alone."
            )
        if not any(source.used for source in self.sources.values()):
            notes.append("No source gave any evidence, so the scores rest on the map alone.")
        return notes + self.likeness_warnings
