import gzip
import json

import pandas as pd
import pytest

from tests.support.news import article, records, rss, sitemap
from tests.support.servers import Reply
from wayscore.evidence.ids import record_keys
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder

LONG, SHORT = "A woman was raped near the station, police said", "A shop near the station burnt"
LATER = "Fri, 03 May 2024 10:00:00 GMT"


def atom(title, updated):
    entry = f"<entry><id>tag:p,1</id><title>{title}</title><updated>{updated}</updated></entry>"
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{entry}</feed>'


def json_feed(text):
    item = {"id": "a7", "content_text": text, "date_published": "2024-05-01T10:00Z"}
    return json.dumps({"version": "https://jsonfeed.org/version/1.1", "items": [item]})


def table(*rows):
    return "id,text,date\n" + "".join(f'{id_},"{text}",2024-05-01\n' for id_, text in rows)


def counted(town, column="text"):
    found = records(town)
    return found.loc[found["reason"] == "", column].tolist() if len(found) else []


def key_in_use(town):
    found = records(town)
    return record_keys(found)[found["reason"] == ""].tolist()


FORMS = {
    "guid": ("a.xml", "g7", lambda text, _: rss({"guid": "g7", "title": text})),
    "summary": ("a.xml", "g7", lambda text, _: rss({"guid": "g7", "description": text})),
    "link": (
        "a.xml",
        "https://p.example/a",
        lambda text, _: rss({"link": "http://p.example/a?utm_source=x", "title": text}),
    ),
    "new link": (
        "a.xml",
        "g7",
        lambda text, n: rss({"guid": "g7", "link": f"https://p.example/{n}", "title": text}),
    ),
    "atom": ("a.xml", "tag:p,1", lambda text, n: atom(text, f"2024-05-0{n}T10:00:00Z")),
    "json feed": ("a.json", "a7", lambda text, _: json_feed(text)),
    "saved page": ("a.html", "a.html", lambda text, _: article("", headline=text)),
    "table": ("a.csv", "a7", lambda text, _: table(("a7", text))),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_edit_replaces_the_story_and_so_does_its_undoing(town, form):
    name, record_id, write = FORMS[form]
    town.add_source("news", path="in")
    keys = []
    for night, text in enumerate((LONG, SHORT, LONG), 1):
        town.write(f"in/{name}", write(text, night))
        assert counted(town) == [text]
        keys += key_in_use(town)
    assert counted(town, "record_id") == [record_id]
    assert len(set(keys)) == 1


def test_the_time_of_an_edit_is_not_the_time_of_the_story(town):
    town.add_source("news", path="in")
    town.write("in/a.xml", atom(LONG, "2024-05-01T10:00:00Z"))
    records(town)
    town.write("in/a.xml", atom(SHORT, "2024-05-09T10:00:00Z"))
    assert counted(town, "time") == [pd.Timestamp("2024-05-01 10:00Z")]


def test_a_corrected_date_counts(town):
    town.add_source("news", path="a.xml")
    for item in ({}, {"pubDate": LATER}):
        town.write("a.xml", rss({"guid": "g7", "title": LONG, **item}))
        times = counted(town, "time")
    assert times == [pd.Timestamp(LATER)]


def test_a_feed_that_dates_every_item_anew_moves_none(town):
    town.add_source("news", path="a.xml")
    for item in ({}, {"pubDate": LATER}):
        town.write("a.xml", rss(*({"guid": title, "title": title, **item} for title in "abc")))
        times = counted(town, "time")
    assert times == [pd.Timestamp("2024-05-01 10:00Z")] * 3


def test_an_older_or_shortened_copy_is_no_edit(town):
    town.add_source("news", path="in")
    town.write("in/a.xml", atom(SHORT, "2024-05-09T10:00:00Z"))
    town.write("in/b.xml", atom(LONG, "2024-05-01T10:00:00Z"))
    town.write("in/c.xml", atom(f"{SHORT[:12]}...", "2024-05-09T10:00:00Z"))
    assert counted(town) == [SHORT]


def test_guids_that_only_number_the_items_join_no_stories(town):
    town.add_source("news", path="a.xml")
    for titles in (["Theft"], ["Arson", "Theft"], ["Fraud"]):
        items = (
            {"guid": str(n), "title": title, "link": f"https://p.example/{title}"}
            for n, title in enumerate(titles, 1)
        )
        town.write("a.xml", rss(*items))
        found = counted(town)
    assert found == ["Theft", "Arson", "Fraud"]
    assert len(set(counted(town, "record_id"))) == 3


INDEXES = {
    "summary": lambda n: rss({"link": "/a", "title": "Title", "description": f"Summary {n}"}),
    "lastmod": lambda n: sitemap({"loc": "/a", "lastmod": f"2024-05-0{n}"}),
    "updated": lambda n: atom("Title", f"2024-05-0{n}T10:00Z").replace(
        "<id>", '<link href="/a"/><id>'
    ),
}


@pytest.mark.parametrize("sign", INDEXES)
def test_the_article_of_an_edited_story_is_fetched_again_once(town, site, sign):
    town.add_source("news", url=f"{site.url}/feed")
    for night, text in ((1, LONG), (2, SHORT), (2, "Not fetched")):
        site["/feed"], site["/a"] = INDEXES[sign](night), article(text)
        (found,) = counted(town)
    assert found.endswith(SHORT)
    assert len(site.hits("/a")) == 2


@pytest.mark.parametrize(("status", "is_kept"), [(503, True), (403, True), (410, False)])
def test_an_article_stays_unless_its_site_says_that_it_is_gone(town, site, status, is_kept):
    town.settings["http"]["retries"] = 0
    town.add_source("news", url=f"{site.url}/feed")
    for night, page in ((1, article(LONG)), (2, Reply(status=status))):
        site["/feed"], site["/a"] = INDEXES["summary"](night), page
        found = counted(town)
    assert found == ["Title\nSummary 2" + f"\n{LONG}" * is_kept]


def test_a_sitemap_that_stamps_every_story_anew_edits_none(town, site):
    town.add_source("news", url=f"{site.url}/map", max_articles=1)
    site["/0"] = article(LONG)
    for day in (1, 2):
        links = ["/0", *(f"https://elsewhere.example/{n}" for n in range(30))]
        site["/map"] = sitemap(*({"loc": link, "lastmod": f"2024-05-0{day}"} for link in links))
        records(town)
    assert len(site.hits("/0")) == 1


@pytest.mark.parametrize("name", ["a.csv", "b.csv"])
def test_a_later_row_with_the_same_id_replaces_the_earlier(town, name):
    town.add_source("news", path="in")
    town.write("in/a.csv", table(("a7", LONG)))
    key = key_in_use(town)
    town.write(f"in/{name}", table(*[("a7", LONG)] * (name == "a.csv"), ("a7", SHORT)))
    assert records(town)["reason"].tolist() == ["superseded", ""]
    assert key_in_use(town) == key


def test_ids_that_start_anew_in_each_file_replace_nothing(town):
    town.add_source("news", path="in")
    town.write("in/a.csv", table((1, LONG)))
    town.write("in/b.csv", table((1, SHORT)))
    assert counted(town) == [LONG, SHORT]


@pytest.mark.parametrize(
    ("origin", "name", "keep_removed", "stays"),
    [
        ("path", "a.xml", False, False),
        ("url", "a.xml", False, False),
        ("path", "a.csv", True, True),
        ("url", "a.csv", True, True),
    ],
)
def test_keep_removed_says_whether_a_removed_story_counts(
    town, site, origin, name, keep_removed, stays
):
    where = name if origin == "path" else f"{site.url}/{name}"
    town.add_source("news", **{origin: where}, keep_removed=keep_removed)
    for rows in ([("a7", LONG), ("b7", "Theft")], [("b7", "Theft")], [("b7", SHORT)]):
        feed = rss(*({"guid": id_, "title": text} for id_, text in rows))
        site[f"/{name}"] = content = table(*rows) if name == "a.csv" else feed
        town.write(name, content)
        found = records(town)
    assert found["text"].tolist() == [LONG] * stays + [SHORT]


def test_a_story_whose_raw_copy_is_gone_leaves_the_caches_too(town):
    town.add_source("news", path="a.xml")
    town.write("a.xml", rss({"title": LONG}, {"title": SHORT}))
    records(town)
    archive = Archive(Folder.at(town.store), "news")
    archive.objects.remove(archive.entries("index")[0].sha256)
    town.write("a.xml", rss({"title": SHORT}))
    assert counted(town) == [SHORT]
    cached = [gzip.decompress(file.read_bytes()) for file in town.store.glob("cache/**/*.gz")]
    assert cached
    assert not any(b"raped" in content for content in cached)
