"""Prepare a run's corrections from the city's table and from what the store knows."""

from contextlib import suppress

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.corrections.applying import Corrector
from wayscore.corrections.table import Table
from wayscore.errors import WayscoreError
from wayscore.refresh.sources import reader_of
from wayscore.store.forgotten import read_forgotten
from wayscore.store.gate import version_to_compare
from wayscore.store.paths import Folder


def corrector_for(city: City, table: Table) -> Corrector:
    store = Folder.at(city.store)

    def reader(source: Source) -> object:
        return reader_of(source) if source in city.sources else None

    return Corrector(
        table,
        reader,
        text_checksums=_text_checksums(store) if table.corrections else {},
        forgotten_ids={one for record in read_forgotten(store) for one in record.evidence_ids},
    )


def _text_checksums(store: Folder) -> dict[int, int]:
    """Without a last version that can be read, no edit is noticed."""
    with suppress(WayscoreError):
        last = version_to_compare(store / "graphs")
        if last and last.manifest.corrections:
            known = last.arrow("corrections", "evidence_id", "text_checksum").drop_null()
            return dict(zip(*known.to_pydict().values(), strict=True))
    return {}
