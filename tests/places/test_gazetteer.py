import pytest

from tests.support.addresses import finder_of
from tests.support.maps import Map, at, grid, text_at
from wayscore.errors import BadEndError
from wayscore.geo import Plane
from wayscore.network.features import feature_table
from wayscore.network.places import place_tables, read_place_list
from wayscore.places import Gazetteer, normalise
from wayscore.routing.ends import resolve_end


def gazetteer_of(osm, listed=(), **more):
    data = osm.read()
    plane, features = Plane.around(data.lon, data.lat), feature_table(data.features)
    points, courses = place_tables(data, listed, plane)
    return Gazetteer(
        points, plane, features=features, city="eastport", lines=lambda: courses, **more
    )


def test_a_street_is_found_at_its_middle_however_it_is_written():
    (place,) = gazetteer_of(grid()).find("BIRCH st.")
    assert (place.lat, place.lon) == at(395, 200)  # clear of the avenue that crosses there
    assert place.radius_m == pytest.approx(400, abs=1)


def test_other_names_of_a_place_find_it_too():
    osm = grid().node(1, 50, 50, place="square", name="Töölö", **{"name:hi": "चौक"})
    assert [len(gazetteer_of(osm).find(name)) for name in ("toolo", "चौक", "चक")] == [1, 1, 0]


def test_far_apart_namesakes_of_one_size_are_a_tie():
    osm = (
        grid().node(1, 2000, 0).node(2, 2400, 0).node(3, 2800, 0).way(1, 2, 3, name="Birch Street")
    )
    assert len(gazetteer_of(osm).find("Birch Street")) == 2


def test_a_known_house_outranks_a_namesake_street_without_numbers_which_its_note_names():
    streets = [("Mill Lane", [(0, 0), (400, 0)]), ("Mill Lane", [(6000, 0), (6900, 0)])]
    addresses = finder_of(streets, [(12, "Mill Lane", 100, 10)])
    gazetteer = gazetteer_of(grid(), addresses=addresses.find)
    end = resolve_end("12 Mill Lane", lambda: gazetteer)
    assert end.name == "12 Mill Lane"
    assert "Another is at" in end.notes[0]


def test_a_district_outranks_the_stop_named_after_it():
    osm = grid().node(1, 0, 0, place="suburb", name="Oakley")
    osm.node(2, 2500, 0, highway="bus_stop", name="Oakley")
    assert [place.kind for place in gazetteer_of(osm).find("Oakley")] == ["area"]


def test_a_station_is_not_said_to_lie_in_its_own_town_by_another_name():
    osm = grid().node(1, 0, 0, place="town", name="Oakley", **{"name:cy": "Derwen"})
    osm.node(2, 100, 0, railway="station", name="Oakley")
    gazetteer = gazetteer_of(osm.node(3, 600, 0, place="suburb", name="Fernhill"))
    assert gazetteer.area_of(gazetteer.find("Oakley station")[0]) == "Fernhill"


def test_lists_add_names_but_not_those_far_from_the_map():
    listed = read_place_list(b"stop_name,stop_lat,stop_lon\nQuay,51.5,-3\nFar,52.5,-3\nNo,,\n", "t")
    assert [len(gazetteer_of(grid(), listed).find(name)) for name in ("Quay", "Far", "No")] == [
        1,
        0,
        0,
    ]


def test_saint_is_not_taken_for_street():
    assert normalise("St. Mary's St") == "st marys street"


def test_a_gazetteer_of_no_names_finds_nothing():
    osm = Map().node(1, 0, 0).node(2, 100, 0).way(1, 2)
    assert gazetteer_of(osm).search("Quay", limit=3) == []


def town():
    """Oakley with its two stations, Fernhill 4 km east of it, and a long road through both."""
    osm = Map()
    for id_ in range(1, 8):
        osm.node(id_, 1000 * (id_ - 2), 0)
    osm.way(*range(1, 8), name="Ridge Road")
    for id_, east in ((10, 0), (12, 4000)):
        osm.node(id_, east, 200).node(id_ + 1, east + 200, 200).way(id_, id_ + 1, name="Mill Lane")
    osm.node(14, 2000, 900).node(15, 2200, 900).way(14, 15, name="Linden Road")
    osm.node(20, 0, 100, place="suburb", name="Oakley")
    osm.node(21, 4000, 100, place="suburb", name="Fernhill")
    osm.node(22, 300, -300, railway="station", name="Oakley")
    osm.node(23, -300, 300, railway="station", station="subway", name="Oakley")
    osm.node(24, 4100, 0, highway="bus_stop", name="Fernhill Crossing")
    return osm.node(25, 2000, 0, junction="yes", name="Patel Chowk")


def listed(*rows, file="list.csv"):
    lines = [f"{name},{text_at(east, north)}" for name, east, north in rows]
    return read_place_list("\n".join(["name,lat,lon", *lines]).encode(), file)


@pytest.fixture(scope="module")
def gazetteer():
    return gazetteer_of(town(), listed(("Patel Chowk", 2430, 0), ("Fernhill", 0, 3000)))


def end(gazetteer, name):
    return resolve_end(name, lambda: gazetteer)


@pytest.mark.parametrize(
    ("name", "east", "north"),
    [
        ("Patel Chowk", 2000, 0),
        ("Oakley station", 300, -300),
        ("Oakley railway station", 300, -300),
        ("Oakley metro", -300, 300),
        ("Oakley, Eastport", 0, 100),
    ],
)
def test_a_name_that_leaves_no_doubt_needs_no_note(gazetteer, name, east, north):
    point, _, notes = end(gazetteer, name)
    assert (point, notes) == (pytest.approx(at(east, north), abs=1e-6), ())


@pytest.mark.parametrize(
    ("name", "east", "north"),
    [("Mill Lane, Fernhill", 4100, 200), ("Ridge Road in Oakley", 0, 0), ("पटेल चौक", 2000, 0)],
)
def test_an_area_or_another_script_leads_to_the_place(gazetteer, name, east, north):
    assert end(gazetteer, name).point == pytest.approx(at(east, north), abs=0.002)


def test_the_prominent_namesake_is_taken_and_the_other_is_named(gazetteer):
    point, _, (note,) = end(gazetteer, "Fernhill")
    assert point == pytest.approx(at(4000, 100), abs=1e-6)
    assert "the most prominent place of that name" in note
    assert "Another is at {:.5f},{:.5f}".format(*at(0, 3000)) in note


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("Oaklye", "Oakley"), ("Patel Chwok", "Patel Chowk"), ("Lindn Road", "Linden Road")],
)
def test_a_slip_is_corrected_and_said_to_be(gazetteer, typed, meant):
    assert end(gazetteer, typed).notes[0].startswith(f"{typed!r} was corrected to {meant!r}")


def test_the_middle_of_a_long_street_is_said_to_be_that(gazetteer):
    assert "runs for 3.0 km from its middle" in end(gazetteer, "Ridge Road").notes[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Mill Lane", r"2 places are called 'Mill Lane'.*near Oakley"),
        ("London Road", "did you mean 'Linden Road'"),
        ("Patel Chowk Dental Clinic", "did you mean 'Patel Chowk'"),
        ("Linden Road, Bristol", "no place on this map is called 'Bristol'"),
        ("Patel Chowk, Oakley station", "no place called 'Patel Chowk' lies in or beside"),
        *((name, "no place on this map") for name in ("", ",", "station", "😀", "x" * 500)),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_cause(gazetteer, name, message):
    with pytest.raises(BadEndError, match=message):
        end(gazetteer, name)


def test_an_area_does_not_stand_in_for_a_station_that_it_has_not():
    assert gazetteer_of(town()).find("Fernhill station") == []


def test_a_list_of_metro_stops_is_known_by_its_path():
    rows = [*listed(("Quay", 0, 900)), *listed(("Quay", 700, 900), file="metro/stops.txt")]
    (place,) = gazetteer_of(town(), rows).find("Quay metro")
    assert (place.lat, place.lon) == pytest.approx(at(700, 900), abs=1e-6)


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("Oakley", [("Oakley", "area"), ("Oakley", "station")]),
        ("oak", [("Oakley", "area"), ("Oakley", "station")]),
        ("Oakley stat", [("Oakley", "station")]),
        ("Ridge Road, Fern", [("Ridge Road", "street")]),
        ("पटेल च", [("Patel Chowk", "landmark")]),
    ],
)
def test_suggestions_begin_with_the_likeliest(gazetteer, typed, first):
    found = gazetteer.search(typed, limit=len(first))
    assert [(place.name, place.kind) for place in found] == first
