"""Work stops when its client goes away."""

import os
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import psutil
import pytest

from tests.support.maps import Map, text_at
from tests.support.serving import eventually, serving, start
from tests.support.towns import Town

SIDE = 18  # With fewer junctions, `best` would prove its answer and end at once.
ENDS = {"from": text_at(0, 0), "to": text_at(1700, 1700)}
SLOW = {**ENDS, "algorithm": "best", "time_limit": 5}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    town, osm = Town(tmp_path_factory.mktemp("town")), Map()
    for number in range(SIDE * SIDE):
        osm.node(number + 1, 100 * (number % SIDE), 100 * (number // SIDE))
    for number in range(SIDE):
        osm.way(*range(number * SIDE + 1, (number + 1) * SIDE + 1))
        osm.way(*range(number + 1, SIDE * SIDE + 1, SIDE))
    town.settings["network"]["modes"] = ["walk"]
    town.set_map(osm)
    town.run()
    with serving(town.store, process=(process := start(town.store))) as served:
        served.get("/route", **ENDS, algorithm="best").raise_for_status()
        served.process = psutil.Process(process.pid)
        eventually(lambda: not is_working(served))
        yield served


def is_working(server):
    before_s = sum(server.process.cpu_times()[:2])
    time.sleep(0.3)
    return sum(server.process.cpu_times()[:2]) - before_s > 0.03


def test_closing_the_tab_stops_its_searches(page, screen, server, browser_faults):
    """Some run and some wait. Left alone, they would take 25 s between them."""
    browser_faults.allowed = server.url
    page.goto(f"{server.url}/health")
    ask = "query => { for (let n = 0; n < 5; n++) fetch(`/route?overhead=${20 + n}&${query}`) }"
    page.evaluate(ask, urlencode(SLOW))
    eventually(lambda: is_working(server))
    page.close()
    browser_faults.forgive("404")  # A reply in JSON has no icon.
    eventually(lambda: not is_working(server), within_s=3)


def test_a_quick_route_does_not_wait_for_slow_ones(server):
    address = urlsplit(server.url)
    with ExitStack() as clients:
        for _ in range(4 * max(os.cpu_count(), 2)):
            client = clients.enter_context(closing(HTTPConnection(address.netloc)))
            client.request("GET", f"/route?{urlencode(SLOW)}")
        eventually(lambda: is_working(server))
        assert server.get("/route", **ENDS).ok
        assert is_working(server)
    eventually(lambda: not is_working(server), within_s=3)
