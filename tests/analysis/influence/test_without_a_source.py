"""The figures must be those that real runs without each source give."""

import numpy as np
import pytest

from tests.support.buses import fixes_csv, fleet, high_road
from tests.support.maps import text_at
from tests.support.plugins import install
from tests.support.towns import Town, incidents_csv
from wayscore.refresh import stages
from wayscore.scored.drafts import Draft
from wayscore.store.paths import Folder
from wayscore.tables import parse_moment

PLUG_IN = """
from typing import Literal
from wayscore.errors import WayscoreError
from wayscore.plugins import *

class DogsSource(TableSource):
    kind: Literal["dogs"]

class DogsReader(TableReader):
    layout = Layout(("lat", "lon"))

def near_crime(inputs):
    if inputs.evidence_of("crime").empty and inputs.scoring.risk.weights.base == 0:
        raise ValueError("no crime")
    return 0.5 + inputs.sum_near("dogs", radius_m=50) + inputs.sum_near("crime", radius_m=50)

def fewer_walkers(inputs):
    return inputs.footfall.div(1 + inputs.sum_near("crime", radius_m=200), axis=0)

KIND = Kind(
    DogsSource,
    DogsReader,
    [Factor("strays", "dogs", near_crime), Adjustment("footfall", fewer_walkers)],
)
"""


def scored(town, sources=None, **settings):
    """Return a night's manifest and its streets' risk, without publishing it.

    If only some `sources` are given, they must have been archived by a night with all.
    """
    kept = town.settings
    town.settings = {**kept, **settings, **({} if sources is None else {"sources": sources})}
    city, town.settings = town.city, kept
    map_id = stages.prepare_map(city)
    for source in city.sources if sources is None else ():
        stages.refresh_source(city, source.name, map_id)
    as_of = parse_moment("2024-07-01", city.zone, name="as_of")
    version = stages.gather_evidence(city, map_id, as_of=as_of)
    stages.score_streets(city, version)
    draft = Draft.open(Folder.at(city.store), version)
    streets = draft.table(f"{city.network.modes[0]}/edges", one_per="street_id")
    return draft.manifest, streets[["risk", "risk_night"]].to_numpy()


def add_points(town, kind, name, *points, columns="", **settings):
    rows = [",".join([text_at(*point[:2]), *map(str, point[2:])]) for point in points]
    town.write(f"{name}.csv", "\n".join([f"lat,lon{columns}", *rows, ""]))
    town.add_source(kind, name, path=f"{name}.csv", **settings)


def check_against_real_runs(town):
    manifest, risk = scored(town)
    influence, sources, off = manifest.influence, town.settings["sources"], {"enabled": False}
    total = risk.sum(axis=0)
    assert list(influence.sources) == [source["name"] for source in sources]
    for name, source in influence.sources.items():
        others = [other for other in sources if other["name"] != name]
        added = risk - scored(town, others, influence=off)[1]
        assert source.changes_risk, name
        effects = source.day, source.night
        shares, moved = added.sum(axis=0) / total, np.abs(added).sum(axis=0) / total
        assert [one.risk_share for one in effects] == pytest.approx(shares, abs=1e-6), name
        assert [one.moved_share for one in effects] == pytest.approx(moved, abs=1e-6), name
    of_map = scored(town, [])[1].sum(axis=0) / total
    assert list(influence.map_share.values()) == pytest.approx(of_map, abs=1e-6)
    for period in ("day", "night"):
        own = sum(getattr(source, period).risk_share for source in influence.sources.values())
        assert own + influence.map_share[period] + influence.overlap_share[period] == (
            pytest.approx(1)
        )
    return influence


def test_the_shares_are_those_of_real_runs_without_each_source(town, on_foot):
    town.add_incidents((300, 200), (300, 400, "2024-04-01 23:00"))
    town.write("more.csv", incidents_csv((700, 600)))
    town.add_source("incidents", "more", path="more.csv")
    add_points(town, "police_stations", "stations", (0, 0))
    add_points(town, "layer", "floods", (100, 600), factor="flood", weight=3)
    add_points(town, "layer", "drains", (120, 600), (500, 0), factor="flood")
    add_points(town, "layer", "cameras", (600, 300), weight=-0.5)

    influence = check_against_real_runs(town)
    assert influence.sources["stations"].day.risk_share < 0
    assert influence.sources["incidents"].day.trips_changed > 0
    assert influence.warnings == []


def test_so_are_those_of_sources_that_correct_footfall_and_lighting(town, on_foot):
    counted = (100, 0, 900), (500, 800, 40)
    add_points(town, "counts", "counts", *counted, columns=",pedestrians", minutes=60)
    add_points(town, "lamps", "lamps", *((east_m, 200) for east_m in range(0, 801, 25)))
    ratings = ",date,time,lighting,visibility,people,footpath,feeling"
    add_points(town, "audits", "audits", (300, 200, "2024-06-01,23:30,0,0,0,2,0"), columns=ratings)
    add_points(town, "crashes", "crashes", (200, 0, "2024-03-01 17:00"), columns=",date")

    lamps = check_against_real_runs(town).sources["lamps"]
    assert lamps.day.moved_share == 0
    assert lamps.night.moved_share > 0


@pytest.fixture
def dogs(town, on_foot, tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "wayscore-dogs", PLUG_IN, {"dogs": "KIND"})
    town.add_incidents((300, 200))
    add_points(town, "dogs", "dogs", (500, 400))


def test_a_plug_in_is_asked_again_as_it_may_read_any_evidence(town, dogs):
    check_against_real_runs(town)


def test_a_plug_in_that_fails_without_a_source_costs_only_the_comparison(town, dogs, caplog):
    manifest, _ = scored(town, scoring={"risk": {"weights": {"base": 0}}})
    assert manifest.influence is None
    assert "cannot say what each source does" in caplog.text


def test_a_city_without_a_graph_for_walking_is_compared_by_car(town):
    town.settings["network"]["modes"] = ["drive"]
    add_points(town, "layer", "floods", (100, 600))
    assert check_against_real_runs(town).mode == "drive"


def test_a_source_that_changes_no_risk_gets_its_cause_and_at_most_one_warning(town):
    add_points(town, "layer", "weightless", (100, 600), weight=0)
    add_points(town, "layer", "slight", (100, 400), weight=1e-5)
    add_points(town, "layer", "for-cars", (100, 200), modes="drive")
    add_points(town, "layer", "elsewhere", (90_000, 0))
    add_points(town, "layer", "beside", (100, 60), radius_m=5)
    add_points(town, "police_stations", "stations", (0, 0))
    add_points(town, "police_stations", "again", (0, 0))
    add_points(town, "lamps", "empty")
    town.write("minor.csv", incidents_csv((500, 600)))
    town.add_source("incidents", "minor", path="minor.csv", severity={"assault": 0})
    old = (100, 0, "2019-01-01,Open,Street light")
    labels = {"Street light": "street_light"}
    add_points(town, "complaints", "old", old, columns=",date,status,category", labels=labels)
    manifest, _ = scored(town)

    sources = manifest.influence.sources
    idle = {name: source.cause for name, source in sources.items() if source.changes_nothing}
    assert idle == {
        "weightless": "weight_zero",
        "slight": "too_little",
        "elsewhere": "nothing_used",
        "beside": "no_street",
        "stations": "repeats",
        "again": "repeats",
        "empty": "nothing_used",
        "minor": "weight_zero",
        "old": "too_old",
    }
    assert sources["for-cars"].other_changes == ["drive.risk"]
    warned = {warning.split()[0] for warning in manifest.influence.warnings}
    told = {name for name in idle if any(name in note[:25] for note in manifest.warnings())}
    assert told == {"elsewhere", "beside", "old"}
    assert warned == idle.keys() - told
    assert not set(manifest.influence.warnings) & set(manifest.warnings())


def test_crimes_of_no_weight_still_change_the_other_scores(town, on_foot):
    town.add_incidents((300, 200))
    manifest, _ = scored(town, scoring={"risk": {"weights": {"crime": 0}}})
    source = manifest.influence.sources["incidents"]
    assert (source.changes_risk, source.cause) == (False, "weight_zero")
    assert source.other_changes == ["walk.safety_classic", "walk.confidence", "walk.incident_rate"]
    assert manifest.influence.warnings == []


@pytest.mark.parametrize(("hour", "names"), [(11, ["a", "b"]), (1, ["a + b"])])
def test_buses_change_driving_times_and_their_pooled_evidence_counts_once(tmp_path, hour, names):
    town = Town(tmp_path)
    town.set_map(high_road())
    for first, name in enumerate("ab"):
        town.write(f"{name}.csv", fixes_csv(fleet(3, hour=hour, first=3 * first)))
        town.add_source("transit", name, path=f"{name}.csv")
    influence = scored(town)[0].influence
    assert list(influence.sources) == names
    for source in influence.sources.values():
        assert source.changes_risk if hour == 1 else source.other_changes == ["drive.travel_times"]
    assert influence.warnings == []
