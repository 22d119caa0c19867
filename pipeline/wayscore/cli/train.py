"""`wayscore train`: fit a model to a city."""

from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.options import ConfigArgument
from wayscore.cli.output import say

train = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Fit a model.")


@train.command()
def places(
    config: ConfigArgument,
    base: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL", help="A folder or a name on Hugging Face. [default: models.places]"
        ),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="Batches. [default: 300, or 1500 for another base]")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32)] = 0,
) -> None:
    """Fine-tune the place tagger on sentences made from the city's own names."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore import stages

    base = str(Path(base).resolve()) if base and Path(base).is_dir() else base
    path = stages.train_places(city, base=base or city.models.places, steps=steps, seed=seed)
    say(f"Saved {path}\nThe next run reads every text anew with it. Delete it to go back.")
