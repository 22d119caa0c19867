"""What a version says of the corrections that its run was given. It holds none of their reasons."""

from collections.abc import Iterator
from typing import Literal

import pyarrow as pa
from pydantic import BaseModel

from wayscore.runtime.plurals import counted

DROPPED = "dropped"  # the reason for which a dropped record is rejected

# A row is not needed if another overrules it, or if its record is out of use by its time.
Outcome = Literal["applied", "not_needed", "not_applied"]

# corrections.parquet, with a row for each of the user's.
SCHEMA = pa.schema(
    [
        ("row", pa.int64()),  # its line in the file
        ("evidence_id", pa.int64()),
        ("action", pa.string()),
        ("source", pa.string()),
        ("outcome", pa.string()),
        ("note", pa.string()),  # why it was not applied, or what to look at although it was
        ("text_checksum", pa.int64()),  # of the item's text, by which the next run sees an edit
    ]
)

_MOST_WARNINGS = 10


class RowOutcome(BaseModel):
    row: int
    evidence_id: int | None = None
    action: str | None = None
    source: str | None = None
    outcome: Outcome = "not_applied"
    note: str | None = None

    def describe(self, file: str) -> str:
        about = f" (id {self.evidence_id})" if self.evidence_id is not None else ""
        state = "is applied, but" if self.outcome == "applied" else "is not applied:"
        return f"{file}, row {self.row}{about} {state} {self.note}."


class CorrectionsSummary(BaseModel):
    """read = applied + not_needed + not_applied"""

    file: str  # without its folder
    note: str | None = None  # on the table as a whole, such as that the file is gone
    read: int = 0
    applied: int = 0
    not_needed: int = 0
    not_applied: int = 0
    by_action: dict[str, int] = {}  # of those applied
    by_source: dict[str, int] = {}  # of those applied, without the accepts
    rows: list[RowOutcome] = []  # each that has a note

    def describe(self) -> str:
        actions = ", ".join(f"{count:,} {action}" for action, count in self.by_action.items())
        parts = [f"{self.applied:,} of {self.read:,} applied" + f" ({actions})" * bool(actions)]
        parts += [f"{self.not_needed:,} not needed"] * bool(self.not_needed)
        parts += [f"{self.not_applied:,} not applied"] * bool(self.not_applied)
        return f"Corrections in {self.file}: {', '.join(parts)}."

    def warnings(self) -> Iterator[str]:
        if self.note:
            yield f"{self.file} {self.note}."
        rows = [row for row in self.rows if row.outcome != "not_needed"]
        yield from (row.describe(self.file) for row in rows[:_MOST_WARNINGS])
        if (more := len(rows) - _MOST_WARNINGS) > 0:
            yield f"The report lists {counted(more, 'more such row')} of {self.file}."
