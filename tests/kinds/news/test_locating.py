import pytest

from tests.support.geocoders import answer, place
from tests.support.maps import at
from tests.support.news import rss
from tests.support.texts import named_map, node_at, reasons
from tests.support.towns import Town
from wayscore.places.addresses.located import at_point
from wayscore.places.candidates import Candidate
from wayscore.places.text.extents import name_on_map

pytestmark = pytest.mark.usefixtures("on_foot")

STORIES = {
    "A woman was robbed of her phone in Okhla around 11pm on Monday, police said.": "",
    "A resident of Rohini is in Narela Hospital. He was stabbed by two men in Badarpur.": "",
    "A trader was shot dead in his car on Patel Road on Tuesday, police said.": "",
    "A man was duped of Rs 5 lakh in Rampur, near Narela, police said.": "",
    "A book fair opened in Saket on Monday.": "not_a_crime",
    "MUMBAI: A man was robbed at knifepoint in Saket, police said.": "other_city",
    "A man was robbed at knifepoint late at night, police said.": "no_place",
    "A man was robbed at knifepoint in Dwarka, police said.": "unknown_place",
    "A man was robbed at knifepoint in Rampur, police said.": "ambiguous_place",
    "A man was robbed at knifepoint in Shahdara, police said.": "vague_place",
}


def add_feed(town, name, *stories):
    """Each story is a text, or a text and its day in May 2024."""
    dated = [story if isinstance(story, tuple) else (story, 1) for story in stories]
    items = (
        {
            "description": text,
            "link": f"https://{name}.example/{n}",
            "pubDate": f"2024-05-{day:02}T10:00Z",
        }
        for n, (text, day) in enumerate(dated)
    )
    town.add_source("news", name, path=town.write(f"{name}.xml", rss(*items)).name)


@pytest.fixture
def town(town, tagger):
    town.set_map(named_map())
    return town


@pytest.fixture(scope="module")
def read(tmp_path_factory, tagger):
    town = Town(tmp_path_factory.mktemp("read"))
    town.set_map(named_map())
    add_feed(town, "paper", *STORIES)
    town.version = town.run()
    town.evidence = town.version.table("evidence")
    return town


def test_a_story_is_used_or_rejected_with_a_reason(read):
    assert reasons(read.version, "paper") == {
        row: reason for row, reason in enumerate(STORIES.values(), 1) if reason
    }
    assert read.evidence["label"].tolist() == ["robbery", "assault", "murder", "scam"]


def test_a_crime_lies_at_its_scene_and_not_at_a_home_or_a_hospital(read):
    points = read.evidence.geometry[[0, 1, 3]]
    assert [(p.y, p.x) for p in points] == [at(1000, 0), at(4000, 0), at(3500, 4000)]


def test_a_crime_on_a_street_counts_once_for_all_of_it_and_for_no_cross_street(read):
    graph = read.graph()
    road = graph.edges.query("name == 'Patel Road' and u < v")
    assert set(road["safety_classic"]) == {0}
    assert read.score(node_at(1, 2), node_at(1, 3)) == 8
    shares = [graph.explain(edge)["crimes"][0]["risk"] for edge in road["edge_id"]]
    assert shares == pytest.approx([shares[0]] * 4, rel=0.05)


def test_a_crime_has_the_time_that_its_story_gives_or_else_the_day_before_it(read):
    times = [(f"{e.time:%d %H:%M}", e.span_s) for e in read.evidence[:2].itertuples()]
    assert times == [("29 22:00", 0), ("30 10:00", 86_400)]


def test_the_graph_links_to_stories_but_holds_none_of_their_text(read):
    assert read.evidence["link"][0] == "https://paper.example/0"
    tables = read.evidence.to_csv() + read.version.table("rejected").to_csv()
    assert "robbed" not in tables + read.version.read("report.html").decode()


def test_a_second_night_loads_no_model(read, monkeypatch):
    monkeypatch.delattr("wayscore_models.adapters.Encoder.load")
    assert read.run().table("evidence").equals(read.evidence)


def test_one_event_counts_once_across_papers_and_follow_ups_but_another_counts_too(town):
    add_feed(
        town,
        "first",
        ("A 45-year-old jeweller was shot dead at his shop in Saket on Tuesday evening.", 1),
        ("Two held for killing 45-year-old jeweller at his Saket shop, police said.", 6),
    )
    add_feed(
        town,
        "second",
        ("Gunmen killed a jeweller, 45, inside his Saket showroom around 7pm on Tuesday.", 1),
        ("A 19-year-old student was strangled by her boyfriend in Saket on Thursday.", 3),
        ("A 45-year-old jeweller was shot dead at his shop in Saket on Tuesday evening.", 22),
    )
    version = town.run()
    assert (reasons(version, "first"), reasons(version, "second")) == ({2: "retold"}, {1: "retold"})
    assert f"{version.table('evidence')['time'][0]:%d %H:%M}" == "30 18:00"


def test_a_geocoder_places_an_unknown_name_only_if_its_answer_bears_that_name(town, site):
    site["/api"] = answer("photon", place("Dwarka", *at(3000, 1000), kind="building"))
    town.settings["geocoders"] = [{"service": "photon", "url": site.url}]
    names = ("Dwarka", "Najafgarh", "Saket")
    add_feed(town, "paper", *(f"A man was robbed at knifepoint in {name}." for name in names))
    version = town.run()
    assert reasons(version, "paper") == {2: "unknown_place"}
    assert [request.query["q"] for request in site.requests] == ["Dwarka", "Najafgarh"]
    assert any("Photon" in credit for credit in version.manifest.attribution)


def test_a_place_that_is_named_after_the_city_can_be_the_scene(town):
    town.settings["name"] = "delhi"
    town.set_map(named_map().node(1, 3000, 1000, place="square", name="Delhi Gate"))
    add_feed(town, "paper", "A man was robbed at knifepoint near Delhi Gate, police said.")
    assert town.run().manifest.sources["paper"].used == 1


def test_a_hot_spot_is_not_taken_for_one_event(town):
    story = "Two men on a bike snatched a phone from a student in Okhla, police said."
    add_feed(town, "paper", *((story, day) for day in (1, 8, 15, 22)))
    assert town.run().manifest.sources["paper"].used == 4


def test_a_name_in_another_part_of_the_map_is_not_taken_for_its_namesake(town):
    town.set_map(named_map().node(1, 11_000, 0, place="suburb", name="Gurgaon"))
    add_feed(town, "paper", "A man was shot dead in Gurgaon's Saket on Monday, police said.")
    assert reasons(town.run(), "paper") == {1: "outside_map"}


def test_an_item_has_the_name_of_its_place_on_the_map(read):
    assert read.evidence["place_name"].tolist() == ["Okhla", "Badarpur", "Patel Road", "Rampur"]


@pytest.mark.parametrize(
    ("place", "name"),
    [
        (at_point("12A Mill Lane", (0, 0), 20, 1, "house"), "Mill Lane"),
        (at_point("200 block of 5th Street", (0, 0), 20, 1, "block"), "200 block of 5th Street"),
        (Candidate("12a Mill Lane", None, None, 20, 1), "Mill Lane"),
        (Candidate("100 Feet Road", None, None, 20, 1, kind="street"), "100 Feet Road"),
    ],
)
def test_no_house_number_is_published(place, name):
    assert name_on_map(place) == name
