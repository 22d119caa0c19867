"""`wayscore serve`, as a real process."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager

import requests

from tests.support.maps import grid, text_at
from tests.support.towns import Town

HOSTILE = "<img src=x onerror=alert(1)> & ]]> Road"
STORY = "https://news.example/story?a=1&b=2"


class Served:
    def __init__(self, url):
        self.url = url

    def get(self, path, headers=None, **query):
        return requests.get(self.url + path, query, headers=headers, timeout=120)

    def route(self, a=(0, 0), b=(800, 200), path="/route", **query):
        return self.get(path, **{"from": text_at(*a), "to": text_at(*b), **query})


def start(store, *options):
    command = [sys.executable, "-m", "wayscore", "serve", store, "--port", "0", *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@contextmanager
def serving(store, *options, process=None):
    """A traceback in the server's log fails the test."""
    with process or start(store, *options) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, process.stderr.read()
            yield Served(address[0])
        finally:
            process.terminate()
        assert "Traceback" not in (log := process.stderr.read()), log


def eventually(check, within_s=60):
    deadline = time.monotonic() + within_s
    while not (outcome := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return outcome


def lively_town(folder):
    """Crimes lie along Alder Street. A street of a hostile name and an island lie to the north."""
    town, osm = Town(folder), grid()
    osm.node(90, 0, 1000).way(51, 90, name=HOSTILE)
    osm.node(91, 2000, 2000).node(92, 2200, 2000).way(91, 92)
    osm.node(93, 790, 210, amenity="library", name="Town Library")
    town.set_map(osm)
    rows = [
        *(f"{text_at(east, 0)},2024-05-01,robbery,{STORY}" for east in range(100, 800, 50)),
        f"{text_at(0, 900)},2024-06-02,<script>alert(2)</script>,javascript:alert(3)",
    ]
    town.write("incidents.csv", "\n".join(["lat,lon,date,category,url", *rows]))
    town.add_source("incidents", "police", path="incidents.csv")
    town.run()
    return town
