"""`wayscore train`: fit a model to a city's names, its corrections, photos or counts."""

import math
import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.options import ConfigArgument
from wayscore.cli.output import log, say, say_table
from wayscore.errors import WayscoreError
from wayscore.runtime.model_errors import about_models
from wayscore.runtime.plurals import counted

if TYPE_CHECKING:
    from wayscore.scoring.footfall.sites import CountedCity
    from wayscore.scoring.footfall.training import Comparison
    from wayscore_models.scenes.training import Fit

train = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Fit one of the models to data of your own."
)


@train.command()
def places(
    config: ConfigArgument,
    base: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL",
            help="The encoder to start from, as a folder or a name on Hugging Face. [default: the "
            "config's models.places]",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(
            min=1, help="How many batches to train on. [default: 300, or 1500 for another base]"
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="The random seed.")] = 0,
) -> None:
    """Fine-tune the place tagger on sentences made from the city's own names."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore.refresh import stages

    base = str(Path(base).resolve()) if base and Path(base).is_dir() else base
    path = stages.train_places(city, base=base or city.models.places, steps=steps, seed=seed)
    say(f"Saved {path}\nThe next run reads every text anew with it. Delete it to go back.")


@train.command()
def labels(
    config: ConfigArgument,
    drops: Annotated[
        bool,
        typer.Option(
            "--drops", help="Also learn from every dropped text, as one that reports nothing."
        ),
    ] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
) -> None:
    """Teach the text classifiers the labels in the city's table of corrections."""
    from wayscore.config import load_config

    city = load_config(config)

    from wayscore.refresh.training import find_examples, train_labels

    examples = find_examples(city, with_drops=drops)
    for why, count in examples.left_out.most_common():
        log.warning("%s left out: %s", counted(count, "text is", "texts are"), why)
    if not examples.labels:
        raise WayscoreError(
            "no story, post or complaint of the latest graph has been relabelled or accepted; "
            f"`wayscore review {shlex.quote(str(config))}` does that"
        )
    log.info("Learning from the corrections")
    learnt, paths = train_labels(city, examples, offline=offline)
    say_table([("texts", "examples", "right before", "right now"), *learnt], align="<>>>")
    say("\n" + "\n".join(f"Saved {path}" for path in paths))
    say("The next run reads every text anew. Delete what was saved to go back.")


@train.command()
def scenes(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="A folder with a subfolder of photos for each scene."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model.")] = Path(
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
            help="The image encoder, as a folder or a name on Hugging Face. "
            "[default: facebook/dinov2-small]",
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
    _save(out, fit.weights.encode())
    _say_accuracy(fit)
    say(f"\nSaved {out}\nTry it: wayscore scenes PHOTOS --model {shlex.quote(str(out))}")
    say(f"Use it: set `model: {out.resolve()}` on the `images` source in a config.")


@train.command()
def footfall(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="CONFIG COUNTS...", help="A city config and its counts, for each city."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model.")] = Path(
        "footfall.json"
    ),
    counted: Annotated[
        list[str] | None,
        typer.Option(
            metavar="street|pavement|junction",
            help="What one count covers. Give it once, or once for each city. [default: street]",
        ),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(metavar="N", help="How many minutes a count lasted, if no column says."),
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
) -> None:
    """Fit the footfall model to your own counts of walkers."""
    from wayscore.scoring.footfall.training import train_footfall

    if len(files) % 2:
        raise WayscoreError("give a config and then a table of counts, for each city")
    configs, tables, kinds = files[::2], files[1::2], counted or ["street"]
    if len(kinds) not in (1, len(configs)):
        raise WayscoreError("give `--counted` once, or once for each city")
    if minutes is not None and not 0 < minutes <= 24 * 60:
        raise WayscoreError("`--minutes` must be above 0, and at most 1440")
    if out.resolve() in {file.resolve() for file in files}:
        raise WayscoreError(f"`--out` would overwrite {out}; name another file")
    _check_writable(out)
    cities = [
        _counted_city(config, table, kinds[number % len(kinds)], minutes, offline=offline)
        for number, (config, table) in enumerate(zip(configs, tables, strict=True))
    ]
    with about_models():
        model, comparisons = train_footfall(cities)
    _save(out, model.encode())
    _say_agreement(comparisons)
    say(f"\nSaved {out}\nUse it: set `footfall: {out.resolve()}` under `models` in a config.")


def _counted_city(
    config: Path, table: Path, counted: str, minutes: float | None, *, offline: bool
) -> "CountedCity":
    from wayscore.config import load_config
    from wayscore.evidence.matching.index import StreetIndex
    from wayscore.network.city_map import CityMap
    from wayscore.refresh import stages
    from wayscore.scoring.footfall.counts import read_counts
    from wayscore.scoring.footfall.sites import CountedCity
    from wayscore.store.paths import Folder

    city = load_config(config)
    counts = read_counts(table, city.zone, counted=counted, minutes=minutes)
    city_map = CityMap(Folder.at(city.store), stages.prepare_map(city, offline=offline))
    streets = city_map.streets("walk" if "walk" in city.map_modes else "drive")
    return CountedCity(city.name, StreetIndex(streets, city_map.plane), city_map.features, counts)


def _say_agreement(comparisons: list["Comparison"]) -> None:
    rows: list[tuple[object, ...]] = [
        ("city", "period", "sites", "agreement", "shipped", "ratio", "shipped")
    ]
    for one in comparisons:
        new, old = one.held_out, one.shipped
        figures = new.agreement, old.agreement, new.ratio, old.ratio
        cells = ("-" if math.isnan(figure) else f"{figure:.2f}" for figure in figures)
        rows.append((one.city, one.period, new.sites, *cells))
    say_table(rows, align="<<>>>>>")
    say(
        "\nAgreement is the rank correlation with counts that the fit had not seen, and ratio the"
        "\nmedian of counted over estimated walkers. The shipped model's figure follows each."
    )


def _save(out: Path, content: bytes) -> None:
    try:
        out.write_bytes(content)
    except OSError as error:
        raise WayscoreError(f"cannot write {out}: {error.strerror}") from error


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
