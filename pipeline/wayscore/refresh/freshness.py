"""Whether a store's nights are going as they should."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from cronsim import CronSim

from wayscore.config.city import CRON_PRESETS, City
from wayscore.config.sources import MAP_SOURCE
from wayscore.refresh.outputs.stored import damaged_outputs, describe_failures, failed_outputs
from wayscore.refresh.unused_archives import unused_archives
from wayscore.runtime.plurals import agreeing
from wayscore.store.archive import UNFINISHED, Archive, State
from wayscore.store.held import advise_on_hold, held_version, last_hold
from wayscore.store.manifest import REPORT, Freshness, Manifest
from wayscore.store.paths import Folder
from wayscore.store.publishing import version_in_use
from wayscore.store.versions import Version

DEFAULT_MAX_AGE = timedelta(hours=36)

_GRACE = timedelta(hours=12)
_GAPS = 200
_UNREADABLE = (
    *("malformed_row", "no_time", "bad_time", "no_text", "broken_feed", "unknown_district"),
    *("no_coordinates", "bad_coordinates", "zero_coordinates", "bad_shape", "outside_map"),
)
_REMEDIES = {
    "stale": "Its earlier records are used, and `wayscore check` tries it again.",
    "quiet": "See whether its publisher has stopped or moved it. If this is usual, set `expect`.",
}


def allowed_age(schedule: str) -> timedelta | None:
    """The longest gap between two runs, and as long again for a run, up to twelve hours."""
    if schedule == "manual":
        return None
    runs = islice(CronSim(CRON_PRESETS.get(schedule, schedule), datetime.now(UTC)), _GAPS)
    gap = max((later - earlier for earlier, later in pairwise(runs)), default=None)
    return gap and gap + min(gap, _GRACE)


def source_problems(manifest: Manifest) -> list[str]:
    """Say what is stale or quiet, and what to do. A skipped source is no problem."""
    sources: dict[str, Freshness] = {MAP_SOURCE: manifest.map, **manifest.sources}
    # The reasons for a hold tell of these.
    told = [n for n, one in manifest.sources.items() if one.has_lost and manifest.outcome == "held"]
    problems = [
        f"{name} is {source.status}: {source.note}. {_REMEDIES[source.status]}"
        for name, source in sources.items()
        if source.status in _REMEDIES and name not in told
    ]
    for name, source in manifest.sources.items():
        reason = max(source.rejected, key=source.rejected.__getitem__, default=None)
        if source.status == "ok" and not source.sound and reason in _UNREADABLE:
            problems.append(
                f"{name} is of no use: every record is rejected, most as {reason}. "
                "`wayscore check` says how to mend that."
            )
    return problems


def night_problems(version: Version) -> list[str]:
    failures = failed_outputs(version.folder.parent.parent, version.manifest.version)
    return source_problems(version.manifest) + describe_failures(failures)


def assess(version: Version, max_age: timedelta | None, city: City | None = None) -> dict[str, Any]:
    """The graph is stale if there are `problems`."""
    manifest, store, now = version.manifest, version.folder.parent.parent, datetime.now(UTC)
    problems = [*_problems_of_time(manifest, max_age, now), *source_problems(manifest)]
    if damaged := version.damaged_files():
        problems.append(
            f"{', '.join(damaged)} of this version {agreeing(len(damaged), 'is', 'are')} damaged "
            "or missing. `wayscore run` publishes a new version, and `wayscore rollback` goes "
            "back to a sound one."
        )
    sources: dict[str, Freshness] = {MAP_SOURCE: manifest.map, **manifest.sources}
    shown = {"status", "note", "refreshed_at", "used", "newest"}
    listed = {
        name: source.model_dump(mode="json", include=shown) for name, source in sources.items()
    }
    known = [source.name for source in city.sources] if city else [*manifest.sources]
    is_latest = version_in_use(store / "graphs") == manifest.version
    if is_latest:
        problems += _problems_of_a_hold(store, manifest, listed)
        problems += _problems_since(store, known, listed)
    failures = dict.fromkeys(damaged_outputs(store, manifest.version), "it is damaged")
    failures |= failed_outputs(store, manifest.version)
    if city:
        failures = {one.name: failures[one.name] for one in city.outputs if one.name in failures}
    return {
        **manifest.model_dump(
            mode="json", include={"city", "version", "as_of", "created_at", "outcome"}
        ),
        "age_hours": _hours(now - manifest.as_of),
        "is_stale": bool(problems),
        "problems": list(dict.fromkeys(problems)),
        "sources": listed,
        "failed_outputs": failures,
        "unused_archives": [
            {"name": archive.name, "bytes": archive.bytes}
            for archive in (unused_archives(store, known) if is_latest else ())
        ],
    }


def _problems_of_time(
    manifest: Manifest, max_age: timedelta | None, now: datetime
) -> Iterator[str]:
    """What counts is the as-of time, not when the graph was made."""
    age, remedy = now - manifest.as_of, "`wayscore run` publishes today's."
    if manifest.is_of_the_future:
        yield f"The graph is as of a time that had not come when it was made. {remedy}"
    elif max_age is None:
        if manifest.created_at - manifest.as_of > DEFAULT_MAX_AGE:
            yield f"The graph leaves out all evidence from {manifest.as_of:%Y-%m-%d} on. {remedy}"
    elif age > max_age:
        are = agreeing(_hours(max_age), "is", "are")
        old = f"{_hours(age):,.1f} hours old; {_hours(max_age):,g} {are} allowed"
        cause = ", by its as-of time," if manifest.is_of_the_past else ""
        yield f"The graph is{cause} {old}. {remedy}"
    else:
        for name, source in manifest.sources.items():
            if (
                source.status == "ok"
                and source.refreshed_at
                and now - source.refreshed_at > max_age
            ):
                yield (
                    f"{name} was last refreshed {_hours(now - source.refreshed_at):,.1f} hours "
                    "ago. Refresh it, in a run that is not offline."
                )


def _problems_of_a_hold(store: Folder, latest: Manifest, listed: dict[str, Any]) -> Iterator[str]:
    """The held graph knows more of the sources than the latest, and so updates `listed`."""
    if (hold := last_hold(store)) is None or hold.version <= latest.version:
        return
    said = f"{hold.version} was held back: {'; '.join(hold.reasons)}."
    if (held := held_version(store)) is None:
        yield said
        return
    yield f"{said} {advise_on_hold(held.manifest)} Its report is {held.folder / REPORT}"
    for name, source in held.manifest.sources.items():
        if name in listed and source.status != "ok":
            listed[name] |= {"status": source.status, "note": source.note}


def _problems_since(store: Folder, sources: list[str], listed: dict[str, Any]) -> Iterator[str]:
    """A run that stops on a source publishes nothing, so only the archive knows of it."""
    for name in (MAP_SOURCE, *sources):
        state, shown = Archive(store, name).state(), listed.get(name)
        # While a refresh is under way, its state says that it did not finish.
        has_failed = state.status == "stale" and state.note not in (UNFINISHED, State().note)
        if has_failed and (shown is None or shown["status"] != "stale"):
            listed[name] = {
                "refreshed_at": None,
                **(shown or {}),
                "status": "stale",
                "note": state.note,
            }
            yield f"{name} has failed since: {state.note}. `wayscore check` tries it again."
        elif shown is None:
            yield f"{name} is in the config, but not yet in the graph. `wayscore run` adds it."


def _hours(span: timedelta) -> float:
    return span / timedelta(hours=1)
