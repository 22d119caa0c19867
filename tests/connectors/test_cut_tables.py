import gzip
import json
import zlib

import pytest

from tests.support import buses
from tests.support.feeds import Buses
from tests.support.records import archive_of, archived, refreshed
from tests.support.servers import Raw, Reply
from wayscore.errors import FetchError

pytestmark = pytest.mark.usefixtures("on_foot")

LABELS = ("assault", "robbery", "bicycle theft")
ROWS = [(f"51.50{n}", "-3.001", f"2024-05-1{n}", LABELS[n % 3]) for n in range(9)]
FIELDS = "lat", "lon", "date", "category"


def csv(rows=ROWS, header=FIELDS, delimiter=","):
    return "".join(f"{delimiter.join(row)}\n" for row in (header, *rows)).encode()


CSV = csv()
LINES = "".join(json.dumps(dict(zip(FIELDS, row, strict=True))) + "\n" for row in ROWS).encode()
DATE_LAST = csv([row[:3] for row in ROWS], FIELDS[:3])
PAGE = "<html><table>" + "".join(
    f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in (FIELDS, *ROWS)
)
LONG = csv(ROWS * 3000)


def unsized(body, **headers):
    return Reply(body, headers={"Content-Length": None, "ETag": '"new"', **headers})


def encoded(body, encoding):
    return unsized(body, **{"Content-Encoding": encoding})


CUT = {
    "short row": unsized(CSV[:-22]),
    "short row of a stated length": Reply(CSV[:-22]),
    "first cell": Reply(CSV + b"51."),
    "first row": Reply(csv([]) + b"51.5,-3"),
    "last word": unsized(CSV[:-3]),
    "last date": unsized(DATE_LAST[:-2]),
    "quotes": Reply(CSV + b'51.5,-3.0,2024-05-20,"theft, from'),
    "semicolons": Reply(csv(delimiter=";")[:-22]),
    "utf-16": Reply(CSV[:-22].decode().encode("utf-16")),
    "long": Reply(LONG[:-22]),
    "json lines": unsized(LINES[:-9]),
    "json": unsized(json.dumps([dict(zip(FIELDS, row, strict=True)) for row in ROWS])[:-9]),
    "page": unsized(PAGE[:-20]),
    "gzip file": unsized(gzip.compress(CSV)[:-20]),
    "gzip file of a cut table": Reply(gzip.compress(CSV[:-22])),
    "gzip encoding": encoded(gzip.compress(CSV)[:-8], "gzip"),
    "deflate encoding": encoded(zlib.compress(CSV)[:-4], "deflate"),
    "stated length": Reply(CSV, headers={"Content-Length": len(CSV) + 9}),
    "chunks": Raw(
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n" % (len(CSV), CSV)
    ),
    "a range": Reply(CSV, status=206),
}
WHOLE = {
    "no last line break": Reply(CSV[:-1]),
    "nor a length": unsized(CSV[:-1]),
    "a date last": unsized(DATE_LAST[:-1]),
    "a shorter label": unsized(csv([*ROWS[:8], (*ROWS[8][:3], "bicycle")])[:-1]),
    "an empty last cell": unsized(csv([*ROWS[:8], (*ROWS[8][:3], "")])[:-1]),
    "lines in a cell": unsized(csv([*ROWS[:8], (*ROWS[8][:3], '"theft,\nof a car"')])[:-1]),
    "ragged rows": Reply(csv([row[: 4 - n // 6] for n, row in enumerate(ROWS)])[:-1]),
    "a footer": Reply(CSV + b"Total: 9 records"),
    "json lines": unsized(LINES[:-1]),
    "page": unsized(PAGE + "</table>"),
    "gzip encoding": encoded(gzip.compress(CSV[:-1]), "gzip"),
    "padded gzip encoding": encoded(gzip.compress(CSV) + b"\0" * 8, "gzip"),
    "deflate encoding": encoded(zlib.compress(CSV), "deflate"),
}


@pytest.fixture
def serve(town, site):
    """The source has had a sound table of two rows."""

    def serve(*replies):
        site["/crime"] = list(replies)
        site.requests.clear()

    town.add_source("incidents", url=f"{site.url}/crime")
    serve(csv(ROWS[3:5]))
    refreshed(town)
    return serve


def used(records):
    return (records["reason"] == "").sum()


@pytest.mark.parametrize("name", CUT)
def test_a_cut_download_replaces_nothing_and_is_not_remembered(town, site, serve, name):
    serve(CUT[name])
    with pytest.raises(FetchError):
        refreshed(town)
    assert (archive_of(town).state().status, used(archived(town))) == ("stale", 2)
    serve(CSV)
    assert used(refreshed(town)) == 9
    assert "If-None-Match" not in site.requests[0].headers


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_download_is_accepted_however_it_ends(town, serve, name):
    serve(WHOLE[name])
    assert used(refreshed(town)) == 9


def test_a_long_table_without_its_last_line_break_is_accepted(town, serve):
    serve(unsized(LONG[:-1]))
    assert used(refreshed(town)) == 27_000


def test_a_cut_inside_a_number_is_found_by_asking_again(town, serve):
    whole = csv([row[::-1] for row in ROWS], FIELDS[::-1])
    serve(unsized(whole[:-2]), unsized(whole))
    assert refreshed(town)["lat"].iloc[-1] == 51.508


def test_a_cut_inside_a_number_is_found_by_the_last_download(town, serve):
    serve(whole := csv([row[::-1] for row in ROWS], FIELDS[::-1]))
    refreshed(town)
    serve(unsized(whole[:-2]))
    with pytest.raises(FetchError, match="the last download had whole"):
        refreshed(town)


def test_a_cut_between_rows_is_found_by_asking_again(town, serve):
    serve(unsized(csv(ROWS[:1])), unsized(CSV))
    assert used(refreshed(town)) == 9


def test_a_table_that_ends_well_is_asked_for_once(town, site, serve):
    serve(unsized(CSV))
    refreshed(town)
    assert len(site.requests) == 1


def test_a_cut_table_of_fixes_is_fetched_again(town, site):
    fixes = buses.fixes_csv(buses.fleet(1))
    site["/fixes"] = unsized(fixes[:-20])
    source = Buses(town, url=f"{site.url}/fixes")
    with pytest.raises(FetchError, match="its last row is short"):
        source.refresh()
    site["/fixes"] = fixes
    source.refresh()
    assert set(source.reasons()) == {""}
