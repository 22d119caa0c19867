"""A table of trips to route."""

from pathlib import Path

from wayscore.tables import Layout, parse_coordinates, read_given

Pair = tuple[tuple[float, float], tuple[float, float]]


def read_pairs(path: Path) -> list[Pair | str]:
    """Return the two ends of each row as (lat, lon), or what is wrong with the row."""
    table = read_given(path, str(path), Layout(("from_lat", "from_lon", "to_lat", "to_lon")))
    starts = parse_coordinates(table["from_lat"], table["from_lon"]).itertuples()
    ends = parse_coordinates(table["to_lat"], table["to_lon"]).itertuples()
    pairs: list[Pair | str] = []
    for row, start, end in zip(table.itertuples(), starts, ends, strict=True):
        if reason := "malformed_row" if row.malformed else start.reason or end.reason:
            pairs.append(f"row {row.row}: {reason.replace('_', ' ')}")
        else:
            pairs.append(((start.lat, start.lon), (end.lat, end.lon)))
    return pairs
