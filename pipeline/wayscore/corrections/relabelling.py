"""Give an item another label, with all that follows from it."""

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.corrections.items import Item, lacks
from wayscore.corrections.labels import KINDS_OF_CRIMES, class_of_offence
from wayscore.evidence.table import EvidenceKind
from wayscore.offences.weighing import Severities


def relabelled(item: Item, label: str, source: Source, city: City) -> Item:
    """Return the columns that change. Hazards and scenes are scored by their label alone."""
    if source.kind in KINDS_OF_CRIMES:
        return {"label": label, **_weighed(item, label, source, city)}
    if source.kind == "traffic":
        # A post that clears a problem is no evidence itself.
        kind = EvidenceKind.TRAFFIC.value if label == "problem" else None
        unnamed = {"names": (), "is_placed": False} if lacks(item, "is_placed") else {}
        return {"label": label, "kind": kind, **unnamed}
    return {"label": label}


def _weighed(item: Item, label: str, source: Source, city: City) -> Item:
    """The premises still count. The description does not, as it went with the old label."""
    if label == item.get("label") and not lacks(item, "severity"):
        return {}
    offence = {
        "label": label,
        "offence_class": class_of_offence(label, is_story=source.kind == "news"),
        "description": "",
        **{name: "" if lacks(item, name) else item[name] for name in ("premises", "domestic")},
    }
    severities = Severities(getattr(source, "severity", {}), city.scoring.risk)
    weighed = severities.weigh(pd.DataFrame([offence], dtype="str")).iloc[0]
    columns = ("offence_class", "class_severity", "severity")
    return {name: weighed[name] for name in columns if name in item}
