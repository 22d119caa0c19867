"""The evidence table, which is all that scoring knows of the sources."""

from datetime import datetime
from enum import StrEnum

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.evidence.ids import with_ids
from wayscore.evidence.tracing import TRACE_COLUMNS, public_ids, public_items, public_places
from wayscore.geo import WGS84
from wayscore.store import parquet


class EvidenceKind(StrEnum):
    CRIME = "crime"
    DISTRICT_CRIME = "district_crime"
    POLICE_STATION = "police_station"
    TRAFFIC = "traffic"
    HAZARD = "hazard"
    DEAD_ZONE = "dead_zone"
    NIGHT_BUSES = "night_buses"
    SCENE = "scene"


SCHEMA = pa.schema(
    [
        ("evidence_id", pa.int64()),  # the same in every version that holds this evidence
        ("source", pa.string()),
        ("kind", pa.string()),
        ("label", pa.string()),
        ("time", parquet.TIMESTAMP),  # null for what simply stands there
        ("span_s", pa.int64()),  # it happened at some moment from `time` to `time + span_s`
        ("until", parquet.TIMESTAMP),  # when it stopped holding
        ("radius_m", pa.float64()),  # how vague the place is
        ("confidence", pa.float64()),
        ("value", pa.float64()),  # of a district: offences per km²
        ("link", pa.string()),
        ("offence_class", pa.string()),  # of an incident; format 1 lacks this and the next
        ("severity", pa.float64()),  # of an incident; an assault on the street is 1
        # Format 1 lacks these six too.
        ("record_id", pa.string()),  # the source's own id of the record
        ("place_name", pa.string()),  # of the place that it was matched to
        ("item", pa.string()),  # the file or page that has the record
        ("row", pa.int64()),
        ("record_key", pa.int64()),  # the same for all the evidence of one record
        ("corrected", pa.string()),  # what a person did to it, such as "moved, relabelled"
        parquet.GEOMETRY,
    ]
)

_DEFAULTS = {
    "label": None,
    "time": None,
    "span_s": 0,
    "until": None,
    "radius_m": 0.0,
    "confidence": 1.0,
    "value": np.nan,
    "link": "",
    "offence_class": None,
    "severity": np.nan,
    **dict.fromkeys(TRACE_COLUMNS),
}
_MAX_LABEL_LENGTH = 80


def make_evidence(located: pd.DataFrame, source: str) -> gpd.GeoDataFrame:
    """Make evidence of the unrejected rows with a `kind`, `lat` and `lon` or a `geometry`.

    A row with a `course` lies along that line, and not at its point.
    """
    is_used = (located["reason"] == "") & located["kind"].notna()
    rows = with_ids(located, source).filter([*SCHEMA.names, "lat", "lon", "course"])[is_used]
    rows = rows.assign(**{name: value for name, value in _DEFAULTS.items() if name not in rows})
    rows = as_published(rows, source).assign(until=pd.to_datetime(rows["until"], utc=True))
    # Shapes take more memory than all the rest, so they are made once, and last.
    plain = pa.schema(field for field in SCHEMA if field.name != "geometry")
    table, rows = parquet.conform(rows, plain), rows.filter(["geometry", "lat", "lon", "course"])
    pa.default_memory_pool().release_unused()
    if "geometry" in rows:
        shapes = rows["geometry"].to_numpy()
    else:
        shapes = shapely.points(rows["lon"].to_numpy(float), rows["lat"].to_numpy(float))
    if "course" in rows:
        shapes = np.where(rows["course"].notna(), rows["course"], shapes)
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs=WGS84))


def as_published(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """Keep of each record, whether it is used or rejected, only what a graph may hold."""
    return rows.assign(
        source=source,
        label=rows["label"].astype("str").str[:_MAX_LABEL_LENGTH],
        link=web_links(rows["link"]),
        time=pd.to_datetime(rows["time"], utc=True),
        record_id=public_ids(rows["record_id"]),
        place_name=public_places(rows["place_name"]),
        item=public_items(rows["item"]),
    )


def with_all_columns(table: pd.DataFrame, schema: pa.Schema = SCHEMA) -> pd.DataFrame:
    """Add, as nulls, the columns that a table of an older graph lacks."""
    lacking = pa.schema(field for field in schema if field.name not in table)
    nulls = parquet.empty_frame(lacking).reindex(table.index)
    return table.assign(**{name: nulls[name] for name in lacking.names})


def web_links(links: pd.Series) -> pd.Series:
    """Keep what may be published as a link: http(s) addresses, and nothing else."""
    text = links.astype("str")
    return text.where(text.str.match(r"(?i)https?://"))


def end_of_span(rows: pd.DataFrame) -> pd.Series:
    return rows["time"] + pd.to_timedelta(rows["span_s"], unit="s")


def could_be_after(rows: pd.DataFrame, as_of: datetime) -> pd.Series:
    """What is known only by its day, month or year counts once that is over."""
    return (rows["time"] >= as_of) | (end_of_span(rows) > as_of)


def holds_at(evidence: pd.DataFrame, as_of: datetime) -> pd.Series:
    return ~could_be_after(evidence, as_of) & ~(evidence["until"] <= as_of)


def weighs_nothing(evidence: pd.DataFrame) -> pd.Series:
    """Tell which rows are no crime, or have been given a severity of 0."""
    if "severity" not in evidence:
        return pd.Series(False, evidence.index)
    return (evidence["severity"] == 0) & (evidence["kind"] == EvidenceKind.CRIME)
