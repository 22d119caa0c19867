import copy
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wayscore
from tests.support.maps import at
from wayscore import WayscoreError
from wayscore.graph import router_of

OLD_STORE = Path(__file__).parents[1] / "promises/stores/0.1.0/store"
EAST = at(0, 400), at(800, 400)


def edge(graph, u, v):
    return graph.edges.query("u == @u and v == @v").index[0]


@pytest.mark.parametrize(("column", "period"), [("risk", "day"), ("risk_night", "night")])
def test_the_published_risk_gives_the_same_routes_and_safety(graph, column, period):
    mine = graph.with_risk(graph.edges[column])
    for a, b in np.random.default_rng(0).uniform(0, 800, (10, 2, 2)):
        own, usual = (one.route(at(*a), at(*b), at=period, overhead=60) for one in (mine, graph))
        assert (own.edge_ids, own.risk) == (usual.edge_ids, usual.risk)
    safety = graph.edges[column.replace("risk", "safety")]
    assert mine.edges["safety"].tolist() == pytest.approx(safety.tolist())


@pytest.mark.parametrize("period", ["day", "night"])
@pytest.mark.parametrize("high", [1e3, 1e99])
def test_a_route_avoids_a_high_risk_in_that_direction_only(graph, period, high):
    values, marked = graph.edges["risk"].copy(), edge(graph, 32, 33)
    values[marked] = high
    mine = graph.with_risk(values)
    assert marked not in mine.route(*EAST, at=period, overhead=60).edge_ids
    assert mine.route(*EAST[::-1], at=period).length_m == pytest.approx(800, abs=1)
    assert mine.route(*EAST, at=period, algorithm="shortest").risk >= high
    assert marked in graph.route(*EAST, at=period).edge_ids


def test_the_cap_on_lonely_ways_does_not_hold_a_walker_to_a_marked_street(graph):
    ends, is_far = (at(0, -700), at(300, -700)), graph.edges["name"].str.startswith("Far")
    options = {"at": "night", "overhead": 60}
    risk = graph.edges["risk_night"]
    assert graph.with_risk(risk.where(is_far, 0)).route(*ends, **options).secluded_m == 0
    assert graph.with_risk(risk.mask(is_far, 1e6)).route(*ends, **options).secluded_m > 300


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_without_charges_for_turns_it_finds_the_least_sum(graph, scale):
    values = np.random.default_rng(1).uniform(0, scale, len(graph.edges))
    mine = graph.with_risk(values)
    least = nx.shortest_path_length(mine.to_osmnx(), 11, 44, "risk")
    route = mine.route(at(0, 0), at(600, 600), overhead=200, profile="fewest-incidents")
    assert route.risk == pytest.approx(least, rel=1e-9, abs=0)


def test_a_risk_of_nothing_gives_a_shortest_route(graph):
    route = graph.with_risk([0] * len(graph.edges)).route(*EAST, overhead=100)
    assert (route.risk, round(route.length_m)) == (0, 800)


def test_it_shares_memory_and_keeps_no_hold_on_the_callers_values(graph):
    values, before = np.ones(len(graph.edges)), graph.edges.copy()
    mine = graph.with_risk(values).with_risk(values)
    values[:] = 5
    assert mine.route(*EAST).risk == pytest.approx(4, abs=0.01)
    assert router_of(mine).streets.topology is router_of(graph).streets.topology
    pd.testing.assert_frame_equal(graph.edges, before)


def test_its_tables_and_explanations_add_up_to_the_values(graph):
    mine = graph.with_risk(values := np.arange(len(graph.edges), dtype=float))
    for column in ("risk", "risk_night"):
        assert mine.edges[column].tolist() == values.tolist()
        assert mine.factors.filter(like=f"{column}.").sum(axis=1).tolist() == pytest.approx(values)
    why = mine.explain(route := mine.route(at(50, 0), at(750, 0)))
    assert why["risk"] == pytest.approx(route.risk)
    assert sum(why["risk_factors"].values()) == pytest.approx(route.risk)
    assert "with_risk" in why["warnings"][0]


def test_every_function_reads_the_values(graph):
    mine = graph.with_risk(graph.edges["length_m"])
    tasks = pd.DataFrame([(*at(400, 600), 5)], columns=["lat", "lon", "reward"])
    for table in (
        mine.routes(*EAST, at="night"),
        mine.matrix(*EAST),
        mine.score(mine.route(*EAST).geometry),
        wayscore.tasks(mine, tasks, *EAST, overhead=100).table,
    ):
        assert table["risk"].tolist() == pytest.approx(table["length_m"].tolist())


def test_a_series_is_matched_by_its_index(graph):
    values = pd.Series(np.arange(len(graph.edges), dtype=float))
    shuffled = graph.edges.assign(mine=values).sample(frac=1, random_state=0)
    by_key = [shuffled.set_index(key)["mine"] for key in ("edge_key", ["u", "v", "key"])]
    for given in (shuffled["mine"], shuffled["mine"].astype("Int64"), values.to_dict(), *by_key):
        assert graph.with_risk(given).edges["risk"].tolist() == values.tolist()


def test_values_follow_the_rows_of_edges_that_were_sorted_in_place(graph):
    graph = copy.copy(graph)
    graph.edges = graph.edges.sort_values("risk", ignore_index=True)
    for given in (graph.edges["edge_id"], graph.edges["edge_id"].to_numpy()):
        assert graph.with_risk(given).edges.eval("risk == edge_id").all()


@pytest.mark.parametrize(
    ("spoil", "remedy"),
    [
        (lambda risk: risk.to_numpy()[1:], "one value for each of the 82 rows"),
        (lambda risk: risk[1:], "lacks 1 of the 82 edges"),
        (lambda risk: risk.set_axis(risk.index + 1), "lacks 1 of"),
        (lambda risk: pd.concat([risk, risk]), "repeats"),
        (lambda risk: risk.mask(risk.index == 3), "at edge 3, is missing"),
        (lambda risk: [None, *risk[1:]], "missing"),
        (lambda risk: np.ma.masked_greater(risk.to_numpy(), 0), "missing"),
        (lambda risk: -risk, "negative"),
        (lambda risk: risk * np.inf, "give it 1e9"),
        (lambda risk: risk.astype("str"), "takes numbers"),
        (lambda risk: risk.to_frame(), "one column"),
        (lambda risk: "risk", "a number for each row"),
        (lambda risk: 1.0, "a number for each row"),
    ],
)
def test_wrong_values_are_refused(graph, spoil, remedy):
    with pytest.raises(WayscoreError, match=remedy):
        graph.with_risk(spoil(graph.edges["risk"]))


@pytest.mark.parametrize("options", [{"weights": {"crime": 2}}, {"profile": "well-lit"}])
def test_it_has_no_factors_to_weigh(graph, options):
    with pytest.raises(WayscoreError, match="use the original graph"):
        graph.with_risk(graph.edges["risk"]).route(*EAST, **options)


def test_a_graph_of_the_first_release_keeps_its_own_scale():
    old = wayscore.load(OLD_STORE)
    mine = old.with_risk(old.edges["risk"] * 2)
    assert mine.edges["safety"].tolist() == pytest.approx((old.edges["safety"] - 1).tolist())
    route = old.route(at(0, 0), at(2400, 0))
    assert mine.explain(route)["risk"] == pytest.approx(2 * route.risk)
    assert (len(old.factors), old.edges["edge_key"].is_unique) == (len(old.edges), True)
    assert old.evidence["street_id"].notna().any()


@pytest.mark.parametrize(
    "edit",
    [
        "graph.edges['risk'] = 0.0",
        "graph.edges['risk'] *= 2",
        "graph.edges.risk_night = 1.0",
        "graph.edges.loc[3, 'risk'] = 9.0",
        "graph.edges.at[3, 'travel_time_s'] = 9.0",
        "graph.edges.loc[3, 'name'] = 'x'",
        "graph.edges.loc[3, 'geometry'] = graph.edges.geometry[9]",
        "graph.edges.index += 1",
        "del graph.edges['risk']",
        "graph.edges = graph.edges.query('risk < 0.01')",
        "graph.edges['mine'] = 1.0; route(); graph.edges.loc[3, 'risk'] = 9.0",
        "graph.factors['risk.crime'] = 0.0",
        "graph.evidence = graph.evidence[1:]",
    ],
)
def test_an_edit_in_place_changes_no_route_and_is_warned_of_once(graph, edit):
    usual, graph = graph.route(*EAST), copy.copy(graph)
    exec(edit, {"graph": graph, "route": lambda: graph.route(*EAST)})
    with pytest.warns(UserWarning, match="with_risk") as caught:
        routes = [graph.route(*EAST), graph.route(*EAST)]
    assert [warning.filename for warning in caught] == [__file__]
    assert routes[0].risk == usual.risk


def test_reading_and_adding_columns_give_no_warning(graph):
    graph = copy.copy(graph)
    with warnings.catch_warnings(action="error"):
        graph.edges.sindex.query(graph.edges.geometry[0])
        graph.edges.to_crs(27700).assign(risk=0).describe()
        graph.route(*EAST)
        graph.edges["mine"] = graph.edges["risk"] * 2
        graph.edges.loc[3, "mine"] = 1
        graph.route(*EAST)
        graph.edges = graph.edges.assign(more=1)
        graph.route(*EAST)


def test_factors_and_evidence_join_to_the_edges(graph):
    joined = graph.edges.merge(graph.factors, on="edge_id", validate="1:1")
    assert joined.filter(like="risk.").sum(axis=1).tolist() == pytest.approx(
        joined["risk"].tolist()
    )
    assert graph.factors.index.equals(graph.edges.index)
    crimes = graph.evidence.merge(graph.edges[["edge_id", "name"]], on="edge_id")
    assert crimes["name"].tolist() == ["Alder Street"] * 3
    assert sorted(crimes["street_distance_m"]) == pytest.approx([0, 0, 5], abs=0.1)
    assert graph.rejected["source"].tolist() == ["incidents"]
