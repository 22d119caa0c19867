"""The `sources` of a config: one class for each kind."""

from typing import Annotated

from pydantic import Field

from wayscore.config.dates import DateOrder
from wayscore.config.sources.base import MAP_SOURCE, BaseSource
from wayscore.config.sources.complaints import ComplaintsSource
from wayscore.config.sources.images import ImagesSource
from wayscore.config.sources.news import NewsSource
from wayscore.config.sources.police import (
    DistrictCrimeSource,
    IncidentsSource,
    PoliceStationsSource,
)
from wayscore.config.sources.reports import ReportsSource
from wayscore.config.sources.traffic import TrafficSource
from wayscore.config.sources.transit import TransitSource

Source = Annotated[
    IncidentsSource
    | DistrictCrimeSource
    | PoliceStationsSource
    | NewsSource
    | TrafficSource
    | ComplaintsSource
    | TransitSource
    | ImagesSource,
    Field(discriminator="kind"),
]

__all__ = [
    "MAP_SOURCE",
    "BaseSource",
    "ComplaintsSource",
    "DateOrder",
    "DistrictCrimeSource",
    "ImagesSource",
    "IncidentsSource",
    "NewsSource",
    "PoliceStationsSource",
    "ReportsSource",
    "Source",
    "TrafficSource",
    "TransitSource",
]
