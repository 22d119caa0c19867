"""Choose the columns of a table of incidents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from wayscore.kinds.incidents.offence_columns import choose_offence, choose_setting
from wayscore.kinds.incidents.place_names import ON_OR_NEAR
from wayscore.kinds.incidents.settings import IncidentsSource
from wayscore.readers.address_columns import choose_address
from wayscore.readers.addresses import ADDRESS_FIELDS, AddressLayout
from wayscore.tables import Layout
from wayscore.tables.choosing import (
    TIME_FIELDS,
    Column,
    best_of,
    choose_place,
    choose_time,
    profile,
    settle_times,
)

LAYOUT = Layout(
    ("lat", "lon", "time"),
    ("clock", "label", "description", "premises", "domestic", "id", "row_id", "link"),
    renamable=True,
)

_NUMBER = r"((?<!gr)id|number|numero|nummer|num|\bno|\bnr|\bnbr|\bnro|key|\bref|reference|folio)\b"
# What an incident's number is the number of. A case has one number for all its reports.
_CASE = (
    r"case|report|\brpt\b|complaint|cmplnt|\b(dr|dc|bo|rd|go|fir|inci?)\b|boletim|carpeta|expediente"
    r"|denuncia|dossier|vorgang|\bfall|zaak"
)
_INCIDENT = r"incide?nt|event|occurrence|ocorrencia|hecho|evenement"
_ROW = r"offen[cs]e|crime|\brow|record|uniq|global|[gu]uid"
_WHOLE_NAMES = r"^(ccn|aktenzeichen|folio|incident|case|crime ?id)$"
_OF_SOMETHING_ELSE = (
    r"vict|person|suspect|offender|officer|badge|vehicle|dist|area|beat|type|categor|code|status"
    r"|address|street|phone|\bof\b|count|object|\bcad\b|location|\bano\b"
)
_ENOUGH_ROWS = 30


def choose_columns(sample: pd.DataFrame, source: IncidentsSource, name: str) -> Layout:
    """Return a layout whose `named` gives the column of each field that the table has.

    Raises where two readings are possible. A field that is needed and not found is left out, for
    the reader of the table to report.
    """
    columns = profile(sample)
    header = [column.name for column in columns]
    given = {f: columns[at] for f, at in Layout((), named=source.columns).find(header).items()}
    usual = {f: columns[at] for f, at in replace(LAYOUT, named=source.columns).find(header).items()}
    chosen = dict(given)

    def add(found: Mapping[str, Column]) -> list[Column]:
        """Take the fields that are still open, and return the columns that are."""
        for field, column in found.items():
            if field not in source.columns:
                chosen.setdefault(field, column)
        return [column for column in columns if column not in chosen.values()]

    add(choose_place(columns, given, usual, name, has_crs=source.crs is not None))
    add(choose_time(add({}), given, usual, name))
    in_parts = "time" not in chosen and bool({"year", "month"} & chosen.keys())
    needed = ("lat", "lon", *(("year", "month") if in_parts else ("time",)))
    free = add({field: usual[field] for field in (*needed, "row_id", "link") if field in usual})
    # A source's own `label` says what all its records are, unless a column plainly does.
    if "label" in usual or source.label == "other":
        free = add(choose_offence(free, given, usual.get("label"), name))
    free = add(choose_setting(free))
    free = add(_choose_ids(free, usual.get("id")))
    if blurred := [column for column in free if column.some and column.holds(ON_OR_NEAR)]:
        free = add({"place_name": blurred[0]})
    add(choose_address(free, given) if source.use_addresses else {})
    address = [f for f in ("address", "postcode") if f in chosen and source.use_addresses]
    if address and not {"lat", "lon"} <= chosen.keys():
        needed = (address[0], *needed[2:])

    wanted = dict.fromkeys(
        (*LAYOUT.fields, *(f for f in (*TIME_FIELDS, *ADDRESS_FIELDS, "place_name") if f in chosen))
    )
    return (AddressLayout if address else Layout)(
        required=needed,
        renamable=True,
        optional=tuple(field for field in wanted if field not in needed),
        named={**source.columns, **{field: column.name for field, column in chosen.items()}},
        chosen=frozenset(chosen.keys() - given.keys()),
        examined=frozenset(header),
        times=settle_times(columns, chosen) if chosen.keys() & {"time", "year"} else None,
    )


def _choose_ids(columns: Sequence[Column], usual: Column | None) -> dict[str, Column]:
    """Prefer the number of the incident, which its rows share, to that of a row or a victim."""
    ranks = {column: _id_rank(column, column is usual) for column in columns}
    best = best_of([column for column in columns if ranks[column]], ranks.get)
    return {"id": best[0]} if best else {}


def _id_rank(column: Column, is_usual: bool) -> int:
    is_numbered = column.says(_NUMBER) and not column.says(_OF_SOMETHING_ELSE)
    if not (is_usual or is_numbered or column.says(_WHOLE_NAMES)):
        return 0
    is_code = len(column.values) >= _ENOUGH_ROWS and column.distinct < 0.2 * len(column.values)
    if is_code or column.filled < 0.3 or not column.holds(r"\d"):
        return int(is_usual)
    if column.says(f"{_CASE}|{_INCIDENT}|{_WHOLE_NAMES}"):
        # A number is the one that people quote, and an id may be that of each report.
        return 3 + (not column.says(r"id\b"))
    # The lasting id of a row still shows which rows two exports share.
    return 2 if is_usual else int(column.says(_ROW))
