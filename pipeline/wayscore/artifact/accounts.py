"""Account for every record of a source: read = used + rejected."""

import pandas as pd

from wayscore import parquet
from wayscore.artifact import schemas
from wayscore.artifact.manifest import SourceSummary
from wayscore.config.sources import Source
from wayscore.evidence.table import web_links
from wayscore.sources.archive import State


def summarise_source(source: Source, state: State, records: pd.DataFrame) -> SourceSummary:
    is_used = records["reason"] == ""
    oldest = newest = None
    if "time" in records and is_used.any():
        start, span_s = records.loc[is_used, "time"], records.loc[is_used, "span_s"]
        oldest = start.min().to_pydatetime()
        newest = (
            (start + pd.to_timedelta((span_s - 1).clip(lower=0), unit="s")).max().to_pydatetime()
        )
    return SourceSummary(
        **state.model_dump(include={"status", "note", "refreshed_at"}),
        kind=source.kind,
        invented=source.invented,
        read=len(records),
        used=int(is_used.sum()),
        rejected=records.loc[~is_used, "reason"].value_counts().to_dict(),
        oldest=oldest,
        newest=newest,
    )


def rejected_records(source: Source, records: pd.DataFrame) -> pd.DataFrame:
    rejected = records[records["reason"] != ""].reindex(columns=schemas.REJECTED.names)
    rejected = rejected.assign(source=source.name, link=web_links(rejected["link"]))
    return parquet.conform(rejected, schemas.REJECTED)
