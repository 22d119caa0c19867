"""What every kind of source shares."""

import codecs
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.base import LocalPath, Name, Section, UrlTemplate
from wayscore.config.dates import DateOrder, find_timezone
from wayscore.config.secrets import unset_variables

MAP_SOURCE = "openstreetmap"


class Expect(Section):
    """What is usual for a source, in place of what its history shows."""

    updates: bool = True
    """Whether the source should keep bringing new records. With `false`, it is never reported as
    late."""
    every_days: float | None = Field(default=None, gt=0, le=36_500)
    """The most days that may pass without a new record before the source is `quiet`. Setting this
    or `lag_days` replaces all that wayscore has learned about the source's pace."""
    lag_days: float | None = Field(default=None, gt=0, le=36_500)
    """How many days old the newest record may be before the source is `quiet`."""
    max_lost: float = Field(default=50, ge=0, le=100)
    """The percentage of its records that the source may lose before the graph is held back. With
    100, the source never holds a graph back."""

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        if not self.updates and (self.every_days or self.lag_days):
            raise ValueError("`every_days` and `lag_days` are for a source that `updates`")
        return self


class Polling(NamedTuple):
    """How a live feed is followed between two nights."""

    schedule: str  # when bursts fall due
    burst_minutes: float
    every_s: float


class Source(Section):
    """The settings that every source has. A kind's own class allows one value for `kind`."""

    # Whether its reader may have work for several machines.
    HAS_HEAVY_WORK: ClassVar[bool] = False
    # The graphs that its reader needs, whether or not they are published.
    NEEDS_MODES: ClassVar[tuple[str, ...]] = ()

    name: Name
    """The source's name, in the letters a-z, digits, `-` and `_`. Its archive and the ids of its
    evidence go by this name, so use `wayscore archive --move-to` if you change it."""
    kind: str
    path: LocalPath | None = None
    """A local file, a folder, or a glob such as `crime/*.csv`. Give either this or `url`."""
    url: UrlTemplate | None = None
    """The http or https address to fetch. `${NAME}` in it is filled in from the environment, and if
    that variable is not set, the source is skipped."""
    headers: dict[str, str] = Field(default={}, repr=False)
    """HTTP headers to send to the source's own server, as in `{X-App-Token: "${TOKEN}"}`. They are
    not sent to another server after a redirect."""
    attribution: str | None = None
    """A credit for the data, which is shown wherever the graph is."""
    invented: bool = False
    """Whether the records are made up. `true` marks every output as resting on invented evidence.
    If you remove it, what the source has archived so far is taken out of use."""
    optional: bool = False
    """Whether a run goes on, with a note, when the source's files are missing. What the source
    archived earlier then still counts."""
    encoding: str | None = None
    """The encoding of text that is neither UTF-8 nor marked, such as `cp1250`. Without it, wayscore
    guesses and warns."""
    date_order: DateOrder | None = None
    """How to read a date such as 03/04/2024, where no other date in the file settles it."""
    timezone: str | None = None
    """The time zone of times that name none, if it is not the city's."""
    utc_is_local: bool | None = None
    """For `incidents` only: whether times that are marked as UTC are really local times. Without
    this setting, the table's own column of hours decides, if it has one."""
    keep_removed: bool | None = None
    """Whether a record still counts after it has been removed from its source. By default, a
    removed row or photo stops counting, while posts and the stories of feeds and pages still count.
    """
    expect: Expect = Expect()
    """How often the source should bring new records, and how many it may lose. Without this
    setting, wayscore learns the source's pace from earlier nights."""

    @field_validator("name")
    @classmethod
    def _leave_the_map_its_name(cls, name: str) -> str:
        if name.lower() == MAP_SOURCE:
            raise ValueError(f"{MAP_SOURCE!r} names the map itself; choose another name")
        return name

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str) -> str:
        try:
            b"a".decode(codecs.lookup(encoding).name, errors="ignore")
        except LookupError as error:
            raise ValueError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from error
        return encoding

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, timezone: str | None) -> str | None:
        return timezone if timezone is None else find_timezone(timezone)

    @model_validator(mode="after")
    def _check_origin(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give exactly one of `path` and `url`")
        if self.utc_is_local is not None:
            self.check_needs("kind: incidents", "utc_is_local")
        return self

    @property
    def factor_settings(self) -> dict[str, Any]:
        """What its kind's factors need to know, as plain JSON. It is published in the manifest."""
        return {}

    @property
    def needs_map(self) -> bool:
        """Whether fetching needs to know the map's extent."""
        return False

    @property
    def polling(self) -> Polling | None:
        return None

    @property
    def only_grows(self) -> bool:
        """Whether what is deleted from its archive stays deleted, and is not fetched again."""
        return False

    @property
    def request_headers(self) -> dict[str, str]:
        """The headers for the source's own server, with references not yet filled in."""
        return self.headers

    @property
    def unset_variables(self) -> list[str]:
        return unset_variables(self.url or "", *self.request_headers.values())

    def in_zone(self, timezone: str) -> Self:
        """Return it with the city's `timezone`, unless it has its own."""
        return self.model_copy(update={"timezone": self.timezone or timezone})

    def check_needs(self, needed: str, *settings: str) -> None:
        """Refuse settings that do nothing without another, written `key` or `key: value`."""
        key, _, value = needed.partition(": ")
        is_met = getattr(self, key) == value if value else getattr(self, key)
        for setting in settings:
            if setting in self.model_fields_set and not is_met:
                raise ValueError(f"`{setting}` needs `{needed}`")
