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
    """Where the streets come from. Give exactly one of `osm`, `place` and `bbox`."""

    osm: LocalPath | None = None
    """An OpenStreetMap file, such as an `.osm.pbf` extract. This is the best choice for a large
    city."""
    place: str | None = None
    """The name of an area to download from Overpass, such as `Newport, Wales`."""
    bbox: tuple[float, float, float, float] | None = None
    """A box to download from Overpass, as `[west, south, east, north]` in degrees. West is greater
    than east only in a box that crosses longitude 180."""
    modes: Annotated[tuple[Mode, ...], OneOrMany, Field(min_length=1)] = ("walk", "drive")
    """The ways to travel. Each mode gets a graph of its own."""
    allow: Annotated[tuple[Difficulty, ...], OneOrMany] = ()
    """The difficult ways to admit, which are otherwise left out of the graph. `mountain_path` is a
    `sac_scale` above `hiking`, `via_ferrata` includes ladders, and `ford` includes stepping stones
    and tidal ways."""
    refresh_days: float = Field(default=30, ge=0, le=36_500)
    """How many days a downloaded map is used before a run downloads it again."""
    overpass_url: Url = "https://overpass-api.de/api"
    """The Overpass server from which the map is downloaded."""
    nominatim_url: Url = "https://nominatim.openstreetmap.org"
    """The Nominatim server that finds the outline of `place`."""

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
    """How wayscore makes its requests to the servers of sources, maps and geocoders."""

    contact: str | None = Field(default=None, pattern=r"^[ -~]+$")
    """An email or web address at which a server's operators can reach you. It is added to the user
    agent, `wayscore/<version>`."""
    delay_s: float = Field(default=1.0, ge=0, le=600)
    """The shortest pause, in seconds, between two requests of one source to a server."""
    timeout_s: float = Field(default=30.0, gt=0, le=3600)
    """How many seconds a server may stay silent before the request is given up. Overpass, and the
    Nominatim server that finds the map's `place`, get at least 180."""
    retries: int = Field(default=3, ge=0, le=10)
    """How many more times a request is tried after a timeout, a broken connection, or the status
    408, 429 or 5xx."""
    backoff_s: float = Field(default=1.0, ge=0, le=600)
    """The pause, in seconds, before a failed request is first tried again. It doubles with each
    further attempt."""


class Models(Section):
    """Models to use in place of those that come with wayscore."""

    places: ModelName | None = None
    """The encoder that `wayscore train places` starts from, as a folder or a Hugging Face name.
    Without it, training starts from the encoder of the shipped tagger."""
    footfall: LocalPath | None = None
    """A model that `wayscore train footfall` has saved. Without it, the shipped model estimates
    footfall."""


class Airflow(Section):
    """How Airflow runs the city's DAGs. `wayscore run` ignores these settings."""

    retries: int = Field(default=2, ge=0, le=10)
    """How many more times Airflow tries a task that has failed."""
    retry_delay_s: float = Field(default=30.0, ge=0, le=86_400)
    """The pause, in seconds, before Airflow tries a task again."""
    email: Annotated[tuple[str, ...], OneOrMany] = ()
    """The addresses that get a mail when a run needs attention. Airflow needs an SMTP connection to
    send it."""
    items_per_task: int = Field(default=500, ge=1)
    """How many unread texts or images make one `read` task. A smaller number shares a backlog among
    more workers."""


class Alerts(Section):
    """Where a run reports that it needs attention."""

    webhook: UrlTemplate | None = Field(default=None, repr=False)
    """An address that gets each alert as a POST of `{"text": ...}`, the form of Slack's incoming
    webhooks. Write it as `"${NAME}"` to take it from the environment. It is never logged."""


class Gate(Section):
    """How far a new graph may differ from the latest one and still be published."""

    max_lost: float = Field(default=10, ge=0, le=100)
    """The percentage of its edges, its length of streets or its connected junctions that a mode's
    graph may lose. 100 turns this limit off."""
    max_jumped: float = Field(default=25, ge=0, le=100)
    """The percentage of the length of streets on which `safety`, `safety_night` or `navigability`
    may move by more than `jump_points`. 100 turns this limit off."""
    jump_points: float = Field(default=1.25, gt=0, le=15)
    """How many points a street's score must move to count towards `max_jumped`."""


class Retention(Section):
    """What is deleted from the store each time that a graph is published."""

    versions: int = Field(default=30, ge=2)
    """How many versions are kept. Older ones are deleted with their outputs. Studies do not count,
    and are never deleted."""
    replaced_days: float | None = Field(default=None, ge=1, le=36_500)
    """How many days an archived file is kept after its source has replaced or removed it. Without
    this setting, it is kept for ever."""
    raw_days: float | None = Field(default=None, ge=1, le=36_500)
    """How many days vehicle snapshots, posts and news from a URL are kept after they were fetched.
    **What is deleted stops counting as evidence**, and mostly cannot be fetched again. Without this
    setting, they are kept for ever."""


class InfluenceSettings(Section):
    """Measuring what each source does to the scores and to routes."""

    enabled: bool = True
    """Whether each run measures what each source does to the scores and to routes."""
    trips: int = Field(default=100, ge=0, le=2000)
    """The number of trips on which a source's effect on routes is measured."""


class City(Section):
    """A checked config, with every path made absolute."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1)
    """The version of the config's format."""
    name: Name
    """The city's name, in the letters a-z, digits, `-` and `_`. It names the city's DAGs, and no
    two configs in one Airflow may share it."""
    also_called: Annotated[tuple[str, ...], OneOrMany] = ()
    """Other names that the news gives the city or its region."""
    timezone: str
    """The city's time zone, such as `Europe/London`. It applies to the schedule, and to times that
    name no zone."""
    store: Location = Field(repr=False)
    """Where the archive, the caches and the graphs are kept: a folder, or an fsspec URL such as
    `s3://bucket/newport`. Each city needs a store of its own."""
    schedule: str = "0 2 * * *"
    """When Airflow runs the night, in the city's time zone. Give five cron fields, `@hourly`,
    `@daily`, `@weekly` or `@monthly`. With `manual`, a night runs only when you trigger it."""
    network: Network
    """Where the streets come from, and which modes get a graph."""
    gazetteer: Annotated[tuple[LocalPath, ...], OneOrMany] = ()
    """Tables of names with their latitude and longitude, or of addresses. They add places that the
    map lacks."""
    corrections: LocalPath | None = None
    """The table of corrections, which every run applies. Without this setting, the table is
    `<name>-corrections.csv` beside the config."""
    geocoders: tuple[Geocoder, ...] = ()
    """The outside services that are asked, in this order, for a name that the map and the gazetteer
    lack. No service is asked unless it is listed here."""
    sources: tuple[AnySource, ...] = ()
    """The evidence about the streets, such as police records, news or street lamps."""
    outputs: tuple[Output, ...] = ()
    """What is made from each published graph, such as routes, exports or lists of the worst
    streets."""
    scoring: Scoring = Scoring()
    """How the evidence and the map become scores."""
    models: Models = Models()
    """Models to use in place of those that come with wayscore."""
    http: Http = Http()
    """The pace, the timeout and the retries of requests to servers."""
    airflow: Airflow = Airflow()
    """How Airflow retries and shares out the city's tasks, and whom it mails."""
    alerts: Alerts = Alerts()
    """Where a run reports that it needs attention."""
    gate: Gate = Gate()
    """How far a new graph may differ from the latest one and still be published."""
    retention: Retention = Retention()
    """How long old versions and archived files are kept."""
    influence: InfluenceSettings = InfluenceSettings()
    """Whether, and on how many trips, a run measures what each source does."""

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
