"""`wayscore forget`: erase records from a store, and keep them from being read again."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from wayscore.cli.asking import confirm
from wayscore.cli.options import ConfigArgument, JsonFlag
from wayscore.cli.output import log, say, say_json
from wayscore.runtime.plurals import counted

if TYPE_CHECKING:
    from wayscore.refresh.forgetting.dry_run import Plan
    from wayscore.refresh.forgetting.finding import Found

_MOST_LISTED = 5


def forget(
    config: ConfigArgument,
    ids: Annotated[
        list[str],
        typer.Argument(
            metavar="ID...",
            help="The records to erase. Give evidence ids, links, or a source's own ids as "
            "SOURCE:ID.",
        ),
    ],
    yes: Annotated[bool, typer.Option("--yes", help="Erase without asking.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Erase records from the archive, the caches and every stored version, for good."""
    from wayscore.config import load_config
    from wayscore.refresh.forgetting.planning import carry_out, plan_forgetting
    from wayscore.refresh.forgetting.reach import out_of_reach

    city = load_config(config)
    plan = plan_forgetting(city, ids)
    summary = _summarise(plan, city.zone) | {"out_of_reach": out_of_reach(plan, city)}
    if not (as_json and yes):
        # With --json a person who is asked must still see what for.
        tell = partial(log.info, "%s") if as_json else say
        for line in _describe(summary):
            tell(line)
    is_erased = False
    try:
        if plan.found and not yes:
            confirm("Erase? This cannot be undone.", undone="erased")
        carry_out(plan, city)
        is_erased = True
    finally:
        if as_json:
            say_json({"erased": is_erased, **summary})
    if not as_json and (plan.found or plan.is_unfinished):
        say("\nErased. The store keeps only hashes, by which later runs pass over the records.")
        if plan.is_in_scores:
            say(f"Stored scores still reflect them; `wayscore run {config}` scores without.")


def _summarise(plan: "Plan", zone: ZoneInfo) -> dict[str, Any]:
    return {
        "records": [
            _record(found, zone) | {"evidence_ids": record.evidence_ids}
            for found, record in zip(plan.found, plan.records, strict=True)
        ],
        "already_forgotten": plan.already,
        "archived_files": [{"source": source, "item": item} for source, item in plan.files],
        "replaced_files": plan.replaced_files,
        "versions": plan.versions,
        "outputs": plan.outputs,
        "scores_reflect_them": plan.is_in_scores,
    }


def _record(found: "Found", zone: ZoneInfo) -> dict[str, Any]:
    from wayscore.store.parquet import json_records

    fields = ["record_id", "item", "row", "label", "time", "link"]
    (row,) = json_records(found.rows.reindex(columns=fields)[-1:])
    row["time"] = row["time"] and row["time"].astimezone(zone).isoformat()
    said = {field: None if value == "" else value for field, value in row.items()}
    return {"id": found.asked.text, "source": found.source.name, **said, "rows": len(found.rows)}


def _describe(summary: dict[str, Any]) -> Iterator[str]:
    yield from (f"{text} is forgotten already." for text in summary["already_forgotten"])
    if not summary["records"]:
        return
    yield "To be erased:"
    for record in summary["records"]:
        row = record["row"] and f"row {record['row']}"
        more = (
            record["rows"] > 1
            and f"with {counted(record['rows'] - 1, 'other row')} of the same record"
        )
        day = record["time"] and record["time"].partition("T")[0]
        told = record["record_id"], record["label"], day, record["link"], record["item"]
        details = dict.fromkeys(filter(None, (record["source"], *told, row, more)))
        yield f"  {record['id']}: {', '.join(details)}"
    yield "\nFrom:"
    files = [f"{file['item']} of {file['source']}" for file in summary["archived_files"]]
    yield f"  Archived files in use: {_listed(files)}"
    if count := summary["replaced_files"]:
        yield (
            f"  Replaced files: whichever of {count:,} hold it. In its own source, any that "
            "cannot be read is deleted."
        )
    yield f"  Stored versions: {_listed(summary['versions'])}"
    if summary["outputs"]:
        yield f"  Outputs (those of the latest are made again): {_listed(summary['outputs'])}"
    yield "  Caches, drafts and what failed refreshes have left"
    yield "\nOut of reach:"
    yield from (f"  {line}" for line in summary["out_of_reach"])


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" * (len(names) > _MOST_LISTED)
    return (", ".join(names[:_MOST_LISTED]) or "none") + more
