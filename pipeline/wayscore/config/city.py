"""The top level of a config."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from wayscore.config.base import (
    LocalPath,
    Location,
    ModelName,
    Name,
    OneOrMany,
    Section,
    Url,
    UrlTemplate,
)
from wayscore.config.dates import find_timezone
from wayscore.config.factor_names import check_factor_names
from wayscore.config.geocoders import Geocoder
from wayscore.config.outputs import Output
from wayscore.config.scoring import Scoring
from wayscore.config.sources import Source
from wayscore.config.sources.choosing import AnySource
from wayscore.errors import WayscoreError, suggest

FORMAT_VERSION = 1

Mode = Literal["walk", "drive"]
Difficulty = Literal["mountain_path", "via_ferrata", "ford"]

CRON_PRESETS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
}

_SCHEDULE_PRESETS = (*CRON_PRESETS, "manual")


class Network(Section):
    osm: LocalPath | None = None
    place: str | None = None
    bbox: tuple[float, float, float, float] | None = None
    modes: Annotated[tuple[Mode, ...], OneOrMany, Field(min_length=1)] = ("walk", "drive")
    allow: Annotated[tuple[Difficulty, ...], OneOrMany] = ()  # ways that are else left out
    refresh_days: float = Field(default=30, ge=0, le=36_500)
    overpass_url: Url = "https://overpass-api.de/api"
    nominatim_url: Url = "https://nominatim.openstreetmap.org"

    @field_validator("modes")
    @classmethod
    def _drop_repeats(cls, modes: tuple[Mode, ...]) -> tuple[Mode, ...]:
        return tuple(dict.fromkeys(modes))

    @model_validator(mode="after")
    def _check_area(self) -> Self:
        if sum(bool(given) for given in (self.osm, self.place, self.bbox)) != 1:
            raise ValueError("give exactly one of `osm`, `place` and `bbox`")
        if self.bbox:
            west, south, east, north = self.bbox
            is_ordered = west < east or 0 < east + 360 - west < 180  # the latter across 180
            if not (is_ordered and max(abs(west), abs(east)) <= 180 and -90 <= south < north <= 90):
                raise ValueError(
                    "`bbox` must be [west, south, east, north] in degrees; west is greater than "
                    "east only across longitude 180, as in [179.9, -16.9, -179.9, -16.7]"
                )
        return self


class Http(Section):
    contact: str | None = Field(default=None, pattern=r"^[ -~]+$")
    delay_s: float = Field(default=1.0, ge=0, le=600)
    timeout_s: float = Field(default=30.0, gt=0, le=3600)
    retries: int = Field(default=3, ge=0, le=10)
    backoff_s: float = Field(default=1.0, ge=0, le=600)


class Models(Section):
    places: ModelName | None = None  # what `wayscore train places` starts from
    footfall: LocalPath | None = None  # what `wayscore train footfall` saved


class Airflow(Section):
    retries: int = Field(default=2, ge=0, le=10)
    retry_delay_s: float = Field(default=30.0, ge=0, le=86_400)
    email: Annotated[tuple[str, ...], OneOrMany] = ()
    items_per_task: int = Field(default=500, ge=1)  # texts or images


class Alerts(Section):
    webhook: UrlTemplate | None = Field(default=None, repr=False)


class Gate(Section):
    """In percent of the last version's streets."""

    max_lost: float = Field(default=10, ge=0, le=100)
    max_jumped: float = Field(default=25, ge=0, le=100)
    jump_points: float = Field(default=1.25, gt=0, le=15)


class Retention(Section):
    versions: int = Field(default=30, ge=2)
    replaced_days: float | None = Field(default=None, ge=1, le=36_500)
    raw_days: float | None = Field(default=None, ge=1, le=36_500)


class InfluenceSettings(Section):
    """Measuring what each source does to the scores and to routes."""

    enabled: bool = True
    trips: int = Field(default=100, ge=0, le=2000)


class City(Section):
    """A checked config, with every path made absolute."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1)
    name: Name
    also_called: Annotated[tuple[str, ...], OneOrMany] = ()
    timezone: str
    store: Location = Field(repr=False)
    schedule: str = "0 2 * * *"
    network: Network
    gazetteer: Annotated[tuple[LocalPath, ...], OneOrMany] = ()
    corrections: LocalPath | None = None
    geocoders: tuple[Geocoder, ...] = ()
    sources: tuple[AnySource, ...] = ()
    outputs: tuple[Output, ...] = ()
    scoring: Scoring = Scoring()
    models: Models = Models()
    http: Http = Http()
    airflow: Airflow = Airflow()
    alerts: Alerts = Alerts()
    gate: Gate = Gate()
    retention: Retention = Retention()
    influence: InfluenceSettings = InfluenceSettings()

    _folder: Path | None = PrivateAttr(default=None)  # of the config's file

    def model_post_init(self, context: Any, /) -> None:
        self._folder = (context or {}).get("base")

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, timezone: str) -> str:
        return find_timezone(timezone)

    @field_validator("schedule")
    @classmethod
    def _check_schedule(cls, schedule: str) -> str:
        if schedule.lower() in _SCHEDULE_PRESETS:
            return schedule.lower()
        advice = f'use five cron fields such as "0 2 * * *", or {", ".join(_SCHEDULE_PRESETS)}'
        if len(schedule.split()) != 5:
            raise ValueError(advice)
        try:
            CronSim(schedule, datetime.now(UTC))
        except CronSimError as error:
            raise ValueError(f"{str(error).lower()}; {advice}") from error
        return schedule

    @field_validator("sources", "outputs")
    @classmethod
    def _check_names_differ(cls, listed: tuple[Any, ...], info: ValidationInfo) -> tuple[Any, ...]:
        names = [one.name.lower() for one in listed]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two {info.field_name} are named {repeated[0]!r}")
        return listed

    @field_validator("scoring")
    @classmethod
    def _check_factor_names(cls, scoring: Scoring, info: ValidationInfo) -> Scoring:
        check_factor_names({one.name: one for one in info.data.get("sources", ())}, scoring)
        return scoring

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def names(self) -> list[str]:
        """What the news calls the city."""
        place = (self.network.place or "").partition(",")[0]
        return [name for name in (self.name, place, *self.also_called) if name]

    @property
    def corrections_file(self) -> Path | None:
        """The table that `corrections` names, or else `<name>-corrections.csv` by the config."""
        if self.corrections:
            return Path(self.corrections)
        return self._folder and self._folder / f"{self.name}-corrections.csv"

    @property
    def map_modes(self) -> tuple[Mode, ...]:
        """A source may need a graph that is not published."""
        needed = (cast(Mode, mode) for source in self.sources for mode in source.NEEDS_MODES)
        return tuple(dict.fromkeys((*self.network.modes, *needed)))

    @property
    def dag_id(self) -> str:
        return f"wayscore_{self.name}"

    @property
    def outputs_dag_id(self) -> str:
        return f"{self.dag_id}_outputs"

    @property
    def polled_sources(self) -> list[Source]:
        return [source for source in self.sources if source.polling]

    def polling_dag_id(self, source: Source) -> str:
        return f"{self.dag_id}_poll_{source.name}"

    def output(self, name: str) -> Output:
        by_name = {output.name: output for output in self.outputs}
        if name not in by_name:
            raise WayscoreError(f"{self.name} has no output {name!r}; {suggest(name, by_name)}")
        return by_name[name]

    def source(self, name: str) -> Source:
        by_name = {source.name: source for source in self.sources}
        if name not in by_name:
            raise WayscoreError(f"{self.name} has no source {name!r}; {suggest(name, by_name)}")
        return by_name[name]
