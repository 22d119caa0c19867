import pytest

from tests.support.feeds import Buses, moving


def test_it_polls_the_only_feed(town, site, cli):
    site["/feed"] = moving(0)
    buses = Buses(town, url=f"{site.url}/feed")
    assert cli("poll", town.config, "--minutes", 0)[:2] == (0, "buses: 1 new snapshot\n")
    assert buses.reasons() == [""]


def test_one_of_several_feeds_must_be_chosen(town, site, cli, refused):
    site["/trams"] = moving(0)
    for name in ("buses", "trams"):
        town.add_source("transit", name, url=f"{site.url}/{name}")
    assert "--source: buses, trams" in refused("poll", town.config)
    assert cli("poll", town.config, "--source", "trams", "--minutes", 0)[0] == 0


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ({"path": "gps"}, [], "no feed to poll"),
        ({"path": "gps"}, ["--source", "buses"], "cannot be polled"),
        ({"path": "gps", "every_s": 10}, [], "`every_s` needs `url`"),
        ({"url": "${NO_SUCH_FEED}"}, [], "NO_SUCH_FEED is not set"),
        ({"url": "${NO_SUCH_FEED}"}, ["--minutes", "nan"], "--minutes must be"),
        ({"url": "${NO_SUCH_FEED}", "hours": "22-5"}, [], "give hours as cron does"),
    ],
)
def test_a_mistake_is_named(town, refused, settings, options, message):
    Buses(town, **settings)
    assert message in refused("poll", town.config, *options)
