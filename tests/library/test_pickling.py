import copy
import dataclasses
import multiprocessing
import pickle
import shutil
from operator import methodcaller

import pandas as pd
import pytest

import wayscore
from tests.support.maps import at
from wayscore import WayscoreError
from wayscore.graph import streets_of
from wayscore.scored.memory_version import MemoryVersion
from wayscore.scored.streets import ScoredStreets

ENDS = at(50, 0), at(750, 200)


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("send", [pickled, copy.deepcopy, copy.copy, dataclasses.replace])
def test_a_route_keeps_all_that_it_says_and_can_be_explained(graph, send):
    route = graph.route(*ENDS, at="night", alternatives=2, overhead=60, language="hi")
    sent = send(route)
    assert (sent, hash(sent)) == (route, hash(route))
    assert sent.__geo_interface__ == route.__geo_interface__
    assert dataclasses.replace(pickled(sent), notes=()).directions == route.directions
    assert graph.explain(sent.shortest) == graph.explain(route.shortest)


def test_a_route_without_edges_pickles(graph):
    route = pickled(graph.route(at(0, 0), at(0, 0)))
    assert (route.directions[0].manoeuvre, graph.explain(route)["risk"]) == ("arrive", 0)


def test_pickles_hold_no_tables(graph, route):
    graph.explain(route)
    assert len(pickle.dumps(copy.copy(graph))) < 15_000
    assert len(pickle.dumps(route)) < 10_000


@pytest.mark.parametrize("send", [pickled, copy.deepcopy])
def test_a_graph_keeps_its_own_risk_and_the_callers_columns(graph, send):
    mine = graph.with_risk(graph.edges["length_m"])
    mine.edges["ward"] = "north"
    sent, route = send(mine), mine.route(*ENDS)
    assert sent.route(*ENDS).risk == pytest.approx(route.length_m)
    assert sent.explain(route) == mine.explain(route)
    sent.edges["ward"] += "ern"
    assert (sent.edges["ward"][0], send(mine).edges["ward"][0]) == ("northern", "north")
    assert send(graph).route(*ENDS).risk == graph.route(*ENDS).risk


def test_a_graph_in_memory_carries_its_tables(graph):
    stored = streets_of(graph).version
    version = MemoryVersion(stored.manifest, {n: stored.read(n) for n in stored.manifest.files})
    sent = pickled(wayscore.Graph(ScoredStreets(version, "walk")))
    assert sent.explain("Alder Street") == graph.explain("Alder Street")
    assert not any(name.startswith("drive/") for name in streets_of(sent).version.files)


def test_a_pruned_graph_carries_what_it_has_read_and_names_what_it_lacks(small_town, tmp_path):
    graph = wayscore.load(store := shutil.copytree(small_town.store, tmp_path / "store"))
    route, before = graph.route(*ENDS), pickle.dumps(graph)
    shutil.rmtree(store)
    early = pickle.loads(before)  # An error here would make a pool of processes wait for ever.
    with pytest.raises(WayscoreError, match=r"pruned.*wayscore\.load"):
        early.route(*ENDS)
    assert pickled(graph).route(*ENDS).directions == pickled(route).directions


def test_a_worker_routes_on_a_graph_and_sends_its_route_back(graph):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        route = pool.apply(methodcaller("route", *ENDS), [graph])
        with pytest.raises(WayscoreError, match="no point on Earth") as raised:
            pool.apply(methodcaller("route", (99, 0), (0, 0)), [graph])
    assert route.directions == graph.route(*ENDS).directions
    assert raised.value.field == "from"


@pytest.mark.parametrize("send", [pickled, copy.deepcopy])
def test_a_plan_pickles(plan, send):
    assert send(plan).__geo_interface__ == plan.__geo_interface__


def test_routes_make_a_table_of_their_public_fields(route, plan):
    table = pd.DataFrame([route, route.shortest])
    assert table["risk"].tolist() == [route.risk, route.shortest.risk]
    assert table["geometry"][0] == route.geometry
    assert not any(name.startswith("_") for name in [*table, *dataclasses.asdict(route)])
    assert dataclasses.asdict(plan)["summary"] == plan.summary
