"""`wayscore.run`: what the command of that name does."""

import logging
import os
from datetime import date

from wayscore.building.arguments import choose_mode, read_as_of
from wayscore.config import load_config
from wayscore.errors import HeldBackError, check_flag, check_path, checking_call
from wayscore.graph import Graph
from wayscore.runtime.extras import needing_extras
from wayscore.scored.streets import ScoredStreets

log = logging.getLogger(__name__)


@checking_call
def run(
    config: str | os.PathLike[str],
    as_of: str | date | None = None,
    *,
    mode: str | None = None,
    study: bool = False,
    offline: bool = False,
    force: bool = False,
) -> Graph:
    """Refresh a city's sources, score its streets and publish the graph.

    Args:
        config: The path of the city's YAML file.
        as_of: Evidence from this moment on is ignored. The default is now. A date, or a time
            without a zone, is in city time. Unless you also give `study`, that graph of the past
            becomes the store's latest.
        mode: Which graph to return, "walk" or "drive". Every mode of the config is published.
        study: Whether to store the graph apart, and leave the latest version as it is.
        offline: Whether to read only local files and the raw archive.
        force: Whether to publish the graph even if the gate objects to how much it has changed.

    Returns:
        The new `Graph`.

    Raises:
        WayscoreError: The config is wrong, or the gate has held the new graph back. The message
            gives the reasons, and the last version stays in use.
    """
    check_path("config", config, "give a city's YAML file, or call `wayscore.build` without one")
    for name, flag in (("study", study), ("offline", offline), ("force", force)):
        check_flag(name, flag)
    city = load_config(config)
    moment, mode = read_as_of(as_of, city), choose_mode(mode, city)
    with needing_extras("this run"):
        from wayscore.refresh import stages

        try:
            if study:
                (version,) = stages.run_studies(city, [moment], offline=offline)
            else:
                version = stages.run_and_alert(city, as_of=moment, offline=offline, force=force)
        except HeldBackError as error:
            error.args = (str(error).replace("with --force", "with force=True"),)
            raise
    for warning in version.manifest.run_warnings():
        log.warning("%s", warning)
    return Graph(ScoredStreets(version, mode))
