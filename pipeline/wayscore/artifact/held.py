"""The graph that was last held back from publishing.

<store>/held/<version>/      the version, whole
<store>/held/reasons.json    its name, and why
"""

from pydantic import BaseModel, ValidationError

from wayscore.artifact.manifest import Manifest
from wayscore.artifact.publishing import Files, delete_version, write_version
from wayscore.errors import HeldBackError, WayscoreError, check_format_version
from wayscore.storage import Folder, is_timed_name

FORMAT_VERSION = 1
HELD = "held"

_REASONS = "reasons.json"


class Hold(BaseModel):
    format_version: int = FORMAT_VERSION
    version: str
    reasons: list[str]


def hold_back(store: Folder, manifest: Manifest, files: Files, reasons: list[str]) -> HeldBackError:
    """Keep the version to be looked at, and return the error to raise."""
    drop_hold(store)
    held = store / HELD
    folder = write_version(held, manifest, files).folder
    held.write_json(_REASONS, Hold(version=manifest.version, reasons=reasons).model_dump())
    return HeldBackError(
        f"the new graph is held back, and the last one stays: {'; '.join(reasons)}. "
        f"`wayscore diff {store} {folder}` shows the changes. If they are right, run again with "
        "--force, or in Airflow with `force`"
    )


def drop_hold(store: Folder) -> None:
    """Other files in the folder are someone else's, and stay."""
    held = store / HELD
    if held.has(_REASONS):
        (held / _REASONS).remove()
    for name in filter(is_timed_name, held.names()):
        delete_version(held / name)
    held.remove_if_empty()


def last_hold(store: Folder) -> Hold | None:
    if not (held := store / HELD).has(_REASONS):
        return None
    content = held.read_json(_REASONS)
    check_format_version(content.get("format_version"), FORMAT_VERSION, str(held / _REASONS))
    try:
        return Hold.model_validate(content)
    except ValidationError as error:
        raise WayscoreError(f"{held / _REASONS} is damaged; delete it") from error
