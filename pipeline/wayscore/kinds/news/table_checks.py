"""Try tables of stories: some of the files, or the start of a download."""

from pathlib import Path

import pandas as pd

from wayscore.kinds.news.records import SET_A_DATE, read_tables, settle_dates
from wayscore.kinds.news.settings import NewsSource
from wayscore.store.archive import Entry
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import note_languages
from wayscore.trials.records import judge
from wayscore.trials.samples import Sample
from wayscore.trials.tables import TableCheck
from wayscore.trials.trial import Trial

_REMEDIES = {
    "no_time": SET_A_DATE,
    "no_text": "Name the column of text with `columns: {text: ...}`. To fetch the articles of rows "
    "that have only a link, name their `hosts`.",
    "other_link": "Compare `link_pattern` with the table's links.",
}


class _StoriesCheck(TableCheck):
    def judge(self, records: pd.DataFrame, where: str, *, is_whole: bool) -> CheckResult:
        note_languages(records["text"].dropna(), self.trial)
        return judge(records, where, self.trial, is_whole=is_whole, noun="row", remedies=_REMEDIES)


def check_tables(source: NewsSource, trial: Trial, tables: dict[str, Path] | Sample) -> CheckResult:
    def read(source: NewsSource, entry: Entry) -> pd.DataFrame:
        city = trial.scratch_city
        records = read_tables([entry], source, city, trial.archive(source.name))
        is_waiting = records["reason"] == "not_fetched"
        records = settle_dates(records, source, city)
        records.loc[is_waiting, "reason"] = ""
        return records

    check = _StoriesCheck(source, trial, read, (), "row")
    return check.of_download(tables) if isinstance(tables, Sample) else check.of_files(tables)
