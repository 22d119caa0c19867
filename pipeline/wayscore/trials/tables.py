"""Try a source of tables: some of its files, the start of its download, or a connector's first."""

import logging
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wayscore.config.sources import Source
from wayscore.config.sources.tables import TableSource
from wayscore.connectors import arcgis
from wayscore.connectors.connecting import connect
from wayscore.connectors.files import find_files
from wayscore.connectors.mirroring import connector_tables, page_check
from wayscore.errors import WayscoreError, sent_by_a_server
from wayscore.evidence.records import notes_of
from wayscore.runtime.plurals import counted
from wayscore.store.archive import Entry
from wayscore.trials.findings import CheckResult
from wayscore.trials.records import judge
from wayscore.trials.samples import (
    DOWNLOAD_BYTES,
    FIRST_ROWS,
    Sample,
    choose_files,
    first_records,
    sample_file,
    sample_url,
)
from wayscore.trials.trial import Trial

log = logging.getLogger(__name__)

# In the note on places that only a build can read, since a check has no streets to try them on.
_NEEDS_STREETS = "has projected coordinates"


@dataclass
class TableCheck:
    source: Source
    trial: Trial
    read: Callable[[Any, Entry], pd.DataFrame]  # takes the source, and an entry of the trial
    suffixes: Collection[str]
    noun: str
    most_bytes: int = DOWNLOAD_BYTES

    def outcome(self) -> CheckResult:
        if self.source.path:
            return self.of_files(find_files(self.source.path, self.suffixes, self.trial.city.store))
        if isinstance(self.source, TableSource) and self.source.connector:
            return self.of_download(self._first_table(self.source))
        return self.of_download(self.download())

    def of_download(self, sample: Sample) -> CheckResult:
        is_all = not getattr(self.source, "api", None)
        with sent_by_a_server():
            return self._check_samples([lambda: sample], sample.name, is_all=is_all)

    def download(self) -> Sample:
        with connect(self.source, self.trial.scratch_city) as client:
            check = page_check(self.source, client)
            sample = sample_url(client, client.url, most=self.most_bytes, check=check)
        return sample._replace(content=self.without_secrets(sample.content, client.scrubber.body))

    def without_secrets(self, content: bytes, scrub: Callable[[bytes], bytes]) -> bytes:
        return scrub(content)

    def judge(self, records: pd.DataFrame, where: str, *, is_whole: bool) -> CheckResult:
        return judge(records, where, self.trial, is_whole=is_whole, noun=self.noun)

    def _first_table(self, source: TableSource) -> Sample:
        if source.api == "arcgis":  # Its first table is the whole layer.
            with connect(source, self.trial.scratch_city) as client:
                rows = arcgis.first_rows(source, client, FIRST_ROWS)
            return Sample(client.origin, rows)
        source = source.model_copy(update={"page_size": FIRST_ROWS})
        for name, content in connector_tables(source, self.trial.scratch_city):
            return Sample(name, content)
        raise WayscoreError(f"{source.api} has no table for this source")

    def of_files(self, files: dict[str, Path]) -> CheckResult:
        chosen = choose_files(files)
        is_all = len(chosen) == len(files)
        where = next(iter(files)) if len(files) == 1 else counted(len(files), "file")
        where = where if is_all else f"{len(chosen)} of {where}"
        takes = [partial(sample_file, name, path) for name, path in chosen.items()]
        return self._check_samples([*takes], where, is_all=is_all)

    def _check_samples(
        self, takes: list[Callable[[], Sample]], where: str, *, is_all: bool
    ) -> CheckResult:
        """Each sample is taken when its turn comes, so that only one is in memory."""
        read, errors, unread, cut = [], [], [], 0
        for take in takes:
            try:
                sample = take()
                cut += not sample.is_whole
                if (content := first_records(sample)) is None:
                    unread.append(sample.name)
                else:
                    read.append(self._read_sample(sample._replace(content=content)))
            except WayscoreError as error:
                errors.append(error)
        if len(errors) > 1:
            errors[0].args = (f"{len(errors)} files cannot be read, the first because {errors[0]}",)
        if errors:
            raise errors[0]
        if not read:
            problem = f"{unread[0]} can be had, but its columns were not tried"
            cause = "it is large, and its format cannot be read in part"
            return CheckResult("warning", f"{problem}: {cause}")
        if cut:
            where = f"the start of {where}" if len(takes) == 1 else f"{where} ({cut} read in part)"
        records, notes = pd.concat(read, ignore_index=True), notes_of(*read)
        if any(_NEEDS_STREETS in note for note in notes):
            is_projected = records["reason"] == "bad_coordinates"
            records.loc[is_projected, ["reason", "lat", "lon"]] = ["", np.nan, np.nan]
        for note in notes:
            log.warning("%s", note.rstrip("."))
        return self.judge(records, where, is_whole=is_all and not cut)

    def _read_sample(self, sample: Sample) -> pd.DataFrame:
        source, archive = self.source, self.trial.archive(self.source.name)
        entry = archive.keep(
            sample.content, role="table", origin=sample.name, charset=sample.charset
        )
        try:
            return self.read(source, entry)
        except WayscoreError as error:
            if sample.is_whole or source.date_order or "date_order" not in str(error):
                raise
            # The dates further on may show which of the day and the month comes first.
            guessed = source.model_copy(update={"date_order": "day-first"})
            return self.read(guessed, entry).drop(columns="time")
