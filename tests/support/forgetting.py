"""Forget records of a town's only source, without the stages that follow a refresh."""

from tests.support.records import archive_of
from wayscore.refresh import stages
from wayscore.refresh.forgetting.planning import carry_out, plan_forgetting
from wayscore.refresh.sources import reader_of


def forget(town, *ids):
    city = town.city
    carry_out(plan := plan_forgetting(city, [str(id_) for id_ in ids]), city)
    return plan


def records_of(town):
    """Return them with their keys."""
    city = town.city
    return reader_of(city.sources[0]).read_usable(city.sources[0], city, archive_of(town))


def night(town):
    city = town.city
    map_id = stages.prepare_map(city) if city.sources[0].needs_map else None
    stages.refresh_source(city, city.sources[0].name, map_id)
    return records_of(town)


def files_of(folder):
    """Return every file's bytes by its path, but for the locks."""
    files = (path for path in folder.rglob("*") if path.is_file() and "locks" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
