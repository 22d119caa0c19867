"""The `district_crime` source: a table of offences by district and year, and their outlines."""

import logging

import geopandas as gpd
import pandas as pd
import shapely

from wayscore.config.city import City
from wayscore.errors import WayscoreError, suggest
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.records import no_records, reject
from wayscore.geo import WGS84
from wayscore.kinds.district_crime.names import match_names, name_key
from wayscore.kinds.district_crime.settings import DistrictCrimeSource
from wayscore.readers.editions import mark_editions, reject_restated
from wayscore.readers.shapes import read_features
from wayscore.store.archive import Archive, Entry
from wayscore.tables import Layout, read_table
from wayscore.tables.coordinates import parse_counts
from wayscore.tables.reader import MissingColumnError

log = logging.getLogger(__name__)

_STREET_OFFENCES = (
    *("murder", "attempted_murder", "rape", "kidnapping", "dacoity", "robbery", "riots", "hurt"),
    "assault_on_women",
)


def read_records(source: DistrictCrimeSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return `label` (the district), `count`, `time`, `span_s` and `geometry` for each row."""
    tables, boundaries = archive.entries("table"), archive.entries("boundaries")
    if not (tables and boundaries):
        return no_records()
    outlines = read_outlines(boundaries[0], source, archive)
    tables.sort(key=lambda entry: entry.key)
    editions = [read_rows(entry, source, city, archive) for entry in tables]
    mark_editions(source, archive, tables, editions)
    records = pd.concat(editions, ignore_index=True)

    def districts_of(rows: pd.DataFrame) -> pd.Series:
        """Match year by year: one year's spelling must not compete with another's."""
        names = rows["district"].replace(source.aliases)
        return names.groupby(rows["time"]).transform(
            lambda year: year.map(match_names(year.unique(), outlines.index, city.name)).astype(
                "str"
            )
        )

    # A national table has a "Central" and an "East" in more than one state.
    records["state"] = records["state"].map(name_key)
    by_state = dict(iter(records.groupby("state")))
    if source.state is None:
        state = max(by_state, key=lambda name: districts_of(by_state[name]).nunique(), default="")
    elif (state := name_key(source.state)) not in by_state:
        raise WayscoreError(
            f"the table has no state {source.state!r}; {suggest(source.state, by_state)}"
        )
    reject(records, "other_state", where=records["state"] != state)

    records["label"] = districts_of(records[records["reason"] == ""])
    reject(records, "unknown_district", where=records["label"].isna())
    records["place_name"] = records["label"]
    reject_restated(records, records.loc[records["reason"] == "", ["label", "time"]], "count")
    records["geometry"] = outlines.reindex(records["label"]).to_numpy()
    if unlisted := sorted(set(outlines.index) - set(records["label"].dropna())):
        log.warning(
            "%s: no row for %s; `aliases` can name them", source.name, ", ".join(unlisted[:8])
        )
    return records


def read_rows(
    entry: Entry, source: DistrictCrimeSource, city: City, archive: Archive
) -> pd.DataFrame:
    chosen = {f"count {number}": column for number, column in enumerate(source.counts, 1)}
    layout = Layout(
        ("district", *(() if source.year else ("year",))),
        ("state", *(chosen or (*_STREET_OFFENCES, "total"))),
        named={
            **{k: v for k, v in source.columns.items() if k != "year" or not source.year},
            **chosen,
        },
        renamable=True,
    )
    table = read_table(archive.read(entry), entry.origin, layout, encoding=source.encoding)
    fields = [field for field in chosen or _STREET_OFFENCES if (table[field] != "").any()]
    if not (fields or chosen) and len(table) and (table["total"] == "").all():
        raise WayscoreError(
            f"{entry.origin} has no known column of offences; list them in `counts`"
        )
    count = table[fields or list(chosen) or ["total"]].apply(parse_counts).sum(axis=1, skipna=False)

    year = pd.Series(str(source.year), table.index) if source.year else table["year"]
    year = year.str.removesuffix(".0")
    start = pd.to_datetime(year.where(year.str.fullmatch(r"(19|20)\d\d")), format="%Y")
    time, end = (
        day.dt.tz_localize(city.zone, ambiguous=False, nonexistent="shift_forward").dt.tz_convert(
            "UTC"
        )
        for day in (start, start + pd.DateOffset(years=1))
    )
    records = table[["row", "district", "state"]].assign(
        item=entry.origin,
        sha256=entry.sha256,
        reason="",
        count=count,
        time=time,
        span_s=(end - time).dt.total_seconds().fillna(0).astype("int64"),
    )
    # A row is known by its district and its year, so that a revised figure keeps its id.
    subject = table[["district", "state"]].map(str.casefold).assign(year=year)
    records["content_hash"] = hash_columns(subject, subject.columns)
    reject(records, "malformed_row", where=table["malformed"])
    is_total = table["district"].str.contains(r"(?i)^$|\btotal\b")
    reject(records, "not_a_district", where=is_total)
    reject(records, "bad_time", where=time.isna())
    reject(records, "no_count", where=count.isna())
    return records


def read_outlines(entry: Entry, source: DistrictCrimeSource, archive: Archive) -> gpd.GeoSeries:
    """Return one valid WGS84 outline for each name."""
    named = {"district": source.boundary_name} if source.boundary_name else {}
    layout = Layout(("geometry", "district"), named=named, layers=("*",))
    try:
        features = read_features(archive.read(entry), entry.origin, layout, source.crs)
    except MissingColumnError as error:
        if "geometry" in layout.missing(error.header):
            raise WayscoreError(f"{entry.origin} holds no polygons") from error
        has = [name for name in error.header if name not in ("geometry", "latitude", "longitude")]
        raise WayscoreError(
            f"{entry.origin}: set `boundary_name` to the property that names each district "
            f"(it has {', '.join(has)})"
        ) from error
    if len(unread := features.loc[features["reason"] != "", "district"]):
        log.warning("%s: cannot read the outline of %s", entry.origin, ", ".join(unread[:8]))
    areas = features[shapely.get_dimensions(features["geometry"].to_numpy()) == 2]
    if areas.empty:
        raise WayscoreError(f"{entry.origin} holds no polygons")
    outlines = gpd.GeoDataFrame(geometry=areas["geometry"].to_numpy(), crs=WGS84)
    return outlines.dissolve(areas["district"].to_numpy()).geometry
