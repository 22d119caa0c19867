"""An area around reached streets, which keeps to them and does not cross water or a railway."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from wayscore.geo.shapes import cut_at_antimeridian
from wayscore.runtime.arrays import Flags, Ints, Objects
from wayscore.schema.separation import DIVIDERS_M, UNCROSSABLE_M
from wayscore.scored.streets import ScoredStreets

MARGIN_M = {"walk": 30.0, "drive": 60.0}

_LARGEST_BLOCK = 100  # in squares of the margin: 9 hectares on foot
_CROSSING_M = 4.0  # the margin of a bridge or a tunnel
_CUT_M = 0.5
_SIMPLIFIED_M = 2.0


class Outliner:
    def __init__(self, streets: ScoredStreets) -> None:
        self._streets, self._plane = streets, streets.manifest.plane
        self._margin_m = MARGIN_M[streets.mode]

    def outline(self, lines: Objects, edges: Ints) -> shapely.MultiPolygon:
        """`lines` are the reached parts of `edges`. Both they and the result are in WGS84."""
        lines = self._plane.project(lines)
        area = self._around(lines, self._margin_m)
        dividers = self._dividers.geometries[self._dividers.query(area, "intersects")]
        is_bridge = (self._streets.edges["form"].iloc[edges] == "bridge").to_numpy()
        if len(dividers):
            area = self._cut(area, dividers, lines, is_bridge)
        # A map of format version 1 does not know its rivers, but a bridge gives one away.
        area = self._with_blocks(area, lines[is_bridge])
        (shape,) = cut_at_antimeridian(self._plane.unproject([area]))
        return shapely.MultiPolygon(
            list(shapely.get_parts(shapely.make_valid(shape, method="structure")))
        )

    def _around(self, lines: Objects, margin_m: float) -> Any:
        """Both directions of a street are one line, and buffering is slow for each corner."""
        distinct = shapely.from_wkb(np.unique(shapely.to_wkb(shapely.normalize(lines))))
        joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(distinct)))
        simple = shapely.simplify(joined, _SIMPLIFIED_M, preserve_topology=False)
        return shapely.union_all(shapely.buffer(simple, margin_m, quad_segs=2))

    def _cut(self, area: Any, dividers: Objects, lines: Objects, is_bridge: Flags) -> Any:
        """Keep what lies on the same side as a street on the ground, and the crossings between."""
        near = shapely.clip_by_rect(dividers, *area.bounds)
        cuts = shapely.union_all(shapely.buffer(near, _CUT_M, quad_segs=1, join_style="bevel"))
        sides = shapely.get_parts(shapely.difference(area, cuts))
        corners = shapely.points(shapely.get_coordinates(lines[~is_bridge]))
        kept = sides[np.unique(shapely.STRtree(corners).query(sides, "intersects")[0])]
        is_crossing = is_bridge.copy()
        is_crossing[shapely.STRtree(lines).query(near, "dwithin", _CUT_M)[1]] = True
        return shapely.union_all([*kept, self._around(lines[is_crossing], _CROSSING_M)])

    def _with_blocks(self, area: Any, bridges: Objects) -> Any:
        """Fill each hole that is a plain block: small, with no other street and no water in it."""
        polygons = shapely.get_parts(area)
        holes = np.array([shapely.Polygon(ring) for p in polygons for ring in p.interiors], object)
        is_block = shapely.area(holes) <= _LARGEST_BLOCK * self._margin_m**2
        is_block[self._streets.index.meeting(holes)[0]] = False
        is_block[self._dividers.query(holes, "dwithin", 2 * _CUT_M)[0]] = False
        is_block[shapely.STRtree(bridges).query(holes, "dwithin", self._margin_m + 1)[0]] = False
        return shapely.union_all([area, *holes[is_block]])

    @cached_property
    def _dividers(self) -> shapely.STRtree:
        if "dividers.parquet" not in self._streets.manifest.files:
            return shapely.STRtree([])
        table = self._streets.version.table("dividers")
        is_barrier = table["kind"].map(DIVIDERS_M) >= UNCROSSABLE_M
        return shapely.STRtree(self._plane.project(table.geometry[is_barrier]))
