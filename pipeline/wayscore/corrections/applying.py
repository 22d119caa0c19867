"""Apply a table of corrections to one run's located records, and account for each of its rows."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping

import numpy as np
import pandas as pd

from wayscore.config.sources import Source
from wayscore.corrections.deciding import Decision
from wayscore.corrections.items import Item, lacks, with_changes
from wayscore.corrections.rows import KEEP_IDS_AS_TEXT, Correction
from wayscore.corrections.table import Table
from wayscore.evidence.records import count_records
from wayscore.readers.contexts import Gathering
from wayscore.store.corrections import SCHEMA, CorrectionsSummary, Outcome, RowOutcome

_LEAST_ROUNDED = 10**15  # A spreadsheet keeps 15 digits.
_EDITED = "its text has been edited since the last run; check that the correction is still right"


class Corrector:
    """`text_checksums` are those that the corrected items had in the last version, by their ids."""

    def __init__(
        self,
        table: Table,
        reader_of: Callable[[Source], object],
        *,
        text_checksums: Mapping[int, int],
        forgotten_ids: Collection[int],
    ) -> None:
        self._table, self._reader_of = table, reader_of
        self._former_checksums, self._forgotten = text_checksums, forgotten_ids
        self._waiting: dict[int, list[Correction]] = defaultdict(list)
        for correction in table.corrections:
            self._waiting[correction.id].append(correction)
        self._outcomes: list[RowOutcome] = []
        self._checksums: dict[int, int] = {}
        self._unrounded: dict[int, int] = {}

    def correct(self, source: Source, rows: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        """Each correction is applied once, so the same rows may be given again."""
        if not self._waiting or rows.empty:
            return rows
        ids = rows["evidence_id"].to_numpy(np.int64)
        self._look_for_rounded(ids)
        is_named = np.isin(ids, [*self._waiting]) & (count_records(rows) == 1).to_numpy()
        positions, changes = np.flatnonzero(is_named).tolist(), {}
        for at, item in zip(positions, rows.iloc[positions].to_dict("records"), strict=True):
            corrections = self._waiting.pop(item["evidence_id"], [])
            decision = Decision(item, source, self._reader_of(source), run)
            decision.apply(corrections)
            changes[at] = decision.changes
            is_edited = self._note_text(item)
            for row in corrections:
                outcome, note = decision.outcomes[row.row]
                note = _EDITED if is_edited and outcome == "applied" else note
                self._outcomes.append(_outcome_of(row, outcome, note, source.name))
        return with_changes(rows, changes)

    def outcomes(self) -> pd.DataFrame:
        """Return a version's table of corrections, once every source has been corrected."""
        rows = [
            {**row.model_dump(), "text_checksum": self._checksums.get(row.evidence_id or -1)}
            for row in self._all_outcomes()
        ]
        return pd.DataFrame(rows, columns=SCHEMA.names, dtype=object)

    def summary(self) -> CorrectionsSummary:
        rows = self._all_outcomes()
        applied = [row for row in rows if row.outcome == "applied"]
        counts = Counter(row.outcome for row in rows)
        return CorrectionsSummary(
            file=self._table.file,
            note=self._table.note,
            read=len(rows),
            applied=counts["applied"],
            not_needed=counts["not_needed"],
            not_applied=counts["not_applied"],
            by_action=Counter(sorted(str(row.action) for row in applied)),
            by_source=Counter(str(row.source) for row in applied if row.action != "accept"),
            rows=[row for row in rows if row.note],
        )

    def _all_outcomes(self) -> list[RowOutcome]:
        unmatched = [self._unmatched(row) for rows in self._waiting.values() for row in rows]
        return sorted([*self._table.problems, *self._outcomes, *unmatched], key=lambda row: row.row)

    def _unmatched(self, row: Correction) -> RowOutcome:
        if row.id in self._forgotten:
            return _outcome_of(row, "not_needed", "its record has been forgotten")
        note = "no record of any source has this id"
        if row.id in self._unrounded:
            note += f"; a spreadsheet seems to have rounded {self._unrounded[row.id]} to 15 digits"
            note += f", so {KEEP_IDS_AS_TEXT}"
        return _outcome_of(row, "not_applied", note)

    def _look_for_rounded(self, ids: np.ndarray) -> None:
        """Excel cuts the last digit off, and other spreadsheets round it."""
        suspects = {one for one in self._waiting if one >= _LEAST_ROUNDED and one % 10 == 0}
        for shift in (0, 5) if suspects else ():
            rounded = (ids + shift) // 10 * 10
            fits = np.isin(rounded, [*suspects])
            self._unrounded |= zip(rounded[fits].tolist(), ids[fits].tolist(), strict=True)

    def _note_text(self, item: Item) -> bool:
        """Keep a checksum of the item's text, and tell whether it had another."""
        if lacks(item, "text"):
            return False
        checksum = zlib.crc32(str(item["text"]).encode(errors="replace"))
        self._checksums[item["evidence_id"]] = checksum
        return self._former_checksums.get(item["evidence_id"], checksum) != checksum


def _outcome_of(
    row: Correction, outcome: Outcome, note: str | None, source: str | None = None
) -> RowOutcome:
    return RowOutcome(
        row=row.row,
        evidence_id=row.id,
        action=row.action,
        source=source,
        outcome=outcome,
        note=note,
    )
