"""Incidents and complaints that have an address and no coordinates."""

import pandas as pd
import pytest

from tests.support.addresses import finder_of, grid_city
from tests.support.exports import Export
from tests.support.maps import at, text_at
from wayscore import WayscoreError
from wayscore.kinds.complaints.addresses import by_text_or_address
from wayscore.places.addresses import AddressFinder
from wayscore.readers import entries
from wayscore.readers.addresses import find_addresses, full_addresses

DAY = "2024-06-25"


@pytest.fixture
def town(town, on_foot):
    """The numbers of Birch Street count metres, and are known up to 400."""
    rows = [f"{n},BIRCH ST,ZZ1 {n // 200}AA,{text_at(n, 210)}" for n in (2, 200, 400)]
    town.write("addresses.csv", "\n".join(["number,street,postcode,lat,lon", *rows]))
    town.settings["gazetteer"] = "addresses.csv"
    return town


def placed(version):
    rows = version.table("evidence").sort_values("time")
    return [((row.geometry.y, row.geometry.x), row.radius_m) for row in rows.itertuples()]


def near(east_m, north_m):
    return pytest.approx(at(east_m, north_m), abs=5e-5)


def waiting(texts, **more):
    return pd.DataFrame({"full_address": texts, "reason": "", "lat": float("nan"), **more})


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Block", "062XX S KING DR", "062XX S KING DR"),
        ("Location,Premises", "12 Mill Lane,STREET", "12 Mill Lane"),
        ("Victim Address,Incident Address", "1 Elm St,12 Mill Lane", "12 Mill Lane"),
        ("Street Name,Address,ZIP", "Mill Ln,12 Mill Ln,60000.0", "12 Mill Ln, 60000"),
        ("Street Number,Street Direction,Street Name,Street Type", "12,N,Mill,St", "12 N Mill St"),
        ("House No,Street Dir,Street,Suffix", "12,N,North Mill Street,St", "12 North Mill Street"),
        ("LOCATION,Cross Street", "MILL ST,ELM AV", "MILL ST & ELM AV"),
        ("LOCATION,Cross Street", "12 MILL ST,ELM AV", "12 MILL ST"),
        ("House No,Street", '"1,200",Mill Lane', "1200 Mill Lane"),
        ("Street 1,Street 2", "Mill,Elm", "Mill & Elm"),
        ("Intersection", "MILL ST \\ ELM AVE", "MILL ST \\ ELM AVE"),
        ("Postcode", "ZZ1 2AB", "ZZ1 2AB"),
        ("Address,Zip", "REDACTED,60000", ""),
    ],
)
def test_the_columns_of_an_address_are_chosen_and_joined(header, row, expected):
    records = Export(f"date,offence,{header}\n{DAY},robbery,{row}\n").read()
    assert full_addresses(records, records["reason"] == "").tolist() == [expected]


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("Location", "PARKING LOT", {}),
        ("Home Address,Victim Zip", "12 Mill Lane,60000", {}),
        ("Address", "12 Mill Lane", {"use_addresses": False}),
    ],
)
def test_a_table_with_no_place_of_the_incident_is_still_refused(header, row, settings):
    with pytest.raises(WayscoreError, match="has no column for lat"):
        Export(f"date,offence,{header}\n{DAY},robbery,{row}\n", **settings).read()


def test_every_row_of_a_table_of_addresses_is_placed_or_has_a_reason(town):
    good = ["200 Birch Street", "300 Birch St", "Cedar St & Avenue 2", "ZZ1 2AA", "9000 Birch St"]
    town.write(
        "crime.csv", "\n".join(["date,address", *(f"2024-06-1{n},{t}" for n, t in enumerate(good))])
    )
    town.write("more.csv", f"date,address\n{DAY},\n{DAY},UNKNOWN\n{DAY},5 Nowhere Rd\n,2 Birch St")
    town.add_source("incidents", path="crime.csv")
    town.add_source("incidents", "more", path="more.csv")
    version = town.run()
    assert placed(version) == [
        (near(200, 210), 25),
        (near(300, 210), 85),
        (near(200, 400), 50),
        (near(400, 210), 100),
        (near(400, 200), 400),
    ]
    rejected = {"no_coordinates": 2, "unknown_place": 1, "no_time": 1}
    assert version.manifest.sources["more"].rejected == rejected
    assert (
        "1 of 1 record without coordinates could not be placed"
        in version.manifest.model_dump_json()
    )
    assert AddressFinder.of_version(version).find("200 Birch St")[0].precision == "house"


@pytest.mark.parametrize("is_large", [False, True])
def test_an_address_stands_in_only_for_missing_coordinates(town, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(entries, "LISTED_ROWS", 2)
    places = [f"{text_at(600, 0)},a", ",,a", "0,0,a", ",,b", "10,10,a", "north,west,a"]
    rows = (f"{place},2024-06-1{n},200 Birch St" for n, place in enumerate(places))
    town.write("crime.csv", "\n".join(["lat,lon,beat,date,address", *rows]))
    town.add_source("incidents", path="crime.csv", exclude={"beat": "b"})
    version = town.run()
    assert placed(version) == [(near(600, 0), 25), *[(near(200, 210), 25)] * 2]
    rejected = {"filtered_out": 1, "outside_map": 1, "bad_coordinates": 1}
    assert version.manifest.sources["incidents"].rejected == rejected


def test_a_complaint_is_placed_by_the_parts_of_its_address(town):
    town.write("311.csv", f"date,category,street_number,street_name\n{DAY},Lamp,300,Birch St\n")
    town.add_source("complaints", path="311.csv", labels={"Lamp": "street_light"})
    assert placed(town.run()) == [(near(300, 210), 85)]


@pytest.mark.parametrize(("east_m", "is_kept"), [(100, True), (900, False)])
def test_a_complaints_text_cannot_move_an_unknown_number_off_its_street(east_m, is_kept):
    finder = finder_of(
        [("Mill Lane", [(0, 0), (400, 0)]), ("Elm Road", [(east_m, 0), (east_m, 50)])]
    )
    [elm], [mill] = finder.find("Elm Road"), finder.find("9 Mill Lane")
    by_text = [{"shape": elm.point, "radius_m": 50}]
    [row] = by_text_or_address(by_text, [mill], finder.plane, confidence=1)
    assert row["shape"] == (elm.point if is_kept else mill.shape)


def test_an_address_in_another_town_is_not_taken_for_its_namesake():
    records = waiting("500 N Tanner St", town=["Gridton", "EASTFIELD", "", "Faraway"])
    found = find_addresses(records, grid_city(), ["gridton"], "crime")
    assert found.isna().tolist() == [False, False, False, True]


def test_numbers_that_are_all_round_are_blocks():
    texts = [f"{100 * n} {side} Tanner St" for n in range(1, 12) for side in "NS"]
    [first], *_ = find_addresses(waiting(texts), grid_city(), [], "crime")
    assert (first.precision, round(first.point.y)) == ("block", 300)


@pytest.mark.parametrize("kind", ["incidents", "complaints"])
def test_inspect_init_and_check_say_that_addresses_will_be_looked_up(town, cli, kind):
    path = town.write("rows.csv", f"date,category,address\n{DAY},theft,200 Birch St\n")
    town.add_source(kind, path="rows.csv")
    commands = [
        ["inspect", str(path), "--kind", kind],
        ["init", str(town.folder / "new.yaml"), "--source", f"{kind}={path}"],
        *[["check", str(town.config)]] * (kind == "incidents"),
    ]
    for command in commands:
        said = " ".join(cli(*command)[1].split())
        assert "1 without coordinates will be placed by address" in said


def test_the_name_of_a_place_never_has_the_number_of_a_house(town):
    here = text_at(100, 0)
    names = {
        ",,200 Birch Street": "Birch Street",
        f"{here},012XX W 5TH ST": "012XX W 5TH ST",
        f"{here},MILL ST / ELM AV": "MILL ST / ELM AV",
        f"{here},12 MILL ST / ELM AV": "Alder Street",
        f"{here},Flat 3 at 12 Mill Lane": "Alder Street",
        f"{text_at(100, 60)},": "near Alder Street",
    }
    rows = [f"{DAY},robbery,{row}" for row in names]
    town.write("crime.csv", "\n".join(["date,offence,lat,lon,address", *rows]))
    town.add_source("incidents", path="crime.csv")
    assert town.run().table("evidence")["place_name"].tolist() == list(names.values())
