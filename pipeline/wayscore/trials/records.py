"""Say what the records that were read from a source are worth."""

from zoneinfo import ZoneInfo

import pandas as pd

from wayscore.geo.longitudes import median_lon
from wayscore.runtime.plurals import counted
from wayscore.trials.findings import CheckResult
from wayscore.trials.trial import Trial

_USUAL_REASONS = ("", "closed", "duplicate", "repost", "superseded")
_TIME = "Name the column of dates with `columns: {time: ...}`, and set `date_order` if need be."
_PLACE = (
    "Name the columns of the place with `columns: {lat: ..., lon: ...}`, and set `crs` unless they "
    "are degrees."
)
_REMEDIES = {
    "no_time": _TIME,
    "bad_time": _TIME,
    "no_coordinates": _PLACE,
    "bad_coordinates": _PLACE,
    "bad_shape": _PLACE,
    "zero_coordinates": _PLACE,
    "malformed_row": "Export the file again, with quotes around the cells that hold its delimiter.",
    "no_text": "Name the column of text with `columns: {text: ...}`.",
    "no_vehicle": "Name the column of vehicle ids with `columns: {vehicle: ...}`.",
    "unknown_district": "Match the table's names to those of the outlines with `aliases`.",
    "no_count": "List the columns of offences in `counts`.",
    "stale_fix": "The feed's positions are long out of date; ask its publisher.",
    "broken_feed": "Replace the files that are neither GTFS-Realtime nor tables.",
    "broken_image": "Replace the files that are no images.",
    "unsupported_image": "Convert the photos to JPEG.",
}
_MARGIN_DEGREES = 0.005


def judge(
    records: pd.DataFrame,
    where: str,
    trial: Trial,
    *,
    is_whole: bool,
    noun: str = "record",
    remedies: dict[str, str] | None = None,
) -> CheckResult:
    """`where` words what was read. Unless that `is_whole`, the rest may be better."""
    # A national table of districts holds mostly these.
    records = records[~records["reason"].isin(("other_state", "not_a_district"))]
    read = f"{counted(len(records), noun)} in {where}"
    if records.empty:
        remedy = "Check that this is the right data, and that it was exported whole."
        return CheckResult("failed" if is_whole else "warning", read, remedy)
    reasons = records["reason"].astype("str")
    faults = reasons[~reasons.isin(_USUAL_REASONS)].value_counts()
    sound = records[reasons.isin(_USUAL_REASONS)]
    if "time" in sound and sound["time"].notna().any():
        read += f", dated {_days_covered(sound, trial.city.zone)}"
    if len(faults):
        read += f"; {faults.sum():,} rejected{', most' * (len(faults) > 1)} as {faults.index[0]}"
        if faults.sum() > len(sound):
            remedy = (_REMEDIES | (remedies or {})).get(faults.index[0], "")
            return CheckResult("warning" if len(sound) else "failed", read, remedy)
    return _judge_places(sound, read, trial, is_whole=is_whole)


def _days_covered(records: pd.DataFrame, zone: ZoneInfo) -> str:
    """A record that is dated by month or year covers all of it."""
    span_s = records.get("span_s", pd.Series(0, records.index))
    ends = records["time"] + pd.to_timedelta((span_s - 1).clip(lower=0), unit="s")
    days = (f"{time.astimezone(zone):%Y-%m-%d}" for time in (records["time"].min(), ends.max()))
    return " to ".join(dict.fromkeys(days))


def _judge_places(records: pd.DataFrame, read: str, trial: Trial, *, is_whole: bool) -> CheckResult:
    if trial.area is None or "lat" not in records or records["lat"].isna().all():
        return CheckResult("ok", read)
    bounds = trial.area.bounds.padded(_MARGIN_DEGREES)

    def count_inside(lat: str, lon: str) -> int:
        return int(bounds.contains(records[lon], records[lat]).sum())

    if inside := count_inside("lat", "lon"):
        return CheckResult("ok", f"{read}; {inside:,} within the map's bounds")
    lat, lon = records["lat"].median(), median_lon(records["lon"].to_numpy(float))
    message = f"{read}; none within the map's bounds, but around {lat:.2f},{lon:.2f}"
    if count_inside("lon", "lat"):
        remedy = (
            "Latitude and longitude are swapped; name them with `columns: {lat: ..., lon: ...}`."
        )
        return CheckResult("failed", message, remedy)
    # A text without coordinates may still be placed by its words.
    is_hopeless = is_whole and records["lat"].notna().all()
    remedy = "Check that the source and the map are of the same city."
    return CheckResult("failed" if is_hopeless else "warning", message, remedy)
