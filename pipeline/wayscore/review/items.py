"""Every item of a version, used or rejected, in the order in which they are worth checking."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import shapely

from wayscore.errors import WayscoreError
from wayscore.geo.shapes import representative_points
from wayscore.store.versions import Version

# A model that is quite sure is still wrong at times, and a weighty item is then worth a look.
LEAST_DOUBT = 0.05

_TYPES = {
    **dict.fromkeys(("source", "reason", "kind", "label", "place_name", "corrected"), "str"),
    **dict.fromkeys(("record_id", "link", "item", "sha256"), "str"),
    **dict.fromkeys(("evidence_id", "record_key", "row", "span_s", "retelling_of"), "Int64"),
    **dict.fromkeys(("lat", "lon", "radius_m", "confidence"), "float64"),
    "time": "datetime64[us, UTC]",
    "geometry": "object",
}


def read_items(version: Version) -> pd.DataFrame:
    """Return the evidence, whose `reason` is null, and the rejected records that have an id."""
    evidence, rejected = version.table("evidence"), version.table("rejected")
    if "record_key" not in evidence:
        raise WayscoreError(
            f"the latest graph was made by wayscore {version.manifest.wayscore_version}, and its "
            "ids will change, so decisions on it would not last; `wayscore run` makes a new one"
        )
    points = representative_points(evidence.geometry)
    evidence = pd.DataFrame(evidence).assign(lat=shapely.get_y(points), lon=shapely.get_x(points))
    tables = (table.reindex(columns=list(_TYPES)).astype(_TYPES) for table in (evidence, rejected))
    items = pd.concat(tables).dropna(subset="evidence_id").drop_duplicates("evidence_id")
    texts = [name for name, type_ in _TYPES.items() if type_ == "str"]
    items[texts] = items[texts].replace("", np.nan)
    return items.astype({"evidence_id": "int64"})


def in_order(
    items: pd.DataFrame, risk_shares: pd.Series, model_read: Collection[str]
) -> pd.DataFrame:
    """Put the sources that a model read first, and go by risk times doubt, then by the newest.

    Of the rejected, those with a label come first, as most of them lack only a place.
    Each row's `position` is its place in that order, and the index is the `evidence_id`.
    """
    items = items.assign(
        is_used=items["reason"].isna(),
        is_model_read=items["source"].isin(model_read),
        has_label=items["label"].notna(),
        risk_share=items["evidence_id"].map(risk_shares).fillna(0.0),
    )
    doubt = (1 - items["confidence"].fillna(1.0)).clip(lower=LEAST_DOUBT)
    items = items.assign(priority=items["risk_share"] * doubt).sort_values(
        ["is_used", "is_model_read", "priority", "has_label", "time", "evidence_id"],
        ascending=False,
    )
    return items.assign(position=np.arange(len(items))).set_axis(items["evidence_id"].to_numpy())
