"""`wayscore train`: fit a model to a city's names, or to folders of photos."""

import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.options import ConfigArgument
from wayscore.cli.output import log, say, say_table
from wayscore.errors import WayscoreError
from wayscore.model_errors import about_models

if TYPE_CHECKING:
    from wayscore_models.scenes.training import Fit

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


@train.command()
def scenes(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Holds a subfolder of photos for each scene.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the head.")] = Path(
        "scenes.safetensors"
    ),
    indoor: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A scene that is indoors. May be repeated."),
    ] = None,
    base: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL",
            help="A folder or a name on Hugging Face. [default: facebook/dinov2-small]",
        ),
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
) -> None:
    """Fit a scene model to your own photos and your own scenes."""
    from wayscore_models.scenes.examples import find_examples
    from wayscore_models.scenes.training import BASE, embed_examples, fit_head

    _check_writable(out)
    base = str(Path(base).resolve()) if base and Path(base).is_dir() else base
    names = [name for given in indoor or () for name in given.split(",")]
    with about_models():
        examples = find_examples([folder], indoor=names)
        inside = ", ".join(sorted(examples.indoor)) or "none, so every photo will be outdoors"
        log.info("Scenes taken as indoor: %s", inside)
        fit = fit_head(embed_examples(examples, base=base or BASE, offline=offline))
    try:
        out.write_bytes(fit.weights.encode())
    except OSError as error:
        raise WayscoreError(f"cannot write {out}: {error.strerror}") from error
    _say_accuracy(fit)
    say(f"\nSaved {out}\nTry it: wayscore scenes PHOTOS --model {shlex.quote(str(out))}")
    say(f"Use it: set `model: {out.resolve()}` on the `images` source in a config.")


def _check_writable(out: Path) -> None:
    """Find out before the long work, and leave any earlier file as it is."""
    try:
        with out.open("ab") if out.exists() else tempfile.TemporaryFile(dir=out.parent):
            pass
    except OSError as error:
        raise WayscoreError(f"cannot write {out}: {error.strerror}") from error


def _say_accuracy(fit: "Fit") -> None:
    indoor, total = fit.weights.notes["indoor"], sum(fit.counts.values())
    rows = [
        (scene, "indoor" if scene in indoor else "outdoor", n, f"{fit.right[scene] / n:.0%}")
        for scene, n in fit.counts.items()
    ]
    say_table([("scene", "where", "images", "right"), *rows], align="<<>>")
    say(
        f"\nCross-validated accuracy: the scene {sum(fit.right.values()) / total:.1%}, "
        f"indoor or outdoor {fit.side_right / total:.1%}"
    )
