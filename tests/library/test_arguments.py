import inspect
import pydoc
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wayscore
from tests.support.maps import at
from wayscore import WayscoreError
from wayscore.frames.requests import OPTION_NAMES

A, B = at(0, 0), at(400, 0)
WRONG = [
    object(),
    b"x",
    -5,
    np.nan,
    pd.NA,
    np.arange(3),
    [[1]],
    {"x": "y"},
    pd.DataFrame({"x": [1]}),
]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda g: g.route(A, B, weights="lighting"), "as in {'lighting': 10}"),
        (lambda g: g.route(A, B, overhead="lots"), "such as 20 or 20%"),
        (lambda g: g.route(A, B, at=5), "write it as 22:00"),
        (lambda g: g.route(A, B, overhed=5), "did you mean 'overhead'"),
        (lambda g: g.route(A), r"route\(a, b\)"),
        (lambda g: g.route(A, B, "shortest"), "options by name"),
        (lambda g: g.route(*A, *B), r"route\(a, b\)"),
        (lambda g: g.routes([A], [B], overhed=5), "did you mean 'overhead'"),
        (lambda g: g.routes("homes.csv", [B]), "geopandas.read_file"),
        (lambda g: g.explain(True), "edge_id"),
        (lambda g: g.explore("safty"), "did you mean 'safety'"),
        (lambda g: wayscore.load(None), "give a store"),
        (lambda g: wayscore.load(g), "give a store"),
        (lambda g: wayscore.load("store", ["walk"]), "walk"),
        (lambda g: wayscore.Graph("store"), r"wayscore\.load"),
        (lambda g: wayscore.tasks("store", "tasks.csv", A, B), r"wayscore\.load\('store'\)"),
        (lambda g: wayscore.jobs(Path("store"), "jobs.csv", A), r"wayscore\.load\('store'\)"),
        (lambda g: wayscore.assign(None, "a.csv", drivers=1, rush_hour=True), r"wayscore\.load"),
        (lambda g: wayscore.rideshare(g.edges, "a.csv", vehicles=1), r"wayscore\.load"),
    ],
)
def test_a_wrong_argument_is_refused_with_the_remedy(graph, call, remedy):
    with pytest.raises(WayscoreError, match=remedy):
        call(graph)


@pytest.mark.parametrize("name", ["a", *OPTION_NAMES])
def test_nothing_wrong_that_route_is_given_raises_another_error(graph, name):
    for value in WRONG:
        with pytest.raises(WayscoreError) as raised:
            graph.route(**{"a": A, "b": B, name: value})
        assert raised.value.field
        assert "\n" not in str(raised.value)


def test_every_public_function_refuses_an_unknown_keyword_also_as_a_type_error(graph):
    owners = [(wayscore, wayscore.__all__), (graph, dir(graph))]
    members = [getattr(owner, name) for owner, names in owners for name in names if name[0] != "_"]
    for function in filter(inspect.isroutine, members):
        with pytest.raises(WayscoreError) as raised:
            function(no_such_keyword=1)
        assert isinstance(raised.value, TypeError), function


def test_dir_and_help_show_every_public_name_with_its_words():
    assert [name for name in dir(wayscore) if name[0] != "_"] == sorted(wayscore.__all__)
    assert wayscore.__version__ == metadata.version("wayscore")
    text = pydoc.render_doc(wayscore, renderer=pydoc.plaintext)
    assert all(name in text for name in wayscore.__all__)
    for kind in (wayscore.Graph, wayscore.Route, wayscore.Plan):
        for name, member in vars(kind).items():
            assert name[0] == "_" or member.__doc__, name


def test_the_manual_lists_every_public_name():
    manual = (Path(__file__).parents[2] / "docs/how-to/analysis/python.md").read_text()
    names = [f"wayscore.{name}" for name in wayscore.__all__]
    names += [f"graph.{name}" for name in dir(wayscore.Graph) if name[0] != "_"]
    assert [name for name in names if f"`{name}" not in manual] == []
