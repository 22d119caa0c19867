import codecs
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from wayscore.corrections.table import (
    Correction,
    corrections_path,
    keep_corrections,
    read_corrections,
    record_decision,
    replace_decisions,
    withdraw,
)
from wayscore.errors import WayscoreError

ID = 1234567890123456
HEADER = "id,action,lat,lon,label,reason\n"


@pytest.fixture
def town(town):
    town.settings["corrections"] = "fixes.csv"
    return town


def read(town, content):
    town.write("fixes.csv", content)
    return read_corrections(town.city)


def written(town):
    return (town.folder / "fixes.csv").read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER}{ID},move,51.5,-3.25,,\n",
        f"\ufeffWho;LON;Action;Lat;Evidence ID\r\n\r\nme;-3,25;MOVE;51,5;{ID}\r\n;;;;\r\n",
        f"id\taction\tlatitude\tlongitude\n{ID}.0\t Move \t51.5\t-3.25".encode("utf-16"),
        f'Our corrections\n\n{HEADER}# checked in May\n"1,234,567,890,123,456",move,51.5,-3.25\n',
        f"{HEADER}'{ID},move,51°30'N,3°15'W,,wrong side, of the river\n",
        f"{HEADER}1.234567890123456E+15,move,51.5,-3.25,,\n",
    ],
)
def test_a_table_is_read_however_it_was_saved(town, content):
    table = read(town, content)
    assert [(c.id, c.action, c.lat, c.lon) for c in table.corrections] == [
        (ID, "move", 51.5, -3.25)
    ]
    assert table.problems == []


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("1.23457E+15,drop", "a spreadsheet has rounded its id to 1.23457E+15"),
        ("C-104,drop", "no `evidence_id`"),
        (",drop", "it has no id"),
        ("7,dorp", "did you mean 'drop'"),
        ("7,", "it has no action"),
        ("7,move,51.5,", "needs both"),
        ("7,move,151.5,-3", "no degrees"),
        ("7,move,nan,inf", "needs both"),
        ("7,relabel", "needs a `label`"),
        ('7,drop,,,,"never closed', "quote"),
    ],
)
def test_a_bad_row_is_listed_with_its_line_and_costs_no_other(town, line, said):
    table = read(town, f"{HEADER}1,drop\n\n{line}\n2,drop\n")
    assert [c.id for c in table.corrections] == [1, 2]
    assert [(row.row, said in row.note) for row in table.problems] == [(4, True)]


def test_both_sides_of_a_merge_conflict_are_read_and_the_conflict_is_named(town):
    lines = "<<<<<<< HEAD\n1,drop\n||||||| base\n2,drop\n=======\n3,drop\n>>>>>>> theirs\n"
    table = read(town, HEADER + lines)
    assert [c.id for c in table.corrections] == [1, 3]
    assert [(row.row, "merge conflict" in row.note) for row in table.problems] == [(2, True)]


def test_a_table_without_a_header_is_refused(town):
    with pytest.raises(WayscoreError, match="has no header with the columns `id` and `action`"):
        read(town, "7,drop\n")


def test_a_workbook_is_read_but_not_added_to(town):
    town.settings["corrections"] = "fixes.xlsx"
    pd.DataFrame({"id": [str(ID)], "action": "drop"}).to_excel(town.folder / "fixes.xlsx")
    assert [c.id for c in read_corrections(town.city).corrections] == [ID]
    with pytest.raises(WayscoreError, match="save it as CSV"):
        withdraw(town.city, ID)


def test_a_decision_leaves_the_rest_of_the_file_as_it_was(town):
    before = '\ufeffwho;action;id;reason\r\n\r\n"Zoë";DROP;1;"two\r\nlines"\r\n# note\r\nx;dorp;2'
    town.write("fixes.csv", before).chmod(0o640)
    record_decision(town.city, Correction(3, "drop", reason="a; b"))
    assert written(town).decode() == before + '\r\n;drop;3;"a; b"\r\n'
    withdraw(town.city, 3)
    assert written(town).decode() == before + "\r\n"
    assert corrections_path(town.city).stat().st_mode & 0o777 == 0o640


def test_the_header_gains_the_columns_that_a_decision_needs(town):
    town.write("fixes.csv", "id,action,reason\n1,drop,gas, not murder\n".encode("utf-16"))
    record_decision(town.city, Correction(2, "move", 51.5, -3.0))
    first, second = read_corrections(town.city).corrections
    assert (first.reason, second.lat, second.lon) == ("gas, not murder", 51.5, -3.0)
    assert written(town).startswith(codecs.BOM_UTF8 + b"id,action,reason,lat,lon\n")


@pytest.mark.parametrize("reason", ['=HYPERLINK("x")', "+1", "-2", "@a", "'quoted'"])
def test_a_reason_is_no_formula_and_reads_back_the_same(town, reason):
    record_decision(town.city, Correction(1, "drop", reason=reason))
    assert pd.read_csv(corrections_path(town.city))["reason"].item() == f"'{reason}"
    assert read_corrections(town.city).corrections[0].reason == reason


def test_a_decision_replaces_those_that_it_overrules(town):
    def decide(*arguments, **values):
        record_decision(town.city, Correction(1, *arguments, **values))
        return [(c.action, c.label) for c in read_corrections(town.city).corrections]

    decide("relabel", label="riot")
    assert decide("drop") == [("relabel", "riot"), ("drop", "")]
    assert decide("move", 51.5, -3.0) == [("relabel", "riot"), ("move", "")]
    assert decide("relabel", label="scam") == [("move", ""), ("relabel", "scam")]
    replace_decisions(town.city, 1, [Correction(1, "accept")])
    assert written(town).decode() == f"{HEADER}1,accept,,,,\n"


def test_decisions_that_are_made_at_once_are_all_kept(town):
    city = town.city
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda n: record_decision(city, Correction(n, "drop")), range(6)))
    assert sorted(read_corrections(city).in_force()) == [*range(6)]


def test_without_the_setting_the_table_lies_beside_the_config(town):
    del town.settings["corrections"]
    assert keep_corrections(town.city).file == ""
    record_decision(town.city, Correction(1, "drop"))
    assert (town.folder / "town-corrections.csv").exists()
    assert [*keep_corrections(town.city).in_force()] == [1]


@pytest.mark.parametrize("lose", [lambda path: path.unlink(), lambda path: path.write_text("")])
def test_a_table_that_is_gone_still_holds_and_the_next_decision_restores_it(town, lose):
    read(town, f"{HEADER}1,drop,,,,the victim asked\n")
    keep_corrections(town.city)
    assert b"victim" not in town.stored_bytes()
    lose(corrections_path(town.city))
    table = keep_corrections(town.city)
    assert ([*table.in_force()], "copy" in table.note) == ([1], True)
    record_decision(town.city, Correction(2, "drop"))
    assert written(town).decode() == f"{HEADER}1,drop,,,,\n2,drop,,,,\n"


def test_a_header_alone_withdraws_every_correction(town):
    assert keep_corrections(town.city).note == "does not exist yet"
    record_decision(town.city, Correction(1, "drop"))
    town.write("fixes.csv", HEADER)
    table = keep_corrections(town.city)
    assert (table.corrections, table.note) == ([], None)


def test_a_run_says_once_that_the_config_has_stopped_naming_the_table(town):
    record_decision(town.city, Correction(1, "drop"))
    del town.settings["corrections"]
    table = keep_corrections(town.city)
    assert (table.corrections, "no longer named" in table.note) == ([], True)
    assert keep_corrections(town.city).file == ""
