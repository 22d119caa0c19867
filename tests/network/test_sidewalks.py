import pytest

from tests.support.maps import line


@pytest.mark.parametrize(
    ("end", "north_m", "tags", "is_beside"),
    [
        ((100, 20), 20, {"footway": "sidewalk"}, True),
        ((100, 10), 10, {}, True),
        ((100, 20), 20, {}, False),
        ((0, 12), 2, {"footway": "sidewalk"}, False),
        ((100, 10), 10, {"tunnel": "yes"}, False),
        ((100, 10), 10, {"name": "River Walk"}, False),
    ],
    ids=["tagged", "near", "far", "across", "below", "named"],
)
def test_an_unnamed_footway_knows_the_street_that_it_follows(end, north_m, tags, is_beside):
    osm = line(-50, 150).way(1, 2, name="Main Street").node(3, 0, north_m).node(4, *end)
    edges = osm.way(3, 4, highway="footway", **tags).streets().edges
    assert (edges["beside"] == "Main Street").tolist() == [False, False, is_beside, is_beside]
