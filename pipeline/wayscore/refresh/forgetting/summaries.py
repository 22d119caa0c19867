"""What a version's manifest and report say of its records, once some are erased."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import pandas as pd
import pyarrow as pa
from markupsafe import escape

from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.links import FORGOTTEN
from wayscore.store.forgotten import REASON, SCORED_BEFORE

Tables = Mapping[str, pa.Table]  # by the names of their files

_EVIDENCE, _REJECTED = stored.RECORD_TABLES
_COLUMNS = ("source", "record_key", "reason", "label", "link", "item", "time", "span_s")


def summarise_without(manifest: dict[str, Any], gone: Tables, left: Tables) -> dict[str, Any]:
    """Return the manifest with the records that are `gone` counted as forgotten."""
    manifest = deepcopy(manifest)
    used, rejected, in_use = _rows(gone, _EVIDENCE), _rows(gone, _REJECTED), _rows(left, _EVIDENCE)
    for name, summary in manifest.get("sources", {}).items():
        for reason in rejected.loc[rejected["source"] == name, "reason"]:
            if summary["rejected"].get(reason):
                _count(summary["rejected"], reason, -1)
                _count(summary["rejected"], REASON, 1)
        if len(own := _one_per_record(used[used["source"] == name])[: summary["used"]]):
            summary["used"] -= len(own)
            _count(summary["rejected"], REASON, len(own))
            _forget_labels(summary, own, in_use[in_use["source"] == name])
            _forget_dates(summary, in_use[in_use["source"] == name])
    if manifest:
        words = _words_gone(gone, left)
        notes = [note for note in manifest.get("notes", []) if not _names_any(note, words)]
        manifest["notes"] = list(dict.fromkeys([*notes, *[SCORED_BEFORE] * (len(used) > 0)]))
    return manifest


def report_without(
    report: str, before: dict[str, Any], after: dict[str, Any], gone: Tables, left: Tables
) -> str:
    """The page's figures stay those of its night."""
    for note in set(before.get("notes", ())) - set(after.get("notes", ())):
        report = report.replace(str(escape(note)), FORGOTTEN)
    for word in _words_gone(gone, left):
        report = re.sub(
            rf"(?<=>){re.escape(escape(word))}(?=</td>|</a>|, no\. )", FORGOTTEN, report
        )
    return report


def _rows(tables: Tables, name: str) -> pd.DataFrame:
    return (
        stored.as_frame(tables[name], _COLUMNS)
        if name in tables
        else pd.DataFrame(columns=_COLUMNS)
    )


def _one_per_record(evidence: pd.DataFrame) -> pd.DataFrame:
    """In a graph of release 0.1.0, only its link joins the places of a story."""
    record = evidence["record_key"].astype("str").fillna(evidence["link"].astype("str"))
    return evidence[record.isna() | ~record.duplicated()]


def _count(counts: dict[str, int], reason: str, more: int) -> None:
    counts[reason] = counts.get(reason, 0) + more
    if not counts[reason]:
        del counts[reason]


def _forget_labels(summary: dict[str, Any], gone: pd.DataFrame, left: pd.DataFrame) -> None:
    if "labels" in summary:
        vanished = set(gone["label"].dropna()) - set(left["label"])
        summary["labels"] = max(summary["labels"] - len(vanished), 0)
    if "offences" in summary:
        counts = gone["label"].value_counts()
        for offence in summary["offences"]:
            offence["rows"] -= int(counts.get(offence["value"], 0))
        summary["offences"] = [offence for offence in summary["offences"] if offence["rows"] > 0]


def _forget_dates(summary: dict[str, Any], left: pd.DataFrame) -> None:
    """So that the next night is not taken to have lost its newest records."""
    start = pd.to_datetime(left["time"], utc=True)
    end = start + pd.to_timedelta((left["span_s"].fillna(0) - 1).clip(lower=0).astype(int), "s")
    has_ended_ones = summary.get("newest_sound") != summary["newest"]
    for field, time in (("oldest", start.min()), ("newest", end.max())):
        if summary[field]:
            summary[field] = None if pd.isna(time) else time.isoformat().replace("+00:00", "Z")
    if not has_ended_ones:
        summary["newest_sound"] = summary["newest"]


def _words_gone(gone: Tables, left: Tables) -> set[str]:
    """Return the labels and the file names that a table had only in the rows that are gone."""
    words = set()
    for name in gone:
        for column in ("label", "item"):
            words |= set(_rows(gone, name)[column].dropna()) - set(_rows(left, name)[column])
    return words - {""}


def _names_any(note: str, words: set[str]) -> bool:
    return any(re.search(rf"(?<!\w){re.escape(word)}(?!\w)", note) for word in words)
