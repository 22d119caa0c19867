"""The `news` source."""

import re
from contextlib import suppress
from datetime import date
from string import Formatter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from wayscore.config.base import Day, Hosts, OneOrMany, Section
from wayscore.config.dates import DateOrder
from wayscore.errors import suggest
from wayscore.plugins import Source

# In English, whatever the machine's locale.
MONTHS = ("January", "February", "March", "April", "May", "June", "July", "August", "September",
          "October", "November", "December")  # fmt: skip

_SERIAL_ZERO = date(1899, 12, 30)

Column = Literal["text", "title", "link", "id", "time", "clock"]


class _StatedDay(BaseModel):
    date_order: DateOrder | None
    day: Day


class Backfill(Section):
    since: Day = Field(ge=date(1900, 1, 1))
    """The first day of the archive to fetch."""
    until: Day | None = None
    """The last day of the archive to fetch. Without it, the range has no end."""
    url: str | None = None
    """A [pattern](../evidence/news.md#backfill) for the addresses of daily or monthly archive pages
    or sitemaps, such as `https://paper.example/archive/{year}/{month:02}`. Without it, the backfill
    reads the older sitemaps of the source's sitemap index.
    """
    max_pages: int = Field(default=30, ge=0)
    """The most archive pages or sitemaps that one refresh fetches."""
    max_articles: int = Field(default=1000, ge=0)
    """The most articles that one refresh fetches for the backfill, on top of the source's own
    `max_articles`.
    """

    @field_validator("url")
    @classmethod
    def _check_pattern(cls, url: str) -> str:
        if not re.match(r"(?i)https?://[^/?{}]+[/?]", url) or "${" in url:
            raise ValueError("start with http(s):// and a fixed host, and use no ${...} reference")
        fields, example = _fields_in(url), _fields_of(_SERIAL_ZERO)
        if unknown := sorted(fields - example.keys()):
            raise ValueError(f"unknown field {{{unknown[0]}}}; {suggest(unknown[0], example)}")
        has_month = any(field.startswith("month") for field in fields)
        if not ("serial" in fields or ("year" in fields and has_month)):
            raise ValueError(
                "put {year} and {month} in it, with {day} for daily pages; or {serial}"
            )
        try:
            url.format(**example)
        except (ValueError, LookupError) as error:
            raise ValueError("write a field as {month}, or padded as {month:02}") from error
        return url

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.until and self.until < self.since:
            raise ValueError("`until` is before `since`")
        return self

    @property
    def is_daily(self) -> bool:
        return bool(_fields_in(self.url or "") & {"day", "serial"})

    def url_of(self, day: date) -> str:
        return (self.url or "").format(**_fields_of(day))


class NewsSource(Source):
    """News stories from a feed, a sitemap, a listing page, saved articles or a table.
    See [Add news](../../how-to/evidence/news.md).
    """

    HAS_HEAVY_WORK: ClassVar = True

    kind: Literal["news"]
    hosts: Hosts = ()
    """The hosts to fetch from besides those of `url` and `backfill.url`, with their subdomains. For
    a source with a `path`, no article is fetched until its host is named here.
    """
    link_selector: str | None = None
    """A CSS selector for the stories of a listing or an archive page. Without it, the links that
    read like headlines are taken.
    """
    link_pattern: Annotated[tuple[str, ...], OneOrMany] = ()
    """One or more regular expressions, such as `/city/delhi/`. Only a story whose link contains a
    match counts. A change also applies to the stories that are already archived.
    """
    max_articles: int = Field(default=200, ge=0)
    """The most articles that one refresh fetches. New stories come first, and the rest wait for the
    next refresh.
    """
    max_sitemaps: int = Field(default=50, ge=0)
    """The most sitemaps of a sitemap index that one refresh fetches."""
    backfill: Backfill | None = None
    """The older stories to fetch, a share in each refresh."""
    columns: dict[Column, str] = {}
    """For a table of stories, the column of each field whose name is not recognised, as in
    `{text: inhalt, date: erschienen}`. Beside a `date`, `time` names the column with the time of
    day.
    """
    date: str | None = None
    """The day, month or year of the stories that have no date, written as `2016-03-31`, `2016-03`
    or `2016`. Without it, such stories are rejected.
    """

    @property
    def factor_settings(self) -> dict[str, Any]:
        """Whoever reads the graph can then tell that its times are not all the stories' own."""
        return {"stated_date": self.date} if self.date else {}

    @field_validator("columns", mode="before")
    @classmethod
    def _accept_usual_words(cls, given: Any) -> Any:
        """Beside a `date`, `time` is the time of day."""
        if not isinstance(given, dict):
            return given
        meant = {"url": "link"} | ({"date": "time", "time": "clock"} if "date" in given else {})
        return {meant.get(field, field): column for field, column in given.items()}

    @field_validator("date", mode="before")
    @classmethod
    def _read_date(cls, given: Any, info: ValidationInfo) -> str | None:
        return None if given is None else _read_period(given, info.data.get("date_order"))

    @field_validator("link_pattern")
    @classmethod
    def _check_patterns(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        for pattern in patterns:
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(
                    f"{pattern!r} is no regular expression ({error.msg}); "
                    "a part of the link, such as /city/delhi/, is enough"
                ) from error
        return patterns

    @property
    def only_grows(self) -> bool:
        return bool(self.url) and not self.backfill


def _read_period(given: Any, order: DateOrder | None) -> str:
    """Write a day, a month or a year as ISO 8601 does."""
    text = str(given).strip()
    with suppress(ValueError):
        if found := re.fullmatch(r"(\d{4})(?:[-/](\d\d?))?", text):
            first, length = date(int(found[1]), int(found[2] or 1), 1), 7 if found[2] else 4
        else:
            first, length = _StatedDay(date_order=order, day=text).day, 10
        if 1900 <= first.year < 2200:
            return first.isoformat()[:length]
    raise ValueError(
        f"cannot read {text[:40]!r} as a day, a month or a year; write 2016-03-31, 2016-03 or 2016"
    )


def _fields_in(pattern: str) -> set[str]:
    return {field for _, field, _, _ in Formatter().parse(pattern) if field is not None}


def _fields_of(day: date) -> dict[str, int | str]:
    return {
        "year": day.year,
        "month": day.month,
        "day": day.day,
        "month_name": MONTHS[day.month - 1],
        "month_name_lower": MONTHS[day.month - 1].lower(),
        "serial": (day - _SERIAL_ZERO).days,
    }
