import pytest

from tests.support.maps import at, grid
from tests.support.towns import apart

TEMPLE = {"amenity": "place_of_worship", "name": "Temple"}


@pytest.mark.parametrize(
    ("street", "beside", "points"),
    [
        ({}, [], 0),
        ({"name": "Mill Lane"}, [], 1),
        ({"highway": "primary"}, [], 2),
        ({}, [{"highway": "traffic_signals"}], 2),
        ({}, [{"amenity": "atm"}], 2),
        ({}, [{"amenity": "fuel"}], 4),
        ({}, [TEMPLE, {"amenity": "fuel"}], 10),
        ({}, [{**TEMPLE, "wikidata": "Q1"}], 13),
        ({"name": "High Road", "highway": "primary"}, [{**TEMPLE, "wikidata": "Q1"}], 15),
    ],
)
def test_points_follow_the_best_landmark_signals_name_and_class(town, street, beside, points):
    assert (
        apart(town, street, extras=[(100, 10, tags) for tags in beside])["navigability"][0]
        == points
    )


def test_a_landmark_out_of_sight_does_not_count(town):
    assert apart(town, {}, extras=[(100, 60, TEMPLE)])["navigability"][0] == 0


def test_prominence_comes_from_the_config(town):
    town.settings["scoring"] = {"navigability": {"prominence": {"amenity=atm": 7}}}
    assert apart(town, {}, extras=[(100, 10, {"amenity": "atm"})])["navigability"][0] == 7


def test_the_objective_leads_past_the_landmark(town):
    town.set_map(grid().node(1, 410, 300, **TEMPLE))
    town.run()
    route = town.graph().route(at(200, 200), at(400, 400), objective="navigability")
    assert (route.algorithm, route.score) == ("best", 12)
