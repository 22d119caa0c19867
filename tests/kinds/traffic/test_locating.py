import json

import pytest

from tests.support.maps import at
from tests.support.texts import named_map, node_at, posts_csv, reasons
from tests.support.towns import Town

JAM = "Traffic is heavy from Saket towards Okhla due to a breakdown."
CLEAR = "Traffic is normal now from Saket towards Okhla."
SAKET, OKHLA, MUNIRKA = (node_at(east, 0) for east in range(3))


@pytest.fixture
def town(town, tagger):
    town.set_map(named_map())
    return town


def add_posts(town, *posts, name="posts"):
    town.add_source("traffic", name, path=town.write(f"{name}.csv", posts_csv(*posts)).name)


def ends(version):
    return [
        f"{until:%d %H:%M}"
        for until in version.table("evidence")["until"].dt.tz_convert("Europe/London")
    ]


def test_a_problem_lowers_every_score_until_a_post_of_any_source_clears_it(town):
    add_posts(town, ("2024-06-30 18:00", JAM))
    add_posts(town, ("2024-06-30 19:00", CLEAR), name="mirror")
    columns, scores = ("safety_classic", "safety", "safety_night", "navigability"), []
    for as_of in ("2024-06-30 17:00", "2024-06-30 18:30", "2024-06-30 20:00"):
        town.run(as_of=as_of)
        scores.append([town.score(SAKET, OKHLA, column) for column in columns])
    before, during, after = scores
    assert all(low < high for low, high in zip(during, before, strict=True))
    assert after == before


def test_a_cleared_post_ends_only_the_problem_that_it_refers_to(town):
    add_posts(
        town,
        ("2024-06-29 18:00", JAM),
        ("2024-06-29 18:01", "Traffic is heavy from Okhla towards Saket due to a procession."),
        ("2024-06-29 18:02", "Traffic is heavy from Okhla towards Munirka due to road work."),
        ("2024-06-29 18:03", "नरेला पर जलभराव के कारण यातायात प्रभावित है।"),
        ("2024-06-29 19:00", CLEAR),
        ("2024-06-29 20:00", "Traffic is normal now at Narela."),
        ("2024-06-29 21:00", "Traffic is normal now at Rohini."),
        ("2024-06-29 22:00", "Always wear a helmet."),
    )
    version = town.run()
    assert ends(version) == ["29 19:00", "30 18:01", "30 18:02", "29 20:00"]
    assert reasons(version, "posts") == {8: "nothing_to_clear", 9: "not_traffic"}


def test_a_reply_that_names_no_place_clears_the_post_that_it_answers(town):
    posts = [
        {"id": 1, "date": "2024-06-29 18:00", "text": "Heavy jam at Rohini and at Badarpur."},
        {
            "id": 2,
            "date": "2024-06-29 19:00",
            "text": "Traffic is normal now.",
            "in_reply_to_id": 1,
        },
    ]
    town.add_source("traffic", path=town.write("p.jsonl", "\n".join(map(json.dumps, posts))).name)
    version = town.run()
    assert ends(version) == ["29 19:00"] * 2
    assert (version.manifest.sources["traffic"].read, version.manifest.sources["traffic"].used) == (
        2,
        2,
    )


@pytest.fixture(scope="module")
def rush(tmp_path_factory, tagger):
    """A jam on four weekday mornings, and one that was posted four times on a single morning."""
    town = Town(tmp_path_factory.mktemp("rush"))
    town.set_map(named_map())
    once = "Traffic is heavy from Rohini towards Pitampura due to a rally."
    add_posts(
        town,
        *((f"2024-06-{day} 08:00", JAM) for day in range(10, 14)),
        *((f"2024-06-10 08:{minute}", once) for minute in range(10, 14)),
    )
    town.run()
    return town


def slowdown(town, start, end, moment):
    drive = town.graph("drive")
    slow, free = (drive.route(start, end, algorithm="shortest", at=at) for at in (moment, None))
    return slow.travel_time_s / free.travel_time_s


def test_recurring_congestion_slows_that_direction_at_those_hours_alone(rush):
    there, back = (at(0, 0), at(1000, 0)), (at(1000, 0), at(0, 0))
    assert slowdown(rush, *there, "2024-07-02 09:00") > 2
    assert slowdown(rush, *back, "2024-07-02 09:00") == 1
    assert slowdown(rush, *there, "2024-07-02 14:00") == 1
    assert slowdown(rush, *there, "2024-07-06 09:00") == 1  # a Saturday


def test_recurring_congestion_lowers_navigability_and_one_bad_morning_does_not(rush):
    jammed, once, quiet = (
        rush.graph().explain(at(500, north))["navigability_factors"]["congestion"]
        for north in (0, 4000, 2000)
    )
    assert jammed < once == quiet == 0
    assert slowdown(rush, at(0, 4000), at(1000, 4000), "2024-07-02 09:00") == 1


def test_the_posts_behind_a_score_are_shown(rush, cli):
    _, out, _ = cli("explain", rush.store, "--near", "{},{}".format(*at(500, 0)))
    assert out.count("problem  Saket to Okhla") == 4
    assert "Classic rule: 7 of 15, because its traffic is held up." in out


def test_a_cleared_post_with_an_unknown_place_ends_its_own_thread_and_nothing_else(town):
    texts = [
        "Traffic is heavy on Mehrauli Road near Saket.",
        "Traffic is heavy on Mehrauli Road near Badarpur.",
        "Traffic is still slow on Mehrauli Road near Saket.",
        "Traffic is normal now on Mehrauli Road near Chirag Dilli.",
    ]
    posts = [
        {
            "id": n,
            "date": f"2024-06-29 1{n}:00",
            "text": text,
            "in_reply_to_id": {3: 1, 4: 3}.get(n),
        }
        for n, text in enumerate(texts, 1)
    ]
    town.add_source("traffic", path=town.write("p.jsonl", "\n".join(map(json.dumps, posts))).name)
    assert ends(town.run()) == ["29 14:00", "30 12:00", "29 14:00"]
