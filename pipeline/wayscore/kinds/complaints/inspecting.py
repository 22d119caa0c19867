"""What would be read from some files of complaints."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from wayscore.config import City
from wayscore.connectors.files import read_files
from wayscore.evidence.records import notes_of, reject
from wayscore.kinds.complaints.columns import layout_for
from wayscore.kinds.complaints.reading import parse_table, reject_earlier_versions
from wayscore.kinds.complaints.settings import ComplaintsSource
from wayscore.readers.addresses import awaits_address, describe_waiting
from wayscore.readers.inspecting import Inspected, first_sample
from wayscore.runtime.plurals import agreeing, counted
from wayscore.tables import read_table


def inspect_files(
    source: ComplaintsSource, city: City, suffixes: Collection[str]
) -> dict[str, Any]:
    assert source.path
    layout, tables, notes = layout_for(source), list[pd.DataFrame](), []
    for name, content in read_files(source.path, suffixes, city.store):
        table = read_table(content, name, layout, encoding=source.encoding)
        notes += notes_of(table)
        table = table.assign(item=name, reason="", edition=len(tables))
        reject(table, "malformed_row", where=table.pop("malformed"))
        tables.append(parse_table(table, source, city, name))
    records = pd.concat(tables, ignore_index=True)
    reject_earlier_versions(records)
    reject(records, "closed", where=records["until"].notna())

    header = list(first_sample(source.path, source.encoding)[0])
    columns = {field: header[at] for field, at in layout.find(header).items()}
    by_text = ((records["reason"] == "") & records["lat"].isna() & ~awaits_address(records)).sum()
    have, them = counted(by_text, "has", "have"), agreeing(by_text, "it", "them")
    their = agreeing(by_text, "its", "their")
    summary = [
        "a build keeps those that report a hazard and have not expired",
        *describe_waiting(records),
        *[f"{have} no coordinates and no address, so {their} text must place {them}"]
        * bool(by_text),
    ]
    found = Inspected(len(records), records, columns, notes)
    return found.findings(city.zone) | {"summary": summary}
