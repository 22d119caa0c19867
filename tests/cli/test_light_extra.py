"""What `make demo` installs takes a city from its first check to its first route."""

import json

from tests.support.extras import run_light
from tests.support.maps import grid, text_at
from tests.support.services import PLACE

COMMANDS = """
import json
from wayscore.cli import main
for arguments in json.loads(sys.argv[1]):
    try:
        main(arguments)
    except SystemExit as stopped:
        print("status", stopped.code)
"""


def commands(*lines):
    return run_light(COMMANDS, json.dumps(lines, default=str))


def test_a_downloaded_map_and_police_records_are_checked_scored_and_routed_on(town, site):
    site["/interpreter"], site["/search"] = json.dumps(grid().overpass()), json.dumps([PLACE])
    town.settings["network"] = {
        "place": "Town",
        "overpass_url": site.url,
        "nominatim_url": site.url,
        "modes": ["walk"],
    }
    town.add_incidents((100, 0), (200, 0))
    trip = ["--from", text_at(0, 0), "--to", text_at(300, 100)]
    done = commands(["check", town.config], ["run", town.config], ["route", town.config, *trip])
    assert done.stdout.count("status 0") == 3, done.stdout + done.stderr


def test_checking_a_source_that_needs_more_names_the_extra(town):
    town.add_source("news", path=town.write("news.xml", "<rss/>").name)
    done = commands(["check", town.config])
    assert "install wayscore with its `pipeline` extra" in done.stdout + done.stderr
    assert "status 0" not in done.stdout
