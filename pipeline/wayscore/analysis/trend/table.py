"""The table of a trend: a row for each version and subject."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from wayscore.analysis.trend.causes import Cause, breaks, other_evidence
from wayscore.analysis.trend.noise import LEVEL, compare_paces, pool_paces
from wayscore.analysis.trend.snapshots import Snapshot
from wayscore.analysis.trend.subjects import Subjects
from wayscore.analysis.zones.scoring import NO_STREET

_TYPES = {
    "new_incidents": "Int64",
    "ratio": "float64",
    "p_value": "float64",
    "change": "str",
    "is_noise": "boolean",
    "notes": "str",
}
_SINCE_FIRST = ["ratio", "p_value", "change", "notes"]


def tabulate(snapshots: Iterable[Snapshot], subjects: Subjects) -> pd.DataFrame:
    """The snapshots are in order of time. Each subject's rows stand together, the oldest first."""
    tables: list[pd.DataFrame] = []
    first = previous = None
    for snapshot in snapshots:
        manifest, scores = snapshot.manifest, snapshot.scores
        step = _compare(previous, snapshot)
        whole = step if first is previous else _compare(first, snapshot)
        is_empty = (subjects.errors == "") & (scores["length_m"] == 0)
        errors = pd.Series(np.where(is_empty, NO_STREET, subjects.errors), dtype="str")
        about = {
            "zone": subjects.ids,
            "version": manifest.version,
            "as_of": pd.Timestamp(manifest.as_of).tz_convert((first or snapshot).manifest.zone),
            "is_study": manifest.outcome == "study",
        }
        parts = [pd.DataFrame(about), scores, step, whole[_SINCE_FIRST].add_suffix("_since_first")]
        tables.append(pd.concat(parts, axis=1).assign(error=errors.mask(errors == "")))
        first, previous = first or snapshot, snapshot
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def _compare(earlier: Snapshot | None, later: Snapshot) -> pd.DataFrame:
    rows = later.scores.index
    if earlier is None:
        return pd.DataFrame(None, rows, [*_TYPES]).astype(_TYPES)
    half_life_days = earlier.manifest.scoring.risk.half_life_days
    shared = [name for name in later.incidents if name in earlier.incidents]
    paces = (
        compare_paces(earlier.incidents[n], later.incidents[n], half_life_days) for n in shared
    )
    news = [pace for pace in paces if pace]
    test, broken = pool_paces(news, len(rows)), list(breaks(earlier, later))
    remarks: list[Cause] = [
        ("it has no newer incidents", bool(shared) and not news),
        *other_evidence(earlier, later),
    ]
    is_broken = np.any([np.broadcast_to(holds, len(rows)) for _, holds in broken], axis=0)
    change = np.select(
        [is_broken, np.full(len(rows), not shared), test.p_value >= LEVEL, test.has_risen],
        ["not comparable", "untested", "noise", "rose"],
        "fell",
    )
    columns = {
        "new_incidents": test.new_incidents,
        "ratio": test.ratio,
        "p_value": test.p_value if shared else np.nan,
        "change": change,
        "is_noise": pd.Series(change).map({"noise": True, "rose": False, "fell": False}),
        "notes": _in_words([*broken, *remarks], len(rows)),
    }
    has_streets = (earlier.scores["length_m"] > 0) | (later.scores["length_m"] > 0)
    return pd.DataFrame(columns, rows).astype(_TYPES)[has_streets].reindex(rows)


def _in_words(causes: list[Cause], zones: int) -> list[str | None]:
    holding = [(words, np.broadcast_to(holds, zones)) for words, holds in causes]
    return ["; ".join(w for w, holds in holding if holds[zone]) or None for zone in range(zones)]
