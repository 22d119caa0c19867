"""All that a kind of evidence, a connector or a factor needs in order to join wayscore.

A package provides one under the entry point group `wayscore.plugins`, by its name. The built-in
kinds join in the same way. docs/how-to/applications/write-a-plug-in.md shows how to write one.

The names in `__all__` are promised to other packages. The built-in kinds also find here some that
are not promised yet.

Importing this module is quick. The names that need pandas are imported on first use.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from wayscore.config.base import Day, LocalPath
from wayscore.config.factor_set import RESERVED_NAMES
from wayscore.config.factors import Adjustment, ConfidenceHint, Factor, Override
from wayscore.config.registry import Connector, Kind
from wayscore.config.scoring import MAX_WEIGHT
from wayscore.config.sources.base import Expect, Source
from wayscore.config.sources.tables import TableSource
from wayscore.errors import FetchError, WayscoreError, check_choice
from wayscore.runtime.plurals import agreeing, counted

if TYPE_CHECKING:
    import pandas as pd

    from wayscore.config import City
    from wayscore.connectors.files import find_files, read_file
    from wayscore.evidence.records import reject
    from wayscore.geo.sun import is_dark
    from wayscore.readers.contexts import Gathered, Gathering, Refreshing
    from wayscore.readers.inspecting import inspect_tables
    from wayscore.readers.paths import read_path
    from wayscore.readers.records import RecordReader
    from wayscore.readers.shapes import read_shapes
    from wayscore.readers.tables import TableReader
    from wayscore.runtime.arrays import Flags, Floats, Ints, Objects
    from wayscore.schema.conditions import Condition
    from wayscore.scoring.inputs import ScoringInputs
    from wayscore.store.archive import Archive, Entry
    from wayscore.store.memo import Share
    from wayscore.store.mending import Recovery
    from wayscore.tables import Layout, parse_coordinates, parse_numbers, parse_times, sample_table
    from wayscore.tables.amounts import parse_amounts
    from wayscore.tables.choosing import (
        TIME_FIELDS,
        Column,
        choose_place,
        choose_time,
        profile,
        settle_times,
    )
    from wayscore.tables.clocks import infer_numbers, read_clock
    from wayscore.tables.times import join_day_and_clock
    from wayscore.tables.wall_times import split_times
    from wayscore.trials.findings import CheckResult
    from wayscore.trials.models import ModelCheck
    from wayscore.trials.trial import Trial

__all__ = [
    "Adjustment", "Archive", "Client", "ConfidenceHint", "Connector", "Factor", "FetchError",
    "Gathered", "Gathering", "Kind", "Layout", "LocalPath", "Override", "Reader", "RecordReader",
    "Refreshing", "ScoringInputs", "Source", "TableReader", "TableSource", "WayscoreError",
    "is_dark", "parse_amounts", "parse_numbers", "parse_times", "read_shapes", "reject",
]  # fmt: skip

_LAZY = {
    "wayscore.config": ("City",),
    "wayscore.connectors.files": ("find_files", "read_file"),
    "wayscore.evidence.records": ("reject",),
    "wayscore.geo.sun": ("is_dark",),
    "wayscore.readers.contexts": ("Gathered", "Gathering", "Refreshing"),
    "wayscore.readers.inspecting": ("inspect_tables",),
    "wayscore.readers.paths": ("read_path",),
    "wayscore.readers.records": ("RecordReader",),
    "wayscore.readers.shapes": ("read_shapes",),
    "wayscore.readers.tables": ("TableReader",),
    "wayscore.runtime.arrays": ("Flags", "Floats", "Ints", "Objects"),
    "wayscore.schema.conditions": ("Condition",),
    "wayscore.scoring.inputs": ("ScoringInputs",),
    "wayscore.store.archive": ("Archive",),
    "wayscore.tables": (
        "Layout",
        "parse_coordinates",
        "parse_numbers",
        "parse_times",
        "sample_table",
    ),
    "wayscore.tables.amounts": ("parse_amounts",),
    "wayscore.tables.choosing": (
        "TIME_FIELDS",
        "Column",
        "choose_place",
        "choose_time",
        "profile",
        "settle_times",
    ),
    "wayscore.tables.clocks": ("infer_numbers", "read_clock"),
    "wayscore.tables.times": ("join_day_and_clock",),
    "wayscore.tables.wall_times": ("split_times",),
    "wayscore.trials.findings": ("CheckResult",),
    "wayscore.trials.trial": ("Trial",),
}


class Reader(Protocol):
    """The two methods that the reader of every kind has.

    `TableReader` and `RecordReader` provide both. Write them yourself only for evidence that is
    drawn from many records at once, as dead zones are from the positions of buses.
    """

    def refresh(self, source: Any, run: "Refreshing") -> str | None:
        """Fetch what is new in one source, and put it in `run.archive`.

        Return None, or a note if the refresh succeeded but has left something out.
        """

    def gather(self, sources: Sequence[Any], run: "Gathering") -> "Gathered":
        """Turn the archives of a city's sources of this kind into located records."""


class Client(Protocol):
    """The HTTP client that a connector is given.

    It sends the source's `headers`, and keeps to the pauses, retries and limits of the city's
    `http` settings.
    """

    def ask(self, path: str, parameters: Mapping[str, object]) -> bytes:
        """Fetch a path below the source's `url` with these query parameters, and return the body.

        Secrets are removed from the body. Raises `FetchError` if the retries fail too.
        """


# A reader may also do any of the following. These are not yet promised to other packages.


@runtime_checkable
class Checker(Protocol):
    def check(self, source: Any, trial: "Trial") -> "CheckResult":
        """Try the source with one small request."""


@runtime_checkable
class Recogniser(Protocol):
    def recognises(self, sample: "pd.DataFrame", name: str) -> bool:
        """Tell whether a file is clearly of this kind, from some of its rows and its name."""


@runtime_checkable
class Describer(Protocol):
    def describe(self, source: Any, records: "pd.DataFrame") -> list[str]:
        """Say in a few sentences what `interpret` has made of some files, for `inspect`."""


@runtime_checkable
class Inspector(Protocol):
    def inspect(self, source: Any, city: "City") -> dict[str, Any]:
        """Return what `wayscore inspect` shows, in place of what it finds for any table."""


@runtime_checkable
class ModelUser(Protocol):
    def model_checks(self, source: Any, trial: "Trial") -> "Iterable[ModelCheck]":
        """Name the models that the source needs, each with the way to try it."""


@runtime_checkable
class Poller(Protocol):
    def poll(self, source: Any, city: "City", archive: "Archive", minutes: float | None) -> int:
        """Archive a live feed for one burst, and return how many of its answers were new."""


@runtime_checkable
class SharedWork(Protocol):
    """Heavy work that only fills caches, so that several machines can do it ahead of `gather`."""

    def count_shards(self, source: Any, run: "Gathering") -> int: ...

    def do_shard(self, source: Any, run: "Gathering", share: "Share") -> None: ...


@runtime_checkable
class Recoverer(Protocol):
    """Without this, a damaged archive has all of its source fetched anew."""

    @property
    def recovery(self) -> "Recovery": ...


@runtime_checkable
class Pruner(Protocol):
    def prune(
        self, source: Any, city: "City", archive: "Archive", old: "list[Entry]", before: date
    ) -> "list[Entry]":
        """Delete what else goes with the `old` entries, and return those that may go."""


@runtime_checkable
class ArchiveMerger(Protocol):
    """How to tell an archive of this kind, and to join two, for `wayscore archive --move-to`."""

    @property
    def roles(self) -> frozenset[str]:
        """Those that its entries can have."""

    def roles_read(self, source: Any) -> frozenset[str]: ...

    def check_archive(self, source: Any, city: "City", archive: "Archive") -> None:
        """Raise if the source cannot read the archive's tables."""

    def merge_entries(
        self, source: Any, earlier: "list[Entry]", later: "list[Entry]"
    ) -> "list[Entry]": ...

    def merge_watermarks(
        self,
        source: Any,
        earlier: Mapping[str, Any],
        later: Mapping[str, Any],
        entries: "list[Entry]",
    ) -> dict[str, Any]: ...


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
