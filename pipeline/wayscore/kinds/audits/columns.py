"""Choose the columns of a spreadsheet or of a form's export. No other column is ever read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from wayscore.kinds.audits.headers import words_of
from wayscore.kinds.audits.place_columns import choose_places
from wayscore.kinds.audits.rating_columns import choose_ratings, rating_named, unused_parameters
from wayscore.kinds.audits.settings import RATINGS, AuditsSource
from wayscore.kinds.audits.time_columns import choose_times
from wayscore.plugins import Layout, WayscoreError

PLACES = (
    "lat",
    "lon",
    "geometry",
    "geopoint",
    "geotrace",
    "from_lat",
    "from_lon",
    "to_lat",
    "to_lon",
)
TIMES = ("date", "date_utc", "clock", "period", "started", "submitted")
FIELDS = (*RATINGS, *PLACES, "accuracy", *TIMES, "status", "id")

_STATUS = r"(^| )(validation status( uid)?|review state)$"
# Of the audit itself, never of who made it. KoboToolbox and ODK keep the first two through edits.
_IDS = ("_id", "key", "__id", "audit_id", "audit id", "auditid", "globalid", "_uuid", "id")


@dataclass(frozen=True)
class AuditLayout(Layout):
    unused: tuple[str, ...] = ()  # the columns of Safetipin's other parameters

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """A sample has only the first of two columns of one name, so they are looked for here."""
        found = super().find(header)
        for column in (header[found[rating]] for rating in RATINGS if rating in found):
            if header.count(column) > 1:
                raise WayscoreError(
                    f"the table has two columns named {column!r}; rename one, or export it with "
                    "the names of groups, and name the right one in `columns`"
                )
        return found


def choose_columns(source: AuditsSource, sample: pd.DataFrame, name: str) -> AuditLayout:
    ratings = choose_ratings(source, sample, name)
    others = sample.drop(columns=list(ratings.values()), errors="ignore")
    places = choose_places(source, others, name)
    others = others.drop(columns=list(places.values()), errors="ignore")
    named = ratings | places | choose_times(source, others, name)
    statuses = [header for header in sample.columns if re.search(_STATUS, words_of(header))]
    if status := source.columns.get("status", next(iter(statuses), None)):
        named["status"] = status
    spellings = {str(header).casefold(): header for header in sample.columns}
    ids = (spellings[name] for name in _IDS if name in spellings)
    if id_ := source.columns.get("id", next(ids, None)):
        named["id"] = id_
    required = tuple(field for field in PLACES if field in named) or ("lat", "lon")
    chosen = {field for field, column in named.items() if column not in source.columns.values()}
    spare = [header for header in sample.columns if header not in named.values()]
    return AuditLayout(
        required,
        tuple(field for field in FIELDS if field not in required),
        named=named,
        renamable=True,
        one_of=RATINGS,
        usual={"footpath": ("footpath", "walkpath"), "clock": ("time", "hour")},
        chosen=frozenset(chosen),
        examined=frozenset(sample.columns),
        notes=_notes_on({r: named[r] for r in RATINGS if r in chosen}, named, spare, name),
        unused=tuple(unused_parameters(spare)),
    )


def _notes_on(
    chosen: dict[str, str], named: dict[str, str], spare: Sequence[str], name: str
) -> tuple[str, ...]:
    notes = []
    questions = [
        f"{column!r} as {field}" for field, column in chosen.items() if not rating_named(column)
    ]
    if questions:
        notes.append(f"{name}: read {', '.join(questions)}; name them in `columns` to confirm it")
    lacking = [rating for rating in RATINGS if rating not in named]
    is_confirmed = len(chosen) + len(lacking) < len(RATINGS)
    if lacking and not is_confirmed and {*spare} - {*unused_parameters(spare)}:
        notes.append(
            f"{name} has no column that is known to rate {' or '.join(lacking)}; if one does, name "
            f"it with `columns: {{{lacking[0]}: ...}}`"
        )
    return tuple(notes)
