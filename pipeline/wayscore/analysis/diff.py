"""What changed between two versions."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import shapely

from wayscore.config.sources import MAP_SOURCE
from wayscore.evidence.hashes import combine, hash_columns, rank_among_equal
from wayscore.geo.shapes import points_along
from wayscore.network.edge_keys import with_edge_keys
from wayscore.network.edges import one_per_street
from wayscore.scored.streets import ScoredStreets
from wayscore.store.manifest import INVENTED_NOTICE
from wayscore.store.parquet import json_records

SHOWN_SCORES = ("safety", "safety_night", "safety_classic", "navigability")
NOTABLE_POINTS = 0.5

_OTHER_RELEASE = (
    "Different releases made these graphs, so scores may move where nothing has changed."
)


def pair_streets(old: ScoredStreets, new: ScoredStreets) -> pd.DataFrame:
    """Return an edge of each street that both have, with `street_id_old` and the old scores.

    Streets are paired by `edge_key`, in either direction, as edge ids change with the map.
    """
    before, after = (pd.DataFrame(with_edge_keys(version.edges)) for version in (old, new))
    earlier = before[["edge_key", "street_id", *SHOWN_SCORES]]
    return after.merge(earlier, on="edge_key", suffixes=("", "_old")).drop_duplicates("street_id")


def compare(old: ScoredStreets, new: ScoredStreets, *, top: int) -> dict[str, Any]:
    before, after, kept = old.edges, new.edges, pair_streets(old, new)
    added = one_per_street(after[~after["street_id"].isin(kept["street_id"])])
    removed = one_per_street(before[~before["street_id"].isin(kept["street_id_old"])])
    warnings = new.manifest.warnings() + [INVENTED_NOTICE] * old.manifest.invented
    if not new.manifest.is_made_like(old.manifest):
        warnings.append(_OTHER_RELEASE)
    return {
        "old": old.manifest.model_dump(mode="json", include={"version", "as_of"}),
        "new": new.manifest.model_dump(mode="json", include={"version", "as_of"}),
        "mode": new.mode,
        "streets": {
            "kept": len(kept),
            "added": len(added),
            "added_m": float(added["length_m"].sum()),
            "removed": len(removed),
            "removed_m": float(removed["length_m"].sum()),
        },
        "settings": _changed_settings(old, new),
        "sources": _changed_sources(old, new),
        "scores": {score: _shift(kept[score] - kept[f"{score}_old"]) for score in SHOWN_SCORES},
        "largest_changes": largest_changes(kept, top),
        "warnings": list(dict.fromkeys(warnings)),
    }


def _shift(change: pd.Series) -> dict[str, float]:
    return {
        "rose": int((change >= NOTABLE_POINTS).sum()),
        "fell": int((change <= -NOTABLE_POINTS).sum()),
        "mean_change": float(change.mean()) if len(change) else 0.0,
    }


def largest_changes(kept: pd.DataFrame, top: int) -> list[dict[str, Any]]:
    scores = ["safety", "safety_night"]
    earlier = [f"{score}_old" for score in scores]
    size = (kept[scores] - kept[earlier].to_numpy()).abs().max(axis=1)
    largest = kept.loc[size[size >= 0.05].nlargest(top).index]
    middle = points_along(largest["geometry"].to_numpy(), 0.5)
    table = largest[["edge_id", "name", "highway", *earlier, *scores]].astype({"edge_id": int})
    return json_records(table.assign(lat=shapely.get_y(middle), lon=shapely.get_x(middle)))


def _changed_settings(old: ScoredStreets, new: ScoredStreets) -> dict[str, list[Any]]:
    before, after = (dict(_flatten("scoring", v.manifest.scoring.model_dump())) for v in (old, new))
    pairs = {key: [before.get(key), after.get(key)] for key in {**before, **after}}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def _flatten(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(f"{path}.{key}", inner)
    else:
        yield path, value


def changed_records(before: pd.DataFrame, after: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Count by source the evidence that was added, and that is gone."""
    # Release 0.1.0 made its ids in another way.
    are_ids_alike = ("record_key" in before) == ("record_key" in after)
    was, now = (
        rows["evidence_id"] if are_ids_alike else _by_content(rows) for rows in (before, after)
    )
    added = after.loc[~now.isin(was), "source"].value_counts()
    gone = before.loc[~was.isin(now), "source"].value_counts()
    return added, gone


def _by_content(evidence: pd.DataFrame) -> pd.Series:
    """Number each item by its link, or else by its time and its place. Labels change by release."""
    has_link = evidence["link"].fillna("") != ""
    said = hash_columns(evidence, ("source", "kind", "link"))
    where = hash_columns(evidence, ("time", "geometry")) * ~has_link.to_numpy()
    content = combine(said, where)
    return pd.Series(combine(content, rank_among_equal(content)), evidence.index)


def _changed_sources(old: ScoredStreets, new: ScoredStreets) -> dict[str, dict[str, Any]]:
    added, gone = changed_records(*(version.version.table("evidence") for version in (old, new)))

    def status(streets: ScoredStreets, name: str) -> str | None:
        sources = {MAP_SOURCE: streets.manifest.map, **streets.manifest.sources}
        return sources[name].status if name in sources else None

    names = {**old.manifest.sources, **new.manifest.sources, **added, **gone}
    return {
        name: {
            "status": [status(old, name), status(new, name)],
            "added": int(added.get(name, 0)),
            "removed": int(gone.get(name, 0)),
        }
        for name in names
    }
