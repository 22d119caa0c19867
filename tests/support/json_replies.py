"""Every JSON reply of wayscore, asked for as a user would in a town with every kind of evidence.

Each is asked for in several ways, since some keys appear only with an option or a mistake.
"""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pandas as pd
import pytest

import wayscore
from tests.support import buses, news
from tests.support.maps import at, text_at
from tests.support.photos import Eyes, photo_at
from tests.support.serving import serving
from tests.support.towns import Town, incidents_csv
from wayscore.cli import main

A, B = text_at(0, 0), text_at(2400, 300)
ENDS = "--from", A, "--to", B
STORY = "A man was robbed of his phone by two men in Saket on Tuesday night, police said."
TEXTS = {
    "news": STORY,
    "traffic": "Traffic is heavy from Saket to Okhla due to a broken-down bus.",
    "complaint": "The street light on High Road near Saket is not working.",
}
ROUTE_OPTIONS = (
    {},
    {"at": "2024-06-05 23:30", "alternatives": 2, "overhead": 60, "avoid": "unlit"},
    {"objective": "navigability"},
    {"algorithm": "msr", "mode": "drive", "at": "2024-06-05 18:30"},
)
OUTPUTS = [
    {"name": "routes", "kind": "routes", "pairs": "trips.csv"},
    {"name": "rideshare", "kind": "rideshare", "requests": "trips.csv", "vehicles": 2},
    {"name": "assign", "kind": "assign", "requests": "trips.csv", "drivers": 2},
    {"name": "evaluate", "kind": "evaluate", "trips": 10},
]


def replies(folder):
    """Yield the name of a reply and its content. One name may come several times."""
    town = town_of_many_kinds(folder)
    with pytest.MonkeyPatch.context() as patch:
        Eyes(patch)
        for ask in (
            *(_refreshing, _routing, _questions, _dispatch, _evaluating),
            *(_files, _http, _python, _upkeep),
        ):
            yield from ask(town)


def town_of_many_kinds(folder):
    town, osm, random = Town(folder), buses.high_road(), np.random.default_rng(0)
    osm.way(*range(101, 112), name="North Lane", lit="no").way(*range(201, 212), name="South Lane")
    osm.node(900, 2390, 20, amenity="cafe", name="Blue Cafe")
    osm.node(901, 2000, 10, place="square", name="Saket")
    osm.node(902, 3200, 10, place="square", name="Okhla")
    town.set_map(osm.node(903, 0, 3000).node(904, 200, 3000).way(903, 904))
    crimes = [
        (east, random.choice([-300, 0]), f"{2022 + n % 3}-0{1 + n % 5}-11 {n % 24:02}:00")
        for n, east in enumerate(random.uniform(0, 4000, 400))
    ]
    slow = buses.fleet(25, hour=23, first=30, seconds=(40, 90, 120) + (40,) * 7)
    ring = [at(*corner)[::-1] for corner in ((-9, -400), (5000, -400), (2000, 900), (-9, -400))]
    outline = {"type": "Polygon", "coordinates": [ring]}
    district = {"type": "Feature", "properties": {"district": "West"}, "geometry": outline}
    sources = {
        "incidents.csv": incidents_csv(*crimes, (90_000, 0), (10, 0, "2024-05-01", "odd label")),
        "police_stations.csv": f"lat,lon\n{text_at(1200, 50)}\n",
        "transit.csv": buses.fixes_csv(buses.fleet(25, silent=(1300, 2300)) + slow),
        "news.xml": news.rss({"description": STORY, "link": "https://news.example/1"}),
        "traffic.csv": f"date,text\n2024-06-30 23:00,{TEXTS['traffic']}\n",
        "complaints.csv": f"date,lat,lon,category\n2024-06-20,{text_at(600, 0)},Street light out\n",
        "district_crime.csv": "year,district,robbery\n2023,West,40\n",
        "images.jpg": photo_at(600, 0),
        "lamps.csv": f"lat,lon\n{text_at(580, 5)}\n{text_at(610, 5)}\n",
        "layer.csv": f"lat,lon\n{text_at(600, 10)}\n",
    }
    for name, content in sources.items():
        kind = town.write(name, content).stem
        outlines = {"boundaries": "districts.geojson"} if kind == "district_crime" else {}
        town.add_source(kind, path=name, **outlines)
    places = [text_at(400 * n, 0) for n in range(11)]
    trips = [f"{places[n]},{places[n + 4]},2024-06-03 09:0{n}" for n in range(6)]
    files = {
        "districts.geojson": json.dumps({"type": "FeatureCollection", "features": [district]}),
        "trips.csv": "\n".join(
            ["from_lat,from_lon,to_lat,to_lon,time", *trips, f"{A},0,0,2024-06-03 09:09"]
        ),
        "work.csv": "lat,lon,reward,utility,start,minutes\n"
        + "".join(f"{places[n]},5,5,2024-06-03 1{n}:00,10\n" for n in range(1, 5)),
        "counts.csv": "lat,lon,count,minutes\n"
        + "".join(f"{text_at(150 * n + 30, 0)},{20 + 7 * n % 50},60\n" for n in range(25)),
    }
    for name, content in files.items():
        town.write(name, content)
    return town


def _printed(*arguments, statuses=(0,)):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    assert stopped.value.code in statuses, err.getvalue()
    return out.getvalue()


def _command(command, *arguments, statuses=(0,)):
    out = _printed(command, *arguments, "--json", statuses=statuses)
    for line in out.splitlines() if command in ("locate", "scenes") else [out]:
        yield f"wayscore {command}", json.loads(line)


def _file(name, path):
    return f"file {name}", json.loads(path.read_text())


def _refreshing(town):
    config = town.config
    yield from _command("run", config, "--as-of", "2024-05-01")
    town.settings["scoring"] = {"buses": {"window_days": 20}}
    yield from _command("run", town.config, "--as-of", "2024-07-01", "--force")
    yield from _command("run", config, "--as-of", "2024-05-01..2024-06-01", "--study")
    town.settings["outputs"] = OUTPUTS
    yield from _command("outputs", town.config)
    yield from _command("check", config, statuses=(0, 1))
    yield from _command("diff", config)
    for kind in ("incidents", "lamps"):
        yield from _command("inspect", town.folder / f"{kind}.csv", "--kind", kind)
    for graph in (config, town.store):
        yield from _command("status", graph, statuses=(0, 1))
    for kind, text in TEXTS.items():
        lines = (json.dumps({"id": "1", "text": text}), json.dumps({"id": "2"}))
        texts = town.write("texts.jsonl", "\n".join(lines))
        yield from _command("locate", config, "--kind", kind, texts)
    town.write("photos/a.jpg", photo_at(0, 0))
    yield from _command("scenes", town.write("photos/b.jpg", "no photo").parent)


def _routing(town):
    for options in ROUTE_OPTIONS:
        flags = [f"--{name}={value}" for name, value in options.items()]
        yield from _command("route", town.store, *ENDS, *flags)
        single = [flag for flag in flags if "alternatives" not in flag]
        yield from _command("explain", town.store, *ENDS, *single)
    yield from _command("route", town.store, "--pairs", town.folder / "trips.csv")
    for east_m in (600, 1800):
        yield from _command("explain", town.store, "--near", text_at(east_m, 0), "--at", "night")


def _questions(town):
    zones = "--zones", town.folder / "districts.geojson"
    line = {"type": "LineString", "coordinates": [at(0, 0)[::-1], at(800, 0)[::-1]]}
    lines = town.write("lines.geojson", json.dumps({"type": "Feature", "geometry": line}))
    for command, *options in (
        ("matrix", *ENDS),
        ("reach", "--from", A, "--minutes", 10),
        ("reach", "--from", A, "--minutes", 10, "--outline"),
        ("usage", *ENDS),
        ("priorities", *ENDS, "--factor", "crime"),
        ("score", lines),
        ("zones", *zones),
        ("trend", *zones),
        ("hotspots", *zones),
    ):
        yield from _command(command, town.store, *options)


def _dispatch(town):
    trips, work, plan = (town.folder / name for name in ("trips.csv", "work.csv", "plan.geojson"))
    for command, *options in (
        ("rideshare", "--requests", trips, "--vehicles", 2),
        ("assign", "--requests", trips, "--drivers", 2),
        ("tasks", "--tasks", work, *ENDS),
        ("jobs", "--jobs", work, "--from", A),
    ):
        yield from _command(command, town.store, *options, "--geojson", plan)
        yield _file(f"{command} --geojson", plan)


def _evaluating(town):
    counts = "--counts", town.folder / "counts.csv"
    for number, options in enumerate([(*counts, "--tune"), ("--objective", "navigability")]):
        output = town.folder / f"evaluation-{number}"
        yield from _command("evaluate", town.store, "--trips", 10, "--output", output, *options)
        yield from (_file(f"evaluate/{path.name}", path) for path in output.glob("*json"))


def _files(town):
    yield _file("latest.json", latest := town.store / "graphs/latest.json")
    version = json.loads(latest.read_text())["version"]
    yield _file("manifest.json", town.store / "graphs" / version / "manifest.json")
    for path in (town.store / "outputs" / version).glob("*/*json"):
        yield _file(f"outputs/{path.parent.name}/{path.name}", path)
    for name in ("geojson", "graphhopper", "valhalla"):
        output = town.folder / f"{name}.json"
        _printed("export", town.store, "--format", name, "--output", output)
        yield _file(f"export --format {name}", output)


def _http(town):
    with serving(town.store) as server:
        for path, query in (
            *(("/route", {"from": A, "to": B, **options}) for options in ROUTE_OPTIONS),
            ("/explain", {"near": text_at(600, 0)}),
            ("/explain", {"near": text_at(1800, 0), "mode": "drive"}),
            ("/places", {"q": "Saket"}),
            ("/manifest", {}),
            ("/health", {}),
            ("/tiles/walk.json", {}),
        ):
            reply = server.get(path, **query)
            assert reply.ok, reply.text
            yield f"GET {path}", reply.json()
        for query in ({"from": A}, {"from": A, "to": "0,0"}, {"from": A, "to": text_at(0, 3000)}):
            yield "GET, refused", server.get("/route", **query).json()
        yield "GET, refused", server.get("/nothing").json()


def _python(town):
    for options in map(dict, ROUTE_OPTIONS):
        graph = wayscore.load(town.store, options.pop("mode", "walk"))
        route = graph.route(at(0, 0), at(2400, 300), **options)
        yield "Route.__geo_interface__", route.__geo_interface__
        yield "Graph.explain", graph.explain(route)
    for east_m in (600, 1800):
        yield "Graph.explain", graph.explain(at(east_m, 0))
    yield "Graph.manifest", graph.manifest
    trips, work = (pd.read_csv(town.folder / name) for name in ("trips.csv", "work.csv"))
    for name, plan in {
        "rideshare": wayscore.rideshare(graph, trips, vehicles=2),
        "assign": wayscore.assign(graph, trips, drivers=2),
        "tasks": wayscore.tasks(graph, work, at(0, 0), at(2400, 300)),
        "jobs": wayscore.jobs(graph, work, at(0, 0)),
    }.items():
        yield f"{name}().summary", plan.summary
        yield f"{name}().__geo_interface__", plan.__geo_interface__


def _upkeep(town):
    """A source is renamed, an output fails, and the graph that follows is held back."""
    town.settings["sources"][0]["name"] = "renamed"
    (town.folder / "trips.csv").write_text("no,trips\n")
    config = town.config
    yield from _command("outputs", config, "--only", "routes", statuses=(1,))
    yield from _command("status", config, statuses=(0, 1))
    yield from _command("archive", config)
    yield from _command("archive", config, "incidents", "--drop", "--yes")
    town.write("incidents.csv", incidents_csv((10, 0)))
    town.settings["sources"][0]["name"] = "incidents"
    town.settings["outputs"] = []
    _printed("run", town.config, "--as-of", "2024-07-02", statuses=(3,))
    yield from _command("status", config, statuses=(1,))
    yield from _command("run", config, "--as-of", "2024-07-02", "--force")
    evidence = wayscore.load(town.store).evidence
    yield from _command("forget", config, evidence["evidence_id"].iloc[0], "--yes")
