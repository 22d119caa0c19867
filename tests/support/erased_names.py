"""Forget a story, post or photo of a town's first source, and see what is left of it."""

from tests.support.records import archived, refreshed
from tests.support.scanning import files_holding

NAME = "Zeenathwala"  # which only the forgotten record holds


def outcomes(records):
    """Return all that the records say, by their keys. Where they stand in a file may change."""
    columns = ["record_key", "record_id", "reason", "text", "link", "time", "lat", "lon"]
    records = records[records["reason"] != "duplicate"]
    return set(map(tuple, records.filter(columns).astype("str").fillna("").to_numpy()))


def forget(cli, town, *names):
    """Check that the name is gone, also after a night, and that other records are as they were."""
    before = archived(town)
    is_it = before.astype("str").apply(lambda cells: cells.str.contains(NAME, case=False))
    assert files_holding(town.store, NAME)
    status, _, errors = cli("forget", town.config, *names, "--yes")
    assert status == 0, errors
    for read in (archived, refreshed):
        after = read(town)
        assert files_holding(town.store, NAME) == []
        assert outcomes(after) >= outcomes(before[~is_it.any(axis=1)])
        assert len(after) < len(before)
    return after
