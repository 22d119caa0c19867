"""The `transit` source: the positions of buses, from a live feed or from files."""

from datetime import UTC, datetime
from typing import ClassVar, Literal, Self
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator, model_validator

from wayscore.config.sources.base import Polling
from wayscore.plugins import TableSource


class TransitSource(TableSource):
    """The positions of buses, from a live feed or from files.
    See [Add bus positions](../../how-to/evidence/buses.md).
    """

    HAS_HEAVY_WORK: ClassVar = True
    NEEDS_MODES: ClassVar = ("drive",)

    kind: Literal["transit"]
    columns: dict[Literal["vehicle", "time", "clock", "lat", "lon", "trip", "route"], str] = {}
    """For a table, the column of each field whose name is not recognised, as in
    `{vehicle: fleet_no}`.
    """
    poll: bool = True
    """Whether the `url` is polled between the nightly runs. Set it to `false` if the `url` serves a
    table.
    """
    every_s: float = Field(default=20.0, gt=0, le=300)
    """The seconds between two polls. From 10 to 30 suits most feeds, and polls are never closer
    than `http.delay_s`.
    """
    burst_minutes: float = Field(default=10.0, gt=0, le=60)
    """How long one burst of polls lasts, in minutes."""
    hours: str = "*"
    """The hours in which Airflow starts bursts of polls, in the city's time. Write them as in cron,
    such as `"0,5-23"`.
    """

    @field_validator("hours")
    @classmethod
    def _check_hours(cls, hours: str) -> str:
        hours = hours.replace(", ", ",")
        advice = 'give hours as cron does, such as "5-23" or "0-1,5-23"'
        if len(hours.split()) != 1:
            raise ValueError(advice)
        try:
            CronSim(f"0 {hours} * * *", datetime.now(UTC))
        except CronSimError as error:
            raise ValueError(advice) from error
        return hours

    @model_validator(mode="after")
    def _check_polling(self) -> Self:
        self.check_needs("url", "poll", "every_s", "burst_minutes", "hours")
        return self

    def zone_in(self, city_zone: ZoneInfo) -> ZoneInfo:
        """Return the zone of a snapshot's times that state none."""
        return ZoneInfo(self.timezone) if self.timezone else city_zone

    @property
    def polling(self) -> Polling | None:
        """The next burst is due before one ends, so they run back to back.

        Unlike Airflow's `@continuous`, this does not spin when every burst fails at once.
        """
        if not (self.url and self.poll) or self.api:
            return None
        schedule = f"*/{min(max(int(self.burst_minutes), 1), 30)} {self.hours} * * *"
        return Polling(schedule, self.burst_minutes, self.every_s)

    @property
    def only_grows(self) -> bool:
        return bool(self.url)
