"""A dispatcher's answer, as it is handed to the caller."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from wayscore.errors import checking_call
from wayscore.store.manifest import Manifest
from wayscore.store.parquet import json_records

if TYPE_CHECKING:
    import folium


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The result of `rideshare`, `assign`, `tasks` or `jobs`.

    Attributes:
        summary: The plan's totals and notes, as the command prints them with `--json`.
        table: A GeoDataFrame with the plan's lines, as the command writes them with `--geojson`.
        rejected: The rows of your tables that were set aside, each with its `table`, `row` and
            `reason`.
    """

    summary: dict[str, Any]
    table: gpd.GeoDataFrame = field(repr=False)
    rejected: pd.DataFrame = field(repr=False)

    @checking_call
    def explore(
        self, *, m: "folium.Map | None" = None, tiles: Any = "OpenStreetMap"
    ) -> "folium.Map":
        """Draw `table` on a folium map and return it. The options are those of `Graph.explore`."""
        from wayscore.notebook.maps import plan_map

        return plan_map(self.table, self.summary, m, tiles)

    def _repr_html_(self) -> str:
        from wayscore.notebook.cards import plan_card

        return plan_card(self.summary, len(self.table))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The table as a GeoJSON FeatureCollection, with the summary and the rejected rows."""
        text = self.table.to_json(drop_id=True, default=pd.Timestamp.isoformat)
        return {
            **json.loads(text),
            "summary": self.summary,
            "rejected": json_records(self.rejected),
        }


def make_plan(
    manifest: Manifest,
    figures: dict[str, Any],
    table: gpd.GeoDataFrame,
    rejected: list[pd.DataFrame],
    notes: list[str],
) -> Plan:
    set_aside = pd.concat(rejected, ignore_index=True) if len(rejected) > 1 else rejected[0]
    summary = {
        **figures,
        "rejected": dict(Counter(set_aside["reason"].tolist()).most_common()),
        "notes": notes,
        "version": manifest.version,
        "attribution": manifest.attribution,
        "warnings": manifest.warnings(),
    }
    return Plan(summary=summary, table=table, rejected=set_aside)
