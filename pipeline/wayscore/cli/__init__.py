"""The `wayscore` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import io
import sys
from importlib import metadata
from typing import Annotated

import typer

from wayscore.cli import (
    airflow,
    archive,
    check,
    demo,
    diff,
    evaluate,
    explain,
    export,
    fleets,
    forget,
    hotspots,
    init,
    inspect,
    locate,
    matrix,
    outputs,
    poll,
    priorities,
    reach,
    review,
    rollback,
    route,
    run,
    scenes,
    score,
    serve,
    status,
    train,
    trend,
    usage,
    workers,
    zones,
)
from wayscore.cli.output import complain, show_progress
from wayscore.errors import HeldBackError, WayscoreError
from wayscore.runtime.extras import needing_extras
from wayscore.runtime.garbage import collect_seldom

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo.demo,
    init.init,
    inspect.inspect,
    check.check,
    run.run,
    outputs.outputs,
    airflow.airflow,
    poll.poll,
    status.status,
    rollback.rollback,
    archive.archive,
    review.review,
    forget.forget,
    route.route,
    matrix.matrix,
    reach.reach,
    usage.usage,
    priorities.priorities,
    score.score,
    zones.zones,
    trend.trend,
    serve.serve,
    explain.explain,
    hotspots.hotspots,
    diff.diff,
    evaluate.evaluate,
    export.export,
    fleets.rideshare,
    fleets.assign,
    workers.tasks,
    workers.jobs,
    locate.locate,
    scenes.scenes,
):
    app.command()(command)
app.add_typer(train.train, name="train")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"wayscore {metadata.version('wayscore')}")
        raise typer.Exit


@app.callback()
def _wayscore(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Street graphs scored for safety from public evidence, and routes on them."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake exits with 2 and one message; a held graph with 3."""
    collect_seldom()
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a street's name in an ASCII terminal
    try:
        with show_progress(), needing_extras("this command"):
            app(arguments, prog_name="wayscore")
    except WayscoreError as error:
        complain(str(error))
        sys.exit(3 if isinstance(error, HeldBackError) else 2)
