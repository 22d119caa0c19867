"""Describe records for the list of forgotten ones, by hashes alone."""

import secrets
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import about
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.finding import Asked, Found
from wayscore.refresh.forgetting.links import link_mark
from wayscore.refresh.forgetting.screening import eraser_of
from wayscore.refresh.forgetting.versions import read_manifest
from wayscore.store.forgotten import ForgottenRecord, mark
from wayscore.store.paths import Folder


def describe_records(found: list[Found], city: City, scratch: City) -> list[ForgottenRecord]:
    """The records of one table are marked together, since equal ones need different marks."""
    marks: dict[Asked, set[str]] = {}
    for first in found:
        together = [one for one in found if one.everything is first.everything]
        if first is together[0] and (eraser := eraser_of(first.source)):
            rows = pd.concat([one.rows for one in together])
            with about(first.source.name):
                of_rows = iter(eraser.mark_records(first.source, scratch, first.archive, rows))
            marks |= {one.asked: set().union(*islice(of_rows, len(one.rows))) for one in together}
    return [
        ForgottenRecord(
            name=secrets.token_hex(8),
            at=datetime.now(UTC),
            kind=one.source.kind,
            sources=[one.source.name],
            other_sources=_sources_beside(one.source, city),
            marks=sorted(marks[one.asked]),
            record_keys=one.rows["record_key"].dropna().unique().tolist(),
            evidence_ids=one.evidence_ids,
            stored_marks=sorted({mark("asked", one.asked.text), *_stored_marks(one)}),
        )
        for one in found
    ]


def _sources_beside(source: Source, city: City) -> list[str]:
    """Name the sources of its kind that it has stood beside, and so cannot be."""
    folders = stored.version_folders(Folder.at(city.store))
    configs = [stored.kinds_in(read_manifest(folder)) for folder in folders]
    configs.append({one.name: one.kind for one in city.sources})
    beside = (kinds.items() for kinds in configs if source.name in kinds)
    return sorted(
        {n for kinds in beside for n, kind in kinds if kind == source.kind} - {source.name}
    )


def _stored_marks(found: Found) -> Iterator[str]:
    """A link or a row that other records share is no mark of this one."""
    others = found.everything.drop(found.rows.index).reindex(columns=["link", "sha256", "row"])
    for row in found.rows.reindex(columns=others.columns).itertuples():
        if isinstance(row.link, str) and row.link and not (others["link"] == row.link).any():
            yield link_mark(row.link)
        if row.sha256 and not ((others["sha256"] == row.sha256) & (others["row"] == row.row)).any():
            yield stored.row_mark(row.sha256, row.row)
