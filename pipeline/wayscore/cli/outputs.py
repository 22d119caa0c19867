"""`wayscore outputs`: the routing stage alone."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli.options import ConfigArgument, JsonFlag
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    from wayscore.config import City
    from wayscore.store.versions import Version


def outputs(
    config: ConfigArgument,
    version: Annotated[
        str | None,
        typer.Option(
            "--version", metavar="V", help="The version or the study to use. [default: the latest]"
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Make only this output. May be repeated."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make the config's outputs from a stored version. Exits with 1 if one fails."""
    from wayscore.config import load_config
    from wayscore.store.paths import Folder
    from wayscore.store.versions import named_version

    city = load_config(config)
    if not city.outputs:
        raise WayscoreError(f"{config} has no `outputs`; add some, such as routes for your trips")
    # A study is known by the folder that `run` printed.
    stored = named_version(Folder.at(city.store), version and version.rstrip("/").split("/")[-1])

    from wayscore.refresh.outputs.making import make_outputs

    failures = make_outputs(city, stored, only or ())
    warn(stored.manifest.warnings())
    if as_json:
        say_json({"version": stored.manifest.version, "outputs": _listed(city, stored)})
    else:
        say_outputs(city, stored)
    raise typer.Exit(int(bool(failures)))


def say_outputs(city: "City", version: "Version") -> None:
    from wayscore.refresh.outputs.stored import outputs_folder
    from wayscore.store.paths import Folder

    if not city.outputs:
        return
    rows = [
        (name, one["kind"], one["status"], one["error"] or ", ".join(one["files"]))
        for name, one in _listed(city, version).items()
    ]
    say_table([("output", "kind", "status", "files"), *rows], align="<<<<")
    folder = outputs_folder(Folder.at(city.store), version.manifest.version)
    say(f"\nOutputs: {folder / 'report.html'}")


def _listed(city: "City", version: "Version") -> dict[str, dict[str, Any]]:
    from wayscore.refresh.outputs.stored import failed_outputs, outputs_folder, read_record
    from wayscore.store.paths import Folder

    store, name = Folder.at(city.store), version.manifest.version
    failures, listed = failed_outputs(store, name), {}
    for output in city.outputs:
        record, error = read_record(store, name, output.name), failures.get(output.name)
        warn([f"{output.name}: {warning}" for warning in (record.warnings if record else ())])
        listed[output.name] = {
            "kind": output.kind,
            "status": "failed" if error else "ok" if record else "not made",
            "error": error,
            "path": str(outputs_folder(store, name) / output.name) if record else None,
            "files": list(record.files) if record else [],
            "figures": record.figures if record else {},
        }
    return listed
