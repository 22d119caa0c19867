import pytest

from tests.support.maps import at
from tests.support.station_town import station_town
from wayscore import NoRouteError
from wayscore.graph import streets_of


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    return station_town(tmp_path_factory.mktemp("town")).graph()


def suggested(graph, typed):
    return streets_of(graph).gazetteer.search(typed, limit=5)


@pytest.mark.parametrize("name", ["Birch Street", "12 Birch Street", "Crumbs"])
def test_the_last_step_is_on_the_street_of_the_destination(graph, name):
    place = suggested(graph, name)[0]
    for start in (at(400, 0), at(400, 800), at(0, 400)):
        for end in (name, (place.lat, place.lon)):
            assert graph.route(start, end).directions[-1].street == "Birch Street"


def test_a_walk_ends_where_the_way_out_of_a_station_reaches_a_street(graph):
    lon, lat = graph.route(at(0, 800), "Oakley station").geometry.coords[-1]
    assert (lat, lon) == pytest.approx(at(750, 600), abs=1e-5)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("NP20 4", ["NP20 4", "NP20 4AX"]),
        ("np204a", ["NP20 4AX"]),
        ("NP2 0", ["NP2 0", "NP2 0BB"]),
        ("12 Bir", ["12 Birch Street"]),
        ("900 Ced", ["Cedar Street"]),
        ("51.501234,-2.998765", []),
    ],
)
def test_half_an_address_is_completed(graph, typed, names):
    assert [place.name for place in suggested(graph, typed)] == names


def test_someone_in_a_closed_place_is_shown_the_nearest_open_street_and_no_date(graph):
    with pytest.raises(NoRouteError, match="night, and is open only on some days; the") as raised:
        graph.route(at(-120, 0), "Crumbs", at="tonight")
    way_out = raised.value.nearest["from"]
    assert (raised.value.field, way_out["distance_m"]) == ("from", pytest.approx(120, abs=1))
    assert graph.route((way_out["lat"], way_out["lon"]), "Crumbs", at="tonight").period == "night"
