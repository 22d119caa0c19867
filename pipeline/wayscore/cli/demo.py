"""`wayscore demo`: build the sample city and route on it."""

import os
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from shutil import which
from typing import TYPE_CHECKING, Annotated

import typer

import wayscore
from wayscore.cli.output import say, warn
from wayscore.cli.route import say_route
from wayscore.cli.run import say_summary
from wayscore.cli.serve import DEFAULT_HOST, DEFAULT_PORT
from wayscore.runtime import bundled
from wayscore.store.paths import Folder

if TYPE_CHECKING:
    from wayscore.config import City

_TRIP = ("Vanha kirkkopuisto", "Kaisaniemi Botanical Garden")
_INPUTS = ("configs/sample.yaml", "data/sample")


def demo(
    folder: Annotated[
        Path | None,
        typer.Option(help="Copy the sample here and build it here. [default: the checkout]"),
    ] = None,
) -> None:
    """Build central Helsinki with invented evidence, and find a route through it."""
    from wayscore.config import load_config
    from wayscore.refresh import stages

    config = sample_config(folder)
    version = stages.run(for_first_look(load_config(config)), force=True)
    say_summary(version)
    graph = wayscore.load(config)
    route = graph.route(*_TRIP, at="night")
    say(f"\nA night walk from {_TRIP[0]} to {_TRIP[1]}:\n")
    say_route(route)
    say()
    warn(graph.warnings)
    say(f"Report: {version.folder / 'report.html'}")
    command = shlex.join([_own_command(), "serve", os.path.relpath(config)])
    say(f"For the map, run `{command}` and open http://{DEFAULT_HOST}:{DEFAULT_PORT}")


def for_first_look(city: "City") -> "City":
    """Leave out the outputs, which the demo does not show, and the news if it cannot be read."""
    sources = city.sources
    if not all(map(find_spec, ("feedparser", "torch"))):
        say("The sample's news is left out, because reading text needs the `pipeline` extra.")
        sources = tuple(source for source in sources if source.kind != "news")
    return city.model_copy(update={"sources": sources, "outputs": ()})


def _own_command() -> str:
    """Under `make demo`, wayscore is not on the PATH."""
    script = Path(sys.executable).with_name("wayscore")
    return os.path.relpath(script) if script.exists() and not which("wayscore") else "wayscore"


def sample_config(folder: Path | None = None) -> Path:
    """Return the sample's config. An installed package is not written to, so it is copied out."""
    if folder is None and bundled.IN_CHECKOUT:
        return bundled.ROOT / _INPUTS[0]
    folder = folder or Path("wayscore-demo")
    config, data = (bundled.ROOT / name for name in _INPUTS)
    for file in (config, *data.iterdir()):
        name = file.relative_to(bundled.ROOT).as_posix()
        if not Folder.at(folder).has(name):
            Folder.at(folder).write(name, file.read_bytes())
    return folder.resolve() / _INPUTS[0]
