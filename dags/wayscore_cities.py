"""For each city config: a nightly DAG, one for its outputs, and one for each vehicle feed.

WAYSCORE_CONFIGS lists config files, or folders of them, separated as in PATH. Without it, the
`configs` folder beside `dags` is used. Tasks import the stages when they run, so parsing is quick.
"""

import logging
import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import DAG, Asset, BaseOperatorLink, Param, conf, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from wayscore.config import City
from wayscore.config.listing import broken_dag_id, configs_in_environment, load_cities
from wayscore.config.sources import Source
from wayscore.errors import FetchError, HeldBackError, StoreError, WayscoreError
from wayscore.refresh import dag_runs
from wayscore.refresh.alerts import send_alert
from wayscore.routing.options import ALGORITHMS, OBJECTIVES
from wayscore.store.paths import Folder

log = logging.getLogger(__name__)

# A task in a pool that does not exist never runs, so these are used only where they are set up.
POLLING_PLACE: dict[str, Any] = {
    setting: name
    for setting in ("pool", "queue")
    if (name := os.environ.get(f"WAYSCORE_POLLING_{setting.upper()}"))
}

NIGHTLY_DOC = """
Refreshes the sources of **{name}**, scores its streets and publishes the graph.

- [The latest report]({files}/graphs/latest/report.html). A run's own report is linked from its
  task `publish`.
- **A red run** needs attention, even if it has published a graph. The log of `outcome` says what
  is wrong and what to do.
- **To look at the past**, trigger a run with the date of a study, or backfill. Neither changes the
  live graph.
- Each published graph starts `{name_of_outputs}`, where you can also ask for a route.
"""
OUTPUTS_DOC = """
Makes the `outputs` of **{name}** from each graph that is published.

- [The latest outputs]({files}/outputs/latest/report.html). A run's own are linked from its task
  `compare`.
- **For a route**, trigger a run and fill in From and To. The task `route` links to its map, and
  has the directions in its log.
"""
POLLING_DOC = "Archives where the vehicles of **{feed}** are. `{nightly}` matches them to streets."


class PageLink(BaseOperatorLink):
    """A button on a task, for the address that it has passed to `link_to`."""

    name = "Report"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        return str(ti_key.xcom_pull(task_ids=operator.task_id, key=self.name) or "")


class OutputsLink(PageLink):
    name = "Outputs"


class RouteLink(PageLink):
    name = "Route"


def base_url() -> str:
    return str(conf.get("api", "base_url", fallback="") or "").rstrip("/")


def link_to(city: City, page: Folder, link: type[PageLink]) -> str:
    address = dag_runs.address_of(city, page, base_url())
    get_current_context()["ti"].xcom_push(link.name, address)
    log.info("%s: %s", link.name, address)
    return address


def with_links(called: Any, *links: type[PageLink]) -> Any:
    called.operator.operator_extra_links = tuple(link() for link in links)
    return called


def log_lines(level: int, text: str) -> None:
    """The log's page does not wrap a long line."""
    for line in text.splitlines():
        for part in textwrap.wrap(line, 72, break_long_words=False, break_on_hyphens=False):
            log.log(level, "%s", part)


@contextmanager
def explained() -> Iterator[None]:
    """Log an error line by line, keep it for `outcome`, and retry only if that could help.

    A server or the store may recover. A missing file or a refused key will not.
    """
    try:
        yield
    except WayscoreError as error:
        get_current_context()["ti"].xcom_push("problem", str(error))
        if isinstance(error, StoreError) or (isinstance(error, FetchError) and not error.permanent):
            raise
        log_lines(logging.ERROR, str(error))
        first, *more = str(error).splitlines()
        raise AirflowFailException(f"{first} see above" if more else first) from None


def add_outcome(city: City, watched: Sequence[Any], reporter: str) -> None:
    """End the DAG with one task that fails if anything is wrong, and sends the run's one alert.

    It also tells of a task that died without a word. `reporter` is the task that lists the
    problems of a run in which no task need have failed.
    """
    task_ids = [called.operator.task_id for called in watched]

    def alert(context: Any) -> None:
        told = context.get("exception") or "The task outcome ended without a message."
        send_alert(city, [str(told), f"{base_url()}/dags/{context['dag'].dag_id}"])

    @task(trigger_rule="all_done", email=list(city.airflow.email), on_failure_callback=alert)
    def outcome(ti: Any = None) -> str:
        states = ti.get_task_states(ti.dag_id, run_ids=[ti.run_id])[ti.run_id]
        failed = {
            name: ti.xcom_pull(task_ids=name, key="problem")
            for name in task_ids
            if states.get(name) == "failed"
        }
        listed = ti.xcom_pull(task_ids=reporter, key="problems") or ()
        result = ti.xcom_pull(task_ids=reporter, key="result") or ""
        problems = dag_runs.problems_of_run(failed, listed)
        log_lines(logging.ERROR, "\n".join(problems))
        log_lines(logging.INFO, result)
        if problems:
            raise AirflowFailException("\n".join([*problems, result]).strip())
        return "Nothing needs attention."

    list(watched) >> outcome()


def dag_settings(city: City, doc: str) -> dict[str, Any]:
    files = f"{base_url()}{dag_runs.FILES_PREFIX}/{city.name}"
    return {
        "doc_md": doc.format(name=city.name, files=files, name_of_outputs=city.outputs_dag_id),
        "start_date": datetime(2000, 1, 1, tzinfo=city.zone),  # its zone is that of the schedule
        "catchup": False,  # watermarks cover the nights that were missed
        "default_args": {
            "retries": city.airflow.retries,
            "retry_delay": timedelta(seconds=city.airflow.retry_delay_s),
            "execution_timeout": timedelta(hours=6),
            "email_on_retry": False,
        },
        "tags": ["wayscore"],
    }


def asset_of(city: City, what: str) -> Asset:
    return Asset(name=f"{city.dag_id}_{what}", uri=f"wayscore://{city.name}/{what}")


def optional_text(title: str, description: str, **schema: Any) -> Param:
    return Param(None, type=["null", "string"], title=title, description=description, **schema)


def nightly_form(city: City) -> dict[str, Param]:
    names = [source.name for source in city.sources]
    return {
        "study_as_of": optional_text(
            "Study a past date",
            "Builds the graph as it would have been on this day, and stores it apart. The live "
            "graph stays as it is. Leave both dates empty for today's graph.",
            format="date",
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
        "as_of": optional_text(
            "Publish as of a date",
            "This replaces the live graph with one that ignores evidence from this day on. "
            "To look at the past, use a study.",
            format="date",
        ),
    }


def build_nightly_dag(city: City) -> DAG:  # noqa: C901 - it only lists its tasks
    graph = asset_of(city, "graph")

    @task(multiple_outputs=False)
    def begin(dag_run: Any = None, params: Any = None) -> dag_runs.Night:
        with explained():
            return dag_runs.night_of(city, dag_run, params)

    @task(task_id="map")
    def prepare_map() -> str:
        from wayscore.refresh import stages

        with explained():
            return stages.prepare_map(city)

    @task
    def refresh(name: str, map_id: Any, params: Any = None) -> str:
        if name not in (params["sources"] or ()):
            raise AirflowSkipException(f"{name} was not chosen for this run")
        from wayscore.refresh import stages

        with explained():
            stages.refresh_source(city, name, map_id)
        return name

    @task
    def plan(map_id: Any, night: Any) -> list[dict[str, Any]]:
        from wayscore.refresh.backlog import Backlog

        with explained():
            shards = Backlog(city, map_id, dag_runs.as_of_time(night)).shards()
        return [shard._asdict() for shard in shards]

    @task
    def read(map_id: Any, night: Any, shard: Any) -> None:
        from wayscore.refresh.backlog import Backlog, Shard

        with explained():
            Backlog(city, map_id, dag_runs.as_of_time(night)).do(Shard(**shard))

    @task
    def evidence(map_id: Any, night: Any) -> str:
        from wayscore.refresh import stages

        as_of, begun = dag_runs.as_of_time(night), datetime.fromisoformat(night["begun"])
        with explained():
            return stages.gather_evidence(city, map_id, as_of=as_of, begun=begun)

    @task
    def score(version: Any) -> Any:
        from wayscore.refresh import stages

        with explained():
            stages.score_streets(city, version)
        return version

    @task(multiple_outputs=False)
    def publish(version: Any, night: Any, params: Any = None, ti: Any = None) -> dict[str, Any]:
        from wayscore.refresh import freshness, stages

        store = Folder.at(city.store)
        with explained():
            try:
                if night["is_study"]:
                    stored = stages.keep_study(city, version)
                else:
                    stored = stages.publish(city, version, force=params["force"])
            except HeldBackError:
                report = link_to(city, store / f"held/{version}/report.html", PageLink)
                ti.xcom_push("result", f"Report: {report}")
                raise
        done = "The study is stored as" if night["is_study"] else "The graph is published as"
        log.info("%s %s, in %s", done, version, stored.folder)
        report = link_to(city, stored.folder / "report.html", PageLink)
        if city.outputs and not night["is_study"]:
            link_to(city, store / f"outputs/{version}/report.html", OutputsLink)
        log_lines(logging.WARNING, "\n".join(warnings := stored.manifest.run_warnings()))
        ti.xcom_push("problems", freshness.source_problems(stored.manifest))
        ti.xcom_push("result", f"{done} {version}. Report: {report}")
        path = str(stored.folder)
        return {"version": version, "path": path, "report": report, "warnings": warnings}

    @task(outlets=[graph])
    def announce(published: Any, night: Any, outlet_events: Any = None) -> Any:
        if night["is_study"]:
            raise AirflowSkipException("a study is not the live graph")
        outlet_events[graph].extra = published
        return published["version"]

    is_invented = any(source.invented for source in city.sources)
    with DAG(
        city.dag_id,
        description=f"Score the streets of {city.name}" + is_invented * ", from invented evidence",
        schedule=None if city.schedule == "manual" else city.schedule,
        max_active_runs=1,
        params=nightly_form(city),
        **dag_settings(city, NIGHTLY_DOC),
    ) as dag:
        night, map_id = begin(), prepare_map()
        # A failed source stays red, but holds nothing up: its archived evidence is used.
        ready = EmptyOperator(task_id="sources_done", trigger_rule="all_done")
        sources = [
            refresh.override(task_id=f"source_{one.name}")(
                one.name, map_id if one.needs_map else None
            )
            for one in city.sources
        ]
        night >> sources
        [night, *sources] >> ready
        drafted = evidence(map_id, night)
        if any(source.HAS_HEAVY_WORK for source in city.sources):
            # Nor does a failed reading: `evidence` does whatever is left.
            shards, read_all = (
                plan(map_id, night),
                EmptyOperator(task_id="reading_done", trigger_rule="all_done"),
            )
            ready >> shards
            read.partial(map_id=map_id, night=night).expand(shard=shards) >> read_all >> drafted
        ready >> drafted
        scored = score(drafted)
        published = with_links(publish(scored, night), PageLink, OutputsLink)
        steps = [night, map_id, *sources, drafted, scored, published, announce(published, night)]
        add_outcome(city, steps, "publish")
    return dag


def outputs_form(city: City) -> dict[str, Param]:
    place = "A place's name, or lat,lon. Leave both places empty to make the config's outputs."
    return {
        "from": optional_text("From", place),
        "to": optional_text("To", place),
        "algorithms": Param(
            None,
            type=["null", "array"],
            items={"type": "string", "enum": list(ALGORITHMS)},
            examples=list(ALGORITHMS),
            title="Algorithms",
            description="Leave it empty for the objective's own, beside the shortest route.",
        ),
        "mode": Param(city.network.modes[0], enum=list(city.network.modes), title="Mode"),
        "objective": Param("safety", enum=list(OBJECTIVES), title="Objective"),
        "at": optional_text("At", "Such as 23:00, now or night. Empty means by day."),
        "version": optional_text("Version", "A stored version or a study. Empty means the latest."),
    }


def build_outputs_dag(city: City) -> DAG:  # noqa: C901 - it only lists its tasks
    graph, outputs = asset_of(city, "graph"), asset_of(city, "outputs")

    def stored(version: str | None) -> Any:
        from wayscore.store.versions import named_version

        return named_version(Folder.at(city.store), version)

    @task
    def versions(params: Any = None, triggering_asset_events: Any = None) -> list[str]:
        """Graphs that come while a run is under way reach the next run together."""
        if params["from"] or params["to"]:
            raise AirflowSkipException("this run is for one route")
        named = [e.extra.get("version") for some in triggering_asset_events.values() for e in some]
        with explained():
            if not city.outputs:
                raise WayscoreError("the config has no `outputs`; for a route, fill in From and To")
            return sorted({stored(one).manifest.version for one in named or [params["version"]]})

    @task(map_index_template="{{ output }}")
    def make(version: Any, name: str) -> str:
        from wayscore.refresh.outputs.making import make_output

        get_current_context()["output"] = name  # type: ignore[typeddict-unknown-key]
        with explained():
            record = make_output(city, stored(version), name)
        return f"{', '.join(record.files)} in {city.store}/outputs/{version}/{name}"

    @task(trigger_rule="all_done", multiple_outputs=False)
    def compare(names: Any, ti: Any = None) -> dict[str, Any]:
        if not names:
            raise AirflowSkipException("no output was made")
        from wayscore.refresh.outputs.making import finish_outputs

        with explained():
            finished = [finish_outputs(city, stored(version)) for version in names]
        page = link_to(city, finished[-1].page, OutputsLink)
        ti.xcom_push("problems", [problem for one in finished for problem in one.problems])
        ti.xcom_push("result", f"Outputs: {page}")
        return {**finished[-1].event(), "report": page}

    @task(outlets=[outputs])
    def announce(made: Any, outlet_events: Any = None) -> Any:
        if not made["outputs"]:
            raise AirflowSkipException("every output has failed")
        outlet_events[outputs].extra = made
        return made["version"]

    @task
    def route(params: Any = None) -> str:
        if not (params["from"] or params["to"]):
            raise AirflowSkipException("this run is for the config's outputs")
        from wayscore.refresh.outputs.trip import make_trip

        with explained():
            page, lines = make_trip(Folder.at(city.store), stored(params["version"]), params)
        log_lines(logging.INFO, "\n".join(lines))
        return link_to(city, page, RouteLink)

    with DAG(
        city.outputs_dag_id,
        description=f"Routes, plans and exports on the graph of {city.name}",
        schedule=[graph] if city.outputs else None,
        max_active_runs=4,
        params=outputs_form(city),
        **dag_settings(city, OUTPUTS_DOC),
    ) as dag:
        names = versions()
        compared = with_links(compare(names), OutputsLink)
        if city.outputs:
            make.expand(version=names, name=[output.name for output in city.outputs]) >> compared
        # A mistyped place shows in the form's own run, and is no cause for an alert.
        with_links(route(), RouteLink)
        add_outcome(city, [names, compared, announce(compared)], "compare")
    return dag


def build_polling_dag(city: City, feed: Source) -> DAG:
    assert feed.polling
    schedule, burst_minutes, every_s = feed.polling
    # The next burst is the retry. The margin is for starting up and for a last slow answer.
    limit = timedelta(minutes=burst_minutes + 5, seconds=2 * city.http.timeout_s)

    @task(retries=0, execution_timeout=limit, **POLLING_PLACE)
    def poll() -> int:
        if unset := feed.unset_variables:
            raise AirflowSkipException(f"the environment variable {unset[0]} is not set")
        from wayscore.refresh import stages

        with explained():
            return stages.poll(city, feed.name)

    with DAG(
        city.polling_dag_id(feed),
        description=f"Archive the vehicle positions of {feed.name} every {every_s:g} s",
        doc_md=POLLING_DOC.format(feed=feed.name, nightly=city.dag_id),
        schedule=schedule,
        start_date=datetime(2020, 1, 1, tzinfo=city.zone),
        catchup=False,  # a feed tells only the present
        max_active_runs=1,
        tags=["wayscore", "polling"],
    ) as dag:
        poll()
    return dag


def build_failing_dag(path: Path, error: WayscoreError) -> DAG:
    """Show a broken config in the UI. Raising would take the other cities' DAGs down with it."""
    message = str(error)

    @task
    def read_config() -> None:
        raise AirflowFailException(message)

    with DAG(broken_dag_id(path), description=message, schedule="@daily", tags=["wayscore"]) as dag:
        read_config()
    return dag


def build_dags(path: Path, city: City | WayscoreError) -> list[DAG]:
    if isinstance(city, WayscoreError):
        return [build_failing_dag(path, city)]
    polling = [build_polling_dag(city, feed) for feed in city.polled_sources]
    return [build_nightly_dag(city), build_outputs_dag(city), *polling]


for config in load_cities(configs_in_environment(Path(__file__).parents[1] / "configs")).items():
    globals().update({dag.dag_id: dag for dag in build_dags(*config)})
