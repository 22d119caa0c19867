"""The table of corrections. Only a run can tell whether its ids exist."""

from wayscore.config import City
from wayscore.corrections.table import read_corrections
from wayscore.runtime.plurals import counted
from wayscore.trials.findings import CheckResult

_ROWS_SHOWN = 5


def has_corrections(city: City) -> bool:
    return bool(city.corrections or (city.corrections_file and city.corrections_file.exists()))


def check_corrections(city: City) -> CheckResult:
    table = read_corrections(city)
    said = [f"{table.file} {table.note}"] if table.note else []
    said += [f"row {row.row}: {row.note}" for row in table.problems[:_ROWS_SHOWN]]
    if (more := len(table.problems) - _ROWS_SHOWN) > 0:
        said.append(f"{more:,} more cannot be read")
    readable = f"{counted(len(table.corrections), 'row')} can be read"
    if table.problems:
        return CheckResult("warning", "; ".join([readable, *said]), "A run leaves those rows out.")
    return CheckResult("warning", said[0]) if said else CheckResult("ok", readable)
