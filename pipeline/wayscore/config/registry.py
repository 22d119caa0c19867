"""Find kinds, connectors and factors by name: the built-in ones, and those of other packages.

Another package's entry point is named after what it provides. It is imported only when a config
names that, so a broken package harms no other city.
"""

import logging
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, TypeVar, get_args

from wayscore.config.sources.base import Source
from wayscore.errors import WayscoreError

log = logging.getLogger(__name__)

GROUP = "wayscore.plugins"
OWN_PACKAGE = "wayscore"

_KINDS_FOLDER = Path(__file__).parents[1] / "kinds"

T = TypeVar("T")


def _resolve(part: Any) -> Any:
    return pkgutil.resolve_name(part) if isinstance(part, str) else part


@dataclass(frozen=True)
class Kind:
    """A kind of source. Its name is the one value that its settings allow for `kind`.

    The reader and the factors may each be given as the text "module:name". They are then imported
    only when they are needed, which matters because Airflow reads every config each half minute.

    Args:
        settings: The pydantic model of the kind's settings, a subclass of `Source` or
            `TableSource`.
        reader: The class that fetches and reads the kind's records.
        factors: A list of factors, adjustments, overrides and confidence hints, or a function that
            returns such a list. The function gets a mapping from the name of each of the city's
            sources of this kind to its `factor_settings`.
        reasons: A sentence for each of the kind's own reasons for rejecting a record.
    """

    settings: type[Source]
    reader: Any
    factors: Any = ()
    reasons: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        (name,) = get_args(self.settings.model_fields["kind"].annotation)
        return str(name)

    @cached_property
    def loaded_reader(self) -> Any:
        return _importing(self.name, lambda: _resolve(self.reader)())

    def factors_for(self, sources: Mapping[str, Mapping[str, Any]]) -> Sequence[Any]:
        def load() -> Sequence[Any]:
            factors = _resolve(self.factors)
            return tuple(factors(sources) if callable(factors) else factors)

        return _importing(self.name, load)


@dataclass(frozen=True)
class Connector:
    """A service that any tabular kind can come from, when a source names it as its `api`.

    Args:
        name: The value of `api` that chooses this connector.
        fetch: A function `fetch(source, client)` that yields the name and the bytes of each table
            that the service has now. It may be given as the text "module:name".
    """

    name: str
    fetch: Callable[[Any, Any], Iterable[tuple[str, bytes]]] | str

    @cached_property
    def loaded_fetch(self) -> Callable[[Any, Any], Iterable[tuple[str, bytes]]]:
        return _importing(self.name, lambda: _resolve(self.fetch))  # type: ignore[no-any-return]


_CONNECTORS = {
    "socrata": Connector("socrata", "wayscore.connectors.socrata:whole_table"),
    "arcgis": Connector("arcgis", "wayscore.connectors.arcgis:whole_layer"),
}


@cache
def built_in_kinds() -> Mapping[str, Kind]:
    names = (module.name for module in pkgutil.iter_modules([str(_KINDS_FOLDER)]) if module.ispkg)
    return {name: import_module(f"wayscore.kinds.{name}").KIND for name in names}


def find_kind(name: str) -> Kind | None:
    return _find(name, Kind, built_in_kinds())


def find_connector(name: str) -> Connector | None:
    return _find(name, Connector, _CONNECTORS)


def kind_of(source: Source) -> Kind:
    kind = find_kind(source.kind)
    assert kind, "a source's kind was found when its config was read"
    return kind


def built_in_connectors() -> list[str]:
    return list(_CONNECTORS)


def installed_names() -> list[str]:
    """Name all that other packages provide, without importing any of them."""
    return sorted(_entry_points())


def package_of(name: str) -> str:
    is_own = name in built_in_kinds() or name in _CONNECTORS or name not in _entry_points()
    return OWN_PACKAGE if is_own else _package(_entry_points()[name][0])


def find_installed(name: str, expected: type[T]) -> T | None:
    """Import what another package provides under this name. None if it is no `expected`."""
    if not (claims := _entry_points().get(name)):
        return None
    if len(claims) > 1:
        packages = " and ".join(sorted(map(_package, claims)))
        raise WayscoreError(f"the packages {packages} both provide {name!r}; uninstall one")
    provided = _importing(name, claims[0].load)
    if _importing(name, lambda: provided.name) != name:
        raise WayscoreError(
            f"the package {package_of(name)} provides {provided.name!r} under the name {name!r}; "
            "the two must be the same"
        )
    return provided if isinstance(provided, expected) else None


def _find(name: str, expected: type[T], built_in: Mapping[str, T]) -> T | None:
    if name not in built_in:
        return find_installed(name, expected)
    _warn_of_claims(name)
    return built_in[name]


@cache
def _warn_of_claims(name: str) -> None:
    for claim in _entry_points().get(name, ()):
        log.warning(
            "The package %s also provides %r. wayscore's own is used", _package(claim), name
        )


@cache
def _entry_points() -> Mapping[str, Sequence[metadata.EntryPoint]]:
    by_name: dict[str, list[metadata.EntryPoint]] = {}
    for entry_point in metadata.entry_points(group=GROUP):
        by_name.setdefault(entry_point.name, []).append(entry_point)
    return by_name


def _package(entry_point: metadata.EntryPoint) -> str:
    return entry_point.dist.name if entry_point.dist else entry_point.module


def _importing(name: str, load: Callable[[], T]) -> T:
    try:
        return load()
    except (Exception, SystemExit) as error:
        if (package := package_of(name)) == OWN_PACKAGE:
            raise
        raise WayscoreError(
            f"{name!r} of the package {package} cannot be loaded "
            f"({type(error).__name__}: {error}); mend or reinstall that package"
        ) from error


@contextmanager
def blaming_package(name: str) -> Iterator[None]:
    """Turn a fault in another package's kind, connector or factor into a message that names it."""
    try:
        yield
    except WayscoreError:
        raise
    except Exception as error:
        if (package := package_of(name)) == OWN_PACKAGE:
            raise
        log.debug("%s failed", name, exc_info=True)
        raise WayscoreError(
            f"{name!r} of the package {package} failed ({type(error).__name__}: {error}); "
            "report that to its makers"
        ) from error
