"""A nightly Airflow DAG for each city config, and a polling DAG for each of its vehicle feeds.

WAYSCORE_CONFIGS lists config files, or folders of them, separated as in PATH. Without it, the
`configs` folder beside `dags` is used. Tasks import the stages when they run, so parsing is quick.
"""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import DAG, Asset, Param, task
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from wayscore.config import City, load_config
from wayscore.config.sources.transit import TransitSource, polled
from wayscore.errors import FetchError, StoreError, WayscoreError

log = logging.getLogger(__name__)

HEAVY_KINDS = ("news", "traffic", "complaints", "images", "transit")


@contextmanager
def retried_only_if_it_could_help() -> Iterator[None]:
    """A server or the store may recover. A missing file or a refused key will not."""
    try:
        yield
    except WayscoreError as error:
        if isinstance(error, StoreError) or (isinstance(error, FetchError) and not error.permanent):
            raise
        raise AirflowFailException(str(error)) from None


def trigger_form(city: City) -> dict[str, Param]:
    names = [source.name for source in city.sources]
    return {
        "as_of": Param(
            None,
            type=["null", "string"],
            format="date",
            title="As-of date",
            description="Evidence from this day on is ignored. Leave it empty to use everything.",
        ),
        "sources": Param(
            names,
            type=["null", "array"],
            items={"type": "string", "enum": names} if names else {},
            examples=names,
            title="Sources to refresh",
            description="The others are scored from what is archived already.",
        ),
        "force": Param(
            False,
            type="boolean",
            title="Force",
            description="Publish however much the graph differs from the last.",
        ),
    }


def as_of(city: City, params: Any) -> datetime | None:
    from wayscore.tables import parse_moment

    return parse_moment(params["as_of"], city.zone, name="as_of") if params["as_of"] else None


def build_dag(city: City) -> DAG:
    graph = Asset(name=f"{city.dag_id}_graph", uri=f"wayscore://{city.name}/graph")

    @task(task_id="map")
    def prepare_map() -> str:
        from wayscore import stages

        with retried_only_if_it_could_help():
            return stages.prepare_map(city)

    @task
    def refresh(name: str, map_id: Any, params: Any = None) -> None:
        if name not in (params["sources"] or ()):
            raise AirflowSkipException(f"{name} was not chosen for this run")
        from wayscore import stages

        with retried_only_if_it_could_help():
            stages.refresh_source(city, name, map_id)

    @task
    def plan(map_id: Any, params: Any = None) -> list[dict[str, Any]]:
        from wayscore.backlog import Backlog

        with retried_only_if_it_could_help():
            chores = Backlog(city, map_id, as_of(city, params)).chores()
        return [chore._asdict() for chore in chores]

    @task
    def read(map_id: Any, chore: Any, params: Any = None) -> None:
        from wayscore.backlog import Backlog, Chore

        with retried_only_if_it_could_help():
            Backlog(city, map_id, as_of(city, params)).do(Chore(**chore))

    # A quiet night has no chores, and `read` is then skipped.
    @task(trigger_rule="none_failed")
    def evidence(map_id: Any, params: Any = None) -> str:
        from wayscore import stages

        with retried_only_if_it_could_help():
            return stages.gather_evidence(city, map_id, as_of=as_of(city, params))

    @task
    def score(version: Any) -> Any:
        from wayscore import stages

        with retried_only_if_it_could_help():
            stages.score_streets(city, version)
        return version

    @task(outlets=[graph])
    def publish(version: Any, params: Any = None, outlet_events: Any = None) -> None:
        from wayscore import stages

        with retried_only_if_it_could_help():
            published = stages.publish(city, version, force=params["force"])
        warnings = published.manifest.warnings()
        for warning in warnings:
            log.warning("%s", warning)
        path = str(published.folder)
        outlet_events[graph].extra = {"version": version, "path": path, "warnings": warnings}

    is_invented = any(source.invented for source in city.sources)
    with DAG(
        city.dag_id,
        description=f"Score the streets of {city.name}" + is_invented * ", from invented evidence",
        schedule=None if city.schedule == "manual" else city.schedule,
        start_date=datetime(2020, 1, 1, tzinfo=city.zone),  # its zone is that of the schedule
        catchup=False,  # watermarks cover the nights that were missed
        max_active_runs=1,
        params=trigger_form(city),
        default_args={
            "retries": city.airflow.retries,
            "retry_delay": timedelta(seconds=city.airflow.retry_delay_s),
            "execution_timeout": timedelta(hours=6),
            "email": list(city.airflow.email),
            "email_on_retry": False,
        },
        tags=["wayscore"],
    ) as dag:
        # A failed source stays red, but holds nothing up: its archived evidence is used.
        sources_done = EmptyOperator(task_id="sources_done", trigger_rule="all_done")
        map_id = prepare_map()
        for source in city.sources:
            refresh_this = refresh.override(task_id=f"source_{source.name}")
            refresh_this(source.name, map_id if source.needs_map else None) >> sources_done
        drafted = evidence(map_id)
        if any(source.kind in HEAVY_KINDS for source in city.sources):
            chores = plan(map_id)
            sources_done >> chores
            read.partial(map_id=map_id).expand(chore=chores) >> drafted
        sources_done >> drafted
        publish(score(drafted))
    return dag


def build_polling_dag(city: City, feed: TransitSource) -> DAG:
    # The next burst is the retry. The margin is for starting up and for a last slow answer.
    limit = timedelta(minutes=feed.burst_minutes + 5, seconds=2 * city.http.timeout_s)

    @task(retries=0, execution_timeout=limit)
    def poll() -> int:
        if unset := feed.unset_variables:
            raise AirflowSkipException(f"the environment variable {unset[0]} is not set")
        from wayscore import stages

        with retried_only_if_it_could_help():
            return stages.poll(city, feed.name)

    with DAG(
        feed.dag_id(city.dag_id),
        description=f"Archive the vehicle positions of {feed.name} every {feed.every_s:g} s",
        schedule=feed.schedule,
        start_date=datetime(2020, 1, 1, tzinfo=city.zone),
        catchup=False,  # a feed tells only the present
        max_active_runs=1,
        tags=["wayscore", "polling"],
    ) as dag:
        poll()
    return dag


def build_dags(city: City) -> list[DAG]:
    return [build_dag(city), *(build_polling_dag(city, feed) for feed in polled(city.sources))]


def config_files() -> list[Path]:
    listed = os.environ.get("WAYSCORE_CONFIGS") or str(Path(__file__).parents[1] / "configs")
    paths = [Path(entry) for entry in listed.split(os.pathsep) if entry]
    return [f for path in paths for f in (sorted(path.glob("*.y*ml")) if path.is_dir() else [path])]


def build_failing_dag(path: Path, error: WayscoreError) -> DAG:
    """Show a broken config in the UI. Raising would take the other cities' DAGs down with it."""
    message = str(error)

    @task
    def read_config() -> None:
        raise AirflowFailException(message)

    name = re.sub(r"[^\w-]", "_", path.stem, flags=re.ASCII)
    with DAG(
        f"wayscore_broken_{name}", description=message, schedule="@daily", tags=["wayscore"]
    ) as dag:
        read_config()
    return dag


def load_city(path: Path, loaded: dict[str, Path]) -> City:
    """Of two cities with one name, the second would silently take the first one's DAG."""
    city = load_config(path)
    if not (first := loaded.setdefault(city.name, path)).samefile(path):
        raise WayscoreError(f"{path} and {first} both have `name: {city.name}`; change one")
    return city


loaded: dict[str, Path] = {}
for path in config_files():
    try:
        dags = build_dags(load_city(path, loaded))
    except WayscoreError as error:
        dags = [build_failing_dag(path, error)]
    globals().update({dag.dag_id: dag for dag in dags})
