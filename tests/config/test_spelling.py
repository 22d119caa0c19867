from datetime import date

import pytest

from wayscore import WayscoreError
from wayscore.config import load_config

CLEAN = """name: town
timezone: Europe/London
store: Out
network: {osm: Map.osm, modes: walk}
geocoders: [{service: photon}]
sources:
  - kind: complaints
    name: Requests
    url: https://example.org/a
    api: open311
    since: 2024-04-13
    columns: {text: Remarks}
    labels: {Lamp Out: street_light}
    headers: {X-Key: Value}
"""


@pytest.fixture
def load(town):
    return lambda text: load_config(town.write("town.yaml", text))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("timezone", "Time Zone"),
        ("network: {osm", "NETWORK: {OSM"),
        ("walk", "[Walk]"),
        ("photon", "Photon"),
        ("kind: complaints", "Kind: Complaints"),
        ("api: open311", "API: Open311"),
        ("text", "Text"),
        ("street_light", "Street light"),
        ("    url: ", "\xa0\xa0\xa0\xa0url:\xa0"),
        *[("2024-04-13", day) for day in ("13/04/2024", "4/13/24", "13.4.2024", "13 Apr 2024")],
    ],
)
def test_another_spelling_gives_the_same_config(load, clean, typed):
    assert load(CLEAN.replace(clean, typed)) == load(CLEAN)


def test_free_text_stays_as_it_was_typed(load):
    (source,) = load(CLEAN + "    service_codes: [010, NO, 1.50]").sources
    assert (source.name, source.headers) == ("Requests", {"X-Key": "Value"})
    assert (source.columns, source.labels) == ({"text": "Remarks"}, {"Lamp Out": "street_light"})
    assert source.service_codes == ("010", "NO", "1.50")


def test_a_sources_date_order_settles_its_own_dates(load):
    text = CLEAN.replace("2024-04-13", "03/04/2024")
    with pytest.raises(WayscoreError, match="since: 03/04/2024 could have the day or the month"):
        load(text)
    assert load(text + "    Date-Order: Month First").sources[0].since == date(2024, 3, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "Name: other", "'name' is given twice"),
        (CLEAN.replace("04-13", "13-45"), "since: cannot read '2024-13-45' as a day"),
        (CLEAN.replace("    url", "\turl"), "line 9.*indent with spaces"),
        (CLEAN.replace("Out\n", '"C:\\data"\n', 1), "Windows path"),
        (CLEAN + "http:\n  delay_s: 1,5", "delay_s: should be a valid number, written like"),
    ],
    ids=["twice", "no day", "tab", "backslash", "decimal comma"],
)
def test_what_cannot_be_read_names_the_fix(load, text, message):
    with pytest.raises(WayscoreError, match=message):
        load(text)
