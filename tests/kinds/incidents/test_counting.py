"""What counts, what counts once, and what is said to be missing."""

import json

import pytest
import yaml

from tests.support.maps import text_at

HEADER = "incident number,date,offence,latitude,longitude,district"


def table(*rows):
    """Each row is an id, a time, an offence, metres east (None for no place) and a district."""

    def line(id_, time, offence="Assault", east_m=100, district="North"):
        return f"{id_},{time},{offence},{',' if east_m is None else text_at(east_m, 0)},{district}"

    return "\n".join([HEADER, *(line(*row) for row in rows)]) + "\n"


def may(day, clock="12:30"):
    return f"2024-05-{day:02} {clock}"


@pytest.fixture
def inspect(tmp_path, cli):
    def run(*tables):
        for number, text in enumerate(tables):
            (tmp_path / f"{number}.csv").write_text(text)
        status, out, err = cli("inspect", tmp_path, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_supplements_and_victims_count_as_the_gravest_row(inspect):
    rows = [("A1", may(1), "Theft"), ("A1", may(1), "Robbery"), ("A1", may(20), "Theft")]
    found = inspect(table(*rows, ("A2", may(1), "Theft"), ("A3", may(2)), ("A4", may(3))))
    assert (found["used"], found["rejected"]) == (4, {"same_incident": 2})


@pytest.mark.parametrize("no_id", ["", "0", "N/A", "-"])
def test_rows_without_an_id_stay_separate(inspect, no_id):
    rows = [(f"A{day}", may(day)) for day in range(1, 9)]
    assert inspect(table(*rows, *[(no_id, may(1))] * 3))["used"] == 11


def test_overlapping_exports_count_once_though_rows_were_corrected(inspect):
    earlier = [(f"A{day}", may(day), "Assault", 10 * day) for day in range(1, 11)]
    later = [(f"A{day}", may(day, "12:30:00"), "Robbery", 10 * day + 30) for day in range(6, 16)]
    later[0] = ("A6", may(25), "Robbery", 700)
    found = inspect(table(*earlier), table(*later))
    assert (found["used"], found["rejected"]) == (15, {"superseded": 5})


def test_files_that_each_number_their_rows_from_one_do_not_overlap(inspect):
    months = ([(day, f"2024-{month:02}-{day:02} 12:30") for day in range(1, 9)] for month in (4, 5))
    tables = (table(*rows).replace("incident number", "id") for rows in months)
    assert inspect(*tables)["used"] == 16


def test_outcomes_and_searches_are_no_crimes(inspect):
    lat, lon = text_at(0, 0).split(",")
    found = inspect(
        f"Crime ID,Month,Longitude,Latitude,Crime type\nc1,2024-02,{lon},{lat},Robbery\n",
        f"Crime ID,Month,Longitude,Latitude,Outcome type\nc0,2024-02,{lon},{lat},Caution\n",
        "Type,Date,Latitude,Longitude,Object of search\nVehicle search,2024-02-03T10:00Z,,,Keys\n",
    )
    assert (found["used"], found["rejected"], found["warnings"]) == (1, {"not_an_incident": 2}, [])
    assert found["columns"]["label"] == "Crime type"


def spread(count):
    return [(f"S{n}", may(n % 28 + 1), "Assault", 20 * n + 20) for n in range(count)]


@pytest.mark.parametrize(
    ("others", "at_one_address", "is_heap"), [(30, 60, True), (30, 20, False), (5, 60, False)]
)
def test_a_heap_is_far_above_every_other_of_many_addresses(
    inspect, others, at_one_address, is_heap
):
    heap = [(f"H{n}", may(n % 28 + 1), "Assault", 0) for n in range(at_one_address)]
    found = inspect(table(*spread(others), *heap))
    assert found["rejected"] == ({"heap": at_one_address} if is_heap else {})
    assert any("one address, 51.5000,-3.0000" in note for note in found["warnings"]) == is_heap


def test_a_class_whose_places_are_withheld_is_named(inspect):
    withheld = [(f"W{n}", may(n + 1), "Rape", None) for n in range(6)]
    (note,) = inspect(table(*spread(10), ("S99", may(1), "Assault", None), *withheld))["warnings"]
    assert note.startswith("most records of rape (6 of 6) have no coordinates")


def test_missing_months_are_named_but_not_those_before_a_late_report(inspect):
    rows = [(f"{m}-{d}", f"2024-{m:02}-{d:02} 10:15") for m in (1, 2, 5, 7) for d in range(1, 21)]
    (note,) = inspect(table(*rows, ("old", "2019-01-01 10:15")))["warnings"]
    assert note.endswith("for 2024-03 to 2024-04 and 2024-06")


def test_a_night_filters_rows_keeps_a_heap_if_told_and_reports_what_it_read(town):
    heap = [(f"H{n}", may(n % 28 + 1), "Assault", 0) for n in range(60)]
    others = [
        ("T1", may(1), "<b>Theft</b>"),
        ("T2", may(1), "Fraud"),
        ("T3", may(1), "Theft", 9, "South"),
    ]
    town.write("crimes.csv", table(*spread(30), *heap, *others))
    filters = {"only": {"district": "north"}, "exclude": {"offence": ["Fraud"]}}
    town.add_source("incidents", path="crimes.csv", reject_heaps=False, **filters)
    version = town.run()
    source = version.manifest.sources["incidents"]
    assert (source.used, source.rejected) == (91, {"filtered_out": 2})
    assert source.columns["label"] == "offence"
    assert [(one["class"], one["rows"]) for one in source.offences] == [
        ("assault", 90),
        ("theft", 1),
    ]
    assert "&lt;b&gt;Theft" in version.folder.read("report.html").decode()


def test_a_filter_on_a_column_that_is_not_there_is_refused(town, refused):
    town.write("crimes.csv", table(*spread(3)))
    town.add_source("incidents", path="crimes.csv", only={"precinct": 7})
    assert "has no column 'precinct', which `only` names" in refused("run", town.config)


def test_inspect_shows_labels_and_an_entry_that_can_be_pasted(town, cli):
    path = town.write("My: crimes.csv", table(*spread(3), ("R1", may(9), "Robbery")))
    _, out, _ = cli("inspect", path, "--date-order", "day-first")
    assert "2024-05-01 to 2024-05-09" in out
    assert ["3", "Assault", "assault", "1.0"] in map(str.split, out.splitlines())
    town.settings |= yaml.safe_load(out[out.index("sources:") :])
    assert town.city.sources[0].date_order == "day-first"
    assert town.city.sources[0].path == str(path)


def test_init_makes_the_inspected_file_its_first_source(town, cli):
    path, config = (
        town.write("data/crimes.csv", table(*spread(3))),
        town.folder / "configs/new.yaml",
    )
    _, out, _ = cli("init", config, "--osm", town.folder / "map.osm", "--incidents", path)
    assert "3 rows, of which 3 would count" in out
    assert yaml.safe_load(config.read_text())["sources"][0]["path"] == "../data/crimes.csv"
