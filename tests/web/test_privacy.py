import asyncio
import re

import pytest
import requests

from tests.support.maps import text_at
from tests.support.serving import start
from wayscore.web.privacy import Privacy

HOME = text_at(123, 45)


@pytest.mark.parametrize(
    "address",
    [
        f"/route?from={HOME}&to=Town Library",
        f"/route.gpx?from={HOME}&to=Town Library",
        f"/route?from={HOME}&to=nowhere",
        f"/route?from={HOME}",
        f"/explain?near={HOME}",
        "/places?q=Alder",
    ],
)
def test_a_reply_about_a_place_is_not_stored_or_passed_on(server, address):
    headers = server.get(address).headers
    assert (headers["Cache-Control"], headers["Referrer-Policy"]) == ("no-store", "strict-origin")


def test_a_name_that_is_corrected_is_not_logged(city):
    with start(city.store) as process:
        try:
            url = re.search(r"http://\S+", process.stdout.readline())[0]
            why = requests.get(f"{url}/explain?near=Aldre Street", timeout=120).json()
            reach = requests.get(f"{url}/page/reach?from=Aldre Street&minutes=5", timeout=120)
        finally:
            process.terminate()
        logged = process.stderr.read()
    assert why["edges"][0]["name"] == "Alder Street"
    assert "Aldre Street" in reach.json()["notes"][0]
    assert "Street" not in logged


def test_a_failure_is_logged_without_what_was_asked(caplog):
    sent = []

    async def fail(scope, *_):
        float(scope["query_string"])

    async def send(message):
        sent.append(message)

    asyncio.run(Privacy(fail)({"type": "http", "query_string": HOME.encode()}, None, send))
    assert sent[0]["status"] == 500
    assert "in fail" in caplog.text
    assert "ValueError" in caplog.text
    assert HOME not in caplog.text + sent[1]["body"].decode()
