"""`wayscore airflow`: a real Airflow on this machine, with a DAG for each city."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.demo import sample_config
from wayscore.cli.output import say, warn
from wayscore.errors import WayscoreError


def airflow(
    configs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[CONFIG]...",
            help="The cities' configs, or folders of them. [default: the sample city]",
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=1, max=65535, envvar="AIRFLOW__API__PORT", help="The port of Airflow's web page."
        ),
    ] = 8080,
    home: Annotated[
        Path,
        typer.Option(envvar="AIRFLOW_HOME", help="The folder for Airflow's database and logs."),
    ] = Path(".airflow"),
    dags: Annotated[
        Path | None, typer.Option(help="A folder for DAGs of your own. [default: HOME/dags]")
    ] = None,
) -> None:
    """Start Airflow on SQLite and on loopback, with DAGs for each city and its vehicle feeds."""
    if find_spec("airflow") is None:
        raise WayscoreError("this command needs Airflow; install wayscore with its `airflow` extra")

    from wayscore.config import City
    from wayscore.config.listing import dag_ids, load_cities
    from wayscore.refresh.local_airflow import USER, LocalAirflow

    paths = [path.resolve() for path in configs or [sample_config()]]
    loaded = load_cities(paths).values()
    cities = [city for city in loaded if isinstance(city, City)]
    errors = [error for error in loaded if isinstance(error, WayscoreError)]
    if not cities:
        raise errors[0] if errors else WayscoreError(f"{paths[0]} holds no .yaml file")
    warn([f"{error}. The other cities start without it" for error in errors])
    ids = [dag_id for city in cities for dag_id in dag_ids(city)]
    feeds, own_dags = sum(len(city.polled_sources) for city in cities), dags or home / "dags"

    with LocalAirflow(
        home.resolve(), port, paths, own_dags=own_dags.resolve(), feeds=feeds
    ) as server:
        server.wait_for(ids)
        say(f"\nAirflow is ready at {server.url}")
        say(f"Log in as {USER}, with the password in {server.password_file}")
        say(f"DAGs of your own go in {own_dags}")
        say(f"DAGs: {', '.join(ids)}. Ctrl+C stops Airflow.")
        server.watch()
