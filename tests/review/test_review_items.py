import io
import json
import shlex

import pandas as pd
import pytest
from PIL import Image

from tests.support.reviewing import MARKUP, STORIES, Reviewer, story_names
from wayscore.review.items import in_order
from wayscore.review.place_words import PlaceWords
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder


def test_texts_and_photos_come_first_and_age_and_severity_count(viewer):
    items = viewer.items()
    assert [item["is_model_read"] for item in items[:5]] == [True] * 4 + [False]
    names = story_names(items)
    assert names[0] == "shed"
    assert names.index("phone") < names.index("old")


def test_an_item_s_share_is_the_risk_that_explain_gives_it(viewer):
    graph, item = viewer.town.graph(), viewer.story("phone")
    streets = graph.edges.drop_duplicates("street_id")
    own = sum(
        crime["risk"]
        for edge in streets["edge_id"]
        for at in ("day", "night")
        for crime in graph.explain(edge, at=at)["crimes"]
        if crime["evidence_id"] == item["evidence_id"]
    )
    whole = streets[["risk", "risk_night"]].to_numpy().sum()
    assert item["risk_share"] == pytest.approx(own / whole, rel=1e-4)


def test_a_doubtful_item_comes_before_a_surer_one_that_weighs_a_little_more():
    items = pd.DataFrame({"evidence_id": [1, 2, 3], "confidence": [0.9, 0.5, 1.0]})
    items = items.assign(source="news", reason=None, label="theft", time=pd.NaT)
    ordered = in_order(items, pd.Series({1: 0.03, 2: 0.02, 3: 0.1}), ["news"])
    assert ordered.index.tolist() == [2, 3, 1]


def test_a_story_is_shown_with_its_text_and_what_the_run_made_of_it(viewer):
    item = viewer.story("phone")
    assert (item["label"], item["place_name"]) == ("robbery", "Millbank")
    assert item["date"].startswith("2024-06")
    assert item["forget_command"] == f"wayscore forget {viewer.town.config} {item['evidence_id']}"
    passages = viewer.original(item)["passages"]
    assert "".join(part for part, _ in passages) == STORIES["phone"][1]
    assert [part for part, is_place in passages if is_place] == ["Millbank"]
    point, circle = viewer.get(f"/items/{item['evidence_id']}/place")["geometries"]
    assert point["coordinates"] == [item["lon"], item["lat"]]
    assert circle["type"] == "Polygon"


def test_a_place_s_name_is_marked_only_as_a_whole_word(town):
    passages = PlaceWords(town.city).passages("😀 MILL (east), not Millbank", "Mill")
    assert passages == [("😀 ", False), ("MILL", True), (" (east), not Millbank", False)]


def test_rejected_items_have_their_text_and_their_reason_in_words(viewer):
    assert sorted(story_names(viewer.items(show="rejected"))) == ["fair", "nowhere"]
    item = viewer.story("fair", "rejected")
    assert item["rejection"]["meaning"] == "The story reports no particular, recent crime."
    assert viewer.original(item)["passages"] == [[STORIES["fair"][1], False]]


def test_a_table_s_record_shows_its_cells_and_no_link_but_a_web_address(viewer):
    (item,) = viewer.items(q="onerror")
    assert (item["item"], item["row"], item["link"]) == ("police.csv", 61, None)
    assert dict(viewer.original(item)["cells"])["label"] == MARKUP


def test_a_photo_is_encoded_anew_without_its_metadata(viewer):
    (item,) = viewer.items(source="images")
    reply = viewer.client.get(f"/items/{item['evidence_id']}/photo")
    photo = Image.open(io.BytesIO(reply.content))
    assert (photo.format, photo.size, dict(photo.getexif())) == ("JPEG", (1280, 427), {})
    assert b"shows street" not in reply.content


def test_search_takes_words_of_the_text_an_own_id_or_an_evidence_id(viewer):
    assert story_names(viewer.items(q="SHED killed")) == ["shed"]
    (item,) = viewer.items(q="C-17")
    assert viewer.items(q=str(item["evidence_id"])) == [item]
    assert viewer.get("/counts", q="robbed") == {"to_check": 1, "decided": 0, "rejected": 1}
    assert viewer.items(q="(.*") == viewer.items(q="9" * 40) == []


def test_deciding_on_one_page_skips_nothing_on_the_next(reviewer):
    first = reviewer.get("/items", source="police")
    reviewer.decide(first["items"][0], "drop")
    second = reviewer.get("/items", source="police", **first["later"])
    ids = [item["evidence_id"] for item in first["items"] + second["items"]]
    assert (len(ids), len(set(ids)), second["later"]) == (60, 60, None)
    assert reviewer.items(source="police", **second["earlier"])[0] == first["items"][1]


def test_a_lost_raw_copy_is_said_to_be_lost(reviewer):
    archive = Archive(Folder.at(reviewer.town.store), "news")
    archive.objects.remove(archive.entries("table")[0].sha256)
    item = next(item for item in reviewer.items() if item["source"] == "news")
    assert "archived copy is lost" in reviewer.original(item)["error"]


def test_a_new_version_is_taken_up_and_a_decision_on_the_old_one_is_refused(reviewer):
    item, town = reviewer.story("phone"), reviewer.town
    edited = (town.folder / "stories.jsonl").read_text().replace("her phone", "her watch")
    town.write("stories.jsonl", edited)
    version = town.run(as_of="2024-07-02").manifest.version
    reply = reviewer.decide(item, "accept")
    assert (reply.status_code, "newer run" in reply.json()["error"]) == (409, True)
    assert reviewer.get("/items")["version"] == version
    assert "her watch" in json.dumps(reviewer.original(item))


def test_a_record_that_is_forgotten_meanwhile_is_no_longer_shown(reviewer, cli):
    (item,) = reviewer.items(q="burnt shed")
    reviewer.decide(item, "drop")
    assert cli(*shlex.split(item["forget_command"])[1:], "--yes")[0] == 0
    assert "no item" in reviewer.original(item)["error"]
    page = reviewer.get("/items", q="burnt shed")
    assert (sum(page["counts"].values()), page["notices"]) == (0, [])


def test_a_source_that_has_left_the_config_is_still_listed(reviewed_town):
    del reviewed_town.settings["sources"][0]
    reviewer = Reviewer(reviewed_town)
    assert "no longer has the source news" in reviewer.original(reviewer.story("shed"))["error"]
