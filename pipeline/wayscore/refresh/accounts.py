"""Account for every record of a source: read = used + rejected."""

from datetime import datetime

import pandas as pd

from wayscore.config.sources import Source
from wayscore.evidence.ids import with_ids
from wayscore.evidence.offence_table import offence_table
from wayscore.evidence.records import count_records
from wayscore.evidence.table import as_published
from wayscore.scored import schemas
from wayscore.store import parquet
from wayscore.store.archive import State
from wayscore.store.history import SourceNight
from wayscore.store.manifest import AGED_OUT, SourceSummary

_MOST_OFFENCES = 200
# A row that was read askew may have any text as its label, and a filter may keep records private.
_NOT_DESCRIBED = ("malformed_row", "filtered_out")


def summarise_source(
    source: Source,
    state: State,
    records: pd.DataFrame,
    *,
    begun: datetime | None = None,
    before: SourceNight | None = None,
) -> SourceSummary:
    """`begun` is when this run began to refresh, and `before` the source on the night before."""
    is_used, count = records["reason"] == "", count_records(records)
    rejected = count[~is_used].groupby(records["reason"][~is_used].to_numpy()).sum()
    start, end = _dates(records)
    is_sound = is_used | records["reason"].isin(AGED_OUT)
    is_from_this_run = begun is None or bool(state.refreshed_at and state.refreshed_at >= begun)
    summary = SourceSummary(
        **state.model_dump(include={"status", "note", "refreshed_at"}),
        kind=source.kind,
        invented=source.invented,
        factor_settings=source.factor_settings,
        read=int(count.sum()),
        used=int(count[is_used].sum()),
        rejected=rejected.sort_values(ascending=False).to_dict(),
        oldest=_as_time(start[is_used].min()),
        newest=_as_time(end[is_used].max()),
        newest_sound=_as_time(end[is_sound].max()),
        labels=records.loc[is_used, "label"].nunique() if "label" in records else 0,
        is_refreshed=state.status == "ok" and is_from_this_run,
    )
    if "class_severity" in records:
        summary.columns = records.attrs.get("columns", {})
        summary.offences = offence_table(records, where=is_used)[:_MOST_OFFENCES]
    if before:
        summary.newer = int(count[is_sound & (end > before.newest)].sum()) if before.newest else 0
        # Records that come late show in the count, and those of a moving window in their dates.
        summary.new = max(summary.newer, summary.sound - before.sound)
    return summary


def rejected_records(source: Source, records: pd.DataFrame) -> pd.DataFrame:
    """A row that stands for many records has no id."""
    if "record_key" in records and "evidence_id" not in records:
        records = with_ids(records, source.name)
    rejected = records.assign(count=count_records(records)).filter(schemas.REJECTED.names)
    rejected = rejected[records["reason"] != ""]
    rejected = rejected.reindex(columns=schemas.REJECTED.names)
    for column in ("evidence_id", "record_key"):
        rejected[column] = rejected[column].where(rejected["count"] == 1)
    for column in ("record_id", "label", "time", "span_s", "lat", "lon", "place_name"):
        rejected[column] = rejected[column].mask(rejected["reason"].isin(_NOT_DESCRIBED))
    return parquet.conform(as_published(rejected, source.name), schemas.REJECTED)


def _dates(records: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Return the first and the last moment at which each record may have happened."""
    rows = records.reindex(columns=["time", "span_s"])
    start = pd.to_datetime(rows["time"], utc=True)
    span_s = rows["span_s"].astype(float).fillna(0)
    return start, start + pd.to_timedelta((span_s - 1).clip(lower=0).astype(int), unit="s")


def _as_time(time: pd.Timestamp) -> datetime | None:
    return None if pd.isna(time) else time.to_pydatetime()
