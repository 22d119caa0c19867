"""Reports of flooded streets as a kind of evidence, and CKAN portals as a connector.

This module is imported whenever a config names either, so it leaves the heavy parts to others.
"""

from typing import Literal

from pydantic import Field

from wayscore.plugins import Connector, Kind, TableSource


class FloodsSource(TableSource):
    """Reports of flooded streets, each with a place, a date and a depth."""

    kind: Literal["floods"]
    deep_cm: float = Field(default=30, gt=0)
    """The depth at which a flood counts in full, in centimetres."""


FLOODS = Kind(
    FloodsSource,
    reader="wayscore_floods.reader:FloodsReader",
    factors="wayscore_floods.factors:FACTORS",
    reasons={"no_depth": "Its depth is no number of centimetres above zero."},
)
CKAN = Connector("ckan", "wayscore_floods.ckan:fetch")
