"""`wayscore inspect`: what would be read from a file of evidence."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from wayscore.cli.options import JsonFlag
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.errors import WayscoreError
from wayscore.runtime.plurals import counted

_NEARLY_ALL = 0.95


def inspect(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The table to read, or a folder or a glob of tables."),
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            help="The kind of source, such as crashes or lamps. By default the file's columns "
            "decide."
        ),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The city's time zone, such as Europe/London. [default: UTC]")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=NAME", help="Name the column of a field, as in time=Occurred."),
    ] = None,
    crs: Annotated[
        str | None,
        typer.Option(help="The coordinate system of the X and Y columns, such as EPSG:27700."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(help="How to read 03/04/2024: day-first or month-first.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The file's text encoding, such as cp1252.")
    ] = None,
    setting: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Give any other setting of the source, as in minutes=15.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what would be read from a file of evidence, before any build."""
    from wayscore.refresh.inspecting import choose_kind, inspect_source, new_source, source_entry

    given = {
        "columns": _pairs(column, "--column needs a field and a name, as in time=Date"),
        "crs": crs,
        "date_order": date_order,
        "encoding": encoding,
    }
    settings = {key: value for key, value in given.items() if value}
    further = _pairs(setting, "--set needs a setting and a value, as in minutes=15")
    settings |= {key: _as_in_a_config(value) for key, value in further.items()}
    chosen = kind or choose_kind(file, encoding, "--kind {}")
    with _saying_if_chosen(chosen, is_chosen=kind is None):
        found = inspect_source(new_source(file, chosen, settings), timezone or "UTC")
    warn(found["warnings"])
    if as_json:
        say_json(found)
        return
    say_findings(found, is_zoned=timezone is not None)
    say("\nTo use it, put this in a config in the current folder:\n\nsources:")
    say(source_entry(found["source"]))


def say_findings(found: dict[str, Any], *, is_zoned: bool, most_labels: int | None = None) -> None:
    say(f"{found['source']['path']} is read as {found['source']['kind']}.")
    rejected = ", ".join(f"{count:,} {reason}" for reason, count in found["rejected"].items())
    rows = counted(found["rows"], "row")
    say(f"{rows}, of which {found['used']:,} would count where the map has streets.")
    if rejected:
        say(f"Rejected: {rejected}.")
    if span := found["span"]:
        zone = "" if is_zoned else " Give --timezone to read times as the city does."
        clocks = f"{span['time_of_day_share']:.0%} have a time of day"
        say(f"They run from {span['first'][:10]} to {span['last'][:10]}, and {clocks}.{zone}")
    for sentence in found["summary"]:
        say(f"{sentence[:1].upper()}{sentence[1:].rstrip('.')}.")
    if found["columns"]:
        say()
        say_table([("field", "column"), *found["columns"].items()], align="<<")
    if found["labels"]:
        say()
        _say_labels(found, most_labels)


def _say_labels(found: dict[str, Any], most_labels: int | None) -> None:
    labels = [
        (f"{one['rows']:,}", one["value"], _class_of(one), one["severity"], one["mean_severity"])
        for one in found["labels"]
    ]
    has_premises = "premises" in found["columns"]
    heads = "rows", "label", "class", "severity", "mean, with premises" if has_premises else "mean"
    # Descriptions, too, can part a label's mean from its severity.
    has_mean = has_premises or any(severity != mean for *_, severity, mean in labels)
    shown = slice(None if has_mean else -1)
    say_table([row[shown] for row in (heads, *labels[:most_labels])], align="><<>>"[shown])
    if most_labels and len(labels) > most_labels:
        say(f"`wayscore inspect` lists {counted(len(labels) - most_labels, 'more label')}.")


def _class_of(label: dict[str, Any]) -> str:
    share = label["class_share"]
    return f"{label['class']} ({share:.0%} of them)" if share < _NEARLY_ALL else str(label["class"])


@contextmanager
def _saying_if_chosen(kind: str, *, is_chosen: bool) -> Iterator[None]:
    """A file that cannot be read may only be of another kind."""
    try:
        yield
    except WayscoreError as error:
        if not is_chosen:
            raise
        raise WayscoreError(f"{error} (it was taken for {kind}; --kind names another)") from error


def _as_in_a_config(text: str) -> Any:
    """Read a number, a flag, a list or a mapping. Anything else, even a date, stays text."""
    try:
        value = yaml.safe_load(text)
        json.dumps(value)
    except (yaml.YAMLError, TypeError, ValueError):
        return text
    return text if value is None else value


def _pairs(given: list[str] | None, usage: str) -> dict[str, str]:
    for item in given or ():
        if "=" not in item:
            raise WayscoreError(f"{usage}, not {item!r}")
    return dict(item.split("=", 1) for item in given or ())
