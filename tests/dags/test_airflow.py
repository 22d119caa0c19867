from contextlib import suppress
from datetime import datetime
from email import message_from_bytes, policy

import psutil
import pytest
from aiosmtpd.controller import Controller

from tests.support.airflow import Airflow, free_port
from tests.support.feeds import Buses, moving
from tests.support.maps import at
from tests.support.servers import Reply, Site
from tests.support.towns import Town, incidents_csv

DAG = "wayscore_town"
POLLING = "wayscore_depot_poll_buses"
OPERATOR = "night@example.org"
SECRET = "hunter2-s3cret"


def states(tasks):
    return {name: task["state"] for name, task in tasks.items()}


@pytest.fixture(scope="module")
def site():
    with Site() as server:
        server["/crime"] = incidents_csv((300, 400), (300, 200, "2024-06-15"))
        server["/feed"] = [moving(0), Reply(status=503), moving(1)]
        yield server


@pytest.fixture(scope="module")
def town(tmp_path_factory, site, tagger):
    town = Town(tmp_path_factory.mktemp("town"))
    town.write("stations.csv", "lat,lon\n51.5,-3\n")
    town.add_source("police_stations", "stations", path="stations.csv")
    town.add_source("incidents", "crime", url=site.url + "/crime?key=${TOWN_KEY}")
    town.write("pwd.csv", "date,complaint\n2024-05-20,Street lights are out on Elder Street\n")
    town.add_source("complaints", path="pwd.csv")
    town.settings.update(
        timezone="Asia/Kolkata", airflow={"retries": 1, "retry_delay_s": 1, "email": OPERATOR}
    )
    return town


@pytest.fixture(scope="module")
def buses(tmp_path_factory, site):
    depot = Town(tmp_path_factory.mktemp("depot"))
    depot.settings.update(name="depot", schedule="manual")
    # In an hour that is far off, only the latest missed burst runs, and no more follow.
    hours = (datetime.now(depot.city.zone).hour + 12) % 24
    url = site.url + "/feed?key=${TOWN_KEY}"
    buses = Buses(depot, url=url, every_s=0.2, burst_minutes=0.05, hours=hours)
    depot.add_source("transit", "trams", url="${NO_SUCH_FEED}", hours=hours)
    return buses


class Inbox(list):
    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture(scope="module")
def mail():
    server = Controller(Inbox(), hostname="127.0.0.1", port=free_port())
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def airflow(town, buses, mail):
    with pytest.MonkeyPatch.context() as patch:
        smtp = f"smtp://127.0.0.1:{mail.port}?disable_tls=true&disable_ssl=true"
        patch.setenv("AIRFLOW_CONN_SMTP_DEFAULT", smtp)
        patch.setenv("TOWN_KEY", SECRET)
        with Airflow(town.folder / "airflow", town.config, buses.town.config) as server:
            server.scheduled = server.finished(DAG, "scheduled")
            yield server


def test_it_says_where_it_is_and_listens_on_loopback_alone(airflow):
    listening = set()
    for process in airflow.family():
        with suppress(psutil.NoSuchProcess):
            listening |= {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    assert airflow.url in airflow.greeting
    assert "simple_auth_manager_passwords.json.generated" in airflow.greeting
    dags = {dag["dag_id"] for dag in airflow.call("dags")["dags"]}
    assert dags == {DAG, "wayscore_depot", POLLING, "wayscore_depot_poll_trams"}


def test_a_scheduled_burst_archives_snapshots(airflow, buses):
    assert states(airflow.finished(POLLING, "scheduled")) == {"poll": "success"}
    assert buses.reasons() == ["", ""]


def test_a_feed_without_its_key_is_skipped(airflow):
    assert states(airflow.finished("wayscore_depot_poll_trams", "scheduled")) == {"poll": "skipped"}


def test_a_scheduled_run_happens_at_two_in_city_time(airflow, town):
    tasks = states(airflow.scheduled)
    assert (tasks.pop("read"), set(tasks.values())) == ("skipped", {"success"})
    due = datetime.fromisoformat(airflow.scheduled["publish"]["run_after"])
    assert f"{due.astimezone(town.city.zone):%H:%M}" == "02:00"


def test_the_trigger_form_offers_the_date_and_the_sources(airflow):
    form = airflow.call(f"dags/{DAG}/details")["params"]
    assert form["as_of"]["schema"]["format"] == "date"
    assert form["sources"]["schema"]["examples"] == ["stations", "crime", "complaints"]


def test_a_triggered_run_publishes_a_graph_and_emits_the_asset(airflow, town):
    tasks = states(airflow.trigger(DAG, as_of="2024-06-01", sources=["stations"], force=True))
    assert (tasks["source_crime"], tasks["publish"]) == ("skipped", "success")
    graph = town.graph()
    assert graph.manifest["sources"]["crime"]["rejected"] == {"after_as_of": 1}
    assert graph.manifest["sources"]["complaints"]["used"] == 1
    assert graph.route(at(0, 0), at(800, 800)).length_m > 0
    events = airflow.call("assets/events")["asset_events"]
    assert graph.version in [event["extra"]["version"] for event in events]


def test_a_failing_source_is_red_and_stale_and_its_evidence_stays(airflow, town, site, mail):
    site["/crime"] = Reply(status=503)
    tasks = airflow.trigger(DAG, sources=["crime"], force=True)
    assert (tasks["source_crime"]["state"], tasks["source_crime"]["try_number"]) == ("failed", 2)
    assert tasks["publish"]["state"] == "success"
    source = town.graph().manifest["sources"]["crime"]
    assert (source["status"], source["used"]) == ("stale", 2)
    (alert,) = mail.handler
    assert alert["To"] == OPERATOR
    assert "HTTP 503" in alert.get_body().get_content()

    logs = b"".join(path.read_bytes() for path in airflow.home.rglob("*") if path.is_file())
    assert b"HTTP 503" in logs
    assert SECRET.encode() not in logs
