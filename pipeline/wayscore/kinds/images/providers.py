"""Refresh and read a source whose images come from a service."""

from typing import Any

import geopandas as gpd
import pandas as pd

from wayscore.config.city import City
from wayscore.evidence.records import no_records
from wayscore.kinds.images.journal import Journal, open_journal
from wayscore.kinds.images.mapillary import Mapillary
from wayscore.kinds.images.service import Service, connect
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.spots import sample_streets
from wayscore.kinds.images.street_view import StreetView
from wayscore.kinds.images.survey import Survey
from wayscore.store.archive import Archive
from wayscore.store.forgotten import forgotten_marks
from wayscore.tables import parse_times


def survey_streets(
    source: ImagesSource,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    streets: gpd.GeoSeries,
) -> str | None:
    assert source.api
    spots = sample_streets(streets, source.spacing_m)
    with connect(source, city) as client, open_journal(archive, source.api, watermark) as journal:
        service: Service = (
            Mapillary(client, source)
            if source.api == "mapillary"
            else StreetView(client, source, city.http)
        )
        return Survey(source, service, journal, spots, forgotten_marks(source, city)).advance()


def read_downloads(source: ImagesSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return a record, with its `spot`, for each image that was asked for."""
    assert source.api
    records = pd.DataFrame(
        {
            "item": image_id,
            "record_id": image_id,
            "sha256": download.image.sha256 if download.image else "",
            "row": 1,
            "reason": download.reason,
            "spot": download.spot,
            **download.capture.model_dump(exclude={"id"}),
        }
        for image_id, download in sorted(Journal(archive, source.api).downloads.items())
    )
    if records.empty:
        return no_records()
    times = parse_times(records.pop("time"), city.zone, name=source.name, date_order="unknown")
    return records.join(times[["time", "span_s"]])
