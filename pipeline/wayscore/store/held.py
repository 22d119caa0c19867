"""The graph that was last held back from publishing.

<store>/held/<version>/      the version, whole
<store>/held/reasons.json    its name, and why
"""

from collections.abc import Iterator
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from wayscore.errors import HeldBackError, StoreError, WayscoreError, check_format_version
from wayscore.runtime.plurals import counted
from wayscore.store.manifest import REPORT, Manifest
from wayscore.store.paths import Folder, is_timed_name
from wayscore.store.publishing import Files, delete_version, write_version
from wayscore.store.versions import Version, readable_versions, whole_versions

FORMAT_VERSION = 1
HELD = "held"

_REASONS = "reasons.json"
_NOTABLE_SHARE = 0.1


class Hold(BaseModel):
    format_version: int = FORMAT_VERSION
    version: str
    reasons: list[str]


def hold_back(
    store: Folder, manifest: Manifest, files: Files, last: Manifest | None
) -> HeldBackError:
    """Keep the version to be looked at, and return the error to raise."""
    drop_hold(store)
    held = store / HELD
    folder = write_version(held, manifest, files).folder
    hold = Hold(version=manifest.version, reasons=manifest.objections)
    held.write_json(_REASONS, hold.model_dump())
    lines = [
        "the new graph is held back, and the last one stays:",
        *(f"- {reason}" for reason in manifest.objections),
        *(_changed_sources(manifest, last) if last else ()),
        f"Its report is {folder / REPORT}",
        f"`wayscore diff {store} {folder}` shows the changes.",
        advise_on_hold(manifest),
    ]
    return HeldBackError("\n".join(lines))


def advise_on_hold(manifest: Manifest) -> str:
    lost = [name for name, source in manifest.sources.items() if source.has_lost]
    what = f"the file or the address of {' and '.join(lost)}" if lost else "the cause"
    return (
        f"Mend {what}, and run again. If the change is right, run with --force, "
        "or tick Force in Airflow's form."
    )


def _changed_sources(manifest: Manifest, last: Manifest) -> Iterator[str]:
    for name in {**last.sources, **manifest.sources}:
        before, now = (one.sources.get(name) for one in (last, manifest))
        had, has = (source.used if source else 0 for source in (before, now))
        if abs(has - had) > _NOTABLE_SHARE * had and not (now and now.has_lost):
            yield f"{name} has {counted(has, 'record')} in use, where it had {had:,}."


def drop_hold(store: Folder) -> None:
    """Other files in the folder are someone else's, and stay."""
    held = store / HELD
    if held.has(_REASONS):
        (held / _REASONS).remove()
    for name in filter(is_timed_name, held.names()):
        delete_version(held / name)
    held.remove_if_empty()


def last_hold(store: Folder) -> Hold | None:
    """If the list of reasons is damaged, the held version's manifest tells them."""
    held = store / HELD
    try:
        content = held.read_json(_REASONS) if held.has(_REASONS) else {}
    except StoreError:
        raise
    except WayscoreError:
        content = {}
    if isinstance(found := content.get("format_version"), int):
        check_format_version(found, FORMAT_VERSION, str(held / _REASONS))
        with suppress(ValidationError):
            return Hold.model_validate(content)
    if (version := held_version(store)) is None:
        return None
    return Hold(version=version.manifest.version, reasons=version.manifest.objections)


def held_version(store: Folder) -> Version | None:
    names = [*filter(is_timed_name, whole_versions(store / HELD))]
    return next(readable_versions(store / HELD, names[::-1]), None)
