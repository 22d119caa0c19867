"""Which graph some edge ids belong to, and what finds the same edges in another."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import pyarrow as pa

from wayscore.scored.graph_tables import GraphTables


class Provenance(NamedTuple):
    city: str
    version: str
    mode: str
    edges_checksum: str  # Graphs that were built in memory may share a name and a version.
    own_risk_checksum: str | None
    edge_keys: tuple[str, ...]
    lengths_m: tuple[float, ...]
    attribution: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, tables: GraphTables, edge_ids: Sequence[int] = ()) -> Self:
        manifest, own = tables.manifest, tables.own_risk
        keys, lengths_m = [], []
        if len(edge_ids):
            rows = pa.array(edge_ids, pa.int64())
            keys = tables.edge_keys().take(rows).to_pylist()
            lengths_m = tables.columns("edges", "length_m")["length_m"].take(rows).to_pylist()
        return cls(
            *(manifest.city, manifest.version, tables.mode),
            manifest.files[f"{tables.mode}/edges.parquet"].sha256,
            own.checksum if own else None,
            *(tuple(keys), tuple(lengths_m)),
            *(tuple(manifest.attribution), tuple(tables.warnings())),
        )

    def has_edges_of(self, other: Self) -> bool:
        """Whether both are of one published graph, whatever risk a caller has put on it."""
        own, others = ((one.version, one.mode, one.edges_checksum) for one in (self, other))
        return own == others
