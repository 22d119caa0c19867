import copy
import json
import re
import sys

import numpy as np
import pytest

from tests.support.maps import at
from wayscore import WayscoreError

OUTSIDE_TEXT = "Far <b>Street</b> {{ 7 * 7 }}"


def layers(m):
    page = m.get_root().render()
    assert "<b>Street" not in page
    return [json.loads(json.loads(text)) for text in re.findall(r'JSON\.parse\((".*")\)\);', page)]


def test_cards_show_figures_and_warnings_and_escape_outside_text(graph, plan):
    mine = graph.with_risk(graph.edges["risk"])
    card = mine.route(at(0, -700), at(300, -700))._repr_html_()
    assert "Far &lt;b&gt;Street" in card
    assert "<b>" not in card
    assert all(words in card for words in ("300 m", "with_risk", "OpenStreetMap"))
    assert all(words in mine._repr_html_() for words in ("3 of 4", "with_risk", graph.version))
    assert graph.version in plan._repr_html_()


def test_a_graphs_map_has_each_street_once_in_its_place_and_its_class(graph):
    (layer,) = layers(graph.explore())
    columns = {name: [texts[n] for n in of_row] for name, texts, of_row in layer["columns"]}
    edges = graph.edges.loc[[*map(int, columns["edge_id"])]]
    assert sorted(edges["street_id"]) == list(range(len(graph.edges) // 2))
    assert OUTSIDE_TEXT in columns["name"]
    steps = np.concatenate([part[1:] for part in layer["parts"]]).reshape(-1, 2)
    lat, lon = steps.sum(axis=0) / layer["scale"]
    assert (lon, lat) == pytest.approx(edges.geometry.iloc[-1].coords[-1], abs=1e-5)
    labels = [layer["styles"][n]["label"] for n in layer["style_of"]]
    assert edges["safety"].iloc[-1] == graph.edges["safety"].min()
    assert "little evidence" in labels


@pytest.mark.parametrize("column", ["risk", "highway", "oneway", "risk.crime", "mine", "lit"])
def test_any_column_can_colour_the_map(graph, column):
    graph = copy.copy(graph)
    graph.edges["mine"] = np.where(graph.edges.index < 9, np.nan, 1.0)
    (layer,) = layers(graph.explore(column, tiles=None))
    assert all(layer["styles"][n]["label"] for n in layer["style_of"])


def test_a_route_and_a_plan_are_drawn_over_a_graph(graph, route, plan):
    _, of_route, of_plan = layers(plan.explore(m=route.explore(m=graph.explore())))
    assert {"this route", "start", "destination"} <= {one["label"] for one in of_route["styles"]}
    assert len(of_plan["parts"]) == len(plan.table)


def test_without_folium_explore_names_the_extra(route, monkeypatch):
    monkeypatch.setitem(sys.modules, "folium", None)
    monkeypatch.delitem(sys.modules, "wayscore.notebook.maps", raising=False)
    with pytest.raises(WayscoreError, match="`explore` extra"):
        route.explore()
