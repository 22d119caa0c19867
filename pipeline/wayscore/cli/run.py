"""`wayscore run`: a whole night, without a scheduler."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli.options import ConfigArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.cli.outputs import say_outputs
from wayscore.cli.series import STEPS, dates_between
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    from wayscore.config import City
    from wayscore.store.versions import Version


def run(
    config: ConfigArgument,
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Ignore evidence from this date on, in city time. Without --study, that graph "
            "replaces the latest. A..B makes a series of studies.",
        ),
    ] = None,
    study: Annotated[
        bool,
        typer.Option(
            "--study",
            help="Store the graph apart as a study, and leave the latest version as it is.",
        ),
    ] = False,
    every: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(STEPS),
            help="The time between the studies of --as-of A..B. [default: month]",
        ),
    ] = None,
    offline: Annotated[
        bool, typer.Option("--offline", help="Use only local files and the raw archive.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Publish the graph even if the gate objects to how much it has changed."
        ),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Refresh a city's sources, score its streets, publish the graph and make its outputs."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore.refresh import stages
    from wayscore.tables import parse_moment

    first, dots, last = (as_of or "").partition("..")
    if every and not dots:
        raise WayscoreError("--every needs two dates, such as --as-of 2024-01-01..2024-12-01")
    moment = None if as_of is None else parse_moment(first, city.zone, name="--as-of")
    if dots and moment:
        times = dates_between(
            moment, parse_moment(last, city.zone, name="--as-of"), every, city.zone
        )
        _say_series(stages.run_studies(city, times, offline=offline), as_json=as_json)
    elif study:
        (version,) = stages.run_studies(city, [moment], offline=offline)
        _say_version(city, version, as_json=as_json)
    else:
        version = stages.run_and_alert(city, as_of=moment, offline=offline, force=force)
        _say_version(city, version, as_json=as_json)


def _say_version(city: "City", version: "Version", *, as_json: bool) -> None:
    warn(version.manifest.run_warnings())
    if as_json:
        say_json(_described(version))
        return
    say_summary(version)
    say()
    if version.manifest.outcome == "study":
        say(f"The latest graph is unchanged. The study is in {version.folder}")
    else:
        say_outputs(city, version)
    say(f"Report: {version.folder / 'report.html'}")


def _say_series(studies: Iterable["Version"], *, as_json: bool) -> None:
    described = []
    for study in studies:
        warn(study.manifest.run_warnings())
        described.append(_described(study))
        if not as_json:
            used = sum(source.used for source in study.manifest.sources.values())
            say(f"{study.manifest.as_of:%Y-%m-%d}  {used:>9,} records  {study.folder}")
    if as_json:
        say_json({"studies": described})


def _described(version: "Version") -> dict[str, Any]:
    return {"path": str(version.folder), **version.manifest.model_dump(mode="json")}


def say_summary(version: "Version") -> None:
    manifest = version.manifest
    sizes = ", ".join(f"{size.edges:,} {mode} edges" for mode, size in manifest.modes.items())
    what = "A study of" if manifest.outcome == "study" else "Published"
    say(f"\n{what} {manifest.city} {manifest.version}: {sizes}")
    if manifest.sources:
        rows = [
            (
                name,
                source.status,
                f"{source.read:,}",
                f"{source.used:,}",
                ", ".join(f"{count:,} {why}" for why, count in source.rejected.items()) or "0",
            )
            for name, source in manifest.sources.items()
        ]
        say()
        say_table([("source", "status", "read", "used", "rejected"), *rows], align="<<>><")
    if manifest.corrections and manifest.corrections.read:
        say(f"\n{manifest.corrections.describe()}")
