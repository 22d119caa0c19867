import math

import pandas as pd
import pytest

from wayscore import WayscoreError
from wayscore.tables.amounts import parse_amounts


def parse(*texts, beside=()):
    column = pd.Series(texts, range(2, len(texts) + 2), "str")
    return parse_amounts(column, name="pay", beside=pd.Series(beside, dtype="str")).tolist()


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("$1,200.00", 1200),
        ("1.234,50 €", 1234.5),
        ("1 234,5", 1234.5),
        ("CHF 1'234.50", 1234.5),
        ("Rs. 1,20,000/-", 120_000),
        ("1.200.000", 1_200_000),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        ("1.2E+03", 1200),
        ("-5", -5),
    ],
)
def test_an_amount_that_reads_one_way_needs_no_help(text, amount):
    assert parse(text) == [amount]


@pytest.mark.parametrize("text", ["", "1,2,3", "12 5", "1.2.3", "5k", "(5)", "inf", "$", "1,20.5"])
def test_what_is_no_amount_is_not_guessed_at(text):
    assert math.isnan(*parse(text))


def test_the_column_settles_its_decimal_mark():
    assert parse("1,200", "7.25", beside=["51,5"]) == [1200, 7.25]
    assert parse("1,200", "7,25", beside=["51.5"]) == [1.2, 7.25]


def test_the_numbers_beside_a_column_settle_what_it_does_not():
    assert parse("1,200", "1.200", beside=["51.5"]) == [1200, 1.2]
    assert parse("1,200", "1.200", beside=["51,5"]) == [1.2, 1200]


@pytest.mark.parametrize("others", [(), ("7.25", "7,25")])
def test_an_unsettled_amount_names_its_row_and_both_readings(others):
    with pytest.raises(WayscoreError, match=r"1,200 in row 3 could be 1200 or 1\.2; write"):
        parse("5", "1,200", *others)
