import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.maps import at
from tests.support.questions import DARK, PARK, line_of, place_of, point
from wayscore import WayscoreError


def score_of(graph, line, **options):
    return graph.score([line], **options).iloc[0]


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_a_routes_own_line_scores_as_the_route(request, mode):
    graph, spots = (
        request.getfixturevalue(mode),
        np.random.default_rng(2).uniform(0, 750, (12, 2, 2)),
    )
    options = {"at": "night", "weights": {"crime": 2}}
    routes = [graph.route(at(*a), at(*b), **options) for a, b in spots]
    routes = [route for route in routes if route.edge_ids]
    for route, row in zip(routes, graph.score(routes, **options).itertuples(), strict=True):
        assert (tuple(row.edge_ids), row.matched_share) == (route.edge_ids, 1)
        for name in ("length_m", "risk", "confidence", "secluded_m"):
            assert getattr(row, name) == pytest.approx(getattr(route, name), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(("noise_m", "spacing_m"), [(5, 2), (15, 2), (10, 15), (8, 80)])
def test_a_noisy_track_finds_its_streets(walk, noise_m, spacing_m):
    route = walk.route(place_of(walk, 101), place_of(walk, 154))
    line = gpd.GeoSeries([route.geometry], crs=4326).to_crs(27700)[0]
    spots = line.interpolate(np.linspace(0, line.length, int(line.length / spacing_m)))
    fixes = shapely.get_coordinates(spots) + np.random.default_rng(0).normal(
        0, noise_m, (len(spots), 2)
    )
    if spacing_m < 5:
        fixes[100] += 300  # a wild fix
        fixes = np.delete(fixes, range(200, 260), axis=0)  # a gap
    row = walk.score(gpd.GeoSeries([shapely.LineString(fixes)], crs=27700)).iloc[0]
    assert set(route.edge_ids) <= set(row["edge_ids"])
    assert row["length_m"] == pytest.approx(route.length_m, rel=0.03)
    assert row["risk"] == pytest.approx(route.risk, rel=0.03)


def test_a_line_drawn_beside_a_street_is_on_it(walk):
    row = score_of(walk, line_of((20, PARK - 9), (580, PARK - 6)))
    assert row["risk"] == pytest.approx(walk.route(at(20, PARK), at(580, PARK)).risk, rel=0.01)


def test_turning_round_within_a_street_counts_both_ways(walk):
    row = score_of(walk, line_of((50, PARK), (280, PARK), (100, PARK)))
    assert (row["length_m"], row["matched_share"]) == pytest.approx((410, 1), rel=0.002)


def test_closed_and_one_way_streets_are_scored(walk, drive):
    closed = score_of(walk, line_of((200, PARK), (400, PARK)), at="2024-06-05 23:30")
    assert closed["risk"] == pytest.approx(
        walk.edges.query("name == 'Rose Walk'")["risk_night"].iloc[0]
    )
    edge = drive.edges.query("oneway").iloc[0]
    row = score_of(drive, edge.geometry.reverse())
    assert (row["edge_ids"], row["risk"]) == ([edge.edge_id], pytest.approx(edge.risk))


def test_what_is_off_the_streets_is_unknown(walk, caplog):
    lines = [
        line_of((0, PARK), (600, PARK)),
        line_of((0, PARK), (600, PARK), (600, PARK - 60)),
        line_of((0, PARK), (600, PARK), (600, PARK - 600)),
        line_of((0, PARK - 45), (600, PARK - 45)),
        line_of((100, PARK - 300), (100, PARK + 300)),
        shapely.LineString([(177, -51), (177, -51.01)]),
    ]
    whole, nearly, half, *off = walk.score(lines).itertuples()
    assert nearly.risk == pytest.approx(whole.risk * 1.1, rel=0.01)
    assert (half.matched_share, half.length_m) == pytest.approx((0.5, 1200), rel=0.04)
    assert half.matched_risk == pytest.approx(whole.risk, rel=0.02)
    assert half.confidence == pytest.approx(whole.confidence / 2, rel=0.04)
    assert np.isnan([half.risk, *(row.risk for row in off), *(row.secluded_m for row in off)]).all()
    assert [row.length_m for row in off] == pytest.approx([600, 600, 1112], rel=0.01)
    assert "4 of 6 lines have no known risk. 2: only" in caplog.text


def test_a_line_with_latitude_first_is_told_so(walk):
    swapped = shapely.LineString([at(0, PARK), at(100, PARK)])
    assert "swapped" in walk.score(swapped)["error"][0]


def test_the_parts_of_a_line_add_up_without_the_gap_between_them(walk):
    parts = [line_of((0, PARK), (150, PARK)), line_of((0, DARK), (300, DARK))]
    scored = walk.score([*parts, shapely.MultiLineString(parts)], at="night")
    for column in ("length_m", "risk", "secluded_m"):
        assert scored[column][2] == pytest.approx(scored[column][:2].sum())


def test_the_callers_rows_come_back_and_are_not_changed(walk, tmp_path):
    shapes = [line_of((0, PARK), (150, PARK)), None, point(0, 0), line_of((0, 0), (0, 0))]
    lines = gpd.GeoDataFrame({"who": list("wxyz")}, list("aabc"), geometry=shapes, crs=4326)
    lines = lines.to_crs(27700)
    before, scored = lines.copy(), walk.score(lines)
    pd.testing.assert_frame_equal(lines, before)
    pd.testing.assert_frame_equal(scored[list(lines)], before)
    assert (
        list(scored["error"].isna()) == list(scored["risk"].notna()) == [True, False, False, False]
    )
    scored.to_parquet(tmp_path / "scored.parquet")
    assert list(walk.score(lines[:0])) == list(scored)


def test_a_callers_own_risk_counts(walk):
    own = walk.with_risk(walk.edges["length_m"])
    assert score_of(own, line_of((50, PARK), (250, PARK)))["risk"] == pytest.approx(200, rel=0.002)


def test_options_for_finding_a_route_are_refused(walk):
    with pytest.raises(WayscoreError, match="avoid does not apply to score"):
        walk.score([line_of((0, 0), (100, 0))], avoid="steps")
