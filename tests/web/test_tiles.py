import numpy as np
import pytest
import shapely

from tests.support.serving import HOSTILE
from tests.support.tiles import decode, frame_at
from wayscore.web import tiles
from wayscore.web.ranks import rank_classes
from wayscore.web.tiles import Tiles, coarsen


def fetch(server, frame, **headers):
    return server.get("/tiles/walk/{}/{}/{}.mvt".format(*frame), headers)


def test_a_close_tile_holds_each_street_with_its_scores(server, city, tmp_path):
    frame = frame_at(14, 0, 900)
    drawn = decode(fetch(server, frame).content, frame, tmp_path)
    true = city.graph().edges.to_crs(3857).iloc[drawn["edge_id"]].reset_index(drop=True)
    assert HOSTILE in set(drawn["name"])
    assert list(drawn["name"]) == list(true["name"])
    assert list(drawn["edge_key"]) == list(true["edge_key"])
    assert true.buffer(1).covers(drawn.geometry).all()
    for score in tiles.SCORES:
        assert drawn[score].to_numpy() == pytest.approx(true[score], abs=0.051)


def test_a_far_tile_still_draws_every_street(server, city, tmp_path):
    frame = frame_at(9, 0, 0)
    drawn = decode(fetch(server, frame).content, frame, tmp_path)
    true = city.graph().edges.to_crs(3857)
    assert drawn.union_all().buffer(80).covers(true.union_all())


def test_an_unchanged_tile_is_not_sent_again(server):
    first = fetch(server, frame := frame_at(14, 0, 0), **{"Accept-Encoding": "identity"})
    assert first.content == fetch(server, frame).content
    assert fetch(server, frame, **{"If-None-Match": first.headers["ETag"]}).status_code == 304


def test_an_empty_tile_has_no_content_and_one_off_the_world_is_refused(server):
    assert fetch(server, (10, 0, 0)).status_code == 204
    assert fetch(server, (1, 2, 0)).json()["field"] == "x"


def test_coarsening_moves_no_score_across_a_border():
    scores = np.append(np.random.default_rng(0).uniform(0, 15, 5000), np.arange(16))
    for border in range(16):
        assert np.array_equal(coarsen(scores, 1) >= border, scores >= border)
        assert np.array_equal(coarsen(scores, 1) > border, scores > border)


def test_a_tile_that_is_too_large_keeps_its_riskiest_streets(city, tmp_path, monkeypatch):
    version, frame = city.graph()._streets.version, frame_at(11, 0, 0)
    cutter = Tiles(edges := version.table("walk/edges"), version.table("places"))
    whole = cutter.encode(frame)
    monkeypatch.setattr(tiles, "MAX_BYTES", len(whole) // 2)
    assert len(cut := cutter.encode(frame)) <= len(whole) // 2
    worst = edges.to_crs(3857).geometry[edges["safety_night"].idxmin()]
    assert shapely.covers(decode(cut, frame, tmp_path).union_all().buffer(40), worst)


@pytest.mark.parametrize("most_single", [0, 1000])
def test_the_pages_tiles_keep_ranks_that_lie_within_one_step(
    city, tmp_path, monkeypatch, most_single
):
    version, frame = city.graph()._streets.version, frame_at(11, 0, 0)
    edges = version.table("walk/edges").drop_duplicates("street_id")
    edges = edges.assign(safety=np.linspace(4.01, 4.04, len(edges)), confidence=0.9)
    monkeypatch.setattr(tiles, "_MOST_SINGLE", most_single)
    content = Tiles(edges, version.table("places")).encode_for_page(frame, "safety")
    drawn = decode(content, frame, tmp_path)
    assert ("edge_id" in drawn) == bool(most_single)
    middles = edges.to_crs(3857).interpolate(0.5, normalized=True)
    _, nearest = drawn.sindex.nearest(middles, return_all=False)
    true = rank_classes(edges["safety"].to_numpy(), edges["length_m"].to_numpy())
    assert set(true) == {0, 1, 2, 3, 4}
    assert list(drawn["rank"].iloc[nearest]) == list(true)


def test_the_pages_tiles_refuse_an_unknown_score(server):
    assert server.get("/page/streets/walk/name/0/0/0.mvt").json()["field"] == "score"
