import pytest

from tests.support.maps import at, grid
from tests.support.news import rss

STORIES = {
    "A woman was robbed in Saket on Monday.": "",
    "The victim, a resident of Rohini, was taken to Rohini Hospital. He was robbed in Saket.": "",
    "A fair opened in Saket on Monday.": "not_a_crime",
    "MUMBAI: A man was robbed in Saket.": "other_city",
    "WATCH: A man was robbed in Dwarka.": "unknown_place",
    "A man was robbed late at night.": "no_place",
    "A man was robbed in Dwarka.": "unknown_place",
    "A man was robbed in Rampur.": "ambiguous_place",
    "A man was robbed in Noida.": "vague_place",
}


@pytest.fixture
def version(town, tagger):
    osm = grid().node(1, 100, 0, place="square", name="Saket")
    osm.node(2, 700, 800, place="square", name="Rohini").node(3, 0, 0, place="city", name="Noida")
    osm.node(4, 0, 0, place="square", name="Rampur").node(
        5, 800, 800, place="square", name="Rampur"
    )
    town.set_map(osm)
    links = (f"https://news.example.org/{number}" for number in range(len(STORIES)))
    items = ({"description": text, "link": link} for text, link in zip(STORIES, links, strict=True))
    town.write("feed.xml", rss(*items))
    town.add_source("news", path="feed.xml")
    return town.run()


def test_a_story_is_placed_at_its_scene_or_rejected_with_a_reason(town, version):
    assert version.table("rejected")["reason"].tolist() == [r for r in STORIES.values() if r]
    evidence = version.table("evidence")
    assert [(point.y, point.x) for point in evidence.geometry] == [at(100, 0)] * 2
    assert evidence["label"].tolist() == ["robbery"] * 2
    assert (town.score(12, 21), town.score(45, 54)) == (0, 8)


def test_the_graph_links_to_stories_but_holds_none_of_their_text(version):
    assert version.table("evidence")["link"][0] == "https://news.example.org/0"
    tables = version.table("evidence").to_csv() + version.table("rejected").to_csv()
    assert "robbed" not in tables + version.read("report.html").decode()
