"""Pedestrian counts become a row of evidence for each site, by day and at night."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import shapely

from wayscore.kinds.counts import columns
from wayscore.kinds.counts.files import read_file
from wayscore.kinds.counts.intervals import intervals_of
from wayscore.kinds.counts.nearby import MAX_OFF_STREET_M
from wayscore.kinds.counts.reading import in_zone, read_rows, what_each_counts
from wayscore.kinds.counts.screening import screen
from wayscore.kinds.counts.settings import CountsSource
from wayscore.kinds.counts.sites import reduce_to_sites
from wayscore.plugins import Archive, City, Gathered, Gathering, Layout, TableReader, reject

_AT_JUNCTION_M = 12.0
_MOST = 0.7  # of the sites
_LEAST_SITES = 10  # to tell how they were chosen
_ROADS = "trunk|primary|secondary|tertiary|residential|unclassified|living_street"
_MEANINGS = {
    "street": "all the walkers along its street",
    "pavement": "one pavement, and doubled",
    "junction": "all legs of a junction, and halved",
}


class CountsReader(TableReader[CountsSource]):
    noun = "count"
    internal_fields = ("time_text", "clock")

    def choose_layout(self, source: CountsSource, sample: pd.DataFrame, name: str) -> Layout:
        return columns.choose_layout(source, sample)

    def recognises(self, sample: pd.DataFrame, name: str) -> bool:
        return columns.holds_counts(sample, name)

    def interpret(self, source: CountsSource, records: pd.DataFrame) -> pd.DataFrame:
        return read_rows(source, records)

    def read(self, source: CountsSource, city: City, archive: Archive) -> pd.DataFrame:
        records = super().read(source, city, archive)
        return in_zone(records, city.zone) if len(records) else records

    def subject_of(self, records: pd.DataFrame) -> pd.DataFrame:
        return what_each_counts(records)

    def locate(self, source: CountsSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        """Faults of sensors are looked for only now, so that no later count can show them."""
        records = records.assign(kind=source.kind, radius_m=0.0)
        run.reject_far_from_streets(records)
        _reject_off_street(records, run)
        screen(records)
        return records

    def gather(self, sources: Sequence[CountsSource], run: Gathering) -> Gathered:
        gathered = super().gather(sources, run)
        located, notes = {}, list(gathered.notes)
        for source in sources:
            records = gathered.located.get(source.name)
            if records is not None and (records["reason"] == "").any():
                intervals = intervals_of(source, records)
                sites = reduce_to_sites(intervals)
                located[source.name] = sites.assign(kind=source.kind, reason="")
                said = [*intervals.attrs["notes"], *_what_was_counted(source, sites, run)]
                notes += [f"{source.name}: {note}." for note in said]
        return replace(gathered, located=located, accounts=gathered.located, notes=notes)

    def describe(self, source: CountsSource, records: pd.DataFrame) -> list[str]:
        used = records[records["reason"] == ""]
        if used.empty:
            return ["No count can be used."]
        sites, minutes = len(used.drop_duplicates(["lat", "lon"])), used["minutes"]
        lengths = " to ".join(f"{one:,g}" for one in sorted({minutes.min(), minutes.max()}))
        return [
            f"Counts: {len(used):,}. Sites: {sites:,}. Minutes in a count: {lengths}.",
            f"They saw {60 * used['count'].sum() / minutes.sum():,.0f} walkers an hour on average.",
            f"Each is taken to be of {_MEANINGS[source.counted]}; `counted:` changes that.",
        ]

    def read_file(
        self, path: Path, zone: ZoneInfo, *, counted: str, minutes: float | None
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the records and the intervals of a file that is no source of any city."""
        return read_file(path, zone, counted=counted, minutes=minutes)


def _points(rows: pd.DataFrame, run: Gathering) -> np.ndarray:
    return np.asarray(shapely.points(*run.plane.xy(rows["lon"].to_numpy(), rows["lat"].to_numpy())))


def _reject_off_street(records: pd.DataFrame, run: Gathering) -> None:
    """Other evidence concerns its surroundings, but a count is of one street."""
    used = records[records["reason"] == ""]
    site = used.groupby(["lat", "lon"], sort=False).ngroup()
    points = _points(used.drop_duplicates(["lat", "lon"]), run)
    near, _ = shapely.STRtree(run.lines).query(points, "dwithin", MAX_OFF_STREET_M)
    is_off = (~site.isin(near)).reindex(records.index, fill_value=False)
    reject(records, "no_street_nearby", where=is_off)


def _what_was_counted(source: CountsSource, sites: pd.DataFrame, run: Gathering) -> list[str]:
    """Suggest `counted` where the sites' places do, and the user has not said."""
    points = _points(sites.drop_duplicates(["lat", "lon"]), run)
    if "counted" in source.model_fields_set or len(points) < _LEAST_SITES:
        return []
    is_road = run.streets["highway"].astype("str").str.fullmatch(_ROADS).to_numpy()
    ends = [shapely.get_point(run.lines[is_road], end) for end in (0, -1)]
    site, _ = shapely.STRtree(np.concatenate(ends)).query(points, "dwithin", _AT_JUNCTION_M)
    _, nearest = shapely.STRtree(run.lines).query_nearest(points, all_matches=False)
    taken = f"and each count was taken to be of {_MEANINGS['street']}"
    if (np.bincount(site, minlength=len(points)) >= 3).mean() >= _MOST:
        return [
            f"most sites are at junctions, {taken}. If they add up all legs of a junction, set "
            "`counted: junction`, which halves them; `counted: street` confirms this reading"
        ]
    if run.streets["form"].iloc[nearest].isin(["sidewalk"]).mean() >= _MOST:
        return [
            f"most sites are on pavements, {taken}. If they are of one side only, set "
            "`counted: pavement`, which doubles them; `counted: street` confirms this reading"
        ]
    return []
