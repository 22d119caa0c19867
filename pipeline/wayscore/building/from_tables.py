"""`wayscore.build`: a graph from a map and tables, without a config or a store."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wayscore.building.arguments import choose_mode, read_as_of
from wayscore.building.sources import SourceWriter, check_kinds
from wayscore.building.wording import in_python_words
from wayscore.config.loading import check_settings
from wayscore.errors import WayscoreError, check_path, checking_call
from wayscore.graph import Graph
from wayscore.runtime.extras import needing_extras
from wayscore.scored.streets import ScoredStreets

log = logging.getLogger(__name__)


@checking_call
def build(
    osm: str | os.PathLike[str],
    timezone: str | tzinfo | None = None,
    *,
    as_of: str | date | None = None,
    mode: str | None = None,
    modes: Sequence[str] = ("walk", "drive"),
    name: str | None = None,
    scoring: Mapping[str, Any] | None = None,
    gazetteer: Any = None,
    save_to: str | os.PathLike[str] | None = None,
    **sources: Any,
) -> Graph:
    """Score the streets of an OpenStreetMap file by your own tables, without a config or a store.

    The scores are those that `wayscore.run` gives for the same tables. The streets of the last map
    stay in memory, so a second call on that map is quicker.

    Args:
        osm: The path of the map file, such as "newport.osm.pbf".
        timezone: The city's time zone, such as "Europe/London". You must give it. It also applies
            to times in the tables that state no zone.
        as_of: Evidence from this moment on is ignored. The default is now.
        mode: Which graph to return, "walk" or "drive".
        modes: The graphs to make, like `network.modes` in a config.
        name: The city's name. By default it is taken from the name of the map file.
        scoring: The settings of a config's `scoring` block, as a dict.
        gazetteer: Further place names and addresses, like `gazetteer` in a config.
        save_to: A folder to save the graph in, for `wayscore.load`. Without it, nothing stays on
            disk.
        **sources: The evidence, with a keyword for each kind: `incidents`, `crashes`, `lamps`,
            `audits`, `counts`, `layer`, `police_stations`, `district_crime`, `complaints`, `news`,
            `traffic`, `transit`, `images`, or the kind of a plug-in. Give a DataFrame, a
            GeoDataFrame in any CRS, a path, or a list of these, which makes one source. A dict is a
            source of its own, with the settings of a config and with the table as `data`.

    Returns:
        The `Graph`. In its tables `evidence` and `rejected`, `record_id` holds your frame's ids as
        text. They come from its index if the index has a name, or else from its column of ids, or
        else from its unnamed index.

    Examples:
        >>> graph = wayscore.build("newport.osm.pbf", timezone="Europe/London", incidents=frame)
        >>> layers = [{"data": floods, "factor": "flood"}, {"data": works, "factor": "works"}]
        >>> graph = wayscore.build("newport.osm.pbf", timezone="Europe/London", layer=layers)
    """
    check_path("osm", osm, "give an OpenStreetMap file, such as newport.osm.pbf")
    if save_to is not None:
        check_path("save_to", save_to, "give a folder")
    if timezone is None:
        raise WayscoreError('build needs the city\'s time zone, as in timezone="Europe/London"')
    check_kinds(sources)
    with TemporaryDirectory(prefix="wayscore-") as scratch, needing_extras("this build"):
        from wayscore.building.stages import check_can_save, make_version, save_version

        folder = Path(scratch).resolve()
        writer = SourceWriter(folder / "tables")
        with in_python_words(folder):
            settings = {
                "name": name or _name_of(osm),
                "timezone": str(timezone),
                "store": str(folder / "store"),
                "network": {"osm": os.fspath(osm), "modes": modes},
                "gazetteer": writer.paths_of(gazetteer, "gazetteer"),
                "sources": writer.sources_of(sources),
                "scoring": scoring,
                "influence": {"enabled": False},
            }
            city = check_settings(settings)
            moment, mode = read_as_of(as_of, city), choose_mode(mode, city)
            if save_to is not None:
                check_can_save(save_to)
            version = make_version(
                city, writer.frames, moment, only_mode=mode if save_to is None else None
            )
    if save_to is not None:
        save_version(version, save_to)
    for warning in version.manifest.run_warnings():
        log.warning("%s", warning)
    return Graph(ScoredStreets(version, mode))


def _name_of(osm: str | os.PathLike[str]) -> str:
    """The city of newport-2023.osm.pbf is newport-2023."""
    return "-".join(re.findall("[A-Za-z0-9]+", Path(osm).name.partition(".")[0]))[:64] or "city"
