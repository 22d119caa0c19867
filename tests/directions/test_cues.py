import pytest

from tests.support.maps import grid


@pytest.mark.parametrize(
    ("around", "words"),
    [
        ({"landmarks": {23: ("the bank", 3)}, "signals": [23]}, "Turn left at the bank"),
        ({"landmarks": {23: ("Kiosk", 2)}, "signals": [23]}, "Turn left at the traffic lights"),
        ({"landmarks": {23: ("Kiosk", 2)}}, "Turn left at Kiosk"),
        ({"signals": [22, 23]}, "Take the second left"),
        ({}, "Take the second left"),
    ],
)
def test_a_turn_is_placed_by_the_clearest_sign(said, around, words):
    assert said(grid(), 21, 22, 23, 33, **around) == [f"{words} onto Avenue 3"]


def test_a_t_junction_is_the_end_of_the_road(said):
    assert said(grid(), 24, 25, 35) == ["Turn left at the end of the road onto Avenue 5"]


def test_a_road_that_goes_on_as_one_way_has_not_ended(said):
    osm = grid().node(1, 900, 200).way(1, 25, oneway="yes")
    assert said(osm, 24, 25, 35, mode="drive") == ["Take the first left onto Avenue 5"]


def test_turnings_are_not_counted_past_a_street_that_cannot_be_entered(said):
    osm = grid()
    osm.ways[7][1]["oneway"] = "-1"
    assert said(osm, 21, 22, 23, 33, mode="drive") == ["Turn left onto Avenue 3"]


def test_one_landmark_does_not_mark_two_turns(direct):
    steps = direct(grid(), 21, 22, 32, 33, landmarks=dict.fromkeys((22, 32), ("Big Park", 6)))
    assert [step.landmark for step in steps] == [None, "Big Park", None, None]


def test_a_long_step_names_the_most_prominent_landmark_on_the_way(direct):
    steps = direct(grid(), 21, 22, 23, 24, landmarks={22: ("School", 6), 23: ("Castle", 10)})
    assert steps[0].instruction == "Head east on Birch Street, passing Castle"
