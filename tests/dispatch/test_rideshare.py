import numpy as np
import pandas as pd
import pytest

import wayscore
from tests.support.dispatch import Replay, random_requests, with_traffic
from tests.support.maps import at
from wayscore.dispatch.area import Area
from wayscore.dispatch.options import OPERATORS
from wayscore.dispatch.rideshare.fleet import Fleet, Stopwatch
from wayscore.dispatch.rideshare.simulator import Promises, requests_of
from wayscore.dispatch.trips import read_requests


@pytest.mark.parametrize("risk_weight", [0, 3])
@pytest.mark.parametrize("seed", range(10))
def test_the_three_operators_offer_the_same_insertions(uneven, seed, risk_weight):
    area = Area(with_traffic(uneven, seed) if seed else uneven.graph("drive"), risk_weight)
    asked = read_requests(random_requests(seed, 50), area, None)
    promises = Promises(900 + 400 * seed, *[[np.inf, 600, 1200][seed % 3]] * 2)
    fleets = [Fleet(area.junctions[:3], 3 + seed, operator) for operator in range(3)]
    shared = 0
    for request, drive, price in requests_of(asked.used, area, asked.clock, promises, Stopwatch()):
        linear, quadratic, cubic = (fleet.offers(request, price) for fleet in fleets)
        np.testing.assert_allclose(linear, cubic, rtol=0, atol=1e-6)
        np.testing.assert_allclose(quadratic, cubic, rtol=0, atol=1e-6)
        assert len({fleet.serve(request, drive, price) for fleet in fleets}) == 1
        shared += (cubic[:, 1] < cubic[:, 2]).any()
    assert shared
    assert fleets[0].queries < fleets[2].queries


@pytest.mark.parametrize("seed", range(8))
def test_a_replay_confirms_seats_deadlines_and_waits(uneven, seed):
    graph, asked = with_traffic(uneven, seed, worst=3 + seed), random_requests(seed, 70, minutes=90)
    limits = {"deadline_min": 30 + 5 * seed, "max_wait_min": 20, "max_detour_min": 25}
    plan = wayscore.rideshare(
        graph, asked, vehicles=4, capacity=4, risk_weight=seed % 2, seed=seed, **limits
    )
    replay, driven_s, done = Replay(graph), 0.0, []
    for _, legs in plan.table.groupby("vehicle"):
        junction, second, aboard = None, 0.0, {}
        for leg in legs.itertuples():
            request = asked.iloc[leg.row - 1]
            released = replay.second(request["time"])
            leaves = replay.second(leg.leaves)
            assert leaves >= second - 0.01
            junction, second = replay.drive(leg.edge_ids, junction, leaves)
            driven_s += second - leaves
            assert second == pytest.approx(replay.second(leg.arrives), abs=0.01)
            assert leg.load == sum(aboard.values()) <= 4
            ends = [replay.junction(*request[[f"{e}_lat", f"{e}_lon"]]) for e in ("from", "to")]
            assert junction in (None, ends[leg.event == "dropoff"])
            if leg.event == "pickup":
                assert released - 0.01 <= second <= released + 20 * 60 + 0.01
                aboard[leg.row] = request["passengers"]
                continue
            assert second <= released + limits["deadline_min"] * 60 + 0.01
            if not seed % 2:
                assert second <= replay.fastest(ends[0], released)[ends[1]][0] + 25 * 60 + 0.01
            del aboard[leg.row]
            done.append(leg.row)
        assert not aboard
    unserved = plan.table.query("event == 'unserved'")["row"]
    assert sorted([*done, *unserved]) == list(range(1, 71))
    assert 10 < len(done) == plan.summary["served"] < 70
    assert driven_s == pytest.approx(plan.summary["total_travel_s"], abs=1)


def trip(start, end, time="2024-06-03 12:00", **more):
    names = "from_lat", "from_lon", "to_lat", "to_lon"
    return dict(zip(names, (*at(*start), *at(*end)), strict=True), time=time, **more)


def taxi_at(east_m, north_m):
    return pd.DataFrame([at(east_m, north_m)], columns=["lat", "lon"])


@pytest.mark.parametrize("algorithm", OPERATORS)
def test_a_rider_on_the_way_adds_no_driving(town, algorithm):
    town.run()
    asked = pd.DataFrame(
        [trip((0, 200), (800, 200)), trip((400, 200), (600, 200), "2024-06-03 12:00:10")]
    )
    plan = wayscore.rideshare(
        town.graph("drive"), asked, vehicles=taxi_at(0, 200), algorithm=algorithm
    )
    assert plan.table["row"].tolist() == [1, 2, 2, 1]
    assert plan.summary["total_length_m"] == pytest.approx(800, abs=1)


def test_risk_moves_the_ride_to_another_street_but_never_past_its_deadline(town):
    town.add_incidents(*[(east, 200) for east in (300, 400, 500)] * 20)
    town.run()

    def ride(**options):
        asked = pd.DataFrame([trip((0, 200), (800, 200))])
        return wayscore.rideshare(town.graph("drive"), asked, vehicles=taxi_at(0, 200), **options)

    fast, safe = ride().summary, ride(risk_weight=1).summary
    assert safe["total_risk"] < fast["total_risk"] / 2
    assert safe["total_travel_s"] > fast["total_travel_s"]
    assert not ride(risk_weight=1, deadline_min=safe["total_travel_s"] / 60 - 0.1).summary["served"]


def test_no_feasible_ride_is_an_answer(uneven):
    asked = random_requests(0, 5).assign(passengers=9)
    for table in (asked, asked[:0]):
        plan = wayscore.rideshare(uneven.graph("drive"), table, vehicles=2)
        assert (plan.summary["served"], plan.summary["unserved"]) == (0, len(table))
        assert len(plan.__geo_interface__["features"]) == len(table)


def test_bad_rows_are_set_aside_with_reasons_and_the_rest_is_sorted(town):
    town.run()
    good = trip((0, 200), (800, 200))
    rows = [
        (good, None),
        (good, "duplicate"),
        (good | {"from_lat": 0, "from_lon": 0}, "zero_coordinates"),
        (good | {"to_lat": 48.8}, "outside_map"),
        (good | {"to_lon": "east"}, "bad_coordinates"),
        (good | {"time": ""}, "no_time"),
        (good | {"time": "2024-06-03"}, "bad_time"),
        (good | {"dropoff_time": "2024-06-03 11:00"}, "out_of_order"),
        (good | {"deadline": "2024-06-03 11:59"}, "out_of_order"),
        (good | {"dropoff_time": "2024-06-03 12:00:01"}, "impossible_time"),
        (good | {"passengers": -1}, "bad_passengers"),
        (good | {"time": "2024-06-03 11:30", "passengers": 0}, None),
    ]
    plan = wayscore.rideshare(town.graph("drive"), pd.DataFrame([r for r, _ in rows]), vehicles=1)
    assert dict(zip(plan.rejected["row"], plan.rejected["reason"], strict=True)) == {
        number: reason for number, (_, reason) in enumerate(rows, 1) if reason
    }
    assert plan.table["row"].tolist() == [12, 12, 1, 1]
    assert "sorted" in plan.summary["notes"][0]
