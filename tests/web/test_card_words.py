"""What a card says of a route, and where a step lies, for routes that are hard to come by."""

import pytest

USUAL = {"risk": 100, "secluded_m": 0, "confidence": 1, "period": "night", "cautions": []}
USUAL |= {"length_m": 1000, "travel_time_s": 720, "turns": 4, "algorithm": "msr"}
DESCRIBE = """async (routes) => {
  const { choicesAmong, title } = await import("/page/routes/choices.js");
  const { compare } = await import("/page/routes/differences.js");
  const choices = choicesAmong(routes);
  const describe = (one) => ({ title: title(one), ...compare(one, choices, 0.5) });
  return Object.fromEntries(choices.map((one) => [one.route.id, describe(one)]));
}"""
LONELY = "Lonelier than the {}: 200\u00a0m more is out of sight, unlit or on a fast road."


@pytest.fixture
def describe(page, server, browser_faults):
    browser_faults.allowed = server.url
    empty = {"content_type": "text/html", "body": '<link rel="icon" href="data:,">'}
    page.route(f"{server.url}/", lambda request: request.fulfill(**empty))
    page.goto(server.url)

    def describe_routes(**changes):
        routes = [
            USUAL | {"id": id_, "edge_ids": [n], "geometry": {"coordinates": [[n, 0]]}} | change
            for n, (id_, change) in enumerate(({"safest": {}, "shortest": {}} | changes).items())
        ]
        return page.evaluate(DESCRIBE, routes)

    return describe_routes


def test_a_route_that_is_worse_than_the_shortest_is_warned_of_and_is_no_gain(describe):
    for change, warning in (
        ({"risk": 144}, "44% more risk than the shortest."),
        ({"risk": 100.2}, "Slightly more risk than the shortest."),
        ({"risk": 250}, "2.5 times the risk of the shortest."),
        ({"risk": 50, "secluded_m": 200}, LONELY.format("shortest")),
    ):
        own = describe(custom=change)["custom"]
        assert (own["risks"] + own["warnings"], own["isGain"]) == ([warning], False)
    cards = describe(safest={"risk": 0}, shortest={"risk": 0}, custom={})
    assert cards["custom"]["risks"] == ["More risk than the shortest."]


def test_a_gain_is_never_rounded_to_nothing_or_to_all(describe):
    for change, difference, is_gain in (
        ({"risk": 99.8}, "About the same risk as the shortest. As quick.", False),
        ({"risk": 0.1}, "Over 99% less risk than the shortest. As quick.", True),
        ({"risk": 70, "turns": 5}, "30% less risk than the shortest. As quick, with 1", True),
    ):
        own = describe(safest=change)["safest"]
        assert f"{own['risk']} {own['effort']}".startswith(difference)
        assert own["isGain"] == is_gain


def test_the_title_of_safest_goes_to_the_least_risk_that_is_neither_lonely_nor_unknown(describe):
    cards = describe(safest={"risk": 90}, easiest={"risk": 80})
    assert cards["easiest"]["title"] == "Safest and easiest"
    assert cards["safest"]["title"] == "Balanced"
    for flaw in ({"secluded_m": 200}, {"confidence": 0.3}):
        assert describe(easiest={"risk": 80, **flaw})["safest"]["title"] == "Safest"


def test_the_shortest_route_is_warned_of_where_it_is_much_riskier_or_lonelier(describe):
    cards = describe(safest={"risk": 80}, shortest={"secluded_m": 200})
    assert cards["shortest"]["risks"] == ["25% more risk than the safest."]
    assert cards["shortest"]["warnings"] == [LONELY.format("safest")]
    assert describe(safest={"risk": 95})["shortest"]["risks"] == []


@pytest.mark.usefixtures("describe")
def test_a_step_has_its_own_stretch_and_a_caution_that_goes_on_from_before(page):
    line = [[179.998, 0], [179.999, 0], [-180, 0], [-179.999, 0], [-179.998, 0]]
    unlit = {"kind": "unlit", "start_m": 50, "length_m": 200}
    directions = [
        {"instruction": "Go", "lon": line[point][0], "lat": 0, "length_m": m, "cautions": cautions}
        for point, m, cautions in ((0, 200, [unlit]), (2, 200, []), (4, 0, []))
    ]
    route = {"directions": directions, "cautions": [unlit], "geometry": {"coordinates": line}}
    steps = page.evaluate(
        "async (route) => (await import('/page/routes/steps.js')).stepsOf(route)",
        route | {"length_m": 400},
    )
    stretches = [{tuple(point) for point in step["stretch"]} for step in steps]
    assert stretches == [set(map(tuple, part)) for part in (line[:3], line[2:], line[4:])]
    goes_on = {"kind": "unlit", "start_m": 0, "length_m": 50}
    assert [step["cautions"] for step in steps] == [[unlit], [goes_on], []]
