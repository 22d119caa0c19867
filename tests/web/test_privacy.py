import asyncio

import pytest

from tests.support.maps import text_at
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
