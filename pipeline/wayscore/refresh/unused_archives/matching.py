"""Whether an unused archive can become that of a source."""

from typing import Any

from wayscore.config import City
from wayscore.config.registry import built_in_kinds, find_kind, kind_of
from wayscore.config.sources import Source
from wayscore.errors import StoreError, WayscoreError
from wayscore.plugins import ArchiveMerger
from wayscore.store.archive import Archive
from wayscore.store.manifest import MANIFEST
from wayscore.store.paths import Folder
from wayscore.store.versions import whole_versions


def check_move(store: Folder, city: City, name: str, source: Source) -> None:
    """Raise unless the source is of the archive's kind, reads it, and keeps it marked."""
    archive, published = Archive(store, name), _last_summary(store, name)
    roles = {entry.role for entry in archive.log.history().current.values()}
    if archive.parts("live") or archive.parts("invented"):
        roles.add("vehicles")

    known = {**built_in_kinds(), source.kind: kind_of(source)}
    kinds = [kind for kind in known if _may_hold(known[kind].loaded_reader, roles)]
    kinds = [published["kind"]] if "kind" in published else kinds
    if kinds and source.kind not in kinds:
        raise WayscoreError(
            f"{name} was a source of the kind {' or '.join(kinds)}, "
            f"and {source.name} is of the kind {source.kind}"
        )
    reader = kind_of(source).loaded_reader
    if (
        isinstance(reader, ArchiveMerger)
        and reader.roles
        and roles
        and roles.isdisjoint(reader.roles_read(source))
    ):
        raise WayscoreError(
            f"{name} holds {' and '.join(sorted(roles))} files, which {source.name} does not read; "
            "give it the `api`, or the `path`, that the former source had"
        )
    if isinstance(reader, ArchiveMerger) and "kind" not in published and len(kinds) != 1:
        _check_columns(reader, city, archive, name, source)
    _check_marks(store, name, source, published)


def may_be_of_kind(store: Folder, name: str, kind: str) -> bool:
    if "kind" in (published := _last_summary(store, name)):
        return bool(published["kind"] == kind)
    roles = {entry.role for entry in Archive(store, name).log.history().current.values()}
    return bool(found := find_kind(kind)) and _may_hold(found and found.loaded_reader, roles)


def _may_hold(reader: object, roles: set[str]) -> bool:
    """A kind that does not list its roles may have any."""
    return not (isinstance(reader, ArchiveMerger) and reader.roles) or roles <= reader.roles


def _last_summary(store: Folder, name: str) -> dict[str, Any]:
    """Return what the last graph that had the source says of it. An archive names no kind."""
    graphs = store / "graphs"
    for version in reversed(whole_versions(graphs)):
        try:
            return dict((graphs / version).read_json(MANIFEST)["sources"][name])
        except StoreError:
            raise
        except (WayscoreError, KeyError, TypeError):
            continue
    return {}


def _check_columns(
    reader: ArchiveMerger, city: City, archive: Archive, name: str, source: Source
) -> None:
    """Most kinds keep tables. Where nothing else tells the kind, their columns must."""
    try:
        reader.check_archive(source, city, archive)
    except StoreError:
        raise
    except WayscoreError as error:
        raise WayscoreError(
            f"{name} cannot be read as a source of the kind {source.kind}: {error}"
        ) from error


def _check_marks(store: Folder, name: str, source: Source, published: dict[str, Any]) -> None:
    if source.invented:
        return
    archive = Archive(store, name)
    if archive.holds_invented() or (published.get("invented") and archive.has_lost_its_state()):
        raise WayscoreError(
            f"{name} holds invented evidence, which {source.name} would pass off as real; "
            f"give {source.name} `invented: true`, or delete the archive with --drop"
        )
    if Archive(store, source.name).holds_invented():
        raise WayscoreError(
            f"{source.name} was `invented` at its last refresh, so its next takes all that it has "
            "out of use; run a night first, and then move the archive"
        )
