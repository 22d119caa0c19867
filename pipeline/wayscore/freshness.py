"""Whether a store's nights are going as they should."""

from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from cronsim import CronSim

from wayscore.artifact.held import last_hold
from wayscore.artifact.manifest import Freshness
from wayscore.artifact.versions import Version
from wayscore.config.city import CRON_PRESETS
from wayscore.config.sources import MAP_SOURCE

DEFAULT_MAX_AGE = timedelta(hours=36)

_GRACE = timedelta(hours=12)
_GAPS = 200


def allowed_age(schedule: str) -> timedelta | None:
    """The longest gap between two runs, and as long again for a run, up to twelve hours."""
    if schedule == "manual":
        return None
    runs = islice(CronSim(CRON_PRESETS.get(schedule, schedule), datetime.now(UTC)), _GAPS)
    gap = max((later - earlier for earlier, later in pairwise(runs)), default=None)
    return gap and gap + min(gap, _GRACE)


def assess(version: Version, max_age: timedelta | None) -> dict[str, Any]:
    """The graph is stale if there are `problems`. A skipped source is only listed."""
    manifest, problems = version.manifest, []
    age = datetime.now(UTC) - manifest.created_at
    if max_age is not None and age > max_age:
        problems.append(
            f"The graph is {_hours(age):,.1f} hours old; {_hours(max_age):,g} are allowed."
        )
    sources: dict[str, Freshness] = {MAP_SOURCE: manifest.map, **manifest.sources}
    problems += [
        f"{name} is stale: {s.note}." for name, s in sources.items() if s.status == "stale"
    ]
    if (hold := last_hold(version.folder.parent.parent)) and hold.version > manifest.version:
        problems.append(f"{hold.version} was held back: {'; '.join(hold.reasons)}.")
    shown = {"status", "note", "refreshed_at", "used", "newest"}
    return {
        **manifest.model_dump(mode="json", include={"city", "version", "as_of", "created_at"}),
        "age_hours": _hours(age),
        "is_stale": bool(problems),
        "problems": problems,
        "sources": {name: s.model_dump(mode="json", include=shown) for name, s in sources.items()},
    }


def _hours(span: timedelta) -> float:
    return span / timedelta(hours=1)
