import gzip
import json

import pytest

from tests.support.erased_names import NAME, forget
from tests.support.geocoders import answer, place
from tests.support.maps import at
from tests.support.news import article, records, rss, sitemap, sitemap_index
from tests.support.records import used
from tests.support.scanning import files_holding
from tests.support.servers import Reply
from tests.support.texts import named_map
from wayscore.errors import FetchError
from wayscore.refresh import stages

TITLE, SLUG = f"{NAME} robbed near the station", f"/city/{NAME.lower()}-robbed"
OTHER = "A shop near the bridge burnt down"


def atom(*items):
    entries = "".join(
        f'<entry><id>tag:{n}</id><title>{title}</title><link href="{link}"/>'
        f"<author><name>{title}</name></author><updated>2024-05-01T10:00:00Z</updated></entry>"
        for n, (title, link) in enumerate(items)
    )
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'


def json_feed(*items):
    items = [{"id": link, "url": link, "title": title} for title, link in items]
    return json.dumps({"version": "https://jsonfeed.org/version/1.1", "items": items})


def listing(*items):
    cards = (
        f'<li><img alt="{title}"><a href="{link}">{title}</a><p>More on {title}.</p></li>'
        for title, link in items
    )
    return f"<html><script>var all = {json.dumps(items)}</script><ul>{''.join(cards)}</ul>"


INDEXES = {
    "rss": lambda *items: rss(*({"title": title, "link": link} for title, link in items)),
    "atom": atom,
    "json feed": json_feed,
    "listing": listing,
    "packed sitemap": lambda *items: gzip.compress(
        sitemap(*({"loc": link, "title": title} for title, link in items)).encode()
    ),
}


@pytest.fixture
def paper(town, site):
    site[SLUG], site["/shop"] = article(f"{NAME} lost a bag."), article("It burnt for an hour.")
    site["/feed"] = INDEXES["rss"]((TITLE, SLUG), (OTHER, "/shop"))
    town.add_source("news", url=f"{site.url}/feed")
    return site


@pytest.mark.parametrize("form", INDEXES)
def test_a_story_leaves_every_copy_of_its_index_and_is_not_fetched_again(town, paper, cli, form):
    items = [(TITLE, SLUG), (OTHER, "/shop")]
    for night in (items[:1], items):
        paper["/feed"] = INDEXES[form](*night)
        records(town)
    forget(cli, town, paper.url + SLUG)
    paper["/feed"] = INDEXES[form]((f"{TITLE}, police say", f"{SLUG}?utm_source=a"), items[1])
    assert used(records(town), "link") == [f"{paper.url}/shop"]
    assert files_holding(town.store, NAME) == []
    assert len(paper.hits(SLUG)) == 1


def test_a_child_sitemap_is_cleaned_and_still_followed(town, paper, cli):
    paper["/feed"] = sitemap_index("/child")
    paper["/child"] = sitemap(SLUG, "/shop")
    records(town)
    assert len(forget(cli, town, paper.url + SLUG)) == 1


def test_a_story_is_known_by_its_guid_under_each_of_its_links(town, paper, cli):
    def publish(link):
        paper[link] = article(f"{NAME} lost a bag.")
        paper["/feed"] = rss({"guid": "g7", "title": TITLE, "link": link}, {"title": OTHER})
        return records(town)

    publish(SLUG), publish(f"{SLUG}-2")
    forget(cli, town, "news:g7")
    assert used(publish(f"{SLUG}-3")) == [OTHER]
    assert (files_holding(town.store, NAME), paper.hits(f"{SLUG}-3")) == ([], [])


def test_a_story_that_waits_for_its_article_leaves_the_watermark(town, paper, cli):
    town.settings["http"]["retries"] = 0
    paper[SLUG] = Reply(status=503)
    records(town)
    forget(cli, town, paper.url + SLUG)
    assert len(paper.hits(SLUG)) == 1


def test_a_feed_that_breaks_off_is_not_archived_with_the_story(town, paper, cli):
    records(town)
    forget(cli, town, paper.url + SLUG)
    paper["/feed"] = INDEXES["rss"]((TITLE, SLUG), (OTHER, "/shop"))[:-30]
    with pytest.raises(FetchError, match="cut-off feed"):
        records(town)
    assert files_holding(town.store, NAME) == []


def test_items_that_share_a_page_stay_apart_and_the_page_is_not_fetched(town, paper, cli):
    items = [{"guid": f"g{n}", "title": title} for n, title in enumerate((TITLE, OTHER))]
    paper["/feed"] = rss(*({**item, "link": "/blotter"} for item in items))
    records(town)
    assert used(forget(cli, town, "news:g0")) == [OTHER]
    assert paper.hits("/blotter") == []


def test_a_story_whose_link_another_item_has_since_taken_still_goes(town, cli):
    link = "https://p.example/blotter"
    town.add_source("news", path="in")
    town.write("in/a.xml", sitemap({"loc": link, "title": TITLE}))
    town.write("in/b.xml", rss(*({"guid": title, "title": title, "link": link} for title in "xy")))
    records(town)
    assert used(forget(cli, town, f"news:{link}")) == ["x", "y"]


def test_another_page_loses_its_mention_and_keeps_its_story(town, paper, cli):
    related = f'<aside><a href="{SLUG}"><img alt="{NAME}">{TITLE[:20]}...</a></aside>'
    body = "It burnt for an hour, and the road was closed until the fire brigade had left at dawn."
    paper["/shop"] = article(body) + related
    summary = f"Nobody was hurt. Also read: <a href='{SLUG}'>{TITLE}</a>"
    other = {"title": OTHER, "link": "/shop", "description": summary}
    paper["/feed"] = rss({"title": TITLE, "link": SLUG}, other)
    records(town)
    assert used(forget(cli, town, paper.url + SLUG)) == [
        f"{OTHER}\nNobody was hurt. Also read:\n{body}"
    ]


def test_its_link_is_erased_from_another_source_and_kept_out_of_a_new_one(town, paper, cli):
    table = f"title,url,date\n{TITLE},{paper.url}{SLUG},2024-05-01\n{OTHER},,2024-05-01\n"
    town.add_source("news", "table", path=town.write("a.csv", table).name)
    records(town), stages.refresh_source(town.city, "table")
    forget(cli, town, paper.url + SLUG)
    town.add_source("news", "later", url=f"{paper.url}/feed")
    for name in ("table", "later"):
        stages.refresh_source(town.city, name)
    assert files_holding(town.store, NAME) == []


@pytest.mark.parametrize("link", ["", f"https://p.example{SLUG}"])
def test_a_saved_page_goes_with_the_name_of_its_file(town, cli, link):
    def page(text):
        head = f'<head><link rel="canonical" href="{link}">'
        return article(text, headline=TITLE).replace("<head>", head)

    town.add_source("news", path="pages")
    town.write("pages/shop.html", article("It burnt.", headline=OTHER))
    for text in ("A bag is gone.", "Two bags are gone."):
        town.write(f"pages/{NAME}.html", page(text))
        records(town)
    forget(cli, town, link or f"news:{NAME}.html")
    town.write(f"pages/{NAME}.html", page("Three bags are gone."))
    town.write(f"pages/{NAME} again.html", page("A bag is gone."))
    assert len(records(town)) == 1
    assert files_holding(town.store, NAME) == []


@pytest.mark.parametrize(("ids", "keep_removed"), [("123", None), ("abc", True)])
def test_a_row_leaves_every_version_of_its_table(town, cli, ids, keep_removed):
    def write(text, count=3):
        rows = [*zip(ids, (OTHER, text, "Fraud"), ("", NAME, ""), strict=True)][:count]
        lines = (f"{id_},{words},2024-05-01,{byline}\n" for id_, words, byline in rows)
        town.write("a.csv", "id,text,date,byline\n" + "".join(lines))
        return records(town)

    town.add_source("news", path="a.csv", keep_removed=keep_removed)
    write(TITLE), write(f"{TITLE} today", count=2), write(f"{TITLE} at night")
    forget(cli, town, f"news:{ids[1]}")
    assert used(write("Something else")) == [OTHER, "Fraud"]
    assert files_holding(town.store, NAME) == []


def test_after_a_whole_run_it_is_in_no_file_and_is_counted_as_forgotten(town, site, cli, tagger):
    town.set_map(named_map())
    site["/api"] = answer("photon", place(f"{NAME} Market", *at(3000, 1000), kind="building"))
    town.settings["geocoders"] = [{"service": "photon", "url": site.url}]
    texts = [f"A man was robbed at knifepoint in {where}." for where in (f"{NAME} Market", "Saket")]
    links = [f"https://p.example{path}" for path in (SLUG, "/other")]
    items = ({"description": text, "link": link} for text, link in zip(texts, links, strict=True))
    town.add_source("news", path=town.write("a.xml", rss(*items)).name)
    first = town.run().table("evidence")
    assert first["place_name"].tolist() == [f"{NAME} Market", "Saket"]

    assert cli("forget", town.config, first["evidence_id"][0], "--yes")[0] == 0
    assert files_holding(town.store, NAME) == []
    version = town.run()
    assert files_holding(town.store, NAME) == []
    assert version.table("evidence")["evidence_id"].tolist() == [first["evidence_id"][1]]
    account = version.manifest.sources["news"]
    assert (account.read, account.used, account.rejected) == (2, 1, {"forgotten": 1})
    assert len(site.hits("/api")) == 1
