import pytest

from tests.support.maps import at, text_at
from tests.support.reviewing import Reviewer, story_names
from wayscore.corrections.table import corrections_path, read_corrections
from wayscore.review.actions import possible_actions

ON_A_STREET = dict(zip(("lat", "lon"), at(1000, -1500), strict=True))


def actions_in_the_table(town):
    return [one.action for one in read_corrections(town.city).corrections]


def test_decisions_are_saved_at_once_and_outlast_a_restart(reviewer):
    shed, phone = reviewer.story("shed"), reviewer.story("phone")
    reviewer.decide(shed, "relabel", label="assault", reason="=nobody died")
    reviewer.decide(shed, "move", **ON_A_STREET)
    reviewer.decide(phone, "accept")
    assert actions_in_the_table(reviewer.town) == ["relabel", "move", "accept"]
    restarted = Reviewer(reviewer.town)
    assert story_names(restarted.items(show="decided")) == ["shed", "phone"]
    assert story_names(restarted.items()) == ["old"]
    assert restarted.story("shed", "decided")["corrections"][0]["reason"] == "=nobody died"


def test_undoing_puts_back_what_a_decision_overruled(reviewer):
    before = reviewer.decide(reviewer.story("shed"), "relabel", label="assault").json()
    reviewer.decide(before, "relabel", label="robbery")
    path = f"/items/{before['evidence_id']}/corrections"
    assert reviewer.client.post(path, json={"corrections": before["corrections"]}).json() == before
    reviewer.client.post(path, json={"corrections": []})
    assert actions_in_the_table(reviewer.town) == []


def test_rows_written_by_hand_count_and_those_that_cannot_be_applied_are_named(reviewer):
    shed, phone, old = (reviewer.story(name)["evidence_id"] for name in ("shed", "phone", "old"))
    rows = [f"{shed},drop", f"{phone},move,10,10", f"{old},accept,,,assault", "17,drop", "x,drop"]
    corrections_path(reviewer.town.city).write_text("\n".join(["id,action,lat,lon,label", *rows]))
    page = reviewer.get("/items", show="decided")
    assert story_names(page["items"]) == ["shed"]
    off_map, lapsed, unknown, more = page["notices"]
    assert f"row 3 (id {phone}) is not applied: 10.00000,10.00000 is outside the map" in off_map
    assert "another label" in lapsed
    assert "no such item" in unknown
    assert "1 more" in more


def test_what_a_run_would_not_apply_is_refused(viewer):
    item = viewer.story("shed")
    for action, values, words in [
        ("move", {"lat": 10, "lon": 10}, "outside the map"),
        ("move", {"lat": 95, "lon": 10}, "lat"),
        ("move", {}, "needs both"),
        ("relabel", {"label": "picnic"}, "choose from"),
        ("burn", {}, "action"),
    ]:
        reply = viewer.decide(item, action, **values)
        assert (reply.status_code, words in reply.json()["error"]) == (422, True), reply.text
    assert viewer.decide({"evidence_id": 17}, "drop").status_code == 404
    assert not corrections_path(viewer.town.city).exists()

    path = f"/items/{item['evidence_id']}/destination"
    assert viewer.get(path, q="millbank")["description"] == "Millbank"
    assert viewer.get(path, q=text_at(1000, -90))["description"] == "beside South Cooper Avenue"
    assert not viewer.get(path, q=text_at(500, -900))["is_usable"]
    assert "no place on this map" in viewer.client.get(path, params={"q": "Atlantis"}).text


@pytest.mark.parametrize(
    ("reason", "retelling_of", "actions"),
    [
        ("retold", 17, ["accept", "drop", "relabel", "move"]),
        ("nothing_to_clear", None, ["accept", "drop", "relabel", "move"]),
        ("no_time", None, ["accept", "drop"]),
    ],
)
def test_a_rejected_text_is_offered_only_what_can_change_it(viewer, reason, retelling_of, actions):
    item = {"is_used": False, "reason": reason, "retelling_of": retelling_of, "geometry": None}
    assert possible_actions(item, viewer.town.city.sources[0]) == actions


def test_a_rejected_story_counts_once_it_has_what_the_page_asks_for(reviewer):
    fair = reviewer.story("fair", "rejected")
    assert reviewer.story("nowhere", "rejected")["needs"] == ["move"]
    assert fair["needs"] == ["relabel", "move"]
    assert reviewer.decide(fair, "relabel", label="robbery").json()["needs"] == ["move"]
    assert reviewer.decide(fair, "move", **ON_A_STREET).json()["needs"] == []
    reviewer.decide(reviewer.story("phone"), "accept")
    reviewer.decide(reviewer.story("shed"), "drop")
    assert reviewer.town.run(as_of="2024-07-02").manifest.corrections.applied == 4
    assert reviewer.story("fair", "decided")["rejection"] is None
    assert reviewer.story("phone", "decided")["corrected"] == "accepted"
    dropped = reviewer.story("shed", "decided")
    assert (dropped["rejection"]["reason"], "accept" in dropped["actions"]) == ("dropped", False)
