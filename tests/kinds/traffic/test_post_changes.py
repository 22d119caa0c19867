import gzip
import json

import pytest

from tests.support.erased_names import NAME, forget
from tests.support.records import refreshed, used
from tests.support.scanning import files_holding
from tests.support.timelines import Bluesky, Mastodon, X, follow, time_of

JAM = f"Jam outside the house of {NAME}"
URI = "at://did:plc:7/app.bsky.feed.post/2"


def table(*rows, by="id"):
    return f"{by},text,date\n" + "".join(f"{id_},{text},2024-05-01 10:00\n" for id_, text in rows)


def saved(*posts):
    return [X.make(None, number) | {"text": text} for number, text in posts]


FILES = {
    "id.csv": lambda *posts: table(*posts),
    "link.csv": lambda *posts: table(*((f"https://s.example/{n}", t) for n, t in posts), by="url"),
    "reply.json": lambda *posts: json.dumps({"data": saved(*posts)}),
    "lines.jsonl.gz": lambda *posts: gzip.compress(
        "\n".join(map(json.dumps, saved(*posts))).encode()
    ),
    "tweets.js": lambda *posts: (
        "window.YTD.tweets.part0 = " + json.dumps([{"tweet": post} for post in saved(*posts)])
    ),
}


def write(town, name, *posts):
    town.write(name, FILES[name](*posts))
    return refreshed(town)


@pytest.mark.parametrize("name", ["link.csv", "reply.json"])
def test_an_edit_replaces_the_post_and_so_does_its_undoing(town, name):
    town.add_source("traffic", path=name)
    keys = []
    for text in ("A long jam", "Clear", "A long jam"):
        posts = write(town, name, (7, text))
        assert used(posts) == [text]
        keys += used(posts, "record_key")
    assert len(set(keys)) == 1


def test_an_edit_on_x_keeps_the_id_of_the_first_version(town, site):
    timeline = follow(town, site, X)
    timeline.publish(1)
    timeline.publish(2, edit_history_tweet_ids=["1", "2"])
    posts = refreshed(town)
    assert (used(posts), used(posts, "record_id")) == (["post 2"], ["1"])


@pytest.mark.parametrize(("keep_removed", "left"), [(None, ["a", "b"]), (False, ["b"])])
def test_keep_removed_says_whether_a_removed_post_counts(town, keep_removed, left):
    town.add_source("traffic", path="id.csv", keep_removed=keep_removed)
    write(town, "id.csv", (1, "a"), (2, "b"))
    assert used(write(town, "id.csv", (2, "b"))) == left


@pytest.mark.parametrize("name", ["link.csv", "lines.jsonl.gz", "tweets.js"])
def test_a_forgotten_post_leaves_every_version_of_its_file(town, cli, name):
    town.add_source("traffic", path=name)
    for text in (JAM, f"{JAM} again"):
        write(town, name, (11, "a"), (12, text), (13, "c"))
    forget(cli, town, "https://s.example/12" if name == "link.csv" else "traffic:12")
    assert used(write(town, name, (11, "a"), (12, f"{NAME} edited"), (14, "d"))) == ["a", "c", "d"]
    assert files_holding(town.store, NAME) == []


def test_a_post_on_x_goes_with_its_edits_and_the_words_of_its_reposts(town, site, cli):
    timeline = follow(town, site, X)
    timeline.publish(1)
    timeline.publish(2, text=JAM)
    timeline.publish(3, text=f"{JAM}!", edit_history_tweet_ids=["2", "3"])
    timeline.publish(4, text=f"RT @a: {JAM}", referenced_tweets=[{"type": "retweeted", "id": "2"}])
    refreshed(town)
    assert sorted(forget(cli, town, "traffic:2")["reason"]) == ["", "repost"]
    timeline.publish(5, text=JAM, edit_history_tweet_ids=["2", "3", "5"])
    assert used(refreshed(town)) == ["post 1"]
    assert files_holding(town.store, NAME) == []


def test_a_quote_on_mastodon_keeps_only_its_own_words(town, site, cli):
    timeline = follow(town, site, Mastodon)
    timeline.publish(2, content=JAM)
    quote = {"quoted_status": timeline.posts[2]}
    timeline.publish(3, quote=quote)
    refreshed(town)
    forget(cli, town, "traffic:2")
    timeline.publish(4, quote=quote)
    assert used(refreshed(town)) == ["post 3", "post 4"]
    assert files_holding(town.store, NAME) == []


def test_replies_and_quotes_on_bluesky_keep_only_their_own_words(town, site, cli):
    timeline = follow(town, site, Bluesky)
    record = {"text": JAM, "createdAt": time_of(2)}
    timeline.publish(2, post={"uri": URI, "record": record})
    timeline.publish(3, reply=dict.fromkeys(("root", "parent"), timeline.posts[2]["post"]))
    timeline.publish(4)
    timeline.posts[4]["post"]["embed"] = {"record": {"uri": URI, "value": record}}
    refreshed(town)
    timeline.pinned = 2
    timeline.publish(5)
    refreshed(town)
    assert used(forget(cli, town, f"traffic:{URI}")) == ["post 3", "post 4", "post 5"]
