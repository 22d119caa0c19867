import pytest

from tests.support.maps import line, tags_of

ROAD_BRIDGE, RAIL_BRIDGE = "highway=primary bridge=yes", "highway= railway=rail bridge=viaduct"


def roofed_m(below, above, *, is_joined=False):
    """Of a way of 200 m, which the other crosses in its middle."""
    osm = line(0, 100, 200).way(*((1, 2, 3) if is_joined else (1, 3)), name="Low", **tags_of(below))
    osm.node(4, 100, -50).node(5, 100, 50)
    streets = osm.way(*((4, 2, 5) if is_joined else (4, 5)), **tags_of(above)).streets()
    rows = streets.conditions
    rows = rows[(rows["tunnel"] | rows["enclosed"])]
    rows = rows[rows["edge_id"].isin(streets.edges.index[streets.edges["name"] == "Low"])]
    return (rows["to_m"] - rows["from_m"]).sum() / 2


@pytest.mark.parametrize(
    ("below", "above", "length_m"),
    [
        ("highway=footway", ROAD_BRIDGE, 12),
        ("highway=cycleway", RAIL_BRIDGE, 12),
        ("highway=residential layer=-1", RAIL_BRIDGE, 12),
        ("highway=residential covered=yes", ROAD_BRIDGE, 200),
        ("highway=footway location=underground", "highway=primary", 200),
        ("highway=residential", ROAD_BRIDGE, 0),
        ("highway=footway", "highway=footway bridge=yes", 0),
        ("highway=footway bridge=yes layer=2", ROAD_BRIDGE, 0),
    ],
)
def test_an_underpass_is_known_however_it_is_tagged(below, above, length_m):
    assert roofed_m(below, above) == pytest.approx(length_m, abs=5)


def test_a_path_that_joins_a_bridge_does_not_pass_under_it():
    assert roofed_m("highway=footway", ROAD_BRIDGE, is_joined=True) == 0
