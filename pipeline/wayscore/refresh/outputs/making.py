"""Make a version's outputs. Each stands alone, so one that fails holds up no other."""

import hashlib
import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from wayscore.config import City
from wayscore.config.outputs import (
    EvaluateOutput,
    ExportOutput,
    HotspotsOutput,
    Output,
    RoutesOutput,
)
from wayscore.connectors.files import without_folders
from wayscore.errors import WayscoreError
from wayscore.refresh.outputs.evaluations import make_evaluation
from wayscore.refresh.outputs.exports import make_export
from wayscore.refresh.outputs.fleets import make_plan
from wayscore.refresh.outputs.hotspots import make_hotspots
from wayscore.refresh.outputs.page import write_page
from wayscore.refresh.outputs.routes import make_routes
from wayscore.refresh.outputs.stored import (
    Made,
    OutputRecord,
    describe_failures,
    failed_outputs,
    read_record,
    store_failure,
    store_output,
)
from wayscore.store.paths import Folder
from wayscore.store.versions import Version

log = logging.getLogger(__name__)

_INPUT_FILES = ("pairs", "requests", "fleet", "counts", "zones")


def make_outputs(city: City, version: Version, names: Sequence[str] = ()) -> dict[str, str]:
    """Make the named outputs, or all, and their page. Returns why each one that failed did."""
    failures = {}
    for output in [*map(city.output, names)] or city.outputs:
        try:
            make_output(city, version, output.name)
        except Exception as error:
            failures[output.name] = _cause(error)
            log.warning("The output %s failed: %s", output.name, failures[output.name])
    if city.outputs:
        try:
            write_page(city, version)
        except WayscoreError as error:
            log.warning("The page of the outputs was not written: %s", error)
    return failures


class Finished(NamedTuple):
    version: str
    page: Folder
    made: list[str]
    failed: dict[str, str]  # why

    @property
    def problems(self) -> list[str]:
        return describe_failures(self.failed)

    def event(self) -> dict[str, Any]:
        """Return what those who wait for the outputs are told."""
        path = str(self.page.parent)
        return {"version": self.version, "path": path, "outputs": self.made, "failed": self.failed}


def finish_outputs(city: City, version: Version) -> Finished:
    """Write the page once every output has had its turn. One that left no trace was killed."""
    store, name = Folder.at(city.store), version.manifest.version
    failed = failed_outputs(store, name)
    for output in city.outputs:
        if output.name not in failed and not read_record(store, name, output.name):
            failed[output.name] = "it was killed, ran out of memory or time, or never got a worker"
            store_failure(store, name, output.name, failed[output.name])
    made = [output.name for output in city.outputs if output.name not in failed]
    return Finished(name, write_page(city, version), made, failed)


def make_output(city: City, version: Version, name: str) -> OutputRecord:
    """A failure is recorded in the store, and raised."""
    log.info("Making %s from %s", name, version.manifest.version)
    store, output = Folder.at(city.store), city.output(name)
    paths = [path for setting in _INPUT_FILES if (path := getattr(output, setting, None))]
    try:
        made = _make(output, version)
        own = [note for note in made.warnings if note not in version.manifest.warnings()]
        made = made._replace(warnings=own, inputs=_fingerprint(output, paths))
        return store_output(store, version.manifest.version, name, output.kind, made)
    except Exception as error:
        cause = without_folders(_cause(error), [*paths, city.store])
        with suppress(WayscoreError):
            store_failure(store, version.manifest.version, name, cause)
        raise


def _make(output: Output, version: Version) -> Made:
    if isinstance(output, RoutesOutput):
        return make_routes(output, version)
    if isinstance(output, ExportOutput):
        return make_export(output, version)
    if isinstance(output, EvaluateOutput):
        return make_evaluation(output, version)
    if isinstance(output, HotspotsOutput):
        return make_hotspots(output, version)
    return make_plan(output, version)


def _fingerprint(output: Output, paths: Sequence[str]) -> str:
    digest = hashlib.sha256(output.model_dump_json(exclude={*_INPUT_FILES}).encode())
    for path in paths:
        with Path(path).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]


def _cause(error: Exception) -> str:
    if isinstance(error, WayscoreError):
        return str(error)
    return f"wayscore itself is at fault ({type(error).__name__}: {error}); please report it"
