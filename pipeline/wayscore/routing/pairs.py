"""A table of trips, as `route --pairs` and the routing stage read it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wayscore.errors import BadEndError, NoRouteError
from wayscore.routing.ends import End
from wayscore.routing.route import Route
from wayscore.tables import Layout, parse_coordinates, read_given


class Pair(NamedTuple):
    id: str  # the table's own, if it has any
    start: End
    end: End
    error: str = ""  # what is wrong with its row

    def route(self, find: Callable[[End, End], Route]) -> Route | str:
        """Return its route, or why it has none."""
        try:
            return self.error or find(self.start, self.end)
        except (BadEndError, NoRouteError) as error:
            return str(error)


def read_pairs(path: Path) -> list[Pair]:
    """The ends are (lat, lon)."""
    layout = Layout(("from_lat", "from_lon", "to_lat", "to_lon"), ("id",))
    table = read_given(path, str(path), layout)
    starts = parse_coordinates(table["from_lat"], table["from_lon"]).itertuples()
    ends = parse_coordinates(table["to_lat"], table["to_lon"]).itertuples()
    pairs = []
    for row, start, end in zip(table.itertuples(), starts, ends, strict=True):
        reason = "malformed_row" if row.malformed else start.reason or end.reason
        error = reason and f"row {row.row}: {reason.replace('_', ' ')}"
        pairs.append(Pair(row.id, (start.lat, start.lon), (end.lat, end.lon), error))
    return pairs
