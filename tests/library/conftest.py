import pandas as pd
import pytest

import wayscore
from tests.support.maps import at, grid
from tests.support.towns import Town


@pytest.fixture(scope="session")
def small_town(tmp_path_factory):
    """The grid, with incidents on Alder Street and a lonely path that bends south of it."""
    town, osm = Town(tmp_path_factory.mktemp("library")), grid()
    osm.node(1, 0, -700).node(2, 300, -700).node(3, 150, -820).node(4, 400, -700).way(2, 4)
    osm.way(11, 1, name="South Street").way(1, 2, name="Far <b>Street</b> {{ 7 * 7 }}", lit="yes")
    town.set_map(osm.way(1, 3, 2, highway="footway", lit="no"))
    town.add_incidents((300, 0), (310, 0), (500, 5), (9e4, 9e4))
    town.run()
    return town


@pytest.fixture(scope="session")
def graph(small_town):
    """Tests that edit a graph take a `copy` of it."""
    return small_town.graph()


@pytest.fixture(scope="session")
def route(graph):
    return graph.route(at(50, 0), at(750, 200), at="night", weights={"crime": 2})


@pytest.fixture(scope="session")
def plan(graph):
    tasks = pd.DataFrame([(*at(400, 200), 5, "<i>x</i>")], columns=["lat", "lon", "reward", "id"])
    return wayscore.tasks(graph, tasks, at(0, 0), at(800, 0), overhead=100)
