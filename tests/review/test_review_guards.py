import shutil
import socket
from pathlib import Path

from starlette.testclient import TestClient

from wayscore.corrections.table import corrections_path
from wayscore.web.app import create_app
from wayscore.web.loaded_version import VersionWatcher
from wayscore.web.settings import Settings

FROM_OTHER_SITES = [
    {"Host": "rebound.example:8001"},
    {"Host": "127.0.0.1.rebound.example"},
    {"Origin": "https://other.example"},
    {"Origin": "http://127.0.0.1:8000"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "same-site"},
]


def test_other_sites_can_neither_read_nor_write(reviewer):
    item, client = f"/items/{reviewer.story('shed')['evidence_id']}", reviewer.client
    drop = {"action": "drop", "version": reviewer.version}
    for headers in FROM_OTHER_SITES:
        replies = [client.get(path, headers=headers) for path in ("/", f"{item}/original")]
        replies += [client.post(f"{item}/decision", json=drop, headers=headers)]
        replies += [client.options(f"{item}/decision", headers=headers)]
        assert {reply.status_code for reply in replies} == {403}, headers
        assert not any("access-control-allow-origin" in reply.headers for reply in replies)
    as_form = {"Content-Type": "text/plain"}
    assert client.post(f"{item}/decision", json=drop, headers=as_form).status_code == 415
    assert client.post(f"{item}/decision", json=drop | {"reason": "x" * 20_000}).status_code == 413
    assert not corrections_path(reviewer.town.city).exists()

    own = {"Host": "localhost:9", "Origin": "http://localhost:9", "Sec-Fetch-Site": "same-origin"}
    assert client.post(f"{item}/decision", json=drop, headers=own).status_code == 200


def test_no_reply_may_be_framed_or_kept(viewer):
    for path in ("/", "/items", "/review/main.js", "/missing"):
        headers = viewer.client.get(path).headers
        assert "frame-ancestors 'none'" in headers["content-security-policy"]
        assert (headers["cache-control"], headers["referrer-policy"]) == ("no-store", "no-referrer")


def test_serve_has_none_of_the_routes_that_reach_the_archive(viewer, monkeypatch):
    monkeypatch.setattr("wayscore.web.loaded_version.LoadedVersion._try_out", lambda *_: None)
    served = TestClient(create_app(VersionWatcher(str(viewer.town.config)), Settings(rate=1000)))
    item = f"/items/{viewer.story('shed')['evidence_id']}"
    for path in ("/setup", "/items", "/review/main.js", f"{item}/original", f"{item}/photo"):
        assert served.get(path).status_code == 404
    assert served.post(f"{item}/decision", json={"action": "drop"}).status_code == 405


def test_there_is_no_flag_for_another_host(cli, town):
    status, _, err = cli("review", town.config, "--host", "127.0.0.1")
    assert (status, "No such option" in err) == (2, True)


def test_a_store_without_a_graph_asks_for_a_run(refused, town):
    assert "`wayscore run` makes one" in refused("review", town.config, "--port", 0)


def test_a_graph_of_the_first_release_asks_for_a_run(refused, town):
    shutil.copytree(Path(__file__).parents[1] / "promises/stores/0.1.0/store", town.store)
    assert "ids will change" in refused("review", town.config, "--port", 0)


def test_a_busy_port_is_named(refused, town):
    with socket.create_server(("127.0.0.1", 0)) as other:
        message = refused("review", town.config, "--port", other.getsockname()[1])
    assert message.endswith("address already in use; try another --port")
