"""How ids are made of a table of records."""

import pandas as pd
import pytest

from wayscore.evidence.ids import content_keys, evidence_ids, record_keys, with_ids
from wayscore.evidence.tracing import public_ids, public_items


def records(**columns):
    return pd.DataFrame({"reason": "", **columns})


def test_the_way_of_making_ids_never_changes():
    """Users keep these numbers in their tables of corrections."""
    time = pd.to_datetime(["2024-05-01 12:00"] * 2, utc=True)
    rows = records(record_id=["C-1041", ""], label="assault", time=time, lat=51.5, lon=-3.0)
    assert evidence_ids(rows, "police").tolist() == [549197391789549, 4993184469418105]


def test_a_key_does_not_depend_on_the_types_that_hold_a_record():
    time = pd.to_datetime(["2024-05-01 12:00"], utc=True)
    one = records(label=["theft"], time=time.as_unit("ns"), value=3, lat=51.5)
    other = records(label=pd.Categorical(["theft"]), time=time.tz_convert("Asia/Kolkata"))
    other = other.assign(value=3.0, lat=51.50000001, link="", text=None)
    assert record_keys(one) == record_keys(other)


def test_the_row_that_is_used_has_the_first_id_of_its_record():
    alone = evidence_ids(records(record_id=["A1"]), "police")
    rows = records(record_id=["A1"] * 3, reason=["superseded", "no_time", ""])
    ids = evidence_ids(rows, "police")
    assert (ids[2], len(set(ids)), len(set(record_keys(rows)))) == (alone[0], 3, 1)


def test_a_place_keeps_its_id_when_another_of_the_record_is_rejected():
    rows = records(record_id=["A1"] * 3, record=0)
    some_out = rows.assign(reason=["outside_map", "", ""])
    assert evidence_ids(rows, "news").tolist() == evidence_ids(some_out, "news").tolist()


def test_equal_records_pass_over_the_keys_of_forgotten_ones():
    first, second, third, fourth = content_keys(records(label=["theft"] * 4))
    left = content_keys(records(label=["theft"] * 2), taken=[first, third])
    assert left.tolist() == [second, fourth]


def test_rows_that_are_added_get_ids_beside_those_that_have_them():
    given = with_ids(records(label=["a", "b"]), "own")
    both = with_ids(pd.concat([given, records(label=["c"])], ignore_index=True), "own")
    assert both["evidence_id"].tolist()[:2] == given["evidence_id"].tolist()
    assert both["evidence_id"].is_unique
    assert both["evidence_id"].between(0, 2**53).all()


@pytest.mark.parametrize(
    "id_",
    ["17", "C-1041", "FIR No. 123/2024", "2024/123456 A", "row-abcd~efgh.ijkl", "complaint-17",
     "1f0c9dea-abcd-4fed-9bbb-0a1b2c3d4e5f", "node/123"],
)  # fmt: skip
def test_a_number_or_a_code_is_published(id_):
    assert public_ids(pd.Series([id_])).item() == id_


@pytest.mark.parametrize(
    "id_",
    ["Zorblat", "Zorblat Quux", "ZORBLAT QUUX 2", "zorblat-quux-2024", "ZorblatQuux2", "Zorblat 2",
     "zq1@example.org", "light out at 12 High Street", "ज़ोरब्लाट2", "7" * 200],
)  # fmt: skip
def test_an_id_that_may_be_a_name_or_free_text_is_not_published(id_):
    assert public_ids(pd.Series([id_])).isna().all()


def test_a_file_is_named_without_the_folders_above_its_source():
    items = ["/home/me/a.csv", "C:\\Users\\me\\a.csv", "2024/a.csv", "https://example.org/a.csv"]
    assert public_items(pd.Series(items)).tolist() == ["a.csv", "a.csv", *items[2:]]
