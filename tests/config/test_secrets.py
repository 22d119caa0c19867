import pytest

from tests.support.news import article, rss
from tests.support.servers import Reply
from tests.support.towns import incidents_csv
from wayscore.config.secrets import Scrubber, redact_url

pytestmark = pytest.mark.usefixtures("on_foot")

SECRET = "hunter2-s3cret"


@pytest.mark.parametrize("key", ["${TOWN_KEY}", SECRET])
def test_no_secret_reaches_a_log_the_archive_or_the_manifest(town, site, cli, monkeypatch, key):
    monkeypatch.setenv("TOWN_KEY", SECRET)
    link = f"{site.url}/story?key={SECRET}"
    site["/crime"] = incidents_csv((100, 0))
    site["/refused"] = Reply(f"The key {SECRET} has expired", 401)
    site["/feed"] = rss({"title": "A fair", "link": link}, {"title": "Gone", "link": link + "&a=1"})
    site["/story"] = [article(f"You came by {link}"), Reply(status=404)]
    for kind, name in [("incidents", "crime"), ("incidents", "refused"), ("news", "feed")]:
        url = f"{site.url}/{name}?key={key}"
        town.add_source(kind, name, url=url, headers={"Authorization": "Bearer ${TOWN_KEY}"})

    status, out, err = cli("run", town.config)
    assert status == 0
    assert site.hits("/crime")[0].query == site.hits("/story")[0].query == {"key": SECRET}
    assert site.hits("/crime")[0].headers["Authorization"] == f"Bearer {SECRET}"
    assert "HTTP 401" in err
    assert SECRET not in out + err
    assert SECRET.encode() not in town.stored_bytes()


def test_passwords_and_keys_typed_into_a_url_are_masked():
    url = "https://me:pw@example.org/a?page=2&$$app_token=abc&key=${KEY}"
    assert (
        redact_url(url) == "https://REDACTED@example.org/a?page=2&$$app_token=REDACTED&key=${KEY}"
    )


def test_a_server_or_a_date_from_the_environment_is_left_in_the_data(monkeypatch):
    monkeypatch.setenv("SERVER", "https://news.example.org")
    monkeypatch.setenv("SINCE", "2024-01-01")
    body = b"https://news.example.org/story,2024-01-01"
    assert Scrubber("${SERVER}/feed?since=${SINCE}").body(body) == body


def test_a_token_inside_an_address_or_a_typed_header_is_scrubbed_and_nothing_else(monkeypatch):
    monkeypatch.setenv("FEED", "https://news.example.org/helsinki/tok9f8e7d6c/feed.xml?format=rss")
    scrubber = Scrubber("${FEED}", {"X-Api-Key": "typed-in-full", "Accept": "text/html"})
    assert (
        scrubber.text("/helsinki/tok9f8e7d6c/a typed-in-full text/html")
        == "/helsinki/REDACTED/a REDACTED text/html"
    )
