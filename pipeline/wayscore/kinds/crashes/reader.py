"""Each record is a collision that hurt someone on foot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wayscore.kinds.crashes.columns import TOTALS, choose_columns, is_table_of_crashes
from wayscore.kinds.crashes.darkness import label_by_hour
from wayscore.kinds.crashes.outcomes import assess
from wayscore.kinds.crashes.placing import REACH_M, meets_traffic
from wayscore.kinds.crashes.repeats import reject_copies, reject_repeats
from wayscore.kinds.crashes.settings import CrashesSource
from wayscore.kinds.crashes.totals import one_row_per_crash, read_counts, read_years
from wayscore.plugins import Gathering, Layout, TableReader, counted, parse_numbers, reject

_PERSONS = {"person", "casualty_class", "casualty_type"}
_SAYS_WHO = {*_PERSONS, "pedestrian", "pedestrians_injured", TOTALS}
_KEPT = (
    *("item", "sha256", "row", "records", "reason", "lat", "lon", "time", "span_s"),
    *("id", "label", "value", "crashes", "is_person", "hour_of_day"),
)
_ALL_TAKEN = (
    "It does not say who was hurt, so every row is taken to have hurt someone on foot. If that is "
    "right, set `all_pedestrians: true`; if not, name the column in `columns: {pedestrian: ...}`"
)
_NEEDS_CASUALTIES = (
    "STATS19's table of collisions does not say who was hurt, so every row is taken to have hurt "
    "someone on foot, though most did not. Let `path` take in the table of casualties too"
)
_CALIFORNIA_LAT, _CALIFORNIA_WEST = (32, 42.1), (114, 124.5)


class CrashesReader(TableReader[CrashesSource]):
    layout = Layout(("lat", "lon", "time"), renamable=True)
    noun = "crash record"
    has_several_rows = True

    def recognises(self, sample: pd.DataFrame, name: str) -> bool:
        return is_table_of_crashes([str(column) for column in sample], name)

    def choose_layout(self, source: CrashesSource, sample: pd.DataFrame, name: str) -> Layout:
        if sample.columns.empty:
            return super().choose_layout(source, sample, name)
        return choose_columns(sample, source, name)

    def reach_m(self, source: CrashesSource) -> float:
        return 0.0

    def interpret(self, source: CrashesSource, records: pd.DataFrame) -> pd.DataFrame:
        fields, notes = set(records), list(records.attrs.get("notes", ()))
        notes += read_years(records)
        notes += read_counts(records)
        notes += assess(records, source)
        if not (source.all_pedestrians or fields & _SAYS_WHO or records.empty):
            is_stats19 = "coded_severity" in fields and "id" in fields
            notes.append(_NEEDS_CASUALTIES if is_stats19 else _ALL_TAKEN)
        records["is_person"] = bool(fields & _PERSONS and fields & {"id", "injury"})
        if "hour_of_day" in fields:
            records["hour_of_day"] = parse_numbers(records["hour_of_day"])
        if "lat" not in fields:
            records = _as_casualties(records)
        elif {"coded_severity", "pedestrians_injured"} <= fields:
            notes += _put_west_of_greenwich(records)
        records = records.filter(_KEPT)
        reject_repeats(records)
        records.attrs["notes"] = notes
        return records

    def sorts_of_rows(self, records: pd.DataFrame) -> list[pd.Series]:
        """Tables of crashes, of persons and of casualties share ids, and do not edit each other."""
        is_casualty, is_person = records["reason"] == "casualty_row", records["is_person"]
        return [is_casualty, is_person & ~is_casualty, ~is_person & ~is_casualty]

    def read(self, source: CrashesSource, city: Any, archive: Any) -> pd.DataFrame:
        records = super().read(source, city, archive)
        if len(records):
            _join_casualties(records)
            reject_repeats(records)
        return records

    def locate(self, source: CrashesSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        if "hour_of_day" in records:
            records["label"] = label_by_hour(records, run.city.zone)
        records = records.assign(kind=source.kind, radius_m=0.0)
        run.reject_far_from_streets(records)
        rows = np.flatnonzero(records["reason"] == "")
        points = shapely.points(*run.plane.xy(*records[["lon", "lat"]].to_numpy(float)[rows].T))
        carriageways = shapely.STRtree(run.lines[meets_traffic(run.streets)])
        near = rows[carriageways.query(points, "dwithin", REACH_M)[0]]
        reject(records, "no_road_nearby", where=~np.isin(np.arange(len(records)), near))
        return one_row_per_crash(records)

    def reconcile(self, located: Sequence[pd.DataFrame]) -> None:
        reject_copies(located)

    def describe(self, source: CrashesSource, records: pd.DataFrame) -> list[str]:
        used = records[records["reason"] == ""]
        if used.empty:
            return ["No row gives the place and the time of a crash that hurt someone on foot."]
        counts = used.groupby(["value", "label"])["crashes"].sum().iloc[::-1]
        listed = (f"{label}: {n:,}, of severity {value:g}" for (value, label), n in counts.items())
        total = used["crashes"].sum()
        are = counted(total, "crash is", "crashes are")
        return [f"{are} taken to have hurt someone on foot ({'; '.join(listed)})."]


def _as_casualties(records: pd.DataFrame) -> pd.DataFrame:
    """Only the rows of walkers keep their `value`."""
    return records.assign(
        value=records["value"].where(records["reason"] == ""),
        reason="casualty_row",
        time=pd.Series(pd.NaT, records.index, "datetime64[us, UTC]"),
        span_s=0,
        lat=np.nan,
        lon=np.nan,
    )


def _join_casualties(records: pd.DataFrame) -> None:
    """Give STATS19's collisions, in place, the outcome of the walker who was hurt worst."""
    is_casualty = records["reason"] == "casualty_row"
    if not is_casualty.any():
        return
    casualties = records.loc[is_casualty, ["id", "value", "label"]]
    worst = casualties.sort_values("value", ascending=False).drop_duplicates("id").set_index("id")
    value, label = (records["id"].map(worst[column]) for column in ("value", "label"))
    reject(records, "no_casualty_row", where=~records["id"].isin(worst.index))
    reject(records, "no_pedestrian", where=value.isna())
    records["value"], records["label"] = value, label
    notes = records.attrs.get("notes", ())
    records.attrs["notes"] = [note for note in notes if note != _NEEDS_CASUALTIES]


def _put_west_of_greenwich(records: pd.DataFrame) -> list[str]:
    is_unsigned = records["lat"].between(*_CALIFORNIA_LAT) & records["lon"].between(
        *_CALIFORNIA_WEST
    )
    records["lon"] = records["lon"].mask(is_unsigned, -records["lon"])
    note = "SWITRS writes longitudes without their sign, so they were read as west of Greenwich"
    return [note] * bool(is_unsigned.any())
