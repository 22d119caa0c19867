"""Words for the section on what each source does."""

from collections.abc import Iterable

from wayscore.store import influence

THRESHOLDS = {
    "alike_share": influence.ALIKE_SHARE,
    "other_m": influence.LEAST_OTHER_M,
    "gain": influence.LEAST_GAIN,
    "noticeable": influence.NOTICEABLE,
}

_SCORES = {
    "walk.risk": "the risk on foot",
    "drive.risk": "the risk by car",
    "safety_classic": "the classic score",
    "incident_rate": "the rate of incidents",
    "travel_times": "driving times",
}


def name_scores(changes: Iterable[str]) -> str:
    """Turn a source's `other_changes` into a list in words."""
    pairs = ((change, change.partition(".")[2]) for change in changes)
    *names, last = dict.fromkeys(_SCORES.get(one, _SCORES.get(name, name)) for one, name in pairs)
    return f"{', '.join(names)} and {last}" if names else last
