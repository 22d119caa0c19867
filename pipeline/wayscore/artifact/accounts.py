"""Account for every record of a source: read = used + rejected."""

import pandas as pd

from wayscore import parquet
from wayscore.artifact import schemas
from wayscore.artifact.manifest import SourceSummary
from wayscore.config.sources import Source
from wayscore.evidence.table import web_links
from wayscore.sources.archive import State


def summarise_source(source: Source, state: State, records: pd.DataFrame) -> SourceSummary:
    is_used, count = records["reason"] == "", _counts(source, records)
    rejected = count[~is_used].groupby(records["reason"][~is_used].to_numpy()).sum()
    oldest = newest = None
    if "time" in records and (is_dated := is_used & records["time"].notna()).any():
        start, span_s = records.loc[is_dated, "time"], records.loc[is_dated, "span_s"]
        oldest = start.min().to_pydatetime()
        newest = (
            (start + pd.to_timedelta((span_s - 1).clip(lower=0), unit="s")).max().to_pydatetime()
        )
    return SourceSummary(
        **state.model_dump(include={"status", "note", "refreshed_at"}),
        kind=source.kind,
        invented=source.invented,
        read=int(count.sum()),
        used=int(count[is_used].sum()),
        rejected=rejected.sort_values(ascending=False).to_dict(),
        oldest=oldest,
        newest=newest,
    )


def rejected_records(source: Source, records: pd.DataFrame) -> pd.DataFrame:
    rejected = records.assign(count=_counts(source, records))[records["reason"] != ""]
    rejected = rejected.reindex(columns=schemas.REJECTED.names)
    rejected = rejected.assign(source=source.name, link=web_links(rejected["link"]))
    return parquet.conform(rejected, schemas.REJECTED)


def _counts(source: Source, records: pd.DataFrame) -> pd.Series:
    """Only bus fixes share rows. A district's `count` is of its offences."""
    ones = pd.Series(1, records.index)
    return records.get("count", ones) if source.kind == "transit" else ones
