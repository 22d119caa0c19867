import numpy as np
import pytest

from tests.support.maps import at
from tests.support.questions import DARK
from wayscore import WayscoreError

WEST, EAST = at(-50, DARK), at(900, DARK)


def saved_by_lighting(graph, street_ids, starts, ends, **options):
    risk, is_lit = graph.edges["risk_night"], graph.edges["street_id"].isin(street_ids)
    before, after = (
        graph.with_risk(values).routes(starts, ends, at="night", **options)["risk"].sum()
        for values in (risk, (risk - graph.factors["risk_night.lighting"] * is_lit).clip(lower=0))
    )
    return before - after


def test_fixed_routes_save_what_brute_force_finds(walk):
    spots = np.random.default_rng(1).uniform(0, 750, (2, 6, 2))
    starts, ends = ([at(*spot) for spot in side] for side in spots)
    ranked = walk.priorities(starts, ends, factor="lighting", at="night", algorithm="shortest")

    assert ranked["risk_saved"].is_monotonic_decreasing
    assert ranked["street_id"].is_unique
    for row in ranked.head(4).itertuples():
        saved = saved_by_lighting(walk, [row.street_id], starts, ends, algorithm="shortest")
        assert row.risk_saved == pytest.approx(saved)
    saved = saved_by_lighting(walk, walk.edges["street_id"], starts, ends, algorithm="shortest")
    assert ranked["risk_saved"].sum() == pytest.approx(saved)


def test_dark_streets_that_trips_avoid_today_save_their_detours(walk):
    starts, ends = [WEST, EAST], [EAST, WEST]
    ranked = walk.priorities(starts, ends, factor="lighting", at="night").set_index("name")

    assert set(ranked.index) == {"First Lane", "Second Lane", "Plain Street"}
    assert list(ranked.loc["First Lane", ["trips", "trips_if_all"]]) == [0, 2]
    for row in ranked.itertuples():
        saved = saved_by_lighting(walk, [row.street_id], starts, ends)
        assert row.risk_saved == pytest.approx(saved)
    saved = saved_by_lighting(walk, ranked["street_id"], starts, ends)
    assert ranked["risk_saved_if_all"].sum() == pytest.approx(saved)


def test_unknown_lighting_is_not_called_unlit(walk):
    ranked = walk.priorities(WEST, EAST, factor="darkness", at="night")
    lighting = ranked.set_index("name")["lighting"]
    assert (lighting["First Lane"], lighting["Plain Street"]) == ("unlit", "unknown")
    assert "lighting is unknown" in ranked.attrs["notes"][-1]


def test_counts_and_weights_multiply_the_saving(walk):
    def saved(**options):
        ranked = walk.priorities(WEST, EAST, factor="lighting", algorithm="shortest", **options)
        return ranked["risk_saved"].to_numpy()

    assert saved(trips=3, weights={"lighting": 2}) == pytest.approx(6 * saved())


def test_no_more_is_saved_than_a_callers_own_risk(walk):
    own = walk.with_risk(np.full(len(walk.edges), 1e-6))
    ranked = own.priorities(WEST, EAST, factor="lighting", algorithm="shortest")
    assert ranked["risk_saved"].max() == pytest.approx(1e-6)


def test_without_a_time_lighting_is_asked_about_at_night(walk, caplog):
    ranked = walk.priorities(WEST, EAST, factor="lighting")
    assert (ranked.attrs["period"], len(ranked)) == ("night", 3)
    assert "night was taken" in caplog.text


def test_a_factor_that_adds_nothing_then_says_so(walk, caplog):
    ranked = walk.priorities(WEST, EAST, factor="lighting", at="day")
    assert "No street has any risk from lighting by day. Ask about the night" in caplog.text
    for empty in (ranked, walk.priorities([], [], factor="crime")):
        assert (len(empty), list(empty)) == (0, list(walk.priorities(WEST, EAST, factor="base")))


@pytest.mark.parametrize("factor", ["lightning", "bears", None, [], 3])
def test_an_unknown_factor_lists_the_known(walk, factor):
    with pytest.raises(WayscoreError, match=r"he factors are darkness, crime, .*lighting"):
        walk.priorities(WEST, EAST, factor=factor)
