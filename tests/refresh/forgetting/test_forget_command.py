"""`wayscore forget` on a town with stored versions."""

import io
import itertools
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.support.forgetting import files_of, forget, records_of
from tests.support.maps import at, text_at
from tests.support.scanning import files_holding
from tests.support.towns import Town
from wayscore.errors import WayscoreError
from wayscore.refresh import stages
from wayscore.refresh.forgetting.finishing import finish_forgetting
from wayscore.refresh.forgetting.planning import plan_forgetting
from wayscore.store.paths import Folder, guarding_writes
from wayscore.store.versions import Version, find_version

NAME, LINK = "Quillfeather", "https://police.example/case/quillfeather"
CRIMES = f"""id,lat,lon,date,category,link
C-11,{text_at(100, 0)},2024-01-01 12:00,assault,
C-24,{text_at(200, 0)},2024-05-02 12:00,robbery of {NAME},{LINK}
C-37,{text_at(300, 0)},2024-01-03 12:00,assault,
C-45,,,2024-01-04 12:00,theft,https://police.example/case/thistlewood
C-52,{text_at(300, 0)},2024-01-05 12:00,theft,,Marchbanks,,
"""
EQUAL = "lat,lon,date,category,witness\n" + "".join(
    f"{text_at(400, 0)},2024-05,theft,{witness}\n" for witness in ("Ashgrove", "Birchall", "", "")
)


def build(town):
    town.settings["network"]["modes"] = ["walk"]
    town.settings["influence"] = {"enabled": False}
    town.settings["outputs"] = [{"name": "gis", "kind": "export", "format": "gpkg"}]
    town.write("crimes.csv", CRIMES)
    town.write("equal/a.csv", EQUAL)
    town.write("equal/b.csv", EQUAL.replace("Ashgrove", "Cole").replace("Birchall", "Dunn"))
    town.add_source("incidents", "police", path="crimes.csv")
    town.add_source("incidents", "equal", path="equal")
    next(stages.run_studies(town.city, [None]))
    town.run()


@pytest.fixture
def built(town, prepare):
    prepare(build)
    return town


def latest(town, table):
    return find_version(town.store).table(table)


def id_of(town, table="evidence", **cells):
    rows = latest(town, table)
    return int(rows.loc[(rows[list(cells)] == pd.Series(cells)).all(axis=1), "evidence_id"].item())


def versions(town):
    return [Version(Folder.at(path.parent)) for path in town.store.glob("*/*/manifest.json")]


def counts(version, source="police"):
    summary = version.manifest.sources[source]
    return summary.read, summary.used, summary.rejected


def test_a_name_is_then_in_no_file_and_the_next_night_counts_all_others(built, cli):
    gone, before = id_of(built, record_id="C-24"), set(latest(built, "evidence")["evidence_id"])
    assert {name.split("/")[0] for name in files_holding(built.store, NAME)} >= {
        *("raw", "graphs", "studies")
    }

    status, out, err = cli("forget", built.config, gone, "--yes")

    assert status == 0, err
    assert "crimes.csv, row 3" in out
    assert "Stored scores still reflect" in out
    assert not files_holding(built.store, NAME, "C-24")
    expected = 5, 2, {"no_coordinates": 1, "malformed_row": 1, "forgotten": 1}
    for version in versions(built):
        assert (version.damaged_files(), counts(version)) == ([], expected)
        assert gone not in version.table("walk/matches")["evidence_id"].to_numpy()
    graph = built.graph()
    assert graph.explain(graph.route(at(0, 0), at(400, 0)))
    assert [*built.store.glob("outputs/*/gis/*.gpkg")]

    version = built.run(force=False)
    assert counts(version) == expected
    assert version.manifest.sources["police"].status == "ok"
    assert set(version.table("evidence")["evidence_id"]) == before - {gone}
    assert not files_holding(built.store, NAME, "C-24")
    assert "forgotten already" in cli("forget", built.config, gone)[1]


def test_rejected_rows_go_by_their_link_or_their_id(built, cli):
    malformed = id_of(built, "rejected", reason="malformed_row")
    link = "http://www.police.example/case/thistlewood/"

    status, out, _ = cli("forget", built.config, link, malformed, "--yes", "--json")

    told = json.loads(out)
    assert (status, told["erased"], told["scores_reflect_them"]) == (0, True, False)
    assert sorted(record["row"] for record in told["records"]) == [5, 6]
    assert not files_holding(built.store, "Thistlewood", "Marchbanks")
    assert [counts(version) for version in versions(built)] == [(5, 3, {"forgotten": 2})] * 2


def test_of_equal_rows_without_ids_only_the_one_that_is_meant_goes(built):
    built.settings["sources"].reverse()
    before = records_of(built).set_index(["item", "row"])["record_key"]
    evidence = latest(built, "evidence").query("source == 'equal'").set_index(["item", "row"])
    meant = [("a.csv", 2), ("a.csv", 5)]

    forget(built, *evidence.loc[meant, "evidence_id"])

    built.write("equal/a.csv", f"{EQUAL}\n")
    stages.refresh_source(built.city, "equal")
    after = records_of(built).set_index(["item", "row"])["record_key"]
    assert after.to_dict() == before.drop(meant).to_dict()
    assert not files_holding(built.store, "Ashgrove")

    header, _, *others, _ = EQUAL.splitlines(keepends=True)
    built.write("equal/a.csv", "".join([header, *others]))  # as the command advises
    stages.refresh_source(built.city, "equal")
    assert len(records_of(built)) == 6


@pytest.mark.parametrize(("answer", "status"), [("", 2), ("n\n", 1)])
def test_without_a_yes_it_shows_what_would_go_and_changes_nothing(
    built, cli, monkeypatch, answer, status
):
    gone = id_of(built, record_id="C-24")
    built.write("town-corrections.csv", f"id,action\n{gone},drop\n")
    before = files_of(built.store)
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))

    found, out, _ = cli("forget", built.config, gone)

    assert (found, files_of(built.store)) == (status, before)
    for words in ("C-24", "studies/", "Your own file", "town-corrections.csv", "Backups"):
        assert words in out


@pytest.mark.parametrize(
    ("wrong", "message"),
    [("123", "no stored version has 123"), ("police:C-99", "C-99"), ("C-24", "no evidence id")],
)
def test_an_unknown_id_changes_nothing(built, refused, wrong, message):
    before = files_of(built.store)
    assert message in refused("forget", built.config, "police:C-24", wrong, "--yes")
    assert files_of(built.store) == before


def test_a_graph_that_was_begun_before_is_not_published(built):
    city = built.city
    draft = stages.gather_evidence(city, stages.prepare_map(city))
    stages.score_streets(city, draft)
    kept = shutil.copytree(built.store / "drafts", built.folder / "in memory")
    forget(built, "police:C-24")
    assert not files_holding(built.store, NAME)

    shutil.copytree(kept, built.store / "drafts")
    with pytest.raises(WayscoreError, match="forgotten while this graph was being made"):
        stages.publish(city, draft)
    assert not files_holding(built.store, NAME)


class Killed(BaseException):
    pass


def test_it_can_be_stopped_before_any_write_and_is_then_finished(built, tmp_path_factory):
    del built.settings["sources"][1]
    for needless in ("studies", "cache/maps", "raw/equal"):
        shutil.rmtree(built.store / needless)
    plan = plan_forgetting(built.city, [str(id_of(built, record_id="C-24"))])
    for stop in itertools.count(1):
        town, writes = Town(tmp_path_factory.mktemp("killed")), itertools.count()
        town.copy_from(built)
        city = town.city

        def kill(writes=writes, stop=stop):
            if next(writes) >= stop:
                raise Killed

        try:
            with guarding_writes(kill):
                finish_forgetting(city, [one.model_copy() for one in plan.records], plan.cleaned)
            break
        except Killed:
            (version,) = versions(town)
            assert not version.damaged_files()
        finish_forgetting(city)
        (version,) = versions(town)
        assert not version.damaged_files()
        assert (counts(version)[1], counts(version)[2]["forgotten"]) == (2, 1)
        assert not files_holding(town.store, NAME), stop
    assert stop > 12


def test_a_store_of_the_first_release_forgets_by_its_own_ids(tmp_path, cli):
    stores = Path(__file__).parents[2] / "promises" / "stores"
    config = shutil.copytree(stores / "0.1.0", tmp_path / "town") / "town.yaml"
    before = find_version(config).table("evidence")
    ids = before.groupby("source")["evidence_id"].first()

    status, out, err = cli("forget", config, ids["incidents"], ids["complaints"], "--yes", "--json")

    assert status == 0, err
    assert len(json.loads(out)["archived_files"]) == 2
    left = set(before["evidence_id"]) - {ids["incidents"], ids["complaints"]}
    assert set(find_version(config).table("evidence")["evidence_id"]) == left
    assert "cannot erase single records" in cli("forget", config, ids["transit"], "--yes")[2]
