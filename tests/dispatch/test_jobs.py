from itertools import combinations, pairwise
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import wayscore
from tests.support.dispatch import MONDAY, Replay, random_points, with_traffic
from tests.support.graphs import SEEDS
from tests.support.maps import at
from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.jobs import exact, lazy_search
from wayscore.dispatch.jobs.bounds import find_bounds, least_costs
from wayscore.dispatch.jobs.legs import Jobs, LegFinder
from wayscore.dispatch.jobs.shortlist import make_shortlist
from wayscore.dispatch.options import JOB_SEARCHES


def subsets(count):
    return (
        list(some) for size in range(count + 1) for some in combinations(range(1, count + 1), size)
    )


@settings(max_examples=200)
@given(SEEDS)
def test_the_lazy_search_equals_brute_force_however_loose_its_bounds_are(seed):
    random = np.random.default_rng(seed)
    cost = random.choice([0, 1, 2, 3, 5, 8, np.inf, np.inf], (10, 10)) * random.choice(
        [1, 1.37], (10, 10)
    )
    utility, budget = np.append(0.0, random.integers(0, 20, 9)), random.choice([0, 3, 6, 12, 1e6])

    def fits(chosen):
        return sum(cost[step] for step in pairwise([0, *chosen])) <= budget

    least = np.minimum(cost, random.choice([4, np.inf], (10, 10))) * random.uniform(0.1, 1, 10)
    with patch.object(lazy_search, "_FIRST_JOBS", 1):
        chosen, is_exact = lazy_search.search_lazily(
            least, lambda a, b: cost[a, b], utility, budget
        )
    assert is_exact
    assert fits(chosen)
    assert utility[chosen].sum() == max(utility[some].sum() for some in subsets(9) if fits(some))


def random_jobs(seed, count):
    random = np.random.default_rng(seed)
    starts = MONDAY + pd.to_timedelta(np.sort(random.choice(120, count, False)) + 490, unit="min")
    pay, minutes = random.integers(1, 30, (2, count))
    return random_points(random, count).assign(start=starts, minutes=minutes, pay=pay)


@pytest.mark.parametrize("seed", range(6))
def test_in_traffic_exact_equals_brute_force_and_every_rule_keeps_the_limits(uneven, seed):
    graph, offered, budget_km = with_traffic(uneven, seed), random_jobs(seed, 9), 2 + seed
    replay, home = Replay(graph), at(800, 800)
    places = [replay.junction(*home), *map(replay.junction, offered["lat"], offered["lon"])]
    starts = [8 * 3600, *map(replay.second, offered["start"])]
    ends = np.add(starts, [0, *offered["minutes"] * 60])
    ways = list(map(replay.fastest, places, ends))

    def fits(chosen):
        steps = [(*ways[a][places[b]], b) for a, b in pairwise([0, *chosen])]
        is_punctual = all(there <= starts[b] and ends[b] <= 10 * 3600 for there, _, b in steps)
        return is_punctual and sum(length_m for _, length_m, _ in steps) <= budget_km * 1000

    most = max(offered["pay"][np.array(some, int) - 1].sum() for some in subsets(9) if fits(some))
    for algorithm in JOB_SEARCHES:
        shift = {"start": "08:00", "end": "10:00", "budget_km": budget_km}
        summary = wayscore.jobs(graph, offered, home, algorithm=algorithm, **shift).summary
        assert fits(summary["rows"])
        assert summary["utility"] == most if algorithm == "exact" else summary["utility"] <= most


@pytest.mark.parametrize("seed", range(4))
def test_no_leg_costs_less_than_its_bound_and_few_are_measured(uneven, seed):
    area, random = Area(with_traffic(uneven, seed), seed % 2), np.random.default_rng(seed)
    start_s = np.sort(random.uniform(19, 23, 150)) * 3600  # The sun sets on the way.
    end_s, pay = start_s + random.uniform(0, 1800, 150), np.append(0, random.uniform(5, 9, 149))
    table = Jobs(random.choice(area.junctions, 150), start_s, end_s, pay)
    legs, measured = LegFinder(table, area, Clock(area, MONDAY)), []
    cost = np.array([legs.after(job).cost_km for job in range(150)])
    least = least_costs(table, find_bounds(legs), np.arange(150), 1e6)
    in_reach = np.isfinite(least).any(axis=0)
    assert in_reach[np.isfinite(cost[0])].all()
    assert (least <= cost)[in_reach].all()

    def measure(job, later):
        measured.extend(later)
        return legs.between(job, later).cost_km

    chosen, _ = lazy_search.search_lazily(least, measure, pay, 6.0)
    assert chosen == exact.most_utility(cost, pay, 6.0, 0.0)[0]
    assert len(measured) < np.isfinite(cost).sum() / 2


def jobs_at(*rows):
    rows = [
        (*at(e, n), f"2024-06-03 {start}", f"2024-06-03 {end}", pay)
        for e, n, start, end, pay in rows
    ]
    return pd.DataFrame(rows, columns=["lat", "lon", "start", "end", "utility"])


@pytest.mark.parametrize(
    ("algorithm", "rows"),
    [("best-first", [2]), ("utility-greedy", [3]), ("nearest-neighbour", [5]), ("exact", [4, 5])],
)
def test_each_rule_has_its_own_taste(town, algorithm, rows):
    town.run()
    offered = jobs_at(
        (200, 200, "09:00", "17:00", 5),
        (200, 200, "09:00", "17:00", 6),
        (200, 200, "09:30", "17:00", 30),
        (200, 200, "10:00", "14:00", 20),
        (200, 200, "15:00", "15:10", 15),
    )
    assert (
        wayscore.jobs(town.graph(), offered, at(200, 200), algorithm=algorithm).summary["rows"]
        == rows
    )


def test_risk_on_the_way_counts_against_the_budget(town):
    town.add_incidents(*[(200, 400)] * 30)
    town.run()
    offered = jobs_at((200, 400, "09:00", "10:00", 9), (400, 200, "09:00", "10:00", 5))
    given = town.graph(), offered, at(200, 200)
    assert wayscore.jobs(*given, budget_km=0.5).summary["rows"] == [1]
    assert wayscore.jobs(*given, budget_km=0.5, risk_weight=1).summary["rows"] == [2]


def test_bad_rows_are_set_aside_and_no_job_is_an_answer(town):
    town.run()
    good = 800, 600, "09:00", "10:00", 5
    offered = jobs_at(
        good, good, (0, 200, "10:00", "09:00", 5), (9000, 0, *good[2:]), (*good[:4], -1)
    )
    plan = wayscore.jobs(town.graph(), offered, at(0, 200), start="08:59")
    assert plan.rejected["reason"].tolist() == [
        "duplicate",
        "out_of_order",
        "outside_map",
        "bad_utility",
    ]
    assert (plan.summary["rows"], plan.summary["is_exact"]) == ([], True)
    assert (plan.summary["start"], plan.summary["end"]) == ("2024-06-03T08:59:00+01:00", None)


def test_a_job_needs_an_end_or_a_duration(uneven):
    offered = random_jobs(0, 2).assign(minutes=["5", "n/a"])
    plan = wayscore.jobs(uneven.graph(), offered, at(0, 0))
    assert plan.summary["rejected"] == {"no_time": 1}


@pytest.mark.parametrize("algorithm", ["best-first", "nearest-neighbour"])
def test_the_papers_rules_refuse_a_job_that_pays_less_than_the_way_to_it(uneven, algorithm):
    def rows(*offered):
        given = uneven.graph(), jobs_at(*offered), at(0, 0)
        return wayscore.jobs(*given, algorithm=algorithm).summary["rows"]

    first, last = (0, 0, "08:00", "08:10", 5), (0, 0, "15:00", "16:00", 5)
    far = 2000, 2000, "11:00", "11:01"  # between 2.5 and 5 km away
    assert rows(first, (*far, 2), last) == [1, 3]
    assert rows(first, (*far, 2)) == [1]
    assert rows((*far, 2)) == []
    assert rows((*far, 6)) == [1]


def test_exact_makes_no_way_to_a_job_that_pays_nothing(uneven):
    offered = jobs_at((2000, 2000, "09:00", "09:10", 0), (0, 0, "15:00", "16:00", 5))
    assert wayscore.jobs(uneven.graph(), offered, at(0, 0)).summary["rows"] == [2]


@pytest.mark.parametrize(("seed", "budget_km"), [(0, np.inf), (1, 6.0), (2, 2.0), (3, 12.0)])
def test_no_choice_with_a_job_off_the_shortlist_beats_its_ceiling(uneven, seed, budget_km):
    area, random = Area(with_traffic(uneven, seed), seed % 2), np.random.default_rng(seed)
    start_s = np.sort(random.integers(60, 120, 70)) * 300.0
    end_s, pay = start_s + random.choice([0, 600, 1800], 70), random.uniform(1, 9, 70)
    order, pay[0] = np.lexsort((end_s, start_s)), 0
    table = Jobs(random.choice(area.junctions, 70), start_s[order], end_s[order], pay)
    legs = LegFinder(table, area, Clock(area, MONDAY))
    cost = np.array([legs.after(job).cost_km for job in range(70)])
    kept = make_shortlist(table, find_bounds(legs), budget_km, 12)
    assert len(kept.jobs) <= 13
    for job in np.setdiff1d(range(70), kept.jobs):
        chosen, _ = exact.most_utility(cost, pay + 1e4 * (np.arange(70) == job), budget_km, 0.0)
        assert job not in chosen or pay[chosen].sum() <= kept.ceiling + 1e-6


@pytest.mark.parametrize(
    ("limit", "most", "cause"), [("MAX_JOBS", 20, "over 20 jobs"), ("MAX_LABELS", 1, "coarser")]
)
def test_past_a_limit_it_pays_nearly_as_much_and_says_so(uneven, monkeypatch, limit, most, cause):
    def summary(seed):
        offered = random_jobs(seed, 120)
        return wayscore.jobs(uneven.graph("drive"), offered, at(0, 0), budget_km=5).summary

    best = [summary(seed) for seed in range(4)]
    monkeypatch.setattr(exact, limit, most)
    limited = [summary(seed) for seed in range(4)]
    assert not all(found["is_exact"] for found in limited)
    for found, full in zip(limited, best, strict=True):
        if found["is_exact"]:
            assert (found["utility"], found["notes"]) == (full["utility"], [])
        else:
            assert found["utility"] >= 0.95 * full["utility"]
            assert cause in found["notes"][0]
