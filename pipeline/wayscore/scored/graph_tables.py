"""One mode's tables in memory, which the router, the directions and `explain` share."""

from collections.abc import Container
from copy import copy
from threading import Lock
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.runtime.arrays import Floats
from wayscore.runtime.arrow_buffers import to_numpy
from wayscore.scored.own_risk import COLUMNS, WARNING, OwnRisk

if TYPE_CHECKING:
    import pandas as pd

    from wayscore.store.versions import VersionFiles

_NEW_IN_FORMAT_2 = ("turns", "conditions", "effort")


class GraphTables:
    """Reads each file of a mode once, when it is first needed. Threads may share it.

    Tables are named without their mode, as in "edges". A graph of format version 1 has the same
    tables as any other, because those that it lacks are worked out.
    """

    def __init__(self, version: "VersionFiles", mode: str) -> None:
        version.manifest.check_mode(mode)
        self.version, self.manifest, self.mode = version, version.manifest, mode
        self._files: dict[str, bytes] = {}
        self._columns: dict[tuple[str, str], pa.ChunkedArray] = {}
        self._locks: dict[tuple[str, ...], Lock] = {}
        self.own_risk: OwnRisk | None = None

    def with_risk(self, values: Floats) -> Self:
        """Return tables whose edges have this risk by day and night, and share all else."""
        tables, own = copy(self), self.own_risk
        published = own.published if own else self.arrays("edges", *COLUMNS)
        tables.own_risk = OwnRisk(values, published)
        return tables

    def file(self, table: str) -> bytes:
        """Return a table as Parquet, as it was published."""
        is_lacking = table in _NEW_IN_FORMAT_2 and self.manifest.format_version == 1
        with self._lock("additions") if is_lacking else self._lock("file", table):
            if table not in self._files:
                if is_lacking:
                    from wayscore.scored.additions import work_out

                    self._files.update(work_out(self))
                else:
                    self._files[table] = self.version.read(f"{self.mode}/{table}.parquet")
            return self._files[table]

    def columns(self, table: str, *names: str) -> dict[str, pa.ChunkedArray]:
        """Return columns that are decoded once and kept for all who ask."""
        with self._lock("columns", table):
            if missing := [name for name in names if (table, name) not in self._columns]:
                read = self._open(table).read(missing)
                self._columns.update({(table, name): read[name] for name in missing})
            columns = {name: self._columns[table, name] for name in names}
        return columns | {k: pa.chunked_array([v]) for k, v in self._own(table, names).items()}

    def arrays(self, table: str, *names: str) -> dict[str, np.ndarray]:
        """Return the caller's own copy of some columns of numbers or flags, or of all."""
        read = self._open(table).read(names or None)
        arrays = {name: to_numpy(read[name]) for name in read.column_names}
        return arrays | {name: own.copy() for name, own in self._own(table, arrays).items()}

    def edge_keys(self) -> pa.ChunkedArray:
        """A graph of format version 1 gets those that it would have today."""
        with self._lock("edge_keys"):
            if self.manifest.format_version == 1 and ("edges", "edge_key") not in self._columns:
                from wayscore.network.edge_keys import edge_keys

                keys = pa.array(edge_keys(self.frame("edges")), pa.string())
                self._columns["edges", "edge_key"] = pa.chunked_array([keys])
        return self.columns("edges", "edge_key")["edge_key"]

    def warnings(self) -> list[str]:
        """Return what anyone who relies on these scores should be told."""
        return [*[WARNING] * (self.own_risk is not None), *self.manifest.warnings()]

    def rows(self, table: str) -> dict[str, list[Any]]:
        """Return a small table as lists. One that the graph lacks has no columns."""
        if f"{self.mode}/{table}.parquet" not in self.manifest.files:
            return {}
        return dict(self._open(table).read().to_pydict())

    def flags(self, table: str, name: str, *, otherwise: bool = False) -> np.ndarray:
        """Return a column that format version 1 lacks."""
        file = self._open(table)
        if name not in file.schema_arrow.names:
            return np.full(file.metadata.num_rows, otherwise)
        return to_numpy(file.read([name])[name])

    def frame(self, table: str) -> "pd.DataFrame":
        """Return the caller's own copy of a table."""
        from wayscore.store import parquet  # Routing starts sooner without geopandas.

        frame = parquet.decode(self.file(table))
        return frame.assign(**own) if (own := self._own(table, frame.columns)) else frame

    def _own(self, table: str, names: Container[str]) -> dict[str, Floats]:
        if self.own_risk is None or table != "edges":
            return {}
        return {name: self.own_risk.values for name in COLUMNS if name in names}

    def _open(self, table: str) -> pq.ParquetFile:
        return pq.ParquetFile(pa.BufferReader(self.file(table)))

    def _lock(self, *key: str) -> Lock:
        return self._locks.setdefault(key, Lock())
