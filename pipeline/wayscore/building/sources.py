"""Turn the keywords of `build` into the sources of a config.

Frames are written to files, so that every kind, a plug-in's too, reads them as it does in a run.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from wayscore.building.frame_files import encode_frame
from wayscore.config import registry
from wayscore.errors import UnknownKeywordError, WayscoreError, about, brief, suggest
from wayscore.runtime.extras import needing_extras
from wayscore.store.paths import Folder
from wayscore.tables import SUFFIXES

_OTHER_KEYWORDS = ("timezone", "as_of", "mode", "modes", "name", "scoring", "gazetteer", "save_to")
_FRAMES = (pd.DataFrame, gpd.GeoSeries)


class GivenFrame(NamedTuple):
    source: str
    item: str  # what messages and the evidence call it
    rows: pd.DataFrame


def check_kinds(keywords: Iterable[str]) -> None:
    known = [*registry.built_in_kinds(), *registry.installed_names()]
    for keyword in keywords:
        if keyword not in known or registry.find_kind(keyword) is None:
            others = [name for name in (*known, *_OTHER_KEYWORDS) if name != keyword]
            advice = suggest(keyword, others)
            raise UnknownKeywordError(f"build has no keyword {keyword!r}; {advice}")


class SourceWriter:
    """Writes frames below a folder, and lists those that are the tables of sources."""

    def __init__(self, folder: Path) -> None:
        self.frames: list[GivenFrame] = []
        self._folder, self._count = folder, 0

    def sources_of(self, keywords: Mapping[str, Any]) -> list[dict[str, Any]]:
        """The bare tables of a kind are one source, since a series in two would count twice."""
        sources = []
        for kind, given in keywords.items():
            items = _listed(given)
            groups = [dict(item) for item in items if isinstance(item, Mapping)]
            if bare := [item for item in items if not isinstance(item, Mapping)]:
                groups.insert(0, {"data": bare})
            for number, settings in enumerate(groups, 1):
                name = settings.get("name") or (kind if number == 1 else f"{kind}-{number}")
                with about(name):
                    sources.append(self._source(kind, str(name), settings))
        return sources

    def paths_of(self, given: Any, what: str) -> list[str]:
        with about(what):
            return [self._path_of(table, what) for table in _listed(given)]

    def _source(self, kind: str, name: str, settings: dict[str, Any]) -> dict[str, Any]:
        if settings.get("kind", kind) != kind:
            raise WayscoreError(f"its `kind` is {settings['kind']!r}; give it under that keyword")
        found = registry.find_kind(kind)
        assert found, "the keywords were checked"
        with needing_extras("this kind of source"):
            suffixes = getattr(found.loaded_reader, "suffixes", SUFFIXES)
        tables = [*_listed(settings.pop("data", None)), *_listed(settings.pop("path", None))]
        if not (tables or "url" in settings):
            raise WayscoreError("a dict holds a source's settings, and needs the table as `data`")
        for key, value in settings.items():
            if isinstance(value, (*_FRAMES, os.PathLike)):
                settings[key] = self._path_of(value, key)
        if len(tables) == 1 and not isinstance(tables[0], _FRAMES):
            settings["path"] = _as_path(tables[0])
        elif tables:
            folder = self._new_folder()
            for item, content in self._files(name, tables, suffixes):
                folder.write(item, content)
            settings["path"] = f"{folder}/**/*"
        return {**settings, "name": name, "kind": kind}

    def _files(
        self, source: str, tables: list[Any], suffixes: Iterable[str]
    ) -> Iterator[tuple[str, bytes]]:
        from wayscore.connectors.files import read_files

        files: dict[str, str] = {}
        for number, table in enumerate(tables, 1):
            label = f"{number:0{len(str(len(tables)))}}"
            if isinstance(table, _FRAMES):
                item = "the DataFrame" if len(tables) == 1 else f"DataFrame {label}"
                self.frames.append(GivenFrame(source, item, _as_frame(table)))
                yield item, encode_frame(_as_frame(table))
                continue
            pattern = str(Path(_as_path(table)).expanduser().absolute())
            for item, content in read_files(pattern, [*suffixes], str(self._folder)):
                if files.get(item) == pattern:
                    raise WayscoreError(f"{table} is given twice, and would count twice")
                yield f"{label}/{item}" if item in files else item, content
                files.setdefault(item, pattern)

    def _path_of(self, table: Any, what: str) -> str:
        if not isinstance(table, _FRAMES):
            return _as_path(table)
        folder, item = self._new_folder(), f"the DataFrame of {what}"
        folder.write(item, encode_frame(_as_frame(table)))
        return str(folder / item)

    def _new_folder(self) -> Folder:
        self._count += 1
        return Folder.at(self._folder / str(self._count))


def _listed(given: Any) -> list[Any]:
    if isinstance(given, list | tuple | Iterator):
        return list(given)
    return [] if given is None else [given]


def _as_frame(table: pd.DataFrame | gpd.GeoSeries) -> pd.DataFrame:
    return gpd.GeoDataFrame(geometry=table) if isinstance(table, gpd.GeoSeries) else table


def _as_path(given: Any) -> str:
    if not isinstance(given, str | os.PathLike):
        raise WayscoreError(
            f"{brief(given)} is no table; give a DataFrame, a GeoDataFrame, a path, a list of "
            "these, or a dict of settings with one of them as `data`"
        )
    return str(os.fspath(given))
