from pathlib import Path

import pytest

from wayscore import WayscoreError
from wayscore.config import load_config

BASE = "name: town\ntimezone: Europe/London\nstore: out\nnetwork: {osm: map.osm}\n"


def test_paths_are_relative_to_the_file(town):
    city = load_config(town.write("configs/town.yaml", BASE))
    assert city.store == str(town.folder / "configs/out")
    assert city.network.osm == str(town.folder / "configs/map.osm")
    assert city.network.modes == ("walk", "drive")


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[2] / "configs").glob("*.yaml")))
def test_the_shipped_configs_are_valid(path):
    assert load_config(path).name == path.stem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "sorces: []", "unknown setting 'sorces'; did you mean 'sources'"),
        (BASE.replace("name: town\n", ""), "name: this setting is required"),
        (BASE.replace("town", "../town"), "name: use letters"),
        (BASE.replace("Europe/London", "Londn"), "unknown time zone 'Londn'"),
        (BASE + "schedule: '0 25 * * *'", "schedule: bad hour"),
        (BASE + "schedule: nightly", "five cron fields"),
        (BASE + "name: twice", "line 5.*'name' is given twice"),
        (BASE + "sources: [", "not valid YAML"),
        (BASE + "format_version: 2", "upgrade wayscore"),
        (BASE.replace("osm: map.osm", "osm: a, place: b"), "exactly one of `osm`"),
        (BASE.replace("osm: map.osm", "bbox: [1, 2, 0, 3]"), "west, south, east, north"),
        (BASE.replace("map.osm", "a, modes: [fly]"), "network.modes.0: should be 'walk' or"),
        (BASE.replace("out", "${NO_SUCH_FOLDER}"), "store: .*NO_SUCH_FOLDER is not set"),
        (BASE + "sources: [{name: a, kind: incident}]", "sources.a: .*did you mean 'incidents'"),
        (BASE + "sources: [{name: a, path: b}]", "sources.a: `kind` is required"),
        (BASE + "sources: [{name: a, kind: news}]", "sources.a: give exactly one of `path`"),
        (BASE + "sources: [{name: a, kind: news, url: 'file:///a'}]", "must start with http"),
        (BASE + "sources: [{name: a, kind: news, url: ${A}}]", "put quotes around"),
        (BASE + "sources: [&a {name: a, kind: news, path: b}, *a]", "two sources are named 'a'"),
        (BASE + "sources: [crime.csv]", "sources.#1: expected settings"),
        (BASE + "scoring: {classic: {base: -1}}", "scoring.classic.base: should be greater"),
        (BASE + "scoring: {classic: {base: .nan}}", "scoring.classic.base"),
        (
            BASE + "scoring: {risk: {weights: {lighting: -1}}}",
            "weights.lighting: should be greater",
        ),
        (BASE + "scoring: {risk: {severity: {theft: lots}}}", "theft: should be a valid number"),
        (BASE + "scoring: {profiles: {mine: {lights: 2}}}", "mine: unknown factor 'lights'"),
        ("", "holds no settings"),
    ],
)
def test_a_mistake_is_named(town, text, message):
    with pytest.raises(WayscoreError, match=message):
        load_config(town.write("bad.yaml", text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_config_saved_on_windows_is_read(town, encoding):
    path = town.write("town.yaml", BASE.replace("\n", "\r\n").encode(encoding))
    assert load_config(path).name == "town"


def test_a_broken_line_is_not_quoted_because_it_may_hold_a_key(town):
    with pytest.raises(WayscoreError) as raised:
        load_config(town.write("bad.yaml", BASE + "x: a: http://h/?key=hunter2hunter2"))
    assert "hunter2" not in str(raised.value)
