"""In-route tasks: the trades of detour against reward along a worker's own way."""

import time
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.arrays import Ints
from wayscore.dispatch import options
from wayscore.dispatch.area import Area
from wayscore.dispatch.detours import labels
from wayscore.dispatch.detours.district import District, cut_streets
from wayscore.dispatch.detours.errand import make_errand, preferred_way
from wayscore.dispatch.detours.searches import Choice, find_skyline
from wayscore.dispatch.plan import Plan, make_plan
from wayscore.dispatch.rows import Rows, Table
from wayscore.errors import BadEndError, blaming, check_choice, check_count, check_number
from wayscore.geo import WGS84
from wayscore.graph import Graph
from wayscore.routing.ends import End
from wayscore.routing.network import SLACK
from wayscore.routing.options import MAX_OVERHEAD
from wayscore.routing.shapes import draw
from wayscore.routing.snapping import Snap
from wayscore.tables import Layout

_LAYOUT = Layout(
    ("lat", "lon", "reward"),
    ("id",),
    usual={"reward": options.PAY_COLUMNS, "id": ("taskid", "id", "name")},
)
_COLUMNS = "detour_m", "reward", "rows", "ids", "length_m", "risk", "edge_ids", "geometry"


def tasks(
    graph: Graph,
    tasks: Table,
    a: End,
    b: End,
    *,
    via: Sequence[End] = (),
    overhead: float = options.TASK_OVERHEAD,
    algorithm: str = "exact",
    nearest: int = options.NEAREST,
    risk_weight: float = 0.0,
    at: str | datetime | None = None,
) -> Plan:
    """Find the routes that no other beats in both detour and reward. The plan has a line for each.

    The preferred way is the shortest from `a` over `via` to `b`. A route may be `overhead` percent
    longer, and its detour is what it travels off that way, with weighed risk as extra distance.
    """
    check_choice("algorithm", algorithm, options.TASK_SEARCHES)
    check_number("overhead", overhead, MAX_OVERHEAD, "percent")
    check_count("nearest", nearest, labels.MAX_POINTS)
    area, is_night = Area(graph, risk_weight), graph._streets.emphasis(at, None, None).is_night
    way, via = [], [via] if isinstance(via, str) else via
    for field, end in (("from", a), *(("via", end) for end in via), ("to", b)):
        with blaming(field):
            way.append(area.snap(end))
    offered, rejected = _read(tasks, area)

    began = time.perf_counter()
    district = cut_streets(area.streets, [snap.stop for snap in (*way, *offered["snap"])])
    network, (ends, spots) = district.network, np.split(district.nodes, [len(way)])
    # A task lifts the turn restrictions at its spot, which must not shorten the preferred way.
    has_turn_rules = len(area.streets.atlas.place) > len(area.streets.component)
    plain = cut_streets(area.streets, [snap.stop for snap in way]) if has_turn_rules else district
    preferred = preferred_way(plain.network, plain.nodes[: len(way)])
    preferred_m = float(plain.network.cost[preferred].sum())
    risk = area.risk(is_night)[district.edge] * (district.high - district.low)
    is_off = ~district.lies_along(plain, preferred)
    detour = is_off * (network.cost + area.price("length_m", is_night) * risk)
    budget = preferred_m * (1 + overhead / 100)
    rewards = offered["reward"].to_numpy()
    errand, left_out = make_errand(network, detour, budget, (ends[0], ends[-1]), spots, rewards)
    choices, is_complete = find_skyline(errand, algorithm, nearest)
    elapsed_s = time.perf_counter() - began

    offered = offered.assign(node=spots)
    rows = [
        _describe(choice, errand.nodes, district, offered, area)
        | {"detour_m": float((is_off * network.cost)[choice.arcs].sum())}
        | {"risk": float(risk[choice.arcs].sum())}
        for choice in choices
    ]
    table = gpd.GeoDataFrame(pd.DataFrame(rows, columns=_COLUMNS), crs=WGS84)
    notes = _notes(left_out, is_complete)
    is_in_reach = (errand.from_start + errand.to_end)[spots] <= budget + SLACK
    figures = {
        "algorithm": algorithm,
        "read": len(offered) + len(rejected),
        "in_reach": int(is_in_reach.sum()),
        "furthest_snap_m": max(snap.distance_m for snap in (*way, *offered["snap"][is_in_reach])),
        "preferred_length_m": preferred_m,
        "budget_m": budget,
        "skyline": table[list(_COLUMNS[:-2])].to_dict("records"),
        "is_exact": algorithm == "exact" and not notes,
        "elapsed_s": elapsed_s,
    }
    return make_plan(area.manifest, figures, table, [rejected], notes)


def _read(table: Table, area: Area) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = Rows(table, "tasks", _LAYOUT, area)
    rows.points()
    rows.reject(rows.amounts("reward") > options.MOST_PAY, "bad_reward")

    def snap(lat: float, lon: float, reason: str) -> Snap | None:
        try:
            return None if reason else area.snap((lat, lon))
        except BadEndError:
            return None

    snaps = pd.Series(
        [*map(snap, *(rows.found[c] for c in ("lat", "lon", "reason")))], dtype=object
    )
    rows.reject(snaps.isna(), "outside_map")
    used, rejected = rows.split()
    return used.assign(snap=snaps[rows.found["reason"] == ""].to_numpy()), rejected


def _notes(left_out: int, is_complete: bool) -> list[str]:
    notes = []
    if left_out:
        notes.append(
            f"Too many tasks are in reach. The {left_out:,} spots that pay least for the way to "
            "them were left out."
        )
    if not is_complete:
        notes.append(
            f"The search stopped at {labels.MAX_LABELS:,} partial routes; better ones may exist."
        )
    return notes


def _describe(
    choice: Choice, nodes: Ints, district: District, offered: pd.DataFrame, area: Area
) -> dict[str, Any]:
    at = offered["node"].to_numpy()
    done = np.concatenate([np.flatnonzero(at == node) for node in nodes[choice.points]])
    arcs, spots, start = choice.arcs, district.network.spots, nodes[choice.points[0]]
    points = [np.array([area.manifest.plane.lon_lat(spots.x[start], spots.y[start])])]
    points += [
        draw(area.streets.shapes, district.edge[[arc]], district.low[arc], district.high[arc])[1:]
        for arc in arcs
    ]
    edges = district.edge[arcs]
    return {
        "reward": choice.reward,
        "rows": offered["row"].to_numpy()[done].tolist(),
        "ids": offered["id"].to_numpy()[done].tolist(),
        "length_m": float(district.network.cost[arcs].sum()),
        "edge_ids": edges[np.diff(edges, prepend=-1) != 0].tolist(),
        "geometry": shapely.linestrings(np.vstack(points if len(arcs) else points * 2)),
    }
