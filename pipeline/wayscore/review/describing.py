"""An item as the page is told of it."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wayscore.corrections.items import Item
from wayscore.corrections.table import Correction
from wayscore.report.reasons import reasons_of
from wayscore.review.actions import possible_actions, still_needed
from wayscore.review.versions import ReviewedVersion

_AS_THEY_ARE = (
    *("evidence_id", "source", "record_id", "link", "item", "row", "kind", "label", "corrected"),
    *("place_name", "lat", "lon", "radius_m", "confidence"),
    *("is_model_read", "risk_share", "position"),
)


def describe(
    item: Item, decided: Sequence[Correction], reviewed: ReviewedVersion, config: Path
) -> dict[str, Any]:
    source = reviewed.sources.get(item["source"])
    actions = possible_actions(item, source)
    if any(one.action in ("move", "relabel") for one in decided):
        # An accept would not say whether the correction or the run is right.
        actions = [action for action in actions if action != "accept"]
    return {
        **{name: item[name] for name in _AS_THEY_ARE},
        "date": item["time"] and reviewed.explainer.date(item["time"], item["span_s"] or 0),
        "rejection": item["reason"] and _rejection(item, reviewed),
        "corrections": [asdict(one) for one in decided],
        "actions": actions,
        "needs": still_needed(item, source, decided),
        "forget_command": shlex.join(["wayscore", "forget", str(config), str(item["evidence_id"])]),
    }


def _rejection(item: Item, reviewed: ReviewedVersion) -> dict[str, str]:
    summary, reason = reviewed.manifest.sources.get(item["source"]), item["reason"]
    meanings = reasons_of(summary.kind) if summary else {}
    meaning = meanings.get(reason, f"It was rejected as {reason}.")
    if item["retelling_of"]:
        meaning += f" That story has the evidence id {item['retelling_of']}."
    return {"reason": reason, "meaning": meaning}
