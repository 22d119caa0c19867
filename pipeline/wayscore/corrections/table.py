"""A city's table of corrections: reading it, and adding to it.

The store keeps a copy in `corrections/table.json`, for runs that cannot reach the file. The copy
has no reasons, since those may name someone.
"""

import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from wayscore.config import City
from wayscore.corrections.csv_file import CsvFile, Row
from wayscore.corrections.rows import ACTIONS, LAYOUT, Action, Correction, parse_id, parse_row
from wayscore.errors import WayscoreError, about, check_format_version, describe
from wayscore.store.corrections import RowOutcome
from wayscore.store.locks import locked
from wayscore.store.paths import DamagedError, Folder
from wayscore.tables import read_table

__all__ = [
    "ACTIONS",
    "Action",
    "Correction",
    "Table",
    "corrections_path",
    "in_force",
    "keep_corrections",
    "read_corrections",
    "record_decision",
    "replace_decisions",
    "withdraw",
]

FORMAT_VERSION = 1
FOLDER = "corrections"  # in the store; also the name of the lock

_COPY = "table.json"
_READ_ONLY_SUFFIXES = (".xlsx", ".xls", ".ods", ".parquet", ".json", ".jsonl", ".gz", ".zip")


class Table(BaseModel):
    format_version: int = FORMAT_VERSION
    file: str = ""  # without its folder; "" if the city has no table
    is_named: bool = False  # by the config
    is_copy: bool = False  # whether it comes from the store, for want of the file
    note: str | None = None  # the rest of a sentence that starts with the file's name
    corrections: list[Correction] = []
    problems: list[RowOutcome] = []  # the rows that cannot be read

    def in_force(self) -> dict[int, dict[Action, Correction]]:
        return in_force(self.corrections)


def in_force(corrections: Iterable[Correction]) -> dict[int, dict[Action, Correction]]:
    """Return each id's last row of each action. Of an accept and a drop, the later one holds."""
    decisions: dict[int, dict[Action, Correction]] = {}
    for correction in corrections:
        of_id = decisions.setdefault(correction.id, {})
        if correction.action in ("accept", "drop"):
            of_id.pop("drop" if correction.action == "accept" else "accept", None)
        of_id[correction.action] = correction
    return decisions


def corrections_path(city: City) -> Path:
    if city.corrections_file is None:
        raise WayscoreError(f"{city.name} has no table of corrections; name one with `corrections`")
    return city.corrections_file


def read_corrections(city: City) -> Table:
    """Read the file, or the store's copy if the file is gone or empty. Nothing is written."""
    path = city.corrections_file
    if path and (content := _read_file(path)):
        return _parse(city, content)
    copy = _read_copy(city)
    if copy and copy.corrections and copy.is_named and not city.corrections:
        return Table(file=copy.file, note="is no longer named by the config, and is not applied")
    if copy and copy.corrections:
        note = (
            "is missing or empty, so the store's copy of it is applied; to withdraw every "
            "correction, leave only the header in the file"
        )
        name = path.name if path else copy.file
        return copy.model_copy(update={"file": name, "is_copy": True, "note": note})
    if path and city.corrections:
        return Table(
            file=path.name, is_named=True, note=None if path.exists() else "does not exist yet"
        )
    return Table()


def keep_corrections(city: City) -> Table:
    """Read the table as a run does, and bring the store's copy up to date."""
    store = Folder.at(city.store)
    if not read_corrections(city).file:
        return Table()
    with locked(store, FOLDER):
        table = read_corrections(city)
        if not table.is_copy:
            _write_copy(city, table)
    return table


def record_decision(city: City, correction: Correction) -> None:
    """Add a row, in place of the id's rows that it overrules. Any other action undoes a drop."""
    overruled = {correction.action, "drop", "accept"}
    _edit(city, correction.id, overruled.__contains__, [correction])


def withdraw(city: City, evidence_id: int, action: Action | None = None) -> None:
    """Remove an id's rows with this action, or all of them."""
    _edit(city, evidence_id, lambda found: action in (None, found), [])


def replace_decisions(city: City, evidence_id: int, corrections: Iterable[Correction]) -> None:
    """Make these the only rows of an id, in one step."""
    _edit(city, evidence_id, lambda _: True, list(corrections))


def _edit(
    city: City, evidence_id: int, is_removed: Callable[[str], bool], added: list[Correction]
) -> None:
    def is_meant(row: Row) -> bool:
        action = row.cells.get("action", "").strip().casefold()
        return _id_of(row) == evidence_id and is_removed(action)

    for correction in added:
        with about(f"the {correction.action} of {correction.id}"):
            parse_row(correction.cells(), 0)
    with _editing(city) as file:
        file.remove(is_meant)
        for correction in added:
            file.append(correction.cells())


@contextmanager
def _editing(city: City) -> Iterator[CsvFile]:
    """A file that is gone is first made again from the copy, or one new row would replace all."""
    path = corrections_path(city).resolve()
    if path.suffix.lower() in _READ_ONLY_SUFFIXES:
        raise WayscoreError(f"{path} can be read but not added to; save it as CSV, and name that")
    with locked(Folder.at(city.store), FOLDER):
        content = _read_file(path)
        file = CsvFile(content, str(path))
        for correction in () if content else read_corrections(city).corrections:
            file.append(correction.cells())
        yield file
        permissions = stat.S_IMODE(path.stat().st_mode) if path.exists() else None
        Folder.at(path.parent).write(path.name, file.encode())
        if permissions is not None:
            path.chmod(permissions)
        _write_copy(city, _parse(city, file.encode()))


def _read_file(path: Path) -> bytes:
    """Return nothing for a file that is missing or blank."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise WayscoreError(f"cannot read the corrections {path}: {describe(error)}") from error
    return content if content.strip(b"\xef\xbb\xbf \t\r\n") else b""


def _parse(city: City, content: bytes) -> Table:
    path = corrections_path(city)
    table = Table(file=path.name, is_named=bool(city.corrections))
    for row in _rows(content, path):
        try:
            if row.fault:
                raise WayscoreError(row.fault)
            table.corrections.append(parse_row(row.cells, row.number))
        except WayscoreError as error:
            table.problems.append(
                RowOutcome(row=row.number, evidence_id=_id_of(row), note=str(error))
            )
    return table


def _rows(content: bytes, path: Path) -> Iterator[Row]:
    if path.suffix.lower() not in _READ_ONLY_SUFFIXES:
        yield from CsvFile(content, str(path)).rows()
        return
    for cells in read_table(content, str(path), LAYOUT).to_dict("records"):
        yield Row(cells["row"], cells, "it cannot be split into cells" * cells["malformed"])


def _id_of(row: Row) -> int | None:
    with suppress(WayscoreError):
        return parse_id(row.cells.get("id", ""))
    return None


def _read_copy(city: City) -> Table | None:
    folder = Folder.at(city.store) / FOLDER
    if not folder.has(_COPY):
        return None
    try:
        content = folder.read_json(_COPY)
        check_format_version(content.get("format_version"), FORMAT_VERSION, str(folder / _COPY))
        return Table.model_validate(content)
    except (DamagedError, ValidationError):
        raise DamagedError(
            f"the table of corrections is missing, and its copy {folder / _COPY} is damaged; put "
            "the table back, or delete the copy to do without"
        ) from None


def _write_copy(city: City, table: Table) -> None:
    folder = Folder.at(city.store) / FOLDER
    bare = [replace(correction, reason="") for correction in table.corrections]
    content = (
        table.model_copy(update={"corrections": bare, "note": None}).model_dump_json().encode()
    )
    if content != folder.read_if_present(_COPY):
        folder.write(_COPY, content)
