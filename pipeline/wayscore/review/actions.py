"""What may be decided about an item, by the rules that a run will apply."""

from collections.abc import Collection

import shapely

from wayscore.config.sources import Source
from wayscore.corrections.items import Item
from wayscore.corrections.labels import NONE, has_labels
from wayscore.corrections.rescuing import LABEL_REASONS, PLACE_REASONS, is_in_use
from wayscore.corrections.table import Action, Correction
from wayscore.store.corrections import DROPPED

_MENDABLE = (*PLACE_REASONS, *LABEL_REASONS)
_NEED_NO_PLACE = (NONE, "cleared")


def possible_actions(item: Item, source: Source | None) -> list[Action]:
    """A rejected record may be accepted as such, or dropped so that no later run uses it.

    To accept a dropped one would bring it back, which is not what a person would mean.
    """
    actions: list[Action] = ["drop"] if item["reason"] == DROPPED else ["accept", "drop"]
    is_labelled = source is not None and has_labels(source)
    # A run corrects its records before it compares them, as when it finds that a story is retold.
    is_compared = is_in_use(item) or item["retelling_of"] is not None
    is_open = item["is_used"] or is_compared or item["reason"] == DROPPED
    if is_labelled and (is_open or item["reason"] in _MENDABLE):
        actions += ["relabel", "move"]
    elif is_open and isinstance(item["geometry"], shapely.Point | None):
        actions += ["move"]
    return actions


def still_needed(
    item: Item, source: Source | None, decided: Collection[Correction]
) -> list[Action]:
    """Name the decisions that a rejected record lacks before it can count."""
    if source is None or not has_labels(source) or item["reason"] not in _MENDABLE:
        return []
    if any(one.action in ("accept", "drop") or one.label in _NEED_NO_PLACE for one in decided):
        return []
    # A photo is given its label once it has a place.
    lacks_label = item["label"] is None and source.kind != "images"
    needs: dict[Action, bool] = {
        "relabel": item["reason"] in LABEL_REASONS or lacks_label,
        "move": item["reason"] in PLACE_REASONS or item["lat"] is None,
    }
    done = {one.action for one in decided}
    return [action for action, is_needed in needs.items() if is_needed and action not in done]
