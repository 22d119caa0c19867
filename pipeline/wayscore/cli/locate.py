"""`wayscore locate`: what some texts report, and where."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.options import ConfigArgument
from wayscore.cli.output import say_json


class TextKind(StrEnum):
    NEWS = "news"
    TRAFFIC = "traffic"
    COMPLAINT = "complaint"


def locate(
    config: ConfigArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="The texts, as JSON Lines or any other table with id, text and date.",
        ),
    ],
    kind: Annotated[
        TextKind,
        typer.Option(case_sensitive=False, help="The kind of source that the texts come from."),
    ],
    offline: Annotated[
        bool, typer.Option("--offline", help="Download nothing, and ask no geocoder.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """Label texts and put their places on the map. Prints one line of JSON for each."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore.connectors.files import read_file
    from wayscore.refresh import stages
    from wayscore.tables.texts import read_texts

    texts = read_texts(read_file(file), file.name)
    readable = [text for text in texts if not text.reason]
    answers = iter(
        stages.locate_texts(
            city,
            [text.text for text in readable],
            kind.value,
            dates=[text.date for text in readable] if kind == TextKind.NEWS else (),
            offline=offline,
        )
    )
    for text in texts:
        unread: dict[str, object] = {"label": None, "places": [], "reason": text.reason}
        say_json({"id": text.id, **(unread if text.reason else next(answers))})
