"""`wayscore airflow`: a real Airflow on this machine, with a DAG for each city."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli.demo import sample_config
from wayscore.cli.output import say
from wayscore.errors import WayscoreError


def airflow(
    configs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CONFIG]...", help="City configs. [default: the sample city]"),
    ] = None,
    port: Annotated[
        int, typer.Option(min=1, max=65535, envvar="AIRFLOW__API__PORT", help="Of the web page.")
    ] = 8080,
    home: Annotated[
        Path, typer.Option(envvar="AIRFLOW_HOME", help="For Airflow's database and logs.")
    ] = Path(".airflow"),
) -> None:
    """Start Airflow on SQLite and on loopback, with DAGs for each city and its vehicle feeds."""
    if find_spec("airflow") is None:
        raise WayscoreError("this command needs Airflow; install wayscore with its `airflow` extra")

    from wayscore.config import load_config
    from wayscore.config.sources.transit import polled
    from wayscore.local_airflow import USER, LocalAirflow

    paths = list(dict.fromkeys(path.resolve() for path in configs or [sample_config()]))
    cities = [load_config(path) for path in paths]
    polling = [feed.dag_id(city.dag_id) for city in cities for feed in polled(city.sources)]
    dag_ids = [city.dag_id for city in cities] + polling
    if repeated := [dag_id for dag_id in dag_ids if dag_ids.count(dag_id) > 1]:
        raise WayscoreError(f"two configs would both make {repeated[0]}; change one's `name`")

    with LocalAirflow(home.resolve(), port, paths, feeds=len(polling)) as server:
        server.wait_for(dag_ids)
        say(f"\nAirflow is ready at {server.url}")
        say(f"Log in as {USER}, with the password in {server.password_file}")
        say(f"DAGs: {', '.join(dag_ids)}. Ctrl+C stops Airflow.")
        server.watch()
