import pytest

from tests.support.maps import Map, grid, line

SIDEWALK = {"highway": "footway", "footway": "sidewalk"}
CROSSING = {"highway": "footway", "footway": "crossing"}


def plan(*points):
    """Nodes 1, 2, ... at these metres east and north."""
    osm = Map()
    for id_, point in enumerate(points, 1):
        osm.node(id_, *point)
    return osm


def test_going_straight_along_one_street_needs_no_step(said):
    assert said(grid(), 21, 22, 23, 24, 25) == []


def test_a_bend_without_a_choice_needs_no_step(said):
    osm = plan((0, 0), (100, 0), (100, 100), (200, 0)).way(1, 2, 3, name="Mill Lane")
    assert said(osm.way(4, 2, oneway="yes"), 1, 2, 3, mode="drive") == []


def test_a_change_of_name_is_told(said):
    osm = line(0, 100, 200).node(4, 100, 100).way(1, 2, name="A").way(2, 3, name="B").way(2, 4)
    assert said(osm, 1, 2, 3) == ["Continue onto B"]


def test_a_kink_beside_the_junction_does_not_decide_the_turn(direct):
    osm = plan((0, 0), (100, 0), (102, -1), (102, 100), (200, 0)).way(1, 2, 5).way(2, 3, 4)
    assert direct(osm, 1, 2, 4)[1].manoeuvre == "left"


def test_the_compass_direction_is_that_of_the_starting_point(direct):
    osm = plan((0, 0), (100, 0), (100, 100)).way(1, 2, 3, name="Mill Lane")
    assert direct(osm, 1, 3, shares=(0.6, 1))[0].instruction == "Head north on Mill Lane"


def test_edges_that_a_route_only_touches_are_not_mentioned(direct):
    steps = direct(grid(), 12, 22, 23, 33, shares=(1, 0), mode="drive")
    assert [step.street for step in steps] == ["Birch Street"] * 2


@pytest.mark.parametrize(("end", "words"), [(3, "Keep left onto B"), (4, "Keep right onto C")])
def test_a_fork_says_which_side_to_keep(said, end, words):
    osm = plan((0, 0), (100, 0), (200, 20), (200, -20))
    assert said(osm.way(1, 2, name="A").way(2, 3, name="B").way(2, 4, name="C"), 1, 2, end) == [
        words
    ]


def test_a_slip_road_is_told_only_to_those_who_take_it(said):
    osm = plan((0, 0), (300, 0), (600, 0), (600, 60), (600, 300), (700, 60))
    osm.way(1, 2, 3, highway="motorway", ref="M4").way(2, 4, highway="motorway_link", oneway="yes")
    osm.way(6, 4, 5, name="B")
    assert said(osm, 1, 2, 3, mode="drive") == []
    assert said(osm, 1, 2, 4, 5, mode="drive")[0] == "Keep left onto the slip road towards B"


def test_both_turns_of_a_staggered_junction_are_one_step(said):
    osm = plan((0, 0), (100, 0), (100, 20), (200, 20), (100, -100), (100, 100))
    osm.way(1, 2, name="A").way(5, 2, 3, 6, name="B").way(3, 4, name="C")
    assert said(osm, 1, 2, 3, 4, mode="drive") == [
        "Turn left at the end of the road, then right onto C"
    ]


def test_turning_back_is_a_u_turn(said):
    assert said(grid(), 21, 22, 21, mode="drive") == ["Make a U-turn and follow Birch Street"]


def roundabout(**west):
    osm = plan((0, -20), (-20, 0), (0, 20), (20, 0), (0, -200), (-200, 0), (0, 200), (200, 0))
    osm.way(1, 2, 3, 4, 1, junction="roundabout").way(5, 1, name="S").way(6, 2, name="W", **west)
    return osm.way(3, 7, name="N").way(4, 8, name="E")


@pytest.mark.parametrize(("west", "number"), [({}, "third"), ({"oneway": "yes"}, "second")])
def test_a_driver_counts_the_exits_of_a_roundabout(said, west, number):
    assert said(roundabout(**west), 5, 1, 2, 3, 4, 8, mode="drive") == [
        f"At the roundabout, take the {number} exit onto E"
    ]


def test_a_route_may_start_or_end_on_a_roundabout(said):
    assert said(roundabout(), 1, 2, 3, 7, mode="drive") == ["Leave the roundabout onto N"]
    assert said(roundabout(), 5, 1, 2, mode="drive") == ["Enter the roundabout"]


def test_a_walker_is_given_the_direction_across_a_roundabout(said):
    assert said(roundabout(), 5, 1, 4, 8) == ["At the roundabout, turn right onto E"]


def test_sidewalks_and_crossings_go_by_the_name_of_their_street(direct):
    osm = plan((0, 10), (90, 10), (110, 10), (110, -10), (200, -10), (100, 10), (110, 0))
    osm.node(8, -50, 0).node(9, 100, 0).node(10, 250, 0).node(11, 100, 90).node(12, 110, 90)
    osm.way(8, 9, 7, 10, name="Main Street").way(9, 6, 11, name="Side Street")
    osm.way(1, 2, **SIDEWALK).way(2, 6, 3, **CROSSING).way(3, 7, 4, **CROSSING)
    osm.way(4, 5, **SIDEWALK).way(3, 12, **SIDEWALK)
    assert [step.street for step in direct(osm, 1, 6, 3, 7, 5)] == ["Main Street"] * 2
    assert direct(osm, 1, 6, 3, 12)[1].instruction == "Turn left onto Side Street"


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"highway": "footway"}, "Turn left onto the footpath"),
        ({"highway": "footway", "bridge": "yes"}, "Turn left onto the footbridge"),
        ({"highway": "steps"}, "Turn left and take the steps"),
    ],
)
def test_an_unnamed_way_is_called_by_its_kind(said, tags, words):
    osm = line(0, 100, 200).node(4, 100, 100).way(1, 2, 3, name="A").way(2, 4, **tags)
    assert said(osm, 1, 2, 4) == [words]


def test_nobody_is_told_to_stay_on_a_street_that_was_never_named(said):
    osm = plan((0, 0), (100, 0), (110, 0), (110, 100), (200, 0), (100, -100))
    osm.way(1, 2, name="Bridge Street").way(2, 3, 4, name="North Street").way(3, 5).way(2, 6)
    assert said(osm, 1, 2, 3, 4) == ["Take the first left onto North Street"]
